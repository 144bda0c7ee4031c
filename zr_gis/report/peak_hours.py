"""A sheet of hourly maps through an event's peak."""

from bisect import bisect
from dataclasses import replace
from itertools import islice

import numpy as np
import shapely

from ..conventions import RATE_BREAKS, even_breaks
from ..present.document import Picture
from ..present.view import View
from ..rainfall.surface import Raster, bounds_of, painted
from . import map_frame
from .drawing import WIDTH_IN, Margins, colour_bar, figure, finished, panels

_COLUMNS, _ROWS, _PIXELS = 6, 2, 170
_GAPS_PX = np.array([5, 26])  # between maps, across and down


def peak_hours(view: View, number: int) -> Picture:
    """All maps are on one pair of axes, since twelve pairs take ten times as long to draw."""
    analysis, event, job = view.analysis, view.job.mapped_events[number], view.job
    mesh, rows = analysis.mesh, view.timeline.within(event.start, event.end)
    is_by_days = view.rain.is_by_days(rows)
    step_h = 24 if is_by_days else view.timeline.step_h
    edges = view.edges(rows, step_h // view.timeline.step_h)
    count = min(_COLUMNS * _ROWS, len(edges) - 1)
    peak = bisect(edges, rows.start + analysis.wettest_step(rows)) - 1
    first = int(np.clip(peak - count // 2, 0, len(edges) - 1 - count))
    edges = edges[first : first + count + 1]
    hourly = analysis.fields.by_step("rain", slice(edges[0], edges[-1]))
    fields = [np.sum(list(islice(hourly, length)), axis=0) for length in np.diff(edges).tolist()]
    whole = shapely.box(*bounds_of(mesh, np.isfinite(job.scale.values)))
    bounds = (
        map_frame.square_about(job.outlines)
        if len(job.outlines)
        else map_frame.square_about(whole, 1)
    )
    raster = Raster(bounds[0], bounds[3], (bounds[2] - bounds[0]) / _PIXELS, _PIXELS, _PIXELS)
    cells, side = raster.cells(mesh), (bounds[2] - bounds[0]) / 1000
    is_hourly = step_h == 1
    breaks = list(RATE_BREAKS if is_hourly else even_breaks(0, float(np.nanmax(fields, initial=1))))
    layers = map_frame.background(view, bounds)
    layers[view.t("Basins")] = (
        map_frame.lines_km(map_frame.within(shapely.boundary(job.outlines), bounds)),
        "black",
        0.5 if len(view.names) < 30 else 0.15,
    )
    columns, down = min(_COLUMNS, count), -(-count // _COLUMNS)
    pitch_px = _PIXELS + _GAPS_PX
    sheet = np.ma.masked_all(tuple((pitch_px * (columns, down) - _GAPS_PX)[::-1]))
    places = [pitch_px * divmod(panel, columns)[::-1] for panel in range(count)]
    for field, (left, top) in zip(fields, places, strict=True):
        sheet[top : top + _PIXELS, left : left + _PIXELS] = np.ma.array(
            painted(field, cells), mask=cells < 0
        )
    whole_sheet = replace(raster, rows=sheet.shape[0], columns=sheet.shape[1])
    shifts = [place * (1, -1) * side / _PIXELS for place in places]
    layers[""] = map_frame.lines_km(shapely.box(*bounds).boundary), "black", 0.6
    sides_in = (0.04, 0.72) if count > 1 else (1.7, 2.1)
    margins = Margins(*sides_in, 0.04, 0.36 if view.synthetic_label else 0.16)
    height_in = (WIDTH_IN - margins.left - margins.right) * sheet.shape[0] / sheet.shape[1]
    with figure(height_in + margins.bottom + margins.top) as drawn:
        (axes,) = panels(drawn, 1, 1, margins)
        colours = map_frame.show_rain(axes, sheet, breaks, map_frame.extent_km(whole_sheet))
        for panel, shift in enumerate(shifts):
            start, end = view.edge(edges[panel]), view.edge(edges[panel + 1])
            title = f"{start:%m/%d %H:%M}–{end:%H:%M}" if step_h < 24 else f"{start:%Y/%m/%d}"
            corner = bounds[[0, 3]] / 1000 + shift + (0, 0.015 * side)
            axes.text(*corner, title + " ★" * (first + panel == peak), fontsize=6.5, va="bottom")
        repeated = {
            label: (np.concatenate([lines + shift for shift in shifts]), colour, 0.7 * width)
            for label, (lines, colour, width) in layers.items()
        }
        map_frame.draw_lines(axes, repeated, {})
        axes.lines[-1].set_clip_on(False)
        map_frame.scale_and_north(axes, mesh.plane, bounds)
        axes.set_axis_off()
        colour_bar(axes, colours, breaks, view.t("mm/day") if is_by_days else view.rate_unit)
        caption = view.t(
            "{event}: rain through its peak (★), times in {zone}. Grey has no data.",
            event=view.event_title(event),
            zone=view.zone,
        )
        return finished(drawn, view, f"peak_{event.name}", caption)
