"""90% intervals for an hour, and for sums over hours and over a basin."""

from dataclasses import dataclass

import numpy as np

from .kriging import Correlation, distances_km

_Z_90 = 1.645
_PRIOR_SCALE, _PRIOR_PAIRS = 0.8, 8
_PRIOR_PERSISTENCE, _LEAST_PERSISTENCE = 0.15, 0.05
_MOST_CELLS, _MOST_GAUGES = 150, 40


@dataclass(frozen=True)
class ErrorModel:
    """How the hourly errors, whose size is the field `spread`, hang together."""

    range_km: float
    nugget: float
    persistence: float  # correlation of any two hours' errors at one place
    tail: float  # root mean square error over the spread: rare large misses show in sums

    def of_sum(
        self, sum_mm: np.ndarray, sum_of_squares: np.ndarray, hours: np.ndarray | int
    ) -> np.ndarray:
        """The spread of a total, from the sum of the hours' spreads and of their squares."""
        variance = (1 - self.persistence) * sum_of_squares + self.persistence * sum_mm**2
        return np.sqrt(variance) * np.where(np.asarray(hours) > 1, self.tail, 1)

    def areal_reduction(self, xy: np.ndarray, shares: np.ndarray, gauge_xy: np.ndarray) -> float:
        """The spread of the mean over some cells, as a part of the mean of their spreads."""
        correlation = Correlation(self.range_km, self.nugget)
        shares = shares / shares.sum()
        # Half the nugget is taken as the gauges' own, and half as each cell's.
        variance = self.nugget / 2 * (shares**2).sum()
        if len(xy) > _MOST_CELLS:
            xy = xy[np.random.default_rng(0).choice(len(xy), _MOST_CELLS, p=shares)]
            shares = np.full(_MOST_CELLS, 1 / _MOST_CELLS)
        distance_km = distances_km(gauge_xy, xy)
        nearest = np.argsort(distance_km.min(axis=1), kind="stable")[:_MOST_GAUGES]
        towards = correlation(distance_km[nearest])
        between = correlation(distances_km(gauge_xy[nearest], gauge_xy[nearest]))
        np.fill_diagonal(between, 1)
        left = correlation(distances_km(xy, xy)) - towards.T @ np.linalg.solve(between, towards)
        variance += shares @ left @ shares
        return float(np.sqrt(variance) / (shares @ np.sqrt(left.diagonal() + self.nugget)))


def interval(rain_mm: np.ndarray, spread_mm: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """90% bounds, even about the square root of the rain, so never negative and wider above.

    >>> np.round(interval(np.array(100.0), np.array(10.0)), 1)
    array([ 84.2, 117.1])
    """
    half = _Z_90 * spread_mm / (2 * np.sqrt(np.maximum(np.maximum(rain_mm, spread_mm), 1e-12)))
    root = np.sqrt(rain_mm)
    return np.maximum(root - half, 0) ** 2, (root + half) ** 2


def measure_errors(
    estimate_mm: np.ndarray,
    scale: np.ndarray,
    gauge_mm: np.ndarray,
    wet: np.ndarray,
    correlation: Correlation,
) -> tuple[float, ErrorModel]:
    """The factor from `scale` to spread, and the model, from each gauge's estimate by the rest."""
    wet = wet & np.isfinite(estimate_mm + gauge_mm)
    estimate, unit, truth = estimate_mm[wet], scale[wet], gauge_mm[wet]
    # The spread at which each pair would just lie within its interval: `interval`, inverted.
    half = np.abs(np.sqrt(truth) - np.sqrt(estimate)) * 2 / _Z_90
    needed = np.maximum(half * np.sqrt(estimate), half**2) / np.maximum(unit, 1e-9)
    # Rain that nothing foretold has no scale, and no factor would cover it.
    share = min(0.9 * len(unit) / max((unit > 0).sum(), 1), 0.96)
    needed = needed[unit > 0]
    measured = float(np.quantile(needed, share)) if len(needed) else 0.0
    factor = (measured * len(needed) + _PRIOR_SCALE * _PRIOR_PAIRS) / (len(needed) + _PRIOR_PAIRS)

    miss, spread = np.where(wet, gauge_mm - estimate_mm, 0), np.where(wet, factor * scale, 0)
    squares = (spread**2).sum()
    tail = float(np.clip(np.sqrt((miss**2).sum() / squares), 1, 2)) if squares else 1.0
    crossed = ((spread.sum(axis=0) ** 2).sum() - squares) * tail**2
    seen = ((miss.sum(axis=0) ** 2).sum() - (miss**2).sum()) / crossed if crossed > 1e-9 else 0.0
    telling = int((wet.sum(axis=0) > 3).sum())
    persistence = (seen * telling + _PRIOR_PERSISTENCE * 5) / (telling + 5)
    persistence = float(np.clip(persistence, _LEAST_PERSISTENCE, 1))
    return factor, ErrorModel(correlation.range_km, correlation.nugget, persistence, tail)
