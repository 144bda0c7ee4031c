"""A result's layers in the legend: loading them, showing one map, and following a rerun."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerDefinition,
    QgsLayerTreeGroup,
    QgsMeshLayer,
    QgsPathResolver,
    QgsProject,
    QgsReadWriteContext,
)
from qgis.PyQt.QtXml import QDomDocument

from ..result.contents import Contents
from ..text import Problem, tr
from ..views import DEFINITION, LAYERS_FOLDER
from . import drawn, layers, symbology
from .held_files import HeldFiles, outputs_in, point_at

_GROUP, _OFFERED, _NAMED = "zr_gis/group", "zr_gis/offered", "zr_gis/named"


class _Definition:
    """A .qlr file. QGIS's own way to open one makes its folder the current one, and so holds it."""

    def __init__(self, path: Path) -> None:
        self.document, self.context = QDomDocument(), QgsReadWriteContext()
        self.document.setContent(path.read_bytes().decode())
        self.context.setPathResolver(QgsPathResolver(path.as_posix()))
        found = self.document.elementsByTagName("maplayer")
        elements = (found.at(index).toElement() for index in range(found.count()))
        self.elements = {_facts_in(element)["key"]: element for element in elements}

    def load(self, into: Any, place: int, only: str = "") -> Any:
        """The whole tree, or one layer of it."""
        if only:
            for element in (one for key, one in self.elements.items() if key != only):
                element.parentNode().removeChild(element)
        loaded = QgsLayerTreeGroup()
        QgsLayerDefinition.loadLayerDefinition(
            self.document, QgsProject.instance(), loaded, self.context
        )
        found = [node for node in loaded.findLayers() if node.layer() is not None]
        into.insertChildNode(place, (found if only else loaded.children())[0].clone())
        return into.children()[place]


def _facts_in(element: Any) -> dict[str, Any]:
    option = element.firstChildElement("customproperties").firstChildElement().firstChildElement()
    return json.loads(option.attribute("value"))


def _group_above(node: Any, key: str) -> Any:
    while node is not None and node.customProperty(_GROUP) != key:
        node = node.parent()
    return node


def group_of(folder: Path, key: str) -> Any:
    groups = (_group_above(node, key) for node, _ in layers.nodes(folder))
    return next((group for group in groups if group is not None), None)


def name_of(folder: Path) -> str:
    """A result's, as the Layers panel has it."""
    group = group_of(folder, "result")
    return folder.name if group is None else group.name()


def load(contents: Contents) -> None:
    """At the top of the legend, but under the user's polygons."""
    definition, over_basemap = _Definition(contents.folder / DEFINITION), layers.has_basemap()
    root = QgsProject.instance().layerTreeRoot()
    polygons = drawn.POLYGONS.layer
    own = polygons is not None and root.children()[0] is root.findLayer(polygons)
    is_namesake = contents.name in map(name_of, layers.folders())
    group = definition.load(root, int(own))
    group.setCustomProperty(_OFFERED, " ".join(definition.elements))
    group.setCustomProperty(_NAMED, contents.name)
    if is_namesake:
        group.setName(f"{contents.name} ({contents.folder.name})")
    for node, layer in layers.nodes(contents.folder):
        if over_basemap and layers.view_of(layer):
            layer.setOpacity(0.75)
        elif over_basemap and layers.facts_of(layer)["key"] == "coast":
            node.setItemVisibilityChecked(False)


def load_view(contents: Contents, path: Path, opacity: float) -> None:
    places = (group_of(contents.folder, key) for key in ("rain", "result"))
    into = next(
        (group for group in places if group is not None), QgsProject.instance().layerTreeRoot()
    )
    before = set(QgsProject.instance().mapLayers())
    _Definition(path).load(into, len(into.children()))
    for _, layer in layers.nodes(contents.folder):
        if layer.id() not in before and layers.view_of(layer):
            layer.setOpacity(opacity)


def show_only(folder: Path, key: str) -> None:
    """One map of rain at a time: another would show through where this one is dry."""
    chosen = [layers.node_of(folder, name) for name in (f"{key}-gaps", key)]
    own = _group_above(chosen[1], "result")
    for node, layer in layers.nodes():
        facts, result = layers.facts_of(layer), _group_above(node, "result")
        if result is not None and result is not own and layers.folder_of(layer) != folder:
            result.setItemVisibilityChecked(False)
        elif ("view" in facts or "gaps_of" in facts) and node not in chosen and node.isVisible():
            whole = _group_above(node, facts.get("gaps_of", facts["key"]))
            is_apart = whole is not None and whole is not chosen[1].parent()
            (whole if is_apart else node).setItemVisibilityChecked(False)
    for node in (one for one in chosen if one is not None):
        node.setItemVisibilityCheckedParentRecursive(True)
    if not chosen[1].layer().isValid():
        raise Problem(
            tr(
                "QGIS could not open {file}. On Windows, move the folder to a short path whose "
                "letters Shift JIS has.",
                file=chosen[1].layer().source(),
            )
        )


def open_legend_of(shown: Any) -> None:
    """And close those of hidden maps, which have the same colours for other amounts."""
    for node, layer in layers.nodes():
        if {"view", "gaps_of"} & set(layers.facts_of(layer)):
            node.setExpanded(node.isVisible())
            for key in (layers.facts_of(layer)["key"], "result"):
                if (group := _group_above(node, key)) is not None:
                    group.setExpanded(group.isVisible())
    node = QgsProject.instance().layerTreeRoot().findLayer(shown)
    while node is not None:
        node.setExpanded(True)
        node = node.parent()


