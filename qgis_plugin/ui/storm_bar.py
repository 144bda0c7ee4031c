"""Goes from storm to storm of a long record. The map and every page follow."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QWidget

from ..text import is_complete, number, tr
from ..views import MOST_STEPS
from .app import App
from .result_page import event_choices
from .widgets import Choice, column, row, tool_button


class StormBar(QWidget):
    def __init__(self, app: App) -> None:
        super().__init__()
        self._app, self.choice = app, Choice()
        self.choice.setToolTip(tr("The wettest storms, each with its greatest basin total"))
        self.choice.activated.connect(app.guarded(self._show))
        self.previous, self.next = (
            tool_button(icon, tip, app.guarded(partial(self._step, step)))
            for icon, tip, step in (
                ("mActionArrowLeft.svg", tr("Previous storm"), -1),
                ("mActionArrowRight.svg", tr("Next storm"), 1),
            )
        )
        self.setLayout(column(row(self.previous, self.choice, self.next)))
        self.hide()
        app.map.result_changed.connect(self._list_storms)
        app.map.view_changed.connect(self._mirror)
        app.worker.busy_changed.connect(self._follow_engine)

    def _list_storms(self) -> None:
        result = self._app.map.result
        self.setVisible(result is not None and result.is_long)
        if result and result.is_long:
            storms = event_choices(result, self._app.map.contents)
            self.choice.offer({key: text + self._greatest(key) for key, text in storms.items()})

    def _greatest(self, event: str) -> str:
        basins = self._app.map.contents.periods[event]["basins"]
        totals = [one for one in zip(basins["total_mm"], basins["coverage"]) if one[0] is not None]
        if not (event and totals):
            return ""
        total_mm, coverage = max(totals)
        return f"  {number(total_mm, '.0f')}{'' if is_complete(coverage) else '*'} mm"

    def _follow_engine(self, busy: bool) -> None:
        self.setEnabled(not busy)
        if not busy:
            self._mirror()

    def _mirror(self) -> None:
        if self._app.map.result and not self.isHidden():
            self.choice.select(self._app.map.storm)
            self.previous.setEnabled(self.choice.currentIndex() > 0)
            self.next.setEnabled(self.choice.currentIndex() + 1 < self.choice.count())

    def _step(self, step: int) -> None:
        self.choice.setCurrentIndex(self.choice.currentIndex() + step)
        self._show()

    def _show(self) -> None:
        """With the same kind of map; but the whole period has no map of its hours."""
        rain_map, event = self._app.map, self.choice.currentData()
        if event and rain_map.view.is_timed:
            hours = rain_map.contents.hours_of(event)[:MOST_STEPS]
            rain_map.show(steps=rain_map.contents.steps_of(hours))
        else:
            rain_map.show(mode="basins" if rain_map.view.mode == "basins" else "total", event=event)
