"""The made-up weather: its true rain, and what a radar and gauges would make of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..machine.cores import in_threads, usable_cores
from ..mesh import PolarMesh
from ..timeline.axis import HOUR, Timeline
from ..timeline.events import Event
from ..zr import MIYAMA_E0, ZR

HOURS = Timeline(np.datetime64("1982-07-31T11:00:00"), 64)  # 20:00 JST, as in the paper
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
    hours: list["_Hour"]  # those with weather

    @cached_property
    def true_mm(self) -> np.ndarray:
        """(hours, meshes)."""
        return _true_mm(self.hours, _Places(PolarMesh().centres))


class _Places:
    """Points on the ground, with what the weather needs of them that never changes."""

    def __init__(self, xy_m: np.ndarray) -> None:
        self.km = east, north = np.ascontiguousarray(xy_m.T / 1000, "f4")
        self.lift = 0.75 + 1.1 * np.exp(-((east - 60) ** 2 + (north + 85) ** 2) / 60**2)
        self.overshoot = np.maximum(np.hypot(east, north) - 110, 0) / 130
        self._eastward = np.argsort(east)
        self._east, self._north = self.km[:, self._eastward]

    def near(self, x: np.ndarray, y: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, ...]:
        """Pairs of a square, by its middle and half its side, and a point in it."""
        first, stop = self._east.searchsorted([x - reach, x + reach])
        strips = np.repeat(np.arange(len(first)), stop - first)
        ranks = np.arange(len(strips)) + np.repeat(stop - np.cumsum(stop - first), stop - first)
        within = np.abs(self._north[ranks] - y[strips]) < reach.astype("f4")[strips]
        return strips[within], self._eastward[ranks[within]]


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

    def rate_mm_h(self, places: _Places, hours: np.ndarray) -> np.ndarray:
        """(times, places), at some hours of the event."""
        moving = self._blown_back(places, hours)
        strength = np.sin(np.pi * (hours[:, None] + 0.3) / (self._length_h + 0.6))
        bands = np.maximum(self._bands(moving, hours) + 1.3 * strength - 0.8, 0)
        rate = self._peak * strength * bands * np.exp(0.45 * self._texture(moving, hours))
        return (rate + self._cells_mm_h(places, hours)) * places.lift

    def _blown_back(self, places: _Places, hours: np.ndarray) -> np.ndarray:
        return places.km - self.wind[:, None] * hours.astype("f4")[:, None, None]

    def _cells_mm_h(self, places: _Places, hours: np.ndarray) -> np.ndarray:
        time, alive = np.nonzero(np.abs(self._births - hours[:, None]) < 1.2)
        ages, reach = hours[time] - self._births[alive], 2 * self._radii[alive]
        x, y = (self._origins[alive] + self.wind * ages.astype("f4")[:, None]).T
        peaks = self._strengths[alive] * np.cos(np.pi * ages / 2.4) ** 2
        cell, at = places.near(x, y, reach)
        squares = (places.km[0][at] - x[cell]) ** 2 + (places.km[1][at] - y[cell]) ** 2
        inside, count = np.maximum(1 - squares / (reach**2)[cell], 0), len(places.lift)
        rates = peaks[cell] * inside * inside * inside
        return np.bincount(time[cell] * count + at, rates, len(hours) * count).reshape(-1, count)

    def radar_error(self, places: _Places, hours: np.ndarray) -> np.ndarray:
        """A factor on Z: drop sizes vary, and far out the beam passes over some of the rain."""
        drops = self._error(self._blown_back(places, hours / 3), hours)
        return np.exp(0.4 * drops - places.overshoot)


class _Waves:
    """A smooth random field of unit variance that changes slowly."""

    def __init__(self, rng: np.random.Generator, wavelength_km: float) -> None:
        self._numbers = rng.normal(0, 2 * np.pi / wavelength_km / 1.4, (10, 2)).astype("f4")
        self._phases, self._speeds = rng.uniform(0, 2 * np.pi, 10), rng.normal(0, 0.3, 10)

    def __call__(self, km: np.ndarray, hours: np.ndarray) -> np.ndarray:
        angles = self._numbers @ km
        angles += (self._phases + self._speeds * hours[:, None]).astype("f4")[..., None]
        return np.cos(angles, out=angles).sum(axis=1) * np.float32(np.sqrt(2 / 10))


class _Hour(NamedTuple):
    row: int
    weather: _Weather
    relation: ZR
    scans: np.ndarray  # in hours of its event


def _true_mm(hours: list[_Hour], places: _Places) -> np.ndarray:
    true_mm = np.zeros((HOURS.count, len(places.lift)))
    for row, weather, _, scans in hours:
        true_mm[row] = (weather.rate_mm_h(places, scans + _DRIFT_H) / 12).sum(axis=0)
    return true_mm


def make_storm(seed: int = 1982) -> Storm:
    rng, mesh = np.random.default_rng(seed), PolarMesh()
    lonlat, meshes, hours = _gauge_positions(mesh, rng), _Places(mesh.centres), list[_Hour]()
    counts = np.zeros((HOURS.count, 12, mesh.size), np.uint8)

    def with_noise() -> Iterator[tuple[_Hour, np.ndarray]]:
        """In one thread, so that the random numbers keep their order."""
        for event, relation in EVENTS:
            rows = HOURS.within(event.start, event.end)
            weather = _Weather(event.name, rows.stop - rows.start, rng)
            for row in range(rows.start, rows.stop):
                scans = np.arange(12 * row, 12 * row + 12) / 12 - rows.start
                hours.append(_Hour(row, weather, relation, scans))
                yield hours[-1], rng.standard_normal((12, mesh.size), "f4")

    def count(given: tuple[_Hour, np.ndarray]) -> None:
        (row, weather, relation, scans), noise = given
        z = relation.z(weather.rate_mm_h(meshes, scans)) * weather.radar_error(meshes, scans)
        z *= np.exp(0.2 * noise)
        counts[row] = np.minimum(np.rint(MIYAMA_E0 * np.sqrt(z / 200)), 255)

    list(in_threads(count, with_noise(), usable_cores()))
    caught_mm = (
        _true_mm(hours, _Places(mesh.plane.xy(*lonlat.T)))
        * rng.lognormal(0, 0.04, len(lonlat))
        * rng.lognormal(0, 0.12, (HOURS.count, len(lonlat)))
    )
    # A 0.5 mm tipping bucket carries what is left over into the next hour.
    gauge_mm = np.diff(np.floor(2 * caught_mm.cumsum(axis=0)) / 2, axis=0, prepend=0)
    gauge_mm[18:24, 7] = gauge_mm[50:53, 21] = np.nan
    ids = [f"SYN{number:02}" for number in range(1, len(lonlat) + 1)]
    return Storm(counts.reshape(-1, mesh.size), ids, lonlat, gauge_mm, hours)


def _gauge_positions(mesh: PolarMesh, rng: np.random.Generator) -> np.ndarray:
    """A loosened sunflower pattern: even, as networks are, with a few in the qualitative zone."""
    order = np.arange(_SCATTERED_GAUGES) + 0.5
    range_m, angle = 123_000 * np.sqrt(order / _SCATTERED_GAUGES), 2.39996 * order
    xy = range_m[:, None] * np.column_stack([np.sin(angle), np.cos(angle)]) + rng.normal(
        0, 5000, (len(order), 2)
    )
    return np.concatenate([np.column_stack(mesh.plane.lonlat(xy)), _PAIRED_LONLAT]).round(5)
