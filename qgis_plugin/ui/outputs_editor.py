"""The files to write, by what they are for. The box of each single file is a click away."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QToolButton, QWidget

from ..engine.settings import DEFAULT_OUTPUTS, Setting
from ..text import tr
from .widgets import Choice, column, row

# The first file of each stands for it.
_PURPOSES = {
    tr("Word report"): ("docx", "html", "figures"),
    "PDF": ("pdf",),
    "Excel": ("xlsx", "csv"),
}
_MODELS = ("rri", "dss", "swmm", "iric")
_ROWS = 8


class OutputsEditor(QWidget):
    changed = pyqtSignal()

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self.boxes = {name: QCheckBox(text) for name, text in setting.choices.items()}
        self.purposes = {files[0]: QCheckBox(text) for text, files in _PURPOSES.items()}
        models = {name: setting.choices[name] for name in _MODELS}
        self.model = Choice({"": tr("No runoff model"), **models})
        self.each, self._files = QToolButton(), QWidget()
        self.each.setText(tr("Each file…"))
        self.each.setCheckable(True)
        self.each.toggled.connect(self._files.setVisible)
        grid = QGridLayout(self._files)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, box in enumerate(self.boxes.values()):
            grid.addWidget(box, place % _ROWS, place // _ROWS)
            box.toggled.connect(self._mirror)
        for files in _PURPOSES.values():
            self.purposes[files[0]].clicked.connect(partial(self._tick, files))
        self.model.activated.connect(self._choose_model)
        lines = row(*self.purposes.values(), None), row(self.model, self.each)
        self.setLayout(column(*lines, self._files))
        self._files.hide()
        self.set_value(None)

    def _tick(self, files: tuple[str, ...], is_ticked: bool) -> None:
        for name in files:
            self.boxes[name].setChecked(is_ticked)

    def _choose_model(self) -> None:
        chosen = self.model.currentData()
        for name in _MODELS:
            self.boxes[name].setChecked(name == chosen)

    def _mirror(self) -> None:
        for name, box in self.purposes.items():
            box.setChecked(self.boxes[name].isChecked())
        self.model.select(next((name for name in _MODELS if self.boxes[name].isChecked()), ""))
        self.changed.emit()

    def value(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.isChecked()]

    def set_value(self, value: Any) -> None:
        """A file that the purposes would not show must not be written unseen."""
        for name, box in self.boxes.items():
            box.setChecked(name in (value or DEFAULT_OUTPUTS))
        shown = {*DEFAULT_OUTPUTS, *self.purposes, self.model.currentData()}
        self.each.setChecked(not shown.issuperset(self.value()))
