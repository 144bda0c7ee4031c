"""The radar's basin maxima beside those that gauges alone give for the same hours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..basin.annual import rows_by_year
from ..basin.means import BasinRain
from ..basin.periods import window_sums
from ..conventions import WET_MM, WHOLE
from ..timeline.axis import Timeline

DURATIONS_H = (1, 6, 24)


class Overlap(NamedTuple):
    """Of one basin: the mean over the years of each year's maximum."""

    basin: int
    duration_h: int
    years: int
    hours: int  # that both have
    radar_mm: float
    gauges_mm: float


def overlaps(rain: BasinRain, timeline: Timeline, tz: str) -> Iterator[Overlap]:
    if rain.gauges_mm is None or rain.filled_share is None:
        return
    both = np.isfinite(rain.rain_mm + rain.gauges_mm) & (rain.filled_share <= 1 - WHOLE)
    for basin in range(len(rain.basins)):
        pair = (
            np.column_stack([rain.rain_mm[:, basin], rain.gauges_mm[:, basin]]) * both[:, [basin]]
        )
        for duration_h in DURATIONS_H:
            years = (rows for _, rows, _ in rows_by_year(timeline, tz))
            long_enough = (rows for rows in years if both[rows, basin].sum() >= duration_h)
            maxima = [window_sums(pair[rows], duration_h).max(axis=0) for rows in long_enough]
            if wet := [one for one in maxima if one.max() >= WET_MM]:
                count = int(both[:, basin].sum())
                yield Overlap(basin, duration_h, len(wet), count, *np.mean(wet, axis=0).tolist())
