"""Colour scales. A value on a break belongs to the band above it, as in JMA's maps."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..conventions import (
    COLOURS,
    DRY_BELOW_MM,
    RATE_BREAKS,
    SPAN_PERCENTILES,
    even_breaks,
    round_step,
)
from ..text import tr
from .file import Result
from .frames import Frame, View, frame_of

MISSING = -1
DIVERGING_COLOURS = ("#8c510a", "#d8b365", "#f6e8c3", "#fafafa", "#c7eae5", "#5ab4ac", "#01665e")


@dataclass(frozen=True)
class Scale:
    breaks: tuple[float, ...]
    colours: tuple[str | None, ...]  # one more than the breaks; None is not painted
    unit: str

    def bands(self, values: Sequence[float]) -> list[int]:
        # float32 holds 10 as 9.9999990 often enough; the tables would still say 10.0.
        breaks = [edge - abs(edge) * 1e-6 for edge in self.breaks]
        return [bisect_right(breaks, value) if value == value else MISSING for value in values]

    def label(self, band: int) -> str:
        if band == 0:
            dry = tr(" (dry)") if self.colours[0] is None else ""
            return f"< {self.breaks[0]:g} {self.unit}{dry}"
        if band == len(self.breaks):
            return f"≥ {self.breaks[-1]:g} {self.unit}"
        low, high = self.breaks[band - 1 : band + 1]
        return tr("{low:g} to {high:g} {unit}", low=low, high=high, unit=self.unit)


def _rain(breaks: Sequence[float], unit: str) -> Scale:
    return Scale((DRY_BELOW_MM, *breaks), (None, *COLOURS), unit)


def _span(values: Sequence[float | None]) -> tuple[float, float]:
    sample = values[:: len(values) // 20_000 + 1]
    sizes = sorted(abs(value) for value in sample if value is not None and value == value) or [0.0]
    low, high = (sizes[round(part / 100 * (len(sizes) - 1))] for part in SPAN_PERCENTILES)
    return low, high


def scale_for(result: Result, view: View, frame: Frame) -> Scale:
    """Timed views keep one scale for all their hours, so that frames can be compared."""
    window_h = view.window_h if view.mode == "running" else 1
    if view.source == "difference":
        top = 10 * math.sqrt(window_h) if view.is_timed else _span(frame.values)[1]
        step = round_step(max(top / 12, 0.1))
        breaks = tuple(round(step * m, 6) for m in (-6, -3, -1, 1, 3, 6))
        return Scale(breaks, DIVERGING_COLOURS, "mm")
    if view.mode != "total" and window_h == 1:
        return _rain(RATE_BREAKS, "mm/h")
    # The standard radar takes the calibrated rain's scale, so that the two can be compared too.
    if view.is_timed:
        top = min(_span(result.meshes["total_mm"])[1], 50 * math.sqrt(window_h))
        return _rain(even_breaks(0, top), "mm")
    calibrated = frame if view.source == "rain" else frame_of(result, replace(view, source="rain"))
    return _rain(even_breaks(*_span(calibrated.values)), "mm")
