"""An A4 page of the map as it is now. It keeps its layers, their styles and its hour."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsDateTimeRange,
    QgsExpression,
    QgsExpressionContextUtils,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsLineSymbol,
    QgsMapLayerLegendUtils,
    QgsMapLayerStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFont

from .. import package
from ..conventions import round_step
from ..result import captions
from ..result.clock import qt_time
from ..text import Problem, tr
from . import layers, symbology
from .layer_input import WGS84
from .rain_map import RainMap

_MAP_WIDTH_MM, _MAP_HEIGHT_MM = 194, 170
_GRID = QgsLayoutItemMapGrid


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


def _label(layout: Any, text: QgsTextFormat) -> QgsLayoutItemLabel:
    label = QgsLayoutItemLabel(layout)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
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
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        if hasattr(QgsLegendStyle, "setTextFormat"):  # from QGIS 3.30
            legend.rstyle(part).setTextFormat(_format(8.5))
        else:
            legend.setStyleFont(part, _font(8.5))
    legend.setSymbolHeight(3)
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 1.2)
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
    return bar


def _add_graticule(page_map: Any) -> None:
    degrees = layers.crs_named(WGS84)
    to_degrees = QgsCoordinateTransform(page_map.crs(), degrees, QgsProject.instance())
    step = round_step(to_degrees.transformBoundingBox(page_map.extent()).width() / 6, (1, 2, 5))
    grid = page_map.grid()
    grid.setEnabled(True)
    grid.setCrs(degrees)
    grid.setIntervalX(step)
    grid.setIntervalY(step)
    grid.setLineSymbol(QgsLineSymbol.createSimple({"color": "60,60,60,90", "width": "0.1"}))
    grid.setAnnotationEnabled(True)
    grid.setAnnotationFormat(_GRID.AnnotationFormat.CustomFormat)  # QGIS would translate N and E
    side = "if(@grid_axis = 'x', if(@grid_number < 0, 'W', 'E'), if(@grid_number < 0, 'S', 'N'))"
    grid.setAnnotationExpression(f"round(abs(@grid_number), 4) || '°' || {side}")
    grid.setAnnotationTextFormat(_format(7))
    sides, shown = _GRID.BorderSide, _GRID.DisplayMode
    grid.setAnnotationDirection(_GRID.AnnotationDirection.Vertical, sides.Left)
    for side, mode in (
        (sides.Left, shown.LatitudeOnly),
        (sides.Bottom, shown.LongitudeOnly),
        (sides.Right, shown.HideAll),
        (sides.Top, shown.HideAll),
    ):
        grid.setAnnotationDisplay(mode, side)


def _free_name(manager: Any) -> str:
    base = tr("zr-gis rainfall map")
    names = (f"{base} {n}" for n in range(1, len(manager.layouts()) + 2))
    return next(name for name in names if manager.layoutByName(name) is None)


def _frame(page_map: Any, rain_map: RainMap) -> None:
    canvas, rain = rain_map.canvas, rain_map.layer
    seen = canvas.mapSettings().destinationCrs()
    # In degrees a scale bar would mean nothing.
    crs = (
        layers.crs_named(rain_map.contents.crs)
        if seen.isGeographic() or not seen.isValid()
        else seen
    )
    page_map.setCrs(crs)
    extent, whole = (
        QgsCoordinateTransform(own, crs, QgsProject.instance()).transformBoundingBox(box)
        for own, box in ((seen, canvas.extent()), (rain.crs(), rain.extent()))
    )
    # The canvas is usually wider than the page: leave out its margins beyond the rain.
    shared = extent.intersect(whole.scaled(1.04))
    extent = extent if shared.isEmpty() else shared
    page_map.setExtent(extent)  # a new map has no shape for zoomToExtent to keep
    page_map.attemptResize(QgsLayoutSize(_MAP_WIDTH_MM, _MAP_HEIGHT_MM))
    page_map.zoomToExtent(extent)
    page_map.setFrameEnabled(True)


def new_layout(rain_map: RainMap, hour: int) -> QgsPrintLayout:
    rain_map.require()
    if rain_map.layer is None:
        raise Problem(tr("No rain layer is shown. Tick one in the Layers panel."))
    project = QgsProject.instance()
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()  # A4, landscape
    layout.setName(_free_name(project.layoutManager()))
    page_map = _place(
        layout, QgsLayoutItemMap(layout), "map", 14, 28, _MAP_WIDTH_MM, _MAP_HEIGHT_MM
    )
    _frame(page_map, rain_map)
    _add_graticule(page_map)
    _place(layout, _label(layout, _format(13, True)), "title", 14, 8, 273, 13)
    _place(layout, _label(layout, _format(10, True, "#c00000")), "synthetic", 14, 21, 273, 6)
    _place(layout, _legend(layout, page_map), "legend", 211, 26)
    _place(layout, _label(layout, _format(7.5)), "about", 213, 148, 76, 40)
    _place(layout, _scale_bar(layout, page_map), "scale bar", 212, 188).resizeToMinimumWidth()
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(package.icon_path("north"))
    arrow.setLinkedMap(page_map)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    _place(layout, arrow, "north arrow", 17, 31, 9, 13)
    fit_out(layout, rain_map, hour)
    return layout


def fit_out(layout: Any, rain_map: RainMap, hour: int) -> None:
    """Ties a page to the map. Its words are the layer's, which a rerun brings up to date."""
    page_map, rain, styles = layout.itemById("map"), rain_map.layer, {}
    shown = [
        node.layer()
        for node in QgsProject.instance().layerTreeRoot().findLayers()
        if node.isVisible()
    ]
    shown = [layer for layer in shown if layer is not None and layer.isSpatial()]
    for layer in (one for one in shown if "gaps_of" not in layers.facts_of(one)):
        style = QgsMapLayerStyle()
        style.readFromLayer(layer)
        styles[layer.id()] = style.xmlData()
    # The layer of gaps then leaves the hour to the title.
    QgsExpressionContextUtils.setLayoutItemVariable(page_map, "zr_gis_titled", 1)
    page_map.setLayers(shown)
    page_map.setKeepLayerSet(True)
    page_map.setKeepLayerStyles(True)
    page_map.setLayerStyleOverrides(styles)
    if legend := layout.itemById("legend"):
        _list_layers(legend.model(), shown, rain)
    _write(layout, "about", f"[% {_property(rain, 'abstract')} %]")
    _write(layout, "synthetic", captions.SYNTHETIC * rain_map.require().synthetic)
    set_hour(layout, rain_map, hour)


