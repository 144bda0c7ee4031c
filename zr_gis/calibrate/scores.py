"""How close each method came at gauges that it had not seen."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..conventions import WET_MM
from ..messages.notices import Notices
from ..messages.text import Text
from ..pair.correlation import correlation_of, pair_sums
from ..study.settings import METHOD_NAMES

FOLDS = 11
_WET_MM = WET_MM - 1e-9  # for sums of tenths
_RANGE_BAND_KM = 40
_LEAST_FOR_A_VERDICT = 20
_UNRELATED = 0.2

SCORED = {
    "standard": Text("Standard Z–R"),
    "gauges": Text("Gauges alone"),
    **METHOD_NAMES,
    # Those of a study without radar.
    "kriging": Text("Gauges kriged"),
    "distance": METHOD_NAMES["idw"],
}
WITH_INTERVALS = ("best", "kriging")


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
    """Estimates are (steps, gauges), each made with its gauge left out; NaN where none was."""

    estimates_mm: dict[str, np.ndarray]
    low_mm: np.ndarray  # the 90% interval of `best`
    high_mm: np.ndarray
    steps: np.ndarray  # those that the arrays hold
    scores: tuple[Score, ...] = ()
    # By method, (gauges, terms): all that scores need. Those of several spans add up.
    sums: dict[str, np.ndarray] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        estimates_mm: dict[str, np.ndarray],
        low_mm: np.ndarray,
        high_mm: np.ndarray,
        gauge_mm: np.ndarray,
        first: int = 0,
    ) -> "Validation":
        """Yet to be scored. Its steps run on from `first`."""
        wet = wet_hours(estimates_mm, gauge_mm)
        # Without radar, rain mapped between two dry gauges is in no wet hour, yet it is volume.
        weighed = wet if "standard" in estimates_mm else np.broadcast_to(True, wet.shape)
        sums = {
            method: np.array(list(map(_sums, estimate_mm.T, gauge_mm.T, wet.T, weighed.T)))
            for method, estimate_mm in estimates_mm.items()
        }
        return cls(estimates_mm, low_mm, high_mm, first + np.arange(len(gauge_mm)), sums=sums)

    def sums_alone(self) -> "Validation":
        none = self.low_mm[:0].copy()
        estimates_mm = dict.fromkeys(self.estimates_mm, none)
        return Validation(estimates_mm, none, none, np.empty(0, int), sums=self.sums)


def wet_hours(estimates_mm: dict[str, np.ndarray], gauge_mm: np.ndarray) -> np.ndarray:
    """Where the gauge had rain; or the uncalibrated radar, or without one the nearest gauge."""
    other_mm = estimates_mm["standard" if "standard" in estimates_mm else "thiessen"]
    return (gauge_mm >= _WET_MM) | (other_mm >= _WET_MM)


def scores_of(
    by_method: dict[str, np.ndarray], ids: tuple[str, ...], range_km: np.ndarray | None
) -> tuple[Score, ...]:
    """From a validation's sums: overall, by gauge and by range, in the wet hours."""
    groups: list[tuple[str, str, np.ndarray | slice]] = [("all", "all", slice(None))]
    groups += [("gauge", gauge, slice(column, column + 1)) for column, gauge in enumerate(ids)]
    if range_km is not None:
        bands = range_km // _RANGE_BAND_KM * _RANGE_BAND_KM
        groups += [
            ("range", f"{band:.0f}–{band + _RANGE_BAND_KM:.0f} km", bands == band)
            for band in np.unique(bands[np.isfinite(bands)])
        ]
    scores = []
    for method, sums in by_method.items():
        for scope, name, columns in groups:
            if (own := sums[columns].sum(axis=0))[0]:
                scores.append(Score(method, scope, name, int(own[0]), *_figures(own)))
    return tuple(scores)


