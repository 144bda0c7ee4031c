"""What a method hands on."""

from dataclasses import dataclass, field

import numpy as np

from .alone.mapper import GaugeMaps
from .alone.weighted import Weighted
from .best.adjustment import Adjustment
from .best.train import Trained
from .fits import Fit, Schedule


@dataclass(frozen=True, eq=False)
class Calibration:
    """All that the making of rain needs. It can be pickled to workers."""

    schedule: Schedule
    adjustment: Adjustment | None = None
    factors: np.ndarray | None = None  # per hour, from daily gauges
    fill_from: GaugeMaps | None = None
    instead: Weighted | None = None  # of the radar's rain

    @property
    def lag_s(self) -> int:
        return self.adjustment.lag_s if self.adjustment else 0


@dataclass(frozen=True, eq=False)
class Calibrated:
    method: str  # the one applied, which a fallback may have changed
    calibration: Calibration
    fits: list[Fit] = field(default_factory=list)
    trained: Trained | None = None
