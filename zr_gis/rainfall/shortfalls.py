"""Where a map has far less than a heavy gauge in the same cell."""

from typing import NamedTuple

import numpy as np

from ..calibrate.gauge_rain import GaugeRain
from ..messages.notices import Notices

HEAVY_MM = {1: 10.0, 6: 30.0, 24: 50.0}  # by hours
_LEAST_SHARE = 0.8


class Shortfall(NamedTuple):
    gauge: int
    rows: slice
    gauge_mm: float
    map_mm: float
    weight: float  # how many times heavy the gauge's rain is


def shortfalls(gauge_mm: np.ndarray, map_mm: np.ndarray, step_h: int) -> list[Shortfall]:
    """Of each gauge, the heaviest run of steps that the map lacks over a fifth of; heaviest first.

    >>> gauge_mm, map_mm = np.array([[[40.0, 4], [20, 50]], [[35, 1], [15, 45]]])
    >>> shortfalls(gauge_mm, map_mm, 1)
    [Shortfall(gauge=0, rows=slice(1, 2, None), gauge_mm=20.0, map_mm=15.0, weight=2.0)]
    """
    found = []
    for gauge, (own_mm, cell_mm) in enumerate(zip(gauge_mm.T, map_mm.T, strict=True)):
        paired = np.isfinite(own_mm + cell_mm)
        running = np.pad(np.where(paired, [own_mm, cell_mm], 0).cumsum(axis=1), ((0, 0), (1, 0)))
        runs = []
        for hours, heavy_mm in HEAVY_MM.items():
            if steps := min(hours // step_h, len(paired)):
                had_mm, mapped_mm = (running[:, steps:] - running[:, :-steps]).round(4)
                is_short = (had_mm >= heavy_mm) & (mapped_mm < _LEAST_SHARE * had_mm)
                if is_short[first := int((had_mm * is_short).argmax())]:
                    had, mapped = float(had_mm[first]), float(mapped_mm[first])
                    rows = slice(first, first + steps)
                    runs.append(Shortfall(gauge, rows, had, mapped, had / heavy_mm))
        found += sorted(runs, key=lambda one: -one.weight)[:1]
    return sorted(found, key=lambda one: -one.weight)


def tell_shortfalls(gauges: GaugeRain, step_h: int, notices: Notices) -> None:
    if found := shortfalls(gauges.heard_mm, gauges.estimate_mm, step_h):
        notices.warn(
            "The map falls over a fifth short of {count} gauge(s) in heavy rain, so local peaks "
            "may be too low. {name} had {gauge_mm:.1f} mm in {hours} h, and its mesh "
            "{map_mm:.1f} mm.",
            count=len(found),
            name=gauges.gauges.names[found[0].gauge],
            gauge_mm=found[0].gauge_mm,
            hours=(found[0].rows.stop - found[0].rows.start) * step_h,
            map_mm=found[0].map_mm,
        )
