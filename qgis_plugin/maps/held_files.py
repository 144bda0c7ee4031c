"""Let go of output files that the user has added to the project, while the engine replaces them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProject, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from ..text import Problem, tr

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


def outputs_in(folder: Path) -> list[Path]:
    return [folder / name for name in _OUTPUT_NAMES]


def file_of(layer: Any) -> Path | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts["path"]).resolve() if parts.get("path") else None


def _point_at(layer: Any, source: str, provider: str) -> None:
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
    layer.triggerRepaint()


class HeldFiles:
    """Layers keep their ids and styles: each is pointed at nothing, then back at its file."""

    def __init__(self) -> None:
        self._released: dict[str, tuple[str, str]] = {}

    def release(self, files: list[Path]) -> None:
        project, wanted = QgsProject.instance(), {path.resolve() for path in files}
        holders = [layer for layer in project.mapLayers().values() if file_of(layer) in wanted]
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
            project.writeMapLayer.connect(self._save_true_source)
        for layer in holders:
            self._released[layer.id()] = (layer.source(), layer.providerType())
            if isinstance(layer, QgsVectorLayer):
                _point_at(layer, QgsWkbTypes.displayString(layer.wkbType()), "memory")
            else:
                _point_at(layer, _NO_RASTER, "gdal")

    def restore(self) -> None:
        project, released, self._released = QgsProject.instance(), self._released, {}
        if released:
            project.writeMapLayer.disconnect(self._save_true_source)
        for layer_id, (source, provider) in released.items():
            if (layer := project.mapLayer(layer_id)) is not None:
                _point_at(layer, source, provider)

    def _save_true_source(self, layer: Any, element: Any, _document: Any) -> None:
        """A project saved in the middle of a run must still name the files."""
        for tag, text in zip(("datasource", "provider"), self._released.get(layer.id(), ())):
            element.firstChildElement(tag).firstChild().setNodeValue(text)
