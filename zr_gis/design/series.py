"""A place's annual maxima for one duration: which years count, and whether they drift."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..basin.annual import DURATIONS_H, Year, years_of
from ..basin.means import BasinRain
from ..conventions import WHOLE
from ..timeline.axis import Timeline

TREND_LEVEL = 0.05
SLIDING, FIXED_DAYS, MIXED = "sliding", "fixed_days", "mixed"


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """Its arrays are by rising year."""

    basin: str
    duration_h: float
    years: np.ndarray
    rain_mm: np.ndarray  # NaN for a year that has none
    has_gaps: np.ndarray
    coverage: np.ndarray  # NaN where it is not known
    is_fixed: np.ndarray  # of days with fixed ends, which hold less than the wettest such hours
    is_excluded: np.ndarray | None = None

    @property
    def is_used(self) -> np.ndarray:
        has_rain = self.rain_mm > 0
        return has_rain if self.is_excluded is None else has_rain & ~self.is_excluded

    @property
    def used_mm(self) -> np.ndarray:
        return self.rain_mm[self.is_used]

    @property
    def window(self) -> str:
        """Of the years that are used."""
        is_fixed = self.is_fixed[self.is_used]
        return FIXED_DAYS if is_fixed.all() else MIXED if is_fixed.any() else SLIDING

    @property
    def lacking_years(self) -> np.ndarray:
        """Between its first and its last. A year's maximum of 0 mm stands for none."""
        return np.setdiff1d(
            np.arange(self.years[0], self.years[-1] + 1), self.years[self.rain_mm > 0]
        )

    def excluding(
        self, years: Collection[int], gaps: bool, sparse: bool, fixed: bool = False
    ) -> "Series":
        excluded = np.isin(self.years, list(years))
        if gaps:
            excluded |= self.has_gaps
        if fixed:
            excluded |= self.is_fixed
        if sparse:
            excluded |= self._is_sparse()
        return replace(self, is_excluded=excluded)

    def _is_sparse(self) -> np.ndarray:
        """Years with under half the usual data, unless they caught a large storm all the same."""
        known = np.isfinite(self.coverage) & (self.rain_mm > 0)
        if not known.any():
            return known
        is_short = self.coverage < np.median(self.coverage[known]) / 2
        return is_short & (self.rain_mm < np.median(self.rain_mm[known]))


def series_of(rain: BasinRain, timeline: Timeline, tz: str, plan_duration_h: float) -> list[Series]:
    """Each basin's, for the usual durations and the plan's own."""
    durations = sorted({*DURATIONS_H, *[int(plan_duration_h)] * (plan_duration_h % 1 == 0)})
    years = years_of(rain, timeline, tz, durations)
    by_duration = {
        duration: [year for year in years if _could_have(year, duration, rain)]
        for duration in durations
        if any(duration in year.maxima for year in years)
    }
    return [
        _series(name, basin, duration, own)
        for basin, name in enumerate(rain.basins.names)
        for duration, own in by_duration.items()
    ]


def _could_have(year: Year, duration_h: int, rain: BasinRain) -> bool:
    """A year that is known only by days is no part of the record of shorter durations."""
    return duration_h in year.maxima or not rain.is_by_days(year.rows)


def _series(name: str, basin: int, duration_h: int, years: list[Year]) -> Series:
    peaks = [year.peak(basin, duration_h) for year in years]
    coverage = np.array(
        [(peak or year).coverage[basin] for peak, year in zip(peaks, years, strict=True)]
    )
    return Series(
        basin=name,
        duration_h=duration_h,
        years=np.array([year.year for year in years]),
        rain_mm=np.array([peak.rain_mm[basin] if peak else np.nan for peak in peaks], float),
        has_gaps=coverage < WHOLE,
        coverage=coverage,
        is_fixed=np.array([bool(peak and peak.is_of_fixed_days[basin]) for peak in peaks]),
    )


@dataclass(frozen=True)
class Trend:
    z: float  # positive for a rise
    p: float

    @property
    def is_significant(self) -> bool:
        return self.p < TREND_LEVEL


def mann_kendall(rain_mm: np.ndarray) -> Trend:
    """Two-sided, with the corrections for ties and continuity.

    >>> round(mann_kendall(np.array([1.0, 2, 2, 4, 5])).z, 3)  # S = 9, variance 47/3
    2.021
    """
    n, ties = len(rain_mm), np.unique(rain_mm, return_counts=True)[1]
    s = np.triu(np.sign(rain_mm - rain_mm[:, None])).sum()
    variance = (n * (n - 1) * (2 * n + 5) - (ties * (ties - 1) * (2 * ties + 5)).sum()) / 18
    z = float((s - np.sign(s)) / math.sqrt(variance)) if s else 0.0
    return Trend(z, math.erfc(abs(z) / math.sqrt(2)))
