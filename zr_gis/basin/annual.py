"""Each year's maxima, and the ranked storms of a record."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from ..timeline.axis import Timeline, to_local, to_utc
from .means import BasinRain
from .periods import find_events, maxima, maximum, splits_no_day, window_sums

DURATIONS_H = (1, 2, 3, 6, 12, 24, 48, 72)
RANKED_STORMS = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class YearsMaximum:
    """Each is per basin."""

    rain_mm: np.ndarray
    ends: np.ndarray
    coverage: np.ndarray  # the share of the whole calendar year in which it could be looked for
    is_of_fixed_days: np.ndarray
    outside_mm: np.ndarray  # of its rain, what fell across New Year


@dataclass(frozen=True, eq=False)
class Year:
    year: int
    rows: slice
    coverage: np.ndarray  # per basin: the share of the whole calendar year with data
    maxima: dict[int, YearsMaximum]

    def peak(self, basin: int, duration_h: int) -> YearsMaximum | None:
        """If that basin has one."""
        found = self.maxima.get(duration_h)
        return None if found is None or np.isnan(found.rain_mm[basin]) else found


def rows_by_year(timeline: Timeline, tz: str) -> Iterator[tuple[int, slice, int]]:
    """Each year, the steps whose middles it holds, and how many a whole year has."""
    middle = timeline.start + timeline.step // 2
    first, last = (
        to_local(middle + row * timeline.step, tz).year for row in (0, timeline.count - 1)
    )
    edges = np.array([to_utc(datetime(year, 1, 1), tz) for year in range(first, last + 2)])
    starts = -((middle - edges).astype(int) // (3600 * timeline.step_h))
    for year, (start, stop) in enumerate(pairwise(starts.tolist()), first):
        yield year, slice(max(start, 0), min(stop, timeline.count)), stop - start


def years_of(
    rain: BasinRain, timeline: Timeline, tz: str, durations_h: Iterable[int] = DURATIONS_H
) -> list[Year]:
    years, durations_h = [], [one for one in durations_h if one % timeline.step_h == 0]
    for year, rows, length in rows_by_year(timeline, tz):
        found = {one: _maximum_in(rows, length, one, rain, timeline) for one in durations_h}
        coverage = rain.coverage[rows].sum(axis=0, dtype=float) / length
        years.append(Year(year, rows, coverage, {h: one for h, one in found.items() if one}))
    return years


def _maximum_in(
    year: slice, length: int, duration_h: int, rain: BasinRain, timeline: Timeline
) -> YearsMaximum | None:
    """A window across New Year belongs to the year that has more of its rain."""
    steps = duration_h // timeline.step_h
    near = slice(max(year.start - steps + 1, 0), min(year.stop + steps - 1, timeline.count))
    if near.stop - near.start < steps:
        return None
    rows, rain_mm, days = np.arange(near.start, near.stop), rain.rain_mm[near], rain.days_in(near)
    is_inside = ((rows >= year.start) & (rows < year.stop))[:, None]
    inside_mm, outside_mm = (window_sums(rain_mm * of, steps) for of in (is_inside, ~is_inside))
    begins_inside = is_inside[: len(inside_mm)]  # the old year wins a tie
    is_ours = np.where(begins_inside, inside_mm >= outside_mm, inside_mm > outside_mm)
    found = maximum(rain_mm, rain.coverage[near], steps, is_ours & splits_no_day(days, steps))
    if not found:
        return None
    firsts, coverage = found.last_step - steps + 1, rain.coverage[year]
    is_fixed = np.full(len(firsts), timeline.step_h == 24)
    if days is not None:
        is_fixed = (days[firsts] >= 0) | (days[found.last_step] >= 0)
        if duration_h % 24:
            coverage = coverage[days[is_inside[:, 0]] < 0]
    return YearsMaximum(
        rain_mm=found.rain_mm,
        ends=timeline.start + (near.start + found.last_step + 1) * timeline.step,
        coverage=coverage.sum(axis=0, dtype=float) / length,
        is_of_fixed_days=is_fixed,
        outside_mm=outside_mm[firsts, np.arange(len(firsts))],
    )


@dataclass(frozen=True, eq=False)
class Storm:
    start: np.datetime64
    end: np.datetime64
    total_mm: float
    coverage: float
    maxima_mm: dict[int, float]  # a storm shorter than a duration has its total


def ranked_storms(
    rain: BasinRain, timeline: Timeline, basin: int, most: int | None = RANKED_STORMS
) -> Iterator[Storm]:
    """One basin's wettest spells, the wettest first."""
    rain_mm, coverage = rain.rain_mm[:, [basin]], rain.coverage[:, [basin]]
    spells = [
        (event, timeline.within(event.start, event.end))
        for event in find_events(rain_mm, timeline, rain.hour_of_day)
    ]
    spells.sort(key=lambda spell: -np.nansum(rain_mm[spell[1]], dtype=float))
    for event, rows in spells[:most]:
        total_mm = float(np.nansum(rain_mm[rows], dtype=float))
        days = rain.days_in(rows)
        found = maxima(rain_mm[rows], coverage[rows], DURATIONS_H, timeline.step_h, days)
        length_h = (rows.stop - rows.start) * timeline.step_h
        most_mm = {h: total_mm if h > length_h else np.nan for h in durations_for(timeline)}
        most_mm |= {h: float(one.rain_mm[0]) for h, one in found.items()}
        # A gap that adjoins the storm may hide more of it.
        about = slice(max(rows.start - 1, 0), rows.stop + 1)
        yield Storm(
            event.start, event.end, total_mm, float(coverage[about].mean(dtype=float)), most_mm
        )


def durations_for(timeline: Timeline) -> list[int]:
    return [duration for duration in DURATIONS_H if duration % timeline.step_h == 0]
