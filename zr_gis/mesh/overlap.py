"""Exact areas that polygons share with the cells of a mesh."""

import numpy as np
import shapely
from scipy import sparse

from .base import Mesh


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
    areas[cut] = shapely.area(shapely.intersection(polygons[row[cut]], outlines[column[cut]]))
    shapely.destroy_prepared(polygons)
    shares = areas / shapely.area(polygons)[row]
    matrix = sparse.csr_array((shares, (row, cells[column])), shape=(len(polygons), mesh.size))
    matrix.eliminate_zeros()
    return matrix


def _cells_near(mesh: Mesh, bounds: np.ndarray) -> np.ndarray:
    low, high = bounds[:2] - mesh.reach_m, bounds[2:] + mesh.reach_m
    return np.flatnonzero(((mesh.centres >= low) & (mesh.centres <= high)).all(axis=1))
