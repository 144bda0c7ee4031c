"""Simple kriging from the nearest gauges that reported."""

from dataclasses import dataclass

import numpy as np

_NEIGHBOURS, _CANDIDATES = 10, 24
_WIDE_SHARE, _WIDE_RANGE_KM = 0.3, 100.0  # errors common to a whole storm
_FULL_REACH_KM, _LAST_REACH_KM = 40.0, 100.0
_POINTS_AT_ONCE = 20_000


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

        self._gauge_xy, self._xy = gauge_xy, xy
        ranks = np.arange(1, min(_CANDIDATES, len(gauge_xy)) + 1)
        distance_m, candidates = KDTree(gauge_xy).query(xy, ranks)
        self._candidates = candidates.astype(np.int32)
        self._allowed = (
            candidates != np.arange(len(xy))[:, None] if own else np.ones(candidates.shape, bool)
        )
        self.nearest_km = distance_m[:, 0] / 1000
        self._latest: tuple[np.ndarray, np.ndarray, Weights] | None = None

    def choose(self, points: np.ndarray | slice, reported: np.ndarray) -> np.ndarray:
        """Which candidates serve; `reported` is (gauges,), or (points, gauges) for one hour each."""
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
        gauges = np.take_along_axis(self._candidates[points], order, 1)
        serves = np.take_along_axis(chosen, order, 1)
        places = self._gauge_xy[gauges]
        distance_km = distances_km(self._xy[points, None], places)[:, 0]
        between = correlation(distances_km(places, places)) * (serves[:, None] & serves[:, :, None])
        between[:, *np.diag_indices(order.shape[1])] = 1
        towards = correlation(distance_km) * serves
        weights = np.linalg.solve(between, towards[..., None])[..., 0]
        variance = 1 - (weights * towards).sum(axis=1)
        # Negative weights would make negative rain; the others give up as much, to keep the sum.
        kept = np.maximum(weights, 0)
        kept *= (weights.sum(axis=1).clip(0, 1) / np.maximum(kept.sum(axis=1), 1e-12))[:, None]
        fading = reach(np.where(serves, distance_km, np.inf).min(axis=1))
        return Weights(gauges, kept * fading[:, None], variance)

    def weights(self, reported: np.ndarray, correlation: Correlation) -> Weights:
        """For every point in one hour, solving again only where the neighbours have changed."""
        if self._latest and (self._latest[0] == reported).all():
            return self._latest[2]
        chosen = self.choose(slice(None), reported)
        if self._latest:
            stale, found = np.flatnonzero((chosen != self._latest[1]).any(axis=1)), self._latest[2]
        else:
            shape = (len(chosen), min(_NEIGHBOURS, chosen.shape[1]))
            stale = np.arange(len(chosen))
            found = Weights(np.zeros(shape, np.int32), np.zeros(shape), np.ones(len(chosen)))
        for first in range(0, len(stale), _POINTS_AT_ONCE):
            points = stale[first : first + _POINTS_AT_ONCE]
            part = self.solve(points, chosen[points], correlation)
            found.gauges[points], found.weights[points] = part.gauges, part.weights
            found.variance[points] = part.variance
        self._latest = reported, chosen, found
        return found
