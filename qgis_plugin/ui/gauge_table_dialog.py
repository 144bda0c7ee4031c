"""Describe a gauge table: its first rows, a role for each column, and the totals that result."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidget

from ..engine.client import Reply
from ..engine.jobs import Worker
from ..engine.process import Cancelled, Control
from ..engine.settings import GAUGE_TABLE, name_the_fields
from ..text import Problem, tr
from .app import App
from .dialog import Dialog
from .editors import Form
from .previews import inspection
from .table import Figure, Table, text_cell
from .widgets import ERROR_STYLE, WARNING_STYLE, Choice, column, label, row, scrolling

TITLE = tr("Describe the gauge table")
_MOST_COLUMNS, _ROLE_WIDTH, _RESULT_HEIGHT = 200, 130, 130
_OF_MANY_COLUMNS = ("gauge", "skip")


class GaugeTableDialog(Dialog):
    """Works on a copy of the study's settings, and hands them back when accepted."""

    def __init__(self, app: App, study: Form) -> None:
        super().__init__(app, TITLE, tr("Use these settings"))
        self._study, self._worker = study, Worker(self)
        self._shown: dict[str, Any] = {}
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._read)

        self.form, self.caption, self.notes = Form(), label(), label()
        half = (len(GAUGE_TABLE) + 1) // 2
        fields = row(self.form.layout(GAUGE_TABLE[:half]), self.form.layout(GAUGE_TABLE[half:]))
        self.form.set_values(study.values())
        for editor in self.form.editors.values():
            editor.changed.connect(self._read_soon)
        self.rows = QTableWidget()
        self.rows.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.rows.setWordWrap(False)
        self.rows.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.totals = Table(
            tr("Gauge"), tr("Total (mm)"), tr("Step (min)"), tr("Missing values"), tr("Period")
        )
        notes = scrolling(column(self.notes, None))
        for part in (self.totals, notes):
            part.setFixedHeight(_RESULT_HEIGHT)
        result = row(self.totals, notes)
        result.setStretch(0, 1)
        result.setStretch(1, 1)
        self.setLayout(column(self.caption, self.rows, fields, result, self.buttons, margin=8))
        self.layout().setStretchFactor(self.rows, 1)
        self.resize(1040, 640)
        self._read()

    @property
    def settled(self) -> bool:
        return not (self._timer.isActive() or self._worker.busy)

    def act(self) -> None:
        for name, value in self.form.values().items():
            self._study.editors[name].set_value(value)
        self.accept()

    def done(self, code: int) -> None:
        self._timer.stop()
        self._worker.abandon()
        super().done(code)

    def _read_soon(self) -> None:
        self.totals.setEnabled(False)  # they are of the settings before
        self._timer.start(400)

    def _read(self) -> None:
        self._worker.abandon()
        values, _ = self._study.with_layers(self.app.scratch, lambda warning: None)
        command = inspection("gauges", values | self.form.values(), "table")
        client = self.app.client
        self._tell([tr("Reading…")], "")
        self._worker.start("", lambda c: client.call(command, Control(c.cancelled)), self._show)

    def _tell(self, notes: list[str], style: str) -> None:
        self.notes.setStyleSheet(f"QLabel {{ {style} }}")
        self.notes.setText(name_the_fields("\n".join(notes), with_groups=False))

    def _show(self, outcome: Reply | Problem | Cancelled) -> None:
        self.totals.fill([])
        if not isinstance(outcome, Reply):
            self._tell([f"✗ {outcome}"], ERROR_STYLE)
            return
        shown = self._shown = outcome.of("table")[0]
        self.caption.setText(
            tr("{subject}: {remark}", subject=shown["name"], remark=shown["format"])
        )
        self._fill_rows(shown)
        self.totals.setEnabled(True)
        self.totals.fill(
            [
                [
                    text_cell(name),
                    Figure(rain_mm),
                    Figure(minutes, "g"),
                    Figure(missing, ".0f"),
                    text_cell(period),
                ]
                for name, rain_mm, minutes, missing, period in shown["totals"]
            ]
        )
        if shown["problem"]:
            self._tell([f"✗ {shown['problem']}"], ERROR_STYLE)
            return
        others = [note["message"] for note in outcome.of("notice") if note["level"] == "info"]
        warnings = [f"⚠ {warning}" for warning in outcome.warnings]
        self._tell(warnings + others, WARNING_STYLE if warnings else "")

    def _fill_rows(self, shown: dict[str, Any]) -> None:
        table, roles = self.rows, shown["roles"][:_MOST_COLUMNS]
        table.setColumnCount(len(roles))
        table.setRowCount(len(shown["rows"]) + 1)
        table.setVerticalHeaderLabels([tr("Role"), *map(str, shown["lines"])])
        for index, texts in enumerate(shown["rows"]):
            for place, text in enumerate(texts[: len(roles)]):
                table.setItem(index + 1, place, cell := text_cell(text))
                font = cell.font()
                font.setBold(index == shown["header_row"])
                cell.setFont(font)
                if index < shown["header_row"]:
                    cell.setForeground(
                        self.palette().brush(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Text)
                    )
        table.resizeColumnsToContents()
        for place, role in enumerate(roles):
            choice = Choice(shown["role_names"])
            choice.select(role or "skip")
            choice.setEnabled(not shown["is_agencys"])
            choice.activated.connect(lambda _, place=place: self._give_role(place))
            table.setCellWidget(0, place, choice)
            table.setColumnWidth(
                place, min(max(table.columnWidth(place), _ROLE_WIDTH), 2 * _ROLE_WIDTH)
            )
        table.resizeRowToContents(0)

    def _give_role(self, place: int) -> None:
        """All the roles that show are written out, so that the study rests on no guess."""
        shown, role = self._shown, self.rows.cellWidget(0, place).currentData()
        rival = {"rain": "gauge", "gauge": "rain"}.get(role)
        taken = (rival,) if role in _OF_MANY_COLUMNS else (rival, role)
        shown["roles"] = ["" if own in taken else own for own in shown["roles"]]
        shown["roles"][place] = role
        pairs = zip(shown["roles"], shown["columns"])
        entries = [f"{own}={name}" for own, name in pairs if own]
        self.form.editors["gauge_columns"].set_value(shown["of_other_tables"] + entries)
