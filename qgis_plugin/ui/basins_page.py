"""Basin totals and maxima, and the average over any polygon that is drawn or selected."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..engine.client import Reply
from ..maps import layer_input, layers
from ..maps.averages import average_command, averages_in
from ..maps.drawn import POLYGONS
from ..maps.tools import PolygonTool
from ..result import places
from ..result.file import Result, Row
from ..text import Problem, is_complete, tr
from .app import App
from .hyetograph import Hyetograph
from .result_page import ResultPage, event_choices
from .table import Figure, Table, coverage_cell, text_cell, total_cell
from .widgets import Choice, button, column, divided, label, row, say, scrolling, tool_button

_DURATIONS_MIN, _DURATIONS_H = (10, 30), (1, 3, 6, 12, 24, 48, 72)


def _cells(basin: Row) -> list:
    def most(span: str) -> Figure:
        cell = total_cell(basin.get(f"most_{span}_mm"), float(basin.get(f"most_{span}_whole", 1)))
        cell.setToolTip("")
        return cell

    return [
        text_cell(basin["basin"]),
        total_cell(basin["total_mm"], basin["coverage"]),
        *(Figure(basin.get(name)) for name in ("total_low_mm", "total_high_mm")),
        coverage_cell(basin["coverage"]),
        total_cell(basin.get("thiessen_mm"), basin.get("thiessen_coverage")),
        coverage_cell(basin.get("thiessen_coverage")),
        total_cell(basin.get("arithmetic_mm"), basin.get("arithmetic_coverage")),
        *(most(f"{minutes}min") for minutes in _DURATIONS_MIN),
        *(most(f"{hours}h") for hours in _DURATIONS_H),
        Figure(basin["area_km2"]),
        total_cell(basin.get("standard_total_mm"), basin["coverage"]),
        Figure(basin.get("qualitative_share"), ".0%"),
    ]


def _within(average: Row, period: Row) -> Row:
    """A polygon's figures for an event, from its hours."""
    rain_mm, coverage = (
        [value for value in average[name][slice(*period["hours"])] if value is not None]
        for name in ("rain_mm", "hourly_coverage")
    )
    figures = {
        "total_mm": sum(rain_mm) if rain_mm else None,
        "total_low_mm": None,
        "total_high_mm": None,
    }
    return {**average, **figures, "coverage": sum(coverage) / max(period["length_h"], 1)}


def _moved(original: QgsGeometry, transform: QgsCoordinateTransform) -> QgsGeometry:
    shape = QgsGeometry(original)
    try:
        shape.transform(transform)
    except QgsCsException:  # the far side of the earth
        return QgsGeometry()
    return shape


