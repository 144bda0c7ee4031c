"""How close each method came at gauges that it had not seen."""

from dataclasses import dataclass

import numpy as np

from ..notices import Notices
from ..pair.clock import correlation
from ..text import Text

FOLDS = 11
WET_MM = 0.1 - 1e-9
_RANGE_BAND_KM = 40
_LEAST_FOR_A_VERDICT = 20
_UNRELATED = 0.2

METHODS = {
    "standard": Text("Uncalibrated radar", "未補正レーダ"),
    "fixed": Text("Fixed B and beta", "固定の B・β"),
    "paper": Text("The paper's fit", "論文の同定法"),
    "gauges": Text("Gauges alone", "雨量計のみ"),
    "best": Text("Radar and gauges merged (best)", "レーダと雨量計の合成（best）"),
}


@dataclass(frozen=True)
class Score:
    method: str
    scope: str  # all, gauge or range
    name: str
    n: int
    rmse_mm: float
    mae_mm: float
    bias: float
    correlation: float
    within_2: float
    within_3: float


@dataclass(frozen=True, eq=False)
class Validation:
    """Estimates are (hours, gauges), each made with its gauge left out; NaN where none was."""

    estimates_mm: dict[str, np.ndarray]
    low_mm: np.ndarray  # the 90% interval of `best`
    high_mm: np.ndarray
    scores: tuple[Score, ...]


def score_methods(
    estimates_mm: dict[str, np.ndarray],
    gauge_mm: np.ndarray,
    ids: tuple[str, ...],
    range_km: np.ndarray | None,
) -> tuple[Score, ...]:
    """Overall, by gauge and by range, where the gauge or the uncalibrated radar had rain."""
    wet = (gauge_mm >= WET_MM) | (estimates_mm["standard"] >= WET_MM)
    groups: list[tuple[str, str, np.ndarray | slice]] = [("all", "all", slice(None))]
    groups += [("gauge", gauge, slice(column, column + 1)) for column, gauge in enumerate(ids)]
    if range_km is not None:
        bands = range_km // _RANGE_BAND_KM * _RANGE_BAND_KM
        groups += [
            ("range", f"{band:.0f}–{band + _RANGE_BAND_KM:.0f} km", bands == band)
            for band in np.unique(bands[np.isfinite(bands)])
        ]
    scores = []
    for method, estimate_mm in estimates_mm.items():
        scored = wet & np.isfinite(estimate_mm + gauge_mm)
        for scope, name, columns in groups:
            if (chosen := scored[:, columns]).any():
                pair = estimate_mm[:, columns][chosen], gauge_mm[:, columns][chosen]
                scores.append(Score(method, scope, name, len(pair[0]), *_figures(*pair)))
    return tuple(scores)


def _figures(estimate: np.ndarray, gauge: np.ndarray) -> list[float]:
    miss = estimate - gauge
    rained = gauge >= WET_MM  # a ratio needs rain in the gauge
    ratio = estimate[rained] / gauge[rained]
    within = [np.mean((ratio <= by) & (ratio >= 1 / by)) if len(ratio) else np.nan for by in (2, 3)]
    bias = estimate.sum() / gauge.sum() - 1 if gauge.sum() else np.nan
    agreement = correlation(estimate, gauge) if np.ptp(estimate) and np.ptp(gauge) else np.nan
    return [
        float(value)
        for value in (np.sqrt(np.mean(miss**2)), np.abs(miss).mean(), bias, agreement, *within)
    ]


def tell_if_unrelated(scores: tuple[Score, ...], notices: Notices) -> None:
    """Dense gauges can score well alone, and so hide that the radar shows another storm."""
    raw = next((one for one in scores if (one.method, one.scope) == ("standard", "all")), None)
    if raw and raw.n >= _LEAST_FOR_A_VERDICT and raw.correlation < _UNRELATED:
        notices.warn(
            f"Radar and gauges hardly agree (correlation {raw.correlation:.2f}). Check that they "
            "are of the same storm, and check --tz, --site and the gauges' positions.",
            f"レーダと雨量計がほとんど対応していません（相関係数 {raw.correlation:.2f}）。"
            "同じ降雨のデータか、--tz、--site、雨量計の位置が正しいかを確認してください。",
        )


def verdict(scores: tuple[Score, ...], method: str) -> Text:
    """One plain sentence on how far to trust the method that was applied."""
    overall = {score.method: score for score in scores if score.scope == "all"}
    own = overall.get(method)
    if own is None or own.n < _LEAST_FOR_A_VERDICT or np.isnan(own.within_2):
        count = own.n if own else 0
        return Text(
            f"The accuracy of this result is unknown: only {count} wet gauge-hours could be "
            "checked.",
            f"検証できた降雨時のデータが {count} 個しかなく、この結果の精度は不明です。",
        )
    if own.correlation >= 0.8 and abs(own.bias) <= 0.1:
        grade = Text("The result agrees well with the gauges", "雨量計とよく一致しています")
    elif own.correlation >= 0.6 and abs(own.bias) <= 0.2:
        grade = Text(
            "Trust totals more than single hours", "時間雨量より総雨量のほうが信頼できます"
        )
    else:
        grade = Text("Treat this result with caution", "この結果の利用には注意が必要です")
    raw = overall["standard"].rmse_mm
    return Text(
        f"{grade.en}: at gauges left out, hourly rain was off by {own.rmse_mm:.1f} mm (RMSE; "
        f"uncalibrated radar {raw:.1f} mm), {own.within_2:.0%} of wet hours were within a factor "
        f"of 2, and the volume was off by {own.bias:+z.1%}.",
        f"{grade.ja}（検証用に除いた雨量計での時間雨量の RMSE は {own.rmse_mm:.1f} mm、"
        "未補正レーダは "
        f"{raw:.1f} mm、降雨時の {own.within_2:.0%} が 1/2〜2 倍の範囲、総量の差は "
        f"{own.bias:+z.1%}）。",
    )
