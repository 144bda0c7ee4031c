"""From scans to hours: equation (7), and the rule for hours with scans missing."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..machine.columns import column_groups
from .axis import SECOND, Timeline
from .scans import RadarSource, Scans

LEAST_SHARE = 0.75 - 1e-6

Formula = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class HourlyScans:
    """The scans that touch some hours. Each counts for the part of an hour that it stands for."""

    scans: Scans
    start_s: np.ndarray  # from the start of the first hour
    end_s: np.ndarray
    count: int
    precise: bool = False  # double precision throughout, as fitting wants; slower
    span_s: int = 3600  # shorter or longer, it gives such steps in place of hours

    @classmethod
    def read(
        cls, source: RadarSource, timeline: Timeline, cells: np.ndarray | None, lag_s: int = 0
    ) -> "HourlyScans":
        """With the scans that `lagged(lag_s)` needs too."""
        start, end = timeline.start - max(lag_s, 0) * SECOND, timeline.end - min(lag_s, 0) * SECOND
        first = max(int(np.searchsorted(source.starts, start, "right")) - 1, 0)
        first += int(source.starts[first] + source.durations_s[first] * SECOND <= start)
        stop = max(int(np.searchsorted(source.starts, end)), first)
        start_s = (source.starts[first:stop] - timeline.start).astype(int)
        end_s = start_s + source.durations_s[first:stop]
        scans = source.read(first, stop, cells)
        return cls(scans, start_s, end_s, timeline.count, span_s=3600 * timeline.step_h)

    def lagged(self, lag_s: int) -> "HourlyScans":
        """Over hours that lie so much earlier."""
        return replace(self, start_s=self.start_s + lag_s, end_s=self.end_s + lag_s)

    def lagged_mm(self, formula: Formula, lag_s: int, share: np.ndarray) -> np.ndarray:
        """The rain of those hours, from the scans present; missing where `share` is too little."""
        lagged = self.lagged(lag_s)
        return self.amounts_mm(lagged.mean(formula, lagged.share()), share)

    def share(self) -> np.ndarray:
        """(hours, cells): the part of each hour that has a scan."""
        values, table = self.scans.values, self.scans.z_of_code
        hours = map(self._of_hour, range(self.count))
        if table is not None and not np.isnan(table).any():
            shares = np.array([[weights.sum()] for _, weights in hours])
            return np.broadcast_to(shares, (self.count, values.shape[1]))
        return np.array(
            [weights @ Scans(values[rows], table).map(np.isfinite) for rows, weights in hours]
        )

    def mean(
        self, formula: Formula, share: np.ndarray, hours: np.ndarray | None = None
    ) -> np.ndarray:
        """The mean of a function of Z over the scans present, for all hours or those given.

        It is never the function of the mean Z. NaN where an hour has no scan at all.
        """
        hours = np.arange(self.count) if hours is None else hours
        values, table = self.scans.values, self.scans.z_of_code
        lookup = None if table is None else _Lookup(np.nan_to_num(formula(table)), self.precise)
        dtype = np.float32 if lookup and not self.precise else float
        means = np.empty((len(hours), values.shape[1]), dtype)
        for mean, hour in zip(means, hours, strict=True):
            rows, weights = self._of_hour(hour)
            if lookup:
                summed = lookup(weights, values[rows])
            else:
                summed = np.empty(values.shape[1])
                for some in column_groups(len(weights), values.shape[1]):
                    summed[some] = weights @ np.fmax(formula(values[rows, some]), 0)
            with np.errstate(invalid="ignore"):
                np.divide(summed, share[hour], out=mean, dtype=dtype)
        return means

    def amounts_mm(self, rate_mm_h: np.ndarray, share: np.ndarray) -> np.ndarray:
        """The rain of each step that has enough scans."""
        rain_mm = whole_hours(rate_mm_h, share)
        rain_mm *= self.span_s / 3600
        return rain_mm

    def _of_hour(self, hour: int) -> tuple[slice, np.ndarray]:
        begin, end = hour * self.span_s, (hour + 1) * self.span_s
        rows = slice(self.end_s.searchsorted(begin, "right"), self.start_s.searchsorted(end))
        seconds = np.minimum(self.end_s[rows], end) - np.maximum(self.start_s[rows], begin)
        return rows, seconds / self.span_s


class _Lookup:
    """Weighted sums of a table's entries. This is the inner loop of a long run."""

    def __init__(self, table: np.ndarray, precise: bool) -> None:
        self._table = table
        self._pairs = (
            None if precise else (table[:256, None] + table[:256]).astype(np.float32).ravel()
        )

    def __call__(self, weights: np.ndarray, codes: np.ndarray) -> np.ndarray:
        if not codes.max(initial=0):  # most hours of most years
            return weights.sum() * self._table[:1]
        if (
            self._pairs is None
            or codes.dtype != np.uint8
            or len(codes) % 2
            or (weights[::2] != weights[1::2]).any()
        ):
            return weights @ self._table.take(codes)
        # Two scans of equal weight make one 16-bit index, which halves the look-ups.
        index = codes[::2] * np.uint16(256)
        index += codes[1::2]
        return weights[::2].astype(np.float32) @ self._pairs.take(index)


def whole_hours(means: np.ndarray, share: np.ndarray) -> np.ndarray:
    """An hour with at least 75% of its scans is the mean of those present; with fewer, missing."""
    return np.where(share >= LEAST_SHARE, means, np.nan)


def total(hourly_mm: np.ndarray) -> np.ndarray:
    """The sum of the hours that have a value; missing, not zero, where none has.

    >>> total(np.array([[1.0, np.nan], [np.nan, np.nan], [2.0, np.nan]]))
    array([ 3., nan])
    """
    return np.where(np.isnan(hourly_mm).all(axis=0), np.nan, np.nansum(hourly_mm, 0, float))
