"""From rows as they came to totals at one known step, each time once."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...messages.text import some_of
from ...timeline.hours import SECOND, show_time, to_minute
from ...timeline.time_zones import span_seconds
from ..context import Context
from .kinds import as_intervals, with_kinds
from .series import DAY_S, Series

# Above the world records: 305 mm in an hour, 1825 mm in a day.
_MOST_MM_PER_HOUR, _MOST_MM_PER_DAY = 400.0, 2000.0


def regularised(found: list[Series], context: Context) -> list[Series]:
    """Series sorted and cleaned, each with its `span_s`; one per gauge and span."""
    settings = context.settings
    shift_s = span_seconds(settings.gauge_shift, "--gauge-shift") if settings.gauge_shift else 0
    if shift_s:
        context.notices.info(
            "Gauge times were shifted by {gauge_shift}.", gauge_shift=settings.gauge_shift
        )
    found = [replace(one, ends=one.ends + shift_s * SECOND) for one in found if len(one.ends)]
    # To the minute, since spreadsheets leave 09:59:59.
    found = [replace(one, ends=to_minute(one.ends)) for one in with_kinds(found, context)]
    groups = defaultdict(list)
    for series in _with_spans(found, context):
        groups[series.id, series.span_s, series.kind].append(series)
    merged = [_without_overlap(_merged(parts, context), context) for parts in groups.values()]
    return [
        _plausible(as_intervals(one, context) if one.kind == "running" else one, context)
        for one in merged
    ]


def _gaps(times: np.ndarray) -> Counter[int]:
    gaps, counts = np.unique(np.diff(np.unique(times)).astype(int), return_counts=True)
    return Counter(dict(zip(gaps.tolist(), counts.tolist(), strict=True)))


def _with_spans(found: list[Series], context: Context) -> list[Series]:
    """A gauge's own spacing decides, if it has enough rows; else its file's."""
    stated = context.settings.gauge_step
    gaps = [Counter[int]() if one.span_s else _gaps(one.ends) for one in found]
    of_file: dict[str, Counter[int]] = defaultdict(Counter)
    of_gauge = defaultdict(list)
    for series, own in zip(found, gaps, strict=True):
        of_file[series.source].update(own)
        of_gauge[series.id].append(series.ends)
    spanned, sparse = [], defaultdict(list)
    for series, own in zip(found, gaps, strict=True):
        span_s = series.span_s or (span_seconds(stated, "--gauge-step") if stated else None)
        if span_s is None:
            telling = own.total() >= 3 and _is_usable(own.most_common(1)[0][0])
            seen = (
                own
                if telling
                else of_file[series.source] or _gaps(np.concatenate(of_gauge[series.id]))
            )
            span_s = _usual_gap(seen, series, context)
            if (
                own.total() < 3
                and len(of_gauge[series.id]) == 1
                and span_s < DAY_S
                and seen.total() > 3
            ):
                # Its few rows may be daily totals among other gauges' hours.
                span_s = DAY_S if own and all(gap % DAY_S == 0 for gap in own) else span_s
                sparse[series.source, span_s].append(series.id)
        if not _is_usable(span_s):
            raise InputError(
                "{source}: '{id}' has totals every {minutes:g} minutes. The step must divide the "
                "hour, or be a day. If rows are absent, give --gauge-step; for an irregular log "
                "of tips, --gauge-values tips.",
                source=series.source,
                id=series.id,
                minutes=span_s / 60,
            )
        if series.is_rate and span_s != 3600:
            context.notices.warn(
                "{source}: values in mm/h were taken as the mean rate of each interval.",
                source=series.source,
            )
        hours = span_s / 3600 if series.is_rate else 1
        spanned.append(replace(series, span_s=span_s, rain_mm=series.rain_mm * hours))
    for (source, span_s), ids in sparse.items():
        context.notices.warn(
            "{source}: too few rows to show the step of {ids}. They are taken as totals of "
            "{minutes:g} minutes; if not, give them a file of their own, or --gauge-step.",
            source=source,
            ids=some_of(ids),
            minutes=span_s / 60,
        )
    return spanned


def _is_usable(span_s: int) -> bool:
    return span_s > 0 and (3600 % span_s == 0 or span_s == DAY_S)


def _usual_gap(gaps: Counter[int], series: Series, context: Context) -> int:
    if not gaps:
        context.notices.warn(
            "{source}: has one time only; its values are taken as 1-hour totals (--gauge-step).",
            source=series.source,
        )
        return 3600
    usual = gaps.most_common(1)[0][0]
    if usual > 3600 and 3600 in gaps:  # hourly, with rows absent
        usual = 3600
    if odd := [gap for gap in gaps if gap % usual and abs(gap - DAY_S) != 3600]:
        raise InputError(
            "{source}: '{id}' has totals every {minutes:g} minutes but also {other:g} minutes "
            "apart. Correct the times, split the file where the step changes, or give "
            "--gauge-step. For an irregular log of tips, give --gauge-values tips.",
            source=series.source,
            id=series.id,
            minutes=usual / 60,
            other=odd[0] / 60,
        )
    return usual


def _merged(parts: list[Series], context: Context) -> Series:
    """Repeated rows become one if they agree, and missing if they do not."""
    first = parts[0]
    ends, rain_mm = (
        np.concatenate(arrays) for arrays in zip(*((p.ends, p.rain_mm) for p in parts), strict=True)
    )
    order = np.argsort(ends, kind="stable")
    times, at = np.unique(ends[order], return_index=True)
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
