"""A table and its description, to a series for each gauge."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np

from ...errors import InputError
from ...messages.text import Text, sentences, some_of
from ...timeline.time_zones import standard_offset, time_zone
from ..context import Context
from ..files import File
from ..tables import Table
from ..tables.beside import refuse_mixed_elements, unit_beside, without_forecasts
from ..tables.numbers import is_missing
from ..tables.stamps import TimeColumns, read_stamps
from ..tables.table import Column, as_code, header_key
from .columns import are_mesh_codes, refuse_hidden_series, refuse_mesh_codes
from .description import Description
from .file_names import lone_name
from .places import read_heights, read_positions
from .roles import time_columns
from .series import DAY_S, NotGaugesError, Series
from .titles import name_in, rain_like
from .values import read_values

_SAME_PLACE_DEG = 0.002


def read_described(
    table: Table, described: Description, file: File, context: Context
) -> list[Series]:
    times, header = time_columns(described), list(described.titles)
    if times is None or not described.columns("rain", "gauge"):
        raise _undescribed(table, described)
    body = _body(table, described, times, context)
    if not described.format:
        if described.column("id", "name") is None:
            refuse_mesh_codes(body, header)
        refuse_mixed_elements(body, header, Text("Or choose them: --gauge-rows COLUMN=VALUE."))
        body = without_forecasts(body, header, context)
    if not described.checked:
        context.notices.warn(
            "zr-gis has not been checked on a real file of this format ({format}). Compare the "
            "result with another source.",
            format=described.format,
        )
    if described.caution:
        context.notices.warn(described.caution)
    read = _long if described.columns("rain") else _wide
    return read(body, described, times, file, context)


def not_rain(table: Table, titles: list[str]) -> InputError:
    listed = ", ".join(list(dict.fromkeys(filter(None, titles)))[:10])
    return table.error("holds no rainfall, only: {listed}.", listed=listed)


def _undescribed(table: Table, described: Description) -> InputError:
    if time_columns(described) is None or not any(described.titles):
        return NotGaugesError(
            "{file}: no header of a gauge table was found. If it is one, say which columns hold "
            "what, by title or number, like --gauge-columns time=1 rain=2.",
            file=table.name,
        )
    others = [
        title for title, role in zip(described.titles, described.roles, strict=True) if not role
    ]
    if likely := rain_like(others, is_long=True):
        return table.error(
            "several columns may be rain: {listed}. Choose one with --gauge-columns rain=TITLE.",
            listed=", ".join(others[at] for at in likely),
        )
    fault = not_rain(table, others or list(described.titles)).text
    cure = Text("If one of these is rain, give --gauge-columns rain=TITLE.")
    return NotGaugesError(sentences(fault, others and cure))


def _body(table: Table, described: Description, times: TimeColumns, context: Context) -> Table:
    body = table.below(described.header_row, context.notices)
    for at, pattern in described.rows:
        body = body.select(body.columns[at].matches(pattern))
        if not len(body):
            raise table.error(
                "has no row with '{value}' in column {number}.",
                value=pattern.replace("\\", ""),
                number=at + 1,
            )
    last_titled = max((at for at, title in enumerate(described.titles) if title), default=-1)
    if not any(described.roles[last_titled + 1 :]):
        body.check_width(list(described.titles))
    idle = body.columns[times.day[0]].map(lambda text: not re.match(r".{0,4}\d", text), bool)
    idle &= (
        table.format[:3] != "xls"
        or not times.clock
        or body.columns[times.clock[0]].map(is_missing, bool)
    )
    if idle.any():
        for at in described.columns("rain", "gauge"):
            idle &= body.columns[at].map(is_missing, bool)
    if idle.any():
        context.notices.info(
            "{table}: rows with neither a time nor rain were passed over (line {lines}).",
            table=table.name,
            lines=some_of(list(map(str, body.lines[idle]))),
        )
    if idle.all():
        raise table.no_rows()
    return body.select(~idle)


def _read_ends(
    body: Table,
    described: Description,
    times: TimeColumns,
    context: Context,
    series: np.ndarray | None = None,
) -> tuple[np.ndarray, bool]:
    """The times as written, and whether they are dates alone."""
    zone, column = times.zone or described.zone, times.joined(body)
    if described.standard_time:
        zone = standard_offset(time_zone(zone or context.settings.tz))
    cure = Text(
        "Or say how times are written: --gauge-time-format dmy, mdy, ymd, epoch or a pattern such "
        "as %d.%m.%y_%H%M; or in which columns, with --gauge-columns."
    )
    ends, daily = read_stamps(
        body,
        column.rewritten(described.mend_time) if described.mend_time else column,
        zone,
        context,
        True,
        series,
        form=described.time_format,
        day_end=timedelta(days=1) if described.day_end is None else described.day_end,
        cure=None if described.time_format == "" else cure,
    )
    if daily and described.day_end is None:
        context.notices.info(
            "{body}: has dates alone, so each value is that day's total to 24:00. For days that "
            "end at 09:00 on the next date, give --gauge-day-end 09:00+1; on the same date, 09:00.",
            body=body.name,
        )
    elif not daily and not described.is_agencys and context.settings.gauge_day_end:
        context.notices.warn(
            "{body}: has times of day, so --gauge-day-end was not applied to it.", body=body.name
        )
    at_midnight = (re.search(r"[ T]0?0:00(:00)?(?![\d:])", text) for text in column.texts())
    if not described.stamp and len(body) > 1 and all(at_midnight):
        context.notices.warn(
            "{body}: all its times are 00:00, and were taken to end the day before. If they "
            "begin their day, give --gauge-stamp start.",
            body=body.name,
        )
    return ends, daily


def _dated(series: Series, described: Description, ends: np.ndarray, daily: bool) -> Series:
    span_s = DAY_S if daily else series.span_s
    return replace(
        series, ends=ends, span_s=span_s, marks_start=described.stamp == "start" and not daily
    )


def _long(
    body: Table, described: Description, times: TimeColumns, file: File, context: Context
) -> list[Series]:
    """A row for each gauge and time."""
    header, (rain, *more) = list(described.titles), described.columns("rain", "gauge")
    twins = [at for at, title in enumerate(header) if header_key(title) == header_key(header[rain])]
    if more or (len(twins) > 1 and not context.settings.gauge_columns):
        raise body.error(
            "has several columns of rain. Choose one by its number, as in --gauge-columns "
            "rain={number}; or if each is a gauge's, head it with the gauge's name.",
            number=rain + 1,
        )
    (whole,) = read_values(body, described, [rain], unit_beside(body, header), context)
    id_at, name_at = described.column("id", "name"), described.column("name", "id")
    if id_at is None or name_at is None:
        gauge, name = described.gauge or (lone_name(body, file),) * 2
        ids, names = (Column(np.zeros(len(body), int), [text]) for text in (gauge, name))
        whole = replace(whole, named_after=file)
    else:
        ids, names = body.columns[id_at], body.columns[name_at]
    if (blank := ~ids.map(bool, bool)).any():
        raise body.error("names no gauge.", row=int(blank.argmax()))
    keys = Column.of(map(as_code, ids.labels))
    gauge_of_row = keys.codes[ids.codes]
    whole = _dated(whole, described, *_read_ends(body, described, times, context, gauge_of_row))
    lonlat = read_positions(
        body, header, file, context, described.column("lon"), described.column("lat")
    )
    heights_m = read_heights(body, described.column("height"), context)

    series_of_row = np.zeros(len(body), np.int64)
    found: list[Series] = []
    order = np.argsort(gauge_of_row, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(gauge_of_row[order])) + 1)
    for group in sorted(groups, key=lambda rows: rows[0]):
        gauge = keys.labels[gauge_of_row[group[0]]]
        places = _by_place(group, lonlat)
        if len(places) > 1 and described.columns("id"):
            places = [(group, _moved(gauge, places, body, described, context))]
        for rows, (lon, lat) in places:
            series_of_row[rows] = len(found)
            series = replace(
                whole,
                format=described.format or f"long table ({body.format})",
                id=gauge if len(places) == 1 else f"{gauge} ({lat:.3f}, {lon:.3f})",
                name=names.labels[names.codes[rows[0]]] or gauge,
                ends=whole.ends[rows],
                rain_mm=whole.rain_mm[rows],
                lon=lon,
                lat=lat,
                height_m=heights_m[rows[0]],
            )
            found.append(series)
    if not described.format:
        unused = [at for at, title in enumerate(header) if title and at not in (*times.all, rain)]
        refuse_hidden_series(
            body, header, unused, series_of_row << 36 | whole.ends.astype(int) + 2**34
        )
    return found


def _by_place(rows: np.ndarray, lonlat: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The rows of each position; rows without one go with the first."""
    places = []
    while len(rows):
        here = lonlat[rows]
        first = here[np.isfinite(here).all(axis=1).argmax()]
        elsewhere = (np.abs(here - first) > _SAME_PLACE_DEG).any(axis=1)
        places.append((rows[~elsewhere], first))
        rows = rows[elsewhere]
    return places


