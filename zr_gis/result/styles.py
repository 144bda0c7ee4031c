"""QGIS styles, stored in the GeoPackage so that it looks right without the plugin."""

import sqlite3
import xml.etree.ElementTree as ET  # nosec B405 - it only writes
from itertools import pairwise

from ..conventions import COLOURS, DRY_BELOW_MM, DRY_COLOUR, MISSING_COLOUR
from ..messages.text import Text
from .container import write_table
from .scale import Scale

# A rule: its label, its filter, and its symbol layer's class and properties.
Rule = tuple[Text, str, str, dict[str, str]]

_QUALITATIVE = Text("qualitative zone")
_NO_LABEL = Text("")
_KINDS = {"SimpleFill": "fill", "SimpleLine": "line", "SimpleMarker": "marker"}


def _fill(
    colour: str, style: str = "solid", outline: str = "", width: str = "0"
) -> tuple[str, dict[str, str]]:
    stroke = {"outline_style": "solid" if outline else "no", "outline_color": outline or colour}
    return "SimpleFill", {"color": colour, "style": style, "outline_width": width, **stroke}


def _class_fill(colour: str) -> tuple[str, dict[str, str]]:
    return _fill(colour, outline=colour)  # an outline of its own colour hides the seams


def rain_style(scale: Scale, best_coverage: float, synthetic: bool, lang: str) -> str:
    column, unit = f'"{scale.column}"', "mm" if scale.column == "total_mm" else "mm/h"
    rules: list[Rule] = [(Text("dry"), f"{column} < {DRY_BELOW_MM}", *_class_fill(DRY_COLOUR))]
    for colour, (low, high) in zip(
        COLOURS, pairwise([DRY_BELOW_MM, *scale.breaks, None]), strict=True
    ):
        label = (
            f"≥ {low:g}"
            if high is None
            else f"< {high:g}"
            if low == DRY_BELOW_MM
            else f"{low:g} – {high:g}"
        )
        within = f"{column} >= {low}" + (f" AND {column} < {high}" if high else "")
        rules.append((Text.worded(f"{label} {unit}"), within, *_class_fill(colour)))
    rules += [
        (Text("no data"), f"{column} IS NULL", *_class_fill(MISSING_COLOUR)),
        (_QUALITATIVE, "\"zone\" = 'qualitative'", *_fill("#703c3c3c", "dense7")),
    ]
    if scale.column == "total_mm":
        rules.append(
            (
                Text("hours missing"),
                '"coverage" > 0 AND "coverage" < ' + repr(best_coverage),
                *_fill("#282828", "diagonal_x"),
            )
        )
        if best_coverage < 1:
            text = Text(
                "all totals lack {best_coverage:.1%} of the hours", best_coverage=1 - best_coverage
            )
            rules.append((text, "FALSE", *_fill("#000000", "no")))
    if synthetic:
        rules.insert(0, (Text("SYNTHETIC data"), "FALSE", *_fill("#000000", "no")))
    return _qml(rules, lang)


def mesh_style(lang: str) -> str:
    rules: list[Rule] = [
        (
            Text("quantitative zone"),
            "\"zone\" = 'quantitative'",
            *_fill("#000000", "no", "#1f5fa8", "0.1"),
        ),
        (_QUALITATIVE, "\"zone\" = 'qualitative'", *_fill("#000000", "no", "#a0a0a0", "0.1")),
    ]
    return _qml(rules, lang)


def gauge_style(lang: str) -> str:
    def marker(colour: str, outline: str) -> tuple[str, dict[str, str]]:
        return "SimpleMarker", {
            "name": "circle",
            "color": colour,
            "outline_color": outline,
            "size": "2.2",
        }

    rules: list[Rule] = [
        (Text("used"), "\"status\" = 'used'", *marker("#000000", "#ffffff")),
        (Text("not used, or only in part"), "\"status\" <> 'used'", *marker("#ffffff", "#000000")),
    ]
    return _qml(rules, lang, label="name")


def basin_style(lang: str) -> str:
    return _qml(
        [(_NO_LABEL, "", *_fill("#000000", "no", "#000000", "0.5"))], lang, label="basin", size=10
    )


def thiessen_style(lang: str) -> str:
    return _qml([(_NO_LABEL, "", *_fill("#000000", "no", "#606060", "0.2"))], lang)


def isohyet_style(lang: str) -> str:
    line = {"line_color": "#5a3a1a", "line_width": "0.2"}
    return _qml([(_NO_LABEL, "", "SimpleLine", line)], lang, label="rain_mm", placement=2, size=7)


def _qml(rules: list[Rule], lang: str, label: str = "", placement: int = 0, size: int = 8) -> str:
    root = ET.Element(
        "qgis",
        version="3.22.0",
        labelsEnabled=str(int(bool(label))),
        styleCategories="Symbology|Labeling",
    )
    renderer = ET.SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="0")
    listed, symbols = (
        ET.SubElement(renderer, "rules", key="root"),
        ET.SubElement(renderer, "symbols"),
    )
    for number, (text, condition, kind, properties) in enumerate(rules):
        name = str(number)
        ET.SubElement(
            listed, "rule", key=f"rule{name}", symbol=name, label=text.get(lang), filter=condition
        )
        symbol = ET.SubElement(
            symbols, "symbol", name=name, type=_KINDS[kind], alpha="1", clip_to_extent="1"
        )
        layer = ET.SubElement(symbol, "layer", {"class": kind, "enabled": "1"})
        options = ET.SubElement(layer, "Option", type="Map")
        for key, value in properties.items():
            ET.SubElement(options, "Option", name=key, value=value, type="QString")
    if label:
        settings = ET.SubElement(ET.SubElement(root, "labeling", type="simple"), "settings")
        style = ET.SubElement(
            settings,
            "text-style",
            fieldName=label,
            fontSize=str(size),
            textColor="0,0,0,255",
            textOpacity="1",
        )
        ET.SubElement(
            style,
            "text-buffer",
            bufferDraw="1",
            bufferSize="0.7",
            bufferColor="255,255,255,255",
            bufferOpacity="1",
        )
        where = {"placement": str(placement), "dist": "1", "placementFlags": "1"}
        ET.SubElement(settings, "placement", where, priority=str(size))  # the larger label wins
        ET.SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    return ET.tostring(root, "unicode")


def write_styles(database: sqlite3.Connection, styles: dict[str, str]) -> None:
    write_table(
        database,
        "layer_styles",
        "f_table_catalog TEXT, f_table_schema TEXT, f_table_name TEXT, f_geometry_column TEXT, "
        "styleName TEXT, styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, "
        "owner TEXT, ui TEXT, update_time DATETIME",
        (
            ("", "", layer, "geom", "zr-gis", qml, "", True, "", "", "", None)
            for layer, qml in styles.items()
        ),
    )
