"""An editor for each kind of setting. All have `value`, `set_value` and a `changed` signal."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QWidget

from ..engine.settings import BASIN_FILES, Setting, Values, arguments, as_text, split_ids
from ..text import Problem
from .outputs_editor import OutputsEditor
from .path_editor import PathEditor
from .pickers import CrsEditor, ExtentEditor, TimeEditor
from .widgets import Choice, column, line_edit


class TextEditor(QWidget):
    changed = pyqtSignal()

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self._is_list = setting.kind == "ids"
        self.line = line_edit(setting.hint)
        self.line.textChanged.connect(self.changed)
        self.setFocusProxy(self.line)
        self._suggestions = Choice()
        if setting.choices or setting.name == "basin_field":
            self._suggestions.setEditable(True)
            self._suggestions.setLineEdit(self.line)
            self._suggestions.setCompleter(None)  # it would turn "1" into "1h" unasked
            self._suggestions.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            self.suggest(setting.choices)
            self.setLayout(column(self._suggestions))
        else:
            self.setLayout(column(self.line))

    def suggest(self, texts: Iterable[str]) -> None:
        typed = self.line.text()
        self._suggestions.offer({text: text for text in texts})
        self._suggestions.setCurrentIndex(-1)
        self.line.setText(typed)

    def value(self) -> Any:
        text = self.line.text().strip()
        return split_ids(text) if self._is_list else text

    def set_value(self, value: Any) -> None:
        self.line.setText("; ".join(value or ()) if self._is_list else as_text(value))


class ChoiceEditor(Choice):
    changed = pyqtSignal()

    def __init__(self, setting: Setting) -> None:
        default = next((key for key, text in setting.choices.items() if text == setting.hint), "")
        super().__init__(setting.choices if default else {"": setting.hint, **setting.choices})
        self._default = default
        self.currentIndexChanged.connect(self.changed)

    def value(self) -> str:
        return "" if self.currentData() == self._default else self.currentData()

    def set_value(self, value: Any) -> None:
        self.select(as_text(value) or self._default)

    def restrict(self, default_text: str, withheld: Collection[str]) -> None:
        self.setItemText(self.findData(self._default), default_text)
        for index in range(self.count()):
            self.view().setRowHidden(index, self.itemData(index) in withheld)
            self.model().item(index).setEnabled(self.itemData(index) not in withheld)


class FlagEditor(QCheckBox):
    changed = pyqtSignal()

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting.label)
        self.toggled.connect(self.changed)

    def value(self) -> bool:
        return self.isChecked()

    def set_value(self, value: Any) -> None:
        self.setChecked(bool(value))


_EDITORS: dict[str, Any] = {
    "text": TextEditor,
    "ids": TextEditor,
    "choice": ChoiceEditor,
    "flag": FlagEditor,
    "some": OutputsEditor,
    "CRS": CrsEditor,
    "TIME": TimeEditor,
}


class Form:
    """The editors of some settings, wherever they are laid out."""

    def __init__(self) -> None:
        self.editors: dict[str, Any] = {}
        self._labels: dict[str, QLabel] = {}

    def _editor_for(self, setting: Setting) -> Any:
        if setting.name == "bounds":
            return ExtentEditor(setting, lambda: self.editors["crs"].value())
        kind = setting.form if setting.form in ("CRS", "TIME") else setting.kind
        return _EDITORS.get(kind, PathEditor)(setting)

    def layout(self, settings: Iterable[Setting]) -> QGridLayout:
        """A grid, since a QFormLayout cuts off wrapped text that spans a row."""
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        for setting in settings:
            editor = self.editors[setting.name] = self._editor_for(setting)
            editor.setObjectName(setting.name)
            editor.setToolTip(
                f"{setting.label} ({setting.flag})\n{setting.help or setting.hint}".strip()
            )
            line = grid.rowCount()
            if setting.kind == "flag":
                grid.addWidget(editor, line, 0, 1, 2)
            else:
                label = self._labels[setting.name] = QLabel(setting.label)
                grid.addWidget(label, line, 0)
                if setting.kind == "some":
                    label.setAlignment(Qt.AlignmentFlag.AlignTop)
                grid.addWidget(editor, line, 1)
            if isinstance(editor, PathEditor):
                grid.addWidget(editor.preview, line + 1, 0, 1, 2)
        return grid

    def show_field(self, name: str, is_shown: bool) -> None:
        self.editors[name].setVisible(is_shown)
        if name in self._labels:
            self._labels[name].setVisible(is_shown)

    def values(self) -> Values:
        """What is typed. A path editor that has a layer gives nothing here."""
        return {name: editor.value() for name, editor in self.editors.items()}

    def set_values(self, values: Values) -> None:
        for name, editor in self.editors.items():
            editor.set_value(values.get(name))

    def layer_editors(self) -> dict[str, PathEditor]:
        editors = self.editors.items()
        return {name: e for name, e in editors if isinstance(e, PathEditor) and e.layer_id}

    def with_layers(
        self, folder: Path, warn: Callable[[str], None]
    ) -> tuple[Values, dict[str, Problem]]:
        """The values with each chosen layer as a file in `folder`, and why any is unusable."""
        values, unusable = self.values(), {}
        for name, editor in self.layer_editors().items():
            try:
                values[name] = [str(editor.layer_as_file(folder, warn))]
            except Problem as problem:
                unusable[name] = problem
            if name == "basins":  # these would describe some other file
                values |= {setting.name: "" for setting in BASIN_FILES}
        return values, unusable

    def flags(self, out: Path, warn: Callable[[str], None], /, **others: Any) -> list[str]:
        """Layers are kept beside the result, so that its study.toml can be run again."""
        values, unusable = self.with_layers(out / "layers", warn)
        for problem in unusable.values():
            raise problem
        return arguments(values | others)
