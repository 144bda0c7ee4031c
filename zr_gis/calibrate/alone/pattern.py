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

    def separation(self, lag_h: int) -> tuple[float, ...]:
        """The squared distance, in ranges and lives, is a quadratic in km east (x) and north (y).

        These are its factors of xx, xy, yy, x, y and 1.
        """
        cos, sin = math.cos(self.band_angle), math.sin(self.band_angle)
        along, across = (self.elongation**by / math.exp(2 * self.log_range_km) for by in (-1, 1))
        xx, yy = along * cos**2 + across * sin**2, along * sin**2 + across * cos**2
        xy = 2 * (along - across) * cos * sin
        east, north = self.east_km_h * lag_h, self.north_km_h * lag_h  # so far the rain has moved
        moved = xx * east**2 + xy * east * north + yy * north**2
        age = lag_h / math.exp(self.log_life_h)
        return xx, xy, yy, -2 * xx * east - xy * north, -2 * yy * north - xy * east, moved + age**2

    def local_variance(self, lag_h: int) -> float:
        return float(math.exp(self.log_local) * _LOCAL_MEMORY ** abs(lag_h))

    def covariance(self, apart: "Apart", lag_h: int) -> np.ndarray:
        """Between rain now and rain `lag_h` later, at places so far apart."""
        moving = np.exp(-(self._squared(apart, lag_h) ** (_SMOOTHNESS / 2)))
        return moving + self.local_variance(lag_h) * apart.nearness

    def steepness(self, apart: "Apart", lag_h: int) -> np.ndarray:
        """How the covariance changes with the squared distance."""
        squared = np.maximum(self._squared(apart, lag_h), 1e-12)
        power = squared ** (_SMOOTHNESS / 2)
        return -_SMOOTHNESS / 2 * np.exp(-power) * power / squared

    def _squared(self, apart: "Apart", lag_h: int) -> np.ndarray:
        (xx, xy, yy, of_x, of_y, rest), x, y = self.separation(lag_h), apart.east_km, apart.north_km
        return np.abs(x * (xx * x + xy * y + of_x) + y * (yy * y + of_y) + rest)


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
    rows = ([by_lag[to - at] if to >= at else by_lag[at - to].T for to in hours] for at in hours)
    return np.vstack(list(map(np.hstack, rows)))


# For light rain and few gauges; and where learning starts, and how far it may go from there.
PLAIN = Pattern(math.log(40), 0, 0, 0, 0, math.log(3), math.log(0.06))
DOUBT = Pattern(0.7, 0.7, 0.7, 24, 24, 0.6, 0.8)
