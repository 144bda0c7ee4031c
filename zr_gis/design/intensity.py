"""Intensity formulas, I = a / (t^n + b) in mm/h and minutes, and the hyetographs they give."""

import math
from dataclasses import dataclass

import numpy as np

LEAST_DURATIONS = 3
GIVEN = "given"  # the name of the user's own formula, and of its storm
_CLEVELAND_POWERS = np.arange(10, 151) / 100


@dataclass(frozen=True)
class Formula:
    name: str
    a: float
    b: float
    n: float
    # Relative to the intensities that it was fitted to.
    rms_error: float = math.nan
    greatest_error: float = math.nan

    def intensity_mm_h(self, minutes: np.ndarray) -> np.ndarray:
        return self.a / (minutes**self.n + self.b)

    def depth_mm(self, minutes: np.ndarray) -> np.ndarray:
        return self.intensity_mm_h(minutes) * minutes / 60

    def blocks_mm(self, step_min: float, steps: int) -> np.ndarray:
        """What each further step adds."""
        return np.diff(self.depth_mm(step_min * np.arange(1.0, steps + 1)), prepend=0)

    def rises(self, step_min: float, steps: int) -> bool:
        return step_min**self.n + self.b > 0 and bool((self.blocks_mm(step_min, steps) > 0).all())


def fit_formulas(minutes: np.ndarray, rain_mm: np.ndarray) -> list[Formula]:
    """The four usual forms, each by least squares on the form that is linear."""
    intensity = rain_mm * 60 / minutes
    slope, ln_a = _line(np.log(minutes), np.log(intensity))

    def best(name: str, a: np.ndarray, b: np.ndarray, n: np.ndarray) -> Formula:
        errors = a[:, None] / (minutes ** n[:, None] + b[:, None]) / intensity - 1
        rms = np.sqrt((errors**2).mean(axis=1))
        at = rms.argmin()
        return Formula(name, *map(float, (a[at], b[at], n[at], rms[at], np.abs(errors[at]).max())))

    def with_powers(name: str, n: np.ndarray) -> Formula:
        minus_b, a = _line(intensity, intensity * minutes ** n[:, None])  # I t^n = a - b I
        return best(name, a, -minus_b, n)

    return [
        with_powers("Talbot", np.array([1.0])),
        best("Sherman", np.exp([ln_a]), np.zeros(1), np.array([-slope])),
        with_powers("Kuno-Ishiguro", np.array([0.5])),
        with_powers("Cleveland", _CLEVELAND_POWERS),
    ]


def _line(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Slope and intercept, for each row of y."""
    apart = x - x.mean()
    slope = y @ apart / (apart @ apart)
    return slope, y.mean(axis=-1) - slope * x.mean()


def hyetograph(blocks_mm: np.ndarray, shape: str) -> np.ndarray:
    """Centred: the greatest at or just before the middle, the next after it, the third before.

    >>> [hyetograph(np.array([4, 3, 2, 1]), shape).tolist() for shape in ("centred", "rear")]
    [[2, 4, 3, 1], [1, 2, 3, 4]]
    """
    falling = np.sort(blocks_mm)[::-1]
    if shape == "centred":
        return np.concatenate([falling[::2][::-1], falling[1::2]])
    return falling if shape == "front" else falling[::-1]
