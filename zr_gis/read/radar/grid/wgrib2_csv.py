"""What `wgrib2 -csv` writes: two times, a name, a level, longitude, latitude and value."""

import re
from typing import Any

import numpy as np

from ...context import Context
from ...files import File
from ...units import MM, MM_PER_H
from ..base import RadarFile, Stamps
from ..forecasts import all_forecast, tell_forecasts_dropped
from ..packing import Packing
from .cell_rows import CellRows, store_rows
from .evidence import Evidence
from .fields import Field, rain_field
from .jma import product_named
from .lattice import on_even_lattice, on_jma_lattice

_TIME = rb'"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d",'
_FIRST_LINE = re.compile(rb"(\xef\xbb\xbf)?" + _TIME * 2 + rb'"[^"]*","[^"]*",[-\d]')
_TEXTS, _NUMBERS = ("issued", "valid", "name", "level"), ("lon", "lat", "value")
_UNITS = {"PrecipRate": MM_PER_H, "APCP": MM}


def open_wgrib2_csv(file: File, context: Context) -> RadarFile | None:
    if not _FIRST_LINE.match(file.head()):
        return None
    table, issued, valid = _table(file)
    names = list(table["name"].cat.categories)
    fields = [Field(name, long_name="rain" if product_named(name) else "") for name in names]
    name = rain_field(fields, file, context, least_rank=3).name
    jma, wanted = product_named(name), (table["name"] == name).to_numpy()
    if not (observed := wanted & (valid <= issued)).any():
        raise all_forecast(file)
    if (observed != wanted).any():
        tell_forecasts_dropped(context)
    lon, lat, values = (table[key].to_numpy()[observed] for key in _NUMBERS)
    lon = lon - 360 * (lon > 180) if np.ptp(lon) > 180 or lon.min() > 180 else lon
    evidence = Evidence(file, context)
    crs = evidence.degrees().to_wkt()
    if (grid := on_jma_lattice(lon, lat, crs) or on_even_lattice(lon, lat, crs)) is None:
        raise file.error(
            "its cells are not on a regular grid of longitude and latitude. Give the GRIB2 file "
            "itself."
        )
    row, column = (
        ((grid.north - lat) // grid.dy).astype(int),
        ((lon - grid.west) // grid.dx).astype(int),
    )
    # JMA issues an analysis at the end of its period; some wgrib2 versions date it by its start.
    ends = (issued if jma else valid)[observed]
    times, rows_path, first_rows = store_rows(ends, row, column, values, grid, file, context)
    stamps = Stamps(times, jma.span_s, "end") if jma else Stamps(times)
    unit = evidence.unit(None, jma.unit if jma else _UNITS.get(name))
    evidence.settle(stamps)
    return CellRows(
        file=file,
        format=f"JMA {jma.name} (wgrib2 CSV)" if jma else "wgrib2 CSV",
        mesh=grid,
        unit=unit,
        packing=evidence.packing(Packing(missing=(9.999e20,)), unit),
        stamps=stamps,
        variable=name,
        gauge_adjusted=bool(jma and jma.gauge_adjusted),
        rows_path=rows_path,
        first_rows=first_rows,
    )


def _table(file: File) -> tuple[Any, np.ndarray, np.ndarray]:
    import pandas as pd

    try:
        with file.path.open("rb") as stream:
            table = pd.read_csv(
                stream,
                names=_TEXTS + _NUMBERS,
                dtype=dict.fromkeys(_TEXTS, "category") | dict.fromkeys(_NUMBERS, float),
                index_col=None,
            )
            stream.seek(-1, 2)
            # A file cut inside its last number would still parse.
            whole = stream.read() in b"\r\n" and table.index.dtype.kind == "i"
        if (
            not whole
            or table.isna().any(axis=None)
            or not (np.abs(table[["lon", "lat"]].to_numpy()) <= (360, 90)).all()
        ):
            raise ValueError
        issued, valid = (
            np.array(table[key].cat.categories.tolist(), "datetime64[s]")[table[key].cat.codes]
            for key in _TEXTS[:2]
        )
    except ValueError:
        raise file.damaged("not every line has wgrib2's seven columns and a line end") from None
    return table, issued, valid
