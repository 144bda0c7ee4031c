"""The files and layers of one view of the rain."""

from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from ...conventions import WHOLE, Class, colour_key
from ...errors import InputError
from ...machine.paths import new_layers
from ...mesh import GridMesh
from ...messages.text import Text, some_of
from ...present.view import Period
from ...present.view import View as Reader
from ...result import qml, styles
from ...result.container import write_layer
from ...result.layers import place_columns
from ...result.naming import source_names
from ...views import LAYERS_FOLDER, MOST_STEPS, View, stretch_about
from ..geotiff import Image
from . import captions, fields, gaps
from .cells import faces_of, outline
from .definition import Group, Layer, mesh_style, raster_style
from .ugrid import write_ugrid

# Above this, a polygon for each cell draws too slowly, and a total is a raster. So are those of
# the many storms of a long record.
_MOST_POLYGONS = 40_000
_MOST_STORMS = 20


def _column(view: View) -> str:
    if view.mode == "rate":
        return "mean_rate_mm_h"
    return "difference_mm" if view.source == "difference" else "total_mm"


def _key_of(classes: list[Class]) -> str:
    painted = [one for one in classes if one.colour]
    breaks = [float(f"{one.low:.5g}") for one in painted[1:]]
    return colour_key(breaks, [str(one.colour) for one in painted], classes[-1].label.split()[-1])


