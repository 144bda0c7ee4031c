"""How a storm's rain hangs together in space and time: its covariance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_LOCAL_KM, _LOCAL_MEMORY = 4.0, 0.6
_SMOOTHNESS = 1.25  # 1 would be the exponential covariance, and 2 the Gaussian


class Pattern(NamedTuple):
    """Rain that moves and fades, and a local part that stays. Any real numbers make one."""

    log_range_km: float
    # The log of the bands' stretch, times the cosine and sine of twice their angle from east.
    band_cos: float
    band_sin: float
    east_km_h: float
    north_km_h: float
    log_life_h: float
    log_local: float  # the local part's variance, against the other's

    @property
    def elongation(self) -> float:
        """How many times longer than wide its rain areas are."""
        return math.exp(math.hypot(self.band_cos, self.band_sin))

    @property
    def band_angle(self) -> float:
        """In radians, anticlockwise from east."""
        return math.atan2(self.band_sin, self.band_cos) / 2

    def covariance(self, apart: "Apart", lag_h: int) -> np.ndarray:
        """Between rain now and rain `lag_h` later, at places so far apart."""
        east_km = apart.east_km - self.east_km_h * lag_h
        north_km = apart.north_km - self.north_km_h * lag_h
        cos, sin = math.cos(self.band_angle), math.sin(self.band_angle)
        range_km, stretch = math.exp(self.log_range_km), math.sqrt(self.elongation)
        along = (cos * east_km + sin * north_km) * (1 / (range_km * stretch))
        across = (cos * north_km - sin * east_km) * (stretch / range_km)
        age = lag_h / math.exp(self.log_life_h)
        moving = np.exp(-((along**2 + across**2 + age**2) ** (_SMOOTHNESS / 2)))
        return moving + math.exp(self.log_local) * _LOCAL_MEMORY ** abs(lag_h) * apart.nearness


class Apart(NamedTuple):
    """From each of some places to each of some others."""

    east_km: np.ndarray
    north_km: np.ndarray
    nearness: np.ndarray  # the local part's correlation

    @classmethod
    def of(cls, one: np.ndarray, other: np.ndarray) -> "Apart":
        east_km, north_km = ((other[:, axis] - one[:, axis, None]) / 1000 for axis in (0, 1))
        return cls(east_km, north_km, np.exp(np.sqrt(east_km**2 + north_km**2) / -_LOCAL_KM))


def over_hours(by_lag: Sequence[np.ndarray]) -> np.ndarray:
    """The covariances of all gauges in consecutive hours, from those at lags 0, 1, ..."""
    hours = range(len(by_lag))
    return np.block(
        [[by_lag[to - at] if to >= at else by_lag[at - to].T for to in hours] for at in hours]
    )


# For light rain and few gauges; and where learning starts, and how far it may go from there.
PLAIN = Pattern(math.log(40), 0, 0, 0, 0, math.log(3), math.log(0.06))
DOUBT = Pattern(0.7, 0.7, 0.7, 24, 24, 0.6, 0.8)
