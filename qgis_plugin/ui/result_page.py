"""A page of the dock that shows the open result."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QWidget

from ..maps import layers
from ..maps.tools import Outline
from ..result.contents import Contents
from ..result.file import Result
from ..text import tr
from .app import App


def event_choices(result: Result, contents: Contents) -> dict[str, str]:
    def named(event: str) -> str:
        return f"{event or tr('Whole period')}  {result.period(contents.hours_of(event))}"

    return {event: named(event) for event in contents.periods if contents.hours_of(event)}


class ResultPage(QWidget):
    """Reads the result only once it is looked at, so that a long result opens quickly."""

    def __init__(self, app: App) -> None:
        super().__init__()
        self.app = app
        self.outline = Outline(app.canvas)
        self._stale, self._storm = True, ("", range(0))
        app.map.result_changed.connect(self._result_changed)
        app.map.view_changed.connect(self._catch_up)

    def load(self, result: Result) -> None:
        raise NotImplementedError

    def follow_storm(self) -> None:
        """The map of a long record has gone to another storm."""

    def _result_changed(self) -> None:
        self._stale = True
        self.outline.clear()
        self._catch_up()

    def _catch_up(self) -> None:
        rain_map = self.app.map
        if not (self.isVisible() and (result := rain_map.result)):
            return
        earlier, self._storm = self._storm, (rain_map.storm, rain_map.hours)
        if self._stale:
            self._stale = False
            self.app.guarded(lambda: self.load(result))()
        elif result.is_long and earlier != self._storm:
            self.app.guarded(self.follow_storm)()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._catch_up()

    def hideEvent(self, event: Any) -> None:
        super().hideEvent(event)
        self.outline.clear()

    def point_out(self, wkb: bytes | None) -> None:
        self.outline.clear()
        if wkb:
            self.outline.show(layers.geometry_of(wkb), layers.crs_of(self.app.map.require()))

    def show_hour(self, hour: int) -> None:
        def show() -> None:
            steps = self.app.map.steps_about(hour)
            self.app.map.show(mode="hour", steps=steps, then=lambda: self.app.timeline.go_to(hour))

        self.app.guarded(show)()
