"""What the charts share: a white panel, a plot area and placed text."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen
from qgis.PyQt.QtWidgets import QApplication, QSizePolicy, QWidget

from ..result.captions import SYNTHETIC
from ..result.file import Result
from ..text import Problem, tr
from .app import App
from .path_editor import ask_to_save
from .widgets import tool_button

GRID = "#e2e2e2"
INK = "#303030"
_PICTURE, _FINENESS = QSize(720, 320), 2


class Chart(QWidget):
    margins: tuple[float, ...]  # left, top, right and bottom, in lines of text

    def __init__(self) -> None:
        super().__init__()
        self.title, self.hours = "", range(0)
        font = self.font()
        font.setPointSizeF(max(font.pointSizeF() - 1, 8))
        self.setFont(font)
        self.setMinimumHeight(150)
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

    def buttons(self, app: App) -> list[QWidget]:
        """To copy and to save it."""

        def save() -> None:
            if path := ask_to_save(self, tr("Save the chart"), "chart.png", "PNG"):
                if not self.picture(app.map.require()).save(str(path)):
                    raise Problem(tr("Cannot write the output: ") + str(path))
                app.messages.written(path)

        copy = app.guarded(
            lambda: QApplication.clipboard().setImage(self.picture(app.map.require()))
        )
        return [
            tool_button("mActionEditCopy.svg", tr("Copy the chart"), copy),
            tool_button("mActionSaveMapAsImage.svg", tr("Save the chart"), app.guarded(save)),
        ]

    def picture(self, result: Result) -> QImage:
        """Of a size for a page, whatever the dock's, under a line that says what it shows."""
        shown, head_px = self.size(), 2 * self.line_px
        image = QImage(
            _PICTURE.width() * _FINENESS,
            (_PICTURE.height() + head_px) * _FINENESS,
            QImage.Format.Format_RGB32,
        )
        image.fill(QColor("white"))
        image.setDotsPerMeterX(round(self.logicalDpiX() / 0.0254))
        image.setDotsPerMeterY(round(self.logicalDpiY() / 0.0254))
        painter = QPainter(image)
        try:
            self.resize(_PICTURE)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(_FINENESS, _FINENESS)
            painter.setFont(self.font())
            words = (self.title, result.period(self.hours), SYNTHETIC * result.synthetic)
            self.write(painter, 4, self.line_px, "   ".join(filter(None, words)), 0)
            painter.translate(0, head_px)
            self.draw(painter, self.area)
        finally:
            painter.end()
            self.resize(shown)
        return image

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
