"""The grid of a study that has only gauges."""

import numpy as np
import shapely

from ..basin.basins import Basins
from ..calibrate.alone.network import REACH_KM
from ..errors import InputError
from ..machine.limits import MAX_MESH_CELLS
from ..mesh import GridMesh, Plane
from ..mesh.map_crs import MapCrs
from ..pair.gauges import Gauges

_CELL_M, _MARGIN_M = 1000, 15_000


def grid_about(gauges: Gauges, basins: Basins) -> GridMesh:
    """Over the basins and the gauges that reach them."""
    placed = np.column_stack([gauges.lon, gauges.lat])[np.isfinite(gauges.lon + gauges.lat)]
    outlines = shapely.get_coordinates(basins.polygons)
    plane = Plane(*np.median(outlines if len(basins) else placed, axis=0).tolist())
    if len(basins):
        hull = shapely.convex_hull(shapely.multipoints(plane.xy(*outlines.T)))
        placed = placed[shapely.dwithin(hull, shapely.points(plane.xy(*placed.T)), 1000 * REACH_KM)]
    crs = MapCrs.about(plane)
    xy = crs.xy(*np.concatenate([outlines, placed]).T)
    west, south = np.floor((xy.min(axis=0) - _MARGIN_M) / _CELL_M)
    east, north = np.ceil((xy.max(axis=0) + _MARGIN_M) / _CELL_M)
    if not (east - west) * (north - south) <= MAX_MESH_CELLS:
        raise InputError(
            "The area is too wide for a 1 km grid of {most:,} cells. Give --basins of a smaller "
            "area, and check the gauges' positions.",
            most=MAX_MESH_CELLS,
        )
    corner = float(west * _CELL_M), float(north * _CELL_M)
    return GridMesh(crs.definition, *corner, _CELL_M, _CELL_M, int(north - south), int(east - west))
