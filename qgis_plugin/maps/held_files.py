"""Let go of output files that the project's layers read, while the engine replaces them."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsDataProvider,
    QgsMeshLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsReadWriteContext,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtXml import QDomDocument

from .. import package
from ..text import Problem, tr
from ..views import LAYERS_FOLDER

_OUTPUT_NAMES = (
    "result.gpkg",
    "total.tif",
    "coverage.tif",
    "rain.nc",
    "basin_rain.csv",
    "report.xlsx",
)
_NO_RASTER = (
    '<VRTDataset rasterXSize="1" rasterYSize="1">'
    '<VRTRasterBand dataType="Float32" band="1"><NoDataValue>0</NoDataValue></VRTRasterBand>'
    "</VRTDataset>"
)
_NO_MESH = "0, 0\n1, 0\n0, 1\n---\n0, 1, 2"
# The file of each layer that has been let go of, by the layer's id.
_let_go: dict[str, Path | None] = {}


def outputs_in(folder: Path) -> list[Path]:
    return [*(folder / name for name in _OUTPUT_NAMES), *(folder / LAYERS_FOLDER).glob("*.*")]


def is_any_released() -> bool:
    return bool(_let_go)


def file_of(layer: Any) -> Path | None:
    if layer.id() in _let_go:
        return _let_go[layer.id()]
    return _file_in(layer.providerType(), layer.source())


@lru_cache(maxsize=1024)  # asked every second, and a network drive is slow to answer
def _file_in(provider: str, source: str) -> Path | None:
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    return Path(parts["path"]).resolve() if parts.get("path") else None


def point_at(layer: Any, source: str, provider: str) -> None:
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
    layer.triggerRepaint()


def triangulate(layer: Any) -> None:
    """QGIS 3.22 crashes on identifying a mesh that it has not drawn yet."""
    if isinstance(layer, QgsMeshLayer) and layer.isValid():
        project = QgsProject.instance()
        layer.updateTriangularMesh(QgsCoordinateTransform(layer.crs(), project.crs(), project))


def _as_xml(layer: Any, context: QgsReadWriteContext) -> QDomDocument:
    document = QDomDocument()
    element = document.appendChild(document.createElement("maplayer")).toElement()
    layer.writeLayerXml(element, document, context)
    return document


class HeldFiles:
    """Layers keep their ids and styles: each is pointed at nothing, then back at its file."""

    def __init__(self) -> None:
        self._released: dict[str, tuple[str, str, QDomDocument]] = {}

    def release(self, files: list[Path]) -> None:
        project, wanted = QgsProject.instance(), {path.resolve() for path in files}
        free = (layer for key, layer in project.mapLayers().items() if key not in _let_go)
        holders = [layer for layer in free if file_of(layer) in wanted]
        for layer in holders:
            if layer.isEditable():
                raise Problem(
                    tr(
                        "The layer “{layer}” is being edited, and its file is about to be "
                        "replaced. Stop editing it, or choose another folder.",
                        layer=layer.name(),
                    )
                )
        if holders and not self._released:
            project.writeMapLayer.connect(self._save_as_it_was)
        for layer in holders:
            whole = _as_xml(layer, QgsReadWriteContext())
            self._released[layer.id()] = (layer.source(), layer.providerType(), whole)
            _let_go[layer.id()] = file_of(layer)
            if isinstance(layer, QgsVectorLayer):
                point_at(layer, QgsWkbTypes.displayString(layer.wkbType()), "memory")
            elif isinstance(layer, QgsMeshLayer):
                point_at(layer, _NO_MESH, "mesh_memory")
            else:
                point_at(layer, _NO_RASTER, "gdal")
        if any(path.suffix == ".nc" for path in wanted):
            # The mesh drivers keep the last file that they looked at open, so show them another.
            QgsMeshLayer(str(package.FOLDER / "LICENSE"), "", "mdal")

    def restore(self) -> None:
        project, released, self._released = QgsProject.instance(), self._released, {}
        if released:
            project.writeMapLayer.disconnect(self._save_as_it_was)
        for layer_id, (source, provider, whole) in released.items():
            layer = project.mapLayer(layer_id)
            # A project opened again meanwhile has layers of the same ids, which were never let go.
            if layer is not None and layer.source() != source:
                if isinstance(layer, QgsMeshLayer):  # it would lose its style and its times
                    layer.readLayerXml(whole.documentElement(), QgsReadWriteContext())
                    layer.reload()  # its old triangles are kept otherwise
                    triangulate(layer)
                    layer.legend().itemsChanged.emit()
                    layer.triggerRepaint()
                else:
                    point_at(layer, source, provider)
            del _let_go[layer_id]

    def _save_as_it_was(self, layer: Any, element: Any, document: Any) -> None:
        """A project saved in the middle of a run must still name the files."""
        if layer.id() in self._released:
            source, _, whole = self._released[layer.id()]
            while element.hasChildNodes():
                element.removeChild(element.firstChild())
            earlier = document.importNode(whole.documentElement(), True)
            while earlier.hasChildNodes():
                element.appendChild(earlier.firstChild())
            path, bar, rest = source.partition("|")
            relative = QgsProject.instance().writePath(path) + bar + rest
            element.firstChildElement("datasource").firstChild().setNodeValue(relative)
