"""Rain for iRIC's Nays2DFlood: a table for each basin, and grids for its attribute Xrain."""

from itertools import chain
from pathlib import Path

import numpy as np

from ...mesh.map_crs import MapCrs
from ...result.figures import SYNTHETIC, Job
from . import Clock, SquareGrid, ascii_names, warn_of_zeros

_MOST_GRIDS = 2000
_XRAIN_PER_MM_H = 10  # the solver multiplies Xrain by 0.1


def write(job: Job, folder: Path) -> None:
    rain, clock, inner = job.analysis.basins, Clock(job), folder / "iric"
    inner.mkdir()
    notes = [
        *[SYNTHETIC] * job.analysis.radar.synthetic,
        f"Time 0 is {clock.start:%Y-%m-%d %H:%M} {clock.zone}.",
        "",
        "iric/B*.csv: seconds, mm/h. Each row is the mean rate of the interval that ENDS then.",
        "Nays2DFlood ignores these times and takes those of the inflow table, which must",
        f"therefore have {clock.count + 2} rows, {clock.step_s} s apart, from 0.",
        *warn_of_zeros(job, "iric/B*.csv"),
    ]
    stems, rates_mm_h = (
        ascii_names(rain.basins.names),
        np.nan_to_num(rain.finest()[0]) * (3600 / clock.step_s),
    )
    for stem, name, rates in zip(stems, rain.basins.names, rates_mm_h.T, strict=True):
        # The solver draws straight lines between rows; with a 0 at each end, volume is kept.
        rows = (f"{step * clock.step_s},{rate:.4f}\n" for step, rate in enumerate(np.pad(rates, 1)))
        (inner / f"{stem}.csv").write_text("".join(rows), "ascii", newline="\r\n")
        notes.append(f"{stem}.csv\t{' '.join(name.split())}")
    if clock.count <= _MOST_GRIDS:
        notes += _write_grids(job, clock, inner)
    else:
        job.notices.warn(
            "{file} has no grids, since there would be over {most:,}. Shorten the period.",
            file="iric",
            most=_MOST_GRIDS,
        )
    (folder / "iric.txt").write_text("\n".join(notes) + "\n", "utf-8-sig", newline="\r\n")


def _write_grids(job: Job, clock: Clock, folder: Path) -> list[str]:
    crs = MapCrs.about(job.analysis.mesh.plane)
    square = SquareGrid(job, crs)
    grid, matters, gaps = square.grid, square.cells_in_basins(), 0
    header = (
        f"ncols {grid.columns}\nnrows {grid.rows}\nxllcorner {grid.west:.0f}\n"
        f"yllcorner {square.south:.0f}\ncellsize {grid.dx}\nNODATA_value -9999"
    )
    # Each field holds until the next, so a dry one ends the rain.
    for step, rain_mm in enumerate(chain(square.fields(), [np.zeros(matters.shape)])):
        gaps += int(np.isnan(rain_mm[matters]).sum())
        xrain = np.nan_to_num(rain_mm) * (_XRAIN_PER_MM_H * 3600 / clock.step_s)
        with (folder / f"xrain_{clock.edge(step):%Y%m%d%H%M}.asc").open(
            "w", encoding="ascii"
        ) as out:
            np.savetxt(out, xrain, "%.5g", header=header, comments="")
    if gaps:
        job.notices.warn(
            "Nays2DFlood has no mark for missing, so {gaps:,} cell-steps without data are 0 in "
            "its grids (see --fill-gaps).",
            gaps=gaps,
        )
    return [
        "",
        f"iric/xrain_*.asc: for the attribute Xrain, in 0.1 mm/h and {crs.definition}.",
        "Each is named for the START of its interval.",
        *[f"WARNING: {gaps} cell-steps had no data and are written as 0."] * bool(gaps),
    ]
