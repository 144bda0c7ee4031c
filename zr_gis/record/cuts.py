"""Cutting a source's years into spans: in dry weather, and where they stay as the record grows."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..pair.record import GaugeRecord
from ..timeline.axis import DAY, HOUR, Timeline
from ..timeline.events import Event
from .spans import DAILY, GAUGES, MONTH_H, RADAR, Span

_MONTHS = {RADAR: 1, GAUGES: 2, DAILY: 12}  # that give each about enough to learn from
_SHORTEST, _SEARCHED = 7 * DAY, 10 * DAY
_QUIET_H, _DRIZZLE_MM = 12, 0.5  # on either side of a cut; and the gauges' mean in all of that


def cut(
    whole: Span, gauges: GaugeRecord, events: Sequence[Event], scans: np.ndarray | None = None
) -> list[Span]:
    """`scans` are the radar's times, of which each span must have some."""
    timeline = whole.timeline
    if timeline.length_h <= MONTH_H:
        return [whole]
    months = np.arange(
        *np.array([timeline.start, timeline.end], "datetime64[M]") + np.array([0, 1])
    )
    marks = months[months.astype(int) % _MONTHS[whole.source] == 0].astype("datetime64[s]")
    edges = [0]
    for mark in marks[(marks >= timeline.start + _SHORTEST) & (marks + _SEARCHED <= timeline.end)]:
        rows = timeline.within(mark, mark + _SEARCHED)
        row = rows.start + _driest(timeline.part(rows), gauges, events)
        times = timeline.start + np.array([edges[-1], row, timeline.count]) * timeline.step
        if scans is None or np.diff(np.searchsorted(scans, times)).all():
            edges.append(row)
    parts = pairwise([*edges, timeline.count])
    return [replace(whole, timeline=timeline.part(slice(*part))) for part in parts]


def _driest(steps: Timeline, gauges: GaugeRecord, events: Sequence[Event]) -> int:
    """The first step whose start has the least rain about it, and lies in no event."""
    near = gauges.over(steps.widened(48))
    wetness_mm = np.nansum(near.rain_mm, axis=1)
    reported = np.isfinite(near.rain_mm).any(axis=0)
    if daily := near.daily:
        reported |= np.isfinite(daily.rain_mm).any(axis=0)
        for end, day_mm in zip(daily.ends, daily.rain_mm, strict=True):
            wetness_mm[near.timeline.within(end - DAY, end)] += np.nansum(day_mm) / 24
    so_far_mm = np.append(0, wetness_mm.cumsum()) / max(reported.sum(), 1)
    starts: np.ndarray = steps.ends - steps.step
    at = (starts - near.timeline.start) // HOUR
    about_mm = np.maximum(so_far_mm[at + _QUIET_H] - so_far_mm[at - _QUIET_H], _DRIZZLE_MM)
    for event in events:
        about_mm[(starts > event.start) & (starts < event.end)] = np.inf
    return int(about_mm.argmin())
