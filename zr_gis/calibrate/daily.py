"""Daily gauge totals: a check on the radar's days and, lacking hourly gauges, a correction."""

import numpy as np

from ..pair.gauges import DailyTotals
from ..timeline.axis import HOUR, Timeline

_STEADYING_MM = 2.0  # added to both sums, so that a drizzly day cannot give a wild ratio
_WIDEST_FACTOR = 5.0


def sum_by_day(hourly_mm: np.ndarray, timeline: Timeline, day_ends: np.ndarray) -> np.ndarray:
    """(days, gauges) sums of the 24 hours before each end; NaN unless all have a value."""
    sums = np.full((len(day_ends), hourly_mm.shape[1]), np.nan)
    for day, end in enumerate(day_ends):
        rows = timeline.within(end - 24 * HOUR, end)
        if rows.stop - rows.start == 24 // timeline.step_h:
            sums[day] = hourly_mm[rows].sum(axis=0)
    return sums


def shared_out(
    day_ends: np.ndarray,
    daily_mm: np.ndarray,
    hourly_mm: np.ndarray,
    timeline: Timeline,
    weights: np.ndarray,
) -> np.ndarray:
    """One gauge's days, spread over the hours as the rain at hourly gauges of these weights was.

    NaN in a day that none of them has whole, or that was wet here and dry at all of them.

    >>> timeline, at_two = Timeline(np.datetime64(0, "s"), 24), np.eye(24)[:, :2]
    >>> shared_out(timeline.ends[-1:], np.array([8.0]), at_two, timeline, np.array([3.0, 1]))[:3]
    array([6., 2., 0.])
    """
    shared_mm = np.full(timeline.count, np.nan)
    for end, total_mm in zip(day_ends, daily_mm, strict=True):
        rows = timeline.within(end - 24 * HOUR, end)
        whole = np.isfinite(hourly_mm[rows]).all(axis=0) & (weights > 0)
        if rows.stop - rows.start == 24 and whole.any() and not np.isnan(total_mm):
            pattern = hourly_mm[rows][:, whole] @ weights[whole]
            if pattern.any():
                shared_mm[rows] = total_mm * pattern / pattern.sum()
            elif not total_mm:
                shared_mm[rows] = 0
    return shared_mm


def daily_factors(daily: DailyTotals, radar_mm: np.ndarray, timeline: Timeline) -> np.ndarray:
    """For each hour, its day's gauge rain over the radar's at the gauges; NaN without a pair."""
    radar = sum_by_day(radar_mm, timeline, daily.ends)
    paired = np.isfinite(radar + daily.rain_mm)
    sums = np.zeros((3, timeline.count))
    for day in np.flatnonzero(paired.any(axis=1)):
        rows = timeline.within(daily.ends[day] - 24 * HOUR, daily.ends[day])
        pairs = paired[day]
        sums[:, rows] += np.array(
            [[daily.rain_mm[day, pairs].sum()], [radar[day, pairs].sum()], [1]]
        )
    factors = (sums[0] + _STEADYING_MM) / (sums[1] + _STEADYING_MM)
    return np.where(sums[2] > 0, factors.clip(1 / _WIDEST_FACTOR, _WIDEST_FACTOR), np.nan)
