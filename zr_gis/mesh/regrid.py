"""From any mesh to a grid of longitudes and latitudes, keeping volume."""

import numpy as np
from scipy import sparse

from .base import Mesh
from .grid import GridMesh
from .overlap import overlap_shares

_JMA_LATTICE = GridMesh("EPSG:4326", -180, 0, 1 / 80, 1 / 120, 1, 360 * 80)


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
    return overlap_shares(mesh, grid.polygons_on(mesh.plane))
