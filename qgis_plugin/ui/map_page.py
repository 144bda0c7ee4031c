"""Choose what the map shows. The Layers panel does the same, and this page follows it."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import QgsRectangle
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QGridLayout, QSlider, QSpinBox

from ..maps import layers, tree
from ..result.clock import HOUR_S
from ..result.contents import contents_in
from ..result.file import Result
from ..text import tr
from ..views import MOST_STEPS, View
from . import hourly_images
from .app import App
from .colours import Colours
from .result_page import ResultPage, event_choices
from .widgets import Choice, button, column, label, row, scrolling, tool_button

_MODES = {
    "total": tr("Total"),
    "hour": tr("One hour"),
    "running": tr("Running N-hour sum"),
    "basins": tr("Basin totals"),
    "rate": tr("Mean rate of the scans"),
}
_DAILY_MODES = {"hour": tr("One day"), "running": tr("Running N-day sum")}
_STEP_MODES = {"hour": tr("One step"), "running": tr("Running sum of N steps")}
_OVERLAYS = {
    "gauges": tr("Rain gauges"),
    "basins": tr("Basins"),
    "coast": tr("Coastline"),
    "isohyets": tr("Isohyets"),
    "thiessen_polygons": tr("Thiessen polygons"),
    "rings": tr("Range rings"),
    "qualitative": tr("Qualitative zone"),
    "blockage": tr("Blockage"),
    "attenuation_db": tr("Attenuation"),
    "radar": tr("Radar that counted most"),
}


class MapPage(ResultPage):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self.results, self.mode, self.source, self.rain_event = (Choice() for _ in range(4))
        self.window_h = QSpinBox()
        self.window_h.setSuffix(tr(" hours"))
        self.window_h.setKeyboardTracking(False)
        self.window_h.setValue(3)
        self.hour = QSlider(Qt.Orientation.Horizontal)
        timeline, icons = app.timeline, "temporal_navigation"
        self.previous, self.next = (
            tool_button(f"{icons}/{name}.svg", tip, app.guarded(partial(self._step, step)))
            for name, tip, step in (
                ("previous", tr("Previous hour"), -1),
                ("next", tr("Next hour"), 1),
            )
        )
        self.play = tool_button(
            f"{icons}/forward.svg",
            tr("Play or pause"),
            app.guarded(lambda: timeline.toggle_play(self._hours())),
        )
        self.when, self.about = label(), label()
        self.when.setStyleSheet("font-weight: bold")
        self.overlays = {key: QCheckBox(name) for key, name in _OVERLAYS.items()}
        self.images = button(hourly_images.TITLE, app.guarded(self._save_images))
        self.images.setToolTip(
            tr("A captioned image for each hour of the chosen event, in the result's folder")
        )
        self.to_basins = button(tr("Zoom to the basins"), app.guarded(self._zoom_to_basins))

        self._form, looks, self._boxes = QFormLayout(), QFormLayout(), QGridLayout()
        self._form.addRow(tr("Result"), self.results)
        self._form.addRow(tr("Show"), row(self.mode, self.window_h))
        self._form.addRow(tr("Event"), self.rain_event)
        self._form.addRow(tr("Which rain"), self.source)
        self.colours = Colours(app, looks)
        player = row(self.previous, self.play, self.next, self.hour)
        zooms = row(button(tr("Zoom to the result"), app.map.zoom_to_result), self.to_basins, None)
        parts = (self._form, player, self.when, looks, self._boxes, zooms, row(self.images, None))
        self.setLayout(column(scrolling(column(*parts, self.about, None, margin=8))))

        for choice in (self.mode, self.source):
            choice.activated.connect(app.guarded(self._choose))
        self.rain_event.activated.connect(app.guarded(self._choose_event))
        self.results.activated.connect(app.guarded(self._choose_result))
        self.window_h.valueChanged.connect(app.guarded(self._choose))
        self.hour.valueChanged.connect(lambda hour: app.guarded(lambda: timeline.go_to(hour))())
        for key, box in self.overlays.items():
            box.hide()
            box.setParent(self)
            box.clicked.connect(lambda checked, key=key: self._set_overlay(key, checked))
        app.map.view_changed.connect(self._mirror)
        app.worker.busy_changed.connect(self._follow_engine)
        timeline.hour_changed.connect(self._mirror_hour)

    def load(self, result: Result) -> None:
        contents = self.app.map.contents
        has_basins = contents.has_basins
        modes, suffix, step_h = _MODES, tr(" hours"), result.step_s // HOUR_S
        if result.is_daily:
            modes, suffix = _MODES | _DAILY_MODES, tr(" days")
        elif step_h > 1:
            modes, suffix = _MODES | _STEP_MODES, f" × {step_h} h"
        lacking = ["basins"] * (not has_basins) + ["rate"] * (not result.has_radar)
        self.mode.offer({key: name for key, name in modes.items() if key not in lacking})
        self.window_h.setSuffix(suffix)
        self.rain_event.offer(event_choices(result, contents))
        self.source.offer(contents.sources)
        self.to_basins.setEnabled(has_basins)
        period = tr("Period: ") + result.period(range(result.hours))
        self.about.setText(
            "\n".join([period, tr("Method: ") + contents.method, "", result.verdict])
        )
        self._mirror()

    def _hours(self) -> range:
        if self.app.map.require().is_long:
            return self.app.map.hours
        return self.app.map.contents.hours_of(self.rain_event.currentData() or "")

    def _step(self, hours: int) -> None:
        self.app.timeline.go_to(self.app.timeline.hour + hours)

    def _choose(self) -> None:
        chosen = (self.mode.currentData(), self.source.currentData(), self.rain_event.currentData())
        rain_map = self.app.map
        window_h = min(self.window_h.value(), rain_map.require().hours)
        rain_map.show(View(*chosen, window_h, rain_map.contents.steps_of(rain_map.hours)))

    def _choose_event(self) -> None:
        if self.app.map.view.is_timed:
            self.app.timeline.go_to(self._hours().start)
        else:
            self._choose()

    def _choose_result(self) -> None:
        """With the same kind of map, for comparing."""
        view, contents = self.app.map.view, contents_in(Path(self.results.currentData()))
        if contents:
            fits = (
                view.source in contents.sources
                and view.event in contents.periods
                and not view.steps
            )
            fits = fits and (view.mode != "basins" or contents.has_basins)
            self.app.map.open(
                contents.result_path, partial(self.app.map.show, view if fits else None)
            )

    def _save_images(self) -> None:
        hours, view = self._hours(), self.app.map.view
        view = (
            view
            if view.is_timed
            else View("hour", view.source, steps=self.app.map.steps_about(hours.start))
        )
        self.app.map.show(view, then=lambda: hourly_images.HourlyImages(self.app, hours))

    def _zoom_to_basins(self) -> None:
        box = QgsRectangle(*self.app.map.require().bounds_of("basins"))
        self.app.map.zoom_to(box.scaled(1.1))

    def _set_overlay(self, key: str, visible: bool) -> None:
        if (node := layers.node_of(self.app.map.contents.folder, key)) is not None:
            node.setItemVisibilityChecked(visible)

    def _follow_engine(self, busy: bool) -> None:
        """A choice that came to nothing must not stay in the lists."""
        self.setEnabled(not busy)
        if not busy:
            self._mirror()

    def _mirror(self) -> None:
        result, view = self.app.map.result, self.app.map.view
        if result is None or self.app.worker.busy:
            return
        folder, folders = self.app.map.contents.folder, layers.folders()
        self.results.offer({str(one): tree.name_of(one) for one in folders})
        self.results.select(str(folder))
        self.mode.select(view.mode)
        self.source.select(view.source)
        if result.is_long or not view.is_timed:
            self.rain_event.select(self.app.map.storm)
        for choice in (self.results, self.source, self.rain_event):
            # A long record's events are in the dock's bar of storms.
            is_needed = choice.count() > 1 and not (choice is self.rain_event and result.is_long)
            choice.setVisible(is_needed)
            self._form.labelForField(choice).setVisible(is_needed)
        for choice in (self.source, self.rain_event):
            choice.setEnabled(view.mode != "rate")
        self.window_h.setVisible(view.mode == "running")
        self.window_h.blockSignals(True)
        self.window_h.setRange(1, max(result.hours, self.window_h.value()))
        self.window_h.setValue(view.window_h if view.mode == "running" else self.window_h.value())
        self.window_h.blockSignals(False)
        self.colours.mirror()
        self._mirror_hour()
        present = 0
        for key, box in self.overlays.items():
            node = layers.node_of(folder, key)
            box.setVisible(node is not None)
            if node is not None:
                box.setChecked(node.itemVisibilityChecked())
                self._boxes.addWidget(box, *divmod(present, 2))
                present += 1

    def _mirror_hour(self) -> None:
        if result := self.app.map.result:
            self.hour.blockSignals(True)
            hours = (
                self.app.map.hours if result.is_long and self.app.map.storm else range(result.hours)
            )
            self.hour.setRange(hours.start, hours.stop - 1)
            self.hour.setTracking(len(hours) <= MOST_STEPS)  # or each move would ask for a new map
            self.hour.setValue(self.app.timeline.hour)
            self.hour.blockSignals(False)
            self.when.setText(self.app.when_shown())
