"""The gauges of a study without radar."""

from dataclasses import dataclass, replace

import numpy as np

REACH_KM = 50.0  # further from every gauge that reported, rain is missing


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    xy: np.ndarray
    cell_xy: np.ndarray  # the middles of their cells
    heights_m: np.ndarray  # NaN where their files do not say
    is_protected: np.ndarray  # from screening
    rain_mm: np.ndarray  # (steps, gauges)
    step_h: int

    def of(self, some: np.ndarray) -> "Network":
        return Network(
            xy=self.xy[some],
            cell_xy=self.cell_xy[some],
            heights_m=self.heights_m[some],
            is_protected=self.is_protected[some],
            rain_mm=self.rain_mm[:, some],
            step_h=self.step_h,
        )

    def without(self, rejected: np.ndarray) -> "Network":
        return replace(self, rain_mm=np.where(rejected, np.nan, self.rain_mm))
