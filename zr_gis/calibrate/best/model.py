"""The model of `best`: the root of the rain is a trend in the radar, and a kriged remainder."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

_FULL_REACH_KM, _LAST_REACH_KM = 40.0, 100.0
_DRY_MM = 0.02
TERMS = 7


@dataclass(frozen=True)
class Defaults:
    """From benchmarks/defaults.py. Errors are in roots of mm, and only their ratios count."""

    smoothing_km: float = 1.8
    drift_km_per_min: float = 0.11  # further smoothing, for the time between scans
    # The remainder: an offset and a ratio over one range, and the pattern's weight over another.
    offset: float = 0.64
    ratio: float = 0.077
    range_km: float = 220.0
    pattern: float = 1.1
    pattern_range_km: float = 110.0
    noise: float = 0.13
    noise_per_root: float = 0.076
    # The trend's coefficients before the study's gauges are heard, and how far they may move.
    toward_wide: float = 0.53
    wide_spread: float = 0.47
    sharp_spread: float = 0.42
    texture_spread: float = 0.097
    curve_spread: float = 0.21
    # The displacement.
    evidence_weight: float = 5.0
    evidence_gauges: float = 35.0
    shift_spread_km: float = 4.4
    memory_h: float = 8.3
    variance_share: float = 1.6  # of the remainder's variance, which squaring adds back


DEFAULTS = Defaults()


class Roots(NamedTuple):
    """Roots of the uncalibrated radar, (hours, places)."""

    texture: np.ndarray  # what the place's own cell has over `sharp`
    fine: np.ndarray
    wide: np.ndarray

    def of(self, places: np.ndarray | slice) -> "Roots":
        return Roots(*(values[:, places] for values in self))

    def carriers(self) -> np.ndarray:
        """(3, hours, places): what the remainder's offset, ratio and pattern are multiplied by."""
        return np.stack(
            [np.ones_like(self.fine), (self.fine + self.wide) / 2, self.fine - self.wide]
        )

    def noise(self, defaults: Defaults) -> np.ndarray:
        """The variance that a gauge shares with no other place."""
        level = np.maximum(self.fine, self.wide)
        return defaults.noise**2 + (defaults.noise_per_root * level) ** 2


def kernels(distance_km: np.ndarray, defaults: Defaults) -> tuple[np.ndarray, ...]:
    """The covariances of the three parts of the remainder."""
    far = np.exp(distance_km * (-1 / defaults.range_km))
    near = np.exp(distance_km * (-1 / defaults.pattern_range_km))
    return defaults.offset**2 * far, defaults.ratio**2 * far, defaults.pattern**2 * near


def trend_terms(roots: Roots, aligned: np.ndarray, height_km: np.ndarray) -> np.ndarray:
    """(hours, places, TERMS). `aligned` are the roots of the fine and the sharp radar, shifted."""
    fine, sharp = aligned
    # They bend only where gauges are many, in light rain, and so cannot run away in heavy rain.
    curves = (root * np.log(root.clip(1e-3, 1.8) / 1.2) for root in (fine, roots.wide))
    terms = (fine, roots.wide - fine, sharp - fine, roots.texture, *curves, roots.wide * height_km)
    return np.stack(terms, -1)


def trend_prior(defaults: Defaults) -> tuple[np.ndarray, np.ndarray]:
    """The means and spreads of the terms' coefficients, as parts of the overall ratio."""
    scales = (defaults.wide_spread, defaults.sharp_spread, defaults.texture_spread)
    spreads = (0.5, *scales, defaults.curve_spread, defaults.curve_spread, 0.5)
    return np.array([1, defaults.toward_wide, 0, 0, 0, 0, 0]), np.array(spreads)


class Nearest(NamedTuple):
    """The nearest gauge that reported, for each hour and place."""

    km: np.ndarray  # inf where there is none
    is_dry: np.ndarray

    @property
    def reach(self) -> np.ndarray:
        """How much gauges have to say: 1 near them, 0 far away."""
        return np.clip((_LAST_REACH_KM - self.km) / (_LAST_REACH_KM - _FULL_REACH_KM), 0, 1)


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
    unknown = (
        defaults.offset**2 / defaults.range_km
        + (defaults.pattern * (roots.fine - roots.wide)) ** 2 / defaults.pattern_range_km
    )
    left = variance * (roots.noise(defaults) + unknown * km)
    rain_mm = root**2 + defaults.variance_share * left * np.minimum(2 * root, 1)
    # Where neither the radar nor the nearest gauge has rain, gauges further off make none.
    rain_mm[(aligned[0] ** 2 < _DRY_MM) & nearest.is_dry] = 0
    return rain_mm, error_scale((3 * rain_mm + aligned[0] ** 2) / 4, km)


def error_scale(level_mm: np.ndarray, nearest_km: np.ndarray | float) -> np.ndarray:
    unexplained = 1 - 0.7 * np.exp(np.multiply(nearest_km, -1 / 15))
    return (level_mm + 0.2 * np.sqrt(level_mm)) ** 0.75 * np.sqrt(unexplained)
