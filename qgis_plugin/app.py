"""What the actions and the dock's pages share: the engine, the map and the message bar."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from .engine.client import Client, Reply
from .engine.jobs import Worker
from .engine.locate import EngineMissing
from .engine.process import Cancelled
from .engine.profile import environment_folder
from .maps.held_files import HeldFiles, outputs_in
from .maps.rain_map import RainMap
from .maps.timeline import Timeline
from .text import Problem, tr
from .ui.messages import Messages


class App(QObject):
    # With why it is needed, and what to do once it is there.
    engine_needed = pyqtSignal(object, object)
    engine_ready = pyqtSignal()
    calculated = pyqtSignal()
    page_wanted = pyqtSignal(object)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.canvas = iface, iface.mapCanvas()
        self.messages = Messages(iface.messageBar())
        self.client = Client(environment_folder())
        self.worker = Worker(self)
        self.map = RainMap(self, self.canvas, self.messages.problem)
        self.timeline = Timeline(self.map)
        self.held_files = HeldFiles()
        # The report of the open result, once one is known to be of that very result.
        self.report: Path | None = None
        self.map.result_changed.connect(self._forget_report)
        self._scratch = tempfile.TemporaryDirectory(prefix="zr-gis-")
        self.scratch = Path(self._scratch.name)

    def unload(self) -> None:
        for worker in self.findChildren(Worker):
            worker.abandon()
        self.held_files.restore()
        self.timeline.unload()
        self.map.unload()
        self.messages.clear()
        self._scratch.cleanup()

    def _forget_report(self) -> None:
        self.report = None

    def guarded(self, action: Callable[[], Any]) -> Callable[..., None]:
        """A slot that ignores its signal's arguments and tells the user of a problem."""

        def slot(*_: Any) -> None:
            try:
                action()
            except Problem as problem:
                self.messages.problem(problem)
            except OSError as error:
                cure = tr("Check the place and its permissions.")
                self.messages.problem(Problem(f"{error}. {cure}"))

        return slot

    def call(
        self,
        title: str,
        arguments: Sequence[str],
        then: Callable[[Reply], Any],
        replacing: Sequence[Path] = (),
    ) -> None:
        """Run an engine command in the background; `then` is called only if it succeeds."""

        def finish(outcome: Any) -> None:
            self.held_files.restore()
            if isinstance(outcome, EngineMissing):
                self.engine_needed.emit(
                    outcome, lambda: self.call(title, arguments, then, replacing)
                )
            elif isinstance(outcome, Problem):
                self.messages.problem(outcome)
            elif isinstance(outcome, Cancelled):
                self.messages.info(tr("Cancelled."))
            else:
                self.guarded(lambda: then(outcome))()
                self.messages.warnings(outcome.warnings)

        self.worker.require_idle()
        self.messages.clear()
        self.held_files.release(list(replacing))
        self.worker.start(title, lambda control: self.client.call(arguments, control), finish)

    def calculate(
        self, arguments: Sequence[str], out: Path, then: Callable[[], Any] = lambda: None
    ) -> None:
        """Run a command that writes a result into `out`, and show that result."""

        def show(reply: Reply) -> None:
            if path := reply.file("result.gpkg"):
                self.map.open(path)
                self.report = reply.file("report.html")
                then()
                self.calculated.emit()
            self.messages.written(out)

        title = tr("Starting the calculation")
        self.call(title, [*arguments, f"--out={out}"], show, outputs_in(out))
