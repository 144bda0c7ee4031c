"""Tables of other shapes, brought to one in which each row has its whole time."""

import calendar
import re
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise

import numpy as np

from ..context import Context
from ..tables import Table
from ..tables.numbers import is_missing
from ..tables.stamps import find_time_columns
from ..tables.table import Column, narrow
from ..times.dates import is_time, parse_moment

_HOUR = re.compile(r"(?i)(\d\d?)(?:時|h|[:時](\d\d)(?::00|分)?)|h(\d\d?)")
_HOUR_FROM = re.compile(r"HR(\d\d)Val")  # NOAA's, named after its start
_DATE_IN_TEXT = re.compile(
    r"(?<!\d)((?:19|20)\d\d|(?:令和|平成|昭和)(?:\d\d?|元))"
    r"(?:(\d\d)(\d\d)?|[-_./年] ?(\d\d?)(?:[-_./月] ?(\d\d?))?)(?!\d)"
)
_YEAR_IN_TEXT = re.compile(
    r"(?<![\d.])((?:19|20)\d\d|(?:令和|平成|昭和)(?:\d\d?|元))(?=(?:[01]\d(?:[0-3]\d)?)?(?![\d.]\d|\d|年度))"
)
_MONTH_AND_DAY = re.compile(r"(\d\d?)[/月](\d\d?)(?:日|(?![\d/]))")
_LEAST_HOURS = 12
_DAY = re.compile(r"(?i)(?:d|day ?)?(\d\d?)日?")


def with_whole_times(table: Table, context: Context) -> Table:
    table = _with_named_date(_with_times_in_rows(table, context), context)
    return _with_named_year(table, context)


def _with_times_in_rows(table: Table, context: Context) -> Table:
    """Of one with a column for each hour of the day, day of the month, or time."""
    top = table.top()
    for row, cells in enumerate(top):
        if len(set(cells)) < 4:
            continue
        titles = list(map(narrow, cells))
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
    """Or shorter steps of the day."""
    settings = context.settings
    # Bare numbers may as well be gauges.
    bare = settings.gauge_step in ("1h", "60min") and not any(":" in text for text in below)
    bare = bare and sum(map(str.isdigit, titles)) == 24 and {"1", "12", "23"} <= set(titles)
    minutes = {}
    for at, title in enumerate(titles):
        if found := _HOUR.fullmatch(title + "h" * (bare and title.isdigit())):
            minutes[at] = 60 * int(found[1] or found[3]) + int(found[2] or 0)
        elif found := _HOUR_FROM.fullmatch(title):
            minutes[at] = 60 * (int(found[1]) + 1)
    ends = list(minutes.values())
    if len(set(ends)) < _LEAST_HOURS or max(ends) > 24 * 60:
        return {}
    is_even = len(set(np.diff(ends))) == len(set(np.diff(list(minutes)))) == 1
    if not (is_even and ends[0] < ends[1] and min(minutes)):
        raise table.error(
            "its columns of hours are out of order, or cross midnight. Put them after the date, "
            "headed from 1 to 24; if its days begin at 09:00, also give --gauge-shift 9h."
        )
    if not ends[0] and not settings.gauge_stamp:
        raise table.error(
            "its hours run from 0 to 23. Say what they mark: --gauge-stamp start, or end."
        )
    return {at: "{}:{:02}".format(*divmod(end, 60)) for at, end in minutes.items()}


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


def _with_named_date(table: Table, context: Context) -> Table:
    """A table of one day may have only times of day, and one of a month only days."""
    for row, (titles, below) in enumerate(pairwise(table.top())):
        if not (times := find_time_columns([*titles, "year", "month", "day"])):
            continue
        own = [at for at in times.day + times.clock if at < len(titles)]
        if not own or sum(map(bool, titles)) == len(own):
            continue
        lacking = [
            part
            for part, at in zip(("year", "month", "day"), times.day, strict=False)
            if at not in own
        ]
        if len(lacking) < 2 or not all(
            re.fullmatch(r"\d\d?(:\d\d){0,2}", narrow(below[at])) for at in own
        ):
            return table
        told = (entry.partition("=")[0] for entry in context.settings.gauge_columns)
        if {"date", "year"} & set(told) or any(len(text) > 7 and is_time(text) for text in below):
            return table
        heading = " ".join(chain(*table.top()[:row]))
        if not (date := _one_date(table.name, len(lacking)) or _one_date(heading, len(lacking))):
            raise table.error(
                "its rows have no month or no day. Put the date in the file's name, as in "
                "uji_2023-08-14.csv or uji_2023-08.csv; or name its columns with --gauge-columns."
            )
        context.notices.info(
            "{table}: its rows have no whole date, and are taken to be of {date}.",
            table=table.name,
            date="-".join(date),
        )
        table.select(slice(row + 1, None)).check_width(titles)
        return _real_days(
            _with_parts(table, row, dict(zip(lacking, date, strict=True)), own[0]), row
        )
    return table


