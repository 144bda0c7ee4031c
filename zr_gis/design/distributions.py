"""The estimators, under the names that Japanese river plans give them.

Each takes (samples, years) of rain, sorted along the years, and gives each sample's parameters.
They are NaN where it has no answer.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from . import families
from .families import Family


class Parameters(NamedTuple):
    location: np.ndarray
    scale: np.ndarray
    shape: np.ndarray


@dataclass(frozen=True)
class Distribution:
    family: Family
    estimate: Callable[[np.ndarray], Parameters]
    is_confirmed: bool = False  # whether it reproduces figures that others have published

    def quantiles(self, fitted: Parameters, p: np.ndarray) -> np.ndarray:
        """(samples, probabilities) of rain."""
        location, scale, shape = (values[:, None] for values in fitted)
        values = location + scale * self.family.standard(shape, p)
        return np.exp(values) if self.family.is_of_logarithms else values

    def variate(self, fitted: Parameters, rain_mm: np.ndarray) -> np.ndarray:
        """The scale on which SLSC measures, as in official practice."""
        if self.family is families.LOG_NORMAL3:
            return np.log(rain_mm - fitted.location)
        return np.log(rain_mm) if self.family.is_of_logarithms else rain_mm


def l_moments(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """λ1, λ2 and τ3, unbiased.

    >>> [float(one.round(4)) for one in l_moments(np.array([1.0, 2, 6]))]
    [3.0, 1.6667, 0.6]
    """
    n = x.shape[-1]
    below = np.arange(n)
    b0 = x.mean(axis=-1)
    b1 = x @ below / (n * (n - 1))
    b2 = x @ (below * (below - 1)) / (n * (n - 1) * (n - 2))
    l2 = 2 * b1 - b0
    return b0, l2, (6 * b2 - 6 * b1 + b0) / l2


def _skew(x: np.ndarray) -> np.ndarray:
    apart = x - x.mean(axis=1, keepdims=True)
    return (apart * apart * apart).mean(axis=1) / x.std(axis=1) ** 3


def _shapeless(location: np.ndarray, scale: np.ndarray) -> Parameters:
    return Parameters(location, scale, np.zeros(len(scale)))


def _exponential(x: np.ndarray) -> Parameters:
    l1, l2, _ = l_moments(x)
    return _shapeless(l1 - 2 * l2, 2 * l2)


def _gumbel(x: np.ndarray) -> Parameters:
    l1, l2, _ = l_moments(x)
    a = l2 / np.log(2)
    return _shapeless(l1 - np.euler_gamma * a, a)


def _gev(x: np.ndarray) -> Parameters:
    """With Hosking's two-term formula for k."""
    l1, l2, t3 = l_moments(x)
    d = 2 / (3 + t3) - np.log(2) / np.log(3)
    k = 7.8590 * d + 2.9554 * d**2
    a = k * l2 / ((1 - 2**-k) * special.gamma(1 + k))
    return Parameters(l1 - a * (1 - special.gamma(1 + k)) / k, a, k)


def _sqrt_et(x: np.ndarray) -> Parameters:
    """By greatest likelihood, with t = √(b x)."""
    roots = np.sqrt(x)

    def slope(root_b: np.ndarray) -> np.ndarray:
        t = root_b[:, None] * roots
        weights = np.exp(t[:, :1] - t)  # exp(-t), kept from underflow
        return t.mean(axis=1) - 2 - (t * t * weights).sum(axis=1) / ((1 + t) * weights).sum(axis=1)

    # √x is nearly Gumbel's, whose scale the deviation gives.
    guess = 1.3 / roots.std(axis=1) + 2 / roots.mean(axis=1)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        try:
            root_b = np.atleast_1d(optimize.newton(lambda at: slope(np.atleast_1d(at)), guess))
        except RuntimeError:  # no sample has a root
            root_b = guess * np.nan
    root_b = np.where(np.abs(slope(root_b)) < 1e-6, root_b, np.nan)
    t = root_b[:, None] * roots
    return Parameters(np.zeros(len(x)), root_b**-2, 1 / ((1 + t) * np.exp(-t)).mean(axis=1))


def _log_pearson3(x: np.ndarray) -> Parameters:
    """By the moments of ln x, with Bobée and Robitaille's correction of the skew."""
    y, n = np.log(x), x.shape[1]
    cs = _skew(y)
    skew = cs * (1 + 6.51 / n + 20.2 / n**2 + (1.48 / n + 6.77 / n**2) * cs**2)
    return Parameters(y.mean(axis=1), y.std(axis=1, ddof=1), skew)