def _moved(
    gauge: str,
    places: list[tuple[np.ndarray, np.ndarray]],
    body: Table,
    described: Description,
    context: Context,
) -> np.ndarray:
    """An agency's id is one station wherever it stood. In other tables it may be a slip."""
    if not described.format:
        raise body.error(
            "gauge '{gauge}' has another position than on line {line}. Give each site its own id.",
            row=int(places[1][0][0]),
            gauge=gauge,
            line=body.lines[places[0][0][0]],
        )
    context.notices.warn(
        "{name} moved during the period; the position it held longest is used.", name=gauge
    )
    return max(places, key=lambda place: len(place[0]))[1]


def _wide(
    body: Table, described: Description, times: TimeColumns, file: File, context: Context
) -> list[Series]:
    """A column for each gauge."""
    header, gauges = list(described.titles), list(described.columns("gauge"))
    names = [name_in(header[at]) or f"{file.stem} {at + 1}" for at in gauges]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise body.error(
            "two stations are called '{twice}'. Replace the names with their station numbers.",
            twice=twice,
        )
    ends, daily = _read_ends(body, described, times, context)
    if not described.format:
        _tell_of_columns(body, described, names, daily, context)
        titled = [at for at, title in enumerate(header) if title and at not in times.all]
        refuse_hidden_series(body, header, titled, ends, least_share=0.5)
    format = described.format or f"wide table ({body.format})"
    columns = read_values(body, described, gauges, unit_beside(body, header), context)
    return [
        _dated(replace(series, format=format, id=name, name=name), described, ends, daily)
        for series, name in zip(columns, names, strict=True)
    ]


def _tell_of_columns(
    body: Table, described: Description, names: list[str], daily: bool, context: Context
) -> None:
    if are_mesh_codes(names):
        context.notices.warn(
            "{body}: its columns are read as gauges, but their names look like 地域メッシュ "
            "codes. A table by mesh belongs to --radar.",
            body=body.name,
        )
    if daily and len(names) == 24 and all(re.fullmatch(r"\d\d?\D*", name) for name in names):
        context.notices.warn(
            "{body}: its 24 columns are read as gauges. If they are hours, give --gauge-step 1h.",
            body=body.name,
        )
    if others := [
        title
        for title, role in zip(described.titles, described.roles, strict=True)
        if title and not role
    ]:
        context.notices.warn(
            "{body}: columns that are not a gauge's rain were left out: {listed}.",
            body=body.name,
            listed=", ".join(others),
        )
