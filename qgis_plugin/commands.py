"""What the toolbar's and the menu's actions do."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QFileDialog

from .engine.client import Reply
from .engine.jobs import Worker
from .engine.locate import EngineMissing
from .engine.profile import private_folder
from .maps.print_layout import new_layout
from .text import Problem, tr
from .ui.app import App
from .ui.dock import Dock
from .ui.export_dialog import ExportDialog
from .ui.help_dialog import HelpDialog
from .ui.hourly_images import HourlyImages
from .ui.making_basins import CatchmentsDialog
from .ui.mesh_dialog import MeshDialog
from .ui.messages import open_outside
from .ui.path_editor import ask, ask_to_save
from .ui.result_folder import new_folder
from .ui.setup_dialog import SetupDialog
from .ui.widgets import while_waiting

_ROOM_FOR_LABELS = QSize(1000, 640)


class Commands:
    def __init__(self, app: App, dock: Dock) -> None:
        self._app, self._dock, self._window = app, dock, app.iface.mainWindow()
        self._probe = Worker(app)
        app.engine_needed.connect(self._offer_setup)

    def close_dialogs(self) -> None:
        for kind in (
            MeshDialog,
            CatchmentsDialog,
            ExportDialog,
            SetupDialog,
            HelpDialog,
            HourlyImages,
        ):
            for dialog in self._window.findChildren(kind):
                dialog.reject()

    def _offer_setup(self, missing: Problem, then: Callable[[], Any] | None) -> None:
        dialog = self._app.raise_dialog(SetupDialog, self._app, missing.detail)
        dialog.then = then or dialog.then

    def setup(self) -> None:
        found = self._app.client.interpreter
        reason = found and tr(
            "The engine already runs in {python}. Set up again only to repair it.",
            python=found.python,
        )
        self._app.raise_dialog(SetupDialog, self._app, reason or "")

    def mesh(self) -> None:
        self._app.raise_dialog(MeshDialog, self._app)

    def catchments(self) -> None:
        self._dock.turn_to(self._dock.calibrate)
        self._dock.calibrate.make_basins.trace()

    def calibrate(self) -> None:
        """The engine is looked for at once, so that it can be set up while the form is filled."""

        def answer(outcome: Any) -> None:
            if isinstance(outcome, EngineMissing):
                self._offer_setup(outcome, None)
            elif isinstance(outcome, Problem):
                self._app.messages.problem(outcome)

        self._dock.turn_to(self._dock.calibrate)
        if not (self._app.client.interpreter or self._probe.busy):
            self._probe.start("", self._app.client.find, answer)

    def map(self) -> None:
        self._dock.turn_to(self._dock.map)

    def inspect(self) -> None:
        self._dock.turn_to(self._dock.inspect)
        self._dock.inspect.start()

    def fit(self) -> None:
        self._dock.turn_to(self._dock.fit)

    def basins(self) -> None:
        self._dock.turn_to(self._dock.basins)

    def design(self) -> None:
        """It starts from the open result."""
        import processing

        result = self._app.map.result
        name = f"{tr('Design rainfall')} {self._app.map.contents.name if result else ''}"
        values = {"RESULT": result and str(result.path), "OUTPUT": str(new_folder(name))}
        dialog = processing.createAlgorithmDialog("zrgis:design", values)
        dialog.algorithmFinished.connect(self._offer_design_report)
        dialog.resize(dialog.size().expandedTo(_ROOM_FOR_LABELS))
        dialog.show()

    def _offer_design_report(self, _is_done: bool, written: dict[str, Any]) -> None:
        """Processing's own viewer opens only HTML."""
        if path := written.get("WORD_REPORT"):
            show = self._app.guarded(lambda: open_outside(Path(path)))
            self._app.messages.offer(tr("Written to {path}", path=path), tr("Open report"), show)

    def geopackage(self) -> None:
        app, result = self._app, self._app.map.require()
        app.worker.require_idle()
        title = tr("Export GeoPackage")
        path = ask_to_save(self._window, title, "rainfall.gpkg", "GeoPackage")
        if path is None:
            return
        if path.resolve() != result.path.resolve():
            app.held_files.release([path])
            try:
                while_waiting(lambda: result.copy_to(path))
            finally:
                app.held_files.restore()
        app.messages.written(path)

    def export(self) -> None:
        self._app.raise_dialog(ExportDialog, self._app)

    def report(self) -> None:
        self._open_report("docx")

    def browser(self) -> None:
        self._open_report("html")

    def _open_report(self, form: str) -> None:
        """One that merely lies beside the result could be of another run."""
        app, result, name = self._app, self._app.map.require(), f"report.{form}"
        folder = private_folder() / "report" / result.stamp
        for path in (app.written.get(name), folder / name):
            if path and path.is_file():
                open_outside(path)
                return

        def show(_: Reply) -> None:
            app.messages.written(folder / name)
            open_outside(folder / name)

        command = ["export", str(result.path), f"--outputs={form}", f"--out={folder}"]
        app.call(tr("Writing the report"), command, show)

    def layout(self) -> None:
        layout = new_layout(self._app.map, self._app.timeline.hour)
        QgsProject.instance().layoutManager().addLayout(layout)
        self._app.iface.openLayoutDesigner(layout)

    def open(self) -> None:
        title = tr("Open a result")
        for path in ask(
            QFileDialog.getOpenFileName, self._window, title, "", "GeoPackage (*.gpkg)"
        ):
            self.open_result(path)

    def open_result(self, path: Path) -> None:
        def tell() -> None:
            self.map()
            self._app.messages.warnings(self._app.map.require().notices("warning"))

        self._app.messages.clear()
        self._app.guarded(lambda: self._app.map.open(path, tell))()

    def example(self) -> None:
        self._app.calculate(["demo", "--outputs=gpkg,qgis"], private_folder() / "example")

    def help(self) -> None:
        self._app.raise_dialog(HelpDialog, self._window)
