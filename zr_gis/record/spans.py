"""A span: a part of the record with one source, which is worked on by itself."""

from dataclasses import dataclass

from ..messages.text import Text
from ..timeline.hours import Hours

RADAR, GAUGES, DAILY = "radar", "gauges", "daily gauges"
SOURCE_NAMES = {RADAR: Text("Radar"), GAUGES: Text("Hourly gauges"), DAILY: Text("Daily gauges")}
MONTH_H = 31 * 24
# Beyond this, maps from gauges alone are made when they are asked for, and not stored.
LONG_RECORD_H = 20_000


@dataclass(frozen=True)
class Span:
    hours: Hours  # its own steps
    source: str
    radar: int = 0  # which of the study's products

    def rows_in(self, record: Hours) -> slice:
        return record.within(self.hours.start, self.hours.end)

    def parts_in(self, record: Hours) -> int:
        """How many of the record's steps make one of its own: 24 for days among hours."""
        return self.hours.step_h // record.step_h


@dataclass(frozen=True, kw_only=True)
class SpanNote:
    """What a result says of one of its spans."""

    span: Span
    product: str  # the radar's format
    method: str
    gauges: int  # that reported
    has_stored_maps: bool = True
    notes: tuple[Text, ...] = ()  # its own warnings
