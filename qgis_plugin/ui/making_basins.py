"""Basins without a file: drawn, the map's extent, or traced from outlets."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsGeometry, QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QInputDialog, QMenu, QToolButton

from ..engine.client import Reply
from ..engine.settings import TRACING, with_labels
from ..maps import drawn
from ..maps.held_files import file_of
from ..maps.tools import ClickTool, PolygonTool, densified
from ..text import Problem, tr
from .app import App
from .dialog import Dialog
from .editors import Form
from .help_dialog import help_button
from .path_editor import PathEditor, ask_to_save
from .widgets import button, label, row, say

TITLE = tr("Basins from outlets")
_REQUIRED = ("directions", "outlets")


def _crs_of_map(app: App) -> Any:
    crs = app.canvas.mapSettings().destinationCrs()
    if not (app.canvas.layers() and crs.isValid()):
        raise Problem(
            tr(
                "The map is empty. Add a base map first, such as XYZ Tiles > OpenStreetMap in "
                "the Browser panel, and zoom to your river."
            )
        )
    return crs


def _keep(
    app: App, kind: drawn.Drawn, shape: QgsGeometry, editor: PathEditor, name: str = ""
) -> None:
    """Under a name that is asked for, if none is given; its layer becomes the editor's input."""
    crs, is_named = _crs_of_map(app), True
    if not name:
        name, is_named = QInputDialog.getText(
            editor, "zr-gis", tr("Name of the basin"), text=kind.free_name()
        )
    if is_named:
        kind.add({name.strip() or kind.free_name(): shape}, crs)
        editor.set_layer(kind.layer.id())


class MakeBasins(QToolButton):
    """It stands beside the form's field of basins, and fills that."""

    def __init__(self, app: App, editor: PathEditor) -> None:
        super().__init__()
        self._app, self._editor, self.tool = app, editor, PolygonTool(app.canvas)
        self.tool.drawn.connect(
            lambda shape: app.guarded(lambda: _keep(app, drawn.BASINS, shape, editor))()
        )
        menu = QMenu(self)
        for text, action in (
            (tr("Draw on the map"), self._start_drawing),
            (tr("Use the map's extent"), self._take_extent),
            (f"{TITLE}…", self.trace),
        ):
            menu.addAction(text).triggered.connect(app.guarded(action))
        self.setText(tr("Make"))
        self.setToolTip(tr("Make basins without a file"))
        self.setMenu(menu)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def _start_drawing(self) -> None:
        _crs_of_map(self._app)
        self._app.canvas.setMapTool(self.tool)
        self._app.messages.info(tr("Click the corners, then right-click to finish."))

    def _take_extent(self) -> None:
        shape = densified(QgsGeometry.fromRect(self._app.canvas.extent()))
        _keep(self._app, drawn.BASINS, shape, self._editor, tr("Map extent"))

    def trace(self) -> None:
        self._app.raise_dialog(CatchmentsDialog, self._app, self._editor)


class CatchmentsDialog(Dialog):
    def __init__(self, app: App, basins: PathEditor) -> None:
        super().__init__(app, TITLE, tr("Create…"))
        self._basins, self.form, self.tool = basins, Form(), ClickTool(app.canvas)
        self.tool.clicked.connect(lambda point: app.guarded(partial(self._add_outlet, point))())
        self.pick = button(tr("Click outlets on the map"), app.guarded(self._start_picking))
        self.undo = button(tr("Remove the last"), self._remove_last)
        self.found = label()
        self.found.hide()
        note = tr("Gives the catchment above each dam or gauging station, from flow directions.")
        buttons = row(self.pick, self.undo, None, help_button(app, tr("Help"), "basins"))
        self.arrange(label(note), self.form.layout(TRACING.values()), buttons, self.found)
        self._use_clicked_outlets()

    def _use_clicked_outlets(self) -> None:
        if (layer := drawn.OUTLETS.layer) is not None:
            self.form.editors["outlets"].set_layer(layer.id())
        else:
            self.form.editors["outlets"].set_value(None)

    def _start_picking(self) -> None:
        _crs_of_map(self.app)
        self.app.canvas.setMapTool(self.tool)

    def _add_outlet(self, point: Any) -> None:
        _keep(self.app, drawn.OUTLETS, QgsGeometry.fromPointXY(point), self.form.editors["outlets"])

    def _remove_last(self) -> None:
        if names := list(drawn.OUTLETS.shapes):
            drawn.OUTLETS.remove(names[-1])
            self._use_clicked_outlets()

    def done(self, code: int) -> None:
        self.app.canvas.unsetMapTool(self.tool)
        self.tool.deleteLater()
        super().done(code)

    def act(self) -> None:
        """The dialog stays, so that an outlet can be put right and traced again."""
        app, basins = self.app, self._basins

        def show(reply: Reply) -> None:
            basins.set_layer(_layer_of(path, "basins", path.stem).id())
            _layer_of(path, "outlets", tr("Outlets on their rivers"))
            if not sip.isdeleted(self):
                say(self.found, "\n".join(line["message"] for line in reply.of("headline")))

        flags = self.form.flags(app.scratch, lambda _: None)
        if not all(any(flag.startswith(f"--{name}=") for flag in flags) for name in _REQUIRED):
            raise Problem(tr("Choose the flow directions, and click or choose the outlets."))
        if chosen := ask_to_save(self, TITLE, "basins.gpkg", "GeoPackage"):
            path = chosen
            command = ["basins", *flags, f"--out={path}"]
            app.call(TITLE, command, show, [path], partial(with_labels, TRACING))


def _layer_of(path: Path, table: str, name: str) -> Any:
    """That which the project has, or else a new one."""
    project, ending = QgsProject.instance(), f"|layername={table}"
    for layer in project.mapLayers().values():
        if file_of(layer) == path.resolve() and layer.source().endswith(ending):
            return layer
    return project.addMapLayer(QgsVectorLayer(f"{path}{ending}", name, "ogr"))
