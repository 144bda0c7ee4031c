"""The layers that lie over the rain: gauges, basins, range rings and the coast."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element  # nosec B405 - it only writes

import numpy as np
import shapely

from ... import geography
from ...conventions import round_step
from ...machine.paths import new_layers
from ...mesh import Mesh, PolarMesh
from ...messages.text import Text
from ...present.view import View as Reader
from ...result import qml, styles
from ...result.container import write_layer
from ...result.qml import Rule
from ...result.write import write_places
from ...views import LAYERS_FOLDER
from .captions import marked
from .cells import outline
from .definition import Layer

_FILE = f"{LAYERS_FOLDER}/overlays.gpkg"
_NAMES = {
    "gauges": Text("Rain gauges"),
    "basins": Text("Basins"),
    "thiessen_polygons": Text("Thiessen polygons"),
    "isohyets": Text("Isohyets of the period's total (mm)"),
}
_HIDDEN_AT_FIRST = ("thiessen_polygons", "isohyets")


def write_overlays(reader: Reader, folder: Path, linked: bool) -> list[Layer]:
    """From the top down. One with nothing to show is left out."""
    job, mesh, t = reader.job, reader.analysis.mesh, reader.t
    crs, found = mesh.map_crs, []
    filled = {
        "gauges": len(job.analysis.gauges.gauges),
        "basins": reader.names,
        "thiessen_polygons": job.thiessen,
        "isohyets": job.isohyets,
    }
    for table, style in styles.place_styles(job, reader.lang).items():
        if filled[table]:
            layer = Layer(
                key=table,
                name=marked(reader, reader.say(_NAMES[table])),
                file="result.gpkg" if linked else _FILE,
                table=table,
                crs=crs.crs,
                style=[*style, styles.field_names(reader.lang)],
                checked=table not in _HIDDEN_AT_FIRST,
            )
            found.append(layer)
    with new_layers(folder / _FILE) as path:

        def add(
            table: str, name: str, kind: str, shapes: dict[str, shapely.Geometry], *style: Element
        ) -> None:
            if shapes:
                write_layer(
                    path,
                    table,
                    kind,
                    np.array([*shapes.values()]),
                    crs.definition,
                    {"name": [*shapes]},
                )
                found.append(
                    Layer(
                        key=table,
                        name=name,
                        file=_FILE,
                        table=table,
                        crs=crs.crs,
                        style=[*style],
                        checked=table not in styles.CORRECTION_TITLES,
                    )
                )

        if not linked:
            write_places(path, job)
        if len(reader.names) > styles.MANY_BASINS:
            whole = {"": _outer_edge(job.map_outlines)}
            add(
                "basin_edge",
                t("Outer edge of the basins"),
                "MultiLineString",
                whole,
                qml.single(qml.line("#000000", 0.4)),
            )
        if isinstance(mesh, PolarMesh):
            look = (
                qml.single(qml.line("#aa464646", 0.2)),
                qml.labels("name", 7, "80,80,80", placement=2),
            )
            add("rings", t("Range rings"), "LineString", _rings(mesh), *look)
        else:  # or what lies beyond it would read as dry
            edge = {"": outline(mesh, np.ones(mesh.size, bool)).boundary}
            add(
                "edge",
                t("Edge of the result"),
                "MultiLineString",
                edge,
                qml.single(qml.line("#808080", 0.4, "dash")),
            )
        if not mesh.quantitative.all():
            zone = {"": outline(mesh, ~mesh.quantitative)}
            add(
                "qualitative",
                t("Qualitative zone"),
                "MultiPolygon",
                zone,
                qml.single(styles.QUALITATIVE),
            )
        for column in job.mapped_corrections:
            values, classes = (
                job.analysis.corrections[column],
                styles.see_through(styles.correction_classes(column, job.analysis.radar.sites)),
            )
            chosen = {one.label: (values >= one.low) & (values < one.high) for one in classes}
            areas = {label: outline(mesh, cells) for label, cells in chosen.items() if cells.any()}
            rules = (
                Rule(one.label, f"\"name\" = '{one.label}'", qml.fill(one.colour))
                for one in classes
            )
            add(
                column,
                reader.say(styles.CORRECTION_TITLES[column]),
                "MultiPolygon",
                areas,
                qml.by_rules(*rules),
            )
        shores = qml.by_rules(
            Rule(t("coast"), "\"name\" = 'coast'", qml.line("#3c3c3c", 0.25)),
            Rule(t("prefectures"), "\"name\" = 'prefecture'", qml.line("#a03c3c3c", 0.15, "dash")),
        )
        name = t("Coastline ({credit})", credit=geography.CREDIT)
        add("coast", name, "MultiLineString", _background(mesh), shores)
    return found


def _outer_edge(outlines: np.ndarray) -> shapely.Geometry:
    """Without the slivers between neighbours."""
    parts = shapely.get_parts(shapely.union_all(shapely.make_valid(outlines)))
    return shapely.multilinestrings(shapely.get_exterior_ring(parts[shapely.area(parts) > 0]))


def _rings(mesh: PolarMesh) -> dict[str, shapely.Geometry]:
    reach_km, step_km = mesh.max_range_km, round_step(mesh.max_range_km / 5)
    ranges = [step_km * n for n in range(1, math.ceil(reach_km / step_km - 0.3))] + [reach_km]
    circles = shapely.buffer(shapely.Point(0, 0), 1000 * np.array(ranges), quad_segs=90)
    lines = mesh.map_crs.from_plane(shapely.boundary(circles))
    return {f"{km:g} km": line for km, line in zip(ranges, lines, strict=True)}


def _background(mesh: Mesh) -> dict[str, shapely.Geometry]:
    """Somewhat beyond the mesh, since a window is wider than it."""
    lon, lat = mesh.plane.lonlat(mesh.centres[:: mesh.size // 5000 + 1])
    margin = float(np.clip(0.4 * np.ptp(lon), 0.5, 6))
    bounds = lon.min() - margin, lat.min() - margin / 2, lon.max() + margin, lat.max() + margin / 2
    found = {
        kind: mesh.map_crs.project(geography.outlines(kind, *bounds)) for kind in geography.KINDS
    }
    return {kind: shapely.multilinestrings(lines) for kind, lines in found.items() if len(lines)}
