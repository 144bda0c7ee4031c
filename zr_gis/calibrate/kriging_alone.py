"""Rain from gauges alone, by kriging. Its range and nugget are learnt from the gauges."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..conventions import WET_MM
from .best.kriging import Neighbours, Reduced, Tile, distances_km, tiles_of
from .best.model import error_scale
from .best.uncertainty import ErrorModel, Spreads, error_model, error_sums

REACH_KM = 50.0  # further from every gauge that reported, rain is missing
_RANGES_KM, _NUGGETS = (15.0, 30.0, 60.0, 120.0, 240.0), (0.01, 0.04, 0.15)
_USUAL = (60.0, 0.04)
_MEAN_VARIANCE = 1e5  # so large that the mean is free, as in ordinary kriging
_STEPS_TO_LEARN_FROM, _STEPS_AT_ONCE, _CELLS_AT_ONCE = 120, 200, 20_000
_LEAST_GAUGES_TO_LEARN = 8


@dataclass(frozen=True, eq=False)
class Kriging:
    """An exponential covariance that is the same in every hour. Rain is (steps, gauges)."""

    xy: np.ndarray
    range_km: float
    nugget: float

    @cached_property
    def _systems(self) -> list[tuple[Tile, np.ndarray]]:
        return [
            (
                tile,
                np.linalg.inv(
                    self._covariance(tile, self.xy[tile.gauges])
                    + self.nugget * np.eye(len(tile.gauges))
                ),
            )
            for tile in tiles_of(self.xy)
        ]

    def _covariance(self, tile: Tile, xy: np.ndarray) -> np.ndarray:
        return np.exp(-distances_km(self.xy[tile.gauges], xy) / self.range_km) + _MEAN_VARIANCE

    def _solved(self, rain_mm: np.ndarray) -> Iterator[tuple[Tile, np.ndarray, Reduced]]:
        for tile, inverse in self._systems:
            values = rain_mm[:, tile.gauges]
            known = np.isfinite(values)
            system = Reduced(np.broadcast_to(inverse, (len(values), *inverse.shape)), known, ~known)
            yield tile, system.solve(values[..., None])[..., 0], system

    def by_the_others(self, rain_mm: np.ndarray) -> np.ndarray:
        """Each gauge's rain as estimated without it."""
        estimate_mm = np.zeros_like(rain_mm)
        for rows in _wet_steps(rain_mm):
            for tile, weights, system in self._solved(rain_mm[rows]):
                own = tile.gauges[: tile.own]
                estimate_mm[np.ix_(rows, own)] = (
                    rain_mm[np.ix_(rows, own)] - (weights / system.diagonal)[:, : tile.own]
                )
        return np.maximum(estimate_mm, 0)

    def at(self, rain_mm: np.ndarray, places: "Places") -> tuple[np.ndarray, np.ndarray]:
        """The rain at some places, and the size of its error up to a constant."""
        estimate_mm = np.zeros((len(rain_mm), len(places.xy)), np.float32)
        for rows in _wet_steps(rain_mm):
            mean_mm = np.nanmean(rain_mm[rows], axis=1, keepdims=True)  # so that even rain is exact
            for tile, weights, _ in self._solved(rain_mm[rows] - mean_mm):
                served = np.flatnonzero(np.isin(places.nearest.gauge, tile.gauges[: tile.own]))
                for cells in np.array_split(served, len(served) // _CELLS_AT_ONCE + 1):
                    estimate_mm[np.ix_(rows, cells)] = mean_mm + weights @ self._covariance(
                        tile, places.xy[cells]
                    )
        nearest = places.nearest(rain_mm)
        # A trace from gauges further off is no rain where the nearest is dry.
        estimate_mm[(estimate_mm < 0) | (nearest.is_dry & (estimate_mm < WET_MM))] = 0
        estimate_mm[nearest.km > REACH_KM] = np.nan
        return estimate_mm, error_scale(estimate_mm, nearest.km)


class Places:
    def __init__(self, gauge_xy: np.ndarray, xy: np.ndarray) -> None:
        self.xy, self.nearest = xy, Neighbours(gauge_xy, xy)


def _wet_steps(rain_mm: np.ndarray) -> Iterator[np.ndarray]:
    wet = np.flatnonzero((rain_mm > 0).any(axis=1))
    return (wet[first : first + _STEPS_AT_ONCE] for first in range(0, len(wet), _STEPS_AT_ONCE))


@dataclass(frozen=True, eq=False)
class Learnt:
    kriging: Kriging
    spread_factor: float
    errors: ErrorModel


def learn(xy: np.ndarray, rain_mm: np.ndarray) -> Learnt:
    """What best predicts each gauge from the others, in the wettest steps."""
    wettest = np.argsort(-np.nansum(rain_mm, axis=1), kind="stable")[:_STEPS_TO_LEARN_FROM]
    sample_mm = rain_mm[wettest]
    size = np.sqrt(1 + np.nansum(sample_mm, axis=1, keepdims=True) / len(xy))

    def misfit(kriging: Kriging) -> float:
        return float(np.nansum(((kriging.by_the_others(sample_mm) - sample_mm) / size) ** 2))

    kriging = Kriging(xy, *_USUAL)
    if len(xy) >= _LEAST_GAUGES_TO_LEARN:
        kriging = min(
            [kriging, *(Kriging(xy, *one) for one in product(_RANGES_KM, _NUGGETS))], key=misfit
        )
    wet_steps = np.flatnonzero((rain_mm > 0).any(axis=1))
    sample_mm = rain_mm[wet_steps[:: len(wet_steps) // (10 * _STEPS_TO_LEARN_FROM) + 1]]
    estimate_mm, km = kriging.by_the_others(sample_mm), Neighbours(xy, xy, own=True)(sample_mm).km
    wet = (
        np.isfinite(sample_mm)
        & (km <= REACH_KM)
        & ((sample_mm >= WET_MM) | (estimate_mm >= WET_MM))
    )
    scale, spreads = error_scale(estimate_mm, km), Spreads()
    spreads.add(estimate_mm[wet], scale[wet], sample_mm[wet])
    errors = error_model(error_sums(estimate_mm, scale, sample_mm, wet), spreads.factor)
    return Learnt(kriging, spreads.factor, errors)
