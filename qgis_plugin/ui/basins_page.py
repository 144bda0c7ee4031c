"""Basin totals, and the average over any polygon that is drawn or selected."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsProject, QgsVectorLayer, QgsWkbTypes

from ..app import App
from ..engine.averages import average_command, averages_in
from ..engine.client import Reply
from ..maps import layer_input, layers
from ..maps.tools import PolygonTool
from ..result import captions, places
from ..result.file import Result, Row
from ..text import Problem, is_complete, tr
from .hyetograph import Hyetograph
from .result_page import ResultPage
from .table import Figure, Table, coverage_cell, text_cell, total_cell
from .widgets import button, column, label, row, say


def _cells(basin: Row) -> list:
    return [
        text_cell(basin["basin"]),
        total_cell(basin["total_mm"], basin["coverage"]),
        Figure(basin.get("total_low_mm"), text=places.interval_text(basin)),
        coverage_cell(basin["coverage"]),
        Figure(basin["area_km2"]),
        total_cell(basin.get("standard_total_mm"), basin["coverage"]),
        Figure(basin.get("qualitative_share"), ".0%"),
    ]


class BasinsPage(ResultPage):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self.table = Table(
            tr("Basin"),
            tr("Total\nmm"),
            tr("90% interval\nmm"),
            tr("Cover-\nage"),
            tr("Area\nkm²"),
            tr("Standard\nmm"),
            tr("Qualitative\nzone"),
        )
        self.period, self.note, self.name, self.chart = label(), label(), label(), Hyetograph()
        self.name.setStyleSheet("font-weight: bold")
        self.tool = PolygonTool(app.canvas)
        self.tool.drawn.connect(lambda shape: app.guarded(lambda: self._add_drawn(shape))())
        self.draw_button = button(tr("Draw a polygon"), self._start_drawing)
        self.selected_button = button(tr("Use selection"), app.guarded(self._add_selected))
        self.copy_button = button(tr("Copy"), self.table.copy)
        self.selected_button.setToolTip(
            tr("Average over each selected polygon of the active layer")
        )
        buttons = row(self.draw_button, self.selected_button, None, self.copy_button)
        parts = (self.period, self.table, self.note, buttons, self.name, self.chart)
        self.setLayout(column(*parts, margin=6))
        self._basins: list[Row] = []
        self.table.picked.connect(lambda index: app.guarded(lambda: self._plot(index))())
        self.chart.hour_clicked.connect(self.show_hour)

    def load(self, result: Result) -> None:
        period = result.clock.period(result.start_s, result.end_s)
        self.period.setText(f"{period}  {captions.sources(result)['rain']}")
        self._basins = result.features("basins")
        self._fill(0)

    def _fill(self, pick: int) -> None:
        self.chart.plot(None, places.Series(()))
        self.name.clear()
        self.table.fill(list(map(_cells, self._basins)))
        incomplete = tr("* marks an incomplete total.")
        say(self.note, "" if all(is_complete(b["coverage"]) for b in self._basins) else incomplete)
        if self._basins:
            self.table.pick(pick)

    def _plot(self, index: int) -> None:
        result, basin = self.app.map.require(), self._basins[index]
        if "rain_mm" in basin:
            rain, coverage = (
                [math.nan if value is None else value for value in basin[name]]
                for name in ("rain_mm", "hourly_coverage")
            )
            series = places.Series(rain, coverage=coverage)
        else:
            series = places.basin_series(result, basin["basin"])
        self.name.setText(basin["basin"])
        self.chart.plot(result, series)
        self.point_out(basin["wkb"])

    def _start_drawing(self) -> None:
        self.app.canvas.setMapTool(self.tool)
        self.app.messages.info(tr("Click the corners, then right-click to finish."))

    def _add_drawn(self, shape: QgsGeometry) -> None:
        name = tr("Polygon ") + str(1 + sum("rain_mm" in basin for basin in self._basins))
        # An edge that is straight on the screen is a curve in degrees.
        shape = shape.densifyByCount(30)
        self._average({name: shape}, self.app.canvas.mapSettings().destinationCrs())

    def _add_selected(self) -> None:
        layer = self.app.iface.activeLayer()
        polygon = QgsWkbTypes.GeometryType.PolygonGeometry
        is_polygons = isinstance(layer, QgsVectorLayer) and layer.geometryType() == polygon
        if not is_polygons or not layer.selectedFeatureCount():
            raise Problem(
                tr("First click a polygon layer in the Layers panel and select some features.")
            )
        features = layer.selectedFeatures()
        field = layer_input.guess_name_field(layer.fields().names()) or layer.displayField()
        names = layer_input.distinct_names(features, field, layer.name())
        self._average({n: f.geometry() for n, f in zip(names, features)}, layer.crs())

    def _average(self, polygons: dict[str, QgsGeometry], crs: Any) -> None:
        result, project = self.app.map.require(), QgsProject.instance()
        to_result = QgsCoordinateTransform(crs, layers.crs_of(result), project)

        def add(reply: Reply) -> None:
            if self.app.map.result is not result:
                return  # another result was opened meanwhile, and these are not its numbers
            for average, shape in zip(averages_in(reply, polygons), polygons.values()):
                shape.transform(to_result)
                self._basins.append({**average, "wkb": shape.asWkb()})
            layers.show_rows("drawn", result, [b for b in self._basins if "rain_mm" in b])
            self._fill(len(self._basins) - 1)

        command = average_command(
            result.path, polygons, crs, project.transformContext(), self.app.scratch
        )
        self.app.call(tr("Averaging"), command, add)
