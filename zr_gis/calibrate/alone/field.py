"""Ordinary kriging in space and time. It passes through every gauge."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...machine.columns import patterns
from ..kriging import Reduced, Tile, tiles_of
from .pattern import Apart, Pattern, over_hours

_MEAN_VARIANCE = 1e3  # so large that each hour's mean is free
_MOST_IN_ONE, _VALUES_AT_ONCE = 200, 60_000


@dataclass(frozen=True, eq=False)
class Field:
    """A window is (lags, gauges): an hour in its middle, and as many on either side as wanted."""

    xy: np.ndarray
    pattern: Pattern

    def at(self, windows_mm: np.ndarray, xy: np.ndarray) -> np.ndarray:
        """(windows, places). A place belongs to the tile of its nearest gauge."""
        from scipy.spatial import KDTree

        mean_mm, middle = _means(windows_mm), windows_mm.shape[1] // 2
        estimate_mm = np.repeat(mean_mm[:, middle].astype(np.float32), len(xy), axis=1)
        is_whole = len(self.xy) <= _MOST_IN_ONE
        nearest = np.zeros(len(xy), int) if is_whole else KDTree(self.xy).query(xy)[1]
        for tile, solved, _ in self._solved(windows_mm - mean_mm):
            served = np.flatnonzero(np.isin(nearest, tile.gauges[: tile.own]))
            level_mm = _MEAN_VARIANCE * solved[:, middle].sum(axis=1, keepdims=True)
            by_lag = solved.swapaxes(0, 1).astype(np.float32, order="C")
            gauge_xy = self.xy[tile.gauges].astype(np.float32)
            for some in np.array_split(served, len(served) * len(gauge_xy) // _VALUES_AT_ONCE + 1):
                apart = Apart.of(gauge_xy, xy[some].astype(np.float32))
                estimate_mm[:, some] += level_mm + sum(
                    weights @ self.pattern.covariance(apart, middle - lag)
                    for lag, weights in enumerate(by_lag)
                )
        return estimate_mm

    def by_the_others(self, rain_mm: np.ndarray) -> np.ndarray:
        """Each of (hours, gauges), from the other gauges in its hour."""
        estimate_mm = rain_mm.copy()
        for tile, solved, diagonal in self._solved((rain_mm - _means(rain_mm))[:, None]):
            estimate_mm[:, tile.gauges[: tile.own]] -= (solved / diagonal)[:, 0, : tile.own]
        return estimate_mm

    def _solved(self, windows: np.ndarray) -> Iterator[tuple[Tile, np.ndarray, np.ndarray]]:
        """For each tile, (windows, lags, its gauges): the solution, and the inverse's diagonal."""
        count, lags, _ = windows.shape
        for tile in tiles_of(self.xy, _MOST_IN_ONE):
            apart = Apart.of(self.xy[tile.gauges], self.xy[tile.gauges])
            now, *later = (self.pattern.covariance(apart, lag) for lag in range(lags))
            inverse = np.linalg.inv(over_hours([now + _MEAN_VARIANCE, *later]))
            values = windows[..., tile.gauges].reshape(count, -1)
            solved, diagonal = np.empty((2, *values.shape))
            for known, rows in patterns(values):
                system = Reduced(inverse[None], known[None], ~known[None])
                solved[rows], diagonal[rows] = (
                    system.solve(values[rows].T[None])[0].T,
                    system.diagonal,
                )
            yield tile, solved.reshape(count, lags, -1), diagonal.reshape(count, lags, -1)


def _means(rain_mm: np.ndarray) -> np.ndarray:
    """They are taken out first, so that even rain is exact."""
    reported = np.isfinite(rain_mm).sum(axis=-1, keepdims=True)
    return np.nansum(rain_mm, axis=-1, keepdims=True) / np.maximum(reported, 1)
