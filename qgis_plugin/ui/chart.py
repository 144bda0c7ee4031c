"""What the charts share: a white panel, a plot area and placed text."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QColor, QPainter, QPen
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

GRID = "#e2e2e2"
INK = "#303030"


class Chart(QWidget):
    margins: tuple[float, ...]  # left, top, right and bottom, in lines of text

    def __init__(self) -> None:
        super().__init__()
        font = self.font()
        font.setPointSizeF(max(font.pointSizeF() - 1, 8))
        self.setFont(font)
        self.setMinimumHeight(170)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def line_px(self) -> int:
        return self.fontMetrics().ascent() + 3

    @property
    def area(self) -> QRectF:
        left, top, right, bottom = (lines * self.line_px for lines in self.margins)
        return QRectF(self.rect()).adjusted(left, top, -right, -bottom)

    def paintEvent(self, _event: Any) -> None:
        painter = QPainter(self)
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor("white"))
            self.draw(painter, self.area)
        finally:
            painter.end()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        raise NotImplementedError

    def write(self, painter: QPainter, x: float, y: float, text: str, anchor: float = 0.5) -> None:
        """Text centred on y; `anchor` is 0 to start at x and 1 to end there."""
        metrics = self.fontMetrics()
        painter.setPen(QColor(INK))
        left = x - anchor * metrics.horizontalAdvance(text)
        painter.drawText(QPointF(left, y + metrics.capHeight() / 2), text)


def stroke(painter: QPainter, colour: str, *xy: float, width: float = 1.0) -> None:
    painter.setPen(QPen(QColor(colour), width))
    painter.drawLine(QPointF(*xy[:2]), QPointF(*xy[2:]))
