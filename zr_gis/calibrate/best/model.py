"""The model of `best`: the root of the rain is a trend in the radar, and a kriged remainder."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..kriging import Nearest
from .uncertainty import error_scale

_FULL_REACH_KM, _LAST_REACH_KM = 40.0, 100.0
_DRY_MM = 0.02
TERMS = 8
_LIGHT_ROOT, _HEAVY_ROOT = 1.8, 3.5


@dataclass(frozen=True)
class Defaults:
    """From benchmarks/defaults.py. Errors are in roots of mm, and only their ratios count."""

    smoothing_km: float = 1.7
    drift_km_per_min: float = 0.1  # further smoothing, for the time between scans
    # The remainder's three parts, each with its range.
    offset: float = 0.64
    range_km: float = 170.0
    heavy: float = 0.025
    heavy_range_km: float = 30.0
    pattern: float = 1.3
    pattern_range_km: float = 120.0
    noise: float = 0.13
    noise_per_root: float = 0.073
    # The trend's coefficients before the study's gauges are heard, and how far they may move.
    toward_wide: float = 0.68
    toward_sharp: float = 0.0
    toward_texture: float = 0.0
    wide_spread: float = 0.3
    sharp_spread: float = 0.35
    texture_spread: float = 0.078
    curve_spread: float = 0.19
    heavy_curve_spread: float = 0.21
    # The displacement.
    evidence_weight: float = 5.2
    evidence_gauges: float = 36.0
    shift_spread_km: float = 4.3
    memory_h: float = 8.9
    variance_share: float = 1.4  # of the remainder's variance, which squaring adds back


DEFAULTS = Defaults()


class Roots(NamedTuple):
    """Roots of the uncalibrated radar, (hours, places)."""

    texture: np.ndarray  # what the place's own cell has over `sharp`
    fine: np.ndarray
    wide: np.ndarray

    def of(self, places: np.ndarray | slice) -> "Roots":
        return Roots(*(values[:, places] for values in self))

    def carriers(self) -> tuple[np.ndarray, np.ndarray]:
        """What the remainder's heavy part and its pattern are multiplied by."""
        return ((self.fine + self.wide) / 2) ** 2, self.fine - self.wide

    def noise(self, defaults: Defaults) -> np.ndarray:
        """The variance that a gauge shares with no other place."""
        level = np.maximum(self.fine, self.wide)
        return defaults.noise**2 + (defaults.noise_per_root * level) ** 2


def kernels(distance_km: np.ndarray, defaults: Defaults) -> tuple[np.ndarray, ...]:
    """The covariances of the three parts of the remainder."""
    parts = (
        (defaults.offset, defaults.range_km),
        (defaults.heavy, defaults.heavy_range_km),
        (defaults.pattern, defaults.pattern_range_km),
    )
    return tuple(size**2 * np.exp(distance_km * (-1 / range_km)) for size, range_km in parts)


def trend_terms(roots: Roots, aligned: np.ndarray, height_km: np.ndarray) -> list[np.ndarray]:
    """TERMS of (hours, places). `aligned` are the shifted roots of the fine and sharp radar."""
    fine, sharp = aligned
    # They bend only at rates that gauges often see, and so cannot run away in a cloudburst.
    light = (root * np.log(root.clip(1e-3, _LIGHT_ROOT) / 1.2) for root in (fine, roots.wide))
    heavy = fine * np.log(fine.clip(_LIGHT_ROOT, _HEAVY_ROOT) / _LIGHT_ROOT)
    scales = (fine, roots.wide - fine, sharp - fine, roots.texture)
    return [*scales, *light, heavy, roots.wide * height_km]


def trend_of(terms: list[np.ndarray], coefficients: np.ndarray) -> np.ndarray:
    trend = np.zeros_like(terms[0])
    for term, coefficient in zip(terms, coefficients.tolist(), strict=True):
        trend += coefficient * term
    return trend


def trend_prior(defaults: Defaults) -> tuple[np.ndarray, np.ndarray]:
    """The means and spreads of the terms' coefficients, as parts of the overall ratio."""
    scales = (defaults.wide_spread, defaults.sharp_spread, defaults.texture_spread)
    curves = (defaults.curve_spread, defaults.curve_spread, defaults.heavy_curve_spread)
    means = np.zeros(TERMS)
    means[:4] = 1, defaults.toward_wide, defaults.toward_sharp, defaults.toward_texture
    return means, np.array([0.5, *scales, *curves, 0.5])


def reach_of(nearest: Nearest) -> np.ndarray:
    """How much gauges have to say: 1 near them, 0 far away."""
    return np.clip((_LAST_REACH_KM - nearest.km) / (_LAST_REACH_KM - _FULL_REACH_KM), 0, 1)


def rain_and_scale(
    root: np.ndarray,
    roots: Roots,
    aligned: np.ndarray,
    nearest: Nearest,
    variance: float,
    defaults: Defaults,
) -> tuple[np.ndarray, np.ndarray]:
    """Rain from the estimate of its root; and the size of its error, up to a constant."""
    km, root = np.minimum(nearest.km, _LAST_REACH_KM), np.maximum(root, 0)
    # Roughly the kriging variance: that which the nearest gauge leaves, less a part for the rest.
    heavy, pattern = roots.carriers()
    unknown = km * (
        defaults.offset**2 / defaults.range_km
        + defaults.pattern**2 / defaults.pattern_range_km * pattern**2
    )
    unknown += (defaults.heavy * heavy) ** 2 * np.minimum(km / defaults.heavy_range_km, 0.5)
    left = variance * (roots.noise(defaults) + unknown)
    rain_mm = root**2 + defaults.variance_share * left * np.minimum(4 * root, 1)
    # Where neither the radar nor the nearest gauge has rain, gauges further off make none.
    rain_mm[(aligned[0] ** 2 < _DRY_MM) & nearest.is_dry] = 0
    return rain_mm, error_scale((3 * rain_mm + aligned[0] ** 2) / 4, km)
