"""The made-up weather: its true rain, and what a radar and gauges would make of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..mesh import PolarMesh
from ..timeline.events import Event
from ..timeline.hours import HOUR, Hours
from ..zr import MIYAMA_E0, ZR

HOURS = Hours(np.datetime64("1982-07-31T11:00:00"), 64)  # 20:00 JST, as in the paper
EVENTS = tuple(
    (Event(name, HOURS.start + first * HOUR, HOURS.start + last * HOUR), relation)
    for name, first, last, relation in (
        ("F", 0, 13, ZR(120, 1.8)),
        ("T", 13, 33, ZR(300, 1.3)),
        ("D", 48, 64, ZR(170, 1.55)),
    )
)
_WIND_KM_H = {"F": (28.0, 10.0), "T": (-14.0, 32.0), "D": (36.0, -6.0)}
_BAND_MM_H = {"F": 7.0, "T": 15.0, "D": 8.0}
_CELLS_PER_EVENT, _SCATTERED_GAUGES = 150, 56
_DRIFT_H = 0.04  # rain reaches the ground this much further along the wind
# Two pairs that share a mesh, as G with Y and H with O do in the paper: (32,33) and (39,52).
_PAIRED_LONLAT = [(136.4178, 35.0206), (136.4050, 35.0150), (136.108, 34.185), (136.0967, 34.1797)]


@dataclass(frozen=True, eq=False)
class Storm:
    counts: np.ndarray  # (scans, meshes)
    gauge_ids: list[str]
    gauge_lonlat: np.ndarray
    gauge_mm: np.ndarray
    scans: list["_Scan"]

    @cached_property
    def true_mm(self) -> np.ndarray:
        """(hours, meshes)."""
        return _true_mm(self.scans, _Places(PolarMesh().centres))


class _Places:
    """Points on the ground, with what the weather needs of them that never changes."""

    def __init__(self, xy_m: np.ndarray) -> None:
        self.km = east, north = np.ascontiguousarray(xy_m.T / 1000, "f4")
        self.lift = 0.75 + 1.1 * np.exp(-((east - 60) ** 2 + (north + 85) ** 2) / 60**2)
        self.overshoot = np.maximum(np.hypot(east, north) - 110, 0) / 130
        self._eastward = np.argsort(east)
        self._east = east[self._eastward]

    def near(self, east_km: np.ndarray, reach_km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a strip from north to south, and a point in it."""
        first, stop = self._east.searchsorted([east_km - reach_km, east_km + reach_km])
        strips = np.repeat(np.arange(len(first)), stop - first)
        offsets = stop - np.cumsum(stop - first)
        return strips, self._eastward[np.arange(len(strips)) + offsets[strips]]


class _Weather:
    """One event: bands and short-lived cells that move with the wind, heavier on the hills."""

    def __init__(self, name: str, length_h: float, rng: np.random.Generator) -> None:
        self.wind, self._peak, self._length_h = (
            np.array(_WIND_KM_H[name], "f4"),
            _BAND_MM_H[name],
            length_h,
        )
        self._births = rng.uniform(0, length_h, _CELLS_PER_EVENT)
        self._origins = rng.uniform(-170, 170, (_CELLS_PER_EVENT, 2)).astype("f4")
        self._radii = rng.uniform(4, 11, _CELLS_PER_EVENT)
        self._strengths = rng.lognormal(np.log(22), 0.4, _CELLS_PER_EVENT)
        self._bands, self._texture, self._error = (_Waves(rng, km) for km in (170, 35, 70))

    def rate_mm_h(self, places: _Places, hour: float) -> np.ndarray:
        moving = places.km - self.wind[:, None] * np.float32(hour)
        strength = np.sin(np.pi * (hour + 0.3) / (self._length_h + 0.6))
        bands = np.maximum(self._bands(moving, hour) + 1.3 * strength - 0.8, 0)
        rate = self._peak * strength * bands * np.exp(0.45 * self._texture(moving, hour))
        return (rate + self._cells_mm_h(places, hour)) * places.lift

    def _cells_mm_h(self, places: _Places, hour: float) -> np.ndarray:
        alive = np.abs(self._births - hour) < 1.2
        ages, reach = hour - self._births[alive], 2 * self._radii[alive]
        x, y = (self._origins[alive] + self.wind * ages.astype("f4")[:, None]).T
        peaks = self._strengths[alive] * np.cos(np.pi * ages / 2.4) ** 2
        cell, at = places.near(x, reach)
        squares = (places.km[0][at] - x[cell]) ** 2 + (places.km[1][at] - y[cell]) ** 2
        inside = np.maximum(1 - squares / (reach**2)[cell], 0)
        return np.bincount(at, peaks[cell] * inside * inside * inside, len(places.lift))

    def radar_error(self, places: _Places, hour: float) -> np.ndarray:
        """A factor on Z: drop sizes vary, and far out the beam passes over some of the rain."""
        moving = places.km - self.wind[:, None] * np.float32(hour / 3)
        return np.exp(0.4 * self._error(moving, hour) - places.overshoot)


