"""The pattern under which a storm's gauges are most likely, drawn toward the plain one."""

from typing import NamedTuple

import numpy as np

from ..kriging import tiles_of
from .pattern import DOUBT, PLAIN, Apart, Pattern, over_hours

_HOURS_WORTH = 0.4  # of an independent sample: rain is skewed, and hours repeat each other
_POWER = 0.75  # or a few cloudbursts would decide
_MEAN_VARIANCE = 10.0
_MOST_IN_ONE = 180
_STEP = 1e-5


class _Sample(NamedTuple):
    """Some gauges' departures from their mean, in single hours or in pairs of hours."""

    apart: Apart
    terms: np.ndarray  # (6, pairs): those of `Pattern.separation`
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
    apart = Apart.of(xy, xy)
    x, y = apart.east_km.ravel(), apart.north_km.ravel()
    terms = np.array([x * x, x * y, y * y, x, y, np.ones(len(x))])
    return _Sample(apart, terms, values.T @ values / weights.sum(), lags, worth)


def _misfit(sample: _Sample, away: np.ndarray) -> tuple[float, np.ndarray]:
    """Minus the Gaussian log-likelihood, at the variance that fits best; and its slopes."""
    from scipy.linalg.lapack import dpotrf, dtrtri

    pattern, apart, count = _pattern(away), sample.apart, len(sample.apart.east_km)
    now, *later = (pattern.covariance(apart, lag) for lag in sample.lags)
    root = dpotrf(over_hours([now + _MEAN_VARIANCE, *later]), lower=True)[0]
    inverse_root, free = dtrtri(root, lower=True)[0], len(root) - len(sample.lags)
    inverse = inverse_root.T @ inverse_root
    variance = np.vdot(inverse, sample.products) / free
    misfit = 2 * np.log(root.diagonal()).sum() + free * np.log(variance)
    # The chain rule: from the misfit to each lag's covariances, to their factors, to the pattern.
    pull = inverse - inverse @ sample.products @ inverse / variance
    pulls = [pull]
    if len(sample.lags) == 2:
        pulls = [pull[:count, :count] + pull[count:, count:], 2 * pull[:count, count:]]
    by_factor = [
        [
            *sample.terms @ (own * pattern.steepness(apart, lag)).ravel(),
            np.vdot(own, apart.nearness),
        ]
        for lag, own in enumerate(pulls)
    ]
    nearby = [pattern, *(_pattern(away + _STEP * one) for one in np.eye(len(away)))]
    factors = np.array(
        [[(*one.separation(lag), one.local_variance(lag)) for lag in sample.lags] for one in nearby]
    )
    slopes = np.tensordot(factors[1:] - factors[0], by_factor) / _STEP
    return sample.worth / 2 * misfit, sample.worth / 2 * slopes
