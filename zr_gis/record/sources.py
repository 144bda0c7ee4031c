"""Which source serves when: the radar, else hourly gauges, else daily ones."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ..pair.record import GaugeRecord
from ..timeline.axis import DAY, HOUR, SECOND, Timeline
from ..timeline.scans import RadarSource
from .spans import DAILY, GAUGES, MONTH_H, RADAR, Span

_NONE, _HOURLY = -1, 0


def sources_over(
    timeline: Timeline, radars: Sequence[RadarSource], gauges: GaugeRecord, fills_gaps: bool
) -> list[Span]:
    """A span for each change of source, however long."""
    if not radars:
        return _of_gauges(timeline, gauges)
    product = np.full(timeline.count, _NONE)
    for number, radar in enumerate(radars):
        lasts: np.ndarray = radar.ends - SECOND
        for times in (radar.starts, lasts):
            steps = (times - timeline.start) // timeline.step
            product[steps[(steps >= 0) & (steps < timeline.count)]] = number
    carried = _carried_on(product)
    for rows, number in _runs(product):
        # A short gap is filled within its radar's span.
        is_short = (
            rows.start > 0 and rows.stop < timeline.count and rows.stop - rows.start <= MONTH_H
        )
        if number == _NONE and fills_gaps and not is_short:
            carried[rows] = _NONE
    spans = []
    for rows, number in _runs(carried):
        part = timeline.part(rows)
        spans += _of_gauges(part, gauges) if number == _NONE else [Span(part, RADAR, number)]
    return spans


def steps_of(timeline: Timeline, spans: Sequence[Span]) -> Timeline:
    """The record's own: days, if daily gauges are all that it has."""
    return spans[0].timeline if [span.source for span in spans] == [DAILY] else timeline


def _of_gauges(timeline: Timeline, gauges: GaugeRecord) -> list[Span]:
    day_ends = _day_ends(gauges)
    counts = _reporting(timeline, gauges, day_ends)
    most = _carried_on(np.where(counts.any(axis=0), counts.argmax(axis=0), _NONE))
    spans, done = [], timeline.start
    runs = list(_runs(_steadied(most, counts)))
    for (rows, kind), (_, following) in zip(runs, [*runs[1:], (None, _HOURLY)], strict=True):
        end = timeline.start + rows.stop * HOUR
        if kind == _HOURLY:
            if following != _HOURLY:  # it yields the day in which the daily gauges take over
                end -= (end - day_ends[following - 1]) % DAY
            span = Span(timeline.part(timeline.within(done, end)), GAUGES)
        else:
            first = done + (day_ends[kind - 1] - done) % DAY
            wanted = -((first - end) // DAY) if following == _HOURLY else (end - first) // DAY
            # Summer time moves the end of a day by an hour.
            room = (timeline.end + HOUR * (len(runs) == 1) - first) // DAY
            span = Span(Timeline(first, int(min(wanted, room)), 24), DAILY)
        if span.timeline.count > 0:
            spans.append(span)
            done = span.timeline.end
    return spans


def _day_ends(gauges: GaugeRecord) -> list[np.datetime64]:
    """One end for each time of day at which days end, the commonest first."""
    if not (daily := gauges.sites.daily):
        return []
    _, firsts, which = np.unique(daily.ends.astype(int) % 86_400, True, True)
    reports = np.bincount(which, np.isfinite(daily.rain_mm).sum(axis=1))
    found: list[np.datetime64] = []
    for end in daily.ends[firsts[np.argsort(-reports, kind="stable")]]:
        if not any(_are_alike(end, other) for other in found):
            found.append(end)
    return found


def _are_alike(ends: np.ndarray, end: np.datetime64) -> np.ndarray:
    """At the same time of day, but for summer time."""
    return (ends - end + HOUR) % DAY <= 2 * HOUR


def _reporting(
    timeline: Timeline, gauges: GaugeRecord, day_ends: list[np.datetime64]
) -> np.ndarray:
    """(kinds, hours): the gauges that give the hour; then those that give only its day."""
    counts = np.zeros((1 + len(day_ends), timeline.count), np.int16)
    daily, ends = gauges.sites.daily, timeline.ends
    for gauge, rain_mm in enumerate(gauges.each_mm(timeline)):
        counts[_HOURLY] += np.isfinite(rain_mm)
        for kind, day_end in enumerate(day_ends, 1):
            assert daily
            own = daily.ends[_are_alike(daily.ends, day_end) & np.isfinite(daily.rain_mm[:, gauge])]
            if len(own):
                day = own[np.searchsorted(own, ends).clip(max=len(own) - 1)]
                counts[kind] += (day >= ends) & (day - ends < DAY) & np.isnan(rain_mm)
    return counts


def _steadied(kinds: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """A majority must last over a month to count, unless the usual gauges are silent."""
    first = int(counts.any(axis=0).argmax())
    usual, steady = int(counts[:, first : first + MONTH_H].sum(axis=1).argmax()), kinds.copy()
    for rows, kind in _runs(kinds):
        length = rows.stop - rows.start
        # Hourly gauges can stand in for daily ones without a change of step.
        is_summed = kind == _HOURLY and rows.start > 0 and rows.stop < len(kinds)
        if length > MONTH_H:
            usual = kind
        elif length < 24 or is_summed or counts[usual, rows].any():
            steady[rows] = usual
    return steady


def _carried_on(labels: np.ndarray) -> np.ndarray:
    """Each step without a label gets the one before it; at the start, the first."""
    known = labels != _NONE
    latest = np.maximum.accumulate(np.where(known, np.arange(len(labels)), known.argmax()))
    return labels[latest].clip(0)


def _runs(labels: np.ndarray) -> Iterator[tuple[slice, int]]:
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]
    return ((slice(first, stop), int(labels[first])) for first, stop in pairwise(edges))
