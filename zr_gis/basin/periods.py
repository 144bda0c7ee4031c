"""Totals, maxima, days and events of basin rain."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from ..calibrate.best.uncertainty import ErrorModel, interval
from ..conventions import WET_MM, WHOLE
from ..timeline.averaging import total
from ..timeline.axis import SECOND, Timeline, to_local
from ..timeline.events import Event
from .means import BasinRain

DURATIONS_H = (1, 3, 6, 12, 24, 48, 72)
DRY_SPELL_H, LEAST_EVENT_MM = 6, 5.0


@dataclass(frozen=True, eq=False)
class Totals:
    """Per basin, for one period."""

    total_mm: np.ndarray
    low_mm: np.ndarray
    high_mm: np.ndarray
    coverage: np.ndarray
    standard_mm: np.ndarray
    filled_share: np.ndarray
    volume_m3: np.ndarray  # the total over the whole basin's area


@dataclass(frozen=True, eq=False)
class Maximum:
    """Per basin: the wettest run of hours, the row of its last hour, and whether it has no gap."""

    rain_mm: np.ndarray
    last_step: np.ndarray
    complete: np.ndarray


def period_totals(
    rain: BasinRain, rows: slice, errors: ErrorModel | None, hours: float | None = None
) -> Totals:
    """`hours` is the period's true length, where it runs beyond the result's."""
    count = rows.stop - rows.start
    length = max(hours or count, 1)
    total_mm = total(rain.rain_mm[rows])
    low = high = np.full(total_mm.shape, np.nan)
    if errors and rain.spread_mm is not None:
        spread_mm = rain.spread_mm[rows]
        low, high = interval(total_mm, errors.of_sum(total(spread_mm), total(spread_mm**2), count))
    filled = rain.coverage[:0] if rain.filled_share is None else rain.filled_share[rows]
    return Totals(
        total_mm,
        low,
        high,
        rain.coverage[rows].sum(axis=0, dtype=float) / length,
        total(rain.standard_mm[rows]),
        filled.sum(axis=0, dtype=float) / length,
        total_mm * rain.area_km2 * 1000,
    )


def window_sums(rain_mm: np.ndarray, steps: int) -> np.ndarray:
    """(windows, basins), of what is there."""
    running = np.zeros((len(rain_mm) + 1, rain_mm.shape[1]))
    np.cumsum(np.nan_to_num(rain_mm), axis=0, dtype=float, out=running[1:])
    return running[steps:] - running[:-steps]


def maximum(
    rain_mm: np.ndarray, coverage: np.ndarray, steps: int, allowed: np.ndarray | bool = True
) -> Maximum | None:
    """Of the `allowed` windows, the earliest wins a tie. None if there is no window.

    >>> found = maximum(np.array([[1.0], [4.0], [0.0], [2.0], [3.0]]), np.ones((5, 1)), 2)
    >>> found.rain_mm, found.last_step
    (array([5.]), array([1]))
    """
    if len(rain_mm) < steps or not np.any(allowed):
        return None
    sums = np.where(allowed, window_sums(rain_mm, steps), -1)
    first = (sums >= sums.max(axis=0) - 1e-4).argmax(axis=0)
    basins = np.arange(rain_mm.shape[1])
    window = first + np.arange(steps)[:, None]
    return Maximum(
        np.where(sums[first, basins] < 0, np.nan, total(rain_mm[window, basins])),
        window[-1],
        (coverage[window, basins] >= WHOLE).all(axis=0),
    )


def maxima(
    rain_mm: np.ndarray,
    coverage: np.ndarray,
    durations: Iterable[int],
    step: int,
    hour_of_day: np.ndarray | None = None,
) -> dict[int, Maximum]:
    """For those durations that are whole steps, and no longer than the period."""
    found = {
        one: maximum(rain_mm, coverage, one // step, splits_no_day(hour_of_day, one // step))
        for one in durations
        if one % step == 0
    }
    return {duration: peak for duration, peak in found.items() if peak}


def splits_no_day(hour_of_day: np.ndarray | None, steps: int) -> np.ndarray | bool:
    """(windows, 1): those that take a day whole or not at all, if only its total is known."""
    if hour_of_day is None:
        return True
    last = hour_of_day[steps - 1 :]
    return ((hour_of_day[: len(last)] <= 0) & ((last < 0) | (last == 23)))[:, None]


def day_end_of(timeline: Timeline, tz: str, day_end: int) -> timedelta:
    """When days end, from midnight: at `day_end`, or at the nearest end of a longer step.

    >>> six_hours = Timeline(np.datetime64("2023-08-14T00:00:00"), 8, 6)
    >>> str(day_end_of(six_hours, "Asia/Tokyo", 9)), str(day_end_of(six_hours, "UTC", 8))
    ('9:00:00', '6:00:00')
    """
    wanted, step = timedelta(hours=day_end % 24), timedelta(hours=timeline.step_h)
    if timeline.step_h == 1:
        return wanted
    first = to_local(timeline.start + timeline.step, tz)
    early = (wanted - timedelta(hours=first.hour, minutes=first.minute) + step / 2) % step
    return wanted - early + step / 2


def days_of(timeline: Timeline, tz: str, day_end: int) -> dict[date, slice]:
    """The rows of each day, which is named for the date on which it begins."""
    back = day_end_of(timeline, tz, day_end)
    if timeline.step_h == 24:  # it is named for its first hours, whenever it ends
        back = timedelta(hours=22)
    elif timeline.step_h > 1:  # summer time moves the ends of steps by an hour
        back += timedelta(hours=1)
    labels = [(to_local(end - SECOND, tz) - back).date() for end in timeline.ends]
    days, first = {}, 0
    for day, group in groupby(labels):
        days[day] = slice(first, first := first + len(list(group)))
    return days


def find_events(
    rain_mm: np.ndarray, timeline: Timeline, hour_of_day: np.ndarray | None = None
) -> tuple[Event, ...]:
    """Spells of rain parted by 6 hours without any, that bring some basin 5 mm."""
    least_mm = WET_MM if hour_of_day is None else np.where(hour_of_day < 0, WET_MM, WET_MM / 24)
    wet = np.flatnonzero(np.fmax.reduce(rain_mm, axis=1, initial=0) >= least_mm)
    spells = (
        np.split(wet, np.flatnonzero(np.diff(wet) > -(-DRY_SPELL_H // timeline.step_h)) + 1)
        if len(wet)
        else []
    )
    spells = [
        spell
        for spell in spells
        if np.nansum(rain_mm[spell[0] : spell[-1] + 1], axis=0).max() >= LEAST_EVENT_MM
    ]
    ends = timeline.ends
    return tuple(
        Event(f"E{number}", ends[spell[0]] - timeline.step, ends[spell[-1]])
        for number, spell in enumerate(spells, 1)
    )
