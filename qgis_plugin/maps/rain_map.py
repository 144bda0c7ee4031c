"""The result that is open in the project, and the view of it on the map."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsDateTimeRange,
    QgsExpressionContextUtils,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..result import captions
from ..result.clock import qt_time
from ..result.file import Result
from ..result.frames import Frame, View, frame_of
from ..result.scales import Scale, scale_for
from ..text import Problem, is_complete, tr
from . import layers, styles
from .cells import cells_of

_SCOPE = "zr_gis"
# Project variables, for print layouts.
ABOUT_VARIABLE, SYNTHETIC_VARIABLE = "zr_gis_about", "zr_gis_synthetic"


class RainMap(QObject):
    result_changed = pyqtSignal()
    view_changed = pyqtSignal()

    def __init__(self, parent: QObject, canvas: Any, report: Callable[[Problem], None]) -> None:
        super().__init__(parent)
        self.canvas, self._report = canvas, report
        self.result: Result | None = None
        self.view = View()
        self.frame = Frame([], [])
        self.cells: Any = None
        self._scale: Scale | None = None
        self._rain_id = ""
        project = QgsProject.instance()
        self._links = [
            (project.readProject, self.restore),
            (project.writeProject, self.remember),
            (project.layersRemoved, self._notice_removal),
            (project.layersAdded, self._disown_copies),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        # The command line and Processing can replace the file too.
        self._watch = QTimer(self)
        self._watch.timeout.connect(self._follow_file)
        self._watch.start(1000)

    def unload(self) -> None:
        self._watch.stop()
        self.remember()
        for signal, slot in self._links:
            signal.disconnect(slot)

    def require(self) -> Result:
        if self.result is None:
            raise Problem(
                tr("No result is open. Calibrate, open a result or load the example first.")
            )
        return self.result

    def open(self, path: Path, view: View | None = None) -> None:
        """Show a result. A rerun of the open one keeps the view and the map's extent."""
        result, earlier = Result(path), self.result
        same_mesh = earlier is not None and earlier.mesh == result.mesh
        if view is None and earlier and (earlier.path, earlier.start_s) == (path, result.start_s):
            view = self.view
        has_totals = any(total is not None for total in result.meshes["total_mm"])
        if view is None or not has_totals:
            view = View("total" if has_totals else "rate")
        is_new = layers.find("rain") is None
        try:
            self._load(result, view)
        except Problem:
            self._blank()
            raise
        if is_new:
            layers.node_of("rain").setExpanded(True)  # its legend
        if is_new and any(isinstance(x, QgsRasterLayer) for x in self.canvas.layers()):
            layers.ensure("rain").setOpacity(0.75)  # there is a base map to see
        if is_new or (earlier and not same_mesh):
            self._project_flat(result)
            # QGIS fits the canvas to a project's first layers, once this call has returned.
            QTimer.singleShot(0, self.zoom_to_result)

    def _load(self, result: Result, view: View) -> None:
        project = QgsProject.instance()
        if not project.mapLayers() and not project.crs().isValid():
            project.setCrs(layers.crs_of(result))
        layers.show_overlays(result)
        rain = layers.ensure("rain")
        self._rain_id, self._scale = rain.id(), None
        self.result, self.cells = result, cells_of(result, rain)
        about = [*captions.period_and_method(result), result.verdict]
        self._set_variables("\n".join(about).strip(), captions.SYNTHETIC * result.synthetic)
        self._paint(result, replace(view, hour=max(min(view.hour, result.hours - 1), 0)))
        self.remember()
        self.result_changed.emit()
        self.view_changed.emit()

    def _set_variables(self, about: str, synthetic: str) -> None:
        for name, value in ((ABOUT_VARIABLE, about), (SYNTHETIC_VARIABLE, synthetic)):
            QgsExpressionContextUtils.setProjectVariable(QgsProject.instance(), name, value)

    def _project_flat(self, result: Result) -> None:
        """In degrees the mesh would be an ellipse and a scale bar would mean nothing."""
        project = QgsProject.instance()
        only_ours = all(map(layers.role_of, project.mapLayers().values()))
        if only_ours or not project.crs().isValid() or project.crs().isGeographic():
            project.setCrs(layers.crs_of(result))

    def zoom_to_result(self) -> None:
        if self.result:
            if QgsProject.instance().crs().isGeographic():
                self._project_flat(self.result)
            layers.name_the_ellipsoid()
            box = self.to_canvas().transformBoundingBox(QgsRectangle(*self.result.bounds))
            self.canvas.setExtent(box.scaled(1.04))
            self.canvas.refresh()

    def to_canvas(self) -> QgsCoordinateTransform:
        crs = self.canvas.mapSettings().destinationCrs()
        return QgsCoordinateTransform(layers.crs_of(self.require()), crs, QgsProject.instance())

    def show(self, **changes: Any) -> None:
        view = replace(self.view, **changes)
        if self.result and view != self.view:
            try:
                self._paint(self.result, view)
            except Problem as problem:
                self._report(problem)
            self.view_changed.emit()

    def _paint(self, result: Result, view: View) -> None:
        view = replace(view, source="rain") if view.mode == "rate" else view
        frame, rain = frame_of(result, view), layers.ensure("rain")
        scale = scale_for(result, view, frame)
        self.view, self.frame = view, frame
        # A drawing that ended after this point would be cached as the picture of the new view.
        self.canvas.stopRendering()
        self.cells.paint(frame, scale.bands(frame.values))
        if scale != self._scale:
            self._scale = scale
            rain.setRenderer(styles.rain_renderer(scale))
        partial = [share > 0 and not is_complete(share) for share in frame.coverage]
        shapes = [{"wkb": shape} for shape in self.cells.outline(partial)]
        if shapes or layers.find("incomplete") is not None:
            layers.fill(layers.ensure("incomplete"), self.cells.crs, shapes)
        title = f"{captions.what_is_shown(result, view)}  {captions.when_is_shown(result, view)}"
        rain.setName(captions.marked(result, title))
        # QGIS's "Export animation" asks for other hours without telling us. With its own hour
        # as its range, the layer is left out of those frames and cannot be shown in the wrong one.
        hour = [qt_time(result.time_s(view.hour + n)) for n in (0, 1)]
        rain.temporalProperties().setFixedTemporalRange(QgsDateTimeRange(*hour, True, False))
        rain.temporalProperties().setIsActive(view.is_timed)
        rain.triggerRepaint()

    def _close(self) -> None:
        self.result, self.cells, self._rain_id = None, None, ""
        self.result_changed.emit()
        self.view_changed.emit()

    def _blank(self) -> None:
        """No map at all is better than one that is half of one result and half of another."""
        for layer in filter(layers.role_of, QgsProject.instance().mapLayers().values()):
            layers.fill(layer, layer.crs(), [])
        self._close()

    def _notice_removal(self, ids: list[str]) -> None:
        if self._rain_id in ids:
            self._close()

    def _disown_copies(self, added: list[Any]) -> None:
        """A duplicate of a layer is the user's snapshot, and is not to be refilled."""
        everything = QgsProject.instance().mapLayers().values()
        roles = {layers.role_of(layer) for layer in everything if layer not in added}
        for layer in added:
            if layers.role_of(layer) and layers.role_of(layer) in roles:
                layers.disown(layer)

    def _follow_file(self) -> None:
        if self.result and self.result.replaced:
            self._reopen(self.result.path, self.view)

    def _reopen(self, path: Path, view: View) -> None:
        try:
            self.open(path, view)
        except Problem as problem:
            self._blank()
            self._report(problem)

    def remember(self, *_: Any) -> None:
        if self.result:
            project = QgsProject.instance()
            project.writeEntry(_SCOPE, "result", project.writePath(self.result.path.as_posix()))
            project.writeEntry(_SCOPE, "view", json.dumps(asdict(self.view)))

    def restore(self, *_: Any) -> None:
        """Refill the layers of a saved project."""
        project = QgsProject.instance()
        path, view = (project.readEntry(_SCOPE, key)[0] for key in ("result", "view"))
        if path and layers.find("rain") is not None:
            was_dirty = project.isDirty()
            self._reopen(Path(project.readPath(path)), View(**json.loads(view or "{}")))
            project.setDirty(was_dirty)
