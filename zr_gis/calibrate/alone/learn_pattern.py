"""The pattern under which a storm's gauges are most likely, drawn toward the plain one."""

from typing import NamedTuple

import numpy as np

from ..kriging import inverted, tiles_of
from .pattern import DOUBT, PLAIN, Apart, Pattern, over_hours

_HOURS_WORTH = 0.4  # of an independent sample: rain is skewed, and hours repeat each other
_POWER = 0.75  # or a few cloudbursts would decide
_MEAN_VARIANCE = 10.0
_MOST_IN_ONE = 180
_STEP = 1e-5


class _Sample(NamedTuple):
    """Some gauges' departures from their mean, in single hours or in pairs of hours."""

    apart: Apart
    products: np.ndarray  # their mean products, (hours x gauges) square
    lags: range
    worth: float  # in independent samples


def learn_pattern(xy: np.ndarray, rain_mm: np.ndarray, with_motion: bool) -> Pattern:
    """`rain_mm` is (hours, gauges), and an hour is whole or wholly missing."""
    from scipy.optimize import minimize

    samples = [
        sample
        for tile in tiles_of(xy, _MOST_IN_ONE)
        for own in [tile.gauges[: tile.own]]
        if (sample := _sample(xy[own], rain_mm[:, own], with_motion))
    ]
    if not samples:
        return PLAIN
    size = sum(len(one.products) * one.worth for one in samples)

    def cost(away: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log of the posterior, and its slopes; `away` is in doubts from the plain."""
        misfits, slopes = zip(*(_misfit(one, away) for one in samples), strict=True)
        return (sum(misfits) + away @ away / 2) / size, (sum(slopes) + away) / size

    start = np.zeros(len(PLAIN))
    return _pattern(minimize(cost, start, jac=True, method="L-BFGS-B", options={"gtol": 1e-3}).x)


def _pattern(away: np.ndarray) -> Pattern:
    return Pattern(*(np.add(PLAIN, away * DOUBT)).tolist())


def _sample(xy: np.ndarray, rain_mm: np.ndarray, with_motion: bool) -> _Sample | None:
    """Heavy hours count for more, as they do in a flood."""
    values = rain_mm**_POWER - (rain_mm**_POWER).mean(axis=1, keepdims=True)
    pairs = np.hstack([values[:-1], values[1:]])
    if with_motion and np.isfinite(pairs).all(axis=1).any():
        values = pairs
    values = values[(values**2).mean(axis=1) > 1e-9]
    if not len(values):
        return None
    weights, lags = (values**2).mean(axis=1), range(values.shape[1] // len(xy))
    worth = _HOURS_WORTH * weights.sum() ** 2 / (weights @ weights) / len(lags)
    return _Sample(Apart.of(xy, xy), values.T @ values / weights.sum(), lags, worth)


def _misfit(sample: _Sample, away: np.ndarray) -> tuple[float, np.ndarray]:
    """Minus the Gaussian log-likelihood, at the variance that fits best; and its slopes."""

    def covariances(at: np.ndarray) -> np.ndarray:
        return np.array([_pattern(at).covariance(sample.apart, lag) for lag in sample.lags])

    by_lag, count = covariances(away), len(sample.apart.east_km)
    whole = over_hours([by_lag[0] + _MEAN_VARIANCE, *by_lag[1:]])
    inverse, free = inverted(whole[None])[0], len(whole) - len(sample.lags)
    variance = np.vdot(inverse, sample.products) / free
    misfit = np.linalg.slogdet(whole)[1] + free * np.log(variance)
    # How the misfit changes with each covariance, and so with each lag's.
    pull = inverse - inverse @ sample.products @ inverse / variance
    pulls = [pull]
    if len(sample.lags) == 2:
        pulls = [pull[:count, :count] + pull[count:, count:], 2 * pull[:count, count:]]
    changes = (covariances(away + _STEP * one) - by_lag for one in np.eye(len(away)))
    slopes = np.array([np.vdot(pulls, change) for change in changes]) / _STEP
    return sample.worth / 2 * misfit, sample.worth / 2 * slopes
