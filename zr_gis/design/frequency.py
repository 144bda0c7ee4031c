"""One series of annual maxima: every distribution fitted and judged, and one adopted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .distributions import DISTRIBUTIONS, Parameters
from .families import Family
from .intervals import middle_90, possible_rain
from .rarity import Curve

MOST_SLSC = 0.04


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """Its arrays are by return period."""

    distribution: str
    parameters: Parameters
    slsc: float
    rain_mm: np.ndarray
    jackknife_mm: np.ndarray  # NaN if the fit fails without some year
    jackknife_error_mm: np.ndarray
    low_mm: np.ndarray
    high_mm: np.ndarray

    @property
    def passes(self) -> bool:
        return self.slsc <= MOST_SLSC

    def rain_at(self, periods_y: np.ndarray) -> np.ndarray:
        return DISTRIBUTIONS[self.distribution].quantiles(self.parameters, 1 - 1 / periods_y)[0]


@dataclass(frozen=True, eq=False)
class Frequency:
    periods_y: tuple[float, ...]
    fits: dict[str, Fit]  # by distribution; those that failed are absent
    adopted: Fit

    @property
    def curve(self) -> Curve:
        fit = self.adopted
        return Curve(np.array(self.periods_y), fit.rain_mm, fit.low_mm, fit.high_mm)

    def status(self, distribution: str) -> str:
        if not (fit := self.fits.get(distribution)):
            return "failed"
        return "adopted" if fit is self.adopted else "passes" if fit.passes else "poor"

    def is_unsteady(self, period_y: float) -> bool:
        """Whether the jackknife misleads, as it does for fits built on a few of the values."""
        fit, at = self.adopted, self.periods_y.index(period_y)
        return bool(abs(fit.jackknife_mm[at] - fit.rain_mm[at]) > fit.jackknife_error_mm[at])


def plotting_positions(years: int) -> np.ndarray:
    """Cunnane's, for values in rising order.

    >>> plotting_positions(3).round(4).tolist()
    [0.1875, 0.5, 0.8125]
    """
    return (np.arange(1, years + 1) - 0.4) / (years + 0.2)


def analyse(
    rain_mm: np.ndarray, periods_y: Sequence[float], plan_period_y: float, chosen: str | None = None
) -> Frequency | None:
    """None if there is no fit to adopt: the `chosen` one failed, or all did."""
    x, p = np.sort(rain_mm), tuple(1 - 1 / period for period in periods_y)
    if x[0] == x[-1]:
        return None
    with np.errstate(all="ignore"):  # a fit that has no answer comes out as NaN
        families = dict.fromkeys(one.family for one in DISTRIBUTIONS.values())
        draws = {family: possible_rain(family, x, p) for family in families}
        intervals = {family: middle_90(values) for family, values in draws.items()}
        fits = {name: fit for name in DISTRIBUTIONS if (fit := _fit(name, x, p, intervals))}
    if chosen:
        return Frequency(tuple(periods_y), fits, fits[chosen]) if chosen in fits else None
    if not fits:
        return None
    adopted = _by_the_rule(list(fits.values()), periods_y.index(plan_period_y))
    # The rule favours stiff curves, whose own interval would be too narrow and too low.
    rivals = [fit for fit in fits.values() if fit.passes] or fits.values()
    pooled = dict.fromkeys(DISTRIBUTIONS[fit.distribution].family for fit in rivals)
    low_mm, high_mm = _holding(
        adopted.rain_mm, middle_90(np.hstack([draws[one] for one in pooled]))
    )
    adopted = fits[adopted.distribution] = replace(adopted, low_mm=low_mm, high_mm=high_mm)
    return Frequency(tuple(periods_y), fits, adopted)


def _by_the_rule(fits: list[Fit], plan: int) -> Fit:
    """The least jackknife error among those that pass; if there is none, the least SLSC."""
    passing = [fit for fit in fits if fit.passes and np.isfinite(fit.jackknife_error_mm[plan])]
    if passing:
        return min(passing, key=lambda fit: fit.jackknife_error_mm[plan])
    return min(fits, key=lambda fit: fit.slsc)


def _fit(
    name: str,
    x: np.ndarray,
    p: tuple[float, ...],
    intervals: dict[Family, tuple[np.ndarray, np.ndarray]],
) -> Fit | None:
    distribution, n = DISTRIBUTIONS[name], len(x)
    parameters = distribution.estimate(x[None])
    expected_mm = distribution.quantiles(parameters, np.append(plotting_positions(n), [0.01, 0.99]))
    observed, expected = (distribution.variate(parameters, mm) for mm in (x, expected_mm[0]))
    slsc = np.sqrt(np.mean((observed - expected[:n]) ** 2)) / (expected[-1] - expected[-2])
    if not np.isfinite(slsc):
        return None
    rain_mm = distribution.quantiles(parameters, np.array(p))[0]
    without_mm = distribution.quantiles(distribution.estimate(x[_all_but_one(n)]), np.array(p))
    low_mm, high_mm = _holding(rain_mm, intervals[distribution.family])
    return Fit(
        distribution=name,
        parameters=parameters,
        slsc=float(slsc),
        rain_mm=rain_mm,
        jackknife_mm=n * rain_mm - (n - 1) * without_mm.mean(axis=0),
        jackknife_error_mm=np.sqrt(n - 1) * without_mm.std(axis=0),
        low_mm=low_mm,
        high_mm=high_mm,
    )


def _holding(
    rain_mm: np.ndarray, interval: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """An interval is its family's, and an estimator that strays from the others may leave it."""
    return np.clip(interval[0], 0, rain_mm), np.maximum(interval[1], rain_mm)


@cache
def _all_but_one(count: int) -> np.ndarray:
    return np.array([np.delete(np.arange(count), left_out) for left_out in range(count)])
