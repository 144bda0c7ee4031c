"""What `best` learns without one group of gauges."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .model import Defaults
from .trend import Trend
from .uncertainty import Spreads, error_sums

_PAIRS_FOR_HALF_TRUST, _VOLUME_TRUST = 10, 0.8
_PAIRS_TO_PREFER_THE_RADAR = 15


class Misses(NamedTuple):
    """The kept gauges, each estimated by the others, in some hours."""

    volumes: tuple[float, float, int]
    errors: np.ndarray | None  # `error_sums`, where no gauge is left out
    # Of the wet pairs.
    gauge_mm: np.ndarray
    estimate_mm: np.ndarray
    scale: np.ndarray
    radar_mm: np.ndarray


@dataclass(eq=False)
class Fold:
    """What is learnt without the gauges `out`. It never reads their values."""

    out: np.ndarray
    rejected: dict[int, np.ndarray]  # the hours that screening takes from a gauge
    lag_s: int
    height_km: np.ndarray  # at the gauges, and then in their cells
    defaults: Defaults  # with its own choice of errors
    ratio: float = 1.0  # of the gauges' roots to the radar's
    shift_weights: np.ndarray = field(init=False)
    trend: Trend = field(init=False)
    errors: np.ndarray = field(init=False)
    spreads: Spreads = field(default_factory=Spreads)
    volumes: np.ndarray = field(default_factory=lambda: np.zeros(3))  # gauges, estimates, count
    # How much less the radar itself misses, in squares; how far apart the two are; the count.
    rivalry: np.ndarray = field(default_factory=lambda: np.zeros(3))

    def __post_init__(self) -> None:
        none = np.empty((0, len(self.out)))
        self.errors = error_sums(none, none, none, none > 0)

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

    @property
    def radar_share(self) -> float:
        """Of the result, what is left to the radar as it is: none, unless that does better.

        A product that has been adjusted with these very gauges would only be blurred.
        """
        gain, apart, wet = self.rivalry
        trust = wet**2 / (wet**2 + _PAIRS_TO_PREFER_THE_RADAR**2)
        return float(np.clip(2 * gain / (apart + 1e-9), 0, 1) * trust)

    def learn(self, misses: Misses) -> None:
        volumes, errors, gauge_mm, estimate_mm, scale, radar_mm = misses
        self.volumes += volumes
        if errors is not None:
            self.errors += errors
        self.spreads.add(estimate_mm, scale, gauge_mm)
        weight = 1 / (1 + (radar_mm + estimate_mm) / 4)  # or one cloudburst would decide
        gain = (estimate_mm - gauge_mm) ** 2 - (radar_mm - gauge_mm) ** 2
        self.rivalry += weight @ gain, weight @ (radar_mm - estimate_mm) ** 2, len(weight)
