"""Cutting a record into storms and the light rain between them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...conventions import WET_MM

_QUIET_H, _LONGEST_H = 6, 48
_SHOWER_MM = 5.0  # at one gauge; it makes a step rainy, however dry the others are
_STORM_MEAN_MM, _STORM_PEAK_MM = 10.0, 50.0


class Spell(NamedTuple):
    rows: slice
    is_storm: bool


def spells_of(gauge_mm: np.ndarray, step_h: int) -> list[Spell]:
    """They cover the record. A storm's bounds depend on nothing beyond the quiet hours about it.

    >>> rain_mm = np.array([0, 9, 0, 8, 0, 0, 0, 0, 0, 0, 1, 0.0])[:, None]
    >>> [(one.rows.start, one.rows.stop, one.is_storm) for one in spells_of(rain_mm, 1)]
    [(0, 1, False), (1, 4, True), (4, 12, False)]
    """
    reported = np.isfinite(gauge_mm)
    mean_mm = gauge_mm.sum(axis=1, where=reported) / np.maximum(reported.sum(axis=1), 1)
    rainy = np.flatnonzero((mean_mm >= WET_MM * step_h) | (gauge_mm >= _SHOWER_MM).any(axis=1))
    partings = np.flatnonzero((np.diff(rainy) - 1) * step_h >= _QUIET_H) + 1
    spells, done = [], 0
    for steps in np.split(rainy, partings) if len(rainy) else ():
        first, stop = int(steps[0]), int(steps[-1]) + 1
        peak_mm = np.nansum(gauge_mm[first:stop], axis=0).max()
        if mean_mm[first:stop].sum() < _STORM_MEAN_MM and peak_mm < _STORM_PEAK_MM:
            continue
        if done < first:
            spells.append(Spell(slice(done, first), False))
        spells += [Spell(rows, True) for rows in _parts(mean_mm, first, stop, _LONGEST_H // step_h)]
        done = stop
    if done < len(gauge_mm):
        spells.append(Spell(slice(done, len(gauge_mm)), False))
    return spells


def _parts(mean_mm: np.ndarray, first: int, stop: int, longest: int) -> Iterator[slice]:
    """Days of rain are seldom one weather, so they are cut at a lull near their middle."""
    if stop - first <= longest:
        yield slice(first, stop)
        return
    margin = (stop - first) // 3
    lull = first + margin + int(mean_mm[first + margin : stop - margin].argmin())
    yield from _parts(mean_mm, first, lull, longest)
    yield from _parts(mean_mm, lull, stop, longest)
