"""Rain from gauges alone: a yardstick, and what fills the radar's gaps."""

import numpy as np

_CANDIDATES = 16


class InverseDistance:
    """The few nearest gauges that reported, weighted by the inverse square of their distance."""

    def __init__(
        self, gauge_xy: np.ndarray, xy: np.ndarray, reach_m: float = np.inf, count: int = 4
    ) -> None:
        from scipy.spatial import KDTree

        self._count = count
        ranks = np.arange(1, min(_CANDIDATES, len(gauge_xy)) + 1)
        distance_m, self._index = KDTree(gauge_xy).query(xy, ranks)
        self._weights = (distance_m <= reach_m) / np.maximum(distance_m, 1) ** 2

    def __call__(self, rain_mm: np.ndarray) -> np.ndarray:
        """(..., gauges) to (..., points); NaN where no gauge in reach reported."""
        values = rain_mm[..., self._index]
        present = np.isfinite(values)
        weights = self._weights * (present & (present.cumsum(axis=-1) <= self._count))
        with np.errstate(invalid="ignore"):
            return (weights * np.nan_to_num(values)).sum(axis=-1) / weights.sum(axis=-1)
