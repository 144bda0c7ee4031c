"""A span: a part of the record with one source, which is worked on by itself."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..messages.text import Text
from ..timeline.axis import Timeline

RADAR, GAUGES, DAILY = "radar", "gauges", "daily gauges"
SOURCE_NAMES = {RADAR: Text("Radar"), GAUGES: Text("Hourly gauges"), DAILY: Text("Daily gauges")}
MONTH_H = 31 * 24
# Beyond this, maps from gauges alone are made when they are asked for, and not stored.
LONG_RECORD_H = 20_000


@dataclass(frozen=True)
class Span:
    timeline: Timeline  # its own steps
    source: str
    radar: int = 0  # which of the study's products

    def rows_in(self, record: Timeline) -> slice:
        return record.within(self.timeline.start, self.timeline.end)

    def parts_in(self, record: Timeline) -> int:
        """How many of the record's steps make one of its own: 24 for days among hours."""
        return self.timeline.step_h // record.step_h


@dataclass(frozen=True, kw_only=True)
class SpanNote:
    """What a result says of one of its spans."""

    span: Span
    product: str  # the radar's format
    method: str
    gauges: int  # that reported
    has_stored_maps: bool = True
    notes: tuple[Text, ...] = ()  # its own warnings


def hours_of_days(spans: Iterable[Span], record: Timeline) -> np.ndarray | None:
    """For each of a record's hours, which part of a day's total it is, or -1; None if none is."""
    if not (daily := [span for span in spans if span.parts_in(record) > 1]):
        return None
    hour_of_day = np.full(record.count, -1, np.int8)
    for span in daily:
        hour_of_day[span.rows_in(record)] = np.tile(np.arange(24), span.timeline.count)
    return hour_of_day


def sources_in(spans: Iterable[SpanNote], record: Timeline, rows: slice) -> list[str]:
    """Those that give some steps a day or more; or else all that they have."""
    hours_of: dict[str, int] = {}
    for note in spans:
        own = note.span.rows_in(record)
        if (steps := min(own.stop, rows.stop) - max(own.start, rows.start)) > 0:
            hours_of[note.span.source] = hours_of.get(note.span.source, 0) + steps * record.step_h
    return [source for source, hours in hours_of.items() if hours >= 24] or list(hours_of)
