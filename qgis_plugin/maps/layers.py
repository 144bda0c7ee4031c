"""The result's layers. They live in memory and are filled from the file, which stays free."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)

from ..conventions import round_step
from ..result.captions import marked
from ..result.file import Result, Row
from ..text import tr
from . import styles

_ROLE = "zr_gis/role"
_NO_SCRATCH_WARNING = "skipMemoryLayersCheck"
_TOTALS = "total_mm:double coverage:double"
# From the top of the map down: name, geometry and fields.
ROLES = {
    "gauges": (
        tr("Rain gauges"),
        "Point",
        f"gauge_id:string name:string status:string mesh_id:integer {_TOTALS} "
        "estimate_total_mm:double",
    ),
    "drawn": (tr("Your polygons"), "MultiPolygon", f"basin:string {_TOTALS}"),
    "basins": (
        tr("Basins"),
        "MultiPolygon",
        f"basin:string area_km2:double {_TOTALS} total_low_mm:double total_high_mm:double",
    ),
    "thiessen_polygons": (tr("Thiessen polygons"), "MultiPolygon", "gauge_id:string"),
    "isohyets": (tr("Isohyets of the period's total (mm)"), "MultiLineString", "rain_mm:double"),
    "rings": (tr("Range rings"), "LineString", "label:string"),
    "qualitative": (tr("Qualitative zone"), "Polygon", ""),
    "incomplete": (tr("Incomplete: hours missing"), "MultiPolygon", ""),
    "rain": (
        "",
        "MultiPolygon",
        "mesh_id:integer ring:integer sector:integer value:double coverage:double band:integer",
    ),
}
_CROWDS = {"gauges": 200, "basins": 50}
_HIDDEN_AT_FIRST = ("thiessen_polygons", "isohyets")


def memory_layer(geometry: str, fields: str, name: str = "") -> QgsVectorLayer:
    """`fields` reads "name:type name:type"; a URI is the one way to type them in Qt 5 and 6."""
    parts = [f"field={field}{'(0)' * field.endswith('string')}" for field in fields.split()]
    return QgsVectorLayer(f"{geometry}?{'&'.join(['crs=EPSG:4326', *parts])}", name, "memory")


def geometry_of(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(wkb)
    return geometry


def crs_of(result: Result) -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem.fromWkt(result.crs_wkt)


def name_the_ellipsoid() -> None:
    """QGIS 3.22 measures NaN on the nameless ellipsoid that it takes from a CRS like ours."""
    project = QgsProject.instance()
    if project.ellipsoid().startswith("PARAMETER:6378137:"):
        project.setEllipsoid("EPSG:7019")  # GRS80


def fill(layer: QgsVectorLayer, crs: Any, rows: Iterable[Mapping[str, Any]]) -> list[int]:
    """Replace a layer's features, and give their ids."""
    names, features = layer.fields().names(), []
    for row in rows:
        feature = QgsFeature()
        feature.setAttributes([row.get(name) for name in names])
        if row["wkb"]:
            feature.setGeometry(geometry_of(row["wkb"]))
        features.append(feature)
    layer.removeSelection()
    layer.dataProvider().truncate()
    added = layer.dataProvider().addFeatures(features)[1]
    if layer.crs() != crs:
        layer.setCrs(crs)
    layer.updateExtents()
    layer.triggerRepaint()
    return [feature.id() for feature in added]


def role_of(layer: Any) -> str | None:
    return layer.customProperty(_ROLE) or None


def find(role: str) -> QgsVectorLayer | None:
    layers = QgsProject.instance().mapLayers().values()
    return next((layer for layer in layers if layer.customProperty(_ROLE) == role), None)


def node_of(role: str) -> Any:
    layer = find(role)
    return None if layer is None else QgsProject.instance().layerTreeRoot().findLayer(layer)


def disown(layer: QgsVectorLayer) -> None:
    layer.removeCustomProperty(_ROLE)
    layer.removeCustomProperty(_NO_SCRATCH_WARNING)


