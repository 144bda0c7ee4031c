"""Asks for consent to build the engine's private environment, and shows its progress."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtGui import QTextCursor
from qgis.PyQt.QtWidgets import QDialogButtonBox, QPlainTextEdit

from .. import package
from ..engine.environment import build_environment
from ..engine.locate import Interpreter, find_engine
from ..engine.process import Control
from ..engine.profile import proxy_url
from ..engine.pythons import installed_pythons
from ..engine.self_test import self_test
from ..engine.settings import Setting
from ..engine.wheels import download_mb
from ..text import Problem, tr
from .app import App
from .dialog import Dialog
from .editors import Form
from .widgets import JobBar, button, label, say

_CHOICES = (
    Setting("wheels", tr("Folder of libraries"), tr("only if you have no internet"), "folder"),
    Setting("python", "Python", tr("found automatically (3.11 or newer)"), "path"),
)


def _consent(folder: Path) -> str:
    if package.WHEELS.is_dir():
        source = tr("They came with this plugin, so nothing is downloaded.")
    else:
        source = tr(
            "About {download_mb} MB are downloaded from the Python Package Index, through QGIS's "
            "proxy if one is set.",
            download_mb=download_mb(),
        )
    return tr(
        "zr-gis calculates with Python libraries of its own. {source} They take about 0.6 GB "
        "in\n\n{folder}\n\nQGIS's own Python is not changed, and no administrator is needed.",
        source=source,
        folder=folder,
    )


class SetupDialog(Dialog):
    def __init__(self, app: App, reason: str = "", then: Callable[[], Any] | None = None) -> None:
        super().__init__(app, tr("Set up the zr-gis engine"), tr("Set up"))
        self.then, self.form, self.detail = then, Form(), QPlainTextEdit()
        self.detail.setReadOnly(True)
        self.detail.hide()
        self.explanation = label(f"{reason}\n\n{_consent(app.client.environment)}".strip())
        self.check = button(tr("Self-test"), app.guarded(self._test))
        self.check.setAutoDefault(False)
        self.check.setToolTip(tr("Tests the engine, and shows what a bug report needs"))
        self.buttons.addButton(self.check, QDialogButtonBox.ButtonRole.ActionRole)
        self.arrange(self.explanation, self.form.layout(_CHOICES), JobBar(app.worker), self.detail)
        app.worker.busy_changed.connect(self.check.setDisabled)
        app.worker.busy_changed.connect(self.go.setDisabled)
        self.go.setDisabled(app.worker.busy)

    def _test(self) -> None:
        def finish(outcome: Any) -> None:
            if sip.isdeleted(self):
                return
            if isinstance(outcome, Problem):
                self._show_problem(outcome)
            elif isinstance(outcome, str):
                self._show_detail(outcome)

        client = self.app.client
        say(self.error, "")
        self.app.worker.start(
            self.check.text(), lambda control: self_test(client.find(control), control), finish
        )

    def _show_detail(self, text: str) -> None:
        self.detail.setPlainText(text)
        self.detail.setVisible(bool(text))
        self.detail.moveCursor(QTextCursor.MoveOperation.End)

    def _show_problem(self, problem: Problem) -> None:
        self._show_detail(problem.detail)
        self.complain(problem)

    def act(self) -> None:
        app, values, proxy = self.app, self.form.values(), proxy_url()
        wheels = Path(values["wheels"]) if values["wheels"] else None
        pythons = [values["python"]] if values["python"] else installed_pythons()

        def build(control: Control) -> Interpreter:
            build_environment(app.client.environment, pythons, control, wheels, proxy)
            return find_engine(app.client.environment, control)

        def finish(outcome: Any) -> None:
            is_open = not sip.isdeleted(self)
            if isinstance(outcome, Interpreter):
                app.client.interpreter = outcome
                app.messages.info(tr("The engine is ready."))
                app.engine_ready.emit()
                if is_open:
                    self.accept()
                if self.then:
                    app.guarded(self.then)()
            elif isinstance(outcome, Problem) and is_open:
                self._show_problem(outcome)
            elif isinstance(outcome, Problem):
                app.messages.problem(outcome)

        self.detail.hide()
        app.worker.start(self.windowTitle(), build, finish)
