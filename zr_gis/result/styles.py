"""How each layer of a result looks in QGIS, from result.gpkg and from layers.qlr alike."""

import sqlite3
from typing import Any
from xml.etree.ElementTree import Element  # nosec B405 - it only writes

import numpy as np

from ..conventions import MISSING_COLOUR, WHOLE, Class, rain_classes
from ..messages.text import Text
from . import qml
from .container import write_table
from .figures import Job
from .qml import Rule

Style = list[Element]
MANY_GAUGES, MANY_BASINS = 200, 50
NO_DATA, SOME_HOURS = qml.solid(MISSING_COLOUR), qml.fill("#282828", "diagonal_x")
QUALITATIVE = qml.fill("#6e3c3c3c", "dense7")
# One place for a basin's name and for its total, so that the total displaces the name.
MIDDLE: dict[str, Any] = {"placement": 1, "quadOffset": 4, "centroidInside": 1}
CORRECTION_TITLES = {
    "blockage": Text("Blocked share of the beam"),
    "attenuation_db": Text("Greatest attenuation (dB)"),
    "radar": Text("Radar that counted most"),
}
_CORRECTION_BREAKS = {
    "blockage": (0, 0.1, 0.3, 0.5, 0.9, 1),
    "attenuation_db": (0, 1, 3, 6, 10, 20),
}
_WORSE = ("#fffff0", "#fee391", "#fe9929", "#cc4c02", "#4d1d04")
_RADARS = ("#8dd3c7", "#fdb462", "#bebada", "#fb8072", "#80b1d3", "#b3de69", "#fccde5", "#ffed6f")
_ALIASES = {
    "mesh_id": Text("Mesh number"),
    "ring": Text("Ring"),
    "sector": Text("Sector"),
    "zone": Text("Zone"),
    "area_km2": Text("Area (km²)"),
    "beam_height_m": Text("Beam height (m)"),
    "total_mm": Text("Total rain (mm)"),
    "difference_mm": Text("Difference (mm)"),
    "mean_rate_mm_h": Text("Mean rate (mm/h)"),
    "coverage": Text("Coverage (0–1)"),
    "standard_total_mm": Text("Total by the standard Z–R (mm)"),
    "total_low_mm": Text("90% interval, low (mm)"),
    "total_high_mm": Text("90% interval, high (mm)"),
    **CORRECTION_TITLES,
    "gauge_id": Text("Gauge ID"),
    "name": Text("Name"),
    "status": Text("Status"),
    "lon": Text("Longitude (°)"),
    "lat": Text("Latitude (°)"),
    "estimate_total_mm": Text("Result in the gauge's mesh (mm)"),
    "reason_en": Text("Reason (English)"),
    "reason_ja": Text("Reason (Japanese)"),
    "basin": Text("Basin"),
    "qualitative_share": Text("Share in the qualitative zone (0–1)"),
    "outside_share": Text("Share beyond the radar (0–1)"),
    "rain_mm": Text("Rain (mm)"),
}


def field_names(lang: str) -> Element:
    """QGIS passes over those that a layer lacks."""
    return qml.aliases({name: text.get(lang) for name, text in _ALIASES.items()})


def remark(text: Text, lang: str) -> Rule:
    """A line of the legend that draws nothing."""
    return Rule(text.get(lang), "FALSE", qml.fill(None))


def common_gap(best_coverage: float, hours: int) -> Text:
    lacking = round((1 - best_coverage) * hours)
    return Text("every total lacks {lacking} of {hours} hours", lacking=lacking, hours=hours)


def rain_style(job: Job, lang: str) -> Style:
    scale, analysis = job.scale, job.analysis
    column, best = f'"{scale.column}"', float(analysis.totals.coverage.max())
    rules = [remark(Text("SYNTHETIC data"), lang)] * analysis.radar.synthetic
    rules += [
        Rule(one.label, f"{column} >= {one.low} AND {column} < {one.high}", qml.solid(one.colour))
        for one in rain_classes(scale.breaks.tolist(), scale.unit, Text("dry").get(lang))
    ]
    rules += [
        Rule(Text("no data").get(lang), f"{column} IS NULL", NO_DATA),
        Rule(Text("qualitative zone").get(lang), "\"zone\" = 'qualitative'", QUALITATIVE),
    ]
    if scale.column == "total_mm":
        partial = f'"coverage" > 0 AND "coverage" < {best!r}'
        rules.append(Rule(Text("hours missing").get(lang), partial, SOME_HOURS))
        rules += [remark(common_gap(best, analysis.timeline.length_h), lang)] * (best < WHOLE)
    return [qml.by_rules(*rules)]


