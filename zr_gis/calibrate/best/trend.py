"""The trend's coefficients, which hold for the whole period."""

from dataclasses import dataclass

import numpy as np

from .heights import LEAST_GAUGES
from .model import Defaults, trend_prior

_PRIOR_PAIRS = 2
_HEIGHT_SIGMAS = 2.0


@dataclass(frozen=True, eq=False)
class Trend:
    coefficients: np.ndarray
    variance: float  # of the remainder, as a multiple of the defaults'


def fit_trend(sums: np.ndarray, telling: int, ratio: float, defaults: Defaults) -> Trend:
    """Generalised least squares, drawn toward the prior.

    `sums` is (gauges, TERMS + 1, TERMS + 1): each gauge's part of V' A V, where V holds the terms
    and then the gauges' roots, and A is the inverse covariance.
    """
    whole = sums.sum(axis=0)
    whole = (whole + whole.T) / 2
    prior, spread = (ratio * of for of in trend_prior(defaults))

    def solved(count: int, start: np.ndarray) -> Trend:
        """The first `count` coefficients move; the others stay at `start`."""
        found, variance = start.copy(), ratio**2
        for _ in range(4):
            pull = np.diag(variance / spread[:count] ** 2)
            left = whole[:count] @ np.append(-start, 1)
            found[:count] = start[:count] + np.linalg.solve(whole[:count, :count] + pull, left)
            miss = np.append(-found, 1)
            variance = (max(miss @ whole @ miss, 0) + _PRIOR_PAIRS * ratio**2) / (
                telling + _PRIOR_PAIRS
            )
        return Trend(found, float(variance))

    start = prior.copy()
    if whole[-2, -2] > 0:
        with_height = solved(len(prior), prior).coefficients
        start[-1] = with_height[-1] * _support_for_height(sums, whole, with_height)
    return solved(len(prior) - 1, start)


def _support_for_height(sums: np.ndarray, whole: np.ndarray, coefficients: np.ndarray) -> float:
    """From 0 to 1, by how well the gauges agree on it. A long record counts only once."""
    scores = sums[:, :-1] @ np.append(-coefficients, 1)  # from each one's misses when left out
    count = int((sums[:, -1, -1] != 0).sum())
    if count < LEAST_GAUGES:
        return 0
    influence = scores @ np.linalg.pinv(whole[:-1, :-1])[-1]
    doubt = (influence**2).sum() * count / (count - 4)
    return (
        float(np.clip(1 - _HEIGHT_SIGMAS**2 * doubt / (coefficients[-1] ** 2 + 1e-12), 0, 1)) ** 0.5
    )
