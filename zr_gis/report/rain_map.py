"""The report's map."""

import io
import textwrap
from typing import Any

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch

from ..conventions import MISSING_COLOUR
from ..geography import CREDIT, KINDS, outlines
from ..mesh import PolarMesh
from ..present.document import Picture
from ..present.view import View
from ..rainfall.surface import Raster, bounds_of, painted
from . import map_frame
from .drawing import Margins, colour_bar, figure, finished, panels

_PIXELS, _MOST_LABELS, _LETTERS_IN_A_LINE = 520, 15, 22
_ISOHYET = "#5a3a1a"


def rain_map(view: View) -> Picture:
    job, mesh, scale = view.job, view.analysis.mesh, view.job.scale
    frames = [bounds_of(mesh, np.isfinite(scale.values))]
    if len(job.outlines):
        near = map_frame.square_about(job.outlines)
        frames += [near] * bool(near[2] - near[0] < 0.5 * (frames[0][2:] - frames[0][:2]).max())
    with figure(5.4 if len(frames) == 1 else 3.75) as drawn:
        maps = panels(drawn, 1, len(frames), Margins(0.55, 0.85, 0.8, 0.22), 0.55)
        keys: dict[str, Any] = {}
        for axes, bounds in zip(maps, frames, strict=True):
            colours = _draw_rain(axes, view, bounds, keys)
            axes.set(xlim=bounds[::2] / 1000, ylim=bounds[1::2] / 1000)
            _draw_features(axes, view, bounds, keys, labelled=axes is maps[-1])
            map_frame.frame(axes, mesh.plane, bounds)
        colour_bar(maps[-1], colours, scale.breaks.tolist(), view.say(scale.title))
        drawn.legend(
            keys.values(), keys, loc="lower center", ncols=5, frameon=False, columnspacing=1.2
        )
        caption = view.t("{what}. Outlines: {credit}.", what=scale.title, credit=CREDIT)
        return finished(drawn, view, "total", caption)


def warm_up() -> None:
    """What only the first picture has to do, for a helper that would otherwise be waiting."""
    for kind in KINDS:
        outlines(kind, 0, 0, 0.1, 0.1)
    with figure(1) as drawn:
        drawn.subplots().contourf(np.eye(2))
        drawn.savefig(io.BytesIO(), format="png")


def _draw_rain(axes: Any, view: View, bounds: np.ndarray, keys: dict[str, Any]) -> Any:
    mesh, scale, coverage = view.analysis.mesh, view.job.scale, view.analysis.totals.coverage
    raster = Raster.over(bounds, (bounds[2:] - bounds[:2]).max() / _PIXELS)
    cells, place = raster.cells(mesh), {"extent": map_frame.extent_km(raster), "origin": "upper"}
    values = painted(scale.values, cells)
    image = map_frame.show_rain(axes, values, scale.breaks.tolist(), map_frame.extent_km(raster))
    if (missing := np.isnan(values)).any():
        keys[view.t("no data")] = Patch(color=MISSING_COLOUR)
    marks = {
        view.t("qualitative zone"): (~mesh.quantitative, "....."),
        view.t("hours missing"): ((coverage > 0) & (coverage < coverage.max()), "xxx"),
    }
    for label, (marked, hatch) in marks.items():
        if (area := (painted(marked, cells) == 1) & ~missing).any():
            hatched = axes.contourf(area, [0.5, 1.5], colors="none", hatches=[hatch], **place)
            hatched.set(edgecolor="#00000055", linewidth=0)
            keys[label] = Patch(facecolor="white", edgecolor="#777777", hatch=hatch)
    return image