class BasinsPage(ResultPage):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self.table = Table(
            tr("Basin"),
            tr("Total\nmm"),
            tr("90% low\nmm"),
            tr("90% high\nmm"),
            tr("Cover-\nage"),
            tr("Thiessen\nmm"),
            tr("Thiessen\ncoverage"),
            tr("Gauge mean\nmm"),
            *(tr("Max {minutes} min\nmm", minutes=minutes) for minutes in _DURATIONS_MIN),
            *(tr("Max {hours} h\nmm", hours=hours) for hours in _DURATIONS_H),
            tr("Area\nkm²"),
            tr("Standard\nmm"),
            tr("Qualitative\nzone"),
        )
        self.period, self.note, self.name, self.chart = Choice(), label(), label(), Hyetograph()
        self.name.setStyleSheet("font-weight: bold")
        self.note.setWordWrap(False)
        self.tool = PolygonTool(app.canvas)
        self.tool.drawn.connect(lambda shape: app.guarded(lambda: self._add_drawn(shape))())
        self.draw_button = tool_button(
            "mActionCapturePolygon.svg",
            tr("Average over a polygon that you draw"),
            self._start_drawing,
        )
        self.selected_button = tool_button(
            "mActionSelectRectangle.svg",
            tr("Average over each selected polygon of the active layer"),
            app.guarded(self._add_selected),
        )
        self.remove_button = tool_button(
            "mActionDeleteSelected.svg", tr("Remove this polygon"), app.guarded(self._remove)
        )
        self.copy_button = button(tr("Copy"), self.table.copy)
        self._chart_buttons = self.chart.buttons(app)
        polygons = (self.draw_button, self.selected_button, self.remove_button)
        top = row(self.period, None, *polygons, self.copy_button)
        head = row(self.name, self.note, *self._chart_buttons)
        for line in (top, head):
            line.setSpacing(2)
            line.setStretch(0, 1)
        parts = divided(column(self.table), column(head, self.chart), 0.58)
        self.setLayout(column(scrolling(column(top, parts, margin=4))))
        self._basins: list[Row] = []
        self._drawn: dict[str, Row] = {}
        self._rows: list[Row] = []
        self._picked = 0
        self.period.activated.connect(app.guarded(lambda: self._fill(0)))
        self.table.picked.connect(lambda index: app.guarded(lambda: self._plot(index))())
        self.chart.hour_clicked.connect(self.show_hour)

    def load(self, result: Result) -> None:
        self.period.offer(event_choices(result, self.app.map.contents))
        self.period.select(self.app.map.storm if result.is_long else "")
        self.period.setVisible(not result.is_long)
        self._basins, self._drawn = result.features("basins"), {}
        self._fill(0)
        # Making all the maps of a long record takes minutes, which a look at this page must not.
        if not self.app.worker.busy and result.has_maps_of(range(result.hours)):
            self._average(pick_last=False)

    def follow_storm(self) -> None:
        self.period.select(self.app.map.storm)
        self._fill(self._picked)

    def _fill(self, pick: int) -> None:
        event = self.period.currentData()
        period = self.app.map.contents.periods[event]
        columns = period["basins"]
        thiessen = {"thiessen_coverage": period["thiessen_coverage"] or None}
        self._rows = [
            {**basin, **thiessen, **{name: values[index] for name, values in columns.items()}}
            for index, basin in enumerate(self._basins)
        ]
        self._rows += [_within(one, period) if event else one for one in self._drawn.values()]
        if "standard" not in self.app.map.contents.sources:  # it would only repeat the total
            self._rows = [{**one, "standard_total_mm": None} for one in self._rows]
        self.table.footnote = f"{self.period.currentText()}  {self.app.map.contents.method}"
        self.chart.plot(None, places.Series())
        self.name.clear()
        self.table.fill(list(map(_cells, self._rows)))
        self.table.hide_empty_columns()
        whole = all(is_complete(basin["coverage"]) for basin in self._rows)
        say(self.note, "" if whole else tr("* incomplete"))
        for widget in (self.copy_button, self.remove_button, *self._chart_buttons):
            widget.setEnabled(bool(self._rows))
        if self._rows:
            self.table.pick(pick % len(self._rows))

    def _plot(self, index: int) -> None:
        result, basin = self.app.map.require(), self._rows[index]
        self._picked, hours = index, self.app.map.hours
        if "rain_mm" in basin:
            rain, coverage = (
                [
                    math.nan if value is None else value
                    for value in basin[name][hours.start : hours.stop]
                ]
                for name in ("rain_mm", "hourly_coverage")
            )
            series = places.Series(hours, rain, coverage=coverage)
        else:
            series = places.basin_series(result, basin["basin"], hours)
        self.remove_button.setEnabled("rain_mm" in basin)
        is_apart = result.is_long and not self.app.map.storm  # from the table's period
        self.name.setText(basin["basin"] + f"  {result.period(hours)}" * is_apart)
        self.chart.title = basin["basin"]
        self.chart.plot(result, series)
        self.point_out(basin["wkb"])

    def _start_drawing(self) -> None:
        self.app.canvas.setMapTool(self.tool)
        self.app.messages.info(tr("Click the corners, then right-click to finish."))

    def _add_drawn(self, shape: QgsGeometry) -> None:
        self._add({POLYGONS.free_name(): shape}, self.app.canvas.mapSettings().destinationCrs())

    def _add_selected(self) -> None:
        layer = self.app.iface.activeLayer()
        polygon = QgsWkbTypes.GeometryType.PolygonGeometry
        is_polygons = isinstance(layer, QgsVectorLayer) and layer.geometryType() == polygon
        features = [f for f in layer.selectedFeatures() if f.hasGeometry()] if is_polygons else []
        if not features:
            raise Problem(
                tr("First click a polygon layer in the Layers panel and select some features.")
            )
        field = layer_input.guess_name_field(layer.fields().names()) or layer.displayField()
        names, taken = layer_input.distinct_names(features, field, layer.name()), POLYGONS.shapes
        # Another polygon of that name must not be lost.
        names = [
            f"{n} ({layer.name()} #{f.id()})" if n in taken else n for n, f in zip(names, features)
        ]
        self._add({name: feature.geometry() for name, feature in zip(names, features)}, layer.crs())

    def _add(self, shapes: dict[str, QgsGeometry], crs: Any) -> None:
        self.app.worker.require_idle()
        if not crs.isValid():
            raise Problem(tr("The layer has no CRS. Set it under Layer Properties > Source."))
        POLYGONS.add(shapes, crs)
        self._average(pick_last=True)

    def _remove(self) -> None:
        if self._drawn.pop(name := self._rows[self._picked]["basin"], None):
            POLYGONS.remove(name)
            self._fill(0)

    def _average(self, pick_last: bool) -> None:
        """The project's polygons, on this result."""
        result, project, polygons = self.app.map.require(), QgsProject.instance(), POLYGONS.shapes
        degrees = layers.crs_named(layer_input.WGS84)
        to_result = QgsCoordinateTransform(degrees, layers.crs_of(result), project)

        shapes = {name: _moved(shape, to_result) for name, shape in polygons.items()}
        box = QgsRectangle(*result.bounds_of("meshes"))
        near = {name: polygons[name] for name, shape in shapes.items() if shape.intersects(box)}

        def add(reply: Reply) -> None:
            if self.app.map.result is result:  # or these are not its numbers
                averages = averages_in(reply, polygons)
                self._drawn = {
                    one["basin"]: {**one, "wkb": shapes[one["basin"]].asWkb()} for one in averages
                }
                self._fill(-1 if pick_last else 0)

        if polygons:
            add(Reply())  # one that lies elsewhere is listed with no values, and can be removed
        if near:
            context, scratch = project.transformContext(), self.app.scratch
            command = average_command(result.path, near, degrees, context, scratch)
            self.app.call(tr("Averaging"), command, add)
