"""How far to trust the result: the verdict, the scores, the fits and the notices."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QPlainTextEdit

from ..described import DESCRIPTION
from ..engine.settings import name_the_fields
from ..result.captions import METHODS
from ..result.file import Result, Row
from ..text import tr, translated
from .app import App
from .result_page import ResultPage
from .table import Figure, Table, text_cell
from .widgets import Choice, button, column, label, row, scrolling

_TABLES = {
    "all": tr("Scores at left-out gauges: overall"),
    "range": tr("Scores by range from the radar"),
    "gauge": tr("Scores by gauge"),
    "fits": tr("Fits of B and β"),
}
_FLAGS = translated(DESCRIPTION["flags"])


def _score_cells(score: Row) -> list:
    return [
        text_cell(score["name"]),
        text_cell(METHODS.get(score["method"], score["method"])),
        *(Figure(score[name], ".2f") for name in ("rmse_mm", "mae_mm")),
        Figure(score["bias"], "+.0%"),
        Figure(score["correlation"], ".2f"),
        *(Figure(score[name], ".0%") for name in ("within_2", "within_3")),
        Figure(score["n"], "d"),
    ]


def _fit_cells(fit: Row) -> list:
    remarks = [tr("applied") * bool(fit["applied"]), _FLAGS.get(fit["flag"], fit["flag"])]
    return [
        text_cell(fit["event"]),
        text_cell(", ".join(filter(None, remarks))),
        text_cell(METHODS.get(fit["method"], fit["method"])),
        Figure(fit["b"]),
        Figure(fit["beta"], ".2f"),
        *(Figure(fit[name]) for name in ("b_low", "b_high")),
        *(Figure(fit[name], ".2f") for name in ("beta_low", "beta_high")),
        Figure(fit["rho"], ".3f"),
        Figure(fit["n"], "d"),
        Figure(fit["window_h"], "d"),
        text_cell(fit["mesh"]),
    ]


class AccuracyPage(ResultPage):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self.verdict, self.which, self.notices = label(), Choice(_TABLES), QPlainTextEdit()
        self.verdict.setStyleSheet("font-weight: bold")
        self.notices.setReadOnly(True)
        method = tr("Method")
        self.scores = Table(
            tr("Where"),
            method,
            "RMSE\nmm",
            "MAE\nmm",
            tr("Bias"),
            tr("Corr."),
            tr("Within\n×2"),
            tr("Within\n×3"),
            "n",
        )
        ends = (f"{name}\n{end}" for name in "Bβ" for end in (tr("low"), tr("high")))
        self.fits = Table(
            tr("Event"), tr("Use"), method, "B", "β", *ends, "ρ", "n", "T (h)", tr("Mesh")
        )
        notices = label(tr("Warnings and notes of the run"))
        copy = button(
            tr("Copy"), lambda: (self.fits if self.scores.isHidden() else self.scores).copy()
        )
        parts = (self.verdict, row(self.which, copy), self.scores, self.fits, notices, self.notices)
        self.setLayout(column(scrolling(column(*parts, margin=6))))
        self.which.activated.connect(app.guarded(self._fill))

    def load(self, result: Result) -> None:
        unchecked = tr("This result was not checked against gauges: its accuracy is unknown.")
        self.verdict.setText(result.verdict or unchecked)
        lines = [f"⚠ {text}" for text in result.notices("warning")] + result.notices("info")
        self.notices.setPlainText(name_the_fields("\n\n".join(lines)))
        self._fill()

    def _fill(self) -> None:
        result, which = self.app.map.require(), self.which.currentData()
        self.scores.setVisible(which != "fits")
        self.fits.setVisible(which == "fits")
        if which == "fits":
            fits = sorted(result.table("fits"), key=lambda fit: not fit["applied"])
            self.fits.fill(list(map(_fit_cells, fits)))
        else:
            self.scores.fill(
                [_score_cells(s) for s in result.table("scores") if s["scope"] == which]
            )
            self.scores.setColumnHidden(0, which == "all")
