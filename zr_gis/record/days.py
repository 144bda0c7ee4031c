"""Gauges by the day, where most give only days."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..calibrate.alone.network import REACH_KM
from ..calibrate.daily import shared_out, sum_by_day
from ..mesh.plane import GEOD
from ..messages.notices import Notices
from ..messages.text import some_of
from ..pair.gauges import DailyTotals, Gauges
from ..pair.record import GaugeRecord
from ..timeline.axis import DAY, HOUR, Timeline
from .spans import Span


def in_steps(record: GaugeRecord | Gauges, steps: Timeline, notices: Notices) -> Gauges:
    """Over some hours; or over some days, to which hourly gauges are summed."""
    if steps.step_h == record.timeline.step_h:
        return record.over(steps)
    gauges = record.over(steps.widened(24))
    daily = gauges.daily
    assert daily
    # Summer time moves the end of a day by an hour.
    rows, late = np.divmod(daily.ends - steps.start + HOUR, DAY)
    fits = (late <= 2 * HOUR) & (rows >= 1) & (rows <= steps.count)
    rain_mm = sum_by_day(gauges.rain_mm, gauges.timeline, steps.ends)
    for row, values in zip(rows[fits] - 1, daily.rain_mm[fits], strict=True):
        rain_mm[row] = np.where(np.isnan(values), rain_mm[row], values)
    others = (late > 2 * HOUR) & (daily.ends > steps.start) & (daily.ends - DAY < steps.end)
    astray = DailyTotals(daily.ends[others], daily.rain_mm[others])
    moved_mm = _on_other_days(astray, steps, gauges, notices)
    rain_mm = np.where(np.isnan(rain_mm), moved_mm, rain_mm)
    return replace(gauges, timeline=steps, rain_mm=rain_mm, daily=None)


def with_days_as_hours(gauges: Gauges, spans: Iterable[Span]) -> Gauges:
    """As the record has them: in even parts, where a span is by the day."""
    rain_mm = gauges.rain_mm.copy()
    for span in (one for one in spans if one.parts_in(gauges.timeline) > 1):
        day_mm = in_steps(gauges, span.timeline, Notices()).rain_mm
        rain_mm[span.rows_in(gauges.timeline)] = day_mm.repeat(24, axis=0) / 24
    return replace(gauges, rain_mm=rain_mm)


def _on_other_days(
    daily: DailyTotals, days: Timeline, gauges: Gauges, notices: Notices
) -> np.ndarray:
    """(days, gauges) totals that end at another hour, where hourly gauges can share them out."""
    rain_mm = np.full((days.count, len(gauges)), np.nan)
    hourly = np.flatnonzero(np.isfinite(gauges.rain_mm).any(axis=0))
    moved, left_out = [], []
    for gauge in np.flatnonzero(np.isfinite(daily.rain_mm).any(axis=0)):
        lon, lat = (np.full(len(hourly), axis[gauge]) for axis in (gauges.lon, gauges.lat))
        km = GEOD.inv(lon, lat, gauges.lon[hourly], gauges.lat[hourly])[2] / 1000
        near = km <= REACH_KM
        weights = np.maximum(km[near], 1) ** -2
        by_hour = shared_out(
            daily.ends,
            daily.rain_mm[:, gauge],
            gauges.rain_mm[:, hourly[near]],
            gauges.timeline,
            weights,
        )
        rain_mm[:, gauge] = sum_by_day(by_hour[:, None], gauges.timeline, days.ends)[:, 0].round(6)
        if count := np.isfinite(rain_mm[:, gauge]).sum():
            moved.append(f"{gauges.names[gauge]} ({count}/{days.count})")
        else:
            left_out.append(gauges.names[gauge])
    if moved:
        notices.warn(
            "Daily totals that end at another hour were shared out as at the hourly gauges near "
            "them, and summed again. A day that could not be is missing. Days used: {names}.",
            names=some_of(moved),
        )
    if left_out:
        notices.warn(
            "Daily totals that end at another hour were left out, since no hourly gauge within "
            "{km:g} km can share them out: {names}.",
            km=REACH_KM,
            names=some_of(left_out),
        )
    return rain_mm
