"""The header of a table that is no agency's, and each column's role: as told, else by title."""

import re
from dataclasses import replace

from ..context import Context
from ..tables import Table
from ..tables.beside import element_column, heading_of
from ..tables.stamps import TimeColumns, find_time_columns, zone_column, zone_in
from ..tables.table import as_code, find_column, header_key, narrow
from ..times.dates import form_of, is_time
from ..units import rain_unit
from .description import Description
from .places import ID, NAME, has_positions, place_columns
from .titles import (
    gauge_columns,
    needs_its_unit,
    rain_column,
    rain_like,
    two_rows_as_one,
    without_unit,
)

_DAY, _CLOCK = ("date", "year", "month", "day"), ("time", "hour", "minute")
_TIME_SEARCH_COLUMNS = 12
_TIME_OF_DAY = re.compile(r"(?i)\d\d?:\d\d(:\d\d)?( ?[ap]m?)?|\d{4} ?UTC")
_START, _END = "start|begin|from|^von|från|開始", "end|^to$|^bis|till|終了"


def by_its_titles(table: Table, context: Context) -> Description:
    """It has no roles at all where no header was found."""
    if (first := _header_row(table, context)) is None:
        return Description(titles=("",) * len(table.columns), roles=("",) * len(table.columns))
    row, titles = first, table.row(first) if first >= 0 else [""] * len(table.columns)
    times = find_time_columns(titles)
    if times:
        row, titles = two_rows_as_one(table, first, times)
    has_names_above = first >= 0 and row == first and titles != table.row(first)
    if row + 1 < len(table) and _is_of_units(units := table.row(row + 1)):
        row, titles = row + 1, list(map(with_unit, titles, units))
    clock = times or TimeColumns((), (), None)
    clock = replace(clock, zone=clock.zone or context.settings.gauge_tz)
    heading = heading_of(table, max(first - has_names_above, 0), clock, context)
    return with_roles(
        Description(header_row=row, heading=heading, titles=tuple(titles)), table, context
    )


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit.strip('()[]（）')})" if _is_unit(unit) else title


def with_roles(
    description: Description, table: Table, context: Context, channels: list[str] | None = None
) -> Description:
    """A role that the user gives takes the place of all that the titles suggest for it.

    A logger is one gauge, whose rain is among its `channels`.
    """
    titles = list(description.titles)
    told = told_roles(titles, context)
    free = ["" if at in told else title for at, title in enumerate(titles)]
    roles = dict(told)

    def lacks(*group: str) -> bool:
        return not set(group) & set(roles.values())

    def give(role: str, *columns: int | None) -> None:
        for at in columns:
            if at is not None and at not in roles:
                roles[at], free[at] = role, ""

    if lacks(*_DAY, *_CLOCK):
        rows = [cells for cells in table.top()[description.header_row + 1 :] if any(cells)]
        for at, role in _time_roles(free, rows, set(told), context).items():
            give(role, at)
    give("skip", zone_column(free))
    if lacks("id", "name"):
        give("id", find_column(free, *ID))
    if lacks("name"):
        give("name", find_column(free, *NAME))
    for role, column in place_columns(free).items():
        if lacks(role):
            give(role, column)
    if lacks("rain", "gauge"):
        is_long = bool(channels) or not lacks("id", "name", "lat") or has_positions(free)
        amounts = [title * bool(own) for title, own in zip(free, channels or free, strict=True)]
        give("rain", rain_column(amounts))
        if lacks("rain") and len(likely := rain_like(amounts, is_long)) == 1:
            give("rain", *likely)
        if lacks("rain") and not is_long:
            give("gauge", *gauge_columns(free))
    rain = [titles[at] for at, role in roles.items() if role in ("rain", "gauge")]
    if (element := element_column(titles)) is not None:  # its cells are the rain's true titles
        rain += table.columns[element].texts()
    starts = any(
        role in _DAY + _CLOCK and re.search(_START, header_key(titles[at]))
        for at, role in roles.items()
    )
    return replace(
        description,
        roles=tuple(roles.get(at, "") for at in range(len(titles))),
        rows=tuple((at, re.escape(as_code(value))) for at, value in _told_rows(titles, context)),
        stamp=context.settings.gauge_stamp or ("start" if starts else None),
        unit_by_evidence=(lambda _: None)
        if any(map(needs_its_unit, rain))
        else description.unit_by_evidence,
    )


def roles_of_time(times: TimeColumns) -> dict[int, str]:
    days = _DAY[1:] if len(times.day) == 3 else ("date",)
    clocks = _CLOCK[1:] if len(times.clock) == 2 else ("time",)
    return dict(zip(times.day, days, strict=True)) | dict(zip(times.clock, clocks, strict=False))


def time_columns(description: Description) -> TimeColumns | None:
    days, clocks = description.columns(*_DAY), description.columns(*_CLOCK)
    if not days:
        days, clocks = clocks[:1], clocks[1:]
    zones = (zone_in(description.titles[at]) for at in days + clocks)
    zone = next(filter(None, zones), None)
    return TimeColumns(days, clocks, zone, zone_column(list(description.titles))) if days else None


def column_named(name: str, titles: list[str]) -> int | None:
    """By its title, or else by its number from 1.

    >>> [column_named(name, ["Datum", "RR (mm)", "1"]) for name in ("rr mm", "1", "#1", "2", "4")]
    [1, 2, 0, 1, None]
    """
    if name in titles:
        return titles.index(name)
    if number := re.fullmatch(r"#?(\d+)", narrow(name)):
        return int(number[1]) - 1 if 0 < int(number[1]) <= len(titles) else None
    # A row of units has been added to the titles, which the user knows without.
    key = re.escape(header_key(name))
    found = (find_column(each, key) for each in (titles, list(map(without_unit, titles))))
    return next((at for at in found if at is not None), None) if key else None