def _with_named_year(table: Table, context: Context) -> Table:
    """Japanese lists often give only 月日."""
    for row, (titles, below) in enumerate(pairwise(table.top())):
        if not (times := find_time_columns(titles)):
            continue
        at, told = times.day[0], " ".join(context.settings.gauge_columns)
        if titles[at].isascii() or "year=" in told or not _MONTH_AND_DAY.match(narrow(below[at])):
            continue
        dates = table.columns[at].map(lambda text: _MONTH_AND_DAY.match(narrow(text)), object)
        months = [int(date[1]) for date in dates[row + 1 :] if date]
        year = _one_year(table.name) or _one_year(" ".join(chain(*table.top()[:row])))
        if not year or np.abs(np.diff(months)).max(initial=0) > 6:
            raise table.error(
                "its dates have no year. Put it in the file's name, as in uji_2023.csv, with a "
                "file for each calendar year; or write it in each date."
            )
        context.notices.info(
            "{table}: its rows have no whole date, and are taken to be of {date}.",
            table=table.name,
            date=year,
        )
        columns = list(table.columns)
        columns[at] = columns[at].rewritten(partial(_in_year, year))
        return replace(table, columns=columns)
    return table


def _one_year(text: str) -> str | None:
    years = {found[1] for found in _YEAR_IN_TEXT.finditer(narrow(text))}
    return str(parse_moment(f"{years.pop()}年1月1日")[0].year) if len(years) == 1 else None


def _in_year(year: str, text: str) -> str:
    date = _MONTH_AND_DAY.match(text := narrow(text))
    return f"{year}/{date[1]}/{date[2]} {text[date.end() :].strip()}".strip() if date else text


def _one_date(text: str, parts: int) -> tuple[str, ...] | None:
    """Its year and month, or its day too, if it has just one such."""
    found = (list(filter(None, date)) for date in _DATE_IN_TEXT.findall(narrow(text)))
    dates = {"/".join([*date, "1"][:3]) for date in found if len(date) == parts}
    if len(dates) != 1 or not is_time(date := dates.pop()):
        return None
    return tuple(map(str, parse_moment(date)[0].timetuple()[:parts]))


def _with_parts(table: Table, row: int, parts: dict[str, str], time_at: int) -> Table:
    filled = table.columns[time_at].map(bool, bool) & (np.arange(len(table)) > row)
    codes = np.where(np.arange(len(table)) == row, 1, 2 * filled)
    columns = [*table.columns, *(Column(codes, ["", *part]) for part in parts.items())]
    first, last = table.columns[time_at].map(narrow, object)[filled][[0, -1]]
    if first != last and re.fullmatch("0?0(:00){0,2}", last):  # the midnight that ends the day
        columns[time_at] = columns[time_at].rewritten(
            lambda text: "24:00" if narrow(text) == last else text
        )
    return replace(table, columns=columns)


def _real_days(table: Table, row: int) -> Table:
    """Less 30 February and the like, unless it has rain."""
    times = find_time_columns(table.row(row))
    assert times

    def is_no_day(text: str) -> bool:
        date = re.match(r"(\d{4})/(0?[1-9]|1[012])/(\d+)", text)
        return bool(date and int(date[3]) > calendar.monthrange(int(date[1]), int(date[2]))[1])

    dropped = times.joined(table).map(is_no_day, bool)
    for at in set(range(min(times.all), len(table.columns))) - set(times.all):
        dropped &= table.columns[at].map(
            lambda text: is_missing(text) or not text.strip("0.") or text[0] == "-", bool
        )
    return table.select(~dropped)