def is_stale(contents: Contents) -> bool:
    found = (layers.facts_of(layer)["stamp"] for _, layer in layers.nodes(contents.folder))
    return any(stamp != contents.stamp for stamp in found)


def refresh(contents: Contents) -> None:
    """After a rerun. Layers keep their ids, places and styles, and take the new words."""
    folder, project, held = contents.folder, QgsProject.instance(), HeldFiles()
    paths = [folder / DEFINITION, *sorted((folder / LAYERS_FOLDER).glob("*-*.qlr"))]
    read = {path: _Definition(path) for path in paths}
    sources = {key: path for path in reversed(paths) for key in read[path].elements}
    held.release(outputs_in(folder))  # or QGIS would go on reading the old files
    held.restore()
    gone = []
    for node, layer in list(layers.nodes(folder)):
        facts = layers.facts_of(layer)
        path = sources.get(facts["key"])
        element: Any = path and read[path].elements[facts["key"]]
        if not path or _facts_in(element)["stamp"] != contents.stamp:
            gone.append(layer.id())
        elif element.firstChildElement("provider").text() == layer.providerType():
            _renew(node, layer, element, read[path].context)
        else:  # polygons have become a raster, or the other way
            place, was_ticked = node.parent().children().index(node), node.itemVisibilityChecked()
            other = _Definition(path).load(node.parent(), place, facts["key"])
            other.setItemVisibilityChecked(was_ticked)
            gone.append(layer.id())
    _add_newcomers(folder, sources, list(read[paths[0]].elements))
    if (whole := group_of(folder, "result")) is not None and (old := whole.customProperty(_NAMED)):
        whole.setName(whole.name().replace(old, contents.name))
        whole.setCustomProperty(_NAMED, contents.name)
    rain = group_of(folder, "rain")
    project.removeMapLayers(gone)
    if rain is not None:
        rain.removeChildrenGroupWithoutLayers()


def _renew(node: Any, layer: Any, element: Any, context: Any) -> None:
    old, new = layers.facts_of(layer), _facts_in(element)
    name = layer.name().replace(old["name"], new["name"])
    is_untouched = "classes" in old and symbology.has_default_classes(layer)
    if isinstance(layer, QgsMeshLayer) or "gaps_of" in new:  # these hold the period's times
        look = layer.rendererSettings() if isinstance(layer, QgsMeshLayer) else None
        opacity, blend, copy = layer.opacity(), layer.blendMode(), element.cloneNode().toElement()
        copy.firstChildElement("id").firstChild().setNodeValue(layer.id())
        layer.readLayerXml(copy, context)
        layer.setOpacity(opacity)
        layer.setBlendMode(blend)
        if look is not None:
            layer.setRendererSettings(look)
    else:
        source = context.pathResolver().readPath(element.firstChildElement("datasource").text())
        subset = getattr(layer, "subsetString", str)()
        point_at(layer, source + (subset and f"|subset={subset}"), layer.providerType())
        crs = QgsCoordinateReferenceSystem()
        crs.readXml(element.firstChildElement("srs"))
        layer.setCrs(crs)
        layer.setAbstract(element.firstChildElement("abstract").text())
        layer.setCustomProperty(layers.FACTS, json.dumps(new))
    if new.get("legend_rows"):
        node.setCustomProperty("legend/node-order", ",".join(map(str, range(new["legend_rows"]))))
    layer.setName(name)
    if is_untouched:
        symbology.set_classes(layer, symbology.default_classes(layer))
    if "title" in new and (group := _group_above(node, new["key"])) is not None:
        group.setName(group.name().replace(old.get("title", old["what"]), new["title"]))
    layer.legend().itemsChanged.emit()
    layer.triggerRepaint()


def _add_newcomers(folder: Path, sources: dict[str, Path], usual: list[str]) -> None:
    """Gaps where there were none; and gauges or basins, unless the user has removed them."""
    for node, layer in list(layers.nodes(folder)):
        key = layers.facts_of(layer)["key"] + "-gaps"
        if key in sources and layers.node_of(folder, key) is None:
            _with_gaps(node, _Definition(sources[key]), key)
    if (group := group_of(folder, "result")) is not None:
        offered = (group.customProperty(_OFFERED) or "").split()
        for key in reversed(usual):
            if "-" not in key and key not in offered and layers.node_of(folder, key) is None:
                _Definition(sources[key]).load(group, 0, key)
        group.setCustomProperty(_OFFERED, " ".join(usual))


def _with_gaps(node: Any, definition: _Definition, key: str) -> None:
    """The two share a group, so that one tick shows both."""
    facts = layers.facts_of(node.layer())
    if (group := _group_above(node, facts["key"])) is None:
        parent, was_ticked = node.parent(), node.itemVisibilityChecked()
        group = QgsLayerTreeGroup(facts["what"], was_ticked)
        group.setCustomProperty(_GROUP, facts["key"])
        group.addLayer(node.layer())
        parent.insertChildNode(parent.children().index(node), group)
        parent.removeChildNode(node)
        group.setItemVisibilityChecked(was_ticked)
    definition.load(group, 0, key)
