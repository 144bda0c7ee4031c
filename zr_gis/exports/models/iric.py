"""Rain for iRIC's Nays2DFlood: a table for each basin, and grids for its attribute Xrain."""

import shutil
from itertools import chain
from pathlib import Path

import numpy as np

from ...mesh.map_crs import MapCrs
from ...messages.notices import Notices
from ...result.figures import Job
from . import Clock, Maps, ModelRain, ascii_names, maps_within, warn_of_zeros
from .square_grid import SquareGrid

_MOST_GRIDS = 2000
_CELL_SIZES_M = (100, 250, 500, 1000)
_XRAIN_PER_MM_H = 10  # the solver multiplies Xrain by 0.1


def write(job: Job, folder: Path) -> None:
    write_rain(ModelRain.observed(job.analysis, job.notices), folder, job.notices)


def write_rain(rain: ModelRain, folder: Path, notices: Notices) -> None:
    clock, inner = rain.clock, folder / "iric"
    inner.mkdir()
    notes = [
        *rain.labels,
        f"Time 0 is {clock.start:%Y-%m-%d %H:%M} {clock.zone}.",
        "",
        "iric/B*.csv: seconds, mm/h. Each row is the mean rate of the interval that ENDS then.",
        "Nays2DFlood ignores these times and takes those of the inflow table, which must",
        f"therefore have {rain.steps + 2} rows, {clock.step_s} s apart, from 0.",
        *warn_of_zeros(rain, "iric/B*.csv", notices),
    ]
    stems, rates_mm_h = (
        ascii_names(rain.names),
        np.nan_to_num(rain.rain_mm) * (3600 / clock.step_s),
    )
    for stem, name, rates in zip(stems, rain.names, rates_mm_h.T, strict=True):
        # The solver draws straight lines between rows; with a 0 at each end, volume is kept.
        rows = (f"{step * clock.step_s},{rate:.4f}\n" for step, rate in enumerate(np.pad(rates, 1)))
        (inner / f"{stem}.csv").write_text("".join(rows), "ascii", newline="\r\n")
        notes.append(f"{stem}.csv\t{' '.join(name.split())}")
    if maps := maps_within(_MOST_GRIDS, rain, "iric", notices):
        notes += _write_grids(maps, clock, inner, notices)
    (folder / "iric.txt").write_text("\n".join(notes) + "\n", "utf-8-sig", newline="\r\n")


def _write_grids(maps: Maps, clock: Clock, folder: Path, notices: Notices) -> list[str]:
    crs = MapCrs.about(maps.mesh.plane)
    square = SquareGrid(maps, crs, _CELL_SIZES_M)
    grid, matters, gaps = square.grid, square.cells_in_basins(), 0
    header = (
        f"ncols {grid.columns}\nnrows {grid.rows}\nxllcorner {grid.west:.0f}\n"
        f"yllcorner {square.south:.0f}\ncellsize {grid.dx}\nNODATA_value -9999"
    )
    wkt = crs.crs.to_wkt("WKT1_ESRI")
    # Each field holds until the next, so a dry one ends the rain.
    for step, rain_mm in enumerate(chain(square.fields(), [np.zeros(matters.shape)])):
        gaps += int(np.isnan(rain_mm[matters]).sum())
        xrain = np.nan_to_num(rain_mm) * (_XRAIN_PER_MM_H * 3600 / clock.step_s)
        # iRIC finds the time in the first name by itself; programs may rely on the second.
        path = folder / f"xrain-{clock.edge(step):%Y%m%d_%H%M}.asc"
        twin = folder / f"xrain_{clock.edge(step):%Y%m%d%H%M}.asc"
        with path.open("w", encoding="ascii") as out:
            np.savetxt(out, xrain, "%.5g", header=header, comments="")
        shutil.copyfile(path, twin)
        for one in (path, twin):
            one.with_suffix(".prj").write_text(wkt, "ascii")
    if gaps:
        notices.warn(
            "Nays2DFlood has no mark for missing, so {gaps:,} cell-steps without data are 0 in "
            "its grids (see --fill-gaps).",
            gaps=gaps,
        )
    return [
        "",
        f"iric/xrain-*.asc: for the attribute Xrain, in 0.1 mm/h and {crs.definition}.",
        f"Each is named for the START of its interval. Tell iRIC that the zone is {clock.zone}.",
        "iric/xrain_*.asc are the same grids, for which iRIC must be told YYYYMMDDhhmm.",
        *[f"WARNING: {gaps} cell-steps had no data and are written as 0."] * bool(gaps),
    ]
