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
    """By the steps that gauges are shifted: their correlations. Both are (..., steps)."""
    most, steps = max(_SHIFTS), own_mm.shape[-1]
    shifts = [by for by in _SHIFTS if 3 * abs(by) <= steps]  # which leave enough steps
    own, witnesses = np.sqrt(np.atleast_2d(own_mm)).T, np.sqrt(witnesses_mm).T
    padded = np.pad(own, ((most, most), (0, 0)), constant_values=np.nan)
    return {by: correlation(padded[most - by :][:steps], witnesses) for by in shifts}


def wrong_clock(shift_h: int) -> Text:
    return Text("its clock is off: it fits when shifted by {best:+d} h", best=shift_h)


def most_about(rain_mm: np.ndarray) -> np.ndarray:
    """The most in each step and the two beside it."""
    padded = np.pad(rain_mm, 1)
    return np.fmax(np.fmax(padded[:-2], padded[2:]), rain_mm)
