"""JMA's 過去の気象データ downloads, and its table of latest values."""

import re

import numpy as np

from ...messages.text import Text
from ..context import Context
from ..files import File
from ..tables import Table
from ..tables.numbers import is_missing, parse_whole
from ..tables.stamps import find_time_columns, read_stamps
from ..tables.table import Column, find_column, header_key, narrow
from .plain import not_rain, refuse_namesakes
from .series import DAY_S, Series, drop_flagged, read_rain

_JST = "Asia/Tokyo"
_USABLE_QUALITY = (8, 5)  # normal, and nearly complete
_FLAGS = ("品質情報", "現象なし情報", "均質番号")


def read_download(table: Table, file: File, context: Context) -> list[Series] | None:
    top = table.top()
    row = next(
        (
            i
            for i, cells in enumerate(top)
            if narrow(cells[0]) in ("年月日時", "年月日", "年", "年月")
        ),
        0,
    )
    names_row = next((i for i in reversed(range(row)) if any(top[i])), None)
    marked = any(cells[0].startswith("ダウンロードした時刻") for cells in top[:3])
    elements, times = top[row], find_time_columns(top[row])
    named = names_row is not None and not top[names_row][0] and "(" in narrow("".join(elements))
    if not (marked or named):
        return None
    if times is None or names_row is None or "集計開始" in top[names_row]:
        raise table.error(
            "has no hourly or daily dates; it may hold totals over longer periods. Download "
            "hourly or daily values, and leave the header rows as they are."
        )
    first = next((i for i in range(row + 1, len(top)) if top[i][0]), len(top))
    labels = ["".join(cells[i] for cells in top[row + 1 : first]) for i in range(len(elements))]
    is_rain = [re.fullmatch("降水量(の合計)?mm", header_key(title)) for title in elements]
    values = [index for index, label in enumerate(labels) if is_rain[index] and not label]
    if not values:
        raise not_rain(table, elements[len(times.all) :])
    body = table.below(row, context.notices)
    body = body.select(
        body.lines >= table.lines[min(first, len(table) - 1)] + (first == len(table))
    )
    if not len(body):
        raise table.no_rows()
    body.check_width(elements)
    ends, daily = read_stamps(body, times.joined(body), _JST, context, days_end=True)
    names = [narrow(top[names_row][index]) for index in values]
    refuse_namesakes(table, names)
    found = []
    columns = read_rain(body, [_dashes_as_dry(body, index, context) for index in values], context)
    for index, name, rain_mm in zip(values, names, columns, strict=True):
        flag, flagged = index + 1, np.zeros(len(body), bool)
        while flag < len(labels) and is_rain[flag] and labels[flag] in _FLAGS:
            if labels[flag] == "品質情報":
                flagged = ~_usable(body, flag)
                rain_mm = drop_flagged(body, rain_mm, ~flagged, name, context)
            elif labels[flag] == "現象なし情報":
                none_fell = body.columns[flag].map(lambda text: narrow(text) == "1", bool)
                empty = ~body.columns[index].map(bool, bool)
                rain_mm = np.where(none_fell & empty & ~flagged, 0, rain_mm)
            elif labels[flag] == "均質番号" and len(set(body.columns[flag].texts()) - {""}) > 1:
                context.notices.warn(
                    "{table}: the site or instrument of {name} changed within the file.",
                    table=table.name,
                    name=name,
                )
            flag += 1
        span_s = DAY_S if daily else 3600
        found.append(
            Series(table.name, "JMA download", name, name, ends, rain_mm, span_s, kind="interval")
        )
    return found


def _dashes_as_dry(body: Table, index: int, context: Context) -> Column:
    """JMA's '--' is 現象なし: none fell. The quality flag beside it still decides."""
    column = body.columns[index]
    if any(narrow(text).startswith("--") for text in column.texts()):
        context.notices.info(
            "{body}: '--' is JMA's mark for no rain, and is read as 0 mm.", body=body.name
        )
    return Column(column.codes, [re.sub(r"^--(?!-)", "0", narrow(text)) for text in column.labels])


def read_latest_values(table: Table, file: File, context: Context) -> list[Series] | None:
    row = next((i for i, cells in enumerate(table.top()) if find_column(cells, "現在時刻年")), None)
    if row is None:
        return None
    header, body = table.row(row), table.below(row, context.notices)
    times, value = find_time_columns(header), find_column(header, "現在値mm")
    number, name = find_column(header, "観測所番号"), find_column(header, "地点")
    if times is None or value is None or number is None or name is None:
        raise not_rain(table, header[9:])
    body.check_width(header)
    ends, _ = read_stamps(body, times.joined(body), _JST, context)
    (rain_mm,) = read_rain(body, [body.columns[value]], context)
    if (flag := find_column(header, "現在値の品質情報")) is not None:
        rain_mm = drop_flagged(body, rain_mm, _usable(body, flag), header[value], context)
    span_s = _span_of_latest(file, context)
    rows = zip(
        body.columns[number].map(narrow, object),
        body.columns[name].map(narrow, object),
        strict=True,
    )
    return [
        Series(
            table.name,
            "JMA latest values",
            code,
            label,
            ends[[i]],
            rain_mm[[i]],
            span_s,
            kind="interval",
        )
        for i, (code, label) in enumerate(rows)
    ]


def _span_of_latest(file: File, context: Context) -> int | None:
    """The tables of 1-hour and 24-hour rain have one header; only their names differ."""
    if hours := re.search(r"pre(\d+)h", file.last_name):
        return int(hours[1]) * 3600
    if not context.settings.gauge_step:
        context.notices.warn(
            "{file}: taken as 1-hour rain. If it is JMA's 24-hour table, give --gauge-step 1d.",
            file=file.name,
        )
        return 3600
    return None


def _usable(body: Table, flag: int) -> np.ndarray:
    def parse(text: str) -> bool:
        return not is_missing(text) and parse_whole(text, 0, 8) in _USABLE_QUALITY

    return body.parse(body.columns[flag], parse, bool, Text("a quality flag (0-8)"))
