"""Cells known only by the latitude and longitude of each, resampled onto a regular grid."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

import numpy as np

from ....mesh import GridMesh
from ...files import File

MOST_LISTED_CELLS = 20_000_000
_CELLS_WANTED, _MOST_SPLIT = 500_000, 4
_known: "WeakValueDictionary[bytes, ListedCells]" = WeakValueDictionary()


@dataclass(eq=False)
class ListedCells:
    lonlat: np.ndarray  # (rows, columns, 2)
    grid: GridMesh
    _last: dict[tuple[int, ...], tuple[np.ndarray, ...]] = field(default_factory=dict)

    def resampled(
        self, read: Callable[[slice, slice], np.ndarray], rows: slice, columns: slice
    ) -> np.ndarray:
        """A window of the regular grid, from what `read` gives for a window of the file's."""
        key = (rows.start, rows.stop, columns.start, columns.stop)
        if key not in self._last:
            self._last = {key: self._sources(self.grid.part(rows, columns))}
        inside, row, column = self._last[key]
        top, left = (int(index.min()) if len(index) else 0 for index in (row, column))
        own = read(slice(top, row.max(initial=0) + 1), slice(left, column.max(initial=0) + 1))
        values = np.full((len(own), *inside.shape), np.nan, np.float32)
        values[:, inside] = own[:, row - top, column - left]
        return values

    def _sources(self, part: GridMesh) -> tuple[np.ndarray, ...]:
        """Which of its cells lie in one of the file's, and the row and column of that one."""
        from scipy.spatial import KDTree

        down, across = np.indices((part.rows, part.columns)) + 0.5
        scale = np.array([math.cos(math.radians(part.north - part.rows * part.dy / 2)), 1])
        wanted = np.stack([part.west + across * part.dx, part.north - down * part.dy], -1) * scale
        at = self.lonlat * scale
        nearest = KDTree(at.reshape(-1, 2), balanced_tree=False).query(wanted)[1]
        row, column = np.divmod(nearest, at.shape[1])
        # The nearest centre is not enough: cells may be skewed, and the grid has an edge.
        (a, c), (b, d) = (
            np.moveaxis(np.gradient(at, axis=axis)[row, column], -1, 0) for axis in (0, 1)
        )
        east, north = np.moveaxis(wanted - at[row, column], -1, 0)
        row = row + np.round((d * east - b * north) / (a * d - b * c))
        column = column + np.round((a * north - c * east) / (a * d - b * c))
        inside = (row >= 0) & (row < at.shape[0]) & (column >= 0) & (column < at.shape[1])
        return inside, row[inside].astype(np.int32), column[inside].astype(np.int32)


def listed_cells(lon: np.ndarray, lat: np.ndarray, crs: str, file: File) -> ListedCells:
    """Files with the same cells share one."""
    middle = (lon[len(lon) // 2, lon.shape[1] // 2] + 180) % 360 - 180
    lonlat = np.stack([middle + (lon - middle + 180) % 360 - 180, lat], axis=-1)
    digest = hashlib.sha256(lonlat.tobytes() + repr((crs, lon.shape)).encode()).digest()
    if digest in _known:
        return _known[digest]
    down, across = (np.gradient(lonlat, axis=axis) for axis in (0, 1))
    areas = down[..., 0] * across[..., 1] - down[..., 1] * across[..., 0]
    usual = float(np.median(areas))
    if not (areas * usual > 0).all() or np.abs(areas).max() > 20 * abs(usual):
        raise file.error(
            "its latitudes and longitudes fold over or jump, so its cells form no grid."
        )
    split = int(np.clip(math.sqrt(_CELLS_WANTED / lon.size), 1, _MOST_SPLIT))
    narrowing = math.cos(math.radians(float(np.median(lat))))
    dy = math.sqrt(abs(usual) * narrowing) / split
    dx, half = dy / narrowing, (np.abs(down) + np.abs(across)) / 2
    (west, south), (east, north) = (
        (lonlat - half).min(axis=(0, 1)),
        (lonlat + half).max(axis=(0, 1)),
    )
    shape = math.ceil((north - south) / dy), math.ceil((east - west) / dx)
    _known[digest] = cells = ListedCells(
        lonlat, GridMesh(crs, float(west), float(north), dx, dy, *shape)
    )
    return cells
