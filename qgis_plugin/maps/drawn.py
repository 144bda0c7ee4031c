"""Shapes that the user drew. A virtual layer keeps each kind in the project file itself."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFillSymbol,
    QgsGeometry,
    QgsMarkerSymbol,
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

from ..text import Problem, tr
from .held_files import point_at
from .layer_input import WGS84
from .layers import crs_named


@dataclass(frozen=True)
class Drawn:
    mark: str  # the custom property by which its layer is known
    title: str
    stem: str  # of the names that are offered
    colour: str
    is_points: bool = False

    @property
    def layer(self) -> Any:
        nodes = QgsProject.instance().layerTreeRoot().findLayers()
        found = (node.layer() for node in nodes if node.layer() is not None)
        ours = (one for one in found if one.customProperty(self.mark))
        return next((one for one in ours if one.providerType() == "virtual"), None)

    @property
    def shapes(self) -> dict[str, QgsGeometry]:
        """By name, in WGS 84."""
        found = self.layer
        return (
            {} if found is None else {one["basin"]: one.geometry() for one in found.getFeatures()}
        )

    def free_name(self) -> str:
        taken, names = self.shapes, (f"{self.stem}{number}" for number in count(1))
        return next(name for name in names if name not in taken)

    def add(self, shapes: dict[str, QgsGeometry], crs: Any) -> None:
        """Each replaces any of its name."""
        to_degrees = QgsCoordinateTransform(crs, crs_named(WGS84), QgsProject.instance())
        kept = self.shapes
        for name, original in shapes.items():
            shape = QgsGeometry(original.constGet().segmentize())
            try:
                shape.transform(to_degrees)
            except QgsCsException:
                message = tr("That is no place on the earth: check the project's CRS.")
                raise Problem(message) from None
            shape.get().dropZValue()
            shape.get().dropMValue()
            shape.convertToMultiType()
            kept[name] = shape
        self._keep(kept)

    def remove(self, name: str) -> None:
        self._keep({other: shape for other, shape in self.shapes.items() if other != name})

    def _keep(self, shapes: dict[str, QgsGeometry]) -> None:
        project, found = QgsProject.instance(), self.layer
        if not shapes:
            project.removeMapLayers([] if found is None else [found.id()])
            return
        # Names go as bytes, so that none can be taken for SQL.
        rows = ", ".join(
            f"({number}, CAST(x'{name.encode().hex()}' AS TEXT), '{shape.asWkt(9)}')"
            for number, (name, shape) in enumerate(shapes.items(), 1)
        )
        definition, kinds = QgsVirtualLayerDefinition(), QgsWkbTypes.Type
        definition.setQuery(
            "SELECT column1 AS id, column2 AS basin, GeomFromText(column3, 4326) AS geometry "  # nosec B608
            f"FROM (VALUES {rows})"
        )
        definition.setUid("id")
        definition.setGeometryField("geometry")
        definition.setGeometryWkbType(kinds.MultiPoint if self.is_points else kinds.MultiPolygon)
        definition.setGeometrySrid(4326)
        if found is None:
            found = self._styled(QgsVectorLayer(definition.toString(), self.title, "virtual"))
            project.addMapLayer(found, False)
            project.layerTreeRoot().insertLayer(0, found)
        else:
            point_at(found, definition.toString(), "virtual")
        project.setDirty(True)

    def _styled(self, made: QgsVectorLayer) -> QgsVectorLayer:
        made.setCustomProperty(self.mark, 1)
        made.setFieldAlias(made.fields().indexOf("basin"), tr("Basin"))
        if self.is_points:
            symbol = QgsMarkerSymbol.createSimple({"color": self.colour, "outline_color": "white"})
        else:
            outline = {"style": "no", "outline_color": self.colour, "outline_width": "0.7"}
            symbol = QgsFillSymbol.createSimple(outline)
        made.setRenderer(QgsSingleSymbolRenderer(symbol))
        text, settings = QgsTextFormat(), QgsPalLayerSettings()
        text.setColor(QColor(self.colour).darker(160))
        text.buffer().setEnabled(True)
        settings.fieldName = "basin"
        settings.setFormat(text)
        made.setLabeling(QgsVectorLayerSimpleLabeling(settings))
        made.setLabelsEnabled(True)
        return made


# Those over which any result is averaged; those that a run takes as its basins; and outlets.
POLYGONS = Drawn("zr_gis/drawn", tr("Your polygons"), tr("Polygon "), "#00a050")
BASINS = Drawn("zr_gis/drawn_basins", tr("Drawn basins"), tr("Basin "), "#7b3fb0")
OUTLETS = Drawn("zr_gis/drawn_outlets", tr("Outlets"), tr("Basin "), "#e06000", is_points=True)
