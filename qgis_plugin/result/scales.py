"""Colour scales. A value on a break belongs to the band above it, as in JMA's maps."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from ..text import tr
from .file import Result
from .frames import Frame, View

MISSING = -1
DRY_BELOW_MM = 0.1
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


def round_step(least: float) -> float:
    """The smallest round number that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (1, 2, 2.5, 3, 4, 5, 10) if m * power >= least * (1 - 1e-9))


def _rain(breaks: Sequence[float], unit: str) -> Scale:
    return Scale((DRY_BELOW_MM, *breaks), (None, *JMA_COLOURS), unit)


def _near_top(values: Sequence[float | None]) -> float:
    """Not the very top, or one cluttered mesh would flatten the whole map."""
    sample = values[:: len(values) // 20_000 + 1]
    sizes = sorted(abs(value) for value in sample if value and value == value)
    return sizes[int(0.995 * len(sizes))] if sizes else 0.0


def scale_for(result: Result, view: View, frame: Frame) -> Scale:
    """Timed views keep one scale for all their hours, so that frames can be compared."""
    window_h = view.window_h if view.mode == "running" else 1
    if view.source == "difference":
        top = 10 * math.sqrt(window_h) if view.is_timed else _near_top(frame.values)
        step = round_step(max(top / 10, 0.1))
        breaks = tuple(round(step * m, 6) for m in (-6, -3, -1, 1, 3, 6))
        return Scale(breaks, DIVERGING_COLOURS, "mm")
    if view.mode != "total" and (view.mode == "rate" or window_h == 1):
        return _rain(JMA_BREAKS, "mm/h")
    # Calibrated and standard share a scale too.
    top = max(_near_top(result.meshes[name]) for name in ("total_mm", "standard_total_mm"))
    if view.is_timed:
        top = min(top, 50 * math.sqrt(window_h))
    elif view.hours(result) != range(result.hours):
        top = _near_top(frame.values)
    step = round_step(max(top / 8, 0.2))
    return _rain([round(step * m, 6) for m in range(1, 8)], "mm")
