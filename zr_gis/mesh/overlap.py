"""Exact areas that polygons share with the cells of a mesh."""

import numpy as np
import shapely
from scipy import sparse

from ..machine.cores import in_threads, usable_cores
from .base import Mesh

_PAIRS_AT_ONCE = 1000


def overlap_shares(mesh: Mesh, polygons: np.ndarray) -> sparse.csr_array:
    """The share of each polygon's area in each cell, as (polygons, cells).

    The polygons are on the mesh's plane. A row sums to less than 1 where its polygon reaches
    beyond the mesh.
    """
    if not len(polygons):
        return sparse.csr_array((0, mesh.size))
    cells = _cells_near(mesh, shapely.total_bounds(polygons))
    outlines = mesh.polygons(cells)
    shapely.prepare(polygons)
    row, column = shapely.STRtree(outlines).query(polygons, predicate="intersects")
    areas = shapely.area(outlines)[column]
    cut = ~shapely.contains_properly(polygons[row], outlines[column])
    shapely.destroy_prepared(polygons)  # prepared ones must not be shared by threads

    def cut_areas(pairs: np.ndarray) -> np.ndarray:
        return shapely.area(shapely.intersection(polygons[row[pairs]], outlines[column[pairs]]))

    parts = np.array_split(np.flatnonzero(cut), cut.sum() // _PAIRS_AT_ONCE + 1)
    areas[cut] = np.concatenate(list(in_threads(cut_areas, parts, usable_cores())))
    shares = areas / shapely.area(polygons)[row]
    matrix = sparse.csr_array((shares, (row, cells[column])), shape=(len(polygons), mesh.size))
    matrix.eliminate_zeros()
    return matrix


def _cells_near(mesh: Mesh, bounds: np.ndarray) -> np.ndarray:
    low, high = bounds[:2] - mesh.reach_m, bounds[2:] + mesh.reach_m
    return np.flatnonzero(((mesh.centres >= low) & (mesh.centres <= high)).all(axis=1))
