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
        hours = contents.hours_of(event)
        period = result.clock.period(result.time_s(hours.start), result.time_s(hours.stop))
        return f"{event or tr('Whole period')}  {period}"

    return {event: named(event) for event in contents.periods if contents.hours_of(event)}


class ResultPage(QWidget):
    """Reads the result only once it is looked at, so that a long result opens quickly."""

    def __init__(self, app: App) -> None:
        super().__init__()
        self.app = app
        self.outline = Outline(app.canvas)
        self._stale = True
        app.map.result_changed.connect(self._result_changed)

    def load(self, result: Result) -> None:
        raise NotImplementedError

    def _result_changed(self) -> None:
        self._stale = True
        self.outline.clear()
        if self.isVisible():
            self._catch_up()

    def _catch_up(self) -> None:
        if self._stale and self.app.map.result:
            self._stale = False
            self.app.guarded(lambda: self.load(self.app.map.require()))()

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
        self.app.guarded(
            lambda: self.app.map.show(mode="hour", then=lambda: self.app.timeline.go_to(hour))
        )()
