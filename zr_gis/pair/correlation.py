"""Pearson's correlation: of arrays, or of sums that were gathered piece by piece."""

import numpy as np


def correlation(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Down the first axis, over the rows where both have a value; else 0."""
    both = np.isfinite(one + other)
    count = np.maximum(both.sum(axis=0), 1)
    x, y = (np.where(both, values, 0) for values in (one, other))
    x, y = (np.where(both, values - values.sum(axis=0) / count, 0) for values in (x, y))
    spread = np.sqrt((x * x).sum(axis=0) * (y * y).sum(axis=0))
    return np.where(spread > 1e-9, (x * y).sum(axis=0) / np.maximum(spread, 1e-9), 0)


def pair_sums(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """n, x, y, xx, yy and xy, of values that are all there."""
    x, y = x.astype(float), y.astype(float)
    return np.array([len(x), x.sum(), y.sum(), x @ x, y @ y, x @ y])


def correlation_of(sums: np.ndarray) -> np.ndarray:
    """From `pair_sums`; NaN where one of the two does not vary.

    >>> float(correlation_of(pair_sums(np.array([1, 2, 3]), np.array([1, 3, 2]))))
    0.5
    """
    count, x, y, xx, yy, xy = np.maximum(sums[0], 1), *sums[1:]
    spreads = np.array([xx - x * x / count, yy - y * y / count])
    varies = (spreads > 1e-11 * np.array([xx, yy])).all(axis=0)
    return (xy - x * y / count) / np.sqrt(np.where(varies, spreads.prod(axis=0), np.nan))
