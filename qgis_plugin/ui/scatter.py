"""A scatter plot on logarithmic axes, whose points can be clicked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF

from ..result.pairs import Cloud, Point
from .chart import GRID, INK, Chart, stroke


@dataclass(frozen=True)
class _Axis:
    low: int  # powers of ten
    high: float

    @classmethod
    def over(cls, values: Sequence[float]) -> _Axis:
        low = math.floor(math.log10(min(values)))
        return cls(low, max(math.log10(max(values)) + 0.1, low + 1))

    def share(self, value: float) -> float:
        return (math.log10(value) - self.low) / (self.high - self.low)

    @property
    def ticks(self) -> list[float]:
        return [10.0**power for power in range(self.low, math.floor(self.high) + 1)]


class Scatter(Chart):
    point_clicked = pyqtSignal(object)
    margins = (3.8, 1.6, 0.8, 2.6)

    def __init__(self) -> None:
        super().__init__()
        self.cloud = Cloud([], "", "")
        self.gauge_id: str | None = None
        self._x = self._y = _Axis(0, 1)

    def plot(self, cloud: Cloud) -> None:
        self.cloud, self.gauge_id = cloud, None
        if cloud.points:
            xs, ys = [p.x for p in cloud.points], [p.y for p in cloud.points]
            self._x, self._y = (_Axis.over(xs + ys if cloud.same_units else v) for v in (xs, ys))
        self.update()

    def highlight(self, gauge_id: str) -> None:
        self.gauge_id = gauge_id
        self.update()

    def place(self, x: float, y: float, area: QRectF) -> QPointF:
        across, up = self._x.share(x) * area.width(), self._y.share(y) * area.height()
        return QPointF(area.left() + across, area.bottom() - up)

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if not self.cloud.points:
            return
        least_x, least_y = self._x.ticks[0], self._y.ticks[0]
        for tick in self._x.ticks:
            x = self.place(tick, least_y, area).x()
            stroke(painter, GRID, x, area.top(), x, area.bottom())
            self.write(painter, x, area.bottom() + 0.7 * self.line_px, f"{tick:g}")
        for tick in self._y.ticks:
            y = self.place(least_x, tick, area).y()
            stroke(painter, GRID, area.left(), y, area.right(), y)
            self.write(painter, area.left() - 4, y, f"{tick:g}", 1)
        self.write(
            painter, area.center().x(), self.height() - 0.7 * self.line_px, self.cloud.x_name
        )
        self.write(painter, 3, 0.7 * self.line_px, self.cloud.y_name, 0)
        self.write(painter, self.width() - 3, 0.7 * self.line_px, self.cloud.note, 1)
        painter.drawRect(area)
        painter.setClipRect(area.adjusted(-3, -3, 3, 3))
        self._dots(painter, area, self.cloud.points, QColor(33, 140, 255, 110), 3.5)
        for guide in self.cloud.guides:
            pen = QPen(QColor(INK), 1.2 if guide.main else 0.7)
            pen.setStyle(Qt.PenStyle.SolidLine if guide.main else Qt.PenStyle.DashLine)
            painter.setPen(pen)
            ends = (least_x, 10**self._x.high)
            painter.drawLine(*(self.place(x, guide.factor * x**guide.power, area) for x in ends))
        chosen = [point for point in self.cloud.points if point.gauge_id == self.gauge_id]
        self._dots(painter, area, chosen, QColor("#e000e0"), 6)

    def _dots(
        self, painter: QPainter, area: QRectF, points: Sequence[Point], colour: QColor, size: float
    ) -> None:
        pen = QPen(colour, size)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(pen)
        painter.drawPoints(QPolygonF([self.place(p.x, p.y, area) for p in points]))

    def mousePressEvent(self, event: Any) -> None:
        click, area = QPointF(event.pos()), self.area

        def distance(point: Point) -> float:
            return (self.place(point.x, point.y, area) - click).manhattanLength()

        nearest = min(self.cloud.points, key=distance, default=None)
        if nearest and distance(nearest) < 12:
            self.point_clicked.emit(nearest)