def _sums(
    estimate_mm: np.ndarray, gauge_mm: np.ndarray, wet: np.ndarray, weighed: np.ndarray
) -> np.ndarray:
    """One gauge's part in the scores."""
    paired = np.isfinite(estimate_mm + gauge_mm)
    if not (scored := wet & paired).any():
        return np.zeros(13)
    volumes = (of[weighed & paired].astype(float).sum() for of in (estimate_mm, gauge_mm))
    estimate, gauge = estimate_mm[scored], gauge_mm[scored]
    miss = estimate - gauge
    rained = gauge >= _WET_MM  # a ratio needs rain in the gauge
    ratio = estimate[rained] / gauge[rained]
    within = [((ratio <= by) & (ratio >= 1 / by)).sum() for by in (2, 3)]
    misses = miss @ miss, np.abs(miss).sum()
    return np.append(pair_sums(estimate, gauge), [*volumes, *misses, len(ratio), *within])


def _figures(sums: np.ndarray) -> list[float]:
    count, *_, estimated_mm, gauge_mm, squares, misses, rained, within_2, within_3 = sums.tolist()
    return [
        math.sqrt(squares / count),
        misses / count,
        estimated_mm / gauge_mm - 1 if gauge_mm else math.nan,
        float(correlation_of(sums[:6])),
        *(within / rained if rained else math.nan for within in (within_2, within_3)),
    ]


def tell_if_unrelated(scores: tuple[Score, ...], notices: Notices) -> None:
    """Dense gauges can score well alone, and so hide that the radar shows another storm."""
    raw = next((one for one in scores if (one.method, one.scope) == ("standard", "all")), None)
    if raw and raw.n >= _LEAST_FOR_A_VERDICT and raw.correlation < _UNRELATED:
        notices.alarm(
            "Radar and gauges hardly agree (correlation {correlation:.2f}). Check that they are "
            "of the same storm, and check --tz, --site and the gauges' positions.",
            correlation=raw.correlation,
        )


def verdict(validation: Validation | None, method: str, step_h: int, has_radar: bool) -> Text:
    """One plain sentence on how far to trust the method that was applied."""
    if validation is None and not has_radar:
        return Text("No gauge has another near enough to check it, so the accuracy is unknown.")
    if validation is None:
        return Text(
            "This result was not checked against hourly gauges, so its accuracy is unknown."
        )
    overall = {score.method: score for score in validation.scores if score.scope == "all"}
    # With no relation of its own, `fixed` is scored as the standard one.
    own = overall.get(method if method in validation.estimates_mm else "standard")
    if own and np.isnan(own.within_2):
        return Text("No gauge had rain, so the accuracy of this result is unknown.")
    if own is None or own.n < _LEAST_FOR_A_VERDICT:
        count = own.n if own else 0
        return Text(
            "The accuracy of this result is unknown: only {count} wet gauge-hours could be "
            "checked.",
            count=count,
        )
    is_exact = own.rmse_mm < 0.01  # even rain has no correlation
    if (own.correlation >= 0.8 or is_exact) and abs(own.bias) <= 0.1:
        grade = Text("The result agrees well with the gauges")
    elif own.correlation >= 0.6 and abs(own.bias) <= 0.2:
        grade = (
            Text("Trust totals more than single hours")
            if step_h == 1
            else Text("Trust totals more than single days")
        )
    else:
        grade = Text("Treat this result with caution")
    if "standard" not in overall:
        return Text(
            "{grade}: at gauges left out, {what} was off by {rmse_mm:.1f} mm (RMSE; by the nearest "
            "gauge {nearest:.1f} mm), and the volume by {bias:+z.1%}.",
            grade=grade,
            what=Text("hourly rain") if step_h == 1 else Text("daily rain"),
            rmse_mm=own.rmse_mm,
            nearest=overall["thiessen"].rmse_mm,
            bias=own.bias,
        )
    raw = overall["standard"].rmse_mm
    return Text(
        "{grade}: at gauges left out, hourly rain was off by {rmse_mm:.1f} mm (RMSE; "
        "uncalibrated radar {raw:.1f} mm), {within_2:.0%} of wet hours were within a factor of "
        "2, and the volume was off by {bias:+z.1%}.",
        grade=grade,
        rmse_mm=own.rmse_mm,
        raw=raw,
        within_2=own.within_2,
        bias=own.bias,
    )
