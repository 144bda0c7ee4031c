"""What the actions and the dock's pages share: the engine, the map and the message bar."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.client import Client, Reply
from ..engine.jobs import Worker
from ..engine.locate import EngineMissing
from ..engine.process import Cancelled
from ..engine.profile import environment_folder
from ..maps.held_files import HeldFiles, outputs_in
from ..maps.layers import crs_named, facts_of, view_of
from ..maps.old_projects import bring_up_to_date
from ..maps.rain_map import RainMap
from ..maps.timeline import Timeline
from ..maps.tree import open_legend_of
from ..result.captions import hours_shown
from ..text import Problem, tr
from .messages import Messages


class App(QObject):
    # With why it is needed, and what to do once it is there.
    engine_needed = pyqtSignal(object, object)
    engine_ready = pyqtSignal()
    calculated = pyqtSignal()
    page_wanted = pyqtSignal(object)
    failed = pyqtSignal(list, object)  # a command, and its Problem

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.canvas = iface, iface.mapCanvas()
        self.messages = Messages(iface.messageBar())
        self.client = Client(environment_folder())
        self.worker = Worker(self)
        self.map = RainMap(self)
        self.timeline = Timeline(self.map)
        self.held_files = HeldFiles()
        # By name: those of the run that made the open result, if it was seen to do so.
        self.written: dict[str, Path] = {}
        self.map.result_changed.connect(self.written.clear)
        self.map.loaded.connect(self._offer_flat_crs)
        self.map.rain_layer_changed.connect(self._point_at)
        self.reopen = self.guarded(lambda: bring_up_to_date(self.map, self.timeline))
        iface.projectRead.connect(self.reopen)
        QgsProject.instance().cleared.connect(self.messages.clear)
        self._scratch = tempfile.TemporaryDirectory(prefix="zr-gis-")
        self.scratch = Path(self._scratch.name)

    def unload(self) -> None:
        self.iface.projectRead.disconnect(self.reopen)
        QgsProject.instance().cleared.disconnect(self.messages.clear)
        for worker in self.findChildren(Worker):
            worker.abandon()
        self.held_files.restore()
        self.timeline.unload()
        self.map.unload()
        self.messages.clear()
        self._scratch.cleanup()

    def raise_dialog(self, kind: type, *arguments: Any) -> Any:
        """That which is open, or else a new one."""
        shown = [one for one in self.iface.mainWindow().findChildren(kind) if one.isVisible()]
        dialog = shown[0] if shown else kind(*arguments)
        dialog.show()
        dialog.raise_()
        return dialog

    def when_shown(self) -> str:
        """The time of the rain layer that is seen, and any remark that goes with it."""
        result, view = self.map.require(), self.map.view
        told = facts_of(self.map.layer)["when"] if self.map.layer is not None else ""
        hours = hours_shown(result, view, self.timeline.hour) if view.is_timed else ""
        return f"{hours} {told}".strip()

    def _point_at(self, layer: Any) -> None:
        """Or Identify would answer from the rain layer that has just been hidden."""
        project, active = QgsProject.instance(), self.iface.activeLayer()
        was_dirty = project.isDirty()
        open_legend_of(layer)
        if active is None or view_of(active):
            self.iface.setActiveLayer(layer)
            legend = self.iface.layerTreeView()
            legend.scrollTo(legend.currentIndex(), legend.ScrollHint.PositionAtCenter)
            legend.horizontalScrollBar().setValue(0)  # or the names lose their beginnings
        project.setDirty(was_dirty)

    def _offer_flat_crs(self) -> None:
        if self.map.result:
            self.offer_crs(crs_named(self.map.contents.crs), self.map.zoom_to_result)

    def offer_crs(self, crs: Any, then: Callable[[], Any]) -> None:
        """The project's CRS is the user's to change."""

        def change() -> None:
            project.setCrs(crs)
            then()

        project = QgsProject.instance()
        is_elsewhere = project.crs().authid().startswith(
            "EPSG:"
        ) and not project.crs().bounds().buffered(3).intersects(crs.bounds())
        if (
            crs.authid().startswith("EPSG:")
            and not crs.isGeographic()
            and (project.crs().isGeographic() or is_elsewhere)
        ):
            text = tr("The project's CRS is in degrees, so the map is stretched.")
            if is_elsewhere:
                text = tr(
                    "The project's CRS is for another region, so the map is turned and distorted."
                )
            self.messages.offer(text, tr("Use {crs}", crs=crs.authid()), change)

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
        labelled: Callable[[str], str] = str,
    ) -> None:
        """Run an engine command in the background; `then` is called only if it succeeds.

        `labelled` rewords the messages of a command whose flags are not those of a study.
        """

        def finish(outcome: Any) -> None:
            self.held_files.restore()
            if isinstance(outcome, EngineMissing):
                self.engine_needed.emit(
                    outcome, lambda: self.call(title, arguments, then, replacing, labelled)
                )
            elif isinstance(outcome, Problem):
                self.messages.problem(Problem(labelled(str(outcome)), outcome.detail))
                self.failed.emit(list(arguments), outcome)
            elif isinstance(outcome, Cancelled):
                self.messages.info(tr("Cancelled."))
            else:
                self.guarded(lambda: then(outcome))()
                self.messages.warnings(list(map(labelled, outcome.warnings)))

        self.worker.require_idle()
        self.messages.clear()
        self.held_files.release(list(replacing))
        self.worker.start(title, lambda control: self.client.call(arguments, control), finish)

    def calculate(
        self, arguments: Sequence[str], out: Path, then: Callable[[], Any] = lambda: None
    ) -> None:
        """Run a command that writes a result into `out`, and show that result."""

        def show(reply: Reply) -> None:
            def shown() -> None:
                self.written.update(
                    (Path(file).name, Path(file)) for file in reply.of("done")[0]["files"]
                )
                then()
                self.calculated.emit()

            self.messages.written(out)
            if path := reply.file("result.gpkg"):
                self.map.open(path, shown)

        title = tr("Starting the calculation")
        self.call(title, [*arguments, f"--out={out}"], show, outputs_in(out))
