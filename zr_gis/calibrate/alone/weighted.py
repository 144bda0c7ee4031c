"""Rain from gauges by fixed rules that a client may prescribe: Thiessen's, and inverse distance."""

from dataclasses import dataclass

import numpy as np

from ...machine.columns import patterns
from ...pair.join import mean_by_mesh
from ..inverse_distance import InverseDistance
from .network import REACH_KM

NEAREST_GAUGES = {"thiessen": 1, "idw": 4}  # that each method weighs


@dataclass(frozen=True, eq=False)
class Weighted:
    xy: np.ndarray
    gauge_mm: np.ndarray  # (steps, gauges)
    count: int

    @classmethod
    def by(cls, method: str, xy: np.ndarray, gauge_mm: np.ndarray) -> "Weighted":
        """Gauges at one spot count as one."""
        spots = np.unique(xy.round(), axis=0, return_inverse=True)[1].ravel()
        firsts, rain_mm = mean_by_mesh(gauge_mm, spots)
        return cls(xy[firsts], rain_mm, NEAREST_GAUGES[method])

    def at(self, rows: slice, xy: np.ndarray) -> np.ndarray:
        """(steps, places), with weights of its own for each choice of gauges that reported."""
        gauge_mm = self.gauge_mm[rows]
        rain_mm = np.full((len(gauge_mm), len(xy)), np.nan, np.float32)
        for reporting, steps in patterns(gauge_mm):
            if reporting.any():
                between = InverseDistance(self.xy[reporting], xy, 1000 * REACH_KM, self.count)
                rain_mm[steps] = between.of_all(gauge_mm[steps][:, reporting])
        return rain_mm
