"""From rows as they came to totals at one known step, each time once."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...messages.text import some_of
from ...timeline.axis import SECOND, show_time, to_minute
from ...timeline.time_zones import span_seconds
from ..context import Context
from .kinds import as_intervals, with_dry_intervals, with_kinds
from .series import DAY_S, Series, Stowed
from .steps import as_days, is_part_of_day, with_spans

# Above the world records: 305 mm in an hour, 1825 mm in a day.
_MOST_MM_PER_HOUR, _MOST_MM_PER_DAY = 400.0, 2000.0


def timed(found: list[Series], context: Context) -> list[Stowed]:
    """Each with its `kind` and `span_s`, for which the others in its file are evidence."""
    settings = context.settings
    shift_s = span_seconds(settings.gauge_shift, "--gauge-shift") if settings.gauge_shift else 0
    if shift_s:
        context.notices.info(
            "Gauge times were shifted by {gauge_shift}.", gauge_shift=settings.gauge_shift
        )
    found = [replace(one, ends=one.ends + shift_s * SECOND) for one in found]
    # To the minute, since spreadsheets leave 09:59:59.
    found = [replace(one, ends=to_minute(one.ends)) for one in with_kinds(found, context)]
    return [Stowed.of(one) for one in with_spans(found, context) if len(one.ends)]


def regularised(found: list[Stowed], context: Context) -> list[Stowed]:
    """Sorted and cleaned; one series for each gauge and span."""
    groups = defaultdict(list)
    for one in found:
        groups[one.outline.id, one.outline.span_s, one.outline.kind].append(one)
    merged = (_merged([one.opened() for one in parts], context) for parts in groups.values())
    cleaned = (_cleaned(series, context) for series in merged)
    return [Stowed.of(series) for series in cleaned if len(series.ends)]


def _cleaned(series: Series, context: Context) -> Series:
    series = _without_overlap(series, context)
    if series.kind == "running":
        series = as_intervals(series, context)
    elif series.kind == "wet":
        series = with_dry_intervals(series, context)
    if is_part_of_day(series.span_s or 0):
        series = as_days(series, context)
    return _plausible(series, context)


def _merged(parts: list[Series], context: Context) -> Series:
    """Repeated rows become one if they agree, and missing if they do not."""
    first = parts[0]
    ends, rain_mm = (
        np.concatenate(arrays) for arrays in zip(*((p.ends, p.rain_mm) for p in parts), strict=True)
    )
    order = np.argsort(ends.astype(int), kind="stable")
    at = np.flatnonzero(np.append(True, ends[order][1:] != ends[order][:-1]))
    times = ends[order][at]
    low, high = np.fmin.reduceat(rain_mm[order], at), np.fmax.reduceat(rain_mm[order], at)
    clash = high - low > 1e-9
    where = some_of(list(dict.fromkeys(part.source for part in parts)), 3)
    if clash.any():
        listed = some_of([show_time(time, context.settings.tz) for time in times[clash]], 3)
        context.notices.warn(
            "{where}: '{id}' has different values for one time, taken as missing: {listed}.",
            where=where,
            id=first.id,
            listed=listed,
        )
    elif len(times) < len(ends):
        context.notices.info("{where}: repeated rows that agree were merged.", where=where)
    return replace(first, ends=times, rain_mm=np.where(clash, np.nan, low))


def _without_overlap(series: Series, context: Context) -> Series:
    """Of sliding totals, such as the last hour's every 10 minutes, keep those that abut."""
    span_s = series.span_s or 0
    least_s = span_s - 3600 * (span_s == DAY_S)  # daylight saving shortens a day
    if (np.diff(series.ends).astype(int) >= least_s).all():
        return series
    phases = (series.ends.astype(int) + 9 * 3600) % span_s
    values, counts = np.unique(phases, return_counts=True)
    kept = phases == values[(counts >= counts.max() - 1).argmax()]
    context.notices.warn(
        "{source}: totals overlap in time; only those {span_s} minutes apart are used.",
        source=series.source,
        span_s=span_s // 60,
    )
    return replace(series, ends=series.ends[kept], rain_mm=series.rain_mm[kept])


def _plausible(series: Series, context: Context) -> Series:
    most_mm = _MOST_MM_PER_DAY if series.span_s == DAY_S else _MOST_MM_PER_HOUR
    absurd = (series.rain_mm < 0) | (series.rain_mm > most_mm)
    if absurd.any():
        value, when = (
            series.rain_mm[absurd][0],
            show_time(series.ends[absurd][0], context.settings.tz),
        )
        context.notices.warn(
            "{source}: {count} impossible value(s) of '{id}' were taken as missing, the first "
            "{value:g} mm at {when}.",
            source=series.source,
            count=absurd.sum(),
            id=series.id,
            value=value,
            when=when,
        )
    return replace(series, rain_mm=np.where(absurd, np.nan, series.rain_mm))
