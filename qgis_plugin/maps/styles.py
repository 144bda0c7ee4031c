"""How each layer is drawn."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ..conventions import MISSING_COLOUR
from ..result.captions import STATUSES
from ..result.scales import MISSING, Scale
from ..text import tr


def _solid(colour: str | None) -> QgsSymbol:
    if colour is None:
        return QgsFillSymbol.createSimple({"style": "no", "outline_style": "no"})
    # A hairline of the same colour closes the seams that antialiasing leaves between meshes.
    return QgsFillSymbol.createSimple(
        {"color": colour, "outline_color": colour, "outline_width": "0"}
    )


def _categories(field: str, entries: Iterable[tuple[Any, QgsSymbol, str]]) -> Any:
    return QgsCategorizedSymbolRenderer(field, [QgsRendererCategory(*entry) for entry in entries])


def rain_renderer(scale: Scale) -> Any:
    bands = [(band, _solid(c), scale.label(band)) for band, c in enumerate(scale.colours)]
    missing = (MISSING, _solid(MISSING_COLOUR), tr("no data"))
    return _categories("band", [*reversed(bands), missing])


def _label(layer: QgsVectorLayer, field: str, size: float, colour: str, bold: bool = False) -> None:
    text = QgsTextFormat()
    font = text.font()
    font.setBold(bold)
    text.setFont(font)
    text.setSize(size)
    text.setColor(QColor(colour))
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.7)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName = field
    settings.setFormat(text)
    settings.priority = 8 if bold else 4
    settings.dist = 1.0 if field == "name" else 0.0
    if field == "basin":
        settings.placement = QgsPalLayerSettings.Placement.Horizontal
    elif field in ("label", "rain_mm"):
        settings.placement = QgsPalLayerSettings.Placement.Line
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def thin_out_labels(layer: QgsVectorLayer, crowded: bool) -> None:
    """Hundreds of names would hide the rain, so they wait until the map is zoomed in."""
    if isinstance(layer.labeling(), QgsVectorLayerSimpleLabeling):
        settings = layer.labeling().settings()
        if settings.scaleVisibility != crowded:
            settings.scaleVisibility = crowded
            settings.minimumScale = 1_000_000 if settings.fieldName == "name" else 100_000
            layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))


def _draw(layer: QgsVectorLayer, kind: Any, **properties: str) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(kind.createSimple(properties)))


def gauge_renderer(statuses: set[str], crowded: bool) -> Any:
    def marker(status: str) -> QgsSymbol:
        dropped = status in ("excluded", "screened")
        colour = "#e00000" if "screened" in status or dropped else "white"
        colour = "black" if status == "used" else colour
        return QgsMarkerSymbol.createSimple(
            {
                "name": "triangle" if dropped else "circle",
                "size": "3" if dropped else "1" if crowded else "1.9",
                "color": colour,
                "outline_color": "black" if colour == "white" else "white",
                "outline_width": "0.1" if crowded else "0.3",
            }
        )

    return _categories("status", [(s, marker(s), STATUSES.get(s, s)) for s in sorted(statuses)])


def style(role: str, layer: QgsVectorLayer) -> None:
    """The look that a layer starts with. The rain's and the gauges' symbols follow their data."""
    if role == "gauges":
        _label(layer, "name", 7.5, "#202020")
    elif role == "basins":
        _draw(layer, QgsFillSymbol, style="no", outline_color="black", outline_width="0.5")
        _label(layer, "basin", 8, "black", bold=True)
    elif role == "drawn":
        _draw(layer, QgsFillSymbol, style="no", outline_color="#00a050", outline_width="0.7")
        _label(layer, "basin", 8, "#006030", bold=True)
    elif role == "thiessen_polygons":
        _draw(layer, QgsFillSymbol, style="no", outline_color="#606060", outline_style="dash")
    elif role == "isohyets":
        _draw(layer, QgsLineSymbol, line_color="#603000", line_width="0.3")
        _label(layer, "rain_mm", 8, "#603000")
    elif role == "rings":
        _draw(layer, QgsLineSymbol, line_color="70,70,70,170", line_width="0.2")
        _label(layer, "label", 7.5, "#505050")
    elif role == "qualitative":
        _draw(layer, QgsFillSymbol, style="dense7", color="60,60,60,110", outline_style="dash")
    elif role == "incomplete":
        _draw(layer, QgsFillSymbol, style="diagonal_x", color="40,40,40", outline_style="no")
