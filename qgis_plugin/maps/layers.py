"""Which of the project's layers are a result's. Each says so itself, and so does a duplicate."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorTileLayer,
)

from ..result.file import Result
from ..views import View
from .held_files import file_of

FACTS = "zr_gis/layer"


def memory_layer(geometry: str, fields: str, name: str = "") -> QgsVectorLayer:
    """`fields` reads "name:type name:type"; a URI is the one way to type them in Qt 5 and 6."""
    parts = [f"field={field}{'(0)' * field.endswith('string')}" for field in fields.split()]
    return QgsVectorLayer(f"{geometry}?{'&'.join(['crs=EPSG:4326', *parts])}", name, "memory")


def geometry_of(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(wkb)
    return geometry


def crs_named(definition: str) -> QgsCoordinateReferenceSystem:
    crs = QgsCoordinateReferenceSystem()
    crs.createFromUserInput(definition)
    return crs


def crs_of(result: Result) -> QgsCoordinateReferenceSystem:
    return crs_named(result.crs)


def facts_of(layer: Any) -> dict[str, Any]:
    return json.loads(layer.customProperty(FACTS) or "{}")


def folder_of(layer: Any) -> Path | None:
    """The folder of results that a layer reads. None once it has been given other data."""
    own = Path(facts_of(layer).get("file", "")).parts
    path = file_of(layer) if own else None
    return path.parents[len(own) - 1] if path and path.parts[-len(own) :] == own else None


def view_of(layer: Any) -> View | None:
    view = facts_of(layer).get("view")
    return View(**view) if view and folder_of(layer) else None


def nodes(folder: Path | None = None) -> Iterator[tuple[Any, Any]]:
    """The nodes and layers of one result or of all, from the top of the legend down."""
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        found = None if node.layer() is None else folder_of(node.layer())
        if found and folder in (None, found):
            yield node, node.layer()


def folders() -> list[Path]:
    return list(dict.fromkeys(filter(None, (folder_of(layer) for _, layer in nodes()))))


def node_of(folder: Path, key: str) -> Any:
    return next((node for node, layer in nodes(folder) if facts_of(layer)["key"] == key), None)


def has_basemap() -> bool:
    found = (
        node for node in QgsProject.instance().layerTreeRoot().findLayers() if node.isVisible()
    )
    pictures = (
        n.layer() for n in found if isinstance(n.layer(), (QgsRasterLayer, QgsVectorTileLayer))
    )
    return any(layer.providerType() != "gdal" for layer in pictures)
