"""Weighting by inverse distance: a method, a yardstick, and what fills the radar's gaps."""

from functools import cached_property

import numpy as np
from scipy import sparse

_CANDIDATES = 16


class InverseDistance:
    """The few nearest gauges that reported, weighted by the inverse square of their distance."""

    def __init__(
        self, gauge_xy: np.ndarray, xy: np.ndarray, reach_m: float = np.inf, count: int = 4
    ) -> None:
        self._gauge_xy, self._xy, self._reach_m, self._count = gauge_xy, xy, reach_m, count

    def __call__(self, rain_mm: np.ndarray) -> np.ndarray:
        """(..., gauges) to (..., points); NaN where no gauge in reach reported."""
        index, weights = self._candidates
        values = rain_mm[..., index]
        present = np.isfinite(values)
        weights = weights * (present & (present.cumsum(axis=-1) <= self._count))
        with np.errstate(invalid="ignore"):
            return (weights * np.nan_to_num(values)).sum(axis=-1) / weights.sum(axis=-1)

    def of_all(self, rain_mm: np.ndarray) -> np.ndarray:
        """The same, and much faster, for (steps, gauges) that all reported."""
        index, weights = self._nearest(self._count)
        with np.errstate(invalid="ignore"):
            weights /= weights.sum(axis=1, keepdims=True)
        starts = index.shape[1] * np.arange(len(index) + 1)
        shape = len(index), len(self._gauge_xy)
        return (sparse.csr_array((weights.ravel(), index.ravel(), starts), shape) @ rain_mm.T).T

    @cached_property
    def _candidates(self) -> tuple[np.ndarray, np.ndarray]:
        return self._nearest(_CANDIDATES)

    def _nearest(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        from scipy.spatial import KDTree

        ranks = np.arange(1, min(count, len(self._gauge_xy)) + 1)
        distance_m, index = KDTree(self._gauge_xy).query(self._xy, ranks)
        return index, (distance_m <= self._reach_m) / np.maximum(distance_m, 1) ** 2
