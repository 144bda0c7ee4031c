"""Rain for runoff models. What they share: ASCII names, one clock, and square cells."""

import math
import re
import unicodedata
from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np
import shapely

from ...basin.means import area_mean
from ...conventions import WHOLE
from ...mesh import GridMesh
from ...mesh.map_crs import MapCrs
from ...mesh.overlap import overlap_shares
from ...mesh.regrid import regrid_shares
from ...messages.text import some_of
from ...result.figures import Job
from ...timeline.hours import to_local

_CELL_SIZES_M = (100, 250, 500, 1000)


def ascii_names(names: tuple[str, ...]) -> list[str]:
    """Each has its basin's number, so two can never become one.

    >>> ascii_names(("Ωω", "Ψψ", "Upper Rhône/2"))
    ['B001', 'B002', 'B003_UPPER_RHONE_2']
    """
    plain = (
        unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode() for name in names
    )
    words = (re.sub("[^A-Z0-9]+", "_", name.upper()).strip("_")[:22] for name in plain)
    return [f"B{number:03}_{word}".rstrip("_") for number, word in enumerate(words, 1)]


class Clock:
    """Local time without summer time, since models count in equal steps."""

    def __init__(self, job: Job) -> None:
        analysis = job.analysis
        start = to_local(analysis.hours.start, analysis.study.tz)
        self.start, self.zone = start.replace(tzinfo=None), f"UTC{start:%z}"
        self.step_s = int(analysis.finest_step.astype(int))
        self.count = analysis.hours.count * analysis.basins.parts

    def edge(self, step: int) -> datetime:
        """The start of a step, and so the end of the one before."""
        return self.start + timedelta(seconds=step * self.step_s)


def warn_of_zeros(job: Job, file: str) -> list[str]:
    """For a model that has no mark for missing. Gives the lines for its own notes."""
    rain = job.analysis.basins
    gaps = np.isnan(rain.finest()[0]).sum(axis=0)
    if not gaps.any():
        return []
    names = some_of(
        [f"{rain.basins.names[basin]} ({gaps[basin]})" for basin in np.flatnonzero(gaps)]
    )
    job.notices.warn(
        "{file} cannot mark missing rain, so the model will take these steps as dry: {names}. "
        "See --fill-gaps.",
        file=file,
        names=names,
    )
    return [f"WARNING: {gaps.sum()} basin-steps had no data, and the model will take them as dry."]


class SquareGrid:
    """The result on square cells in a projected CRS, over the basins if there are any."""

    def __init__(self, job: Job, crs: MapCrs) -> None:
        analysis, mesh = job.analysis, job.analysis.mesh
        self._analysis, outlines = analysis, analysis.basins.basins.polygons
        if len(outlines):
            xy = shapely.get_coordinates(crs.project(outlines))
        else:
            xy = crs.xy(*mesh.plane.lonlat(mesh.centres))
        own_m = 1000 * math.sqrt(np.median(mesh.area_km2))
        size = min(_CELL_SIZES_M, key=lambda size: abs(math.log(size / own_m)))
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
        self._outlines = outlines

    def cells_in_basins(self) -> np.ndarray:
        grid = self.grid
        if not len(self._outlines):
            return np.ones((grid.rows, grid.columns), bool)
        shares = overlap_shares(grid, grid.plane.project(self._outlines))
        return (shares.sum(axis=0) > 0).reshape(grid.rows, grid.columns)

    def fields(self) -> Iterator[np.ndarray]:
        """Each step's mm, north row first. A cell that is mostly without data is NaN."""
        grid, shares = self.grid, regrid_shares(self._analysis.mesh, self.grid)
        for field in self._analysis.finest_fields():
            rain_mm, covered = area_mean(shares, field[None])
            yield np.where(covered >= WHOLE / 2, rain_mm, np.nan).reshape(grid.rows, grid.columns)
