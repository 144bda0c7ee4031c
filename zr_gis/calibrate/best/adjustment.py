"""What `best` has learnt, and the maps that it makes with it."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..kriging import Neighbours, Tile
from .model import Defaults, Roots, rain_and_scale, reach_of, trend_of, trend_terms
from .picture import Picture, roots_of
from .remainder import kernels_to, kriged
from .trend import Trend
from .uncertainty import ErrorModel, error_scale

_VALUES_AT_ONCE, _CELLS_AT_ONCE = 150_000, 8_000
_MOST_KERNEL_VALUES_KEPT = 2_000_000

# A tile's number, some of its cells, their reader of the picture, and its kernels to them.
_Part = tuple[int, np.ndarray, sparse.csr_array, tuple[np.ndarray, ...]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Adjustment:
    picture: Picture
    xy: np.ndarray
    gauge_mm: np.ndarray  # screened
    tiles: list[Tile]
    solved: list[np.ndarray]  # for each tile, (hours, its gauges)
    lag_s: int
    shift_weights: np.ndarray
    trend: Trend
    height_km: np.ndarray  # of the picture's pixels
    volume: float
    radar_share: float  # of the result, left to the radar as it is
    spread_factor: float
    errors: ErrorModel
    defaults: Defaults

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours(self.xy, self.picture.mesh.centres)

    @cached_property
    def _parts(self) -> list[tuple[int, np.ndarray]]:
        """Tiles, with cells whose nearest gauge is their own."""
        tile_of = np.empty(len(self.xy), int)
        for number, tile in enumerate(self.tiles):
            tile_of[tile.gauges[: tile.own]] = number
        near = np.flatnonzero(self._neighbours.km < 100)
        tiles = tile_of[self._neighbours.gauge[near]]
        return [
            (number, cells[first : first + _CELLS_AT_ONCE])
            for number in range(len(self.tiles))
            for cells in [near[tiles == number]]
            for first in range(0, len(cells), _CELLS_AT_ONCE)
        ]

    def _prepared_parts(self) -> Iterator[_Part]:
        for number, cells in self._parts:
            xy, gauge_xy = self.picture.mesh.centres[cells], self.xy[self.tiles[number].gauges]
            yield number, cells, self.picture.reader(xy), kernels_to(gauge_xy, xy, self.defaults)

    @cached_property
    def _kept_parts(self) -> list[_Part]:
        """Empty if they are too large to keep."""
        size = sum(len(cells) * len(self.tiles[number].gauges) for number, cells in self._parts)
        return list(self._prepared_parts()) if size <= _MOST_KERNEL_VALUES_KEPT else []

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def apply(
        self, first: int, standard_mm: np.ndarray, lagged_mm: np.ndarray, rain_mm: np.ndarray
    ) -> np.ndarray:
        """Turns the calibrated `rain_mm` of some hours into the result, and gives its spread.

        `lagged_mm` is the standard rain over the gauges' hours.
        """
        spread_mm = np.where(np.isnan(rain_mm), np.float32(np.nan), np.float32(0))
        gauge_mm = self.gauge_mm[first : first + len(rain_mm)]
        active = np.flatnonzero(
            np.any([(of > 0).any(axis=1) for of in (standard_mm, lagged_mm, gauge_mm)], axis=0)
        )
        most = max(_VALUES_AT_ONCE * 4 // max(np.prod(self.picture.shape), rain_mm.shape[1]), 1)
        for rows in (active[at : at + most] for at in range(0, len(active), most)):
            rain_mm[rows], spread_mm[rows] = self._merged(
                first + rows, standard_mm[rows], lagged_mm[rows], rain_mm[rows]
            )
        return spread_mm

    def _merged(
        self, hours: np.ndarray, standard_mm: np.ndarray, lagged_mm: np.ndarray, rain_mm: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        picture, defaults = self.picture, self.defaults
        images = np.empty((5, len(hours), np.prod(picture.shape)), np.float32)
        for row, hour in enumerate(hours):
            one = picture.develop(lagged_mm[row])
            images[:3, row] = one.sharp, one.fine, one.wide
            images[3:, row] = picture.aligned(one, self.shift_weights[hour])
        by_pixel = np.ascontiguousarray(images.reshape(5 * len(hours), -1).T)

        def read(reader: sparse.csr_array) -> np.ndarray:
            return np.sqrt((reader @ by_pixel).T, order="C").reshape(5, len(hours), -1)

        at_gauges = Roots(*read(picture.reader(self.xy))[:3])  # its texture plays no part
        scales, gauge_mm = error_scale(rain_mm, np.inf), self.gauge_mm[hours]
        for number, cells, reader, between in self._kept_parts or self._prepared_parts():
            seen, gauges = read(reader), self.tiles[number].gauges
            roots, aligned = roots_of(lagged_mm[:, cells], *seen[:3]), seen[3:]
            terms = trend_terms(roots, aligned, reader @ self.height_km)
            root = trend_of(terms, self.trend.coefficients) + kriged(
                self.solved[number][hours], at_gauges.of(gauges), roots, between
            )
            nearest = self._neighbours(gauge_mm, cells)
            near_mm, scale = rain_and_scale(
                root, roots, aligned, nearest, self.trend.variance, defaults
            )
            near_mm *= self.volume
            if self.radar_share:
                near_mm += self.radar_share * (standard_mm[:, cells] - near_mm)
            # The calibrated radar is NaN where it is missing, and so the result stays so.
            reach = reach_of(nearest)
            rain_mm[:, cells] += reach * (near_mm - rain_mm[:, cells])
            scales[:, cells] += reach * (scale - scales[:, cells])
        return np.maximum(rain_mm, 0), self.spread_factor * np.maximum(scales, 0)
