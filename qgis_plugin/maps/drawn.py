"""Polygons that the user drew. A virtual layer keeps them in the project file itself."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFillSymbol,
    QgsGeometry,
    QgsPalLayerSettings,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsVirtualLayerDefinition,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..text import tr
from .held_files import point_at
from .layer_input import WGS84
from .layers import crs_named

_MARK = "zr_gis/drawn"


def layer() -> Any:
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    found = (node.layer() for node in nodes if node.layer() is not None)
    return next(
        (one for one in found if one.customProperty(_MARK) and one.providerType() == "virtual"),
        None,
    )


def polygons() -> dict[str, QgsGeometry]:
    """By name, in WGS 84."""
    found = layer()
    return {} if found is None else {one["basin"]: one.geometry() for one in found.getFeatures()}


def add(shapes: dict[str, QgsGeometry], crs: Any) -> None:
    to_degrees, kept = (
        QgsCoordinateTransform(crs, crs_named(WGS84), QgsProject.instance()),
        polygons(),
    )
    for name, original in shapes.items():
        shape = QgsGeometry(original.constGet().segmentize())
        shape.transform(to_degrees)
        shape.get().dropZValue()
        shape.get().dropMValue()
        shape.convertToMultiType()
        kept[name] = shape
    _keep(kept)


def remove(name: str) -> None:
    _keep({other: shape for other, shape in polygons().items() if other != name})


def _keep(shapes: dict[str, QgsGeometry]) -> None:
    project, found = QgsProject.instance(), layer()
    if not shapes:
        project.removeMapLayers([] if found is None else [found.id()])
        return
    # Names go as bytes, so that none can be taken for SQL.
    rows = ", ".join(
        f"({number}, CAST(x'{name.encode().hex()}' AS TEXT), '{shape.asWkt(9)}')"
        for number, (name, shape) in enumerate(shapes.items(), 1)
    )
    definition = QgsVirtualLayerDefinition()
    definition.setQuery(
        "SELECT column1 AS id, column2 AS basin, GeomFromText(column3, 4326) AS geometry "  # nosec B608
        f"FROM (VALUES {rows})"
    )
    definition.setUid("id")
    definition.setGeometryField("geometry")
    definition.setGeometryWkbType(QgsWkbTypes.Type.MultiPolygon)
    definition.setGeometrySrid(4326)
    if found is None:
        found = _styled(QgsVectorLayer(definition.toString(), tr("Your polygons"), "virtual"))
        project.addMapLayer(found, False)
        project.layerTreeRoot().insertLayer(0, found)
    else:
        point_at(found, definition.toString(), "virtual")
    project.setDirty(True)


def _styled(made: QgsVectorLayer) -> QgsVectorLayer:
    made.setCustomProperty(_MARK, 1)
    made.setFieldAlias(made.fields().indexOf("basin"), tr("Basin"))
    outline = {"style": "no", "outline_color": "#00a050", "outline_width": "0.7"}
    made.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(outline)))
    text, settings = QgsTextFormat(), QgsPalLayerSettings()
    text.setColor(QColor("#006030"))
    text.buffer().setEnabled(True)
    settings.fieldName = "basin"
    settings.setFormat(text)
    made.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    made.setLabelsEnabled(True)
    return made
