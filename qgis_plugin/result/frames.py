"""What the map shows: a choice of time and source, and its value on every mesh."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import add, sub

from .file import Result


@dataclass(frozen=True)
class View:
    mode: str = "total"  # total, hour, running or rate
    source: str = "rain"  # rain, standard or difference
    event: str | None = None  # for a total; None is the whole period
    hour: int = 0  # the hour shown, or the last of a running sum
    window_h: int = 3

    @property
    def is_timed(self) -> bool:
        return self.mode in ("hour", "running")

    def hours(self, result: Result) -> range:
        if self.is_timed:
            return range(
                self.hour + 1 - (1 if self.mode == "hour" else self.window_h), self.hour + 1
            )
        event = self.event if self.mode == "total" else None
        return next((hours for name, hours in result.events if name == event), range(result.hours))


@dataclass(frozen=True)
class Frame:
    values: Sequence[float]  # NaN where missing
    coverage: Sequence[float]


def _hourly(result: Result, source: str, hours: range) -> Iterator[Sequence[float]]:
    if source != "difference":
        return result.fields(source, hours)
    pairs = zip(result.fields("rain", hours), result.fields("standard", hours))
    return (list(map(sub, rain, standard)) for rain, standard in pairs)


def _summed(result: Result, source: str, hours: range) -> Frame:
    totals, present, complete_hours = [0.0] * result.size, [0] * result.size, 0
    for values in _hourly(result, source, hours):
        if math.isnan(sum(values)):
            present = [count + (value == value) for count, value in zip(present, values)]
            values = [value if value == value else 0.0 for value in values]
        else:
            complete_hours += 1
        totals = list(map(add, totals, values))
    coverage = [(count + complete_hours) / len(hours) for count in present]
    return Frame([t if share else math.nan for t, share in zip(totals, coverage)], coverage)


def _stored(result: Result, column: str) -> list[float]:
    return [math.nan if value is None else value for value in result.meshes[column]]


def frame_of(result: Result, view: View) -> Frame:
    if view.mode == "rate":
        rates = _stored(result, "mean_rate_mm_h")
        return Frame(rates, [float(rate == rate) for rate in rates])
    hours = view.hours(result)
    # Where gauges filled gaps, the stored coverage is not that of the standard radar.
    is_stored = view.source == "rain" or "filled" not in result.kinds
    if hours != range(result.hours) or not is_stored:
        return _summed(result, view.source, hours)
    totals = _stored(result, "standard_total_mm" if view.source == "standard" else "total_mm")
    if view.source == "difference":
        totals = list(map(sub, totals, _stored(result, "standard_total_mm")))
    return Frame(totals, _stored(result, "coverage"))
