"""Observed storms, stretched to the design rain with their pattern kept."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basin.periods import maximum


class Limit(NamedTuple):
    """The most rain that a scaled storm may bring a basin within some steps."""

    basin: int
    steps: int
    rain_mm: float


@dataclass(frozen=True, eq=False)
class Scaling:
    observed_mm: float  # the reference basin's most, within the plan's duration
    ratio: float
    window: slice  # the steps of that most
    factors: np.ndarray  # for each step, in every basin and cell
    exceeded: list[tuple[Limit, float]]  # each with the rain that passes it


def scale(
    rain_mm: np.ndarray, target: Limit, limits: list[Limit], whole_storm: bool = False
) -> Scaling:
    """`rain_mm` is (steps, basins). Rain outside the window stays, unless `whole_storm`.

    >>> rain_mm = np.array([[1.0], [4], [6], [2]])
    >>> scale(rain_mm, Limit(basin=0, steps=2, rain_mm=15), []).factors.tolist()
    [1.0, 1.5, 1.5, 1.0]
    """
    observed_mm, window = _wettest(rain_mm[:, target.basin], target.steps)
    ratio, factors = target.rain_mm / observed_mm, np.ones(len(rain_mm))
    factors[slice(None) if whole_storm else window] = ratio
    reached = [(one, _wettest(rain_mm[:, one.basin] * factors, one.steps)[0]) for one in limits]
    exceeded = [(limit, most_mm) for limit, most_mm in reached if most_mm > limit.rain_mm]
    return Scaling(observed_mm, ratio, window, factors, exceeded)


def _wettest(rain_mm: np.ndarray, steps: int) -> tuple[float, slice]:
    """A storm that is shorter than the steps has its total."""
    steps = min(steps, len(rain_mm))
    found = maximum(rain_mm[:, None], np.ones((len(rain_mm), 1)), steps)
    assert found
    stop = int(found.last_hour[0]) + 1
    return float(found.rain_mm[0]), slice(stop - steps, stop)
