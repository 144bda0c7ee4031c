"""The step that a gauge's rows keep, and its totals brought onto that step."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from ...errors import InputError
from ...messages.text import some_of
from ...timeline.axis import SECOND, show_period, to_local
from ...timeline.time_zones import span_seconds
from ..context import Context
from .series import DAY_S, Series

# How far a stamp may stray from each usual step, in seconds.
_SLACK_S = {300: 60, 600: 120, 900: 180, 1200: 180, 1800: 300, 3600: 300, DAY_S: 1800}
_NEARLY_ON_THE_CLOCK_S = 120
_TELLING_DAYS = 7


def rough_step(times: np.ndarray) -> int | None:
    """The usual step that most rows keep, give or take a little."""
    gaps = _gaps_s(times)
    near = {step: (np.abs(gaps - step) <= slack).sum() for step, slack in _SLACK_S.items()}
    step = max(near, key=near.__getitem__)
    return step if near[step] > 0.6 * len(gaps) else None


def with_spans(found: list[Series], context: Context) -> list[Series]:
    """A gauge's own spacing decides, if it has enough rows; else its file's."""
    stated = context.settings.gauge_step
    stated_s = span_seconds(stated, "--gauge-step") if stated else None
    found = [_on_its_step(one, one.span_s or stated_s, context) for one in found]
    if not stated:
        found = [part for one in found for part in _days_and_the_rest(one, context)]
    gaps = [Counter[int]() if one.span_s else _gaps(one.ends) for one in found]
    of_file: dict[str, Counter[int]] = defaultdict(Counter)
    of_gauge = defaultdict(list)
    for series, own in zip(found, gaps, strict=True):
        of_file[series.source].update(own)
        of_gauge[series.id].append(series.ends)
    spanned, sparse = [], defaultdict(list)
    for series, own in zip(found, gaps, strict=True):
        span_s = series.span_s or stated_s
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
        if not (_is_usable(span_s) or (span_s == stated_s and is_part_of_day(span_s))):
            raise InputError(
                "{source}: '{id}' has totals every {minutes:g} minutes. The step must divide the "
                "hour, or be a day. If rows are absent, or hours are to be summed to days, give "
                "the step with --gauge-step; for an irregular log of tips, --gauge-values tips.",
                source=series.source,
                id=series.id,
                minutes=span_s / 60,
            )
        if span_s == DAY_S and not stated and series.kind != "wet":
            _refuse_longer_totals(series)
        spanned.append(_of_span(series, span_s, context))
    for (source, span_s), ids in sparse.items():
        context.notices.warn(
            "{source}: too few rows to show the step of {ids}. They are taken as totals of "
            "{minutes:g} minutes; if not, give them a file of their own, or --gauge-step.",
            source=source,
            ids=some_of(ids),
            minutes=span_s / 60,
        )
    return spanned


def _days_and_the_rest(series: Series, context: Context) -> list[Series]:
    """Values that come once a day among finer rows would pass for very wet hours."""
    if series.span_s or series.kind != "interval" or not len(days := _rows_of_days(series)):
        return [series]
    ends, tz = series.ends[days], context.settings.gauge_tz or context.settings.tz
    period = show_period(ends[0], ends[-1], tz)
    if f"{to_local(ends[0], tz):%H:%M}" == "00:00":  # it may end its day, or be its date
        raise InputError(
            "{source}: '{id}' has only one value a day among finer rows ({period}). Give the daily "
            "totals a file of their own; if they are hours, give --gauge-step 1h.",
            source=series.source,
            id=series.id,
            period=period,
        )
    context.notices.warn(
        "{source}: values that come only once a day among finer rows were taken as daily totals "
        "({period}). If they are hours, give --gauge-step 1h.",
        source=series.source,
        period=period,
    )
    rest = np.setdiff1d(np.arange(len(series.ends)), days)
    parts = [replace(series, ends=ends, rain_mm=series.rain_mm[days], span_s=DAY_S)]
    if np.isfinite(series.rain_mm[rest]).any():
        parts.append(replace(series, ends=series.ends[rest], rain_mm=series.rain_mm[rest]))
    return parts


def _rows_of_days(series: Series) -> np.ndarray:
    """Those in wet runs of values that are whole days apart, if the other rows are finer."""
    valued = np.flatnonzero(~np.isnan(series.rain_mm))
    valued = valued[np.argsort(series.ends[valued].astype(int), kind="stable")]
    gaps_s = np.diff(series.ends[valued].astype(int))
    is_day = np.append(True, (gaps_s % DAY_S == 0) & (gaps_s > 0))[: len(valued)]
    edges = np.flatnonzero(np.diff(is_day, prepend=False, append=False)).reshape(-1, 2)
    runs = [valued[first:stop] for first, stop in edges if stop - first >= _TELLING_DAYS]
    wet = [rows for rows in runs if series.rain_mm[rows].any()]
    if not wet or (_gaps_s(series.ends) > 3600).all():
        return valued[:0]
    return np.concatenate(wet)


def _refuse_longer_totals(series: Series) -> None:
    days = np.diff(np.unique(series.ends)) / np.timedelta64(1, "D")
    if len(days) > 2 and days.min() >= 5 and np.ptp(days) <= 3:
        raise InputError(
            "{source}: the dates of '{id}' are {days:.0f} days apart, as of totals over weeks or "
            "months. If each is one day's rain, give --gauge-step 1d.",
            source=series.source,
            id=series.id,
            days=days.mean(),
        )


def is_part_of_day(span_s: int) -> bool:
    return 3600 < span_s < DAY_S and DAY_S % span_s == 0


def _is_usable(span_s: int) -> bool:
    return span_s > 0 and (3600 % span_s == 0 or span_s == DAY_S)


def _gaps_s(times: np.ndarray) -> np.ndarray:
    """Between the distinct times. A stable sort is quick on what is nearly always in order."""
    gaps = np.diff(np.sort(times.astype(int), kind="stable"))
    return gaps[gaps > 0]


def _gaps(times: np.ndarray) -> Counter[int]:
    gaps, counts = np.unique(_gaps_s(times), return_counts=True)
    return Counter(dict(zip(gaps.tolist(), counts.tolist(), strict=True)))


def commonest_phase(times: np.ndarray, step_s: int) -> int:
    return int(np.bincount(times.astype(int) % step_s).argmax())


def _on_its_step(series: Series, step_s: int | None, context: Context) -> Series:
    """Stamps a little off are moved. Rows further off and without a value are a logger's notes."""
    if (step_s := step_s or rough_step(series.ends)) not in _SLACK_S:
        return series
    assert step_s
    phase, slack_s = commonest_phase(series.ends, step_s), _SLACK_S[step_s]
    quarter_s = min(step_s, 900) if step_s % 900 == 0 else step_s
    if abs(off := _off(phase, quarter_s)) <= min(slack_s, _NEARLY_ON_THE_CLOCK_S):
        phase -= off
    off_s = _off(series.ends.astype(int) - phase, step_s)
    if not off_s.any():
        return series
    # Summer time moves a day's end by an hour.
    kept = (np.abs(off_s) <= slack_s) | ~np.isnan(series.rain_mm) | (step_s == DAY_S)
    ends, off_s = series.ends[kept], off_s[kept]
    moved = ends - np.where(np.abs(off_s) <= slack_s, off_s, 0) * SECOND
    if not kept.any() or len(np.unique(moved)) < len(np.unique(ends)):  # as of sliding totals
        return series
    if (moved != ends).any():
        context.notices.info(
            "{source}: times a few minutes off the step of {minutes:g} minutes were moved onto it.",
            source=series.source,
            minutes=step_s / 60,
        )
    return replace(series, ends=moved, rain_mm=series.rain_mm[kept])


