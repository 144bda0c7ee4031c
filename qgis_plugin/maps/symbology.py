"""Breaks and colours of a rain layer, be it polygons, a raster or a mesh."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMeshLayer,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSvgMarkerSymbolLayer,
)
from qgis.PyQt.QtGui import QColor

from ..conventions import (
    BLUES,
    COLOURS,
    DIVERGING,
    DRY_BELOW_MM,
    MISSING_COLOUR,
    Class,
    classes,
    colour_key,
    rain_classes,
)
from ..text import Problem, tr
from .layers import facts_of, folder_of, node_of

_UNPAINTED = "#00ffffff"  # white, since a raster's legend takes no notice of transparency
PALETTES = {
    "jma": (tr("JMA's colours"), COLOURS),
    "blues": (tr("Blues"), BLUES),
    "even": (
        tr("Yellow to blue, for any eyesight"),
        ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494"),
    ),
    "diverging": (tr("Brown to green, for differences"), DIVERGING),
}


def default_classes(layer: Any) -> list[Class]:
    return [Class(*one) for one in facts_of(layer)["classes"]]


def unit_of(layer: Any) -> str:
    return default_classes(layer)[-1].label.split()[-1]


def _painted(colour: QColor) -> str | None:
    return colour.name() if colour.alpha() else None


def _tops_and_colours(layer: Any) -> list[tuple[float, str | None]]:
    """Empty where the user has chosen another kind of renderer."""
    if isinstance(layer, QgsMeshLayer):
        ramp = layer.rendererSettings().scalarSettings(0).colorRampShader()
    elif isinstance(layer.renderer(), QgsSingleBandPseudoColorRenderer):
        ramp = layer.renderer().shader().rasterShaderFunction()
    elif isinstance(layer.renderer(), QgsGraduatedSymbolRenderer):
        return [
            (one.upperValue(), _painted(one.symbol().color())) for one in layer.renderer().ranges()
        ]
    else:
        return []
    return [(item.value, _painted(item.color)) for item in ramp.colorRampItemList()]


def breaks_and_colours(layer: Any) -> tuple[list[float], list[str]]:
    """Without the class that is dry."""
    found = [(top, colour) for top, colour in _tops_and_colours(layer) if colour]
    return [float(f"{top:.5g}") for top, _ in found[:-1]], [colour for _, colour in found]


def has_default_classes(layer: Any) -> bool:
    usual = [one for one in default_classes(layer) if one.colour]
    breaks = [float(f"{one.high:.5g}") for one in usual[:-1]]
    return breaks_and_colours(layer) == (breaks, [one.colour for one in usual])


def spread(palette: Sequence[str], count: int) -> list[str]:
    """So many colours, evenly along a palette."""
    found = []
    for place in (n * (len(palette) - 1) / max(count - 1, 1) for n in range(count)):
        low, high = (QColor(palette[end(place)]).getRgb()[:3] for end in (math.floor, math.ceil))
        found.append(QColor(*(round(a + (b - a) * (place % 1)) for a, b in zip(low, high))).name())
    return found


def typed_breaks(text: str) -> list[float]:
    words = re.findall(r"[^\s,;、]+", unicodedata.normalize("NFKC", text).replace("−", "-"))
    try:
        breaks = [float(word) for word in words]
    except ValueError:
        breaks = []
    if not breaks or breaks != sorted(set(breaks)) or not all(abs(one) < 1e5 for one in breaks):
        raise Problem(tr("Give the breaks as rising numbers, such as 10, 20, 50."))
    return breaks


def restyle(layer: Any, breaks: Sequence[float], palette: Sequence[str]) -> None:
    first = default_classes(layer)[0]
    unit = unit_of(layer)
    if first.colour:  # a difference has no dry class
        set_classes(layer, classes(breaks, spread(palette, len(breaks) + 1), unit))
    else:
        wet = [one for one in breaks if one > DRY_BELOW_MM] or [1]
        set_classes(layer, rain_classes(wet, unit, first.label, spread(palette, len(wet) + 1)))


def set_classes(layer: Any, chosen: Sequence[Class]) -> None:
    colours = [QColor(one.colour or _UNPAINTED) for one in chosen]
    least, most = min(chosen[0].high, 0), chosen[-1].low
    ramp = QgsColorRampShader(least, most, _gradient(colours), QgsColorRampShader.Type.Discrete)
    items = (
        QgsColorRampShader.ColorRampItem(one.high, c, one.label) for one, c in zip(chosen, colours)
    )
    ramp.setColorRampItemList(list(items))
    opacity = layer.opacity()
    if isinstance(layer, QgsMeshLayer):
        settings = layer.rendererSettings()
        scalar = settings.scalarSettings(0)
        scalar.setColorRampShader(ramp)
        settings.setScalarSettings(0, scalar)
        layer.setRendererSettings(settings)
    elif isinstance(layer, QgsRasterLayer):
        shader = QgsRasterShader()
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        # Without these, Layer Properties would make new classes as soon as it is opened.
        renderer.setClassificationMin(least)
        renderer.setClassificationMax(most)
        renderer.setNodataColor(QColor(MISSING_COLOUR))
        layer.setRenderer(renderer)
    else:
        ranges = [
            QgsRendererRange(one.low, one.high, _solid(c), one.label)
            for one, c in zip(chosen, colours)
        ]
        renderer = QgsGraduatedSymbolRenderer(facts_of(layer)["column"], ranges)
        renderer.setSourceSymbol(QgsFillSymbol.createSimple({"outline_style": "no"}))
        renderer.setOrderBy(layer.renderer().orderBy())
        renderer.setOrderByEnabled(layer.renderer().orderByEnabled())
        layer.setRenderer(renderer)
    layer.setOpacity(opacity)
    layer.emitStyleChanged()
    layer.triggerRepaint()


def _gradient(colours: Sequence[QColor]) -> QgsGradientColorRamp:
    """What QGIS takes new colours from. Its own would run from red for the least rain."""
    first, *between, last = (colour for colour in colours if colour.alpha())
    stops = [QgsGradientStop(n / (len(between) + 1), one) for n, one in enumerate(between, 1)]
    return QgsGradientColorRamp(first, last, False, stops)


def renew_colour_key(layer: Any) -> None:
    """The key that a timed map draws on itself must show the colours that it has now."""
    folder = folder_of(layer) if isinstance(layer, QgsMeshLayer) and layer.isValid() else None
    node = node_of(folder, facts_of(layer)["key"] + "-gaps") if folder else None
    if node is None or not isinstance(renderer := node.layer().renderer(), QgsRuleBasedRenderer):
        return
    ramp = layer.rendererSettings().scalarSettings(0).colorRampShader()
    is_classed = ramp.colorRampType() == QgsColorRampShader.Type.Discrete
    key = colour_key(*breaks_and_colours(layer), unit_of(layer))
    for rule in renderer.rootRule().children():
        marker = rule.symbol() and rule.symbol().symbolLayer(0).subSymbol()
        picture = marker and marker.symbolLayer(0)
        is_key = isinstance(picture, QgsSvgMarkerSymbolLayer)
        if is_key and (picture.path(), picture.enabled()) != (key, is_classed):
            picture.setPath(key)
            picture.setEnabled(is_classed)
            node.layer().triggerRepaint()


def _solid(colour: QColor) -> Any:
    """A hairline of the same colour closes the seams that antialiasing leaves between meshes."""
    name = colour.name(QColor.NameFormat.HexArgb)
    return QgsFillSymbol.createSimple({"color": name, "outline_color": name, "outline_width": "0"})
