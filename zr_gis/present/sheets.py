"""A document's tables as sheets of a workbook, with real numbers and dates."""

import io
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter

from ..conventions import STORED_DECIMALS
from ..errors import InputError
from .document import INCOMPLETE_MARK, Cell, Number, Table, show

_MOST_ROWS, _MOST_COLUMNS = 1_048_575, 16_383


def write_tables(sheets: dict[str, Table], path: Path, label: str) -> None:
    with new_book(path, label) as book:
        for name, table in sheets.items():
            book.table(name, table)


@contextmanager
def new_book(path: Path, label: str) -> Iterator["Book"]:
    """A `label` stands beside every sheet's header."""
    content = io.BytesIO()  # the library would bury a full disk in an error of its own
    with xlsxwriter.Workbook(
        content, {"constant_memory": True, "tmpdir": str(path.parent)}
    ) as workbook:
        yield Book(workbook, label)
    path.write_bytes(content.getvalue())


class Book:
    def __init__(self, workbook: Any, label: str) -> None:
        self.workbook, self._label = workbook, label
        self._format = cache(lambda **look: workbook.add_format(look))
        self._number_format = cache(lambda *kind: workbook.add_format(_number_look(*kind)))

    def table(self, name: str, table: Table) -> Any:
        columns = list(zip(*table.rows[:200], strict=True)) or [()] * len(table.header)
        widths = [
            min(max([12, *(len(show(cell).encode()) + 2 for cell in column)]), 66)
            for column in columns
        ]
        return self.sheet(name, table.header, table.rows, widths)

    def sheet(
        self,
        name: str,
        header: list[str],
        rows: Iterable[Iterable[Any]],
        widths: list[int] | None = None,
    ) -> Any:
        sheet = self.workbook.add_worksheet(name)
        for column, width in enumerate(widths or [19] + [13] * (len(header) - 1)):
            sheet.set_column(column, column, width)
        sheet.freeze_panes(1, 1)
        sheet.set_row(0, 32)
        for column, title in enumerate(header):
            sheet.write_string(
                0,
                column,
                title,
                self._format(
                    bold=True, bg_color="#eaf0f8", text_wrap=True, align="center", valign="vcenter"
                ),
            )
        if label := self._label:
            sheet.set_column(len(header) + 1, len(header) + 1, 50)
            sheet.write_string(
                0, len(header) + 1, label, self._format(bold=True, font_color="#b00020")
            )
        for row, cells in enumerate(rows, 1):
            if row > _MOST_ROWS or len(header) > _MOST_COLUMNS:
                raise InputError(
                    "The sheet '{name}' is too large for Excel. Leave xlsx out of --outputs, or "
                    "use fewer basins.",
                    name=name,
                )
            for column, cell in enumerate(cells):
                self._write(sheet, row, column, cell)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, Number):
            if math.isfinite(cell.value):
                look = self._number_format(cell.decimals, cell.percent, cell.incomplete)
                sheet.write_number(row, column, round(float(cell.value), STORED_DECIMALS), look)
        elif isinstance(cell, date):
            form = "yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "yyyy-mm-dd"
            sheet.write_datetime(row, column, cell, self._format(num_format=form))
        elif cell:
            sheet.write_string(row, column, cell)  # never a formula, whatever it begins with


def _number_look(decimals: int, percent: bool, incomplete: bool) -> dict[str, str]:
    form = "#,##0" + ("." + "0" * decimals if decimals > 0 else "") + ("%" if percent else "")
    if incomplete:
        return {"num_format": f'{form}"{INCOMPLETE_MARK}"', "font_color": "#a85800"}
    return {"num_format": form}
