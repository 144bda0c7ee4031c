"""How far to trust the result: the verdict, the scores, the fits and the notices."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QPlainTextEdit

from ..app import App
from ..engine.settings import name_the_fields
from ..result.file import Result, Row
from ..text import number, tr
from .result_page import ResultPage
from .table import Figure, Table, text_cell
from .widgets import Choice, column, label

_TABLES = {
    "all": tr("Scores at left-out gauges: overall", "交差検証の成績：全体"),
    "range": tr("Scores by range from the radar", "交差検証の成績：距離別"),
    "gauge": tr("Scores by gauge", "交差検証の成績：雨量計別"),
    "fits": tr("Fits of B and β", "B・β の同定結果"),
}
_METHODS = {"standard": tr("standard", "標準定数"), "gauges": tr("gauges only", "雨量計のみ")}
_FLAGS = {"few_pairs": tr("few pairs", "データ不足"), "unphysical": tr("unphysical", "非物理的")}


def _score_cells(score: Row) -> list:
    return [
        text_cell(score["name"]),
        text_cell(_METHODS.get(score["method"], score["method"])),
        *(Figure(score[name], ".2f") for name in ("rmse_mm", "mae_mm")),
        Figure(score["bias"], "+.0%"),
        Figure(score["correlation"], ".2f"),
        *(Figure(score[name], ".0%") for name in ("within_2", "within_3")),
        Figure(score["n"], "d"),
    ]


def _fit_cells(fit: Row) -> list:
    def with_interval(name: str, form: str) -> Figure:
        value, low, high = (number(fit[name + end], form) for end in ("", "_low", "_high"))
        return Figure(
            fit[name], text=value if fit[f"{name}_low"] is None else f"{value} ({low}–{high})"
        )

    remarks = [tr("applied", "適用") * bool(fit["applied"]), _FLAGS.get(fit["flag"], fit["flag"])]
    return [
        text_cell(fit["event"]),
        text_cell(", ".join(filter(None, remarks))),
        text_cell(fit["method"]),
        with_interval("b", ".1f"),
        with_interval("beta", ".2f"),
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
        method = tr("Method", "手法")
        self.scores = Table(
            tr("Where", "区分"),
            method,
            "RMSE\nmm",
            "MAE\nmm",
            tr("Bias", "偏り"),
            tr("Corr.", "相関"),
            tr("Within\n×2", "2 倍\n以内"),
            tr("Within\n×3", "3 倍\n以内"),
            "n",
        )
        self.fits = Table(
            tr("Event", "イベント"),
            tr("Use", "適用"),
            method,
            "B",
            "β",
            "ρ",
            "n",
            "T (h)",
            tr("Mesh", "メッシュ"),
        )
        notices = label(tr("Warnings and notes of the run", "計算時の警告と注記"))
        parts = (self.verdict, self.which, self.scores, self.fits, notices, self.notices)
        self.setLayout(column(*parts, margin=6))
        self.which.activated.connect(app.guarded(self._fill))

    def load(self, result: Result) -> None:
        unchecked = tr(
            "This result was not checked against gauges: its accuracy is unknown.",
            "この結果は雨量計で検証されていません。精度は不明です。",
        )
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
