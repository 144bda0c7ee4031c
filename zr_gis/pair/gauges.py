"""Gauges as the readers hand them on. Positions are WGS 84; missing is NaN."""

from dataclasses import dataclass, replace

import numpy as np

from ..timeline.axis import DAY, Timeline


@dataclass(frozen=True, eq=False)
class DailyTotals:
    """24-hour totals, which can check and adjust totals but never stand for hours."""

    ends: np.ndarray  # (days,) UTC, ascending
    rain_mm: np.ndarray  # (days, gauges), the columns of the Gauges that holds them

    def within(self, timeline: Timeline) -> "DailyTotals":
        inside = (self.ends - DAY >= timeline.start) & (self.ends <= timeline.end)
        return DailyTotals(self.ends[inside], self.rain_mm[inside])


@dataclass(frozen=True, eq=False)
class Gauges:
    """Gauges in file order. One whose position was not found has NaN for it."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    lon: np.ndarray
    lat: np.ndarray
    timeline: Timeline  # no hours at all where every file is daily
    rain_mm: np.ndarray  # (hours, gauges)
    daily: DailyTotals | None = None
    height_m: np.ndarray | None = None  # above the sea, where their files say

    def __len__(self) -> int:
        return len(self.ids)

    def over(self, timeline: Timeline) -> "Gauges":
        """With the daily totals that lie wholly within those steps."""
        rain_mm = timeline.take(self.rain_mm, self.timeline)
        return replace(
            self,
            timeline=timeline,
            rain_mm=rain_mm,
            daily=self.daily and self.daily.within(timeline),
        )

    def first(self, count: int) -> "Gauges":
        return Gauges(
            ids=self.ids[:count],
            names=self.names[:count],
            lon=self.lon[:count],
            lat=self.lat[:count],
            timeline=self.timeline,
            rain_mm=self.rain_mm[:, :count],
            daily=self.daily and DailyTotals(self.daily.ends, self.daily.rain_mm[:, :count]),
            height_m=None if self.height_m is None else self.height_m[:count],
        )


NO_GAUGES = Gauges(
    (), (), np.empty(0), np.empty(0), Timeline(np.datetime64(0, "s"), 0), np.empty((0, 0))
)
