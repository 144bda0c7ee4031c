"""A radar product's own rectangular cells."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely
from scipy import sparse

from .base import Mesh
from .lattice import EXACT_M, on_lattice
from .map_crs import MapCrs
from .plane import EARTH_RADIUS_M, Plane

_WIDEST_ZONE_M = 2_200_000  # from its middle: all Japan's composite fits, but not Europe's


@lru_cache(maxsize=16)  # making one takes longer than opening a file
def _transformer(crs: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True)


@lru_cache(maxsize=16)
def _turn(definition: str) -> float | None:
    crs = pyproj.CRS(definition)
    if not crs.is_geographic:
        return None
    return round(math.tau / crs.axis_info[0].unit_conversion_factor, 6)


@dataclass(frozen=True)
class GridMesh(Mesh):
    """Equal cells in the CRS's own units, indexed row by row from the north-west corner."""

    crs: str  # WKT, or anything else that pyproj reads
    west: float
    north: float
    dx: float
    dy: float
    rows: int
    columns: int

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def _to_lonlat(self) -> pyproj.Transformer:
        return _transformer(self.crs)

    def lonlat(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Positions of grid coordinates; (0, 0) is the north-west corner."""
        return self._to_lonlat.transform(self.west + column * self.dx, self.north - row * self.dy)

    def row_column(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The inverse of `lonlat`, also beyond the grid."""
        x, y = map(np.asarray, self._to_lonlat.transform(lon, lat, direction="INVERSE"))
        return (self.north - y) / self.dy, (self._nearby(x) - self.west) / self.dx

    @cached_property
    def turn(self) -> float | None:
        """For a grid of angles, a full circle in their unit."""
        return _turn(self.crs)

    @property
    def columns_round_the_earth(self) -> int:
        """How many columns go once round; 0 unless the grid has that many."""
        count = (self.turn or 0) / self.dx
        return (
            round(count) if abs(count - round(count)) < 0.05 and self.columns >= round(count) else 0
        )

    def turned_to(self, lon: float, lat: float) -> "GridMesh":
        """A grid round the earth, with its seam opposite a place; any other as it is."""
        if not (count := self.columns_round_the_earth):
            return self
        column = math.floor(self.row_column(np.array(lon), np.array(lat))[1]) - count // 2
        middle = self.west + (column + count / 2) * self.dx
        column -= count * round(middle / (count * self.dx))
        return self.part(slice(0, self.rows), slice(column, column + count))

    def _nearby(self, x: np.ndarray) -> np.ndarray:
        """Longitudes as this grid counts them, be that from -180, from 0 or past 180."""
        if not self.turn:
            return x
        with np.errstate(invalid="ignore"):
            return x - self.turn * np.round(
                (x - self.west - self.columns * self.dx / 2) / self.turn
            )

    def part(self, rows: slice, columns: slice) -> "GridMesh":
        return replace(
            self,
            west=self.west + columns.start * self.dx,
            north=self.north - rows.start * self.dy,
            rows=rows.stop - rows.start,
            columns=columns.stop - columns.start,
        )

    def window(self, part: "GridMesh") -> tuple[slice, slice]:
        """The rows and columns of a part of this lattice; they may lie beyond the grid."""
        row = round((self.north - part.north) / self.dy)
        column = round((part.west - self.west) / self.dx)
        return slice(row, row + part.rows), slice(column, column + part.columns)

    @cached_property
    def plane(self) -> Plane:
        lon, lat = self.lonlat(np.array(self.rows / 2), np.array(self.columns / 2))
        return Plane(round(float(lon), 4), round(float(lat), 4))

    @cached_property
    def _corners(self) -> np.ndarray:
        return self._corners_on(self.plane)

    def _corners_on(self, plane: Plane) -> np.ndarray:
        columns, rows = np.arange(self.columns + 1), np.arange(self.rows + 1)
        return on_lattice(lambda x, y: plane.xy(*self.lonlat(y, x)), columns, rows, EXACT_M)

    @cached_property
    def centres(self) -> np.ndarray:
        at = self._corners
        return ((at[:-1, :-1] + at[:-1, 1:] + at[1:, :-1] + at[1:, 1:]) / 4).reshape(-1, 2)

    @cached_property
    def reach_m(self) -> float:
        return float(max(np.abs(np.diff(self._corners, axis=axis)).max() for axis in (0, 1)) * 2)

    @cached_property
    def area_km2(self) -> np.ndarray:
        at = self._corners
        falling, rising = at[1:, 1:] - at[:-1, :-1], at[:-1, 1:] - at[1:, :-1]
        flat = np.abs(falling[..., 0] * rising[..., 1] - falling[..., 1] * rising[..., 0]) / 2e6
        # The plane stretches areas by angle / sin(angle) away from its centre.
        return flat.ravel() * np.sinc(np.hypot(*self.centres.T) / EARTH_RADIUS_M / np.pi)

    @cached_property
    def quantitative(self) -> np.ndarray:
        return np.ones(self.size, bool)

    def polygons(self, cells: np.ndarray | None = None) -> np.ndarray:
        return self._outlines(self._corners, np.arange(self.size) if cells is None else cells)

    def _outlines(self, corners: np.ndarray, cells: np.ndarray) -> np.ndarray:
        row, column = np.divmod(cells[:, None], self.columns)
        down, right = np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1])
        return np.asarray(shapely.polygons(corners[row + down, column + right]))

    @cached_property
    def map_crs(self) -> MapCrs:
        row, column = np.indices((3, 3)) / 2
        ranges_m = self.plane.polar(*self.lonlat(row * self.rows, column * self.columns))[0]
        if ranges_m.max() <= _WIDEST_ZONE_M:
            return MapCrs.about(self.plane)
        return MapCrs("EPSG:4326" if self.turn else self.crs, self.plane)

    def map_polygons(self, cells: np.ndarray | None = None, rough: bool = False) -> np.ndarray:
        return self._outlines(self.map_corners(), np.arange(self.size) if cells is None else cells)

    def map_corners(self) -> np.ndarray:
        """(rows + 1, columns + 1, 2) in `map_crs`."""
        return self.map_crs.xy(*self.lonlat(*np.indices((self.rows + 1, self.columns + 1))))

    def polygons_on(self, plane: Plane) -> np.ndarray:
        """All outlines, on another mesh's plane."""
        return self._outlines(self._corners_on(plane), np.arange(self.size))

    @property
    def is_rotated(self) -> bool:
        """Whether its angles are about another pole, which few formats can say."""
        return bool(self.turn and pyproj.CRS(self.crs).is_derived)

    @property
    def in_degrees(self) -> bool:
        """Whether x and y are WGS 84's own longitude and latitude: not rotated, not shifted."""
        lon, lat = self.lonlat(np.array(0), np.array(0))
        return bool(
            self.turn == 360
            and abs(lat - self.north) + abs((lon - self.west + 180) % 360 - 180) < 1e-4
        )

    def sampler(self, xy: np.ndarray) -> sparse.csr_array:
        row, column = (at[:, None] - 0.5 for at in self.row_column(*self.plane.lonlat(xy)))
        rows, columns = (
            np.floor(row) + np.array([0, 0, 1, 1]),
            np.floor(column) + np.array([0, 1, 0, 1]),
        )
        weights = (1 - np.abs(rows - row)) * (1 - np.abs(columns - column))
        inside = (rows >= 0) & (rows < self.rows) & (columns >= 0) & (columns < self.columns)
        cells = (rows[inside] * self.columns + columns[inside]).astype(int)
        return sparse.csr_array(
            (weights[inside], (np.nonzero(inside)[0], cells)), (len(xy), self.size)
        )

    def locate(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        row, column = self.row_column(lon, lat)
        inside = (row >= 0) & (row < self.rows) & (column >= 0) & (column < self.columns)
        cells = np.full(inside.shape, -1)
        cells[inside] = row[inside].astype(int) * self.columns + column[inside].astype(int)
        return cells

    def label(self, cell: int) -> str:
        row, column = divmod(int(cell), self.columns)
        return f"({row + 1},{column + 1})"

    def to_json(self) -> dict[str, Any]:
        return {"kind": "grid", **asdict(self)}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "GridMesh":
        return cls(**{key: value for key, value in stored.items() if key != "kind"})

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers rebuild the cached corners faster than they can receive them.
        return self.from_json, (self.to_json(),)
