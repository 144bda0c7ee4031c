"""A dialog that leaves the map usable and closes only when its action has been accepted."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox

from ..engine.settings import name_the_fields
from ..text import Problem, tr
from .app import App
from .widgets import ERROR_STYLE, column, label, say


class Dialog(QDialog):
    def __init__(self, app: App, title: str, verb: str) -> None:
        super().__init__(app.iface.mainWindow())
        self.app = app
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self.error = label()
        self.error.setStyleSheet(ERROR_STYLE)
        self.error.hide()
        self.buttons = QDialogButtonBox()
        self.go = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.RejectRole)
        self.buttons.accepted.connect(self._try)
        self.buttons.rejected.connect(self.reject)

    def arrange(self, *parts: Any) -> None:
        self.setLayout(column(*parts, self.error, None, self.buttons, margin=10))
        self.layout().setSpacing(8)

    def act(self) -> None:
        raise NotImplementedError

    def complain(self, problem: Exception) -> None:
        say(self.error, name_the_fields(str(problem)))
        self.resize(self.width(), self.layout().totalHeightForWidth(self.width()))

    def _try(self) -> None:
        say(self.error, "")
        try:
            self.act()
        except (Problem, OSError) as problem:
            self.complain(problem)
