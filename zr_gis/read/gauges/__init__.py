"""Rain gauges. A table is given a description, by its agency or by its titles, and read by that."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...messages.text import Text, some_of
from ...pair.gauges import Gauges
from ...pair.record import GaugeRecord
from ...timeline.axis import SECOND, Timeline
from ..context import Context
from ..files import File, leave_out
from ..files.archives import plain_files
from ..files.netcdf import is_netcdf
from ..places.vector import is_sidecar
from ..tables import Table, could_be_table
from ..tables.table import narrow
from . import jma, loggers
from .agencies import AGENCIES
from .described import read_described
from .description import Description, with_flags
from .file_names import with_files_joined
from .hourly import daily_totals, hourly_totals
from .long_tables import load_in_parts
from .mlit import mlit
from .opensense import read_opensense
from .regular import regularised, timed
from .roles import by_its_titles, column_named, names_told
from .series import NotGaugesError, Series, Stowed
from .shapes import with_whole_times
from .stations import Station, StationList, among_neighbours, read_stations, sites_of

# Each gives None for a table that is not its own.
LAYOUTS = (jma.amedas, mlit, jma.latest_values, jma.download, loggers.toa5, loggers.hobo, *AGENCIES)
_SAME_PLACE_DEG, _VALUES_AT_ONCE = 0.005, 400_000
# DWD's archives hold these beside the rain.
_METADATA, _GEOGRAPHY = "Metadaten_", "Metadaten_Geographie"

Period = tuple[np.datetime64, np.datetime64]


def read_series(context: Context) -> list[Series]:
    """Every gauge's record, cleaned, in file order."""
    return [one.opened() for one in read_stowed(context)]


def read_stowed(context: Context) -> list[Stowed]:
    files = plain_files(context.settings.gauges, context)
    stowed: list[Stowed] = []
    fresh: list[Series] = []
    unmet = names_told(context)
    for file, tables in gauge_tables(files, context):
        try:
            if is_netcdf(file.head()):
                fresh += read_opensense(file, context)
            else:
                fresh += _read_tables(tables, file, unmet, context)
        except NotGaugesError as error:
            if file.named or len(files) == 1:
                raise
            leave_out(error, context)
        fresh = [one for one in fresh if len(one.ends)]
        if sum(len(one.ends) for one in fresh) > _VALUES_AT_ONCE:
            stowed, fresh = stowed + timed(fresh, context), []
    if unmet:
        raise InputError(
            "--gauge-columns, --gauge-rows: no table that they apply to has a column '{name}'.",
            name=unmet[0],
        )
    named = _named([one.outline for one in stowed] + fresh, files, context)
    stowed = [replace(one, outline=new) for one, new in zip(stowed, named, strict=False)]
    stowed += timed(named[len(stowed) :], context)
    if not (stowed := regularised(stowed, context)):
        where = some_of([path.name for path in context.settings.gauges])
        raise InputError("{where}: no gauge data found.", where=where)
    return stowed


def _named(found: list[Series], files: list[File], context: Context) -> list[Series]:
    """What only all files together can tell."""
    _refuse_shared_ids(found)
    _tell_of_units(found, context)
    _tell_of_lookalikes(found, context)
    return with_files_joined(_with_geography(found, files, context))


def gauge_tables(files: list[File], context: Context) -> Iterator[tuple[File, list[Table]]]:
    """The files that may hold rain, each with its tables, if it is of that kind."""
    amedas = []
    for done, file in enumerate(files):
        context.progress(Text("Reading gauges"), done, len(files))
        if is_sidecar(file) or (file.last_name.startswith(_METADATA) and not file.named):
            continue
        if jma.is_amedas_json(file):
            amedas.append(file)
        elif could_be_table(file):
            for tables in load_in_parts(file, context):
                yield file, [with_whole_times(table, context) for table in tables]
        else:
            yield file, []
    if amedas:
        yield amedas[0], jma.amedas_tables(amedas, context)


def description_of(table: Table, file: File, context: Context) -> Description:
    known = (layout(table, file, context) for layout in LAYOUTS)
    return with_flags(next(filter(None, known), None) or by_its_titles(table, context), context)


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
    record = to_record(list(map(Stowed.of, found)), period, phase_s, context)
    return replace(record.over(record.timeline), daily=record.sites.daily)


