"""Plots after the paper's Figs. 2, 3 and 4, and its graphical method."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.dates import AutoDateLocator, DateFormatter, date2num, num2date
from matplotlib.ticker import FixedLocator, FormatStrFormatter, NullLocator

from ..calibrate.alone.weighted import NEAREST_GAUGES
from ..calibrate.paper import graphical_lines
from ..calibrate.scores import SCORED
from ..pair.windows import rows_of_events
from ..present.document import Picture
from ..present.view import View
from ..zr import MIYAMA_E0, STANDARD
from .drawing import Margins, figure, finished, panels

_MOST_POINTS, _MOST_LINES, _MOST_EVENT_MARKERS = 4000, 60, 6
_MOST_TICKS, _MOST_WINDOWS, _MOST_SHAPES = 6, 200_000, 2000
_MARKERS = list(
    zip("os^Dv<", ("#1f6fc0", "#c0262d", "#2c8a4b", "#8e44ad", "#d98a00", "#008b8b"), strict=True)
)


def time_series(view: View) -> Picture:
    analysis, (windows, cells) = (
        view.analysis,
        view.mesh_windows(1, np.array([*view.analysis.scans])),
    )
    counted = analysis.radar.quantity == "counts"
    rows_shown = _about_the_scans(view)
    edges = date2num([view.edge(row) for row in range(rows_shown.start, rows_shown.stop + 1)])
    with figure(0.75 + 0.95 * len(analysis.scans)) as drawn:
        rows = panels(drawn, len(analysis.scans), 1, Margins(0.55, 0.55, 0.58), 0.27, sharex=True)
        for axes, (cell, (starts, z)) in zip(rows, analysis.scans.items(), strict=True):
            gauge_mm = windows.gauge_mm_h[rows_shown, np.flatnonzero(cells == cell)[0]]
            sides = np.column_stack([edges[:-1], edges[1:]]).ravel()
            axes.fill_between(sides, gauge_mm.repeat(2), color="#9cc4ee", linewidth=0)
            axes.set_ylabel("mm/h", color="#1f6fc0")
            axes.set_ylim(bottom=0)
            echo, times = axes.twinx(), date2num([view.local(start) for start in starts])
            echo.plot(
                times,
                (analysis.radar.e0 or MIYAMA_E0) * np.sqrt(z / 200),
                color="black",
                linewidth=0.6,
            )
            echo.set(ylabel="E", ylim=(0, None))
            names = [
                analysis.gauges.gauges.names[i]
                for i in np.flatnonzero((analysis.gauges.cells == cell) & analysis.gauges.fitted)
            ]
            axes.set_title(
                f"{analysis.mesh.label(cell)} {', '.join(names)}"[:90],
                fontsize=8,
                loc="left",
                pad=2,
            )
            if len(times) > 1:
                axes.set_xlim(times[0], times[-1])
        # Fixed, or they would be worked out again each time that any panel is measured.
        ticks = AutoDateLocator(minticks=3, maxticks=8).tick_values(*num2date(rows[-1].get_xlim()))
        rows[-1].xaxis.set(
            major_locator=FixedLocator(ticks), major_formatter=DateFormatter("%m/%d\n%H:%M")
        )
        rows[-1].set_xlabel(view.t("Time ({zone})", zone=view.zone))
        caption = view.t(
            "Each scan's count E (line) and the gauges' hourly rain (bars), after the paper's "
            "Fig. 2."
        )
        return finished(
            drawn,
            view,
            "time_series",
            caption + ("" if counted else view.t(" E is worked back from Z by equation (5).")),
        )


def _about_the_scans(view: View) -> slice:
    times = np.concatenate([starts for starts, _ in view.analysis.scans.values()])
    if not len(times):
        return slice(0, 0)
    return view.timeline.within(times.min() - view.timeline.step, times.max() + view.timeline.step)


def regression(view: View) -> Picture:
    """The regression for 1 hour and for a longer window, and the graphical method."""
    with figure(2.9) as drawn:
        three = panels(drawn, 1, 3, Margins(0.55, 0.12, 0.45), 0.62)
        for axes, hours in zip(three, (1, max(view.analysis.study.window_h, 2)), strict=False):
            windows, _ = view.mesh_windows(hours, _some_cells(view))
            events = {
                name: slice(rows.start, max(rows.stop - hours + 1, 0))
                for name, rows in _events(view).items()
            }
            _scatter(axes, view, windows.k * windows.mean_z, windows.k * windows.gauge_mm_h, events)
            _plain_ticks(axes.xaxis, axes.yaxis)
            z = np.array(axes.get_xlim())
            axes.plot(
                z,
                STANDARD.rate_mm_h(z),
                "--",
                color="#555555",
                linewidth=0.8,
                label="200, 1.6",
                scalex=False,
                scaley=False,
            )
            for fit in view.analysis.fits:
                if (fit.event, fit.mesh, fit.method, fit.window_h, fit.flag) == (
                    "all",
                    "all",
                    "paper",
                    hours,
                    "",
                ):
                    label = f"{fit.b:.3g}, {fit.beta:.2f}"
                    axes.plot(
                        z,
                        fit.relation.rate_mm_h(z),
                        color="black",
                        linewidth=1,
                        label=label,
                        scalex=False,
                        scaley=False,
                    )
            axes.set(title=f"T = {hours} h", xlabel="k Zt (mm⁶/m³)", ylabel="k Rg (mm/h)")
            axes.legend(fontsize=6, loc="upper left", framealpha=0.7, handlelength=1.5)
        _graphical(three[2], view)
        return finished(
            drawn,
            view,
            "regression",
            view.t(
                "Left, middle: the regression of equation (10) with the pooled fit and the "
                "standard relation (B, β), after the paper's Fig. 3. Right: the graphical method "
                "at one mesh; lines that cross in a tight cluster mark stable values."
            ),
        )


def _some_cells(view: View) -> np.ndarray:
    """All that were fitted, unless they have far more windows than a plot shows."""
    return view.fitted_cells[:: len(view.fitted_cells) * view.timeline.count // _MOST_WINDOWS + 1]


def _graphical(axes: Any, view: View) -> None:
    windows, cells = view.mesh_windows(1, _some_cells(view))
    wet = (windows.mean_z > 0) & (windows.gauge_mm_h > 0)
    place = int(np.where(wet, windows.gauge_mm_h, 0).sum(axis=0).argmax())
    hours = np.flatnonzero(wet[:, place])
    hours = hours[np.argsort(-windows.gauge_mm_h[hours, place], kind="stable")[:_MOST_LINES]]
    ends = graphical_lines(
        *(values[hours, place] for values in (windows.mean_z, windows.k, windows.gauge_mm_h))
    )
    axes.add_collection(
        LineCollection([[(1, b1), (2, b2)] for b1, b2 in ends], colors="#1f6fc0", linewidths=0.4)
    )
    axes.set(
        yscale="log",
        xlim=(1, 2),
        ylim=(ends.min(initial=100) / 1.5, ends.max(initial=300) * 1.5),
        xlabel="β",
        ylabel="B",
    )
    axes.set_title(view.analysis.mesh.label(cells[place]))
    _plain_ticks(axes.yaxis)


def agreement(view: View) -> Picture:
    validation, rain = view.analysis.validation, view.analysis.gauges
    assert validation
    methods = list(reversed(validation.estimates_mm))
    if "standard" in methods:
        own = view.analysis.method
        methods = ["standard", own if own in NEAREST_GAUGES else "paper", "best"]
    gauge_mm = rain.gauges.rain_mm[validation.steps]
    events = {
        name: slice(*np.searchsorted(validation.steps, [rows.start, rows.stop]))
        for name, rows in _events(view).items()
    }
    top = 1.5 * max(np.nanmax(gauge_mm, initial=1), 1)
    with figure(2.95) as drawn:
        three = panels(drawn, 1, 3, Margins(0.55, 0.12, 0.45), 0.15, sharey=True)
        for axes, method in zip(three, methods, strict=True):
            _scatter(axes, view, gauge_mm, validation.estimates_mm[method], events)
            span = np.array([0.08, top])
            for ratio, style in ((3, ":"), (2, "--"), (1, "-"), (1 / 2, "--"), (1 / 3, ":")):
                axes.plot(span, ratio * span, style, color="black", linewidth=0.6)
            axes.set(
                xlim=span,
                ylim=span,
                aspect="equal",
                xlabel=view.t("Gauge ({unit})", unit=view.rate_unit),
            )
            _plain_ticks(axes.xaxis, axes.yaxis)
            axes.set_title(view.say(SCORED[method]), fontsize=8)
        drawn.axes[0].set_ylabel(view.t("Estimate ({unit})", unit=view.rate_unit))
        if _events(view) and drawn.axes[0].get_legend_handles_labels()[0]:
            drawn.axes[0].legend(fontsize=6, loc="upper left", framealpha=0.7)
        caption = view.t(
            "Estimates at gauges left out, with lines at ratios 3, 2, 1, 1/2 and 1/3. Zeros cannot "
            "be shown."
        )
        return finished(drawn, view, "agreement", caption)


def _events(view: View) -> dict[str, slice]:
    events = view.analysis.events
    return rows_of_events(events, view.timeline) if len(events) <= _MOST_EVENT_MARKERS else {}


def _scatter(axes: Any, view: View, x: np.ndarray, y: np.ndarray, events: dict[str, slice]) -> None:
    shown = (x > 0) & (y > 0)
    every = -(-int(shown.sum()) // _MOST_POINTS) or 1
    groups = np.full(len(x), -1)
    for number, rows in enumerate(events.values()):
        groups[rows] = number
    for number, name in [(-1, ""), *enumerate(events)]:
        marker, colour = (
            _MARKERS[number] if number >= 0 else ("o", "#777777" if events else _MARKERS[0][1])
        )
        chosen = shown & (groups == number)[:, None]
        style = {
            "color": colour,
            "markersize": 2.2,
            "markerfacecolor": "none",
            "markeredgewidth": 0.4,
            "rasterized": shown.sum() > _MOST_SHAPES,  # in an SVG, which they would make slow
        }
        axes.plot(x[chosen][::every], y[chosen][::every], marker, label=name[:20], **style)
    if not shown.any():
        axes.set(xlim=(1, 1000), ylim=(0.1, 10))
    axes.set(xscale="log", yscale="log")


def _plain_ticks(*of_axes: Any) -> None:
    """For a log scale whose limits are set. Its usual minor ticks take most of a plot's time."""
    for axis in of_axes:
        low, high = axis.get_view_interval()
        most = _MOST_TICKS - (axis.axis_name == "x" and high > 1e4)  # long labels need room
        decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high))
        for multiples in ((1, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
            ticks = [at for at in np.outer(decades, multiples).flat if low <= at <= high]
            if len(ticks) <= most:
                break
        ticks = ticks[:: len(ticks) // (most + 1) + 1]
        axis.set(major_locator=FixedLocator(ticks), minor_locator=NullLocator())
        axis.set_major_formatter(FormatStrFormatter("%g"))
        axis.set_tick_params(labelsize=7)
