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
from ...result.figures import Job
from ..tables import write_csv
from . import Clock, SquareGrid, ascii_names

MISSING = -3.4028234663852886e38
_MOST_GRIDS = 10_000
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
    hecdss, rain, clock = library(), job.analysis.basins, Clock(job)
    run = "SYNTHETIC" if job.analysis.radar.synthetic else "ZR-GIS"
    interval = {3600: "1Hour", 86_400: "1Day"}.get(clock.step_s, f"{clock.step_s // 60}Minute")
    paths = [
        f"/BASIN/{name}/PRECIP-INC//{interval}/{run}/" for name in ascii_names(rain.basins.names)
    ]
    ends = [clock.edge(step + 1) for step in range(clock.count)]
    # The library cannot open every name that Windows allows.
    with tempfile.TemporaryDirectory() as draft:
        with chdir(draft), hecdss.HecDss("rain.dss") as dss:
            for path, rain_mm in zip(paths, rain.finest()[0].T.astype(float), strict=True):
                values = np.nan_to_num(rain_mm, nan=MISSING)
                _put(
                    dss,
                    hecdss.RegularTimeSeries.create(
                        values, ends, units="MM", data_type="PER-CUM", path=path
                    ),
                )
            if clock.count <= _MOST_GRIDS:
                _put_grids(hecdss, dss, job, clock, run)
            else:
                job.notices.warn(
                    "{file} has no grids, since there would be over {most:,}. Shorten the period.",
                    file="rain.dss",
                    most=_MOST_GRIDS,
                )
        shutil.copyfile(Path(draft, "rain.dss"), folder / "rain.dss")
    rows = [(name, path, clock.zone) for name, path in zip(rain.basins.names, paths, strict=True)]
    write_csv(job, folder / "dss_names.csv", "basin,pathname,time_zone", rows)


def _put(dss: Any, record: Any) -> None:
    if status := dss.put(record):
        raise OSError(f"DSS status {status} for {record.id}")


def _put_grids(hecdss: Any, dss: Any, job: Job, clock: Clock, run: str) -> None:
    crs = MapCrs.utm(job.analysis.mesh.plane)
    square = SquareGrid(job, crs)
    grid, zone, wkt = square.grid, f"UTM{crs.crs.utm_zone}", crs.crs.to_wkt("WKT1_ESRI")
    for step, rain_mm in enumerate(square.fields()):
        start, end = (
            _stamp(clock.edge(step), is_end=False),
            _stamp(clock.edge(step + 1), is_end=True),
        )
        record = hecdss.gridded_data.GriddedData.create(
            path=f"/{zone}/RAIN/PRECIPITATION/{start}/{end}/{run}/",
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
        _put(dss, record)


def _stamp(time: datetime, is_end: bool) -> str:
    """Midnight is 0000 as a start, and 2400 as an end.

    >>> _stamp(datetime(2024, 1, 1), is_end=True), _stamp(datetime(2024, 1, 1), is_end=False)
    ('31DEC2023:2400', '01JAN2024:0000')
    """
    is_midnight = is_end and time.hour == time.minute == 0
    day = time - timedelta(days=is_midnight)
    return f"{day:%d}{_MONTHS[day.month - 1]}{day.year}:{'2400' if is_midnight else f'{time:%H%M}'}"
