"""A sheet of hourly maps through an event's peak."""

from itertools import islice

import numpy as np
import shapely

from ..conventions import RATE_BREAKS, even_breaks
from ..rainfall.surface import Raster, bounds_of, painted
from ..result.analysis import unpack
from . import map_frame
from .document import Picture
from .drawing import figure, finished
from .view import View

_COLUMNS, _ROWS, _PIXELS = 4, 3, 200
_GAP = 0.03  # between maps, as a part of their side


def peak_hours(view: View, number: int) -> Picture:
    """All maps are on one pair of axes, since twelve pairs take ten times as long to draw."""
    analysis, event, job = view.analysis, view.job.mapped_events[number], view.job
    mesh, rows = analysis.mesh, view.hours.within(event.start, event.end)
    count = min(_COLUMNS * _ROWS, rows.stop - rows.start)
    peak = rows.start + analysis.wettest_hour(rows)
    first = int(np.clip(peak - count // 2, rows.start, rows.stop - count))
    fields = [unpack(one) for one in islice(analysis.fields.packed("rain"), first, first + count)]
    whole = shapely.box(*bounds_of(mesh, np.isfinite(job.scale.values)))
    bounds = (
        map_frame.square_about(job.outlines)
        if len(job.outlines)
        else map_frame.square_about(whole, 1)
    )
    raster = Raster(bounds[0], bounds[3], (bounds[2] - bounds[0]) / _PIXELS, _PIXELS, _PIXELS)
    cells, side = raster.cells(mesh), (bounds[2] - bounds[0]) / 1000
    is_hourly = view.hours.step_h == 1
    breaks = list(RATE_BREAKS if is_hourly else even_breaks(0, float(np.nanmax(fields, initial=1))))
    layers = map_frame.background(view, bounds)
    layers[view.t("Basins")] = (
        map_frame.lines_km(map_frame.within(shapely.boundary(job.outlines), bounds)),
        "black",
        0.5 if len(view.names) < 30 else 0.15,
    )
    columns, down = min(_COLUMNS, max(count, 2)), -(-count // _COLUMNS)
    pitch = side * np.array([1 + _GAP, -1.13])
    shifts = [pitch * divmod(panel, columns)[::-1] for panel in range(count)]
    with figure(0.45 + 7.3 * down / columns) as drawn:
        axes = drawn.subplots()
        for panel, (field, shift) in enumerate(zip(fields, shifts, strict=True)):
            west, east, south, north = np.add(map_frame.extent_km(raster), shift.repeat(2))
            image = map_frame.show_rain(
                axes, painted(field, cells), breaks, (west, east, south, north)
            )
            axes.plot(
                [west, east, east, west, west],
                [south, south, north, north, south],
                "k",
                linewidth=0.4,
            )
            start, end = view.local_edges[first + panel : first + panel + 2]
            title = f"{start:%m/%d %H:%M}–{end:%H:%M}" if is_hourly else f"{start:%Y/%m/%d}"
            axes.text(
                west,
                north + 0.015 * side,
                title + " ★" * (first + panel == peak),
                fontsize=7,
                va="bottom",
            )
        repeated = {
            label: ([line + shift for shift in shifts for line in lines], colour, 0.7 * width)
            for label, (lines, colour, width) in layers.items()
        }
        map_frame.draw_lines(axes, repeated, {})
        map_frame.scale_and_north(axes, mesh.plane, bounds)
        west, north = bounds[0] / 1000, bounds[3] / 1000
        axes.set(
            xlim=(west - 0.01 * side, west + columns * pitch[0]),
            ylim=(north + down * pitch[1] + 0.11 * side, north + 0.11 * side),
        )
        axes.set_axis_off()
        bar = drawn.colorbar(
            image, ticks=breaks, format="%g", pad=0.01, aspect=12 * down, fraction=0.03
        )
        bar.set_label(view.rate_unit)
        caption = view.t(
            "{event}: rain through its peak (★), times in {zone}. Grey has no data.",
            event=view.event_title(event),
            zone=view.zone,
        )
        return finished(drawn, view, f"peak_{event.name}", caption)
