"""Long tables (a row per gauge and time) and wide ones (a column per gauge)."""

import re
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..context import Context
from ..files import File
from ..tables import Table
from ..tables.beside import (
    heading_of,
    refuse_mixed_elements,
    unit_beside,
    usable_rows,
    without_forecasts,
)
from ..tables.stamps import TimeColumns, find_time_columns, read_stamps
from ..tables.table import Column, find_column, header_key, narrow
from .columns import REMARKS, are_mesh_codes, refuse_hidden_series, refuse_mesh_codes
from .places import ID, NAME, has_positions, read_heights, read_positions
from .series import DAY_S, Series, drop_flagged, read_rain
from .titles import RUNNING_IN_NAME, meaning_of, rain_column, two_rows_as_one, without_unit

_NOT_RAIN = (
    "流量|水位|気温|湿度|風速|気圧|日照|積雪|降雪|貯水|流入|放流|積算|m3s|discharge|flow|流域平均"
    "|temp(erature)?(c|degc)?$|level|stage|humidity|wind|pressure|accum|inch|(rain|precip).*in$"
)
_NOT_A_GAUGE = f"{REMARKS}|合計|平均|total|mean|average|units?|単位|種別|区分"
_SAME_PLACE_DEG = 0.002


def read_plain(table: Table, file: File, context: Context) -> list[Series] | None:
    for first, titles in enumerate(table.top()):
        times = find_time_columns(titles)
        if times and sum(map(bool, titles)) > len(times.all):
            row, header = two_rows_as_one(table, first, times)
            body = table.below(row, context.notices)
            body.check_width(header)
            if not len(body):
                raise table.no_rows()
            if find_column(header, *ID, *NAME) is None:
                refuse_mesh_codes(body, header)
            refuse_mixed_elements(body, header)
            body = without_forecasts(body, header, context)
            heading = heading_of(table, first - (row == first and header != titles), times, context)
            named = find_column(header, *ID, *NAME) is not None or has_positions(header)
            layout = _long if named or rain_column(header) is not None else _wide
            return layout(body, header, heading, times, file, context)
    return None


def not_rain(table: Table, titles: list[str]) -> InputError:
    listed = ", ".join(list(dict.fromkeys(filter(None, titles)))[:10])
    return table.error(
        "holds no rainfall, only: {listed}. Give a file of rain per interval, in mm (rain_mm).",
        listed=listed,
    )


def _read_ends(
    body: Table, times: TimeColumns, context: Context, series: np.ndarray | None = None
) -> tuple[np.ndarray, bool]:
    ends, daily = read_stamps(body, times.joined(body), times.zone, context, True, series)
    if daily:
        context.notices.info(
            "{body}: has dates alone, so each value is that day's total to 24:00. For days that "
            "end at 09:00 on the next date, give --gauge-shift 9h.",
            body=body.name,
        )
    return ends, daily