def told_roles(titles: list[str], context: Context) -> dict[int, str]:
    """Of the columns that this table has; the others may be another's."""
    pairs = (entry.partition("=")[::2] for entry in context.settings.gauge_columns)
    columns = ((column_named(name, titles), role) for role, name in pairs)
    return {at: role for at, role in columns if at is not None}


def _told_rows(titles: list[str], context: Context) -> list[tuple[int, str]]:
    pairs = (entry.partition("=")[::2] for entry in context.settings.gauge_rows)
    columns = ((column_named(name, titles), value) for name, value in pairs)
    return [(at, value) for at, value in columns if at is not None]


def names_told(context: Context) -> list[str]:
    """The columns that the flags speak of."""
    settings = context.settings
    return [entry.partition("=")[2] for entry in settings.gauge_columns] + [
        entry.partition("=")[0] for entry in settings.gauge_rows
    ]


def _header_row(table: Table, context: Context) -> int | None:
    if (line := context.settings.gauge_header) is not None:
        if not 0 <= line <= table.lines[-1]:
            raise table.error("has no line {line}. Correct --gauge-header.", line=line)
        return int(table.lines.searchsorted(line, "right")) - 1
    top, numbered = table.top(), told_roles([""] * len(table.columns), context)
    for row, titles in enumerate(top):
        told = told_roles(titles, context).items() - numbered.items()
        times = find_time_columns(titles)
        has_time = any(role in _DAY + _CLOCK for _, role in told) or times
        # 'Date, 2023-08-14' is a line of the heading.
        if (
            has_time
            and sum(map(bool, titles)) > len(times.all if times else [0])
            and not any(map(_shows_time, titles[:_TIME_SEARCH_COLUMNS]))
        ):
            return row
    if told_times := [at for at, role in numbered.items() if role in _DAY + _CLOCK]:
        starts = [_run_start([cells[at][:1].isdigit() for cells in top]) for at in told_times]
    else:
        starts = list(_time_runs(top, context).values())
    if (first := min((row for row in starts if row is not None), default=None)) is None:
        return None
    above = [row for row in reversed(range(first)) if any(top[row])]
    return above[len(above) > 1 and _is_of_units(top[above[0]])] if above else -1


def _is_unit(text: str) -> bool:
    return bool(
        re.match(r"(?i)[(\[]?(0\.0*1 ?)?(mm|cm|in)", narrow(text))
        and rain_unit(narrow(text).strip("()"))
    )


def _is_of_units(cells: list[str]) -> bool:
    has_number = any(re.fullmatch(r"[\d\W]*\d[\d\W]*", text) for text in cells)
    return not has_number and any(map(_is_unit, cells))


def _shows_time(text: str, form: str | None = None) -> bool:
    """Not Excel's serial numbers, which look like any other."""
    is_serial = re.fullmatch(r"\d{5}([.,]\d+)?", text)
    return bool(form or not is_serial) and is_time(text, form)


def _run_start(fitting: list[bool]) -> int | None:
    """The first of the rows that fit, from where on most do."""
    starts = (row for row in range(len(fitting)) if all(fitting[row : row + 2]))
    return next((row for row in starts if 2 * sum(fitting[row:]) > len(fitting) - row), None)


def _time_runs(rows: list[list[str]], context: Context) -> dict[int, int]:
    """The columns that hold times, each with the row in which they begin."""
    filled = [row for row, cells in enumerate(rows) if any(cells)]
    runs = {}
    for at in range(min(len(rows[0]) if rows else 0, _TIME_SEARCH_COLUMNS)):
        texts = [rows[row][at] for row in filled]
        # An id of ten digits passes for epoch seconds, but does not change from row to row.
        is_epoch = form_of(last := texts[-3:]) == "epoch" and len(set(last)) == len(last)
        form = context.settings.gauge_time_format or ("epoch" if is_epoch else None)
        fitting = [len(text) > 3 and _shows_time(text, form) for text in texts]
        if (start := _run_start(fitting)) is not None:
            runs[at] = filled[start]
    return runs


def _time_roles(
    titles: list[str], rows: list[list[str]], taken: set[int], context: Context
) -> dict[int, str]:
    """By their titles; and where those give no date, by their contents."""
    times, first = find_time_columns(titles), rows[0] if rows else [""] * len(titles)
    if times and times.clock:
        if _shows_time(first[times.clock[0]]):  # it has the date too
            return {times.clock[0]: "time"} | dict.fromkeys(times.day, "skip")
        return roles_of_time(times)
    if times and not _TIME_OF_DAY.fullmatch(first[times.day[0]]):
        roles = roles_of_time(times)
    else:
        found = [
            at
            for at in _time_runs(rows, context)
            if at not in taken and find_column([titles[at]], *ID) is None
        ] or list(times.day if times else ())
        found.sort(key=lambda at: not re.search(_END, header_key(titles[at])))
        roles = dict.fromkeys(found[:1], "date") | dict.fromkeys(found[1:], "skip")
    if days := [at for at, role in roles.items() if role in _DAY]:
        last = max(days)
        if _TIME_OF_DAY.fullmatch("".join(first[last + 1 : last + 2])):
            roles[last + 1] = "time"
        elif ":" in first[last]:
            roles[last] = "time"
    return roles
