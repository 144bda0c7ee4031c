"""The values that a view shows, and their classes."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from ...conventions import (
    RATE_BREAKS,
    SPAN_PERCENTILES,
    Class,
    difference_classes,
    even_breaks,
    rain_classes,
)
from ...record.spans import RADAR
from ...result.analysis import Analysis
from ...views import View

# Values and their coverage, for each cell.
Field = tuple[np.ndarray, np.ndarray]


def _hourly(analysis: Analysis, source: str, rows: slice) -> Iterator[np.ndarray]:
    if source == "difference":
        return map(np.subtract, *(_hourly(analysis, kind, rows) for kind in ("rain", "standard")))
    return analysis.fields.by_step(source, rows)


def _with_radar(analysis: Analysis, rows: slice) -> list[slice]:
    """Only these have a standard rain, and the others' maps may take long to make."""
    spans = (
        one.span.rows_in(analysis.timeline) for one in analysis.spans if one.span.source == RADAR
    )
    parts = (slice(max(one.start, rows.start), min(one.stop, rows.stop)) for one in spans)
    return [part for part in parts if part.start < part.stop]


def _field(sums: np.ndarray, present: np.ndarray, hours: int) -> Field:
    return np.where(present > 0, sums.round(6), np.nan), present / hours


def summed(analysis: Analysis, source: str, rows: slice, hours: int) -> Field:
    """`hours` is the period's true length, where it runs beyond the result's."""
    if source == "rain" and rows.stop - rows.start == hours == analysis.timeline.count:
        return analysis.totals.total_mm, analysis.totals.coverage
    sums, present = np.zeros((2, analysis.mesh.size))
    for part in [rows] if source == "rain" else _with_radar(analysis, rows):
        for values in _hourly(analysis, source, part):
            sums += np.nan_to_num(values)
            present += np.isfinite(values)
    return _field(sums, present, max(hours, 1))


def running(analysis: Analysis, source: str, window_h: int, rows: slice) -> Iterator[Field]:
    """For each of some hours, the sum of the hours that end with it."""
    sums, present = np.zeros((2, analysis.mesh.size))
    window: deque[np.ndarray] = deque()
    first = max(rows.start + 1 - window_h, 0)
    for row, values in enumerate(_hourly(analysis, source, slice(first, rows.stop)), first):
        window.append(values)
        leaving = [(-1, window.popleft())] if len(window) > window_h else []
        for sign, hour in (*leaving, (1, values)):
            sums += sign * np.nan_to_num(hour)
            present += sign * np.isfinite(hour)
        if row >= rows.start:
            yield _field(sums, present, window_h)


def _span(values: np.ndarray) -> np.ndarray:
    known = np.abs(values[np.isfinite(values)])
    return np.percentile(known, SPAN_PERCENTILES) if len(known) else np.zeros(2)


def classes_for(view: View, totals: np.ndarray, dry: str, step_h: int = 1) -> list[Class]:
    """A timed view keeps one scale for all its hours; `totals` are then the whole period's."""
    low, high = _span(totals)
    if view.source == "difference":
        return difference_classes(10 * math.sqrt(view.window_h) if view.is_timed else high)
    if view.mode == "rate" or (view.is_timed and view.window_h * step_h == 1):
        return rain_classes(RATE_BREAKS, "mm/h", dry)
    if view.is_timed:
        low, high = 0, min(high, 50 * math.sqrt(view.window_h * step_h))
    return rain_classes(even_breaks(low, high), "mm", dry)