def correction_classes(column: str, sites: tuple[str, ...] = ()) -> list[Class]:
    if column == "radar":
        return [
            Class(n + 0.5, n + 1.5, _RADARS[n % len(_RADARS)], site) for n, site in enumerate(sites)
        ]
    breaks = _CORRECTION_BREAKS[column]
    return [
        Class(low, high + 0.01 * (high == breaks[-1]), colour, f"{low:g}–{high:g}")
        for low, high, colour in zip(breaks, breaks[1:], _WORSE, strict=False)
    ]


def see_through(classes: list[Class]) -> list[Class]:
    """For a layer over other maps. Where next to nothing was corrected, it is not painted."""
    return [
        one._replace(colour=None if one.low == 0 else f"#80{str(one.colour)[1:]}")
        for one in classes
    ]


def mesh_style(lang: str) -> Style:
    zones = {
        "quantitative": (Text("quantitative zone"), "#1f5fa8"),
        "qualitative": (Text("qualitative zone"), "#a0a0a0"),
    }
    rules = (
        Rule(text.get(lang), f"\"zone\" = '{zone}'", qml.fill(None, outline=colour, width=0.1))
        for zone, (text, colour) in zones.items()
    )
    return [qml.by_rules(*rules)]


def gauge_style(count: int, lang: str) -> Style:
    many = count > MANY_GAUGES
    size = 1.0 if many else 1.9
    kinds = {
        "\"status\" = 'used'": (Text("used"), qml.marker("circle", "#000000", "#ffffff", size)),
        "\"status\" = 'partly_screened'": (
            Text("left out for some hours"),
            qml.marker("circle", "#e00000", "#ffffff", size),
        ),
        "\"status\" IN ('screened', 'excluded')": (
            Text("left out"),
            qml.marker("triangle", "#e00000", "#ffffff", 3),
        ),
        "ELSE": (Text("not used"), qml.marker("circle", "#ffffff", "#000000", size)),
    }
    rules = (Rule(text.get(lang), test, symbol) for test, (text, symbol) in kinds.items())
    name = 'coalesce(nullif("name", \'\'), "gauge_id")'
    return [qml.by_rules(*rules), qml.labels(name, 7.5, "32,32,32", within_scale=1e6 * many)]


def scale_for_basins(area_km2: np.ndarray, across_mm: float) -> float:
    """The scale at which a middling basin is so wide on the map; 0 where they are few."""
    return (
        1e6 * float(np.sqrt(np.median(area_km2))) / across_mm if len(area_km2) > MANY_BASINS else 0
    )


def basin_style(area_km2: np.ndarray, name_field: str = "basin") -> Style:
    """Hundreds of outlines would blot the rain, so they are thin and wait for a closer map."""
    outline = qml.single(qml.fill(None, outline="#000000", width=0.5))
    if scale := scale_for_basins(area_km2, 3):
        thin = qml.fill(None, outline="#96000000", width=0.12)
        outline = qml.by_rules(Rule("", "", thin, {"scalemaxdenom": f"{scale:.0f}"}))
    return [
        outline,
        qml.labels(name_field, 8, within_scale=scale_for_basins(area_km2, 30), **MIDDLE),
    ]


def thiessen_style() -> Style:
    return [qml.single(qml.fill(None, outline="#606060", width=0.2))]


def isohyet_style() -> Style:
    return [qml.single(qml.line("#603000", 0.25)), qml.labels("rain_mm", 7, "96,48,0", placement=2)]


def place_styles(job: Job, lang: str) -> dict[str, Style]:
    return {
        "gauges": gauge_style(len(job.analysis.gauges.gauges), lang),
        "basins": basin_style(job.analysis.basins.area_km2),
        "thiessen_polygons": thiessen_style(),
        "isohyets": isohyet_style(),
    }


def write_styles(database: sqlite3.Connection, styles: dict[str, Style], lang: str) -> None:
    documents = {layer: qml.document([*one, field_names(lang)]) for layer, one in styles.items()}
    write_table(
        database,
        "layer_styles",
        "f_table_catalog TEXT, f_table_schema TEXT, f_table_name TEXT, f_geometry_column TEXT, "
        "styleName TEXT, styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, "
        "owner TEXT, ui TEXT, update_time DATETIME",
        (
            ("", "", layer, "geom", "zr-gis", text, "", True, "", "", "", None)
            for layer, text in documents.items()
        ),
    )
