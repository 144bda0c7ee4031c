"""The rain file of the RRI runoff model, and the lines for RRI_Input.txt."""

from pathlib import Path

import numpy as np
import shapely

from ..basin.means import area_mean
from ..mesh.overlap import overlap_shares
from ..mesh.regrid import lonlat_grid, regrid_shares
from ..result.figures import SYNTHETIC, Job
from ..timeline.hours import show_time


def write(job: Job, folder: Path) -> None:
    analysis, mesh = job.analysis, job.analysis.mesh
    has_basins = bool(len(job.outlines))
    area = (
        job.outlines
        if has_basins
        else mesh.polygons(np.flatnonzero(np.isfinite(analysis.totals.mean_rate_mm_h)))
    )
    grid = lonlat_grid(mesh, shapely.get_coordinates(area))
    shares = regrid_shares(mesh, grid)
    matters = np.ones(grid.size, bool)
    if has_basins:
        matters = (
            overlap_shares(grid, grid.plane.project(analysis.basins.basins.polygons)).sum(axis=0)
            > 0
        )
    block = "%10d,%10d,%10d,\r\n" + ("%8.3f," * grid.columns + "\r\n") * grid.rows
    gaps, step_s = 0, int(analysis.finest_step.astype(int))
    with (folder / "rri_rain.dat").open("w", encoding="ascii", newline="") as out:
        # RRI applies each block from the time before, so the first only marks the start.
        out.write(block % (0, grid.columns, grid.rows, *[0] * grid.size))
        for step, field in enumerate(analysis.finest_fields(), 1):
            rain_mm = area_mean(shares, field[None])[0][0] * (3600 / step_s)
            gaps += int(np.isnan(rain_mm[matters]).sum())
            out.write(
                block % (step_s * step, grid.columns, grid.rows, *np.nan_to_num(rain_mm).tolist())
            )
    lines = [
        f"{grid.west:.8f}d0    # xllcorner_rain",
        f"{grid.north - grid.rows * grid.dy:.8f}d0    # yllcorner_rain",
        f"{grid.dx:.10f}d0 {grid.dy:.10f}d0    # cellsize_rain",
        "",
        f"# Time 0 is {show_time(analysis.hours.start, analysis.study.tz)}. Values are mm/h.",
    ]
    if gaps:
        lines.append(f"# WARNING: {gaps} cell-steps had no data and are written as 0.")
        job.notices.warn(
            "RRI has no mark for missing, so {gaps:,} cell-steps without data are 0 in "
            "rri_rain.dat (see --fill-gaps).",
            gaps=gaps,
        )
    lines += [f"# {SYNTHETIC}"] * analysis.radar.synthetic
    (folder / "rri_grid.txt").write_text("\n".join(lines) + "\n", "utf-8")