def _off(seconds: Any, step_s: int) -> Any:
    """From the nearest multiple of the step."""
    return (seconds + step_s // 2) % step_s - step_s // 2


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
    odd = [gap for gap in gaps if gap % usual and abs(gap - DAY_S) != 3600]
    if usual == 60 and gaps[usual] < gaps.total() / 2 and series.kind != "wet":
        odd = [gap for gap in gaps if gap != usual]  # any times at all are whole minutes apart
    if odd:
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


def _of_span(series: Series, span_s: int, context: Context) -> Series:
    if series.is_rate and span_s != 3600:
        context.notices.warn(
            "{source}: values in mm/h were taken as the mean rate of each interval.",
            source=series.source,
        )
    hours = span_s / 3600 if series.is_rate else 1
    # A running total is a reading at its time.
    late_s = span_s if series.marks_start and series.kind != "running" else 0
    return replace(
        series, span_s=span_s, ends=series.ends + late_s * SECOND, rain_mm=series.rain_mm * hours
    )


def as_days(series: Series, context: Context) -> Series:
    """Totals of 3, 6 or 12 hours cannot give hours. Their days end as near 24:00 as they can."""
    span_s, settings = series.span_s or DAY_S, context.settings
    offset = to_local(series.ends[0], settings.gauge_tz or settings.tz).utcoffset() or timedelta()
    end_s = int(((settings.day_end_of_gauges or timedelta()) - offset).total_seconds())
    end_s += _off(commonest_phase(series.ends, span_s) - end_s, span_s)
    days, day = np.unique(-((end_s - series.ends.astype(int)) // DAY_S), return_inverse=True)
    whole = np.bincount(day) == DAY_S // span_s
    context.notices.warn(
        "{source}: totals of {hours:g} hours were summed to days; a day that lacks one is missing.",
        source=series.source,
        hours=span_s / 3600,
    )
    ends = (days * DAY_S + end_s).astype("datetime64[s]")
    rain_mm = np.where(whole, np.bincount(day, series.rain_mm), np.nan)
    return replace(series, ends=ends, rain_mm=rain_mm, span_s=DAY_S)
