"""90% intervals for an hour, and for sums over hours and over a basin."""

from dataclasses import dataclass

import numpy as np

from ..kriging import distances_km

_Z_90 = 1.645
_HELD = 0.91  # at the gauges' own points, where errors are a little less than in their cells
_PRIOR_SCALE, _PRIOR_PAIRS = 0.8, 8
_PRIOR_PERSISTENCE, _LEAST_PERSISTENCE = 0.15, 0.05
_MOST_CELLS, _MOST_GAUGES = 150, 40
_FACTORS = np.geomspace(1e-3, 30, 1000)
_RANGE_KM, _NUGGET = 15.0, 0.15
_WIDE_SHARE, _WIDE_RANGE_KM = 0.3, 100.0  # errors common to a whole storm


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

    def _correlation(self, distance_km: np.ndarray) -> np.ndarray:
        near, wide = np.exp(-distance_km / self.range_km), np.exp(-distance_km / _WIDE_RANGE_KM)
        return (1 - self.nugget) * ((1 - _WIDE_SHARE) * near + _WIDE_SHARE * wide)

    def areal_reduction(self, xy: np.ndarray, shares: np.ndarray, gauge_xy: np.ndarray) -> float:
        """The spread of the mean over some cells, as a part of the mean of their spreads."""
        correlation = self._correlation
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


def error_scale(level_mm: np.ndarray, nearest_km: np.ndarray | float) -> np.ndarray:
    unexplained = 1 - 0.7 * np.exp(np.multiply(nearest_km, -1 / 15))
    root = np.sqrt(level_mm + 0.2 * np.sqrt(level_mm))
    return root * np.sqrt(root * unexplained)  # the power 0.75, several times as fast


def interval(rain_mm: np.ndarray, spread_mm: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """90% bounds, even about the square root of the rain, so never negative and wider above.

    >>> np.round(interval(np.array(100.0), np.array(10.0)), 1)
    array([ 84.2, 117.1])
    """
    half = _Z_90 * spread_mm / (2 * np.sqrt(np.maximum(np.maximum(rain_mm, spread_mm), 1e-12)))
    root = np.sqrt(rain_mm)
    return np.maximum(root - half, 0) ** 2, (root + half) ** 2


class Spreads:
    """Finds the factor from an error's scale to its spread, at which intervals hold 90%."""

    def __init__(self, prior: float = _PRIOR_SCALE, held: float = _HELD) -> None:
        self._prior, self._held = prior, held
        self._counts, self._pairs = np.zeros(len(_FACTORS) + 1), 0

    def add(self, estimate_mm: np.ndarray, scale: np.ndarray, gauge_mm: np.ndarray) -> None:
        # The spread at which each pair would just lie within its interval: `interval`, inverted.
        half = np.abs(np.sqrt(gauge_mm) - np.sqrt(estimate_mm)) * 2 / _Z_90
        needed = np.maximum(half * np.sqrt(estimate_mm), half**2)[scale > 0] / scale[scale > 0]
        self._counts += np.bincount(np.searchsorted(_FACTORS, needed), minlength=len(self._counts))
        self._pairs += len(scale)

    @property
    def factor(self) -> float:
        count = self._counts.sum()
        # Rain that nothing foretold has no scale, and no factor would cover it.
        held = min(self._held * self._pairs, 0.96 * count)
        measured = _FACTORS[min(np.searchsorted(self._counts.cumsum(), held), len(_FACTORS) - 1)]
        return float((measured * count + self._prior * _PRIOR_PAIRS) / (count + _PRIOR_PAIRS))


def error_sums(
    estimate_mm: np.ndarray, scale: np.ndarray, gauge_mm: np.ndarray, wet: np.ndarray
) -> np.ndarray:
    """(terms, gauges), from each gauge's estimate by the rest. Those of several hours add up."""
    wet = wet & np.isfinite(estimate_mm + gauge_mm)
    gauge, estimate, scale = (
        np.where(wet, of, 0).astype(float) for of in (gauge_mm, estimate_mm, scale)
    )
    terms = wet, gauge, estimate, scale, gauge**2, gauge * estimate, estimate**2, scale**2
    return np.array([term.sum(axis=0) for term in terms])


def error_model(sums: np.ndarray, spread_factor: float, volume: float = 1) -> ErrorModel:
    """`sums` are `error_sums`, of estimates and scales that are yet to get these two factors."""
    count, gauge, estimate, scale = sums[:4]
    gauge_squares, products, estimate_squares, scale_squares = sums[4:].sum(axis=1)
    squares = spread_factor**2 * scale_squares
    missed = max(gauge_squares - 2 * volume * products + volume**2 * estimate_squares, 0)
    tail = float(np.clip(np.sqrt(missed / squares), 1, 2)) if squares else 1.0
    crossed = (((spread_factor * scale) ** 2).sum() - squares) * tail**2
    lasting = ((gauge - volume * estimate) ** 2).sum() - missed
    seen = lasting / crossed if crossed > 1e-6 * (1 + squares) else 0.0
    telling = int((count > 3).sum())
    persistence = (seen * telling + _PRIOR_PERSISTENCE * 5) / (telling + 5)
    return ErrorModel(_RANGE_KM, _NUGGET, float(np.clip(persistence, _LEAST_PERSISTENCE, 1)), tail)
