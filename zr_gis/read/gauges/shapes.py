"""Tables of other shapes, brought to one with a row for each time."""

import calendar
import re
from dataclasses import replace
from itertools import chain

import numpy as np

from ..context import Context
from ..dates import is_time
from ..tables import Table
from ..tables.numbers import is_missing
from ..tables.stamps import find_time_columns
from ..tables.table import Column, find_column, narrow

_HOUR = re.compile(r"(?i)(\d\d?)(?:時|h|:00(?::00)?)|h(\d\d?)")
_HOUR_FROM = re.compile(r"HR(\d\d)Val")  # NOAA's, named after its start
_DAY = re.compile(r"(?i)(?:d|day ?)?(\d\d?)日?")


def with_times_in_rows(table: Table, context: Context) -> Table:
    """Of one with a column for each hour of the day, day of the month, or time."""
    top = table.top()
    for row, cells in enumerate(top):
        titles = list(map(narrow, cells))
        if sum(title[:1].isdigit() or title[:1] in ("H", "h", "D", "d") for title in titles) < 3:
            continue
        below = next(filter(any, top[row + 1 :]), [])
        if hours := _hours(table, titles, below, context):
            return _stacked(table, row, "hour", hours, "date")
        if days := _days(titles):
            return _real_days(_stacked(table, row, "day", days), row)
        if times := _times(titles, below):
            return _stacked(table, row, "time", times, "name")
    return table


def _times(titles: list[str], below: list[str]) -> dict[int, str]:
    """Those that end the row, with no time under them."""

    def shows_time(text: str) -> bool:
        return len(text) > 7 and is_time(text)

    if not shows_time(titles[-1]) or any(map(shows_time, below)):
        return {}
    times = {at: title for at, title in enumerate(titles) if shows_time(title)}
    return times if len(times) > 2 and 0 < min(times) == len(titles) - len(times) else {}


def _hours(table: Table, titles: list[str], below: list[str], context: Context) -> dict[int, str]:
    settings = context.settings
    # Bare numbers may as well be gauges.
    bare = settings.gauge_step in ("1h", "60min") and not any(":" in text for text in below)
    hours = {}
    for at, title in enumerate(titles):
        if found := _HOUR.fullmatch(title + "h" * (bare and title.isdigit())):
            hours[at] = int(found[1] or found[2])
        elif found := _HOUR_FROM.fullmatch(title):
            hours[at] = int(found[1]) + 1
    if list(hours.values()) == list(range(24)) and not settings.gauge_stamp:
        raise table.error(
            "its hours run from 0 to 23. Say what they mark: --gauge-stamp start, or end."
        )
    in_order = list(hours.values()) in (list(range(24)), list(range(1, 25)))
    return {at: f"{hour}:00" for at, hour in hours.items()} if in_order and min(hours) else {}


def _days(titles: list[str]) -> dict[int, str]:
    days = {
        at: str(int(day[1])) for at, title in enumerate(titles) if (day := _DAY.fullmatch(title))
    }
    is_month = list(days.values()) == list(map(str, range(1, 32)))
    has_month = is_month and not find_time_columns(titles) and find_time_columns([*titles, "day"])
    return days if has_month else {}


def _stacked(
    table: Table, row: int, title: str, times: dict[int, str], untitled: str = ""
) -> Table:
    """What stands between two columns of values, such as flags, goes with the first."""
    header, starts = table.row(row), list(times)
    titles = [header[0] or untitled, *header[1 : starts[0]], title, "rain"]
    titles += header[starts[0] + 1 : starts[1]]
    count = len(table) - row - 1

    def cells(at: int) -> np.ndarray:
        if at >= len(table.columns):
            return np.full(count, "", object)
        return table.columns[at].map(str, object)[row + 1 :]

    values = [cells(at).repeat(len(times)) for at in range(starts[0])]
    values.append(np.tile(np.array(list(times.values()), object), count))
    for beside in range(starts[1] - starts[0]):
        values.append(np.column_stack([cells(at + beside) for at in starts]).ravel())
    filled = np.any([column.map(bool, bool)[row + 1 :] for column in table.columns], axis=0)
    kept, above = filled.repeat(len(times)), table.top()[:row]
    columns = [
        Column.of(chain(("".join(line[at : at + 1]) for line in above), [name], column[kept]))
        for at, (name, column) in enumerate(zip(titles, values, strict=True))
    ]
    lines = np.concatenate(
        [table.lines[: row + 1], table.lines[row + 1 :].repeat(len(times))[kept]]
    )
    return replace(table, columns=columns, lines=lines)


def _real_days(table: Table, row: int) -> Table:
    """Less 30 February and the like, unless it has rain."""
    times, rain = find_time_columns(table.row(row)), find_column(table.row(row), "rain")
    assert times and rain

    def is_no_day(text: str) -> bool:
        date = re.fullmatch(r"(\d{4})/(0?[1-9]|1[012])/(\d+)", text)
        return bool(date and int(date[3]) > calendar.monthrange(int(date[1]), int(date[2]))[1])

    dry = table.columns[rain].map(lambda text: is_missing(text) or not text.strip("0.-9"), bool)
    return table.select(~(times.joined(table).map(is_no_day, bool) & dry))
