"""What the later stages need of any mesh."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import sparse

from .lattice import EXACT_DEGREES, on_lattice
from .map_crs import MapCrs
from .plane import Plane


class Mesh(ABC):
    """Cells indexed from 0; the `mesh_id` that users see is the index plus 1."""

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    @abstractmethod
    def plane(self) -> Plane: ...

    @property
    @abstractmethod
    def centres(self) -> np.ndarray:
        """(cells, 2) metres on the plane."""

    @property
    @abstractmethod
    def reach_m(self) -> float:
        """No point of a cell is further than this from its centre."""

    @property
    @abstractmethod
    def area_km2(self) -> np.ndarray: ...

    @property
    @abstractmethod
    def quantitative(self) -> np.ndarray:
        """Whether each cell is near enough to the radar to be measured, not only mapped."""

    @abstractmethod
    def polygons(self, cells: np.ndarray | None = None) -> np.ndarray:
        """Outlines on the plane, of all cells or of those given."""

    @property
    @abstractmethod
    def map_crs(self) -> MapCrs: ...

    @abstractmethod
    def map_polygons(self, cells: np.ndarray | None = None, rough: bool = False) -> np.ndarray:
        """Outlines in `map_crs`. `rough` ones have fewer corners, and are only for drawing."""

    @abstractmethod
    def sampler(self, xy: np.ndarray) -> sparse.csr_array:
        """(points, cells) weights that interpolate a field bilinearly at `xy`."""

    @abstractmethod
    def locate(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The cell of each position; -1 outside the mesh or without a position."""

    def cells_at(self, xy: np.ndarray) -> np.ndarray:
        """`locate`, for (..., 2) positions on the plane."""
        return self.locate(*self.plane.lonlat(xy))

    def cells_under(self, east_m: np.ndarray, north_m: np.ndarray) -> np.ndarray:
        """(rows, columns): `cells_at`, for a lattice on the plane."""

        def lonlat(x: np.ndarray, y: np.ndarray) -> np.ndarray:
            return np.stack(self.plane.lonlat(np.stack([x, y], -1)), -1)

        return self.locate(*np.moveaxis(on_lattice(lonlat, east_m, north_m, EXACT_DEGREES), -1, 0))

    @abstractmethod
    def label(self, cell: int) -> str:
        """A cell's name in tables: '(ring,sector)' or '(row,column)', from 1."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]: ...
