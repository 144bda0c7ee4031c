"""The report's map: of the basins, in extent and in colours, with the region as an inset."""

import io
from typing import Any

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch

from ..conventions import MISSING_COLOUR, SPAN_PERCENTILES, even_breaks
from ..geography import CREDIT, KINDS, outlines
from ..mesh import PolarMesh
from ..present.document import Number, Picture
from ..present.view import View
from ..rainfall.surface import Raster, bounds_of, isohyets, painted
from ..timeline.averaging import total
from . import map_frame
from .drawing import WIDTH_IN, figure, finished
from .map_labels import BESIDE, ON, Labels

_PIXELS, _INSET_PIXELS, _ISOHYET_PIXELS = 600, 180, 300
_MOST_NAMES, _MOST_NAMED_GAUGES, _MOST_TOTALS = 15, 30, 80
_COMPARABLE = 0.9  # of the hours that the best mesh has
_ISOHYET, _FRAME = "#5a3a1a", "#c0262d"
# Left, bottom, width and height, in inches.
_HEIGHT_IN, _MAP = 4.75, (0.5, 0.22, 4.5, 4.3)
_BAR, _INSET = (5.1, 0.22, 0.13, 4.3), (5.78, 3.12, 1.4, 1.4)


def rain_map(view: View) -> Picture:
    job, mesh, scale = view.job, view.analysis.mesh, view.job.scale
    region = bounds_of(mesh, np.isfinite(scale.values) | view.is_within_basins)
    of_basins = view.in_basins.any()
    bounds = map_frame.square_about(job.outlines, 1.15) if of_basins else region
    breaks = breaks_for(view)
    with figure(_HEIGHT_IN) as drawn:

        def axes_at(inches: tuple[float, ...]) -> Any:
            return drawn.add_axes(tuple(np.divide(inches, (WIDTH_IN, _HEIGHT_IN) * 2)))

        axes, keys = axes_at(_MAP), dict[str, Any]()
        colours = _draw_rain(axes, view, bounds, breaks, keys)
        _draw_features(axes, view, bounds, breaks, keys)
        map_frame.frame(axes, mesh.plane, bounds)
        drawn.colorbar(colours, axes_at(_BAR), ticks=breaks, format="%g")
        drawn.axes[1].set_title(scale.unit, fontsize=7.5, loc="left", pad=3)
        if of_basins:
            _draw_region(axes_at(_INSET), view, region, bounds, breaks)
        corner = (_INSET[0] - 0.08) / WIDTH_IN, 0.02
        drawn.legend(keys.values(), keys, loc=corner, frameon=False, fontsize=6.5, handlelength=1.4)
        caption = view.say(scale.title)
        if scale.column == "total_mm" and len(job.gauge_xy):
            caption = view.t("{what}, with each gauge's own", what=caption)
        caption = view.t("{what}. Outlines: {credit}.", what=caption, credit=CREDIT)
        return finished(drawn, view, "total", caption)


def breaks_for(view: View) -> list[float]:
    scale = view.job.scale
    if scale.column != "total_mm" or not view.in_basins.any():
        return scale.breaks.tolist()
    low, high = np.percentile(scale.values[view.in_basins], SPAN_PERCENTILES).tolist()
    breaks = np.array(even_breaks(low, high))
    # Classes above the basins' rain serve better below it, where the palest would hide a part.
    step = breaks[1] - breaks[0]
    spare = min((breaks > high).sum(), round(breaks[0] / step) - 1)
    return (breaks - spare * step).round(6).tolist()


def warm_up() -> None:
    """What only the first picture has to do, for a helper that would otherwise be waiting."""
    for kind in KINDS:
        outlines(kind, 0, 0, 0.1, 0.1)
    with figure(1) as drawn:
        drawn.subplots().contourf(np.eye(2))
        drawn.savefig(io.BytesIO(), format="png")


def _raster(bounds: np.ndarray, pixels: int) -> Raster:
    return Raster.over(bounds, (bounds[2:] - bounds[:2]).max() / pixels)


