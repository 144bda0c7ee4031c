"""The parts of a QGIS style, as XML that QGIS 3.22 and later read."""

import xml.etree.ElementTree as ET  # nosec B405 - it only writes
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..conventions import Class

_KINDS = {"SimpleFill": "fill", "SimpleLine": "line", "SimpleMarker": "marker"}
_BOLD_FROM = 8  # points
_FONT = "Arial"  # or its likeness; with no name, any font may come, also one of symbols
# A symbol layer's class and properties.
Symbol = tuple[str, dict[str, str]]


@dataclass(frozen=True)
class Rule:
    label: str
    filter: str
    symbol: Symbol | ET.Element
    more: dict[str, str] = field(default_factory=dict)


def element(tag: str, *children: ET.Element, text: Any = None, **attributes: object) -> ET.Element:
    """`_` in an attribute's name stands for `-`."""
    made = ET.Element(tag, {key.replace("_", "-"): str(one) for key, one in attributes.items()})
    made.text = text
    made.extend(children)
    return made


def options(values: Mapping[str, str]) -> ET.Element:
    listed = (element("Option", name=key, value=one, type="QString") for key, one in values.items())
    return element("Option", *listed, type="Map")


def fill(colour: str | None, style: str = "solid", outline: str = "", width: float = 0) -> Symbol:
    stroke = {"outline_style": "solid" if outline else "no", "outline_color": outline or "#000000"}
    inside = {"color": colour or "#00ffffff", "style": style if colour else "no"}
    return "SimpleFill", {**inside, "outline_width": str(width), **stroke}


def solid(colour: str | None) -> Symbol:
    return fill(colour, outline=colour or "")  # an outline of its own colour hides the seams


def line(colour: str, width: float, style: str = "solid") -> Symbol:
    return "SimpleLine", {"line_color": colour, "line_width": str(width), "line_style": style}


def marker(shape: str, colour: str, outline: str, size: float) -> Symbol:
    edge = {"outline_color": outline, "outline_width": f"{size / 7:.2f}"}
    return "SimpleMarker", {"name": shape, "color": colour, "size": str(size), **edge}


def _symbol_layer(kind: str, properties: dict[str, str], *more: ET.Element) -> ET.Element:
    return element("layer", options(properties), *more, **{"class": kind, "enabled": "1"})


def writing(field: str, place: str, size: float) -> ET.Element:
    """A symbol that writes a field below the point that an expression gives.

    As a label, it would make QGIS place all other labels anew whenever it changes.
    """

    def letters(colour: str, outline_mm: float) -> ET.Element:
        source = element("Option", name="char", type="Map")
        source.extend(options({"active": "true", "type": "2", "field": field}))
        properties = element("Option", source, name="properties", type="Map")
        defined = element("data_defined_properties", element("Option", properties, type="Map"))
        look = {"color": colour, "outline_color": colour, "outline_width": str(outline_mm)}
        where = {"offset": f"0,{size}"}
        return _symbol_layer(
            "FontMarker", {"font": _FONT, "chr": "?", "size": str(size), **look, **where}, defined
        )

    return _at(place, letters("#ffffff", 1.2), letters("#000000", 0))


def picture(svg: str, place: str, width_mm: float) -> ET.Element:
    """A symbol that draws a picture up and to the left of the point that an expression gives."""
    anchor = {"horizontal_anchor_point": "2", "vertical_anchor_point": "2", "offset": "-1,-1"}
    look = {"name": svg, "size": str(width_mm), **anchor}
    return _at(place, _symbol_layer("SvgMarker", look))


def _at(place: str, *markers: ET.Element) -> ET.Element:
    inner = element("symbol", *markers, name="@marker@0", type="marker", alpha=1)
    return _symbol_layer(
        "GeometryGenerator", {"geometryModifier": place, "SymbolType": "Marker"}, inner
    )


def _symbols(symbols: Iterable[Symbol | ET.Element]) -> ET.Element:
    """An element is a ready symbol layer, for polygons."""
    made = element("symbols")
    for number, one in enumerate(symbols):
        kind, layer = (
            ("fill", one) if isinstance(one, ET.Element) else (_KINDS[one[0]], _symbol_layer(*one))
        )
        made.append(element("symbol", layer, name=number, type=kind, alpha=1))
    return made


def single(symbol: Symbol) -> ET.Element:
    return element("renderer-v2", _symbols([symbol]), type="singleSymbol")


def by_rules(*rules: Rule) -> ET.Element:
    listed = (
        element("rule", key=f"rule{n}", symbol=n, label=rule.label, filter=rule.filter, **rule.more)
        for n, rule in enumerate(rules)
    )
    symbols = _symbols(rule.symbol for rule in rules)
    return element(
        "renderer-v2", element("rules", *listed, key="root"), symbols, type="RuleRenderer"
    )


def graduated(column: str, classes: list[Class]) -> ET.Element:
    ranges = (
        element("range", lower=one.low, upper=one.high, symbol=n, label=one.label, render="true")
        for n, one in enumerate(classes)
    )
    symbols = _symbols(solid(one.colour) for one in classes)
    source = _symbols([fill("#ffffff")])  # what new classes are made from: without an outline
    source.tag = "source-symbol"
    return element(
        "renderer-v2",
        element("ranges", *ranges),
        symbols,
        source,
        type="graduatedSymbol",
        attr=column,
    )


def draw_in_order(renderer: ET.Element, expression: str) -> None:
    renderer.set("enableorderby", "1")
    renderer.append(element("orderby", element("orderByClause", text=expression, asc=1)))


def shader(classes: list[Class]) -> ET.Element:
    """For rasters and meshes."""
    items = (
        element(
            "item",
            value=one.high,
            label=one.label,
            color=one.colour or "#ffffff",
            alpha=255 * bool(one.colour),
        )
        for one in classes
    )
    span = {"minimumValue": min(classes[0].high, 0), "maximumValue": classes[-1].low}
    return element("colorrampshader", *items, colorRampType="DISCRETE", clip=0, **span)


def labels(
    expression: str,
    size: float,
    colour: str = "0,0,0",
    within_scale: float = 0,
    **placement: object,
) -> ET.Element:
    """With `within_scale`, they wait until the map is zoomed in that far."""
    halo = element(
        "text-buffer", bufferDraw=1, bufferSize=0.7, bufferColor="255,255,255,255", bufferOpacity=1
    )
    text = element(
        "text-style",
        halo,
        fieldName=expression,
        isExpression=int(not expression.isidentifier()),
        fontSize=size,
        fontWeight=75 if size >= _BOLD_FROM else 50,
        textColor=f"{colour},255",
        textOpacity=1,
        multilineHeight=1,
    )
    # The larger label wins a place.
    where = {"placement": 0, "dist": 1, "placementFlags": 1, "priority": min(int(size), 10)}
    scales = {
        "scaleVisibility": int(bool(within_scale)),
        "scaleMin": 0,
        "scaleMax": round(within_scale),
    }
    parts = (
        text,
        element("text-format", multilineAlign=3),
        element("placement", **where | placement),
        element("rendering", drawLabels=1, obstacle=0, **scales),
    )
    return element("labeling", element("settings", *parts), type="simple")


def aliases(names: Mapping[str, str]) -> ET.Element:
    listed = (element("alias", field=key, name=name, index=-1) for key, name in names.items())
    return element("aliases", *listed)


def document(parts: list[ET.Element]) -> str:
    root = element("qgis", *parts, version="3.22.0", styleCategories="Symbology|Labeling|Fields")
    root.set("labelsEnabled", str(int(root.find("labeling") is not None)))
    return ET.tostring(root, "unicode")
