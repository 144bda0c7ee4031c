"""Hand a project layer, or some of its features, to the engine as a file."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProviderRegistry,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ..text import Problem, tr
from .held_files import file_of

WGS84 = "EPSG:4326"
_NAME_FIELDS = ("basin", "name", "流域名", "名称", "名前", "河川名")


def _plain(value: Any) -> Any:
    """A value for JSON. A time keeps its zone, which QGIS's own writers can drop."""
    if isinstance(value, (QDateTime, QDate, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    if isinstance(value, bool):  # as QGIS 3.40 reads a CSV column that holds only 0 and 1
        return int(value)
    if isinstance(value, float) and value != value:
        return None
    return value if isinstance(value, (str, int, float)) else None


def properties_of(feature: Any) -> dict[str, Any]:
    return dict(zip(feature.fields().names(), map(_plain, feature.attributes())))


def guess_name_field(names: Sequence[str]) -> str:
    return next((n for wanted in _NAME_FIELDS for n in names if n.lower() == wanted), "")


def distinct_names(features: Sequence[Any], field: str, layer_name: str) -> list[str]:
    """A name for each feature. The engine would merge features of one name."""
    given = [properties_of(feature).get(field) for feature in features]
    names = [layer_name if n is None else str(n).strip() or layer_name for n in given]
    counts = Counter(names)
    return [f"{n} #{f.id()}" if counts[n] > 1 else n for n, f in zip(names, features)]


def write_geojson(
    shapes: Iterable[tuple[QgsGeometry, dict[str, Any]]], crs: Any, context: Any, stem: Path
) -> Path:
    """The file is named after its content, so a later run never changes an earlier one's input."""
    if not crs.isValid():
        raise Problem(tr("The layer has no CRS. Set it under Layer Properties > Source."))
    transform = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem(WGS84), context)
    features = []
    for original, properties in shapes:
        shape = QgsGeometry(original)
        shape.convertToStraightSegment()
        try:
            shape.transform(transform)
        except QgsCsException as error:
            message = tr(
                "The layer's coordinates do not fit its CRS. Check Layer Properties > Source."
            )
            raise Problem(message, str(error)) from error
        geometry = json.loads(shape.asJson(10))
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    if not features:
        raise Problem(tr("The layer has no features, or none is selected."))
    data = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    path = stem.with_name(f"{stem.name}-{hashlib.sha256(data).hexdigest()[:10]}.geojson")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def write_features(
    features: Iterable[Any], crs: Any, context: Any, stem: Path, warn: Callable[[str], None]
) -> Path:
    features = list(features)
    times = [v for feature in features[:100] for v in feature.attributes() if type(v) is QDateTime]
    if stem.name == "gauges" and any(t.timeSpec() == Qt.TimeSpec.LocalTime for t in times):
        # Before 3.30 or so, QGIS drops a file's zones as it reads them.
        warn(
            tr(
                "QGIS gives the gauge layer's times without a zone, so they are read in the "
                "study's time zone. If the file stores UTC, choose the file instead of the layer."
            )
        )
    return write_geojson(((f.geometry(), properties_of(f)) for f in features), crs, context, stem)


def untouched_file(layer: Any) -> Path | None:
    """The GeoPackage or GeoJSON that holds exactly this layer, and so its times' zones too."""
    path = file_of(layer) if layer.providerType() == "ogr" else None
    if path is None or path.suffix.lower() not in (".gpkg", ".geojson") or not path.is_file():
        return None
    provider = layer.dataProvider()
    same = layer.crs() == provider.crs() and layer.fields().names() == provider.fields().names()
    if not same or layer.isModified() or layer.subsetString():
        return None
    sublayers = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
    return path if len(sublayers) == 1 else None
