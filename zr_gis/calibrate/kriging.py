"""Kriging, with radar and without. One inverse serves every choice of gauges to leave out."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..machine.cores import usable_cores

_HALO = 14
_CANDIDATES, _MANY_PLACES = 32, 20_000


def distances_km(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Between each of (..., n, 2) and each of (..., m, 2) positions in metres."""
    east, north = (one[..., :, None, axis] - other[..., None, :, axis] for axis in (0, 1))
    return np.sqrt(east * east + north * north) / 1000


@dataclass(frozen=True, eq=False)
class Tile:
    """Gauges that are solved together: first those of its own area, then their neighbours."""

    gauges: np.ndarray
    own: int


def tiles_of(xy: np.ndarray, most_in_one: int = 130) -> list[Tile]:
    """Near gauges screen far ones, so a large network can be solved in overlapping parts."""
    from scipy.spatial import KDTree

    def halves(gauges: np.ndarray) -> list[np.ndarray]:
        if len(gauges) < most_in_one // 2:
            return [gauges]
        along = xy[gauges, np.ptp(xy[gauges], axis=0).argmax()]
        parts = np.array_split(gauges[np.argsort(along, kind="stable")], 2)
        return [core for part in parts for core in halves(part)]

    if len(xy) <= most_in_one:
        return [Tile(np.arange(len(xy)), len(xy))]
    near = KDTree(xy).query(xy, _HALO + 1)[1]
    return [
        Tile(np.append(core, np.setdiff1d(near[core], core)), len(core))
        for core in halves(np.arange(len(xy)))
    ]


def inverted(covariances: np.ndarray) -> np.ndarray:
    """By halves. At these sizes, products of matrices are twice as fast as LAPACK's inverse."""
    half = covariances.shape[-1] // 2
    if half <= 8:
        return np.linalg.inv(covariances)
    first, rest, inverse = slice(half), slice(half, None), np.empty_like(covariances)
    top = inverted(covariances[:, first, first])
    toward = top @ covariances[:, first, rest]
    bottom = inverted(covariances[:, rest, rest] - covariances[:, rest, first] @ toward)
    corner = -toward @ bottom
    inverse[:, first, first], inverse[:, rest, rest] = top - corner @ toward.swapaxes(1, 2), bottom
    inverse[:, first, rest], inverse[:, rest, first] = corner, corner.swapaxes(1, 2)
    return inverse


class Reduced:
    """The inverse without some gauges, as a correction of low rank to the whole."""

    def __init__(self, inverse: np.ndarray, kept: np.ndarray, dropped: np.ndarray) -> None:
        self._inverse, self._kept = inverse, kept
        self._out = np.flatnonzero(dropped.any(axis=0))
        is_out = dropped[:, self._out]
        self._columns = inverse[:, :, self._out] * is_out[:, None]
        block = self._columns[:, self._out] * is_out[:, :, None]
        np.einsum("too->to", block)[:] += ~is_out
        self._correction = self._columns @ np.linalg.inv(block)

    def solve(self, values: np.ndarray, rows: int | None = None) -> np.ndarray:
        """The first `rows`, for (hours, gauges, n). What gauges left out have is never read."""
        solved = self._inverse @ np.where(self._kept[..., None], values, 0)
        left = solved[:, :rows] - self._correction[:, :rows] @ solved[:, self._out]
        return left * self._kept[:, :rows, None]

    def products(self, values: np.ndarray, solved: np.ndarray) -> np.ndarray:
        """(hours, n): the first gauges' `values` times their solution, from that with all in."""
        rows = slice(values.shape[1])
        values = values * self._kept[:, rows, None]
        through_out = self._correction[:, rows].swapaxes(1, 2) @ values
        return np.einsum("tgn,tgn->tn", values, solved[:, rows]) - np.einsum(
            "ton,ton->tn", through_out, solved[:, self._out]
        )

    @property
    def diagonal(self) -> np.ndarray:
        whole = np.einsum("tgg->tg", self._inverse)
        return np.where(
            self._kept, whole - np.einsum("tgo,tgo->tg", self._correction, self._columns), 1
        )


class Nearest(NamedTuple):
    """The nearest gauge that reported, for each hour and place."""

    km: np.ndarray  # inf where there is none
    rain_mm: np.ndarray

    @property
    def is_dry(self) -> np.ndarray:
        return ~(self.rain_mm > 0)


class Neighbours:
    """Finds the nearest gauge that reported. With `own`, it is each gauge's nearest other."""

    def __init__(self, gauge_xy: np.ndarray, xy: np.ndarray, own: bool = False) -> None:
        from scipy.spatial import KDTree

        self._tree, self._xy, self._own = KDTree(gauge_xy), xy, own
        km, gauges = self._ranked(slice(None), 1)
        self.km, self.gauge = km[:, 0], gauges[:, 0]

    def _ranked(self, places: np.ndarray | slice, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Beyond the last gauge, the distance is inf and the index one too great."""
        xy, ranks = self._xy[places], np.arange(1, count + 1 + self._own)
        threads = usable_cores() if len(xy) > _MANY_PLACES else 1
        distance_m, gauges = self._tree.query(xy, ranks, workers=threads)
        if self._own:  # it need not come first, where gauges share a place
            order = np.argsort(gauges == np.arange(len(self._xy))[places, None], kind="stable")[
                :, :count
            ]
            distance_m, gauges = (np.take_along_axis(of, order, 1) for of in (distance_m, gauges))
        return (distance_m / 1000).astype(np.float32), gauges

    @cached_property
    def _all_ranked(self) -> tuple[np.ndarray, np.ndarray]:
        return self._ranked(slice(None), _CANDIDATES)

    def __call__(self, gauge_mm: np.ndarray, places: np.ndarray | slice = slice(None)) -> Nearest:
        """`gauge_mm` is (hours, gauges), NaN where one is not to be used."""
        padded = np.pad(gauge_mm, ((0, 0), (0, 1)), constant_values=np.nan)
        rain_mm, km = padded[:, self.gauge[places]], np.tile(self.km[places], (len(padded), 1))
        hour, place = np.nonzero(np.isnan(rain_mm))
        km[hour, place] = np.inf
        asked, row = np.unique(np.arange(len(self._xy))[places][place], return_inverse=True)
        if len(self._xy) <= _MANY_PLACES:
            further_km, further = (of[asked] for of in self._all_ranked)
        else:
            further_km, further = self._ranked(asked, _CANDIDATES)
        for rank in range(1, _CANDIDATES):
            if not len(hour):
                break
            found = np.isfinite(values := padded[hour, further[row, rank]])
            rain_mm[hour[found], place[found]] = values[found]
            km[hour[found], place[found]] = further_km[row[found], rank]
            hour, place, row = hour[~found], place[~found], row[~found]
        return Nearest(km, rain_mm)