class Maps:
    """`linked` is whether layers may read the result.gpkg in the folder, or need their own copy."""

    def __init__(self, reader: Reader, folder: Path, linked: bool) -> None:
        self.reader, self.folder, self.linked = reader, folder, linked
        self.analysis, self.mesh = reader.analysis, reader.analysis.mesh
        self.is_long = self.analysis.timeline.count > MOST_STEPS
        (folder / LAYERS_FOLDER).mkdir(exist_ok=True)

    @cached_property
    def wettest_step(self) -> int:
        return self.analysis.wettest_step(slice(None))

    @cached_property
    def usual_steps(self) -> range:
        """Those of a timed view that names none."""
        events = (range(one.rows.start, one.rows.stop) for one in self.reader.periods)
        return stretch_about(self.wettest_step, self.analysis.timeline.count, events)

    def storm_views(self) -> list[View]:
        """Of a long record, which would take long to read again for each."""
        views = []
        for storm in self.reader.periods[1 : 1 + _MOST_STORMS] if self.is_long else ():
            if steps := range(storm.rows.start, storm.rows.stop)[:MOST_STEPS]:
                named = () if steps == self.usual_steps else (steps.start, steps.stop)
                views += [View("total", event=storm.name), View("hour", steps=named)]
        return views

    def period_of(self, view: View) -> Period:
        """Refuses a view that this result cannot give."""
        whole, *events = self.reader.periods
        periods = {"": whole, **{event.name: event for event in events}}
        if view.event not in periods:
            known = some_of([event.name for event in events]) or "–"
            raise InputError(
                "There is no event '{event}'. There are: {known}.", event=view.event, known=known
            )
        if view.source not in source_names(self.analysis):
            raise InputError("This result has only one kind of rain, so there is no other to show.")
        if view.mode == "basins" and not self.reader.names:
            raise InputError("This result has no basins.")
        if not 1 <= view.window_h <= self.analysis.timeline.count:
            raise InputError(
                "A sum can be of 1 to {count} hours.", count=self.analysis.timeline.count
            )
        if view.steps:
            (first, stop), count = view.steps, self.analysis.timeline.count
            if not 0 <= first < stop <= min(count, first + MOST_STEPS):
                raise InputError(
                    "--steps must rise, lie from 0 to {count}, and span at most {most}.",
                    count=count,
                    most=MOST_STEPS,
                )
        return periods[view.event]

    def make(self, view: View, checked: bool = True) -> Group | Layer:
        """The rain's layer; with that of its gaps, in a group, if it has any."""
        period, what = self.period_of(view), captions.what_is_shown(self.reader, view)
        with new_layers(self.folder / f"{LAYERS_FOLDER}/{view.key}.gpkg") as tables:
            rain, over = (
                self._timed(view, what, tables)
                if view.is_timed
                else self._still(view, period, what, tables)
            )
        rain.facts = {"title": what, **rain.facts, "view": asdict(view), "what": what}
        if over is None:
            rain.checked, rain.expanded = checked, checked
            return rain
        return Group(
            key=view.key,
            name=captions.marked(self.reader, rain.facts["title"]),
            children=[over, rain],
            checked=checked,
        )

    def _rain_layer(
        self, view: View, what: str, when: str, classes: list[Class], **where: Any
    ) -> Layer:
        return Layer(
            key=view.key,
            name=captions.marked(self.reader, f"{what}  {when}".strip()),
            abstract=captions.about_the_result(self.reader),
            expanded=True,
            facts={"when": when, "classes": classes, "column": _column(view)},
            **{"crs": self.mesh.map_crs.crs, **where},
        )

    def _gaps_layer(
        self, view: View, name: Text, style: styles.Style, rows: int | None = None
    ) -> Layer:
        return Layer(
            key=f"{view.key}-gaps",
            name=self.reader.say(name),
            file=f"{LAYERS_FOLDER}/{view.key}.gpkg",
            table="gaps",
            crs=self.mesh.map_crs.crs,
            style=style,
            expanded=True,
            facts={"gaps_of": view.key, "legend_rows": rows},
        )

    def _timed(self, view: View, what: str, tables: Path) -> tuple[Layer, Layer]:
        analysis, reader = self.analysis, self.reader
        steps = range(*view.steps) if view.steps else self.usual_steps
        timeline = analysis.timeline.part(rows := slice(steps.start, steps.stop))
        faces = faces_of(self.mesh, timeline.count, analysis.basins.basins.polygons)
        file, marks = (
            f"{LAYERS_FOLDER}/{view.key}.nc",
            gaps.HourlyMarks(reader, timeline, view.window_h),
        )
        hourly = marks.passing(fields.running(analysis, view.source, view.window_h, rows))
        # Not `what`: QGIS takes some words in this name for the parts of a vector.
        dataset = reader.t("Rainfall")
        write_ugrid(self.folder / file, analysis, timeline, faces, dataset, hourly)
        gaps.write_marks(tables, marks.marks, self.mesh.map_crs.definition)
        classes = fields.classes_for(
            view, analysis.totals.total_mm, reader.t("dry"), analysis.timeline.step_h
        )
        start, end = (f"{time}Z" for time in (timeline.start, timeline.end))
        resting = analysis.wettest_step(rows) if view.steps else self.wettest_step - steps.start
        style = mesh_style(classes, dataset, start, end, resting)
        remarks = []
        if (days := analysis.basins.hour_of_day) is not None and (days[rows] >= 0).any():
            remarks.append(f"({reader.t('daily totals in 24 even parts')})")
        if faces.block > 1:
            where = Text(", outside the basins") if faces.basins_are_exact else ""
            remarks.append(
                reader.t("(means of {n} × {n} cells{where})", n=faces.block, where=where)
            )
        title = what
        if timeline != analysis.timeline:
            title += f"  {captions.short_period(timeline.start, timeline.end, reader.tz)}"
        rain = self._rain_layer(view, title, " ".join(remarks), classes, file=file, style=style)
        rain.facts |= {
            "title": title,
            "steps": [steps.start, steps.stop],
            "resting": steps.start + resting,
        }
        over = gaps.timed_style(marks.marks, timeline, resting, _key_of(classes), reader.lang)
        return rain, self._gaps_layer(view, Text("Time and gaps"), *over)

    def _values(self, view: View, period: Period, source: str) -> fields.Field:
        totals = self.analysis.totals
        if view.mode == "rate":
            return totals.mean_rate_mm_h, np.isfinite(totals.mean_rate_mm_h).astype(float)
        if view.mode == "total":
            return fields.summed(self.analysis, source, period.rows, period.length_h)
        rain_mm, standard_mm = period.totals.total_mm, period.totals.standard_mm
        by_source = {"rain": rain_mm, "standard": standard_mm, "difference": rain_mm - standard_mm}
        return by_source[source], period.totals.coverage

    def _still(
        self, view: View, period: Period, what: str, tables: Path
    ) -> tuple[Layer, Layer | None]:
        reader, (values, coverage) = self.reader, self._values(view, period, view.source)
        # The standard radar takes the rain's scale, so that the two can be compared.
        scaled = self._values(view, period, "rain")[0] if view.source == "standard" else values
        classes = fields.classes_for(view, scaled, reader.t("dry"))
        where = self._store(view, values, coverage, classes, tables)
        when = captions.short_period(period.start, period.end, reader.tz)
        is_brief = not all(one.has_stored_maps for one in self.analysis.spans)
        if is_brief and view.mode == "total" and not view.event:
            when += f" ({reader.t('rain from gauges alone is totalled within the basins only')})"
        marks = [
            gaps.Mark(kind, self._outline(view, chosen))
            for kind, chosen in gaps.lacking(values, coverage).items()
            if chosen.any()
        ]
        rules = gaps.rules_for(marks, reader.lang)
        if 0 < coverage.max() < WHOLE:
            gap = styles.common_gap(coverage.max(), period.length_h * reader.timeline.step_h)
            gap = Text("every total is incomplete") if view.mode == "basins" else gap
            rules.append(styles.remark(gap, reader.lang))
            when += f" ({reader.say(gap)})"
        rain = self._rain_layer(view, what, when, classes, **where)
        if not rules:
            return rain, None
        gaps.write_marks(tables, marks, self.mesh.map_crs.definition)
        return rain, self._gaps_layer(view, Text("Gaps"), [qml.by_rules(*rules)])

    def _outline(self, view: View, chosen: np.ndarray) -> shapely.Geometry:
        if view.mode != "basins":
            return outline(self.mesh, chosen)
        return shapely.union_all(
            shapely.make_valid(
                self.reader.job.map_outlines[chosen], method="structure", keep_collapsed=False
            )
        )

    def _store(
        self,
        view: View,
        values: np.ndarray,
        coverage: np.ndarray,
        classes: list[Class],
        tables: Path,
    ) -> dict[str, Any]:
        """Writes the values; gives their layer's file and style."""
        mesh, stem = self.mesh, f"{LAYERS_FOLDER}/{view.key}"
        column, unit = _column(view), "mm/h" if view.mode == "rate" else "mm"
        is_raster = mesh.size > _MOST_POLYGONS or (self.is_long and bool(view.event))
        if view.mode != "basins" and isinstance(mesh, GridMesh) and is_raster:
            image = Image(mesh)
            image.write(self.folder / f"{stem}.tif", values, column, self.analysis, overviews=False)
            return {
                "file": f"{stem}.tif",
                "crs": pyproj.CRS(image.crs),
                "style": raster_style(classes),
            }
        table, style = (
            "meshes",
            [qml.graduated(column, classes), styles.field_names(self.reader.lang)],
        )
        style.append(qml.element("previewExpression", text=f"round(\"{column}\", 1) || ' {unit}'"))
        if view.mode == "basins":
            table, area_km2 = "basins", self.reader.rain.area_km2
            star = f"if(\"coverage\" < {WHOLE}, '*', '')"
            label = f'"basin" || char(10) || format_number("{column}", 1) || {star} || \' mm\''
            qml.draw_in_order(style[0], "-area_km2")  # or a basin would hide those within it
            style.append(
                qml.labels(
                    label, 9, within_scale=styles.scale_for_basins(area_km2, 20), **styles.MIDDLE
                )
            )
        if self.linked and view.source == "rain" and not view.event:
            return {"file": "result.gpkg", "table": table, "style": style}
        if view.mode == "basins":
            kind, shapes = "MultiPolygon", self.reader.job.map_outlines
            columns = {"basin": self.reader.names, "area_km2": area_km2}
        else:
            kind, shapes, columns = (
                "Polygon",
                mesh.map_polygons(),
                place_columns(mesh, np.arange(mesh.size)),
            )
        write_layer(
            tables,
            table,
            kind,
            shapes,
            mesh.map_crs.definition,
            columns | {column: values, "coverage": coverage},
        )
        return {"file": f"{stem}.gpkg", "table": table, "style": style}
