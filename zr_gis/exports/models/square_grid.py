"""The square cells that HEC-HMS and iRIC take."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from ...basin.means import area_mean
from ...conventions import WHOLE
from ...mesh import GridMesh
from ...mesh.map_crs import MapCrs
from ...mesh.overlap import overlap_shares
from ...mesh.regrid import regrid_shares
from . import Maps


class SquareGrid:
    """Maps on square cells in a projected CRS, over the basins if there are any."""

    def __init__(self, maps: Maps, crs: MapCrs, sizes_m: Sequence[int]) -> None:
        self._maps, mesh, outlines = maps, maps.mesh, maps.outlines
        if len(outlines):
            xy = shapely.get_coordinates(crs.project(outlines))
        else:
            xy = crs.xy(*mesh.plane.lonlat(mesh.centres))
        own_m = 1000 * math.sqrt(np.median(mesh.area_km2))
        size = min(sizes_m, key=lambda size: abs(math.log(size / own_m)))
        (west, south), (east, north) = (
            np.floor(xy.min(axis=0) / size),
            np.ceil(xy.max(axis=0) / size),
        )
        self.grid = grid = GridMesh(
            crs.definition,
            west * size,
            north * size,
            size,
            size,
            max(int(north - south), 1),
            max(int(east - west), 1),
        )
        self.south = grid.north - grid.rows * size

    def cells_in_basins(self) -> np.ndarray:
        grid = self.grid
        if not len(self._maps.outlines):
            return np.ones((grid.rows, grid.columns), bool)
        shares = overlap_shares(grid, grid.plane.project(self._maps.outlines))
        return (shares.sum(axis=0) > 0).reshape(grid.rows, grid.columns)

    def fields(self) -> Iterator[np.ndarray]:
        """Each step's mm, north row first. A cell that is mostly without data is NaN."""
        grid, shares = self.grid, regrid_shares(self._maps.mesh, self.grid)
        for field in self._maps.fields():
            rain_mm, covered = area_mean(shares, field[None])
            yield np.where(covered >= WHOLE / 2, rain_mm, np.nan).reshape(grid.rows, grid.columns)
