"""How much more rain a storm gives to high and windward ground."""

import math
from dataclasses import dataclass

import numpy as np

from .pattern import Apart, Pattern
from .relief import Ground

LEAST_GAUGES = 8
ON_THE_GROUND = 0.7  # of `Ground.known`
_DOUBTS = (0.5, 5.0, 5.0)  # of the log of rain, for each km of height and each unit of slope
_TOTALS_RANGE_KM, _TOTALS_LOCAL, _MEAN_VARIANCE = 80.0, 0.04, 1e3
_STEADYING = 0.5  # of the mean total, added to each so that dry gauges do not decide
_STRENGTHS = (0.25, 0.5, 1.0)


@dataclass(frozen=True, eq=False)
class Rise:
    """Rain is in proportion to exp(coefficients · shapes), within the shapes that gauges have."""

    coefficients: np.ndarray  # each is (scales, 3)
    lowest: np.ndarray
    usual: np.ndarray
    highest: np.ndarray

    def factor(self, ground: Ground) -> np.ndarray:
        shapes = ground.shapes.clip(self.lowest, self.highest) - self.usual
        return np.exp(ground.known * np.tensordot(shapes, self.coefficients))


def learn_rise(xy: np.ndarray, total_mm: np.ndarray, ground: Ground, bands: Pattern) -> Rise | None:
    """A regression of the log of the totals, beside kriging. None unless it beats kriging alone."""
    on = ground.known >= ON_THE_GROUND
    if on.sum() < LEAST_GAUGES or not np.ptp(total_mm[on]) > 1e-3 * total_mm[on].max():
        return None
    shapes, usual = ground.shapes[on], ground.shapes[on].mean(axis=0)
    logs = (1 + _STEADYING) * np.log(total_mm[on] / total_mm[on].mean() + _STEADYING)
    doubts = np.tile(_DOUBTS, len(usual))
    terms = (shapes - usual).reshape(len(logs), -1) * doubts
    totals = bands._replace(
        log_range_km=math.log(_TOTALS_RANGE_KM), log_local=math.log(_TOTALS_LOCAL)
    )
    columns = np.column_stack([terms, logs])
    covariance = totals.covariance(Apart.of(xy[on], xy[on]), 0) + _MEAN_VARIANCE
    products = columns.T @ np.linalg.solve(covariance, columns)
    fits = [_fitted(products, len(logs) - 1, strength) for strength in _STRENGTHS]
    log_odds, found = max(fits, key=lambda fit: fit[0])
    if log_odds <= 0:
        return None
    coefficients = (found * doubts).reshape(usual.shape)
    return Rise(coefficients, shapes.min(axis=0), usual, shapes.max(axis=0))


def _fitted(products: np.ndarray, free: int, strength: float) -> tuple[float, np.ndarray]:
    """The log of the odds for an effect of about so many doubts, against none; and its fit."""
    of_terms, with_logs, of_logs = products[:-1, :-1], products[:-1, -1], products[-1, -1]
    variance = of_logs / free
    for _ in range(3):
        precision = strength**2 * of_terms / variance + np.eye(len(of_terms))
        found = strength**2 * np.linalg.solve(precision, with_logs / variance)
        variance = (of_logs - found @ with_logs) / free
    return (free * np.log(of_logs / free / variance) - np.linalg.slogdet(precision)[1]) / 2, found
