"""Asks for consent to build the engine's private environment, and shows its progress."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtGui import QTextCursor
from qgis.PyQt.QtWidgets import QPlainTextEdit

from ..app import App
from ..engine.environment import build_environment
from ..engine.locate import Interpreter, find_engine
from ..engine.process import Control
from ..engine.profile import proxy_url
from ..engine.pythons import installed_pythons
from ..engine.settings import Setting
from ..text import Problem, tr
from .dialog import Dialog
from .editors import Form
from .widgets import JobBar, label

_CHOICES = (
    Setting(
        "wheels",
        tr("Folder of wheels", "wheel のフォルダ"),
        tr("only if you have no internet", "インターネットが使えないときのみ"),
        "folder",
    ),
    Setting(
        "python",
        "Python",
        tr("found automatically (3.11 or newer)", "自動で探します（3.11 以上）"),
        "path",
    ),
)


class SetupDialog(Dialog):
    def __init__(self, app: App, reason: str = "", then: Callable[[], Any] | None = None) -> None:
        super().__init__(
            app,
            tr("Set up the zr-gis engine", "zr-gis 計算エンジンの設定"),
            tr("Set up", "設定する"),
        )
        self.then, self.form, self.detail = then, Form(), QPlainTextEdit()
        self.detail.setReadOnly(True)
        self.detail.hide()
        folder = app.client.environment
        consent = tr(
            "zr-gis calculates in a Python environment of its own. Setting it up downloads its "
            "libraries from the Python Package Index, through QGIS's proxy if one is set. It takes "
            f"a few minutes and under 1 GB in\n\n{folder}\n\nQGIS's own Python is not changed.",
            "zr-gis は専用の Python 環境で計算します。設定では、必要なライブラリを Python Package "
            "Index からダウンロードします（QGIS のプロキシ設定を使います）。数分かかり、次の場所に"
            f" 1 GB 未満を使います。\n\n{folder}\n\nQGIS 本体の Python は変更しません。",
        )
        self.explanation = label(f"{reason}\n\n{consent}".strip())
        self.arrange(self.explanation, self.form.layout(_CHOICES), JobBar(app.worker), self.detail)
        app.worker.busy_changed.connect(self.go.setDisabled)
        self.go.setDisabled(app.worker.busy)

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
                app.messages.info(tr("The engine is ready.", "計算エンジンの準備ができました。"))
                app.engine_ready.emit()
                if is_open:
                    self.accept()
                if self.then:
                    app.guarded(self.then)()
            elif isinstance(outcome, Problem) and is_open:
                self.detail.setPlainText(outcome.detail)
                self.detail.setVisible(bool(outcome.detail))
                self.detail.moveCursor(QTextCursor.MoveOperation.End)
                self.complain(outcome)
            elif isinstance(outcome, Problem):
                app.messages.problem(outcome)

        self.detail.hide()
        app.worker.start(self.windowTitle(), build, finish)