class _Waves:
    """A smooth random field of unit variance that changes slowly."""

    def __init__(self, rng: np.random.Generator, wavelength_km: float) -> None:
        self._numbers = rng.normal(0, 2 * np.pi / wavelength_km / 1.4, (10, 2)).astype("f4")
        self._phases, self._speeds = rng.uniform(0, 2 * np.pi, 10), rng.normal(0, 0.3, 10)

    def __call__(self, km: np.ndarray, hour: float) -> np.ndarray:
        angles = self._numbers @ km
        angles += (self._phases + self._speeds * hour).astype("f4")[:, None]
        return np.cos(angles, out=angles).sum(axis=0) * np.float32(np.sqrt(2 / 10))


class _Scan(NamedTuple):
    number: int
    weather: _Weather
    hour: float  # of its event


def _true_mm(scans: list[_Scan], places: _Places) -> np.ndarray:
    true_mm = np.zeros((HOURS.count, len(places.lift)))
    for number, weather, hour in scans:
        true_mm[number // 12] += weather.rate_mm_h(places, hour + _DRIFT_H) / 12
    return true_mm


def make_storm(seed: int = 1982) -> Storm:
    rng, mesh = np.random.default_rng(seed), PolarMesh()
    lonlat, meshes, scans = _gauge_positions(mesh, rng), _Places(mesh.centres), list[_Scan]()
    counts = np.zeros((12 * HOURS.count, mesh.size), np.uint8)

    for event, relation in EVENTS:
        rows = HOURS.within(event.start, event.end)
        weather = _Weather(event.name, rows.stop - rows.start, rng)
        for number in range(12 * rows.start, 12 * rows.stop):
            scans.append(_Scan(number, weather, hour := number / 12 - rows.start))
            z = relation.z(weather.rate_mm_h(meshes, hour)) * weather.radar_error(meshes, hour)
            z *= np.exp(0.2 * rng.standard_normal(mesh.size, "f4"))
            counts[number] = np.minimum(np.rint(MIYAMA_E0 * np.sqrt(z / 200)), 255)
    caught_mm = (
        _true_mm(scans, _Places(mesh.plane.xy(*lonlat.T)))
        * rng.lognormal(0, 0.04, len(lonlat))
        * rng.lognormal(0, 0.12, (HOURS.count, len(lonlat)))
    )
    # A 0.5 mm tipping bucket carries what is left over into the next hour.
    gauge_mm = np.diff(np.floor(2 * caught_mm.cumsum(axis=0)) / 2, axis=0, prepend=0)
    gauge_mm[18:24, 7] = gauge_mm[50:53, 21] = np.nan
    ids = [f"SYN{number:02}" for number in range(1, len(lonlat) + 1)]
    return Storm(counts, ids, lonlat, gauge_mm, scans)


def _gauge_positions(mesh: PolarMesh, rng: np.random.Generator) -> np.ndarray:
    """A loosened sunflower pattern: even, as networks are, with a few in the qualitative zone."""
    order = np.arange(_SCATTERED_GAUGES) + 0.5
    range_m, angle = 123_000 * np.sqrt(order / _SCATTERED_GAUGES), 2.39996 * order
    xy = range_m[:, None] * np.column_stack([np.sin(angle), np.cos(angle)]) + rng.normal(
        0, 5000, (len(order), 2)
    )
    return np.concatenate([np.column_stack(mesh.plane.lonlat(xy)), _PAIRED_LONLAT]).round(5)
