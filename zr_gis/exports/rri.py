"""The rain file of the RRI runoff model, and the lines for RRI_Input.txt."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import shapely

from ..basin.means import area_mean
from ..mesh import GridMesh
from ..mesh.overlap import overlap_shares
from ..mesh.regrid import lonlat_grid, regrid_shares
from ..messages.notices import Notices
from ..result.figures import Job
from .models import Maps, ModelRain

_WHOLE_EARTH = GridMesh("EPSG:4326", -180, 90, 360, 180, 1, 1)
_DRY_DAYS = 365


def write(job: Job, folder: Path) -> None:
    write_rain(ModelRain.observed(job.analysis, job.notices), folder, job.notices)


def write_rain(rain: ModelRain, folder: Path, notices: Notices) -> None:
    clock, notes = rain.clock, rain.labels
    if rain.maps:
        grid, matters, fields = _in_degrees(rain.maps)
    else:
        grid, matters = _WHOLE_EARTH, np.ones(1, bool)
        fields = rain.rain_mm[:, [rain.uniform_basin]]
        name = " ".join(rain.names[rain.uniform_basin].split())
        notes.append(f"One cell covers the earth, in degrees, with the rain of: {name}")
    block = "%10d,%10d,%10d,\r\n" + ("%8.3f," * grid.columns + "\r\n") * grid.rows
    gaps, dry = 0, np.zeros(grid.size)
    with (folder / "rri_rain.dat").open("w", encoding="ascii", newline="") as out:

        def put(seconds: int, rate_mm_h: np.ndarray) -> None:
            out.write(block % (seconds, grid.columns, grid.rows, *rate_mm_h.tolist()))

        # RRI applies each block from the time before, so the first only marks the start.
        put(0, dry)
        for step, rain_mm in enumerate(fields, 1):
            gaps += int(np.isnan(rain_mm[matters]).sum())
            put(clock.step_s * step, np.nan_to_num(rain_mm) * (3600 / clock.step_s))
        # Past the last block it would read outside its array.
        put(clock.step_s * rain.steps + _DRY_DAYS * 86_400, dry)
    lines = [
        f"{grid.west:.8f}d0    # xllcorner_rain",
        f"{grid.north - grid.rows * grid.dy:.8f}d0    # yllcorner_rain",
        f"{grid.dx:.10f}d0 {grid.dy:.10f}d0    # cellsize_rain",
        "",
        f"# Time 0 is {clock.start:%Y-%m-%d %H:%M} {clock.zone}. Values are mm/h.",
        f"# The rain ends at hour {clock.step_s * rain.steps / 3600:g}. "
        f"A last, dry block lets RRI run for {_DRY_DAYS} days more.",
    ]
    if gaps:
        lines.append(f"# WARNING: {gaps} cell-steps had no data and are written as 0.")
        notices.warn(
            "RRI has no mark for missing, so {gaps:,} cell-steps without data are 0 in "
            "rri_rain.dat (see --fill-gaps).",
            gaps=gaps,
        )
    lines += [f"# {note}" for note in notes]
    (folder / "rri_grid.txt").write_text("\n".join(lines) + "\n", "utf-8")


def _in_degrees(maps: Maps) -> tuple[GridMesh, np.ndarray, Iterable[np.ndarray]]:
    """The grid, those of its cells in which a gap matters, and each step's mm."""
    mesh, has_basins = maps.mesh, bool(len(maps.outlines))
    area = (
        mesh.plane.project(maps.outlines)
        if has_basins
        else mesh.polygons(np.flatnonzero(maps.has_data))
    )
    grid = lonlat_grid(mesh, shapely.get_coordinates(area))
    shares, matters = regrid_shares(mesh, grid), np.ones(grid.size, bool)
    if has_basins:
        matters = overlap_shares(grid, grid.plane.project(maps.outlines)).sum(axis=0) > 0
    return grid, matters, (area_mean(shares, field[None])[0][0] for field in maps.fields())
