"""From any mesh to a grid of longitudes and latitudes, keeping volume."""

import numpy as np
from scipy import sparse

from .base import Mesh
from .grid import GridMesh
from .overlap import overlap_shares

_JMA_LATTICE = GridMesh("EPSG:4326", -180, 0, 1 / 80, 1 / 120, 1, 360 * 80)
_MOST_CELLS_ACROSS, _SLIVER = 6, 1e-7


def lonlat_grid(mesh: Mesh, xy: np.ndarray) -> GridMesh:
    """The part of JMA's 1 km grid that holds some points; the mesh's own if that is in degrees."""
    lattice = mesh if isinstance(mesh, GridMesh) and mesh.in_degrees else _JMA_LATTICE
    lattice = lattice.turned_to(mesh.plane.lon, mesh.plane.lat)
    row, column = lattice.row_column(*mesh.plane.lonlat(xy))
    return lattice.part(
        *(slice(int(np.floor(at.min())), int(np.ceil(at.max()))) for at in (row, column))
    )


def regrid_shares(mesh: Mesh, grid: GridMesh) -> sparse.csr_array:
    """(grid cells, mesh cells): the share of each grid cell's area that lies in each mesh cell."""
    if grid == mesh:
        return sparse.eye_array(mesh.size, format="csr")
    if isinstance(mesh, GridMesh):
        nodes = np.stack(
            mesh.row_column(*grid.lonlat(*np.indices((grid.rows + 1, grid.columns + 1))))
        )
        ring = nodes[:, :-1, :-1], nodes[:, :-1, 1:], nodes[:, 1:, 1:], nodes[:, 1:, :-1]
        corners = np.stack(ring, axis=1).reshape(2, 4, -1)
        # A cell across the seam of a grid round the earth spans all of it, and fails this too.
        if np.ptp(corners, axis=1).max() < _MOST_CELLS_ACROSS:
            return _shares_in_squares(corners, mesh)
    return overlap_shares(mesh, grid.polygons_on(mesh.plane))


def _shares_in_squares(corners: np.ndarray, mesh: GridMesh) -> sparse.csr_array:
    """`corners` are (row and column, 4, cells) on the mesh, whose own cells are unit squares.

    That needs no polygons, which take fifty times as long.
    """
    first = np.floor(corners.min(axis=1) + _SLIVER).astype(int)
    within = corners - first[:, None]
    steps = np.array(list(np.ndindex(*np.ceil(within.max(axis=(1, 2)) - _SLIVER).astype(int))))
    areas = np.array([_area_in_square(*(within - step[:, None, None])) for step in steps])
    shares = areas / areas.sum(axis=0)
    row, column = first[:, None] + steps.T[:, :, None]
    is_on = (row >= 0) & (row < mesh.rows) & (column >= 0) & (column < mesh.columns)
    kept = is_on & (shares > _SLIVER)
    places = np.nonzero(kept)[1], (row * mesh.columns + column)[kept]
    return sparse.csr_array((shares[kept], places), shape=(corners.shape[2], mesh.size))


def _area_in_square(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Of polygons, (corners, polygons), within the unit square: the sum of that under each edge.

    >>> _area_in_square(np.array([[-1.0], [1.5], [-1]]), np.array([[0], [0], [2.5]])).round(9)
    array([0.875])
    """
    run, rise = np.roll(x, -1, axis=0) - x, np.roll(y, -1, axis=0) - y
    start, end = x.clip(0, 1), (x + run).clip(0, 1)
    slope = np.divide(rise, run, out=np.zeros(run.shape), where=start != end)
    heights = y + slope * (start - x), y + slope * (end - x)
    low, high = np.minimum(*heights), np.maximum(*heights)
    bottom, top = low.clip(0, 1), high.clip(0, 1)
    under = (top - bottom) * (top + bottom) / 2 + np.maximum(high, 1) - np.maximum(low, 1)
    mean_height = np.divide(under, high - low, out=bottom, where=high - low > _SLIVER)
    return np.abs(((end - start) * mean_height).sum(axis=0))