def _group() -> Any:
    root = QgsProject.instance().layerTreeRoot()
    group = next((g for g in root.findGroups(True) if g.customProperty(_ROLE)), None)
    if group is None:
        group = root.insertGroup(0, "zr-gis")
        group.setCustomProperty(_ROLE, "group")
    return group


def ensure(role: str) -> QgsVectorLayer:
    """The project's layer for a role. An existing one keeps its id, place and style."""
    layer = find(role)
    if layer is not None:
        return layer
    name, geometry, fields = ROLES[role]
    layer = memory_layer(geometry, fields, name or "rain")
    layer.setCustomProperty(_ROLE, role)
    # Nothing is lost when the project closes, so QGIS need not warn of scratch layers.
    layer.setCustomProperty(_NO_SCRATCH_WARNING, 1)
    layer.setReadOnly(True)
    styles.style(role, layer)
    group, above = _group(), list(ROLES)[: list(ROLES).index(role)]
    place = sum(role_of(node.layer()) in above for node in group.findLayers() if node.layer())
    QgsProject.instance().addMapLayer(layer, False)
    node = group.insertLayer(place, layer)
    node.setItemVisibilityChecked(role not in _HIDDEN_AT_FIRST)
    node.setExpanded(False)
    return layer


def show_rows(role: str, result: Result, rows: list[Row]) -> None:
    """Fill a role's layer; one with nothing to show stays out of the legend."""
    if rows:
        layer = ensure(role)
        is_data = role not in ("rings", "qualitative")
        layer.setName(marked(result, ROLES[role][0]) if is_data else ROLES[role][0])
        fill(layer, crs_of(result), rows)
    elif (unused := find(role)) is not None:
        QgsProject.instance().removeMapLayer(unused.id())


def _circle(radius_km: float) -> list[QgsPointXY]:
    angles = [math.radians(degree % 360) for degree in range(361)]
    return [
        QgsPointXY(1e3 * radius_km * math.sin(a), 1e3 * radius_km * math.cos(a)) for a in angles
    ]


def _range_marks(mesh: Row) -> tuple[list[Row], list[Row]]:
    """Range rings and the qualitative zone. The result's CRS is equidistant about the site."""
    if mesh["kind"] != "polar":
        return [], []
    reach_km, step_km = mesh["max_range_km"], round_step(mesh["max_range_km"] / 5)
    ranges = [step_km * n for n in range(1, math.ceil(reach_km / step_km - 0.3))] + [reach_km]
    rings = [
        {"label": f"{km:g} km", "wkb": QgsGeometry.fromPolylineXY(_circle(km)).asWkb()}
        for km in ranges
    ]
    if mesh["quantitative_range_km"] >= reach_km:
        return rings, []
    # The zone ends with the last whole ring inside its range.
    width_km = mesh["ring_width_km"]
    edge_km = math.floor(mesh["quantitative_range_km"] / width_km + 1e-9) * width_km
    return rings, [
        {"wkb": QgsGeometry.fromPolygonXY([_circle(reach_km), _circle(edge_km)]).asWkb()}
    ]


def show_overlays(result: Result) -> None:
    """Everything but the rain."""
    rows = {role: result.features(role) for role in ("gauges", "basins", *_HIDDEN_AT_FIRST)}
    rows["rings"], rows["qualitative"] = _range_marks(result.mesh)
    for gauge in rows["gauges"]:
        gauge["name"] = gauge["name"] or gauge["gauge_id"]
    for role in (*rows, "drawn"):
        show_rows(role, result, rows.get(role, []))
    crowded = {role: len(rows[role]) > most for role, most in _CROWDS.items()}
    for role in _CROWDS:
        if (layer := find(role)) is not None:
            styles.thin_out_labels(layer, crowded[role])
    if (gauges := find("gauges")) is not None:
        placed = {gauge["status"] for gauge in rows["gauges"] if gauge["wkb"]}
        gauges.setRenderer(styles.gauge_renderer(placed, crowded["gauges"]))
