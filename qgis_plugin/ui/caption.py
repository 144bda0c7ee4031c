"""The caption on the map canvas, and that under QGIS's time controls."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtWidgets import QDockWidget, QLabel, QWidget

from ..maps import layers
from ..result import captions
from ..result.clock import Clock
from ..text import tr
from .app import App
from .widgets import ALERT_STYLE, WARNING_STYLE, column, label, say


class Caption(QWidget):
    """Names on the map itself what it shows, when, and in which time zone."""

    def __init__(self, app: App) -> None:
        super().__init__(app.canvas)
        self._app = app
        self.title, self.synthetic = label(), label()
        self.title.setStyleSheet(
            "background: rgba(255,255,255,220); color: black; padding: 2px 6px;"
        )
        self.synthetic.setStyleSheet(ALERT_STYLE)
        for line in (self.title, self.synthetic):
            line.setWordWrap(False)
        self.setLayout(column(self.title, self.synthetic))
        self.layout().setSpacing(0)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        app.map.view_changed.connect(self._follow)
        app.timeline.hour_changed.connect(self._follow)
        app.canvas.installEventFilter(self)
        self.hide()

    def eventFilter(self, _canvas: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._settle()
        return False

    def _settle(self) -> None:
        """At the foot of the map, since QGIS's message bar covers its top."""
        self.adjustSize()
        self.move(6, self.parent().height() - self.height() - 6)

    def _follow(self) -> None:
        result, layer = self._app.map.result, self._app.map.layer
        if result and layer is not None:
            lines = (layers.facts_of(layer)["what"], self._app.when_shown())
            self.title.setText("\n".join(lines))
            say(self.synthetic, captions.SYNTHETIC * result.synthetic)
            self._settle()
        self.setVisible(bool(result) and layer is not None)


class UtcNote(QLabel):
    """The Temporal Controller shows UTC without saying so."""

    def __init__(self, app: App) -> None:
        super().__init__(app.iface.mainWindow())
        self._app = app
        self.setStyleSheet(WARNING_STYLE)
        self.setWordWrap(True)
        self.hide()
        panel = app.iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
        if panel is not None and panel.widget().layout() is not None:
            panel.widget().layout().addWidget(self)
            app.map.view_changed.connect(self._follow)
            app.timeline.hour_changed.connect(self._follow)

    def _follow(self) -> None:
        result, text = self._app.map.result, ""
        if result:
            start_s = result.time_s(self._app.timeline.hour)
            text = tr(
                "This panel's times are UTC: {utc} is {local}.",
                utc=Clock("UTC").time(start_s),
                local=result.clock.time(start_s),
            )
        say(self, text)
