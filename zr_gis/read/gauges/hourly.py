"""Gauges' totals on one axis of hours, and daily totals beside them."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...machine.limits import MAX_GAUGE_HOURS
from ...messages.text import some_of
from ...pair.gauges import DailyTotals
from ...pair.record import Packed, packed
from ...timeline.axis import Timeline
from ..context import Context
from .series import DAY_S, Series, Stowed
from .steps import commonest_phase


def hourly_totals(
    by_gauge: list[list[Stowed]],
    period: tuple[np.datetime64, np.datetime64],
    usual_phase_s: int,
    context: Context,
) -> tuple[Timeline, tuple[Packed, ...]]:
    """Hours that cover the period, and each gauge's total where all its intervals reported.

    The hours end `usual_phase_s` after the UTC hour unless the gauges' own intervals forbid it.
    """
    by_gauge = [[one for one in own if one.outline.span_s != DAY_S] for own in by_gauge]
    timeline = Timeline(period[0], 0)
    if any(by_gauge):
        every = (one.opened() for own in by_gauge for one in own)
        timeline = Timeline.covering(*period, _phase(every, usual_phase_s))
    if timeline.count * len(by_gauge) > MAX_GAUGE_HOURS:
        raise InputError(
            "{count:,} gauges over {hours_count:,} hours pass the limit of {max_gauge_hours:,} "
            "values. Shorten the period with --start and --end.",
            count=len(by_gauge),
            hours_count=timeline.count,
            max_gauge_hours=MAX_GAUGE_HOURS,
        )
    faults = _Faults([], [], [])
    columns = tuple(packed(_hours_of(own, timeline, faults)) for own in by_gauge)
    _tell(*faults, context)
    return timeline, columns


class _Faults(NamedTuple):
    """Gauges' ids."""

    astray: list[str]
    incomplete: list[str]
    clashing: list[str]


def _hours_of(gauge: list[Stowed], timeline: Timeline, faults: _Faults) -> np.ndarray:
    rain_mm = np.full(timeline.count, np.nan)
    for series in map(Stowed.opened, gauge):
        span_s = series.span_s or 0
        seconds = (series.ends - timeline.start).astype(int)
        present = (seconds > 0) & (seconds <= timeline.count * 3600) & ~np.isnan(series.rain_mm)
        aligned = seconds % span_s == 0
        if (present & ~aligned).any():
            faults.astray.append(series.id)
        present &= aligned
        hour = (seconds[present] - 1) // 3600
        counts = np.bincount(hour, minlength=timeline.count)
        sums = np.bincount(hour, series.rain_mm[present], timeline.count)
        whole = counts == 3600 // span_s
        if (counts[~whole] > 0).any():
            faults.incomplete.append(series.id)
        clash = whole & (np.abs(rain_mm - sums) > 0.05)
        rain_mm[whole] = np.round(sums[whole], 6)
        if clash.any():
            rain_mm[clash] = np.nan
            faults.clashing.append(series.id)
    return rain_mm


def _phase(found: Iterable[Series], usual_s: int) -> int:
    """The minute past the hour at which the most gauges can be summed."""
    spans = ((one.ends, one.span_s or 1) for one in found)
    grids = Counter((commonest_phase(ends, span_s), span_s) for ends, span_s in spans)
    candidates = [usual_s, *(offset for offset, _ in grids)]
    return max(
        candidates,
        key=lambda phase: sum(
            n for (offset, span), n in grids.items() if (phase - offset) % span == 0
        ),
    )


def _tell(astray: list[str], incomplete: list[str], clashing: list[str], context: Context) -> None:
    if astray:
        context.notices.warn(
            "Totals that end at another minute than most do were left out: {astray}.",
            astray=some_of(astray),
        )
    if incomplete:
        context.notices.info(
            "Hours that lack some of their intervals are missing at: {incomplete}.",
            incomplete=some_of(incomplete),
        )
    if clashing:
        context.notices.warn(
            "Hours on which two files disagree are missing at: {clashing}.",
            clashing=some_of(clashing),
        )


def daily_totals(by_gauge: list[list[Stowed]]) -> DailyTotals | None:
    found = [
        (column, one.opened())
        for column, own in enumerate(by_gauge)
        for one in own
        if one.outline.span_s == DAY_S
    ]
    if not found:
        return None
    ends = np.unique(np.concatenate([series.ends for _, series in found]))
    rain_mm = np.full((len(ends), len(by_gauge)), np.nan)
    for column, series in found:
        rain_mm[np.searchsorted(ends, series.ends), column] = series.rain_mm
    return DailyTotals(ends, rain_mm)
