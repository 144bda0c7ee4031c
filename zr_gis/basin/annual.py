"""Each year's maxima, and the ranked storms of a record."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ..timeline.hours import Hours, to_local, to_utc
from .means import BasinRain
from .periods import Maximum, find_events, maxima

DURATIONS_H = (1, 2, 3, 6, 12, 24, 48, 72)
RANKED_STORMS = 20


@dataclass(frozen=True, eq=False)
class Year:
    year: int
    rows: slice
    coverage: np.ndarray  # per basin: the share of the whole calendar year with data
    maxima: dict[int, Maximum]  # their last hours count from `rows.start`

    def peak(self, hours: Hours, basin: int, duration_h: int) -> tuple[float, np.datetime64] | None:
        """A maximum and its end, if the year has one."""
        found = self.maxima.get(duration_h)
        if found is None or np.isnan(found.rain_mm[basin]):
            return None
        last = self.rows.start + found.last_hour[basin]
        return float(found.rain_mm[basin]), hours.start + (last + 1) * hours.step


def years_of(rain: BasinRain, hours: Hours, tz: str) -> list[Year]:
    """A step belongs to the year that holds its middle, and a window lies within one year."""
    middles = hours.ends - hours.step // 2
    first, last = (to_local(middle, tz).year for middle in middles[[0, -1]])
    edges = np.array([to_utc(datetime(year, 1, 1), tz) for year in range(first, last + 2)])
    starts, years = np.searchsorted(middles, edges).tolist(), []
    for number, length in enumerate(np.round(np.diff(edges) / hours.step)):
        rows = slice(*starts[number : number + 2])
        found = maxima(rain.rain_mm[rows], rain.coverage[rows], DURATIONS_H, hours.step_h)
        years.append(
            Year(first + number, rows, rain.coverage[rows].sum(axis=0, dtype=float) / length, found)
        )
    return years


@dataclass(frozen=True, eq=False)
class Storm:
    start: np.datetime64
    end: np.datetime64
    total_mm: float
    coverage: float
    maxima_mm: dict[int, float]  # a storm shorter than a duration has its total


def ranked_storms(rain: BasinRain, hours: Hours, basin: int) -> Iterator[Storm]:
    """One basin's wettest spells, the wettest first."""
    rain_mm, coverage = rain.rain_mm[:, [basin]], rain.coverage[:, [basin]]
    spells = [
        (event, hours.within(event.start, event.end)) for event in find_events(rain_mm, hours)
    ]
    spells.sort(key=lambda spell: -np.nansum(rain_mm[spell[1]], dtype=float))
    for event, rows in spells[:RANKED_STORMS]:
        total_mm = float(np.nansum(rain_mm[rows], dtype=float))
        found = maxima(rain_mm[rows], coverage[rows], DURATIONS_H, hours.step_h)
        most_mm = {
            h: float(found[h].rain_mm[0]) if h in found else total_mm for h in durations_for(hours)
        }
        # A gap that adjoins the storm may hide more of it.
        about = slice(max(rows.start - 1, 0), rows.stop + 1)
        yield Storm(
            event.start, event.end, total_mm, float(coverage[about].mean(dtype=float)), most_mm
        )


def durations_for(hours: Hours) -> list[int]:
    return [duration for duration in DURATIONS_H if duration % hours.step_h == 0]
