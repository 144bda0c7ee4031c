"""Rain from gauges by fixed rules that a client may prescribe: Thiessen's, and inverse distance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...machine.columns import blank, patterns
from ...pair.join import mean_by_mesh
from ..inverse_distance import InverseDistance
from .network import REACH_KM
from .weather import Estimate

NEAREST_GAUGES = {"thiessen": 1, "idw": 4}  # that each method weighs


@dataclass(frozen=True, eq=False)
class Weighted:
    xy: np.ndarray
    gauge_mm: np.ndarray  # (steps, gauges)
    count: int
    errors: None = None  # nothing tells them

    @classmethod
    def by(cls, method: str, xy: np.ndarray, gauge_mm: np.ndarray) -> "Weighted":
        """Gauges at one spot count as one."""
        spots = np.unique(xy.round(), axis=0, return_inverse=True)[1].ravel()
        firsts, rain_mm = mean_by_mesh(gauge_mm, spots)
        return cls(xy[firsts], rain_mm, NEAREST_GAUGES[method])

    def over(self, xy: np.ndarray) -> Callable[[np.ndarray], Estimate]:
        """What gives the rain at these places, for some steps."""
        return partial(self._at, xy)

    def _at(self, xy: np.ndarray, steps: np.ndarray) -> Estimate:
        """With weights of its own for each choice of gauges that reported."""
        gauge_mm = self.gauge_mm[steps]
        rain_mm = np.full((len(gauge_mm), len(xy)), np.nan, np.float32)
        for reporting, rows in patterns(gauge_mm):
            if reporting.any():
                between = InverseDistance(self.xy[reporting], xy, 1000 * REACH_KM, self.count)
                rain_mm[rows] = between.of_all(gauge_mm[rows][:, reporting])
        return Estimate(rain_mm, blank(rain_mm.shape))
