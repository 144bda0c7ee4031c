"""Simple kriging from the nearest gauges that reported."""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

_NEIGHBOURS, _CANDIDATES = 10, 24
_WIDE_SHARE, _WIDE_RANGE_KM = 0.3, 100.0  # errors common to a whole storm
_FULL_REACH_KM, _LAST_REACH_KM = 40.0, 100.0
_POINTS_AT_ONCE = 5_000
_MOST_TABLED_PAIRS = 2_500**2


@dataclass(frozen=True)
class Correlation:
    """Of the radar's errors at two places; the nugget is the part that none share."""

    range_km: float
    nugget: float

    def __call__(self, distance_km: np.ndarray) -> np.ndarray:
        near, wide = np.exp(-distance_km / self.range_km), np.exp(-distance_km / _WIDE_RANGE_KM)
        return (1 - self.nugget) * ((1 - _WIDE_SHARE) * near + _WIDE_SHARE * wide)


@dataclass(frozen=True, eq=False)
class Weights:
    gauges: np.ndarray  # (points, neighbours)
    weights: np.ndarray
    variance: np.ndarray  # (points,) the share of the radar's error variance that is left


def reach(distance_km: np.ndarray) -> np.ndarray:
    """How much gauges have to say this far from the nearest: 1 near them, 0 far away."""
    return np.clip((_LAST_REACH_KM - distance_km) / (_LAST_REACH_KM - _FULL_REACH_KM), 0, 1)


def distances_km(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Between each of (..., n, 2) and each of (..., m, 2) positions in metres."""
    east, north = (one[..., :, None, axis] - other[..., None, :, axis] for axis in (0, 1))
    return np.sqrt(east * east + north * north) / 1000


class Neighbourhoods:
    """The gauges about some points. With `own`, the points are the gauges, each without itself."""

    def __init__(self, gauge_xy: np.ndarray, xy: np.ndarray, own: bool = False) -> None:
        from scipy.spatial import KDTree

        self._gauge_xy = gauge_xy
        ranks = np.arange(1, min(_CANDIDATES, len(gauge_xy)) + 1)
        distance_m, candidates = KDTree(gauge_xy).query(xy, ranks)
        self._candidates, self._distance_km = (
            candidates.astype(np.int32),
            (distance_m / 1000).astype(np.float32),
        )
        self._allowed = (candidates != np.arange(len(xy))[:, None]) | (not own)
        self.nearest_km = self._distance_km[:, 0]
        self._tabled: tuple[Correlation, np.ndarray] | None = None
        self._usual: tuple[Correlation, Weights] | None = None
        self._latest: tuple[Correlation, bytes, Weights] | None = None

    def choose(self, points: np.ndarray, reported: np.ndarray) -> np.ndarray:
        """Which candidates serve; `reported` is (gauges,), or a row for each point."""
        candidates = self._candidates[points]
        present = (
            reported[candidates]
            if reported.ndim == 1
            else np.take_along_axis(reported, candidates, 1)
        )
        present &= self._allowed[points]
        return present & (present.cumsum(axis=1, dtype=np.int8) <= _NEIGHBOURS)

    def solve(self, points: np.ndarray, chosen: np.ndarray, correlation: Correlation) -> Weights:
        order = np.argsort(~chosen, axis=1, kind="stable")[:, :_NEIGHBOURS]
        gauges, distance_km = (
            self._candidates[points[:, None], order],
            self._distance_km[points[:, None], order],
        )
        serves = np.take_along_axis(chosen, order, 1)
        between = self._between(gauges, correlation)
        if not serves.all():
            between *= serves[:, None] & serves[:, :, None]
        diagonal = np.arange(order.shape[1])
        between[:, diagonal, diagonal] = 1
        towards = correlation(distance_km) * serves
        weights = np.linalg.solve(between, towards[..., None])[..., 0]
        variance = 1 - (weights * towards).sum(axis=1)
        # Negative weights would make negative rain; the others give up as much, to keep the sum.
        kept = np.maximum(weights, 0)
        kept *= (weights.sum(axis=1).clip(0, 1) / np.maximum(kept.sum(axis=1), 1e-12))[:, None]
        fading = reach(np.where(serves[:, 0], distance_km[:, 0], np.inf))
        return Weights(gauges, kept * fading[:, None], variance)

    def weights(self, reported: np.ndarray, correlation: Correlation) -> Weights:
        """For every point in one hour. Only those that miss a usual neighbour are solved anew."""
        if self._latest and self._latest[:2] == (correlation, reported.tobytes()):
            return self._latest[2]
        if not self._usual or self._usual[0] != correlation:
            self._usual = (
                correlation,
                self._solved(np.arange(len(self._candidates)), np.ones_like(reported), correlation),
            )
        found = self._usual[1]
        if len(stale := np.flatnonzero(~reported[found.gauges].all(axis=1))):
            found, part = deepcopy(found), self._solved(stale, reported, correlation)
            found.gauges[stale], found.weights[stale], found.variance[stale] = (
                part.gauges,
                part.weights,
                part.variance,
            )
        self._latest = correlation, reported.tobytes(), found
        return found

    def _solved(
        self, points: np.ndarray, reported: np.ndarray, correlation: Correlation
    ) -> Weights:
        chunks = np.array_split(points, len(points) // _POINTS_AT_ONCE + 1)
        parts = [
            vars(self.solve(chunk, self.choose(chunk, reported), correlation)).values()
            for chunk in chunks
        ]
        return Weights(*map(np.concatenate, zip(*parts, strict=True)))

    def _between(self, gauges: np.ndarray, correlation: Correlation) -> np.ndarray:
        """(points, neighbours, neighbours); from a table of all pairs where that is quicker."""
        count = len(self._gauge_xy)
        if count**2 > min(_MOST_TABLED_PAIRS, len(self._candidates) * _NEIGHBOURS**3):
            return correlation(distances_km(self._gauge_xy[gauges], self._gauge_xy[gauges]))
        if not self._tabled or self._tabled[0] != correlation:
            self._tabled = correlation, correlation(distances_km(self._gauge_xy, self._gauge_xy))
        return self._tabled[1].take(gauges[:, :, None].astype(np.intp) * count + gauges[:, None])
