"""QGIS layer definition files (.qlr): styled layers in a tree, by relative paths."""

import json
import posixpath
import xml.etree.ElementTree as ET  # nosec B405 - it reads only files that it wrote
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyproj

from ...conventions import MISSING_COLOUR, Class
from ...result import qml
from ...result.qml import element

_PROVIDERS = {".gpkg": ("vector", "ogr"), ".tif": ("raster", "gdal"), ".nc": ("mesh", "mdal")}
_PROPERTY = "zr_gis/layer"


@dataclass(kw_only=True)
class Layer:
    key: str
    name: str
    file: str  # from the result's folder
    table: str = ""
    crs: pyproj.CRS
    style: list[ET.Element]
    abstract: str = ""
    checked: bool = True
    expanded: bool = False
    facts: dict[str, Any] = field(default_factory=dict)  # for the plugin


@dataclass(kw_only=True)
class Group:
    key: str
    name: str
    children: list["Group | Layer"]
    checked: bool = True
    one_at_a_time: bool = False


def layers_in(node: Group | Layer) -> Iterator[Layer]:
    if isinstance(node, Layer):
        yield node
    else:
        for child in node.children:
            yield from layers_in(child)


def raster_style(classes: list[Class]) -> list[ET.Element]:
    shader = element("rastershader", qml.shader(classes))
    span = {"classificationMin": min(classes[0].high, 0), "classificationMax": classes[-1].low}
    renderer = element(
        "rasterrenderer",
        shader,
        type="singlebandpseudocolor",
        band=1,
        opacity=1,
        nodataColor=MISSING_COLOUR,
        **span,
    )
    return [element("pipe", renderer)]


def mesh_style(
    classes: list[Class], dataset: str, start: str, end: str, resting_hour: int
) -> list[ET.Element]:
    """`resting_hour` is drawn while the Temporal Controller is off."""
    span = {"min_val": min(classes[0].high, 0), "max_val": classes[-1].low}
    scalar = element(
        "scalar-settings",
        qml.shader(classes),
        group=0,
        opacity=1,
        interpolation_method="none",
        **span,
    )
    active = element("active-dataset-group", scalar=0, vector=-1)
    times = {"reference_time": start, "start_time_extent": start, "end_time_extent": end}
    return [
        element("name-to-global-index", name=dataset, global_index=0),  # later QGIS goes by name
        element("mesh-renderer-settings", active, scalar),
        element("static-active-dataset", scalar=resting_hour, vector=-1),
        element("temporal", temporal_active=1, matching_method=0, **times),
    ]


def write_definition(folder: Path, name: str, top: Group | Layer, stamp: str) -> None:
    layers = list(layers_in(top))
    made = (_map_layer(layer, posixpath.dirname(name), stamp) for layer in layers)
    root = element("qlr", element("layer-tree-group", _node(top)), element("maplayers", *made))
    ET.indent(root)
    text = "<!DOCTYPE qgis-layer-definition>\n" + ET.tostring(root, "unicode")
    (folder / name).write_bytes(text.encode("ascii", "xmlcharrefreplace"))


def facts_in(path: Path) -> list[dict[str, Any]]:
    """Those of each layer in a file of ours; none for any other file."""
    try:
        found = ET.parse(path).iterfind(f"maplayers//Option[@name='{_PROPERTY}']")  # nosec B314
        return [json.loads(option.attrib["value"]) for option in found]
    except (ET.ParseError, ValueError, KeyError):
        return []


def _id(layer: Layer) -> str:
    return f"zr_gis_layer_{layer.key}"  # QGIS gives each a new one


def _node(node: Group | Layer) -> ET.Element:
    common = {"name": node.name, "checked": "Qt::Checked" if node.checked else "Qt::Unchecked"}
    if isinstance(node, Layer):
        order = ",".join(map(str, range(node.facts.get("legend_rows") or 0)))
        legend = {"legend/node-order": order} if order else {}
        if node.file.endswith(".tif"):  # or the legend would begin with the name of its band
            legend["legend/label-0"] = node.facts["classes"][-1].label.split()[-1]
        properties = element("customproperties", qml.options(legend))
        return element(
            "layer-tree-layer", properties, id=_id(node), expanded=int(node.expanded), **common
        )
    properties = element("customproperties", qml.options({"zr_gis/group": node.key}))
    made = element(
        "layer-tree-group",
        properties,
        *map(_node, node.children),
        expanded=int(node.checked),
        **common,
    )
    if node.one_at_a_time:
        chosen = [child.checked for child in node.children].index(True)
        made.attrib |= {"mutually-exclusive": "1", "mutually-exclusive-child": str(chosen)}
    return made


def _map_layer(layer: Layer, beside: str, stamp: str) -> ET.Element:
    kind, provider = _PROVIDERS[posixpath.splitext(layer.file)[1]]
    path = posixpath.relpath(f"/{layer.file}", f"/{beside}")
    source = (
        ("" if path.startswith("..") else "./")
        + path
        + (layer.table and f"|layername={layer.table}")
    )
    code = layer.crs.to_epsg(100) if layer.crs.srs.startswith("EPSG:") else None
    system = (
        element("wkt", text=layer.crs.to_wkt()),
        element("authid", text=f"EPSG:{code}" if code else ""),
    )
    facts = {
        "key": layer.key,
        "file": layer.file,
        "name": layer.name,
        "stamp": stamp,
        **layer.facts,
    }
    return element(
        "maplayer",
        element("id", text=_id(layer)),
        element("datasource", text=source),
        element("layername", text=layer.name),
        element("abstract", text=layer.abstract),
        element("srs", element("spatialrefsys", *system)),
        element("provider", text=provider),
        element("customproperties", qml.options({_PROPERTY: json.dumps(facts)})),
        *layer.style,
        type=kind,
        readOnly=1,
        labelsEnabled=int(any(part.tag == "labeling" for part in layer.style)),
    )
