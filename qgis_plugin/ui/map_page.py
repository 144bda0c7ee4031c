"""Choose what the map shows."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QSlider, QSpinBox, QToolButton

from ..app import App
from ..maps import layers
from ..result import captions
from ..result.file import Result
from ..text import is_complete, tr
from .result_page import ResultPage
from .widgets import Choice, button, column, label, row, say, scrolling, while_waiting

_MODES = {
    "total": tr("Total"),
    "hour": tr("One hour"),
    "running": tr("Running N-hour sum"),
    "rate": tr("Mean rate of the scans"),
}
_OVERLAYS = ("gauges", "basins", "rings", "qualitative", "isohyets", "thiessen_polygons")


class MapPage(ResultPage):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self.mode, self.source, self.rain_event = Choice(_MODES), Choice(), Choice()
        self.window_h = QSpinBox()
        self.window_h.setSuffix(tr(" hours"))
        self.window_h.setKeyboardTracking(False)
        self.hour, self.opacity = (QSlider(Qt.Orientation.Horizontal) for _ in range(2))
        self.opacity.setRange(10, 100)
        self.previous = self._tool("previous", tr("Previous hour"))
        self.next = self._tool("next", tr("Next hour"))
        self.play = self._tool("forward", tr("Play or pause"))
        self.when, self.gaps, self.about = label(), label(), label()
        self.when.setStyleSheet("font-weight: bold")
        self.gaps.setStyleSheet("color: #a05000")
        self.overlays = {role: QCheckBox(layers.ROLES[role][0]) for role in _OVERLAYS}

        form = QFormLayout()
        form.addRow(tr("Show"), self.mode)
        form.addRow(tr("Event"), self.rain_event)
        form.addRow(tr("Sum over"), self.window_h)
        form.addRow(tr("Which rain"), self.source)
        form.addRow(tr("Opacity"), self.opacity)
        player = row(self.previous, self.play, self.next, self.hour)
        zoom = button(tr("Zoom to the result"), app.map.zoom_to_result)
        boxes = list(self.overlays.values())
        overlays = (row(*boxes[:2]), row(*boxes[2:4]), *boxes[4:])
        parts = (form, player, self.when, self.gaps, *overlays, row(zoom, None))
        self.setLayout(column(scrolling(column(*parts, self.about, None, margin=8))))

        for choice in (self.mode, self.source, self.rain_event):
            choice.activated.connect(self._choose)
        self.window_h.valueChanged.connect(self._choose)
        self.hour.valueChanged.connect(self._go_to)
        self.previous.clicked.connect(lambda: self._go_to(app.map.view.hour - 1))
        self.next.clicked.connect(lambda: self._go_to(app.map.view.hour + 1))
        self.play.clicked.connect(app.guarded(app.timeline.toggle_play))
        self.opacity.valueChanged.connect(self._fade)
        for role, box in self.overlays.items():
            box.clicked.connect(lambda checked, role=role: self._set_overlay(role, checked))
        app.map.view_changed.connect(self._mirror)
        QgsProject.instance().layerTreeRoot().visibilityChanged.connect(self._mirror)

    @staticmethod
    def _tool(name: str, tip: str) -> QToolButton:
        widget = QToolButton()
        widget.setIcon(QgsApplication.getThemeIcon(f"temporal_navigation/{name}.svg"))
        widget.setToolTip(tip)
        return widget

    def load(self, result: Result) -> None:
        self.rain_event.offer({"": tr("Whole period"), **{n: n for n, _ in result.events}})
        self.source.offer(captions.sources(result))
        about = [*captions.period_and_method(result), "", result.verdict]
        self.about.setText("\n".join(about))
        self._mirror()

    def _choose(self) -> None:
        changes = {
            "mode": self.mode.currentData(),
            "source": self.source.currentData(),
            "event": self.rain_event.currentData() or None,
            "window_h": self.window_h.value(),
        }
        while_waiting(lambda: self.app.map.show(**changes))

    def _go_to(self, hour: int) -> None:
        view = self.app.map.view
        hour = max(min(hour, self.hour.maximum()), 0)
        self.app.map.show(mode=view.mode if view.is_timed else "hour", hour=hour)

    def _fade(self, percent: int) -> None:
        if (rain := layers.find("rain")) is not None:
            rain.setOpacity(percent / 100)
            rain.triggerRepaint()

    @staticmethod
    def _set_overlay(role: str, visible: bool) -> None:
        if (node := layers.node_of(role)) is not None:
            node.setItemVisibilityChecked(visible)

    def _mirror(self) -> None:
        result, view, rain = self.app.map.result, self.app.map.view, layers.find("rain")
        if result is None or rain is None:
            return
        self.mode.select(view.mode)
        self.source.select(view.source)
        self.rain_event.select(view.event or "")
        self.source.setEnabled(view.mode != "rate")
        self.rain_event.setEnabled(view.mode == "total" and bool(result.events))
        self.window_h.setEnabled(view.mode == "running")
        for widget, least, most, value in (
            (self.window_h, 1, max(result.hours, view.window_h), view.window_h),
            (self.hour, 0, result.hours - 1, view.hour),
            (self.opacity, 10, 100, round(100 * rain.opacity())),
        ):
            widget.blockSignals(True)
            widget.setRange(least, most)
            widget.setValue(value)
            widget.blockSignals(False)
        self.when.setText(captions.when_is_shown(result, view))
        coverage = self.app.map.frame.coverage
        lacking = len(coverage) - sum(map(is_complete, coverage))
        gaps = tr(
            "{lacking:,} of {count:,} meshes lack data: all of it where grey, some hours where "
            "hatched.",
            lacking=lacking,
            count=len(coverage),
        )
        say(self.gaps, gaps if lacking else "")
        for role, box in self.overlays.items():
            node = layers.node_of(role)
            box.setVisible(node is not None)
            box.setChecked(node is not None and node.itemVisibilityChecked())
