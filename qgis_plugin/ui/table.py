"""A sortable table whose rows can be copied into a spreadsheet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeySequence
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QAction,
    QApplication,
    QTableWidget,
    QTableWidgetItem,
)

from ..conventions import shown_share
from ..text import coverage_text, is_complete, is_missing, number, total_text, tr
from .widgets import plain_tip

_KEY = Qt.ItemDataRole.UserRole


class Figure(QTableWidgetItem):
    """Sorts by value, with the missing lowest."""

    def __init__(self, value: float | None, form: str = ".1f", text: str | None = None) -> None:
        super().__init__(text or number(value, form))
        self.value = -math.inf if value is None or is_missing(value) else value
        # For a spreadsheet: no marks, and an empty cell for what is missing.
        self.copied = "" if is_missing(value) else number(value, form.lstrip("+"))
        self.is_incomplete = False
        self.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)

    def __lt__(self, other: Any) -> bool:
        return self.value < other.value


def total_cell(total_mm: float | None, coverage: float | None) -> Figure:
    """An incomplete total has a star, and stands out."""
    if is_missing(total_mm) or is_complete(coverage):
        return Figure(total_mm)
    cell = Figure(total_mm, text=f"{number(total_mm)}*")
    cell.is_incomplete = True
    cell.setBackground(QColor("#ffe0b2"))
    cell.setForeground(QColor("black"))
    cell.setToolTip(total_text(total_mm, coverage))
    return cell


def coverage_cell(coverage: float | None) -> Figure:
    return Figure(coverage and shown_share(coverage), ".1%", coverage_text(coverage))


def text_cell(text: str | None) -> QTableWidgetItem:
    cell = QTableWidgetItem(text or "")
    cell.setToolTip(plain_tip(text or ""))
    return cell


class Table(QTableWidget):
    picked = pyqtSignal(int)  # the row's place in what was given, however it is sorted now

    def __init__(self, *headers: str) -> None:
        super().__init__(0, len(headers))
        self.setHorizontalHeaderLabels(headers)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setWordWrap(False)
        self.setStyleSheet("font-size: 9pt")
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 2)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.footnote = self.warning = ""  # copied under the rows
        self.setMinimumHeight(110)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction(copy := QAction(tr("Copy"), self))
        copy.triggered.connect(self.copy)
        self.itemSelectionChanged.connect(self._announce)

    def fill(self, rows: Sequence[Sequence[QTableWidgetItem]]) -> None:
        self.setSortingEnabled(False)
        self.setRowCount(0)
        self.setRowCount(len(rows))
        for index, cells in enumerate(rows):
            cells[0].setData(_KEY, index)
            for place, cell in enumerate(cells):
                self.setItem(index, place, cell)
        self.resizeColumnsToContents()
        for place in range(self.columnCount()):
            # Qt keeps room for a sort arrow in every header; the dock has none to spare.
            lines = self.horizontalHeaderItem(place).text().splitlines()
            header = max(map(self.fontMetrics().horizontalAdvance, lines)) + 9
            most = 150 if place == 0 else 400
            self.setColumnWidth(place, min(max(header, self.sizeHintForColumn(place) + 2), most))
        self.setSortingEnabled(True)

    def hide_empty_columns(self) -> None:
        for place in range(1, self.columnCount()):
            cells = (self.item(line, place) for line in range(self.rowCount()))
            self.setColumnHidden(place, place > 1 and all(cell.text() == "–" for cell in cells))

    def first_cells(self) -> dict[int, QTableWidgetItem]:
        cells = (self.item(line, 0) for line in range(self.rowCount()))
        return {cell.data(_KEY): cell for cell in cells}

    def pick(self, index: int) -> None:
        self.setCurrentItem(self.first_cells()[index])

    def _announce(self) -> None:
        if self.selectedItems() and self.currentRow() >= 0:
            self.picked.emit(self.item(self.currentRow(), 0).data(_KEY))

    def as_text(self) -> str:
        """Tab-separated: the selected rows if there are several, otherwise all.

        Figures stay numbers, so a last column names those that are incomplete.
        """

        def plain(cell: QTableWidgetItem) -> str:
            if isinstance(cell, Figure):
                return cell.copied
            text = " ".join(cell.text().split())
            return "'" + text if text.startswith(("=", "+", "-", "@", '"')) else text

        chosen = sorted({cell.row() for cell in self.selectedItems()})
        places = [place for place in range(self.columnCount()) if not self.isColumnHidden(place)]
        head = [plain(self.horizontalHeaderItem(place)) for place in places]
        lines, lacking = [head], [tr("Incomplete")]
        for line in chosen if len(chosen) > 1 else range(self.rowCount()):
            cells = [self.item(line, place) for place in places]
            lines.append(list(map(plain, cells)))
            starred = (isinstance(cell, Figure) and cell.is_incomplete for cell in cells)
            lacking.append(", ".join(compress(head, starred)))
        if any(lacking[1:]):
            lines = [[*line, last] for line, last in zip(lines, lacking)]
        lines += [[plain(QTableWidgetItem(text))] for text in (self.footnote, self.warning) if text]
        return "\n".join(map("\t".join, lines))

    def copy(self) -> None:
        QApplication.clipboard().setText(self.as_text())

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)