def _log_pearson3_real_space(x: np.ndarray) -> Parameters:
    """By the moments of x itself: ln mean(x^r) = r c - b ln(1 - r a), for r = 1, 2 and 3."""
    m1, m2, m3 = (np.log(power.mean(axis=1)) for power in (x, x * x, x * x * x))
    a = np.interp((m3 - 3 * m1) / (m2 - 2 * m1), *_moment_ratios(), left=np.nan, right=np.nan)
    b = (m2 - 2 * m1) / (2 * np.log1p(-a) - np.log1p(-2 * a))
    c = m1 + b * np.log1p(-a)
    return Parameters(c + a * b, np.abs(a) * np.sqrt(b), 2 * np.sign(a) / np.sqrt(b))


@cache
def _moment_ratios() -> tuple[np.ndarray, np.ndarray]:
    """That ratio of the moments depends on a alone, and rises with it up to a = 1/3."""
    a = (1 - np.geomspace(1e3, 1e-4, 40_001)) / 3
    a = a[np.abs(a) > 1e-5]
    return (3 * np.log1p(-a) - np.log1p(-3 * a)) / (2 * np.log1p(-a) - np.log1p(-2 * a)), a


def _above(lower: np.ndarray, x: np.ndarray, ddof: int) -> Parameters:
    y = np.log(x - lower[:, None])
    return Parameters(lower, np.exp(y.mean(axis=1)), y.std(axis=1, ddof=ddof))


def _iwai(x: np.ndarray) -> Parameters:
    """The lower bound comes from the outermost tenth of the values, in pairs."""
    pairs = (x.shape[1] + 5) // 10
    g = np.exp(np.log(x).mean(axis=1, keepdims=True))
    small, large = x[:, :pairs], x[:, : -pairs - 1 : -1]
    return _above(-((large * small - g**2) / (2 * g - large - small)).mean(axis=1), x, ddof=1)


def _log_normal3_quantiles(x: np.ndarray) -> Parameters:
    least, median, most = x[:, 0], np.median(x, axis=1), x[:, -1]
    return _above((least * most - median**2) / (least + most - 2 * median), x, ddof=0)


def _log_normal3_moments(x: np.ndarray) -> Parameters:
    n, cs = x.shape[1], _skew(x)
    skew = cs * (1.01 + 7.01 / n + 14.66 / n**2 + (1.69 / n + 74.66 / n**2) * cs**3)
    # The root of (w + 2) √(w - 1) = skew, which must be positive.
    w = 1 + (2 * np.sinh(np.arcsinh(np.where(cs > 0, skew, np.nan) / 2) / 3)) ** 2
    scale = x.std(axis=1, ddof=1) / np.sqrt(w * (w - 1))
    return Parameters(x.mean(axis=1) - scale * np.sqrt(w), scale, np.sqrt(np.log(w)))


def _log_normal2_l_moments(x: np.ndarray) -> Parameters:
    l1, l2, _ = l_moments(np.log(x))
    return _shapeless(l1, np.sqrt(np.pi) * l2)


def _log_normal2_moments(x: np.ndarray) -> Parameters:
    y = np.log(x)
    return _shapeless(y.mean(axis=1), y.std(axis=1, ddof=1))


DISTRIBUTIONS = {
    "Exp": Distribution(families.EXPONENTIAL, _exponential, is_confirmed=True),
    "Gumbel": Distribution(families.GUMBEL, _gumbel, is_confirmed=True),
    "SqrtEt": Distribution(families.SQRT_ET, _sqrt_et, is_confirmed=True),
    "Gev": Distribution(families.GEV, _gev, is_confirmed=True),
    "LP3Rs": Distribution(families.LOG_PEARSON3, _log_pearson3_real_space),
    "LogP3": Distribution(families.LOG_PEARSON3, _log_pearson3),
    "Iwai": Distribution(families.LOG_NORMAL3, _iwai),
    "LN3Q": Distribution(families.LOG_NORMAL3, _log_normal3_quantiles),
    "LN3PM": Distribution(families.LOG_NORMAL3, _log_normal3_moments),
    "LN2LM": Distribution(families.LOG_NORMAL2, _log_normal2_l_moments),
    "LN2PM": Distribution(families.LOG_NORMAL2, _log_normal2_moments),
}
