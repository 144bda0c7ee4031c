"""A mesh's cells as shapes on the map: the faces of a mesh layer, and the outline of some."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from ...mesh import GridMesh, Mesh

# QGIS holds up its window while it triangulates every face and scans every value.
_MOST_FACES, _MOST_VALUES, _FEW_FACES = 130_000, 60_000_000, 12_000
_CELLS_PER_CHORD = 8


@dataclass(frozen=True, eq=False)
class Faces:
    nodes: np.ndarray  # (nodes, 2)
    corners: np.ndarray  # (faces, most corners), anticlockwise, and -1 after the last
    members: sparse.csr_array | None = None  # (faces, cells), unless each cell is a face
    block: int = 1  # cells to a side of the largest face
    basins_are_exact: bool = True

    def values(self, of_cells: np.ndarray) -> np.ndarray:
        """A block has the mean of those of its cells that have data."""
        if self.members is None:
            return of_cells
        present = self.members @ np.isfinite(of_cells)
        return (self.members @ np.nan_to_num(of_cells)) / np.where(present > 0, present, np.nan)


def faces_of(mesh: Mesh, hours: int, basins: np.ndarray) -> Faces:
    """`basins` are in longitude and latitude."""
    if isinstance(mesh, GridMesh):
        return _grid_faces(mesh, np.clip(_MOST_VALUES // hours, _FEW_FACES, _MOST_FACES), basins)
    # Arcs as chords, but for the corners that the next ring's finer sectors need.
    rings = shapely.get_exterior_ring(shapely.orient_polygons(mesh.map_polygons(rough=True)))
    points, face = shapely.get_coordinates(rings, return_index=True)
    nodes, numbers = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    counts = np.bincount(face)
    place = np.arange(len(face)) - np.repeat(counts.cumsum() - counts, counts)
    corners, is_open = np.full((mesh.size, counts.max() - 1), -1), place < counts[face] - 1
    corners[face[is_open], place[is_open]] = numbers[is_open]
    return Faces(np.column_stack([nodes.real, nodes.imag]), corners)


def _grid_faces(grid: GridMesh, most: int, basins: np.ndarray) -> Faces:
    """Blocks where the cells are too many; but single cells about the basins, if those fit."""
    row, column = np.divmod(np.arange(grid.size), grid.columns)
    near = np.zeros((grid.rows, grid.columns), bool)
    block = 1
    if grid.size > most:
        for basin in basins:
            rows, columns = (
                slice(max(math.floor(at.min()), 0), max(math.ceil(at.max()), 0))
                for at in grid.row_column(*shapely.get_coordinates(basin).T)
            )
            near[rows, columns] = True
        near &= near.sum() <= 0.7 * most
        block = math.ceil(math.sqrt(grid.size / (most - near.sum())))
    top, left = row - row % block, column - column % block
    first = top * grid.columns + left
    single = np.isin(first, first[near.ravel()])
    first, face = np.unique(np.where(single, np.arange(grid.size), first), return_inverse=True)
    top, left, side = row[first], column[first], np.where(single[first], 1, block)
    foot, right = np.minimum(top + side, grid.rows), np.minimum(left + side, grid.columns)
    across = grid.columns + 1
    numbers = np.column_stack([top, foot, foot, top]) * across + np.column_stack(
        [left, left, right, right]
    )
    used, corners = np.unique(numbers, return_inverse=True)
    nodes = grid.map_crs.xy(*grid.lonlat(*np.divmod(used, across)))
    members = (
        sparse.csr_array((np.ones(grid.size), (face, np.arange(grid.size)))) if block > 1 else None
    )
    return Faces(nodes, corners.reshape(-1, 4), members, block, block == 1 or bool(near.any()))


def outline(mesh: Mesh, chosen: np.ndarray) -> shapely.Geometry:
    if not isinstance(mesh, GridMesh):
        return shapely.coverage_union_all(mesh.map_polygons(np.flatnonzero(chosen)))
    from rasterio.features import shapes

    image = chosen.reshape(mesh.rows, mesh.columns)
    parts = [shapely.geometry.shape(part) for part, _ in shapes(image.astype(np.uint8), image)]
    dense = shapely.segmentize(shapely.MultiPolygon(parts), _CELLS_PER_CHORD)
    return shapely.transform(dense, lambda at: mesh.map_crs.xy(*mesh.lonlat(at[:, 1], at[:, 0])))
