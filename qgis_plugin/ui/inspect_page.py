"""Click the map to see the series of the gauge, mesh and basins there."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from ..maps import layers
from ..maps.tools import ClickTool
from ..result import places
from ..result.file import Result
from ..text import tr
from .app import App
from .hyetograph import Hyetograph
from .result_page import ResultPage
from .widgets import Choice, button, column, icon, label, row, scrolling, while_waiting

_REACH_PX = 8
_INVITATION = tr("Click a gauge, a mesh or a basin on the map.")


class _Place(NamedTuple):
    name: str
    shape: Any
    crs: Any
    describe: Callable[[range], places.Description]


class InspectPage(ResultPage):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self.tool = ClickTool(app.canvas)
        self.tool.clicked.connect(lambda point: app.guarded(lambda: self._look_at(point))())
        self.place, self.chart, self.facts = Choice(), Hyetograph(), label()
        self.chart.setMaximumHeight(320)
        self.chart.hour_clicked.connect(self.show_hour)
        self.place.activated.connect(app.guarded(self._show_place))
        self._places: list[_Place] = []
        pick = button(tr("Pick"), self.start)
        pick.setIcon(icon("inspect"))
        self._chart_buttons = self.chart.buttons(app)
        parts = column(
            row(self.place, pick, *self._chart_buttons), self.chart, self.facts, None, margin=6
        )
        parts.setStretchFactor(self.chart, 10)
        self.setLayout(column(scrolling(parts)))

    def start(self) -> None:
        self.app.canvas.setMapTool(self.tool)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        if not event.spontaneous():  # not when the window merely comes back
            self.start()

    def load(self, result: Result) -> None:
        self._offer([])

    def follow_storm(self) -> None:
        self._show_place()

    def _offer(self, found: list[_Place]) -> None:
        self._places = found
        self.place.offer({index: place.name for index, place in enumerate(found)})
        for widget in (self.place, *self._chart_buttons):
            widget.setEnabled(bool(found))
        self._show_place()

    def _show_place(self) -> None:
        self.outline.clear()
        self.chart.plot(None, places.Series())
        self.facts.setText(_INVITATION)
        if self._places:
            place = self._places[self.place.currentIndex()]
            series, lines = while_waiting(lambda: place.describe(self.app.map.hours))
            self.chart.plot(self.app.map.result, series)
            self.chart.title = place.name
            others = [other.name for other in self._places if other is not place]
            if others:
                also = tr("Also here, in the list above: ")
                lines += ["", also + ", ".join(others)]
            result = self.app.map.require()
            head = tr("Totals of {period}", period=result.period(series.hours))
            self.facts.setText("\n".join([head, *lines]))
            self.outline.show(place.shape, place.crs)

    def _look_at(self, click: QgsPointXY) -> None:
        result, canvas = self.app.map.require(), self.app.canvas
        crs = layers.crs_of(result)
        to_result = QgsCoordinateTransform(
            canvas.mapSettings().destinationCrs(), crs, QgsProject.instance()
        )
        beside = QgsPointXY(click.x() + _REACH_PX * canvas.mapUnitsPerPixel(), click.y())
        try:
            point = to_result.transform(click)
            reach_m = point.distance(to_result.transform(beside))
            found = [*_gauges_at(result, point, reach_m), *_mesh_at(result, point)]
            found += _basins_at(result, point)
        except QgsCsException:  # the far side of the earth
            found = []
        self._offer(found)
        self.app.page_wanted.emit(self)


def _mesh_at(result: Result, point: QgsPointXY) -> list[_Place]:
    options = QgsVectorLayer.LayerOptions(False)
    meshes = QgsVectorLayer(f"{result.path}|layername=meshes", "", "ogr", options)
    near = meshes.getFeatures(QgsRectangle(point, point).buffered(1e-6))
    found = [one for one in near if one.geometry().intersects(QgsGeometry.fromPointXY(point))]
    return [
        _Place(
            tr("Mesh ")
            + (f"({mesh['ring']},{mesh['sector']})" if mesh["ring"] else str(mesh["mesh_id"])),
            mesh.geometry(),
            layers.crs_of(result),
            partial(places.describe_mesh, result, mesh["mesh_id"]),
        )
        for mesh in found[:1]
    ]


def _features(result: Result, layer: str) -> list[tuple[Any, Any]]:
    return [(row, layers.geometry_of(row["wkb"])) for row in result.features(layer) if row["wkb"]]


def _gauges_at(result: Result, point: QgsPointXY, reach_m: float) -> list[_Place]:
    gauges = sorted(_features(result, "gauges"), key=lambda g: point.distance(g[1].asPoint()))
    crs, kind = layers.crs_of(result), tr("Gauge ")
    return [
        _Place(
            kind + places.gauge_name(gauge),
            shape,
            crs,
            partial(places.describe_gauge, result, gauge),
        )
        for gauge, shape in gauges
        if point.distance(shape.asPoint()) <= reach_m
    ]


def _basins_at(result: Result, point: QgsPointXY) -> list[_Place]:
    basins = sorted(_features(result, "basins"), key=lambda basin: basin[0]["area_km2"])
    crs, kind = layers.crs_of(result), tr("Basin ")
    return [
        _Place(kind + basin["basin"], shape, crs, partial(places.describe_basin, result, basin))
        for basin, shape in basins
        if shape.contains(point)
    ]
