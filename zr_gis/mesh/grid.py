"""A radar product's own rectangular cells."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyproj
import shapely

from .base import Mesh
from .plane import Plane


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

    @cached_property
    def _to_lonlat(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_crs(self.crs, 4326, always_xy=True)

    def lonlat(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Positions of grid coordinates; (0, 0) is the north-west corner."""
        return self._to_lonlat.transform(self.west + column * self.dx, self.north - row * self.dy)

    def row_column(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The inverse of `lonlat`, also beyond the grid."""
        x, y = self._to_lonlat.transform(lon, lat, direction="INVERSE")
        return (self.north - np.asarray(y)) / self.dy, (np.asarray(x) - self.west) / self.dx

    @cached_property
    def plane(self) -> Plane:
        lon, lat = self.lonlat(np.array(self.rows / 2), np.array(self.columns / 2))
        return Plane(round(float(lon), 4), round(float(lat), 4))

    @cached_property
    def _corners(self) -> np.ndarray:
        row, column = np.indices((self.rows + 1, self.columns + 1))
        return self.plane.xy(*self.lonlat(row, column))

    @cached_property
    def centres(self) -> np.ndarray:
        at = self._corners
        return ((at[:-1, :-1] + at[:-1, 1:] + at[1:, :-1] + at[1:, 1:]) / 4).reshape(-1, 2)

    @cached_property
    def area_km2(self) -> np.ndarray:
        at = self._corners
        falling, rising = at[1:, 1:] - at[:-1, :-1], at[:-1, 1:] - at[1:, :-1]
        flat = np.abs(falling[..., 0] * rising[..., 1] - falling[..., 1] * rising[..., 0]) / 2e6
        # The plane stretches areas by angle / sin(angle) away from its centre.
        return flat.ravel() * np.sinc(np.hypot(*self.centres.T) / 6_371_000 / np.pi)

    @cached_property
    def quantitative(self) -> np.ndarray:
        return np.ones(self.size, bool)

    def polygons(self, cells: np.ndarray | None = None) -> np.ndarray:
        cells = np.arange(self.size) if cells is None else np.asarray(cells)
        row, column = np.divmod(cells[:, None], self.columns)
        down, right = np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1])
        return np.asarray(shapely.polygons(self._corners[row + down, column + right]))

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
