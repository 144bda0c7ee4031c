"""The time axis. Inside the engine every time is a `datetime64[s]` in UTC."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from .time_zones import time_zone

SECOND = np.timedelta64(1, "s")
HOUR = np.timedelta64(3600, "s")
DAY = 24 * HOUR


@dataclass(frozen=True)
class Timeline:
    """`count` consecutive steps from `start`, which need not be on the clock hour.

    >>> Timeline(np.datetime64("2021-08-23T08:50:00"), 1).ends.tolist()
    [datetime.datetime(2021, 8, 23, 9, 50)]
    """

    start: np.datetime64
    count: int
    step_h: int = 1  # more for daily gauges alone, and for daily or 3-hourly grids

    @classmethod
    def covering(cls, start: np.datetime64, end: np.datetime64, phase_s: int) -> "Timeline":
        """The fewest hours that hold a period and begin `phase_s` after the UTC hour."""
        first = start - (start.astype(int) - phase_s) % 3600 * SECOND
        return cls(first, int(-((first - end) // HOUR)))

    @property
    def step(self) -> np.timedelta64:
        return self.step_h * HOUR

    @property
    def length_h(self) -> int:
        return self.count * self.step_h

    @property
    def end(self) -> np.datetime64:
        return self.start + self.count * self.step

    @property
    def ends(self) -> np.ndarray:
        return self.start + np.arange(1, self.count + 1) * self.step

    def part(self, rows: slice) -> "Timeline":
        first, stop, _ = rows.indices(self.count)
        return Timeline(self.start + first * self.step, max(stop - first, 0), self.step_h)

    def widened(self, margin_h: int) -> "Timeline":
        """By the hour, whatever these steps are."""
        return Timeline(self.start - margin_h * HOUR, self.length_h + 2 * margin_h)

    def within(self, start: np.datetime64, end: np.datetime64) -> slice:
        """The steps that lie wholly between two times."""
        first = int(np.clip(-((self.start - start) // self.step), 0, self.count))
        return slice(first, int(np.clip((end - self.start) // self.step, first, self.count)))

    def whole_between(self, start: np.datetime64, end: np.datetime64) -> int:
        """How many whole steps lie between two times, also beyond these."""
        return int((end - self.start) // self.step + (self.start - start) // self.step)

    def take(self, values: np.ndarray, theirs: "Timeline") -> np.ndarray:
        """Rows that stand on the axis `theirs`, moved onto this one; NaN where they have none."""
        if (theirs.start - self.start) % HOUR:
            raise ValueError("the two axes do not share their hours")
        moved = np.full((self.count, *values.shape[1:]), np.nan, values.dtype)
        moved[self.within(theirs.start, theirs.end)] = values[theirs.within(self.start, self.end)]
        return moved


def to_minute(times: np.ndarray) -> np.ndarray:
    return (times + 30 * SECOND).astype("datetime64[m]").astype("datetime64[s]")


def to_utc(moment: datetime, tz: str) -> np.datetime64:
    """A time as the engine holds it; one without a zone is read in `tz`."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=time_zone(tz))
    return np.datetime64(moment.astimezone(UTC).replace(tzinfo=None), "s")


def to_local(time: np.datetime64, tz: str) -> datetime:
    # Not fromtimestamp, which on Windows fails before 1970.
    seconds = int(time.astype("datetime64[s]").astype(int))
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)).astimezone(time_zone(tz))


def iso_times(timeline: Timeline, tz: str) -> list[str]:
    """The steps' ends as `to_local(...).isoformat()` gives them, but fit for decades of them.

    >>> iso_times(Timeline(np.datetime64("2023-03-25T23:00:00"), 2), "Europe/Berlin")
    ['2023-03-26T01:00:00+01:00', '2023-03-26T03:00:00+02:00']
    """
    first, last = (to_local(time, tz) for time in (timeline.start + timeline.step, timeline.end))
    offset = first.utcoffset() or timedelta(0)
    # No zone changes its clock and back within a week.
    if timeline.count > 1 and (timeline.length_h > 168 or last.utcoffset() != offset):
        halves = slice(timeline.count // 2), slice(timeline.count // 2, None)
        return [time for half in halves for time in iso_times(timeline.part(half), tz)]
    suffix = first.isoformat()[19:]
    local = replace(timeline, start=timeline.start + int(offset.total_seconds()) * SECOND).ends
    return [time + suffix for time in np.datetime_as_string(local).tolist()]


def clock_phase_s(time: np.datetime64, tz: str) -> int:
    """How long after the UTC hour the zone's own hour begins: 0 in Japan, 1800 in India."""
    local = to_local(time, tz)
    return (int(local.timestamp()) - 60 * local.minute - local.second) % 3600


def show_time(time: np.datetime64, tz: str) -> str:
    """A time for a person, with its zone.

    >>> show_time(np.datetime64("1982-07-31T11:00:00"), "Asia/Tokyo")
    '1982-07-31 20:00 JST'
    >>> show_time(np.datetime64("1959-09-26T09:00:00"), "Asia/Tokyo")
    '1959-09-26 18:00 JST'
    """
    return f"{to_local(time, tz):%Y-%m-%d %H:%M %Z}"


def show_period(start: np.datetime64, end: np.datetime64, tz: str) -> str:
    return f"{show_time(start, tz)} – {show_time(end, tz)}"
