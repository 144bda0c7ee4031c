"""What a gauge's values are: rain per interval, running totals, or a bucket's tips."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...messages.text import some_of
from ...timeline.axis import HOUR, SECOND, clock_phase_s, show_time, to_local
from ..context import Context
from ..running import NOISE_MM, increase
from .series import DAY_S, Series
from .steps import rough_step

_BIN = 300 * SECOND
_LARGEST_TIP_MM = 1.0
_LONGEST_SILENCE = np.timedelta64(31, "D")  # NOAA's archive has a row on the first of each month
# Rain of this much is seldom the same in one interval after another.
_TELLING_LEVEL_MM = 5.0


def with_kinds(found: list[Series], context: Context) -> list[Series]:
    """Each series with its `kind`: its file's word, else `--gauge-values`, else by its look."""
    open_ones = _by_source(one for one in found if one.kind is None)
    chosen = context.settings.gauge_values
    kinds = {source: chosen or _kind_of(group, context) for source, group in open_ones.items()}
    if chosen and (fixed := [one.source for one in found if one.kind not in (None, chosen)]):
        listed = some_of(list(dict.fromkeys(fixed)), 3)
        context.notices.info(
            "{listed}: says what its values are, so --gauge-values was not applied to it.",
            listed=listed,
        )
    found = [replace(one, kind=one.kind or kinds[one.source]) for one in found]
    found = [_as_tips(one) if _counts_tips(one) else one for one in found]
    for source in _by_source(one for one in found if one.kind == "tips"):
        context.notices.warn(
            "{source}: read as a log of tips. From the hour of each gauge's first tip to that of "
            "its last, no tip is no rain; before and after is missing.",
            source=source,
        )
    return [_binned(one, context) if one.kind == "tips" else one for one in found]


def as_intervals(series: Series, context: Context) -> Series:
    """Sorted running totals as the rain between each and the one a step before."""
    totals, step = series.rain_mm, (series.span_s or 0) * SECOND
    before = np.insert(totals[:-1], 0, np.nan)
    fell = totals < before - NOISE_MM
    # A total that springs back from 0 only dropped out, and one that only sags was not reset.
    sprang_back = (
        (totals == 0) & (before > _TELLING_LEVEL_MM) & (np.append(totals[1:], 0) >= before)
    )
    reset = fell & (totals <= before / 2) & ~sprang_back
    reset |= _daily_resets(
        series.ends - step,
        fell & ~sprang_back & (totals < 0.95 * before),
        (totals == before) & (totals > 0),
        context,
    )
    rain_mm = increase(before, totals, reset).round(6)
    rain_mm[np.roll(sprang_back, 1)] = np.nan
    rain_mm[1:][np.diff(series.ends) > step + HOUR * (step > HOUR)] = np.nan
    rain_mm[np.isnan(before) & (totals == 0)] = 0
    if len(totals) > 3 and (np.diff(series.ends) > step).mean() > 0.5:
        raise InputError(
            "{source}: the running totals of '{id}' keep no step. Give them at even intervals; "
            "or if there is a row at each tip, give --gauge-values tips.",
            source=series.source,
            id=series.id,
        )
    context.notices.warn(
        "{source}: running totals were turned into the rain of each interval. That is missing "
        "for the first total and the first after a gap, unless it counts from 0. A reset is seen "
        "only where the total falls.",
        source=series.source,
    )
    resets, falls = (
        some_of([show_time(end, context.settings.tz) for end in series.ends[rows]], 3)
        for rows in (reset & (before > 0), fell & ~reset)
    )
    if resets:
        context.notices.info(
            "{source}: the total of '{id}' was reset, and counts from 0 again: {resets}.",
            source=series.source,
            id=series.id,
            resets=resets,
        )
    if falls:
        context.notices.info(
            "{source}: the total of '{id}' falls without a reset, which is missing: {falls}.",
            source=series.source,
            id=series.id,
            falls=falls,
        )
    return replace(series, rain_mm=rain_mm, kind="interval")


def with_dry_intervals(series: Series, context: Context) -> Series:
    """Of sorted rows that leave the dry intervals out, as NOAA's hourly archive does."""
    step = (series.span_s or 0) * SECOND
    ends = np.union1d(np.arange(series.ends[0], series.ends[-1], step), series.ends)
    before = np.searchsorted(series.ends, ends, "right") - 1
    after = np.searchsorted(series.ends, ends)
    silent = series.ends[after] - series.ends[before] > _LONGEST_SILENCE
    in_gap = np.isnan(series.rain_mm[before]) & np.isnan(series.rain_mm[after])
    rain_mm = np.where(
        before == after, series.rain_mm[before], np.where(silent | in_gap, np.nan, 0)
    )
    context.notices.warn(
        "{source}: lists only wet intervals. Between a gauge's first and last row the others are "
        "taken as dry, but not between two missing values or rows over 31 days apart.",
        source=series.source,
    )
    return replace(series, ends=ends, rain_mm=rain_mm, kind="interval")


