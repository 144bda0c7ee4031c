"""Rain gauges, from any layout that is known here. A new layout is one more entry in LAYOUTS."""

from collections import defaultdict

import numpy as np

from ...errors import InputError
from ...messages.text import Text, some_of
from ...pair.gauges import Gauges
from ...timeline.hours import SECOND
from ..archives import plain_files
from ..context import Context
from ..files import File, leave_out
from ..netcdf import is_netcdf
from ..tables import Table, could_be_table, load_tables
from ..vector import is_sidecar
from .hourly import daily_totals, hourly_totals
from .jma import read_download, read_latest_values
from .mlit import read_mlit
from .opensense import read_opensense
from .plain import read_plain
from .regular import regularised
from .series import Series
from .stations import Station, StationFinder, read_stations

# Each returns None for a table that is not its own.
LAYOUTS = (read_mlit, read_latest_values, read_download, read_plain)
_SAME_PLACE_DEG = 0.005

Period = tuple[np.datetime64, np.datetime64]


class NotGaugesError(InputError):
    """The file is of no gauge layout at all, as against a gauge file with a fault."""


def read_series(context: Context) -> list[Series]:
    """Every gauge's record, cleaned, in file order."""
    found: list[Series] = []
    files = plain_files(context.settings.gauges, context)
    for done, file in enumerate(files):
        context.progress(Text("Reading gauges"), done, len(files))
        if not is_sidecar(file):
            try:
                found += _read_file(file, context)
            except NotGaugesError as error:
                if file.named or len(files) == 1:
                    raise
                leave_out(error, context)
    _refuse_shared_ids(found)
    if not (found := regularised(found, context)):
        where = some_of([path.name for path in context.settings.gauges])
        raise InputError("{where}: no gauge data found.", where=where)
    return found


def read_station_tables(context: Context) -> list[list[Station]]:
    return [
        read_stations(file, context)
        for file in plain_files(context.settings.stations, context)
        if not is_sidecar(file)
    ]


def period_of(found: list[Series]) -> Period:
    starts = [series.ends[0] - (series.span_s or 0) * SECOND for series in found]
    return min(starts), max(series.ends[-1] for series in found)


def to_gauges(found: list[Series], period: Period, phase_s: int, context: Context) -> Gauges:
    """The gauges over a period, each where it stood then."""
    by_id = defaultdict(list)
    for series in found:
        by_id[series.id].append(series)
    finder = StationFinder(read_station_tables(context), context)
    names, places, heights_m = [], [], []
    for gauge, parts in by_id.items():
        name = parts[0].name
        place = next(
            ((part.lon, part.lat) for part in parts if np.isfinite(part.lon + part.lat)), None
        )
        start, end = period_of(parts)
        if start < period[1] and end > period[0]:
            start, end = max(start, period[0]), min(end, period[1])
        keys = [(gauge, name), *((part.alias, part.alias) for part in parts if part.alias)]
        stations = (finder.find(*key, start, end) for key in keys)
        height_m = np.fmax.reduce([part.height_m for part in parts])
        if place is None and (station := next(filter(None, stations), None)):
            place, name = (station.lon, station.lat), (name == gauge and station.name) or name
            height_m = station.height_m if np.isnan(height_m) else height_m
        heights_m.append(height_m)
        names.append(name)
        places.append(place if place and place != (0, 0) else (np.nan, np.nan))
    column_of = {gauge: column for column, gauge in enumerate(by_id)}
    hours, rain_mm = hourly_totals(found, column_of, period, phase_s, context)
    lon, lat = np.array(places, float).T
    daily = daily_totals(found, column_of)
    return Gauges(tuple(by_id), tuple(names), lon, lat, hours, rain_mm, daily, np.array(heights_m))


def _read_file(file: File, context: Context) -> list[Series]:
    if is_netcdf(file.head()):
        return read_opensense(file, context)
    if not could_be_table(file):
        raise NotGaugesError(
            "{file}: is not a format that zr-gis reads. Gauges may be CSV or other text, Excel "
            "(.xlsx), OpenSense NetCDF or a point layer; also in zip, tar or gz.",
            file=file.name,
        )
    tables = load_tables(file, context)
    read = [_read_table(table, file, context) for table in tables]
    if not any(read):
        raise NotGaugesError(
            "{file}: no header of a gauge table was found. Expected the columns "
            "gauge_id,lat,lon,time,rain_mm; a time and a column per gauge; or a JMA or MLIT file.",
            file=file.name,
        )
    for table, series in zip(tables, read, strict=True):
        if not series:
            leave_out(table.error("is not a table of rain."), context)
    return [one for series in read for one in series]


def _read_table(table: Table, file: File, context: Context) -> list[Series]:
    attempts = (layout(table, file, context) for layout in LAYOUTS)
    return next((series for series in attempts if series is not None), [])


def _refuse_shared_ids(found: list[Series]) -> None:
    placed: dict[str, Series] = {}
    for series in found:
        if np.isfinite(series.lon + series.lat):
            first = placed.setdefault(series.id, series)
            if max(abs(first.lon - series.lon), abs(first.lat - series.lat)) > _SAME_PLACE_DEG:
                raise InputError(
                    "Gauge '{id}' stands at different places in {source} and {series_source}. "
                    "Give each site its own id.",
                    id=series.id,
                    source=first.source,
                    series_source=series.source,
                )
