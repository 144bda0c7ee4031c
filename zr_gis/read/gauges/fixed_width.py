"""Agencies' files of fixed width, as tables with a header."""

import calendar
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, repeat

import numpy as np

from ..context import Context
from ..files import File
from ..files.encoding import encoding_of, is_text
from ..tables import Table, load_tables
from ..tables.table import Column

GHCN_ID = r"[A-Z]{2}[01CEMNRSW][0-9A-Z_-]{8}"
_DEGREES = r"-?\d+\.\d+"
_GHCN_TITLES = ["id", "date", "element", "value", "mflag", "qflag", "sflag", "obstime"]
_GHCN_MONTH = re.compile(rf"({GHCN_ID})(\d{{4}})(0[1-9]|1[012])([A-Z\d*]{{4}})([ \d-]{{4}}\d.*)")
_GHCN_DAY = re.compile(rf"{GHCN_ID},\d{{8}},[A-Z\d*]{{4}}")
_STATION_LINES = (
    # DWD's list, whose titles do not stand above their columns
    re.compile(
        rf" *(?P<id>\d+) (?P<von_datum>\d{{8}}) (?P<bis_datum>\d{{8}}) +(?P<height>-?\d+) +"
        rf"(?P<lat>{_DEGREES}) +(?P<lon>{_DEGREES}) (?P<name>.{{1,40}}).*"
    ),
    # ghcnd-stations.txt
    re.compile(
        rf"(?P<id>{GHCN_ID}) +(?P<lat>{_DEGREES}) +(?P<lon>{_DEGREES}) +(?P<height>{_DEGREES}) "
        r".. (?P<name>.{1,30}).*"
    ),
)


def load_with_fixed_width(file: File, context: Context) -> list[Table]:
    head = file.head(4096)
    first = (
        head.replace(b"\0", b"").decode("ascii", "ignore").splitlines()[:6] if is_text(head) else []
    )
    for pattern in (_GHCN_MONTH, *_STATION_LINES):
        if any(map(pattern.fullmatch, first)):
            return [_matched(file, pattern, context)]
    return list(map(_with_ghcn_header, load_tables(file, context)))


def _matched(file: File, pattern: re.Pattern[str], context: Context) -> Table:
    raw = file.path.read_bytes()
    rows, lines = [list(pattern.groupindex) or _GHCN_TITLES], [0]
    for number, line in enumerate(
        raw.decode(encoding_of(raw, file, context), "replace").splitlines(), 1
    ):
        if found := pattern.fullmatch(line):
            new = (
                list(_ghcn_days(*found.groups()))
                if pattern is _GHCN_MONTH
                else [list(found.groups())]
            )
            rows += [[text.strip() for text in row] for row in new]
            lines += [number] * len(new)
        elif len(lines) > 1 and line.strip(" \t\x1a\0"):
            raise file.damaged("line {line} is not like the others", line=number)
    return replace(Table.of_rows(file.name, "text", rows), lines=np.array(lines))


def _ghcn_days(gauge: str, year: str, month: str, element: str, values: str) -> Iterator[list[str]]:
    """A .dly file has a line for each month: 31 times a value and three flags."""
    for day in range(calendar.monthrange(int(year), int(month))[1] * (element == "PRCP")):
        cell = values[8 * day : 8 * day + 8].ljust(8)
        # A number stands at the right of its five places; otherwise the line is cut short.
        yield [
            gauge,
            f"{year}{month}{day + 1:02}",
            element,
            cell[:5] * cell[4].isdigit(),
            *cell[5:],
        ]


def _with_ghcn_header(table: Table) -> Table:
    """GHCN-Daily's files by year and by station have none."""
    lines = (",".join(cells[:3]) for cells in table.top())
    first = next((row for row, line in enumerate(lines) if _GHCN_DAY.fullmatch(line)), None)
    if first is None or (first and all(table.row(first - 1)[:4])):
        return table
    table = table.select(slice(first, None))
    columns = [
        Column(np.insert(column.codes, 0, len(column.labels)), [*column.labels, title])
        for column, title in zip(table.columns, chain(_GHCN_TITLES, repeat("")), strict=False)
    ]
    return replace(table, columns=columns, lines=np.insert(table.lines, 0, 0))
