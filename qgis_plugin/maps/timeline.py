"""The hour on the map. QGIS's Temporal Controller keeps it, and the layers follow by themselves."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsDateTimeRange, QgsInterval, QgsProject, QgsTemporalNavigationObject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..result.clock import qt_time
from .rain_map import RainMap

_MODES = QgsTemporalNavigationObject.NavigationMode
_ENTRY = ("zr_gis", "time_s")


class Timeline(QObject):
    hour_changed = pyqtSignal()

    def __init__(self, rain_map: RainMap) -> None:
        super().__init__(rain_map)
        self._map, self._canvas = rain_map, rain_map.canvas
        self._controller = self._canvas.temporalController()
        self._steering = False  # a change that we make must not come back to us
        self._turned_on = False
        self._saved_s: int | None = None
        project = QgsProject.instance()
        self._links = [
            (self._canvas.temporalRangeChanged, self._follow),
            (project.writeProject, self._remember),
            (project.readProject, self._recall),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        rain_map.result_changed.connect(self._meet_result)
        rain_map.view_changed.connect(self._rest_unless_timed)
        rain_map.view_changed.connect(self._follow_storm)

    def unload(self) -> None:
        for signal, slot in self._links:
            signal.disconnect(slot)

    @property
    def _start_s(self) -> int | None:
        begin = self._canvas.temporalRange().begin()
        return begin.toSecsSinceEpoch() if begin.isValid() else None

    @property
    def hour(self) -> int:
        """That in which the controller's range starts; the wettest while the controller is off."""
        if self._start_s is None:
            return self._map.resting_hour
        return (self._start_s - self._map.require().start_s) // self._map.require().step_s

    @property
    def playing(self) -> bool:
        return self._controller.animationState() != QgsTemporalNavigationObject.AnimationState.Idle

    def go_to(self, hour: int) -> None:
        """Shows hourly rain, unless another timed view is up."""
        hour = max(min(hour, self._map.require().hours - 1), 0)
        is_timed = self._map.view.is_timed and self._map.layer is not None
        if is_timed and hour in self._map.hours:
            self._steer(hour)
        else:
            mode, steps = self._map.view.mode if is_timed else "hour", self._map.steps_about(hour)
            self._map.show(mode=mode, steps=steps, then=lambda: self._steer(hour))

    def toggle_play(self, hours: range) -> None:
        if self.playing:
            self._controller.pause()
            return
        resumes = self._map.view.is_timed and self.hour in hours[:-1]
        self.go_to(self.hour if resumes else hours.start)
        self._controller.playForward()

    def _steer(self, hour: int) -> None:
        self._offer(stretch := self._map.stretch_about(hour))
        self._steering = self._turned_on = True
        self._controller.setNavigationMode(_MODES.Animated)
        self._controller.setCurrentFrameNumber(hour - stretch.start)
        self._steering = False
        self.hour_changed.emit()

    def _offer(self, hours: range) -> None:
        result, self._steering = self._map.require(), True
        period = QgsDateTimeRange(
            *(qt_time(result.time_s(end)) for end in (hours.start, hours.stop))
        )
        self._controller.setTemporalExtents(period)
        self._controller.setFrameDuration(QgsInterval(result.step_s))
        self._steering = False

    def _meet_result(self) -> None:
        if result := self._map.result:
            saved_s, self._saved_s = self._saved_s, None
            if saved_s is not None and result.start_s <= saved_s < result.end_s:
                self._steer((saved_s - result.start_s) // result.step_s)
            elif self._start_s is None:
                self._offer(self._map.hours)
            elif self._turned_on and not 0 <= self.hour < result.hours:
                self._steer(self._map.contents.wettest_hour)

    def _follow(self) -> None:
        result = self._map.result
        if result and not self._steering:
            is_played = (
                self._controller.navigationMode() == _MODES.Animated and self._start_s is not None
            )
            is_still = self._map.layer is not None and not self._map.view.is_timed
            if is_played and is_still and 0 <= self.hour < result.hours:
                self._turned_on = True
                self._map.show(mode="hour", source="rain", steps=self._map.steps_about(self.hour))
            self.hour_changed.emit()

    def _rest_unless_timed(self) -> None:
        if self._turned_on and not (self._map.result and self._map.view.is_timed):
            self._turned_on = False
            self._controller.pause()
            self._controller.setNavigationMode(_MODES.NavigationOff)

    def _follow_storm(self) -> None:
        if self._map.result and self._map.result.is_long:
            if self._start_s is None:
                self._offer(self._map.hours)
            elif self._map.view.is_timed and self.hour not in self._map.hours:
                self._steer(self._map.resting_hour)

    def _remember(self, *_: Any) -> None:
        """QGIS saves the controller's period, but not where it stands."""
        if self._map.result and self._map.view.is_timed and self._start_s is not None:
            QgsProject.instance().writeEntry(*_ENTRY, str(self._start_s))
        else:
            QgsProject.instance().removeEntry(*_ENTRY)

    def _recall(self, *_: Any) -> None:
        saved = QgsProject.instance().readEntry(*_ENTRY)[0]
        self._saved_s = int(saved) if saved else None
