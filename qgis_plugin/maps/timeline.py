"""Keeps the map's hour and QGIS's Temporal Controller in step."""

from __future__ import annotations

import math

from qgis.core import QgsDateTimeRange, QgsInterval, QgsProject, QgsTemporalNavigationObject
from qgis.PyQt.QtCore import QObject

from ..result.clock import HOUR_S, qt_time
from .rain_map import RainMap

_MODES = QgsTemporalNavigationObject.NavigationMode


class Timeline(QObject):
    def __init__(self, rain_map: RainMap) -> None:
        super().__init__(rain_map)
        self._map = rain_map
        self._controller = rain_map.canvas.temporalController()
        self._steering = False  # a change that we make must not come back to us
        self._turned_on = False
        rain_map.canvas.temporalRangeChanged.connect(self._follow)
        rain_map.result_changed.connect(self._offer_period)
        rain_map.view_changed.connect(self._steer)

    def unload(self) -> None:
        self._map.canvas.temporalRangeChanged.disconnect(self._follow)
        self._turn_off()

    @property
    def playing(self) -> bool:
        return self._controller.animationState() != QgsTemporalNavigationObject.AnimationState.Idle

    def toggle_play(self) -> None:
        if self.playing:
            self._controller.pause()
            return
        result, view = self._map.require(), self._map.view
        hour = view.hour if 0 <= view.hour < result.hours - 1 else 0
        self._map.show(mode=view.mode if view.is_timed else "hour", hour=hour)
        self._controller.playForward()

    def _offer_period(self) -> None:
        if result := self._map.result:
            self._steering = True
            period = QgsDateTimeRange(qt_time(result.start_s), qt_time(result.end_s))
            QgsProject.instance().timeSettings().setTemporalRange(period)
            self._controller.setTemporalExtents(period)
            self._controller.setFrameDuration(QgsInterval(HOUR_S))
            self._steering = False

    def _controllers_hour(self) -> int | None:
        """The last hour that the controller's frame reaches into."""
        frame, result = self._map.canvas.temporalRange(), self._map.result
        if result is None or not (frame.begin().isValid() and frame.end().isValid()):
            return None
        begin_h, end_h = (
            (t.toSecsSinceEpoch() - result.start_s) / HOUR_S for t in (frame.begin(), frame.end())
        )
        return max(math.floor(begin_h), math.ceil(end_h) - 1)  # a frame may be an instant

    def _follow(self) -> None:
        hour, result, view = self._controllers_hour(), self._map.result, self._map.view
        if self._steering or hour is None or result is None:
            return
        if view.is_timed:
            self._map.show(hour=hour)
        elif self._controller.navigationMode() == _MODES.Animated and 0 <= hour < result.hours:
            self._map.show(mode="hour", hour=hour)

    def _steer(self) -> None:
        view = self._map.view
        if self._map.result is None or not view.is_timed:
            self._turn_off()
            return
        self._turned_on = True
        if self._controllers_hour() != view.hour:
            self._offer_period()
            self._steering = True
            self._controller.setNavigationMode(_MODES.Animated)
            self._controller.setCurrentFrameNumber(view.hour)
            self._steering = False

    def _turn_off(self) -> None:
        if self._turned_on:
            self._turned_on = False
            self._controller.pause()
            self._controller.setNavigationMode(_MODES.NavigationOff)
