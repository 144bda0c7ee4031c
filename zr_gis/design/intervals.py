"""How far the true T-year rain may lie from a record's, by simulation.

Each of many seeded records of pure chance is asked: under which curve of the family would you
have had the L-moments of the real record? The spread of those curves is the interval. This is
exact for a family without a shape, and nearly so with one; resampling the record itself gives
intervals that are too low, since it never holds a storm greater than the greatest seen.
"""

from functools import cache, lru_cache

import numpy as np
from scipy import special

from .distributions import l_moments
from .families import Family

DRAWS, _SEED = 1000, 2003
_SCORES = np.linspace(-5.5, 5.5, 441)  # of the normal curve; between them a line will do


def possible_rain(family: Family, sorted_mm: np.ndarray, p: tuple[float, ...]) -> np.ndarray:
    """(probabilities, DRAWS): equally likely values of the true rain."""
    values = np.log(sorted_mm) if family.is_of_logarithms else sorted_mm
    l1, l2, t3 = map(float, l_moments(values))
    ratios, variates = _simulated(family, len(sorted_mm), p)
    if len(family.shapes) == 1:
        variate = variates[:, 0]
    else:
        ratio, draw = t3 if family.has_location else l2 / l1, np.arange(DRAWS)
        upper = np.clip((ratios < ratio).sum(axis=0, dtype=np.int8), 1, len(ratios) - 1)
        below, above = ratios[upper - 1, draw], ratios[upper, draw]
        share = np.clip((ratio - below) / (above - below), 0, 1)
        flat, at = variates.reshape(len(p), -1), upper.astype(int) * DRAWS + draw
        variate = (1 - share) * flat.take(at - DRAWS, axis=1) + share * flat.take(at, axis=1)
    return np.exp(l1 + l2 * variate) if family.is_of_logarithms else l1 + l2 * variate


def middle_90(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    tail = draws.shape[1] // 20
    ordered = np.sort(draws)
    return ordered[:, tail - 1].astype(float), ordered[:, -tail].astype(float)


@lru_cache(maxsize=56)
def _simulated(family: Family, years: int, p: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    """By shape and draw: the ratio that tells the shape; and for each p, (true x - λ1) / λ2."""
    scores = np.sort(np.random.default_rng(_SEED).standard_normal((DRAWS, years)))
    moments = [l_moments(np.interp(scores, _SCORES, curve)) for curve in _curves(family)]
    l1, l2, t3 = np.stack(moments, axis=1)
    true = family.standard(np.array(family.shapes), np.array(p)[:, None])
    ratios, variates = t3 if family.has_location else l2 / l1, (true[..., None] - l1) / l2
    return ratios.astype(np.float32), variates.astype(np.float32, order="C")  # for speed


@cache
def _curves(family: Family) -> list[np.ndarray]:
    return [family.standard(np.array(shape), special.ndtr(_SCORES)) for shape in family.shapes]
