"""The result and the map that the dock speaks of: those of the topmost visible rain layer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..result.contents import Contents, contents_in, contents_of, place_for_layers
from ..result.file import Result
from ..text import Problem, tr
from ..views import MOST_STEPS, View
from . import layers, symbology, tree
from .held_files import is_any_released, outputs_in, triangulate


class Host(Protocol):
    canvas: Any
    worker: Any

    def guarded(self, action: Callable[[], Any]) -> Callable[..., None]: ...

    def call(
        self,
        title: str,
        arguments: Sequence[str],
        then: Callable[[Any], Any],
        replacing: Sequence[Path] = (),
    ) -> None: ...


class RainMap(QObject):
    result_changed = pyqtSignal()
    view_changed = pyqtSignal()
    rain_layer_changed = pyqtSignal(object)
    restyled = pyqtSignal()  # the rain layer that is seen
    loaded = pyqtSignal()  # a result has been added to the project

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._host, self.canvas = host, host.canvas
        self.result: Result | None = None
        self._contents: Contents | None = None
        self.view = View()
        self._layer_id = ""
        self._suspects: set[Path] = set()
        self._soon, self._watch = QTimer(self), QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(host.guarded(self.follow_legend))
        self._watch.timeout.connect(host.guarded(self._follow_files))
        self._watch.start(700)
        project = QgsProject.instance()
        root = project.layerTreeRoot()
        self._links = [
            (one, self._follow_soon)
            for one in (root.visibilityChanged, root.addedChildren, root.removedChildren)
        ]
        self._links += [
            (project.cleared, self._close),
            (self.canvas.currentLayerChanged, self._meet),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._follow_soon()

    def unload(self) -> None:
        self._watch.stop()
        self._soon.stop()
        self._see(None)
        for signal, slot in self._links:
            signal.disconnect(slot)

    def require(self) -> Result:
        if self.result is None:
            raise Problem(
                tr("No result is open. Calculate one, open one or load the example first.")
            )
        return self.result

    @property
    def contents(self) -> Contents:
        self.require()
        assert self._contents
        return self._contents

    @property
    def layer(self) -> Any:
        """The rain layer that is seen, if any."""
        return QgsProject.instance().mapLayer(self._layer_id)

    @property
    def hours(self) -> range:
        """Those that are charted and played: all; of a long record, the storm that is shown."""
        contents, event = self.contents, self.view.event
        if self.require().is_long:
            if self.layer is not None and (steps := layers.facts_of(self.layer).get("steps")):
                return range(*steps)
            if event and event in contents.periods:
                return contents.hours_of(event)[:MOST_STEPS]
        return contents.stretch_about(contents.wettest_hour)

    @property
    def storm(self) -> str:
        """The event of a long record that is shown, if any."""
        if not self.view.is_timed:
            return self.view.event
        events = self.contents.periods
        return next((one for one in events if self.contents.hours_of(one) == self.hours), "")

    @property
    def resting_hour(self) -> int:
        """That which is drawn while the Temporal Controller is off."""
        facts = {} if self.layer is None else layers.facts_of(self.layer)
        return facts.get("resting", self.contents.wettest_hour)

    def stretch_about(self, hour: int) -> range:
        return self.hours if hour in self.hours else self.contents.stretch_about(hour)

    def steps_about(self, hour: int) -> tuple[int, ...]:
        """Those of a view that has this hour."""
        return self.contents.steps_of(self.stretch_about(hour))

    def open(self, path: Path, then: Callable[[], Any] = lambda: None, zoom: bool = True) -> None:
        """Show a result, once it has layers. One that the project has keeps its map."""
        result = Result(path)
        if contents := contents_of(result):
            if zoom and not (self.result and self.result.mesh == result.mesh):
                # Later, since QGIS first fits the canvas to a project's first layers.
                QTimer.singleShot(20, self.zoom_to_result)
            self._put_on_map(result, contents)
            then()
            return

        def made(_: Any) -> None:
            if contents_of(Result(path)):
                self.open(path, then, zoom)

        folder = place_for_layers(result)
        command = ["export", str(path), "--outputs=qgis", f"--out={folder}"]
        self._host.call(tr("Making the result's layers"), command, made, outputs_in(folder))

    def _put_on_map(self, result: Result, contents: Contents) -> None:
        own = list(layers.nodes(contents.folder))
        seen = [layers.view_of(layer) for node, layer in own if node.isVisible()]
        view = next(filter(None, seen), self.view if own else contents.first_view)
        if not own:
            tree.load(contents)
        elif tree.is_stale(contents):
            tree.refresh(contents)
        self._adopt(result, contents)
        is_lost = layers.node_of(contents.folder, view.key) is None
        self.show(contents.first_view if is_lost or contents.first_view.mode == "rate" else view)
        if not own:
            QTimer.singleShot(20, self.loaded.emit)

    def _adopt(self, result: Result, contents: Contents) -> None:
        self.result, self._contents = result, contents
        self.result_changed.emit()

    def show(
        self, view: View | None = None, then: Callable[[], Any] = lambda: None, **changes: Any
    ) -> None:
        """The engine first writes the files of a map that has none yet."""
        view, result, contents = (
            replace(view or self.view, **changes),
            self.require(),
            self.contents,
        )
        path = contents.definition_of(view)

        def put_up(*_: Any) -> None:
            if self.result is result:
                if layers.node_of(contents.folder, view.key) is None:
                    tree.load_view(
                        contents, path, 1 if self.layer is None else self.layer.opacity()
                    )
                try:
                    tree.show_only(contents.folder, view.key)
                finally:
                    self.follow_legend()
                then()

        if path.is_file():
            put_up()
            return
        command = ["layer", str(result.path), f"--out={contents.folder}", f"--show={view.mode}"]
        command += [f"--source={view.source}", f"--event={view.event}", f"--hours={view.window_h}"]
        command += ["--steps", *map(str, view.steps)] if view.steps else []
        self._host.call(tr("Making the map"), command, put_up)

    def _meet(self, layer: Any) -> None:
        if layer is not None and layers.view_of(layer):
            triangulate(layer)

    def _follow_soon(self, *_: Any) -> None:
        self._soon.start(0)

    def follow_legend(self) -> None:
        seen = (
            layer for node, layer in layers.nodes() if node.isVisible() and layers.view_of(layer)
        )
        layer, current, folders = (
            next(seen, None),
            self._contents and self._contents.folder,
            layers.folders(),
        )
        folder = current if current in folders else next(iter(folders), None)
        folder = folder if layer is None else layers.folder_of(layer)
        if folder != current:
            try:
                if contents := folder and contents_in(folder):
                    self._adopt(Result(contents.result_path), contents)
            finally:
                if not self._contents or self._contents.folder != folder:
                    self._close()
        if layer is not None and layer.id() != self._layer_id:
            self.rain_layer_changed.emit(layer)
        self._see(layer)
        self.view = self.view if layer is None else layers.view_of(layer) or self.view
        self.view_changed.emit()

    def _see(self, layer: Any) -> None:
        if self.layer is not None:
            with suppress(TypeError):  # one of the same id, in a project that was opened again
                self.layer.rendererChanged.disconnect(self._follow_style)
        self._layer_id = "" if layer is None else layer.id()
        if layer is not None:
            layer.rendererChanged.connect(self._follow_style)
            symbology.renew_colour_key(layer)

    def _follow_style(self) -> None:
        if self.layer is not None:
            symbology.renew_colour_key(self.layer)
            self.restyled.emit()

    def _close(self) -> None:
        if self.result:
            self._see(None)
            self.result = self._contents = None
            self.result_changed.emit()
            self.view_changed.emit()

    def _follow_files(self) -> None:
        """The command line and Processing can replace a result too."""
        if self._host.worker.busy or is_any_released():
            return
        found = filter(None, map(contents_in, layers.folders()))
        stale = {contents.folder: contents for contents in found if tree.is_stale(contents)}
        if self.result and (self.result.replaced or self.result.stamp != self.contents.stamp):
            stale[self.contents.folder] = self.contents
        # Only at the second look, when all the new files are in their places.
        ripe, self._suspects = self._suspects & set(stale), set(stale) - self._suspects
        for folder in ripe:
            if self.result and folder == self.contents.folder:
                path = self.result.path
                self._close()  # so that a failure is told once
                self.open(path, zoom=False)
            else:
                tree.refresh(stale[folder])

    def zoom_to_result(self) -> None:
        if self.result:
            self.zoom_to(QgsRectangle(*self.result.bounds_of("meshes")))

    def zoom_to(self, box: QgsRectangle) -> None:
        """A box in the result's CRS."""
        crs = self.canvas.mapSettings().destinationCrs()
        to_canvas = QgsCoordinateTransform(
            layers.crs_of(self.require()), crs, QgsProject.instance()
        )
        with suppress(QgsCsException):  # the project's CRS is for another part of the earth
            self.canvas.setExtent(to_canvas.transformBoundingBox(box).scaled(1.04))
            self.canvas.refresh()
