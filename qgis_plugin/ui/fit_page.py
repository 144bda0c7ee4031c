"""The scatter plot of the fit, linked to the map, and the gauges to tick or untick for a refit."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, pyqtSignal

from ..engine.settings import MAP_OUTPUTS, arguments
from ..result import pairs, places
from ..result.captions import NOT_STORED
from ..result.file import Result, Row
from ..text import Problem, tr
from .app import App
from .result_page import ResultPage
from .scatter import Scatter
from .table import Figure, Table, coverage_cell, text_cell, total_cell
from .widgets import Choice, button, column, divided, label, row, say, scrolling

_TICKED, _UNTICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_DROPPED = {
    "screened": _UNTICKED,
    "excluded": _UNTICKED,
    "partly_screened": Qt.CheckState.PartiallyChecked,
}
_TICKS = {"used": _TICKED, "qualitative": _TICKED, "daily": _TICKED, **_DROPPED}


class FitPage(ResultPage):
    refitted = pyqtSignal()

    def __init__(self, app: App) -> None:
        super().__init__(app)
        self.kind, self.scatter, self.note = Choice(), Scatter(), label()
        self.note.setStyleSheet("font-size: 8.5pt")
        self.table = Table(
            tr("Gauge"), tr("Total\nmm"), tr("Cover-\nage"), "RMSE\nmm", tr("Bias"), tr("Status")
        )
        self.refit_button = button(tr("Refit"), app.guarded(self._refit))
        self._gauges: list[Row] = []
        hint = label(tr("Untick a bad gauge, then refit."))
        hint.setStyleSheet("font-size: 8.5pt")
        top = row(self.kind, *self.scatter.buttons(app))
        foot = row(hint, button(tr("Copy"), self.table.copy), self.refit_button)
        foot.setStretch(0, 1)
        parts = divided(column(self.scatter, self.note), column(self.table), 0.64)
        self.setLayout(column(scrolling(column(top, parts, foot, margin=4))))
        self.kind.activated.connect(app.guarded(self._plot))
        self.table.picked.connect(self._point_out_gauge)
        self.scatter.point_clicked.connect(self._go_to_point)

    def load(self, result: Result) -> None:
        method, chosen = result.about["method"], self.kind.currentData()
        scores = {
            score["name"]: score
            for score in result.table("scores")
            if (score["scope"], score["method"]) == ("gauge", method)
        }
        # Dropped gauges lead, so that a screening is never missed.
        self._gauges = sorted(result.features("gauges"), key=lambda g: g["status"] not in _DROPPED)
        self.table.fill([self._cells(g, scores.get(g["gauge_id"], {})) for g in self._gauges])
        self.refit_button.setEnabled(bool(self._gauges))
        lacking = ["left_out"] * (not scores) + ["standard_mm", "relation"] * (not result.has_radar)
        self.kind.offer({k: text for k, text in pairs.CLOUDS.items() if k not in lacking})
        self.kind.select(chosen)
        self._plot()

    @staticmethod
    def _cells(gauge: Row, score: Row) -> list:
        name = text_cell(places.gauge_name(gauge))
        if gauge["status"] in _TICKS:
            name.setCheckState(_TICKS[gauge["status"]])
        return [
            name,
            total_cell(gauge["total_mm"], gauge["coverage"]),
            coverage_cell(gauge["coverage"]),
            Figure(score.get("rmse_mm"), ".2f"),
            Figure(score.get("bias"), "+.0%"),
            text_cell(places.gauge_status(gauge)),
        ]

    def follow_storm(self) -> None:
        self._plot()

    def _plot(self) -> None:
        self.scatter.plot(pairs.Cloud([], "", ""))
        say(self.note, tr("This result has no gauges."))
        if self._gauges:
            result, hours = self.app.map.require(), self.app.map.hours
            self.scatter.plot(pairs.cloud_of(result, self.kind.currentData(), hours))
            self.scatter.title, self.scatter.hours = self.kind.currentText(), hours
            of_storm = tr(
                "The plot is of {period}; the table, of the whole period.",
                period=result.period(hours),
            )
            say(self.note, of_storm * result.is_long if result.has_maps_of(hours) else NOT_STORED)

    def _point_out_gauge(self, index: int) -> None:
        self.scatter.highlight(self._gauges[index]["gauge_id"])
        self.point_out(self._gauges[index]["wkb"])

    def _go_to_point(self, point: pairs.Point) -> None:
        self.table.pick([gauge["gauge_id"] for gauge in self._gauges].index(point.gauge_id))
        self.show_hour(self.app.map.require().hour_of(point.time_end))

    def _choices(self, result: Result) -> dict[str, list[str]]:
        """Ticking a screened gauge overrules the screening; leaving it unticked changes nothing."""
        exclude, keep, kept = [], [], result.study.get("keep_gauges") or ()
        for index, cell in sorted(self.table.first_cells().items()):
            gauge_id, status = self._gauges[index]["gauge_id"], self._gauges[index]["status"]
            if status not in _TICKS:
                continue
            if cell.checkState() == _UNTICKED:
                exclude += [gauge_id] * (status != "screened")
            elif cell.checkState() == _TICKED and ("screened" in status or gauge_id in kept):
                keep.append(gauge_id)
        return {"exclude_gauges": exclude, "keep_gauges": keep}

    def _refit(self) -> None:
        result = self.app.map.require()
        study = result.path.with_name("study.toml")
        if result.path.name != "result.gpkg" or not study.is_file():
            raise Problem(
                tr(
                    "A refit needs the run's own folder, with its study.toml, and the input "
                    "files. Open the result.gpkg in that folder."
                )
            )
        choices = self._choices(result)
        unset = [f"--unset={name}" for name, ids in choices.items() if not ids]
        outputs = {"outputs": sorted({*result.study["outputs"], *MAP_OUTPUTS})}
        command = ["run", str(study), *arguments(choices | outputs), *unset]
        self.app.calculate(command, study.parent, self.refitted.emit)
