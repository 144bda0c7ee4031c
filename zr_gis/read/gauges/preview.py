"""A gauge table's first rows, the roles of its columns, and what comes of reading it so."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError
from ...messages.notices import Notices
from ...messages.text import Text
from ..context import Context
from ..files import File
from ..files.archives import plain_files
from ..tables import Table
from . import Period, description_of, gauge_tables, period_of, read_series
from .roles import column_named
from .series import Series


@dataclass(frozen=True)
class Total:
    name: str
    rain_mm: float | None
    span_s: int
    missing: int
    period: Period


@dataclass(frozen=True, kw_only=True)
class Preview:
    name: str = ""
    format: str = ""
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    header_row: int = -1
    columns: list[str] = field(default_factory=list)  # as --gauge-columns can name each
    roles: list[str] = field(default_factory=list)
    of_other_tables: list[str] = field(default_factory=list)  # entries of that flag
    is_agencys: bool = False
    totals: list[Total] = field(default_factory=list)
    problem: Text | None = None


def preview(context: Context) -> Preview:
    """Of the table that is refused; else of the first that is the user's to describe."""
    try:
        found, problem = read_series(context), None
    except InputError as error:
        found, problem = [], error.text
    quiet, shown = replace(context, notices=Notices()), Preview()
    best = -1
    for file, tables in gauge_tables(plain_files(context.settings.gauges, quiet), quiet):
        for table in tables:
            one = _of_table(table, file, quiet)
            at_fault = problem is not None and table.name in problem.en
            if (rank := 2 * at_fault + (not one.is_agencys)) > best:
                best, shown = rank, one
        if best >= (2 if problem else 1):
            break
    format = next((one.format for one in found if one.source == shown.name), shown.format)
    return replace(shown, format=format, totals=list(map(_total, found)), problem=problem)


def _of_table(table: Table, file: File, context: Context) -> Preview:
    rows = table.top()
    numbers = [f"#{at + 1}" for at in range(len(table.columns))]
    shown = Preview(
        name=table.name,
        format=table.format,
        lines=table.lines[: len(rows)].tolist(),
        rows=rows,
        columns=numbers,
        roles=[""] * len(numbers),
    )
    try:
        described = description_of(table, file, context)
    except InputError:
        return shown
    titles = list(described.titles)
    # A title also holds for other files, but the form takes ';' for the end of an entry.
    columns = [
        title
        if not set(title) & set(";；\n") and title and column_named(title, titles) == at
        else numbers[at]
        for at, title in enumerate(titles)
    ]
    return replace(
        shown,
        format=described.format or table.format,
        header_row=described.header_row,
        columns=columns,
        roles=list(described.roles),
        of_other_tables=[
            entry
            for entry in context.settings.gauge_columns
            if column_named(entry.partition("=")[2], titles) is None
        ],
        is_agencys=described.is_agencys,
    )


def _total(series: Series) -> Total:
    start, end = period_of([series])
    span_s, count = series.span_s or 1, int(np.isfinite(series.rain_mm).sum())
    missing = round((end - start).astype(int) / span_s) - count
    return Total(
        series.name,
        round(float(np.nansum(series.rain_mm)), 1) if count else None,
        span_s,
        missing,
        (start, end),
    )
