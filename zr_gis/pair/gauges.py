"""Gauges as the readers hand them on. Positions are WGS 84; missing is NaN."""

from dataclasses import dataclass

import numpy as np

from ..timeline.hours import Hours


@dataclass(frozen=True, eq=False)
class DailyTotals:
    """24-hour totals, which can check and adjust totals but never stand for hours."""

    ends: np.ndarray  # (days,) UTC, ascending
    rain_mm: np.ndarray  # (days, gauges), the columns of the Gauges that holds them


@dataclass(frozen=True, eq=False)
class Gauges:
    """Gauges in file order. One whose position was not found has NaN for it."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    lon: np.ndarray
    lat: np.ndarray
    hours: Hours  # no hours at all where every file is daily
    rain_mm: np.ndarray  # (hours, gauges)
    daily: DailyTotals | None = None
    height_m: np.ndarray | None = None  # above the sea, where their files say; it is not stored

    def __len__(self) -> int:
        return len(self.ids)


NO_GAUGES = Gauges(
    (), (), np.empty(0), np.empty(0), Hours(np.datetime64(0, "s"), 0), np.empty((0, 0))
)
