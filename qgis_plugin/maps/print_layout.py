"""An A4 page of the map. Its words are expressions, so they follow the map when that changes."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsExpression,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFont

from .. import package
from ..conventions import round_step
from ..text import tr
from . import layers
from .rain_map import ABOUT_VARIABLE, SYNTHETIC_VARIABLE

_MAP_WIDTH_MM, _MAP_HEIGHT_MM = 200, 172


def _place(layout: Any, item: Any, name: str, x: float, y: float, *size: float) -> Any:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(x, y))
    if size:
        item.attemptResize(QgsLayoutSize(*size))
    return item


def _font(size: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(size)
    font.setBold(bold)
    return font


def _format(size: float, bold: bool = False, colour: str = "black") -> QgsTextFormat:
    text = QgsTextFormat.fromQFont(_font(size, bold))
    text.setColor(QColor(colour))
    return text


def _label(layout: Any, expression: str, text: QgsTextFormat) -> QgsLayoutItemLabel:
    label = QgsLayoutItemLabel(layout)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    label.setText(f"[% {expression} %]")
    if hasattr(label, "setTextFormat"):  # from QGIS 3.24
        label.setTextFormat(text)
    else:
        label.setFont(text.toQFont())
        label.setFontColor(text.color())
    return label


def _legend(layout: Any, page_map: Any) -> QgsLayoutItemLegend:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(page_map)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    # The hatching's entry is there even while unused: another view of the map may need it.
    layers.ensure("incomplete")
    for role in reversed(layers.ROLES):
        shown = layers.node_of(role)
        if shown is not None and shown.isVisible():
            node = root.addLayer(shown.layer())
            if role == "rain":  # its name is the page's title
                QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        if hasattr(QgsLegendStyle, "setTextFormat"):  # from QGIS 3.30
            legend.rstyle(part).setTextFormat(_format(8.5))
        else:
            legend.setStyleFont(part, _font(8.5))
    legend.setSymbolHeight(3.2)
    return legend


def _scale_bar(layout: Any, page_map: Any) -> QgsLayoutItemScaleBar:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setStyle("Single Box")
    bar.setLinkedMap(page_map)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setUnitLabel("km")
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setUnitsPerSegment(round_step(page_map.scale() * 15e-6))
    bar.setHeight(2)
    bar.setTextFormat(_format(8))
    bar.setBackgroundEnabled(True)
    bar.setBackgroundColor(QColor(255, 255, 255, 210))
    return bar


def _free_name(manager: Any) -> str:
    base = tr("zr-gis rainfall map")
    names = (f"{base} {n}" for n in range(1, len(manager.layouts()) + 2))
    return next(name for name in names if manager.layoutByName(name) is None)


def add_print_layout(canvas: Any) -> QgsPrintLayout:
    project = QgsProject.instance()
    layers.name_the_ellipsoid()
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()  # A4, landscape
    layout.setName(_free_name(project.layoutManager()))
    page_map = _place(
        layout, QgsLayoutItemMap(layout), "map", 10, 28, _MAP_WIDTH_MM, _MAP_HEIGHT_MM
    )
    page_map.setCrs(canvas.mapSettings().destinationCrs())
    rain = layers.ensure("rain")
    # The canvas is usually wider than the page: leave out its margins beyond the rain.
    rain_extent = canvas.mapSettings().layerExtentToOutputExtent(rain, rain.extent()).scaled(1.04)
    extent = canvas.extent().intersect(rain_extent)
    extent = canvas.extent() if extent.isEmpty() else extent
    page_map.setExtent(extent)  # a new map has no shape for zoomToExtent to keep
    page_map.attemptResize(QgsLayoutSize(_MAP_WIDTH_MM, _MAP_HEIGHT_MM))
    page_map.zoomToExtent(extent)
    page_map.setFrameEnabled(True)

    title = f"layer_property({QgsExpression.quotedString(rain.id())}, 'name')"
    _place(layout, _label(layout, title, _format(14, True)), "title", 10, 10, 277, 9)
    warning = _label(layout, f"@{SYNTHETIC_VARIABLE}", _format(10, True, "#c00000"))
    _place(layout, warning, "synthetic", 10, 20, 277, 7)
    _place(layout, _legend(layout, page_map), "legend", 213, 26)
    _place(layout, _label(layout, f"@{ABOUT_VARIABLE}", _format(8)), "about", 215, 160, 73, 40)
    _place(layout, _scale_bar(layout, page_map), "scale bar", 13, 186).resizeToMinimumWidth()
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(package.icon_path("north"))
    arrow.setLinkedMap(page_map)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    _place(layout, arrow, "north arrow", 196, 31, 11, 15)
    project.layoutManager().addLayout(layout)
    return layout
