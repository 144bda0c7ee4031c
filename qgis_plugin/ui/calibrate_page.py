"""The form of a study: choose inputs, see them understood, run."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..engine.client import Reply
from ..engine.settings import (
    ADVANCED,
    COMPUTING,
    INPUTS,
    MAIN,
    MAP_OUTPUTS,
    SETTINGS,
    Values,
    field_at_fault,
)
from ..text import Problem, tr
from . import relevance, result_folder
from .app import App
from .editors import Form
from .gauge_table_dialog import TITLE, GaugeTableDialog
from .help_dialog import help_button
from .making_basins import MakeBasins
from .path_editor import ask, ask_to_save
from .previews import Previews
from .project_form import ProjectForm
from .widgets import WARNING_STYLE, button, column, icon, row, say, scrolling, tool_button

_STUDY = tr("zr-gis study")
# They come last in the form.
_SELDOM = ("events", "dem", "start", "end", "whole_record", "tz", "interval", "method")


class CalibratePage(QWidget):
    def __init__(self, app: App) -> None:
        super().__init__()
        self._app, self.form = app, Form()
        self._groups = {title: QgsCollapsibleGroupBoxBasic(title) for title in ADVANCED}
        main = self.form.layout(sorted(INPUTS + MAIN, key=lambda one: one.name in _SELDOM))
        for title, group in self._groups.items():
            # A closed group hides its children, which would undo the choice of fields to show.
            fields = QWidget()
            fields.setLayout(self.form.layout(ADVANCED[title]))
            group.setLayout(column(fields))
            group.setCollapsed(True)
        for name in MAP_OUTPUTS:
            self.form.editors["outputs"].boxes[name].setEnabled(False)
        self.sources_button = help_button(app, tr("Where to get data"), "data-sources")
        guides = row(self.sources_button, help_button(app, tr("Tutorial"), "tutorial"), None)
        self._scroll = scroll = scrolling(
            column(guides, main, *self._groups.values(), None, margin=6)
        )
        self._at_fault: Any = None
        describe = tool_button(
            "mActionAddDelimitedTextLayer.svg", TITLE, app.guarded(self._describe_gauges)
        )
        self.form.editors["gauges"].add_button("describe", describe)
        self.make_basins = MakeBasins(app, self.form.editors["basins"])
        self.form.editors["basins"].add_button("make", self.make_basins)

        self.open_button = button(tr("Open…"), app.guarded(self._ask_to_open))
        self.save_button = button(tr("Save…"), app.guarded(self._save))
        self.new_button = button(tr("New"), lambda: self.set_values({}))
        self.run_button = button(tr("Run"), app.guarded(self._run))
        self.open_button.setToolTip(tr("Open a study.toml"))
        self.save_button.setToolTip(tr("Save these settings as a study"))
        self.new_button.setToolTip(tr("Empty the form"))
        self.run_button.setIcon(icon("calibrate"))
        self.run_button.setStyleSheet("font-weight: bold")
        app.worker.busy_changed.connect(self.run_button.setDisabled)
        buttons = row(self.new_button, self.open_button, self.save_button, None, self.run_button)
        self.setLayout(column(scroll, buttons, margin=2))

        self.previews = Previews(app, self.form)
        self.previews.period_changed.connect(self._suggest_folder)
        self._kept = ProjectForm(self.form, self.set_values)
        app.failed.connect(self._go_to_fault)
        self._command: list[str] = []
        self.last_out: Path | None = None
        app.calculated.connect(self._tell_of_replacing)
        for editor in self.form.editors.values():
            editor.changed.connect(self._edited)
        self.form.editors["out"].changed.connect(self._tell_of_replacing)
        self.form.editors["basins"].changed.connect(self._suggest_name_fields)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self.previews.schedule()

    def unload(self) -> None:
        self._kept.unload()
        for dialog in self._app.iface.mainWindow().findChildren(GaugeTableDialog):
            dialog.reject()

    def _describe_gauges(self) -> None:
        values, _ = self.form.with_layers(self._app.scratch, lambda warning: None)
        if not values["gauges"]:
            self.point_at("gauges")
            raise Problem(tr("Choose the gauge files first."))
        GaugeTableDialog(self._app, self.form).open()

    def _go_to_fault(self, command: list[str], problem: Problem) -> None:
        is_ours = self._command and command[:-1] == self._command  # the last is its folder
        if is_ours and (name := field_at_fault(str(problem), self.form.values())):
            self.point_at(name)

    def point_at(self, name: str) -> None:
        self._unmark()
        editor = self._at_fault = self.form.editors[name]
        self._arrange()
        for title, group in self._groups.items():
            if SETTINGS[name] in ADVANCED[title]:
                group.setCollapsed(False)
        self._app.page_wanted.emit(self)
        editor.setStyleSheet("QLineEdit, QComboBox, QDateTimeEdit { border: 2px solid #e00000 }")
        editor.setFocus()
        # Once the group that has just opened has its size.
        QTimer.singleShot(50, lambda: self._scroll.ensureWidgetVisible(editor, 0, 60))

    def _unmark(self) -> None:
        if self._at_fault is not None:
            self._at_fault.setStyleSheet("")

    def _tell_of_replacing(self) -> None:
        editor = self.form.editors["out"]
        is_taken = bool(editor.value()) and os.path.isfile(Path(editor.value(), "result.gpkg"))  # noqa: PTH113 - it never raises
        editor.preview.setStyleSheet(WARNING_STYLE)
        say(editor.preview, tr("A run will replace the result in this folder.") * is_taken)

    def _edited(self) -> None:
        self._unmark()
        self._kept.touch()
        self._arrange()
        if self.isVisible():
            self.previews.schedule()

    def _arrange(self) -> None:
        """Shows what this job needs. A setting left over from another must not act unseen."""
        values = self.form.values()
        given = {name for name, value in values.items() if not SETTINGS[name].is_default(value)}
        given |= set(self.form.layer_editors())
        shown = {name for name in values if relevance.is_needed(name, given, values["method"])}
        shown |= given | {n for n, editor in self.form.editors.items() if editor is self._at_fault}
        for name in values:
            self.form.show_field(name, name in shown)
        self.form.editors["method"].restrict(*relevance.methods_for(given))
        for title, group in self._groups.items():
            names = {setting.name for setting in ADVANCED[title]}
            count = len(names & given)
            group.setTitle(title + (tr(" ● {count} set", count=count) if count else ""))
            group.setVisible(bool(names & shown))
        self._suggest_folder()

    def _name(self) -> str:
        """The title; else the basins' name, with the first day or the name of the data."""
        values, editor = self.form.values(), self.form.editors["basins"]
        layer = QgsProject.instance().mapLayer(editor.layer_id)
        basins = Path(*values["basins"][:1]).stem if layer is None else layer.name()
        day = values["start"][:10] or "".join(f"{t:%Y-%m-%d}" for t in self.previews.period[:1])
        data = Path(*(values["radar"] or values["gauges"])[:1]).stem
        return values["title"] or f"{basins} {day or data}".strip()

    def _suggest_folder(self) -> None:
        name = self._name()
        hint = (
            tr("Documents/zr-gis/{name}", name=result_folder.new_folder(name).name) if name else ""
        )
        self.form.editors["out"].line.setPlaceholderText(hint or SETTINGS["out"].hint)

    def _suggest_name_fields(self) -> None:
        layer = QgsProject.instance().mapLayer(self.form.editors["basins"].layer_id)
        self.form.editors["basin_field"].suggest([] if layer is None else layer.fields().names())

    def set_values(self, values: Values) -> None:
        self._unmark()
        kept = {n: v for n, v in values.items() if n in SETTINGS and not SETTINGS[n].is_default(v)}
        self.form.set_values(kept)
        for name in MAP_OUTPUTS:
            self.form.editors["outputs"].boxes[name].setChecked(True)
        self._at_fault = None
        self._arrange()

    def _out(self) -> Path:
        values, editor = self.form.values(), self.form.editors["out"]
        if not (values["radar"] or values["gauges"] or self.form.editors["gauges"].layer_id):
            self.point_at("gauges")
            raise Problem(tr("Choose the radar files or the gauges first."))
        if not editor.value():  # a new folder for each run
            return result_folder.new_folder(self._name())
        out = (
            result_folder.home() / Path(editor.value()).expanduser()
        )  # a full path stands as it is
        editor.set_value(out)
        return out

    def _run(self) -> None:
        self._app.worker.require_idle()
        out = self.last_out = self._out()
        warnings: list[str] = []
        self._command = ["run", *self.form.flags(out, warnings.append, out=None)]
        self._app.calculate(self._command, out, self._suggest_folder)
        self._app.messages.warnings(warnings)

    def _ask_to_open(self) -> None:
        for path in ask(QFileDialog.getOpenFileName, self, _STUDY, "", f"{_STUDY} (*.toml)"):
            self.open_study(path)

    def open_study(self, path: Path, **overrides: Any) -> None:
        def fill(reply: Reply) -> None:
            self.set_values(reply.of("study")[0]["settings"] | overrides)

        self._app.call(tr("Opening the study"), ["study", str(path)], fill)

    def _save(self) -> None:
        out, messages = self._out(), self._app.messages
        if path := ask_to_save(self, _STUDY, "study.toml", _STUDY):
            flags = self.form.flags(out, lambda _: None, **{s.name: None for s in COMPUTING})
            command = ["study", *flags, f"--save={path}"]
            title = tr("Saving the study")
            self._app.call(title, command, lambda _: messages.written(path))
