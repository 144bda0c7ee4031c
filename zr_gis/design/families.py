"""The curves that annual maxima are fitted to, each in its standard form.

A value is `location + scale * standard(shape, p)`, or the exponential of that; p is the
probability that a year's maximum stays below it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from .rarity import gumbel_variate


@dataclass(frozen=True)
class Family:
    standard: Callable[[np.ndarray, np.ndarray], np.ndarray]
    # The shapes that rain may have, from the lightest tail to the heaviest.
    shapes: tuple[float, ...] = (0.0,)
    is_of_logarithms: bool = False
    has_location: bool = True


def _gev(k: np.ndarray, p: np.ndarray) -> np.ndarray:
    """(1 - (-ln p)^k) / k. A negative k is a heavy tail."""
    return -special.boxcox(-np.log(p), k)


def _sqrt_et(a: np.ndarray, p: np.ndarray) -> np.ndarray:
    """t², where p = exp(-a (1 + t) exp(-t)). Below p = exp(-a) there is no rain."""
    level = np.log(a / -np.log(p))  # = t - ln(1 + t)
    target = np.maximum(level, 1e-12)
    t = target + np.sqrt(2 * target)
    for _ in range(5):  # Newton's steps, ten times as fast as Lambert's W in complex numbers
        t -= (t - np.log1p(t) - target) * (1 + t) / t
    return np.where(level <= 0, 0, t**2)


def _pearson3(skew: np.ndarray, p: np.ndarray) -> np.ndarray:
    """With mean 0 and deviation 1. Without skew it is the normal curve, which 1e-5 is too."""
    skew = np.copysign(np.maximum(np.abs(skew), 1e-5), skew)
    b = 4 / skew**2
    return (special.gammaincinv(b, np.where(skew > 0, p, 1 - p)) - b) * skew / 2


def _spread(first: float, last: float) -> tuple[float, ...]:
    return tuple(np.linspace(first, last, 24))


EXPONENTIAL = Family(lambda _, p: -np.log1p(-p))
GUMBEL = Family(lambda _, p: gumbel_variate(p))
GEV = Family(_gev, _spread(0.6, -0.6))
SQRT_ET = Family(_sqrt_et, tuple(np.exp(np.geomspace(60, 1, 24))), has_location=False)
LOG_PEARSON3 = Family(_pearson3, _spread(-2.5, 2.5), is_of_logarithms=True)
LOG_NORMAL2 = Family(lambda _, p: special.ndtri(p), is_of_logarithms=True)
LOG_NORMAL3 = Family(lambda sigma, p: np.exp(sigma * special.ndtri(p)), _spread(0.01, 1.5))
