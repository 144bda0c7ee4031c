"""rain.dss for HEC-HMS: each basin's series, and grids in the UTM zone."""

import shutil
import tempfile
from contextlib import chdir
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import UnavailableError
from ...mesh.map_crs import MapCrs
from ...messages.notices import Notices
from ...present.csv_files import write_rows
from ...result.figures import Job
from . import Clock, Maps, ModelRain, ascii_names, maps_within
from .square_grid import SquareGrid

MISSING = -3.4028234663852886e38
_MOST_GRIDS = 10_000
_CELL_SIZES_M = (50, 100, 200, 500, 1000)  # of HEC-HMS's structured discretization
_INTERVALS = {
    **{60 * count: f"{count}Minute" for count in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30)},
    **{3600 * count: f"{count}Hour" for count in (1, 2, 3, 4, 6, 8, 12)},
    86_400: "1Day",
}
_SPECIFIED_GRID, _PERIOD_CUMULATIVE = 430, 1
_MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]


def library() -> Any:
    try:
        import hecdss.gridded_data

        hecdss.HecDss.set_global_debug_level(0)  # or it writes to the console
    except (ImportError, OSError) as error:
        raise UnavailableError(
            "HEC's DSS library cannot be loaded here; it exists only for Windows and Linux on "
            "x86-64 ({error}).",
            error=error,
        ) from None
    return hecdss


def write(job: Job, folder: Path) -> None:
    write_rain(ModelRain.observed(job.analysis, job.notices), folder, job.notices)


def write_rain(rain: ModelRain, folder: Path, notices: Notices) -> None:
    hecdss, clock = library(), rain.clock
    if not (interval := _INTERVALS.get(clock.step_s)):
        raise UnavailableError(
            "DSS has no series in steps of {minutes:g} minutes. Choose another --interval.",
            minutes=clock.step_s / 60,
        )
    marks = {"DESIGN": rain.design, "SYNTHETIC": rain.is_synthetic}
    run = "-".join(mark for mark, holds in marks.items() if holds) or "ZR-GIS"
    paths = [f"/BASIN/{name}/PRECIP-INC//{interval}/{run}/" for name in ascii_names(rain.names)]
    ends = [clock.edge(step + 1) for step in range(rain.steps)]
    notes = [*rain.labels, f"Times are {clock.zone}. dss_names.csv lists the basins' series."]
    # The library cannot open every name that Windows allows.
    with tempfile.TemporaryDirectory() as draft:
        # Only while it opens: the maps may be read from a relative path.
        with chdir(draft):
            dss = hecdss.HecDss("rain.dss")
        with dss:
            for path, rain_mm in zip(paths, rain.rain_mm.T.astype(float), strict=True):
                values = np.nan_to_num(rain_mm, nan=MISSING)
                _put(
                    dss,
                    hecdss.RegularTimeSeries.create(
                        values, ends, units="MM", data_type="PER-CUM", path=path
                    ),
                )
            if maps := maps_within(_MOST_GRIDS, rain, "rain.dss", notices):
                notes += _put_grids(hecdss, dss, maps, clock, run)
        shutil.copyfile(Path(draft, "rain.dss"), folder / "rain.dss")
    rows = [(name, path, clock.zone) for name, path in zip(rain.names, paths, strict=True)]
    write_rows(folder / "dss_names.csv", "basin,pathname,time_zone", rows, "; ".join(rain.labels))
    (folder / "dss.txt").write_text("\n".join(notes) + "\n", "utf-8", newline="\r\n")


def _put(dss: Any, record: Any) -> None:
    if status := dss.put(record):
        raise OSError(f"DSS status {status} for {record.id}")


def _put_grids(hecdss: Any, dss: Any, maps: Maps, clock: Clock, run: str) -> list[str]:
    """Gives the lines that say what HEC-HMS asks about them."""
    crs = MapCrs.utm(maps.mesh.plane)
    square = SquareGrid(maps, crs, _CELL_SIZES_M)
    grid, zone, wkt = square.grid, f"UTM{crs.crs.utm_zone}", crs.crs.to_wkt("WKT1_ESRI")

    def pathname(step: int) -> str:
        start = _stamp(clock.edge(step), is_end=False)
        end = _stamp(clock.edge(step + 1), is_end=True)
        return f"/{zone}/RAIN/PRECIPITATION/{start}/{end}/{run}/"

    for step, rain_mm in enumerate(square.fields()):
        record = hecdss.gridded_data.GriddedData.create(
            path=pathname(step),
            type=_SPECIFIED_GRID,
            dataType=_PERIOD_CUMULATIVE,
            lowerLeftCellX=round(grid.west / grid.dx),
            lowerLeftCellY=round(square.south / grid.dy),
            cellSize=grid.dx,
            srsName=zone,
            srsDefinition=wkt,
            isInterval=1,
            isTimeStamped=1,
            dataUnits="MM",
            nullValue=MISSING,
            data=rain_mm[::-1],
        )
        # On a large grid hecdss counts more ranges than it makes, and would read past their end.
        record.numberOfRanges = len(record.rangeLimitTable)
        _put(dss, record)
    return [
        "",
        "For HEC-HMS's precipitation gridset, and each subbasin's structured discretization:",
        f"DSS pathname: {pathname(0)}",
        f"Projection: UTM zone {crs.crs.utm_zone} ({crs.definition})",
        f"Cell size: {grid.dx:g} m",
    ]


def _stamp(time: datetime, is_end: bool) -> str:
    """Midnight is 0000 as a start, and 2400 as an end.

    >>> _stamp(datetime(2024, 1, 1), is_end=True), _stamp(datetime(2024, 1, 1), is_end=False)
    ('31DEC2023:2400', '01JAN2024:0000')
    """
    is_midnight = is_end and time.hour == time.minute == 0
    day = time - timedelta(days=is_midnight)
    return f"{day:%d}{_MONTHS[day.month - 1]}{day.year}:{'2400' if is_midnight else f'{time:%H%M}'}"
