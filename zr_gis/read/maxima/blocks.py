"""A table of annual maxima, as blocks that each have one column of years."""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

from ..tables.table import Table, find_column
from .cells import year_of, year_of_date

_YEARS_TO_TELL = 5
YEAR = (
    "西暦年?",
    "(water|calendar)?years?|yr|yyyy",
    "(観測|発生|生起|対象)?年[度次]?(西暦|和暦)?",
    "和暦年?",
)


def blocks_of(table: Table) -> list[Table]:
    """Years may run across, be those of dates, or begin again beside the first block."""
    if any(are_years(row) for row in table.top()):
        rows = [list(row) for row in zip(*map(table.row, range(len(table))), strict=True)]
        return [Table.of_rows(table.name, table.format, rows)]
    for titles in table.top():
        if (first := find_column(titles, *YEAR)) is not None:
            edges = [0, *_later_blocks(titles, first), len(titles)]
            return [replace(table, columns=table.columns[at:to]) for at, to in pairwise(edges)]
    return [_with_years_of_dates(table)]


def are_years(cells: list[str]) -> bool:
    """Several that follow one another, as no rain does."""
    years = [year for cell in cells if (year := year_of(cell))]
    return sum(abs(later - year) == 1 for year, later in pairwise(years)) >= _YEARS_TO_TELL


def _later_blocks(titles: list[str], year: int) -> list[int]:
    """Where each begins: with the titles before the first block's years, if it repeats them."""
    return [
        at - year if titles[at - year : at] == titles[:year] else at
        for at in range(year + 2, len(titles))
        if titles[at] == titles[year]
    ]


def _with_years_of_dates(table: Table) -> Table:
    """Only if each date is of another year: a record of days is no table of their maxima."""
    for at, cells in enumerate(zip(*table.top(), strict=True)):
        years = list(filter(None, map(year_of_date, cells)))
        if len(years) == len(set(years)) > 1:
            first = next(row for row, cell in enumerate(cells) if year_of_date(cell))
            title = next((cell for cell in reversed(cells[:first]) if cell), "")
            if re.search(r"[^\d.-]", title):
                column = table.columns[at].rewritten(partial(_as_year, title))
                return replace(
                    table, columns=[*table.columns[:at], column, *table.columns[at + 1 :]]
                )
    return table


def _as_year(title: str, text: str) -> str:
    return "year" if text == title else str(year_of_date(text) or text)
