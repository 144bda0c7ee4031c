"""What `best` has learnt, and the maps that it makes with it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .kriging import Neighbours, Tile, kriged
from .model import Defaults, error_scale, rain_and_scale, trend_terms
from .picture import Picture, roots_of
from .trend import Trend
from .uncertainty import ErrorModel

_VALUES_AT_ONCE, _CELLS_AT_ONCE = 150_000, 8_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Adjustment:
    picture: Picture
    xy: np.ndarray
    gauge_mm: np.ndarray  # screened
    tiles: list[Tile]
    weights: list[np.ndarray]  # for each tile, (3, hours, its gauges)
    shift_weights: np.ndarray
    trend: Trend
    height_km: np.ndarray  # of the picture's pixels
    volume: float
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

    def apply(self, first: int, standard_mm: np.ndarray, rain_mm: np.ndarray) -> np.ndarray:
        """Turns the calibrated `rain_mm` of some hours into the result, and gives its spread."""
        spread_mm = np.where(np.isnan(rain_mm), np.float32(np.nan), np.float32(0))
        gauge_mm = self.gauge_mm[first : first + len(rain_mm)]
        active = np.flatnonzero((standard_mm > 0).any(axis=1) | (gauge_mm > 0).any(axis=1))
        most = max(_VALUES_AT_ONCE * 4 // max(np.prod(self.picture.shape), rain_mm.shape[1]), 1)
        for rows in (active[at : at + most] for at in range(0, len(active), most)):
            rain_mm[rows], spread_mm[rows] = self._merged(
                first + rows, standard_mm[rows], rain_mm[rows]
            )
        return spread_mm

    def _merged(
        self, hours: np.ndarray, standard_mm: np.ndarray, rain_mm: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        picture, defaults = self.picture, self.defaults
        images = np.empty((np.prod(picture.shape), 5, len(hours)), np.float32)
        for row, hour in enumerate(hours):
            one = picture.develop(standard_mm[row])
            images[:, :, row] = np.column_stack(
                [one.sharp, one.fine, one.wide, *picture.aligned(one, self.shift_weights[hour])]
            )
        scales, gauge_mm = error_scale(rain_mm, np.inf), self.gauge_mm[hours]
        for number, cells in self._parts:
            xy = picture.mesh.centres[cells]
            reader = picture.reader(xy)
            seen = (reader @ images.reshape(len(images), -1)).T.reshape(5, len(hours), -1)
            roots, aligned = roots_of(standard_mm[:, cells], *seen[:3]), np.sqrt(seen[3:])
            root = trend_terms(
                roots, aligned, reader @ self.height_km
            ) @ self.trend.coefficients.astype(np.float32)
            root += kriged(
                self.xy[self.tiles[number].gauges],
                self.weights[number][:, hours],
                xy,
                roots,
                defaults,
            )
            nearest = self._neighbours(gauge_mm, cells)
            near_mm, scale = rain_and_scale(
                root, roots, aligned, nearest, self.trend.variance, defaults
            )
            # The calibrated radar is NaN where it is missing, and so the result stays so.
            rain_mm[:, cells] += nearest.reach * (self.volume * near_mm - rain_mm[:, cells])
            scales[:, cells] += nearest.reach * (scale - scales[:, cells])
        return np.maximum(rain_mm, 0), self.spread_factor * np.maximum(scales, 0)
