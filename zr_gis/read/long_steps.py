"""The steps of a study whose grid is daily or 3-hourly, and its gauges as daily totals."""

from dataclasses import replace

import numpy as np

from ..calibrate.daily import sum_by_day
from ..errors import InputError
from ..messages.text import some_of
from ..pair.gauges import DailyTotals, Gauges
from ..timeline.axis import DAY, HOUR, Timeline, show_period, show_time
from ..timeline.scans import RadarSource
from .context import Context


def whole_steps(
    source: RadarSource, period: tuple[np.datetime64, np.datetime64], context: Context
) -> Timeline:
    """Those of the grid's steps that lie wholly in the period."""
    (start, end), step_h = period, source.info.step_h
    first = start + (source.starts[0] - start) % (step_h * HOUR)
    steps = Timeline(first, int((end - first) // (step_h * HOUR)), step_h)
    if steps.count < 1:
        raise InputError(
            "The period {asked} holds none of the grid's steps of {hours} hours whole. "
            "Widen --start and --end.",
            asked=show_period(start, end, context.settings.tz),
            hours=step_h,
        )
    context.notices.warn(
        "The grid has a value every {hours} hours, so the result is by those steps; the first "
        "ends at {end}. Its maxima are of whole steps, and so lower than sliding ones.",
        hours=step_h,
        end=show_time(steps.ends[0], context.settings.tz),
    )
    return steps


def as_days(gauges: Gauges, steps: Timeline, context: Context) -> Gauges:
    """With daily totals alone: those that are whole steps, and the sums of hourly gauges."""
    ends = steps.start + np.arange(1, steps.length_h // 24 + 1) * DAY
    rain_mm = sum_by_day(gauges.rain_mm, gauges.timeline, ends)
    if daily := gauges.daily:
        # Summer time moves the end of a gauge's day by an hour.
        late = (daily.ends - steps.start + HOUR) % steps.step - HOUR
        fits, moved = late <= HOUR, daily.ends - late
        inside = (moved - DAY >= steps.start) & (moved <= steps.end)
        ends = np.concatenate([ends, moved[fits & inside]])
        rain_mm = np.concatenate([rain_mm, daily.rain_mm[fits & inside]])
        if len(astray := np.flatnonzero(np.isfinite(daily.rain_mm[~fits]).any(axis=0))):
            context.notices.warn(
                "Daily totals that end at another hour were left out: {names}.",
                names=some_of([gauges.names[gauge] for gauge in astray]),
            )
    if np.isnan(rain_mm).all():
        raise InputError(
            "No gauge has a whole day that ends when a step of the grid does ({step}). Give "
            "hourly gauges, move the gauges' days with --gauge-shift, or remove --gauges.",
            step=show_period(steps.start, steps.ends[0], context.settings.tz),
        )
    days, of_row = np.unique(ends, return_inverse=True)
    by_day = np.full((len(days), len(gauges)), np.nan)
    np.fmax.at(by_day, of_row, rain_mm)
    context.notices.info("Beside such a grid, gauges are used as daily totals.")
    return replace(
        gauges,
        timeline=Timeline(steps.start, 0),
        rain_mm=np.empty((0, len(gauges))),
        daily=DailyTotals(days, by_day),
    )