def set_hour(layout: Any, rain_map: RainMap, hour: int) -> None:
    result, page_map, is_timed = rain_map.require(), layout.itemById("map"), rain_map.view.is_timed
    page_map.setIsTemporal(is_timed)
    page_map.setTemporalRange(QgsDateTimeRange(*(qt_time(result.time_s(hour + n)) for n in (0, 1))))
    when = f"  {captions.hours_shown(result, rain_map.view, hour)}" * is_timed
    # The name of a long record's hours holds the storm's period, beside which the hour is lost.
    facts = layers.facts_of(rain_map.layer)
    words = map(QgsExpression.quotedString, (facts.get("title", facts["what"]), facts["what"]))
    name = f"replace({_property(rain_map.layer, 'name')}, {', '.join(words)})"
    _write(layout, "title", f"[% {name} %]{when}")
    page_map.invalidateCache()


def _property(layer: Any, name: str) -> str:
    return f"layer_property({QgsExpression.quotedString(layer.id())}, '{name}')"


def _write(layout: Any, name: str, text: str) -> None:
    if label := layout.itemById(name):
        label.setText(text)


def _list_layers(model: Any, shown: list[Any], rain: Any) -> None:
    """The rain first. Its name is the page's title, and its gaps need none."""
    root = model.rootGroup()
    root.removeAllChildren()
    ours = [layer for layer in reversed(shown) if layers.folder_of(layer)]
    for layer in ours:
        node, facts = root.addLayer(layer), layers.facts_of(layer)
        if layer is rain or "gaps_of" in facts:
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        if isinstance(layer, QgsRasterLayer) and "classes" in facts:  # or it names its band
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, symbology.unit_of(layer))
            model.refreshLayerLegend(node)
        if facts.get("legend_rows"):
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(facts["legend_rows"])))
            model.refreshLayerLegend(node)
