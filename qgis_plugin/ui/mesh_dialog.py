"""Create the polar mesh about Miyama, or about a site that is typed or clicked."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)

from ..engine.settings import BARE_MESH, arguments
from ..maps.held_files import file_of
from ..maps.layer_input import WGS84
from ..maps.tools import ClickTool
from ..text import Problem, tr
from .app import App
from .dialog import Dialog
from .editors import Form
from .path_editor import ask_to_save
from .widgets import button, label, row

TITLE = tr("Create mesh")


class MeshDialog(Dialog):
    def __init__(self, app: App) -> None:
        super().__init__(app, TITLE, tr("Create…"))
        self.form, self.tool = Form(), ClickTool(app.canvas)
        self.tool.clicked.connect(self._take_site)
        self.pick = button(tr("Click the site on the map"), self._start_picking)
        note = tr(
            "Leave the site empty for the Miyama radar. A run makes its own mesh; this one is "
            "for maps and planning."
        )
        self.arrange(label(note), self.form.layout(BARE_MESH), row(self.pick, None))

    def _start_picking(self) -> None:
        self.app.canvas.setMapTool(self.tool)

    def _take_site(self, point: QgsPointXY) -> None:
        crs, degrees = (
            self.app.canvas.mapSettings().destinationCrs(),
            QgsCoordinateReferenceSystem(WGS84),
        )
        try:
            site = QgsCoordinateTransform(crs, degrees, QgsProject.instance()).transform(point)
        except QgsCsException:
            site = None
        if site is None or not crs.isValid():
            message = tr("That is no place on the earth: check the project's CRS.")
            self.complain(Problem(message))
            return
        self.form.editors["site"].set_value(f"{site.y():.5f},{site.x():.5f}")
        self.app.canvas.unsetMapTool(self.tool)
        self.raise_()

    def done(self, code: int) -> None:
        self.app.canvas.unsetMapTool(self.tool)
        self.tool.deleteLater()
        super().done(code)

    def act(self) -> None:
        app = self.app
        if path := ask_to_save(self, TITLE, "mesh.gpkg", "GeoPackage"):
            command = ["mesh", f"--out={path}", *arguments(self.form.values())]
            app.call(TITLE, command, lambda _: _add_mesh(app, path), [path])
            self.accept()


def _add_mesh(app: App, path: Path) -> None:
    def zoom() -> None:
        box = app.canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        app.canvas.setExtent(box.scaled(1.04))
        app.canvas.refresh()

    project = QgsProject.instance()
    if any(file_of(layer) == path.resolve() for layer in project.mapLayers().values()):
        return
    layer = QgsVectorLayer(f"{path}|layername=meshes", tr("Radar mesh"), "ogr")
    is_first = not project.mapLayers()  # QGIS then takes its CRS, and zooms to it
    project.addMapLayer(layer)
    if not is_first:
        zoom()
        app.offer_crs(layer.crs(), zoom)