def _long(
    body: Table, header: list[str], heading: str, times: TimeColumns, file: File, context: Context
) -> list[Series]:
    rain = rain_column(header)
    if rain is None:
        raise not_rain(body, header)
    if [header_key(title) for title in header].count(header_key(header[rain])) > 1:
        raise body.error(
            "has several columns '{header}'. Keep one, or head each with its gauge's name.",
            header=header[rain],
        )
    (rain_mm,) = read_rain(body, [body.columns[rain]], context)
    rain_mm = drop_flagged(body, rain_mm, usable_rows(body, header, context), header[rain], context)
    lonlat = read_positions(body, header, file, context)
    heights_m = read_heights(body, header, context)
    id_at, name_at = find_column(header, *ID), find_column(header, *NAME)
    sheet = body.name.removeprefix(file.name).strip(" []")
    # A sheet is a gauge's if it has a name, and a part of one record if it has a date or number.
    is_gauges = sheet and not re.fullmatch(
        r"(?i)(sheet|data|データ|雨量|[RH]|令和|平成)?[\d\W_年月日元度]*", sheet
    )
    lone = Column(np.zeros(len(body), int), [sheet if is_gauges else file.stem])
    ids = (
        body.columns[id_at]
        if id_at is not None
        else lone
        if name_at is None
        else body.columns[name_at]
    )
    names = ids if name_at is None else body.columns[name_at]
    keys = Column.of(map(narrow, ids.labels))
    gauge_of_row = keys.codes[ids.codes]
    if (blank := ~ids.map(bool, bool)).any():
        raise body.error("names no gauge.", row=int(blank.argmax()))

    meaning = meaning_of(header[rain], heading, unit_beside(body, header), body, context)
    ends, daily = _read_ends(body, times, context, gauge_of_row)
    series_of_row = np.zeros(len(body), np.int64)
    found: list[Series] = []
    order = np.argsort(gauge_of_row, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(gauge_of_row[order])) + 1)
    for group in sorted(groups, key=lambda rows: rows[0]):
        gauge = keys.labels[gauge_of_row[group[0]]]
        places = _by_place(group, lonlat)
        if len(places) > 1 and id_at is not None:
            raise body.error(
                "gauge '{gauge}' has another position than on line {line}. Give each site its "
                "own id.",
                row=int(places[1][0][0]),
                gauge=gauge,
                line=body.lines[group[0]],
            )
        for rows, (lon, lat) in places:
            series = Series(
                body.name,
                f"long table ({body.format})",
                gauge if len(places) == 1 else f"{gauge} ({lat:.3f}, {lon:.3f})",
                names.labels[names.codes[rows[0]]] or gauge,
                ends[rows],
                rain_mm[rows],
                DAY_S if daily else None,
            )
            series_of_row[rows] = len(found)
            found.append(
                meaning.applied_to(replace(series, lon=lon, lat=lat, height_m=heights_m[rows[0]]))
            )
    unused = [at for at, text in enumerate(header) if text and at not in (*times.all, rain)]
    refuse_hidden_series(body, header, unused, series_of_row << 36 | ends.astype(int) + 2**34)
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


def _wide(
    body: Table, header: list[str], heading: str, times: TimeColumns, file: File, context: Context
) -> list[Series]:
    titled = [index for index, title in enumerate(header) if title and index not in times.all]
    others = [
        i
        for i in titled
        if re.search(f"{_NOT_RAIN}|^({_NOT_A_GAUGE})$", header_key(_name_in(header[i])))
    ]
    gauges = [index for index in titled if index not in others]
    if are_mesh_codes([header[index] for index in gauges]):
        context.notices.warn(
            "{body}: its columns are read as gauges, but their names look like 地域メッシュ "
            "codes. A table by mesh belongs to --radar.",
            body=body.name,
        )
    cumulative = [
        index for index in gauges if re.search(RUNNING_IN_NAME, header_key(header[index]))
    ]
    if len(cumulative) < len(gauges):  # they only repeat the other columns
        others, gauges = sorted(others + cumulative), [at for at in gauges if at not in cumulative]
    if not gauges:
        raise not_rain(body, [header[index] for index in others])
    if others:
        listed = ", ".join(header[index] for index in others)
        context.notices.warn(
            "{body}: columns that are not a gauge's rain were left out: {listed}.",
            body=body.name,
            listed=listed,
        )
    ends, daily = _read_ends(body, times, context)
    refuse_hidden_series(body, header, titled, ends, least_share=0.5)
    columns = read_rain(body, [body.columns[index] for index in gauges], context)
    names = [_name_in(header[index]) for index in gauges]
    refuse_namesakes(body, names)
    form, unit = f"wide table ({body.format})", unit_beside(body, header)
    return [
        meaning_of(header[index].rpartition("\n")[2], heading, unit, body, context).applied_to(
            Series(body.name, form, name, name, ends, rain_mm, DAY_S if daily else None)
        )
        for index, name, rain_mm in zip(gauges, names, columns, strict=True)
    ]


def _name_in(title: str) -> str:
    name, _, kind = title.rpartition("\n")
    name = without_unit(name if name and rain_column([kind]) == 0 else title)
    return re.sub(rf"(?i)[\s_(]*({RUNNING_IN_NAME})(雨量)?[\s_)]*", "", name) or name


def refuse_namesakes(table: Table, names: list[str]) -> None:
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise table.error(
            "two stations are called '{twice}'. Replace the names with their station numbers.",
            twice=twice,
        )
