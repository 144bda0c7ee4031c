"""What screening finds, with radar and without, and the tests that both make."""

from dataclasses import dataclass, field

import numpy as np

from ..messages.text import Text
from ..pair.correlation import correlation

NEIGHBOURS = 4
LEAST_WET_STEPS = 10  # for a lasting fault
_SHIFTS = (-9, -3, -2, -1, 0, 1, 2, 3, 9)


@dataclass(frozen=True, eq=False)
class Screening:
    rejected: np.ndarray  # (hours, gauges)
    reasons: dict[int, Text]
    suspects: dict[int, Text] = field(default_factory=dict)  # too doubtful to reject


def agreements(own_mm: np.ndarray, witnesses_mm: np.ndarray) -> dict[int, np.ndarray]:
    """By the steps that a gauge is shifted: its correlation with each of (witnesses, steps)."""
    most, steps = max(_SHIFTS), len(own_mm)
    shifts = np.array([by for by in _SHIFTS if 3 * abs(by) <= steps])  # which leave enough steps
    padded = np.concatenate([np.full(most, np.nan), np.sqrt(own_mm), np.full(most, np.nan)])
    shifted = padded[np.arange(steps)[:, None] + most - shifts]
    found = correlation(shifted[..., None], np.sqrt(witnesses_mm).T[:, None])
    return dict(zip(shifts.tolist(), found, strict=True))


def wrong_clock(shift_h: int) -> Text:
    return Text("its clock is off: it fits when shifted by {best:+d} h", best=shift_h)


def most_about(rain_mm: np.ndarray) -> np.ndarray:
    """The most in each step and the two beside it."""
    padded = np.pad(rain_mm, 1)
    return np.fmax(np.fmax(padded[:-2], padded[2:]), rain_mm)
