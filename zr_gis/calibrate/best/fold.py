"""What `best` learns without one group of gauges."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .trend import Trend
from .uncertainty import Spreads

_PAIRS_FOR_HALF_TRUST, _VOLUME_TRUST = 10, 0.8


class Misses(NamedTuple):
    """The kept gauges, each estimated by the others, in some hours."""

    volumes: tuple[float, float, int]
    wet_pairs: tuple[np.ndarray, np.ndarray, np.ndarray]  # estimate, scale and gauge


@dataclass(eq=False)
class Fold:
    """What is learnt without the gauges `out`. It never reads their values."""

    out: np.ndarray
    rejected: dict[int, np.ndarray]  # the hours that screening takes from a gauge
    ratio: float = 1.0  # of the gauges' roots to the radar's
    shift_weights: np.ndarray = field(init=False)
    trend: Trend = field(init=False)
    spreads: Spreads = field(default_factory=Spreads)
    volumes: np.ndarray = field(default_factory=lambda: np.zeros(3))  # gauges, estimates, count

    def sound_mm(self, gauge_mm: np.ndarray, hours: np.ndarray | slice) -> np.ndarray:
        """`gauge_mm` is of those hours."""
        values = np.where(self.out, np.nan, gauge_mm)
        for gauge, rejected in self.rejected.items():
            values[rejected[hours], gauge] = np.nan
        return values

    @property
    def volume(self) -> float:
        """Gives back what the roots and the floor at zero take or add."""
        observed, estimated, wet = self.volumes
        ratio = np.clip((observed + 1) / (estimated + 1), 0.8, 1.25)
        return float(ratio ** (_VOLUME_TRUST * wet / (wet + _PAIRS_FOR_HALF_TRUST)))

    def learn(self, misses: Misses) -> None:
        self.volumes += misses.volumes
        self.spreads.add(*misses.wet_pairs)
