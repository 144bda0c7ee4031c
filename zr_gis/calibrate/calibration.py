"""What a method hands on."""

from dataclasses import dataclass, field

import numpy as np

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
    fill_from: tuple[np.ndarray, np.ndarray] | None = None  # gauges' positions and hourly rain
    instead: Weighted | None = None  # of the radar's rain

    @property
    def lag_s(self) -> int:
        return self.adjustment.lag_s if self.adjustment else 0

    @property
    def needs_whole_mesh(self) -> bool:
        return bool(self.adjustment or self.fill_from or self.instead)


@dataclass(frozen=True, eq=False)
class Calibrated:
    method: str  # the one applied, which a fallback may have changed
    calibration: Calibration
    fits: list[Fit] = field(default_factory=list)
    trained: Trained | None = None
