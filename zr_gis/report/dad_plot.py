"""An event's depth-area curves, and where each maximum fell."""

from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import FormatStrFormatter

from ..conventions import even_breaks
from ..present.document import INCOMPLETE_MARK, Picture
from ..present.view import View
from ..rainfall.dad import DURATIONS_H
from ..rainfall.surface import Raster, bounds_of, painted
from ..result.dad import EventDad
from . import map_frame
from .drawing import Margins, colour_bar, figure, finished, panels

_COLOURS = dict(
    zip(
        DURATIONS_H,
        ("#7f7f7f", "#8c564b", "#d62728", "#ff7f0e", "#2ca02c", "#17a2b8", "#9437bd", "#000000"),
        strict=True,
    )
)
_CIRCLED_KM2 = 1000
_TIGHT: dict[str, Any] = {
    "frameon": False,
    "borderpad": 0,
    "fontsize": 7,
    "columnspacing": 0.8,
    "handletextpad": 0.3,
    "handlelength": 1.6,
}


def dad(view: View, number: int) -> Picture:
    found = view.job.dad[number]
    with figure(3.1) as drawn:
        curves, where = panels(drawn, 1, 2, Margins(0.55, 0.7, 0.62, 0.25), 0.55)
        keys = _curves(curves, view, found)
        colour_bar(where, *_places(where, view, found), view.t("Total rain (mm)"))
        drawn.legend(keys.values(), keys, loc="lower center", ncols=len(keys), **_TIGHT)
        caption = view.t(
            "{event}: depth-area-duration. The map has the middle of each fixed-area maximum (•), "
            "the circle of {area:,} km², and the wettest cell of each fixed-depth one (×).",
            event=view.event_title(found.event),
            area=_CIRCLED_KM2,
        )
        return finished(drawn, view, f"dad_{found.event.name}", caption)


def _curves(axes: Any, view: View, found: EventDad) -> dict[str, Any]:
    keys, incomplete = {}, {one.duration_h for one in found.points if not one.is_complete}
    for duration_h, colour in _COLOURS.items():
        for method, style in (("fixed_area", "-"), ("fixed_depth", "--")):
            points = [
                one for one in found.points if (one.method, one.duration_h) == (method, duration_h)
            ]
            if points:
                axes.plot(
                    *np.transpose([(one.area_km2, one.depth_mm) for one in points]),
                    style,
                    color=colour,
                    linewidth=0.9,
                    marker=".",
                    markersize=2,
                )
                mark = INCOMPLETE_MARK * (duration_h in incomplete)
                keys[view.t("{hours} h", hours=duration_h) + mark] = Line2D([], [], color=colour)
    for label, style in ((view.t("fixed area"), "-"), (view.t("fixed depth"), "--")):
        keys[label] = axes.plot([], [], style, color="#555555", linewidth=0.9)[0]
    axes.set(
        xscale="log", ylim=(0, None), xlabel=view.t("Area (km²)"), ylabel=view.t("Rain") + " (mm)"
    )
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.minorticks_off()
    axes.grid(linewidth=0.3)
    return keys


def _places(axes: Any, view: View, found: EventDad) -> tuple[Any, list[float]]:
    mesh = view.analysis.mesh
    bounds = bounds_of(mesh, mesh.quantitative)
    raster = Raster.over(bounds, (bounds[2:] - bounds[:2]).max() / 400)
    values = painted(found.total_mm, raster.cells(mesh))
    values[painted(mesh.quantitative, raster.cells(mesh)) != 1] = np.nan
    breaks = list(even_breaks(0, float(np.nanmax(values, initial=1))))
    image = map_frame.show_rain(axes, values, breaks, map_frame.extent_km(raster), opacity=0.45)
    layers = map_frame.background(view, bounds)
    layers[""] = (map_frame.lines_km(shapely.boundary(view.job.outlines)), "black", 0.4)
    map_frame.draw_lines(axes, layers, {})
    for (method, duration_h), group in groupby(found.points, attrgetter("method", "duration_h")):
        points, colour, is_circle = list(group), _COLOURS[duration_h], method == "fixed_area"
        xy = mesh.centres[[one.cell for one in points]] / 1000
        axes.plot(*xy.T, "." if is_circle else "x", color=colour, markersize=4, markeredgewidth=0.7)
        for middle in xy[[is_circle and one.area_km2 == _CIRCLED_KM2 for one in points]]:
            radius = np.sqrt(_CIRCLED_KM2 / np.pi)
            axes.add_patch(Circle(middle, radius, fill=False, color=colour, linewidth=0.8))
    map_frame.frame(axes, mesh.plane, bounds)
    return image, breaks
