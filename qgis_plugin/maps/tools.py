"""Map tools: click a point, draw a polygon."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor


def densified(polygon: QgsGeometry) -> QgsGeometry:
    """An edge that is straight on the screen is a curve in degrees."""
    return polygon.densifyByCount(30)


class Outline:
    """A highlight on the canvas, which is in the scene only while it shows something."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._band: Any = None

    def show(self, geometry: QgsGeometry, crs: Any) -> None:
        self.clear()
        self._band = QgsRubberBand(self._canvas, geometry.type())
        self._band.setStrokeColor(QColor("#ff00ff"))
        self._band.setFillColor(QColor(255, 0, 255, 25))
        self._band.setWidth(2)
        if geometry.type() == QgsWkbTypes.GeometryType.PointGeometry:
            self._band.setIconSize(16)
        self._band.setToGeometry(geometry, crs)

    def clear(self) -> None:
        if self._band is not None:
            self._canvas.scene().removeItem(self._band)
            self._band = None


class ClickTool(QgsMapTool):
    clicked = pyqtSignal(QgsPointXY)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(event.mapPoint())


class PolygonTool(QgsMapTool):
    """Left clicks add corners, a right click finishes and Escape starts again."""

    drawn = pyqtSignal(QgsGeometry)

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._corners: list[QgsPointXY] = []
        self._outline = Outline(canvas)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._corners.append(event.mapPoint())
            self.canvasMoveEvent(event)
        elif len(self._corners) >= 3:
            polygon = QgsGeometry.fromPolygonXY([self._corners])
            self._reset()
            self.drawn.emit(densified(polygon))

    def canvasMoveEvent(self, event: Any) -> None:
        if self._corners:
            polygon = QgsGeometry.fromPolygonXY([[*self._corners, event.mapPoint()]])
            self._outline.show(polygon, self.canvas().mapSettings().destinationCrs())

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._reset()

    def deactivate(self) -> None:
        self._reset()
        super().deactivate()

    def _reset(self) -> None:
        self._corners = []
        self._outline.clear()