def _draw_region(
    axes: Any, view: View, region: np.ndarray, shown: np.ndarray, breaks: list[float]
) -> None:
    bounds = map_frame.square_about(shapely.box(*np.transpose([region, shown])), 1.02)
    raster = _raster(bounds, _INSET_PIXELS)
    values = painted(view.job.scale.values, raster.cells(view.analysis.mesh))
    map_frame.show_rain(axes, np.ma.masked_invalid(values), breaks, map_frame.extent_km(raster))
    layers = {
        label: (lines, colour, 0.6 * width)
        for label, (lines, colour, width) in map_frame.background(view, bounds).items()
    }
    layers[""] = map_frame.lines_km(shapely.box(*shown).boundary), _FRAME, 0.9
    map_frame.draw_lines(axes, layers, {})
    axes.set(xlim=bounds[::2] / 1000, ylim=bounds[1::2] / 1000, xticks=[], yticks=[])


def _draw_rain(
    axes: Any, view: View, bounds: np.ndarray, breaks: list[float], keys: dict[str, Any]
) -> Any:
    mesh, coverage = view.analysis.mesh, view.analysis.totals.coverage
    raster = _raster(bounds, _PIXELS)
    cells, extent = raster.cells(mesh), map_frame.extent_km(raster)
    values = painted(view.job.scale.values, cells)
    missing = np.isnan(values)
    # Where nothing was asked for, nothing is missing.
    unasked = cells < 0
    if view.is_within_basins:
        x, y = np.moveaxis(mesh.centres[cells[missing]], -1, 0)
        unasked[missing] |= ~shapely.contains_xy(shapely.union_all(view.job.outlines), x, y)
    image = map_frame.show_rain(axes, np.ma.array(values, mask=unasked), breaks, extent)
    if (missing & ~unasked).any():
        keys[view.t("no data")] = Patch(color=MISSING_COLOUR)
    marks = {
        view.t("qualitative zone"): (~mesh.quantitative, "....."),
        view.t("hours missing"): ((coverage > 0) & (coverage < coverage.max()), "xxx"),
    }
    for label, (marked, hatch) in marks.items():
        if (area := (painted(marked, cells) == 1) & ~missing).any():
            place = {"extent": extent, "origin": "upper"}
            hatched = axes.contourf(area, [0.5, 1.5], colors="none", hatches=[hatch], **place)
            hatched.set(edgecolor="#00000055", linewidth=0)
            keys[label] = Patch(facecolor="white", edgecolor="#777777", hatch=hatch)
    return image


def _draw_features(
    axes: Any, view: View, bounds: np.ndarray, breaks: list[float], keys: dict[str, Any]
) -> None:
    job, mesh, labels = view.job, view.analysis.mesh, Labels(axes, bounds)
    contours = _isohyets(view, bounds, breaks)
    layers = map_frame.background(view, bounds) | {
        view.t("isohyets"): (map_frame.lines_km([*contours.values()]), _ISOHYET, 0.35),
        view.t("Basins"): (
            map_frame.lines_km(map_frame.within(shapely.boundary(job.outlines), bounds)),
            "black",
            1.0 if len(view.names) <= _MOST_NAMES else 0.5 if len(view.names) < 100 else 0.25,
        ),
    }
    map_frame.draw_lines(axes, layers, keys)
    if isinstance(mesh, PolarMesh):
        axes.plot(0, 0, "+", color="black", markersize=7)
        keys[view.t("radar")] = Line2D([], [], color="black", marker="+", linestyle="")
        axes.add_patch(Circle((0, 0), mesh.max_range_km, fill=False, linewidth=0.5))
    labels.keep_clear(map_frame.places_of_scale_and_north(bounds), 16)
    gauges = np.flatnonzero(((job.gauge_xy > bounds[:2]) & (job.gauge_xy < bounds[2:])).all(axis=1))
    _draw_gauges(axes, view, gauges, keys)
    labels.keep_clear(job.gauge_xy[gauges[: _MOST_TOTALS * (len(gauges) <= _MOST_TOTALS)]], 2)
    _name_basins(labels, view)
    if job.scale.column == "total_mm":
        _write_totals(labels, view, gauges, keys)
    for level, lines in reversed(contours.items()):
        longest = max(shapely.get_parts(lines), key=shapely.length)
        along = shapely.line_interpolate_point(
            longest, [0.5, 0.3, 0.7, 0.15, 0.85], normalized=True
        )
        labels.put(f"{level:g}", shapely.get_coordinates(along), ON[:1], 5.5, color=_ISOHYET)