def to_record(stowed: list[Stowed], period: Period, phase_s: int, context: Context) -> GaugeRecord:
    """The gauges over a period, each where it stood then."""
    by_id = defaultdict(list)
    for one in stowed:
        by_id[one.outline.id].append(one)
    sites = _placed([one.outline for one in stowed], period, context)
    timeline, columns = hourly_totals(list(by_id.values()), period, phase_s, context)
    return GaugeRecord(replace(sites, daily=daily_totals(list(by_id.values()))), timeline, columns)


def _placed(found: list[Series], period: Period, context: Context) -> Gauges:
    by_id = defaultdict(list)
    for series in found:
        by_id[series.id].append(series)
    lists = list(map(StationList, read_station_tables(context)))
    sites = [_sites(parts, period, lists, context) for parts in by_id.values()]
    certain = [own[0] for own in sites if len(own) == 1]
    names, places, heights_m = [], [], []
    for (gauge, parts), own in zip(by_id.items(), sites, strict=True):
        name = parts[0].name
        site = (
            among_neighbours(name, own, certain, context.notices)
            if len(own) > 1
            else next(iter(own), None)
        )
        names.append(site.name if site and site.name and name == gauge else name)
        places.append((site.lon, site.lat) if site and (site.lon or site.lat) else (np.nan, np.nan))
        height_m = np.fmax.reduce([part.height_m for part in parts])
        heights_m.append(site.height_m if site and np.isnan(height_m) else height_m)
    if not any(sites) and (wide := next((one for one in found if "wide" in one.format), None)):
        context.notices.info(
            "{source}: each column was read as a gauge. If they are one station's elements, choose "
            "its rain with --gauge-columns rain=TITLE.",
            source=wide.source,
        )
    lon, lat = np.array(places, float).T
    timeline, rain_mm = Timeline(period[0], 0), np.empty((0, len(by_id)))
    return Gauges(
        tuple(by_id), tuple(names), lon, lat, timeline, rain_mm, None, np.array(heights_m)
    )


def _sites(
    parts: list[Series], period: Period, lists: list[StationList], context: Context
) -> list[Station]:
    """By its own rows, else by the user's tables, else by its publisher's."""
    gauge, name = parts[0].id, parts[0].name
    if placed := next((part for part in parts if np.isfinite(part.lon + part.lat)), None):
        return [Station(gauge, name, placed.lon, placed.lat, np.nan)]
    start, end = period_of(parts)
    if start < period[1] and end > period[0]:
        start, end = max(start, period[0]), min(end, period[1])
    keys = [(gauge, name), *((part.alias, part.alias) for part in parts if part.alias)]
    own = [part.stations for part in parts if part.stations]
    return sites_of(lists + own[:1], keys, start, end, context.notices)


def _read_tables(
    tables: list[Table], file: File, unmet: list[str], context: Context
) -> list[Series]:
    """The columns that they have are struck off `unmet`."""
    if not tables:
        raise NotGaugesError(
            "{file}: is not a format that zr-gis reads. Gauges may be CSV or other text, Excel, "
            "AMeDAS JSON, OpenSense NetCDF or a point layer; also in zip, tar or gz.",
            file=file.name,
        )
    found, faults = [], []
    for table in tables:
        described = description_of(table, file, context)
        if not described.is_agencys:
            unmet[:] = (
                name for name in unmet if column_named(name, list(described.titles)) is None
            )
        try:
            found += read_described(table, described, file, context)
        except NotGaugesError as error:
            faults.append(error)
    if not found:
        raise faults[0]
    for fault in faults:
        leave_out(fault, context)
    return found


def _with_geography(found: list[Series], files: list[File], context: Context) -> list[Series]:
    tables = [file for file in files if file.last_name.startswith(_GEOGRAPHY)]
    if not tables:
        return found
    listed = StationList(station for file in tables for station in read_stations(file, context))
    return [replace(one, stations=listed) if one.format == "DWD" else one for one in found]


def _tell_of_units(found: list[Series], context: Context) -> None:
    if not (unstated := [one for one in found if not one.has_unit]):
        return
    context.notices.warn(
        "{where}: states no unit, so its values were taken as mm. Give --gauge-unit to confirm "
        "or correct that.",
        where=some_of(list(dict.fromkeys(one.source for one in unstated)), 3),
    )


def _tell_of_lookalikes(found: list[Series], context: Context) -> None:
    first_of: dict[str, str] = {}
    for gauge in dict.fromkeys(one.id for one in found):
        if (first := first_of.setdefault(narrow(gauge).lower().rstrip(" ."), gauge)) != gauge:
            context.notices.warn(
                "'{gauge}' and '{first}' are taken as two gauges. If not, spell them alike.",
                gauge=gauge,
                first=first,
            )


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