def _daily_resets(
    starts: np.ndarray, fell: np.ndarray, held: np.ndarray, context: Context
) -> np.ndarray:
    """A total that is reset each day need not fall then: the new day may begin wetter."""
    clock_s = starts.astype(int) % DAY_S
    if len(clocks := np.unique(clock_s[fell])) != 1:
        return np.zeros(len(starts), bool)
    then, local = clock_s == clocks[0], to_local(starts[fell][0], context.settings.tz)
    is_days_end = (local.hour, local.minute) in ((0, 0), (9, 0)) or clocks[0] == 0
    return then & (is_days_end or fell.sum() > 1) & ~held[then].any()


@dataclass(frozen=True)
class _Course:
    rises: int
    holds: int  # at a telling level
    falls: int
    rests: bool  # it held such a level twice in a row

    @classmethod
    def of(cls, series: Series) -> "_Course":
        values = series.rain_mm[np.unique(series.ends, return_index=True)[1]]
        values = values[~np.isnan(values)]
        before, change = values[:-1], np.diff(values)
        held = (change == 0) & (before >= _TELLING_LEVEL_MM)
        return cls(
            int(((change > 0) & (before > 0)).sum()),
            int(held.sum()),
            int((change < -NOISE_MM).sum()),
            bool((held[1:] & held[:-1]).any()),
        )

    @property
    def is_running(self) -> bool:
        return self.rests and self.rises >= 2 and self.rises + self.holds >= 5 + 4 * self.falls

    @property
    def is_not_running(self) -> bool:
        return self.falls >= 3 and self.rises + self.holds < 3 * self.falls


def _by_source(found: Iterable[Series]) -> dict[str, list[Series]]:
    groups = defaultdict(list)
    for series in found:
        groups[series.source].append(series)
    return groups


def _kind_of(group: list[Series], context: Context) -> str:
    if _are_tips(group) or _are_tips([_as_tips(one) for one in group if _grows(one)]):
        return "tips"
    courses = [_Course.of(one) for one in group if (one.rain_mm >= _TELLING_LEVEL_MM).any()]
    running = sum(course.is_running for course in courses)
    if not running or 2 * running < len(courses) or any(one.is_not_running for one in courses):
        return "interval"
    context.notices.warn(
        "{source}: the values rise and hold their level as running totals do, and are taken as "
        "such. If they are not, give --gauge-values interval.",
        source=group[0].source,
    )
    return "running"


def _are_tips(group: list[Series]) -> bool:
    """Nearly all of one small size or 0, at times that keep no step."""
    wet = [one.rain_mm[one.rain_mm > 0].round(3) for one in group]
    count = sum(map(len, wet))
    if count < 3 or any(
        one.span_s or (len(one.ends) > 3 and rough_step(one.ends)) for one in group
    ):
        return False
    sizes = [pair for values in wet for pair in Counter(values.tolist()).most_common(1)]
    alike = sum(times for size, times in sizes if size <= _LARGEST_TIP_MM)
    gaps = Counter(gap for one in group for gap in np.diff(np.sort(one.ends)).astype(int).tolist())
    off_the_clock = (
        np.abs((np.concatenate([one.ends for one in group]).astype(int) + 150) % 300 - 150) > 1
    )
    irregular = len(gaps) > 1 and max(gaps.values()) <= 0.6 * gaps.total()
    return bool(alike >= 0.7 * count and irregular and off_the_clock.mean() > 0.5)


def _grows(series: Series) -> bool:
    """Nearly each value is above the last: a count of the tips so far."""
    values = series.rain_mm[np.lexsort((series.rain_mm, series.ends))]
    changes = np.diff(values[~np.isnan(values)])
    rises = (changes > 0).sum()
    return bool(rises >= 3 and rises >= 9 * (changes < 0).sum() and rises >= 0.5 * len(changes))


def _counts_tips(series: Series) -> bool:
    if series.kind == "running":
        return _grows(series) and _are_tips([_as_tips(series)])
    return series.kind == "tips" and _grows(series)


def _as_tips(counted: Series) -> Series:
    """The first count is where it starts from. Rows without one only show the logger at work."""
    order = np.lexsort((counted.rain_mm, counted.ends))
    totals, rain_mm = counted.rain_mm[order], np.zeros(len(order))
    read = np.flatnonzero(~np.isnan(totals))
    before, now = totals[read[:-1]], totals[read[1:]]
    rain_mm[read[1:]] = increase(before, now, now <= before / 2)
    if totals[read[0]] <= np.nanmedian(rain_mm[rain_mm > 0]) + NOISE_MM:  # itself a tip
        rain_mm[read[0]] = totals[read[0]]
    return replace(counted, ends=counted.ends[order], rain_mm=rain_mm.round(6), kind="tips")


def _binned(tips: Series, context: Context) -> Series:
    first, phase_s = tips.ends.min() - SECOND, clock_phase_s(tips.ends[0], context.settings.tz)
    start = first - (first.astype(int) - phase_s) % 3600 * SECOND
    count = -((start - tips.ends.max()) // HOUR) * (HOUR // _BIN)
    rain_mm = np.bincount((tips.ends - SECOND - start) // _BIN, tips.rain_mm, count)
    ends = start + np.arange(1, count + 1) * _BIN
    return replace(
        tips,
        ends=ends,
        rain_mm=rain_mm,
        span_s=int(_BIN // SECOND),
        kind="interval",
        marks_start=False,
    )