def _isohyets(view: View, bounds: np.ndarray, breaks: list[float]) -> dict[float, Any]:
    analysis, (mesh, totals) = view.analysis, (view.analysis.mesh, view.analysis.totals)
    # On a wide map of a fine grid the lines would only blot the colours.
    if (bounds[2] - bounds[0]) / 1000 / np.sqrt(np.median(mesh.area_km2)) >= 250:
        return {}
    # A line between a complete total and an incomplete one would be an artefact.
    comparable = np.where(
        totals.coverage >= _COMPARABLE * totals.coverage.max(), totals.total_mm, np.nan
    )
    passed = view.job.gauge_xy[analysis.gauges.fitted & (not analysis.radar.is_radar)]
    return isohyets(mesh, comparable, np.array(breaks), passed, _raster(bounds, _ISOHYET_PIXELS))


def _draw_gauges(axes: Any, view: View, gauges: np.ndarray, keys: dict[str, Any]) -> None:
    used, size = view.analysis.gauges.status[gauges] == "used", 3.8 if len(gauges) < 300 else 1.3
    for chosen, colour, edge, label in (
        (gauges[used], "black", "white", view.t("Rain gauges")),
        (gauges[~used], "white", "black", view.t("gauges not fully used")),
    ):
        if len(chosen):
            style = {"markeredgecolor": edge, "markeredgewidth": size / 7, "markersize": size}
            (keys[label],) = axes.plot(*view.job.gauge_xy[chosen].T / 1000, "o", c=colour, **style)


def _name_basins(labels: Labels, view: View) -> None:
    """Of many, those of the first page's table."""
    outlines, few = view.job.outlines, len(view.names) <= _MOST_NAMES
    for basin in view.wettest_first[: None if few else _MOST_NAMES // 2 + 1]:
        parts = [outlines[child] for child, parent in view.parents.items() if parent == basin]
        own = outlines[basin].difference(shapely.union_all(parts).buffer(0))
        spot = (outlines[basin] if own.is_empty else own).point_on_surface()
        shifts, size = (ON, 8) if few else (ON[:3], 7)
        labels.put(view.names[basin], shapely.get_coordinates(spot), shifts, size)


def _write_totals(labels: Labels, view: View, gauges: np.ndarray, keys: dict[str, Any]) -> None:
    """The wettest first, for where there is not room for all."""
    record = view.analysis.gauges.gauges
    rain_mm = view.gauge_mm[:, gauges]
    totals_mm, shares = total(rain_mm), np.isfinite(rain_mm).mean(axis=0)
    are_whole, are_patchy = shares == 1, shares < _COMPARABLE * view.analysis.totals.coverage.max()
    for at in np.argsort(-totals_mm)[: min(np.isfinite(totals_mm).sum(), _MOST_TOTALS)]:
        figure = str(
            Number(totals_mm[at], int(np.nanmax(totals_mm) < 50), False, not are_whole[at])
        )
        figure = f"({figure})" if are_patchy[at] else figure
        named = [f"{record.names[gauges[at]][:10]} {figure}"] * (len(gauges) <= _MOST_NAMED_GAUGES)
        place = [view.job.gauge_xy[gauges[at]]]
        any(labels.put(text, place, BESIDE, 6) for text in (*named, figure))
    if (are_patchy & np.isfinite(totals_mm)).any():
        keys[view.t("( ) a gauge with long gaps")] = Patch(visible=False)
