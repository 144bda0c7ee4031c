"""A study's radars as sources on one mesh: a single one as it is, several sites as a composite."""

from dataclasses import replace

import numpy as np

from ...basin.basins import Basins
from ...correct.composite import Composite, common_times
from ...errors import InputError
from ...mesh import GridMesh, Plane, PolarMesh
from ...mesh.map_crs import MapCrs
from ...pair.gauges import Gauges
from ...timeline.scans import RadarSource
from ..context import Context
from ..files import File
from . import open_products
from .corrected import CorrectedSeries, with_corrections
from .extent import Averaged, averaged_onto, cut, fitted_to
from .series import FileSeries

_CELL_M = 1000
_RIM = np.column_stack([np.sin(np.arange(72) * np.pi / 36), np.cos(np.arange(72) * np.pi / 36)])


def open_sources(context: Context) -> list[RadarSource]:
    """One for each product, the earliest first."""
    return [_as_one(radars, context) for radars in open_products(context)]


def _as_one(radars: list[FileSeries], context: Context) -> RadarSource:
    if len(radars) == 1:
        return with_corrections(radars[0], context)
    if context.settings.mesh == "polar":
        raise InputError("Several radars make a grid. Remove --mesh polar.")
    meshes = [_as_fine_as_the_grid(radar) for radar in radars]
    members = [
        with_corrections(replace(radar, mesh=mesh), context)
        for radar, mesh in zip(radars, meshes, strict=True)
    ]
    sites = tuple(
        f"{n} ({mesh.site.lat:.3f}, {mesh.site.lon:.3f})" for n, mesh in enumerate(meshes, 1)
    )
    starts, step_s = common_times(members)
    context.notices.info(
        "The radars {sites} make one composite on a 1 km grid, every {minutes:g} minutes, weighted "
        "by beam height, distance and blockage.",
        sites=", ".join(sites),
        minutes=step_s / 60,
    )
    for site, member in zip(sites, members, strict=True):
        if (share := member.durations_s.sum() / (len(starts) * step_s)) < 0.9:
            context.notices.warn(
                "Radar {site} has scans for only {share:.0%} of the composite's time. Then the "
                "others stand in, as far as they reach.",
                site=site,
                share=float(share),
            )
    formats = ", ".join(dict.fromkeys(member.info.format for member in members))
    info = replace(
        members[0].info,
        format=formats,
        step_s=step_s,
        sites=sites,
        synthetic=any(one.info.synthetic for one in members),
    )
    return Composite(_grid_over(meshes), info, starts, np.full(len(starts), step_s), members)


def _as_fine_as_the_grid(radar: FileSeries) -> PolarMesh:
    assert isinstance(radar.mesh, PolarMesh)
    return replace(
        radar.mesh,
        ring_width_km=_CELL_M / 1000,
        sectors=360,
        quantitative_range_km=radar.mesh.max_range_km,
    )


def _grid_over(meshes: list[PolarMesh]) -> GridMesh:
    lon, lat = np.concatenate(
        [mesh.plane.lonlat(1000 * mesh.max_range_km * _RIM) for mesh in meshes], axis=1
    )
    crs = MapCrs.about(Plane(float(np.median(lon)), float(np.median(lat))))
    xy = crs.xy(lon, lat) / _CELL_M
    if not np.ptp(xy, axis=0).max() < 3000:
        raise InputError(
            "The radars are too far apart for one composite. Give those of one region."
        )
    (west, south), (east, north) = (
        np.floor(xy.min(axis=0)).tolist(),
        np.ceil(xy.max(axis=0)).tolist(),
    )
    return GridMesh(
        crs.definition,
        west * _CELL_M,
        north * _CELL_M,
        _CELL_M,
        _CELL_M,
        int(north - south),
        int(east - west),
    )


def on_the_studys_mesh(
    sources: list[RadarSource], basins: Basins, gauges: Gauges, context: Context
) -> list[RadarSource]:
    """Of several products, that is the finest one's."""
    sources = [_fitted(source, basins, gauges, context) for source in sources]
    if len({source.mesh for source in sources}) == 1:
        return sources
    mesh = min((one.mesh for one in sources), key=lambda mesh: float(np.median(mesh.area_km2)))
    context.notices.warn(
        "The radar's grid changes within the period. Coarser grids were averaged by area onto the "
        "finest; their years hold less detail, and lower local peaks."
    )
    return [source if source.mesh == mesh else averaged_onto(mesh, source) for source in sources]


def files_of(source: RadarSource, start: np.datetime64, end: np.datetime64) -> list[File]:
    """Those that hold its scans between two times."""
    if isinstance(source, FileSeries):
        scans = np.searchsorted(source.starts, [start, end])
        held = source.index[slice(*np.searchsorted(source.index[:, 0], scans)), 1]
        higher = [one.reader.file for one in source.channels if start <= one.time < end]
        return [source.files[number].file for number in np.unique(held)] + higher
    if isinstance(source, Composite):
        return [file for member in source.members for file in files_of(member, start, end)]
    assert isinstance(source, CorrectedSeries | Averaged)
    return files_of(source.series, start, end)


def effort_of(source: RadarSource) -> int:
    """Roughly, the work for each cell of a scan, against that of a grid."""
    if isinstance(source, FileSeries):
        return 1 if source.files[0].elevation_deg is None else 8
    return 150 if isinstance(source, CorrectedSeries) else 10


def _fitted(source: RadarSource, basins: Basins, gauges: Gauges, context: Context) -> RadarSource:
    if isinstance(source, Composite):
        sites = np.array([(one.mesh.plane.lon, one.mesh.plane.lat) for one in source.members])
        return replace(source, mesh=cut(source.mesh, basins, gauges, sites, context))
    return fitted_to(source, basins, gauges, context) if isinstance(source, FileSeries) else source
