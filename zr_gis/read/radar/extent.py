"""The cells that a gridded radar is worked on: a cut of its own grid, or the polar mesh."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from ...basin.basins import Basins
from ...errors import InputError
from ...machine.limits import MAX_MESH_CELLS
from ...mesh import GridMesh, Mesh, Plane
from ...mesh.overlap import overlap_shares
from ...mesh.sweep import LEAST_MEASURED_SHARE
from ...messages.text import Text
from ...pair.gauges import Gauges
from ...timeline.scans import RadarInfo, RadarSource, Scans
from ..context import Context
from .sense import with_sense_checked
from .series import FileSeries

MARGIN_KM = 15.0
_WIDE_MARGIN_KM = 60.0


@dataclass(eq=False)
class Averaged(RadarSource):
    """A series on another mesh than its own."""

    mesh: Mesh
    info: RadarInfo
    starts: np.ndarray
    durations_s: np.ndarray
    series: RadarSource
    shares: sparse.csr_array

    def read(self, first: int, stop: int, cells: np.ndarray | None = None) -> Scans:
        shares = self.shares if cells is None else self.shares[cells]
        means = np.full((stop - first, shares.shape[0]), np.nan, np.float32)
        problems: list[Text] = []
        # Rain that is already a total must keep its volume; otherwise it is Z that is averaged.
        relation = self.info.source_zr if self.info.holds_totals else None
        for scan, mean in enumerate(means, first):  # one at a time: the grid may be far larger
            scans = self.series.read(scan, scan + 1)
            values = (scans.map(relation.rate_mm_h) if relation else scans.z())[0]
            measured = shares @ ~np.isnan(values)
            enough = measured >= LEAST_MEASURED_SHARE
            mean[enough] = (shares @ np.nan_to_num(values))[enough] / measured[enough]
            problems += scans.problems
        return Scans(relation.z(means) if relation else means, problems=tuple(problems))

    def close(self) -> None:
        self.series.close()


def fitted_to(series: FileSeries, basins: Basins, gauges: Gauges, context: Context) -> RadarSource:
    """The series on the mesh that the study asks for."""
    grid = series.mesh
    if not isinstance(grid, GridMesh):
        if context.settings.mesh == "native" and series.info.quantity != "counts":
            context.notices.info(
                "--mesh native applies to grids; sweeps are put on the polar mesh."
            )
        return series
    polar = context.settings.polar_mesh()
    angle = np.radians(np.arange(360))
    rim = 1000 * polar.max_range_km * np.column_stack([np.sin(angle), np.cos(angle)])
    about_site = np.column_stack(polar.plane.lonlat(rim))
    if context.settings.mesh != "polar":
        return with_sense_checked(series, cut(grid, basins, gauges, about_site, context), context)
    part = _within_limit(_part(grid, about_site, 0))
    context.notices.info(
        "The grid was averaged by area onto the polar mesh about {lat}, {lon}.",
        lat=polar.site.lat,
        lon=polar.site.lon,
    )
    return averaged_onto(polar, with_sense_checked(series, part, context))


def averaged_onto(mesh: Mesh, series: RadarSource) -> Averaged:
    plane = series.mesh.plane
    outlines = shapely.transform(mesh.polygons(), lambda xy: plane.xy(*mesh.plane.lonlat(xy)))
    shares = overlap_shares(series.mesh, outlines)
    return Averaged(mesh, series.info, series.starts, series.durations_s, series, shares)


def cut(
    grid: GridMesh, basins: Basins, gauges: Gauges, about_site: np.ndarray, context: Context
) -> GridMesh:
    outlines = shapely.get_coordinates(
        shapely.segmentize(shapely.convex_hull(basins.polygons), 0.1)
    )
    stations = np.column_stack([gauges.lon, gauges.lat])[grid.locate(gauges.lon, gauges.lat) >= 0]
    if len(outlines) or len(stations):
        part = _part(grid, np.concatenate([outlines, stations]), MARGIN_KM) or grid
        if part.size > MAX_MESH_CELLS and len(outlines):
            part = _part(grid, outlines, _WIDE_MARGIN_KM) or grid
            context.notices.warn(
                "The gauges span too many cells, so only those within about {wide_margin_km:g} "
                "km of the basins are used.",
                wide_margin_km=_WIDE_MARGIN_KM,
            )
    elif grid.size > MAX_MESH_CELLS or grid.columns_round_the_earth:
        part = _part(grid, about_site, 0) or grid
        context.notices.warn(
            "The grid is too large to map whole, so it was cut to the range about the site "
            "(Miyama unless --site is given). Give --basins or --site for another place."
        )
    else:
        part = grid
    if part.size < grid.size:
        context.notices.info(
            "The radar's grid was cut to {columns} x {rows} cells.",
            columns=part.columns,
            rows=part.rows,
        )
    return _within_limit(part)


def _part(grid: GridMesh, lonlat: np.ndarray, margin_km: float) -> GridMesh | None:
    """The cells about some positions; None if they all lie far off the grid."""
    grid = grid.turned_to(*lonlat[0])
    row, column = grid.row_column(*lonlat.T)
    seen = np.isfinite(row + column)
    if not seen.any():
        return None
    middle = np.array([[0, 1, 0], [0, 0, 1]]) + np.array([[grid.rows / 2], [grid.columns / 2]])
    lon, lat = grid.lonlat(*middle)
    _, height_m, width_m = Plane(lon[0], lat[0]).polar(lon, lat)[0]
    spans = []
    for at, size, cell_m in (
        (row[seen], grid.rows, height_m),
        (column[seen], grid.columns, width_m),
    ):
        margin = 1 + 1000 * margin_km / cell_m
        spans.append(
            slice(max(math.floor(at.min() - margin), 0), min(math.ceil(at.max() + margin), size))
        )
    return grid.part(*spans) if all(span.stop > span.start for span in spans) else None


def _within_limit(part: GridMesh | None) -> GridMesh:
    if part is None:
        raise InputError(
            "The radar's grid does not reach the polar mesh. Give the mesh's centre with --site."
        )
    if part.size > MAX_MESH_CELLS:
        raise InputError(
            "The area takes {size:,} cells of the radar's grid; the limit is {max_mesh_cells:,}. "
            "Give --basins of a smaller area, or a shorter --max-range-km.",
            size=part.size,
            max_mesh_cells=MAX_MESH_CELLS,
        )
    return part
