"""The caption on the map canvas."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtWidgets import QWidget

from ..app import App
from ..maps import layers
from ..result import captions
from .widgets import ALERT_STYLE, column, label, say


class Caption(QWidget):
    """Names on the map itself what it shows, when, and in which time zone."""

    def __init__(self, app: App) -> None:
        super().__init__(app.canvas)
        self._map = app.map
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
        app.canvas.layersChanged.connect(self._follow)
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
        result, view = self._map.result, self._map.view
        if result:
            lines = (captions.what_is_shown(result, view), captions.when_is_shown(result, view))
            self.title.setText("\n".join(lines))
            say(self.synthetic, captions.SYNTHETIC * result.synthetic)
            self._settle()
        self.setVisible(result is not None and layers.find("rain") in self._map.canvas.layers())
