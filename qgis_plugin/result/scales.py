"""Colour scales. A value on a break belongs to the band above it, as in JMA's maps."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..text import tr
from .file import Result
from .frames import Frame, View, frame_of

MISSING = -1
DRY_BELOW_MM = 0.05
JMA_BREAKS = (1, 5, 10, 20, 30, 50, 80)
JMA_COLOURS = (
    "#f2f2ff",
    "#a0d2ff",
    "#218cff",
    "#0041ff",
    "#faf500",
    "#ff9900",
    "#ff2800",
    "#b40068",
)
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
            dry = tr(" (dry)", "（無降雨）") if self.colours[0] is None else ""
            return f"< {self.breaks[0]:g} {self.unit}{dry}"
        if band == len(self.breaks):
            return f"≥ {self.breaks[-1]:g} {self.unit}"
        return f"{self.breaks[band - 1]:g}{tr(' to ', ' 〜 ')}{self.breaks[band]:g} {self.unit}"


def round_step(least: float, mantissas: Sequence[float] = (1, 2, 2.5, 4, 5)) -> float:
    """The smallest round number that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (*mantissas, 10) if m * power >= least * (1 - 1e-9))


def _rain(breaks: Sequence[float], unit: str) -> Scale:
    return Scale((DRY_BELOW_MM, *breaks), (None, *JMA_COLOURS), unit)


def _span(values: Sequence[float | None]) -> tuple[float, float]:
    """Not quite the extremes, or one cluttered mesh would flatten the whole map."""
    sample = values[:: len(values) // 20_000 + 1]
    sizes = sorted(abs(value) for value in sample if value is not None and value == value) or [0.0]
    return sizes[round(0.005 * (len(sizes) - 1))], sizes[round(0.999 * (len(sizes) - 1))]


def _even_breaks(low: float, high: float) -> list[float]:
    """By the report's rule, so that its map and this one agree."""
    needed = max(high - low, 0.2 * high, 1.0) / len(JMA_COLOURS)
    step = round_step(0.9 * needed, (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8))
    return [round((low // step + n) * step, 6) for n in range(1, len(JMA_COLOURS))]


def scale_for(result: Result, view: View, frame: Frame) -> Scale:
    """Timed views keep one scale for all their hours, so that frames can be compared."""
    window_h = view.window_h if view.mode == "running" else 1
    if view.source == "difference":
        top = 10 * math.sqrt(window_h) if view.is_timed else _span(frame.values)[1]
        step = round_step(max(top / 12, 0.1))
        breaks = tuple(round(step * m, 6) for m in (-6, -3, -1, 1, 3, 6))
        return Scale(breaks, DIVERGING_COLOURS, "mm")
    if view.mode != "total" and window_h == 1:
        return _rain(JMA_BREAKS, "mm/h")
    # The standard radar takes the calibrated rain's scale, so that the two can be compared too.
    if view.is_timed:
        top = min(_span(result.meshes["total_mm"])[1], 50 * math.sqrt(window_h))
        return _rain(_even_breaks(0, top), "mm")
    calibrated = frame if view.source == "rain" else frame_of(result, replace(view, source="rain"))
    return _rain(_even_breaks(*_span(calibrated.values)), "mm")
