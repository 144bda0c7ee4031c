"""Hourly rain as bars hanging from the top, with its cumulative curve."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen
from qgis.PyQt.QtWidgets import QToolTip

from ..conventions import round_step
from ..result.clock import HOUR_S
from ..result.file import Result
from ..result.places import Series
from ..text import number, total_text, tr
from .chart import GRID, INK, Chart, stroke

_RAIN, _GAUGE, _STANDARD = "#218cff", "#000000", "#e08000"
_CUMULATIVE, _GAP = "#b40068", "#d0d0d0"
_RAIN_NAME, _GAUGE_NAME = tr("result"), tr("gauge")
_STANDARD_NAME = tr("standard Z–R")


class Hyetograph(Chart):
    hour_clicked = pyqtSignal(int)
    margins = (2.6, 3.4, 2.8, 2.6)

    def __init__(self) -> None:
        super().__init__()
        self.result: Result | None = None
        self.series = Series()
        self.setMouseTracking(True)

    def plot(self, result: Result | None, series: Series) -> None:
        is_repeated = list(map(repr, series.standard_mm)) == list(map(repr, series.rain_mm))
        is_repeated |= result is not None and not result.has_radar
        self.result, self.series = (
            result,
            replace(series, standard_mm=()) if is_repeated else series,
        )
        self.hours = series.hours
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        series = self.series
        if self.result is None or not series.rain_mm:
            return
        everything = [*series.rain_mm, *series.standard_mm, *series.gauge_mm]
        # The bars keep to the upper part, clear of the curve for most of its way.
        rain_step = round_step(max([0.2, *(v for v in everything if v == v)]) * 1.4 / 4)
        sum_step = round_step(max(sum(v for v in series.rain_mm if v == v), 0.2) * 1.2 / 4)
        width = area.width() / len(series.rain_mm)

        def depth(mm: float) -> float:
            return mm / (4 * rain_step) * area.height()

        for hour in range(len(series.rain_mm)):
            if not series.is_whole(hour):
                gap = QRectF(area.left() + hour * width, area.top(), width + 0.5, area.height())
                painter.fillRect(gap, QColor(_GAP))
        for tick in range(5):
            y = area.top() + tick * area.height() / 4
            stroke(painter, GRID if 0 < tick < 4 else INK, area.left(), y, area.right(), y)
            self.write(painter, area.left() - 4, y, f"{tick * rain_step:g}", 1)
            self.write(painter, area.right() + 4, y, f"{(4 - tick) * sum_step:g}", 0)
        self._draw_times(painter, area, self.result)
        for hour, mm in enumerate(series.rain_mm):
            if mm == mm:
                bar = QRectF(area.left() + hour * width, area.top(), max(width * 0.9, 1), depth(mm))
                painter.fillRect(bar, QColor(_RAIN))
        for hour, mm in enumerate(series.standard_mm):
            if mm > 0:
                x, y = area.left() + hour * width, area.top() + depth(mm)
                stroke(painter, _STANDARD, x, y, x + width * 0.9, y, width=1.6)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(_GAUGE))
        for hour, mm in enumerate(series.gauge_mm):
            if mm == mm:
                centre = QPointF(area.left() + (hour + 0.45) * width, area.top() + depth(mm))
                painter.drawEllipse(centre, 1.8, 1.8)
        self._draw_cumulative(painter, area, 4 * sum_step)
        self._draw_key(painter)

    def _draw_cumulative(self, painter: QPainter, area: QRectF, top_mm: float) -> None:
        """Dotted from the first gap on, where it is no longer the whole of the rain."""
        total_mm, last, pen = 0.0, area.bottomLeft(), QPen(QColor(_CUMULATIVE), 1.8)
        for hour, mm in enumerate(self.series.rain_mm):
            total_mm += mm if mm == mm else 0
            if not self.series.is_whole(hour):
                pen.setStyle(Qt.PenStyle.DotLine)
            x = area.left() + (hour + 1) / len(self.series.rain_mm) * area.width()
            point = QPointF(x, area.bottom() - total_mm / top_mm * area.height())
            painter.setPen(pen)
            painter.drawLine(last, point)
            last = point

    def _draw_times(self, painter: QPainter, area: QRectF, result: Result) -> None:
        start, count = self.hours.start, len(self.hours)
        least_h = count * 3.6 * self.line_px / area.width()
        step_h = next((h for h in (1, 2, 3, 6, 12) if h >= least_h), 24 * int(least_h // 24 + 1))
        first, day = -result.clock.local(result.time_s(start)).hour % min(step_h, 24), ""
        forms = ("%H:%M", "%m-%d")
        if result.is_daily:
            first, step_h, forms = 0, int(least_h) + 1, ("%m-%d", "%Y")
        elif result.step_s > HOUR_S:
            first, step_h = 0, int(least_h) + 1
        for hour in range(first, count + 1, step_h):
            time = result.clock.local(result.time_s(start + hour))
            x = area.left() + hour / count * area.width()
            stroke(painter, INK, x, area.bottom(), x, area.bottom() + 3)
            self.write(painter, x, area.bottom() + 0.9 * self.line_px, f"{time:{forms[0]}}")
            if day != f"{time:{forms[1]}}":
                day = f"{time:{forms[1]}}"
                self.write(painter, x, area.bottom() + 1.9 * self.line_px, day)
        zone = f"{result.clock.local(result.time_s(start)):%Z}"
        self.write(painter, self.width() - 3, area.top() - self.line_px, tr("sum, mm"), 1)
        self.write(painter, 3, area.top() - self.line_px, result.rate_unit, 0)
        self.write(painter, area.center().x(), area.top() - self.line_px, tr("times in ") + zone)

    def _draw_key(self, painter: QPainter) -> None:
        series = self.series
        has_gaps = not all(map(series.is_whole, range(len(series.rain_mm))))
        is_even = self.result and self.result.has_even_parts(series.hours)
        entries = [
            (True, "■", _RAIN, tr("daily totals in 24 even parts") if is_even else _RAIN_NAME),
            (series.standard_mm, "▬", _STANDARD, _STANDARD_NAME),
            (series.gauge_mm, "●", _GAUGE, _GAUGE_NAME),
            (True, "━", _CUMULATIVE, tr("sum")),
            (has_gaps, "■", _GAP, tr("missing or partial")),
        ]
        x, y = 4.0, 0.8 * self.line_px
        for _, mark, colour, name in filter(lambda entry: entry[0], entries):
            needed = self.fontMetrics().horizontalAdvance(name) + 1.6 * self.line_px
            if x + needed > self.width() + 0.6 * self.line_px:
                x, y = 4.0, y + self.line_px
            painter.setPen(QColor(colour))
            painter.drawText(QPointF(x, y + self.fontMetrics().capHeight() / 2), mark)
            self.write(painter, x + self.line_px, y, name, 0)
            x += needed

    def _hour_at(self, event: Any) -> int | None:
        share = (event.pos().x() - self.area.left()) / self.area.width()
        return (
            int(share * len(self.series.rain_mm))
            if 0 <= share < 1 and self.series.rain_mm
            else None
        )

    def mouseMoveEvent(self, event: Any) -> None:
        hour, result, series = self._hour_at(event), self.result, self.series
        if hour is not None and result:
            coverage = series.coverage[hour] if series.coverage else 1
            lines = [result.period(self.hours[hour : hour + 1])]
            lines.append(f"{_RAIN_NAME}: {total_text(series.rain_mm[hour], coverage)}")
            others = ((_STANDARD_NAME, series.standard_mm), (_GAUGE_NAME, series.gauge_mm))
            lines += [f"{name}: {number(values[hour])} mm" for name, values in others if values]
            QToolTip.showText(self.mapToGlobal(event.pos()), "\n".join(lines), self)

    def mousePressEvent(self, event: Any) -> None:
        if (hour := self._hour_at(event)) is not None:
            self.hour_clicked.emit(self.hours[hour])