def _draw_features(
    axes: Any, view: View, bounds: np.ndarray, keys: dict[str, Any], labelled: bool
) -> None:
    job, mesh, gauges = view.job, view.analysis.mesh, view.analysis.gauges

    def outline(shapes: Any, label: str, colour: str, width: float) -> None:
        map_frame.draw_lines(axes, {label: (map_frame.lines_km(shapes), colour, width)}, keys)

    def name(xy: np.ndarray, text: str, **style: Any) -> None:
        """Whole, since '250' cut at the frame would read '50'."""
        if (xy > bounds[:2]).all() and (xy < bounds[2:]).all():
            widths = 1 + any(ord(letter) > 0x2E80 for letter in text)  # kanji are twice as wide
            lines = textwrap.wrap(text, _LETTERS_IN_A_LINE // widths, max_lines=3, placeholder="…")
            letters = np.array([0.55 * widths * max(map(len, lines), default=0), 1.4 * len(lines)])
            half = letters * style["fontsize"] / 72 / 2 * metres_per_inch
            spot = np.minimum(np.maximum(xy, bounds[:2] + half), bounds[2:] - half)
            axes.text(
                *spot / 1000, "\n".join(lines), ha="center", path_effects=map_frame.HALO, **style
            )

    room_in = axes.get_position().size * axes.figure.get_size_inches()
    metres_per_inch = ((bounds[2:] - bounds[:2]) / room_in).max()
    map_frame.draw_lines(axes, map_frame.background(view, bounds), keys)
    # On a wide map of a fine grid the lines would only blot the colours.
    if (bounds[2] - bounds[0]) / 1000 / np.sqrt(np.median(mesh.area_km2)) < 250:
        spots: list[np.ndarray] = []
        for level, lines in reversed(job.isohyets.items()):
            parts = shapely.get_parts(shapely.clip_by_rect(lines, *bounds))
            outline(parts, view.t("isohyets"), _ISOHYET, 0.35)
            if len(parts):
                spots.append(_spot_apart(parts[shapely.length(parts).argmax()], spots))
                name(spots[-1], f"{level:g}", fontsize=6, color=_ISOHYET, va="center")
    few = len(job.outlines) <= _MOST_LABELS
    outline(shapely.boundary(job.outlines), view.t("Basins"), "black", 1.0 if few else 0.25)
    if isinstance(mesh, PolarMesh):
        axes.plot(0, 0, "+", color="black", markersize=7)
        keys[view.t("radar")] = Line2D([], [], color="black", marker="+", linestyle="")
        axes.add_patch(Circle((0, 0), mesh.max_range_km, fill=False, linewidth=0.5))
    used = gauges.status == "used"
    for chosen, colour, edge, label in (
        (used, "black", "white", view.t("Rain gauges")),
        (~used, "white", "black", view.t("gauges not fully used")),
    ):
        if chosen.any():
            size = 3.8 if len(used) < 300 or (labelled and len(axes.figure.axes) > 1) else 1.3
            style = {
                "color": colour,
                "markeredgecolor": edge,
                "markeredgewidth": size / 7,
                "markersize": size,
            }
            (keys[label],) = axes.plot(*job.gauge_xy[chosen].T / 1000, "o", **style)
    named: list[np.ndarray] = []
    if labelled and few:
        for basin, (shape, text) in enumerate(zip(job.outlines, view.names, strict=True)):
            own = shape.difference(
                shapely.union_all(
                    [
                        job.outlines[child]
                        for child, parent in view.parents.items()
                        if parent == basin
                    ]
                ).buffer(0)
            )
            spot = shapely.get_coordinates((shape if own.is_empty else own).point_on_surface())[0]
            room = metres_per_inch * np.array([1.2, 0.14])
            while any((np.abs(spot - other) < room).all() for other in named):
                spot[1] -= room[1] / 2
            named.append(spot)
            name(spot, text, fontsize=7.5, va="center")


def _spot_apart(line: shapely.Geometry, taken: list[np.ndarray]) -> np.ndarray:
    """A place for a label along a line, as far as may be from the other labels."""
    along = shapely.line_interpolate_point(line, np.linspace(0.15, 0.85, 8), normalized=True)
    spots = shapely.get_coordinates(along)
    return max(spots, key=lambda spot: min((np.hypot(*spot - other) for other in taken), default=0))
