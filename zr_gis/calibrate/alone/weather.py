"""What is learnt of one spell, from its own gauges and hours alone, and the rain that follows."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...conventions import WET_MM
from ..best.uncertainty import Spreads, error_scale, error_sums
from ..kriging import Nearest, Neighbours
from .field import Field
from .learn_pattern import learn_pattern
from .network import REACH_KM
from .pattern import PLAIN, Pattern
from .relief import Ground
from .rise import LEAST_GAUGES, Rise, learn_rise
from .spells import Spell

_LEAST_WETNESS = 0.2
_STEPS_TO_CHECK = 200


@dataclass(frozen=True, eq=False)
class Places:
    xy: np.ndarray
    ground: Ground | None

    def of(self, some: np.ndarray) -> "Places":
        return Places(self.xy[some], self.ground.of(some) if self.ground else None)


@dataclass(frozen=True, eq=False)
class Sites:
    """The gauges, at the middles of their cells. Those that share a cell are one."""

    places: Places
    rain_mm: np.ndarray  # (steps, sites)
    step_h: int


class Estimate(NamedTuple):
    """(steps, places)."""

    rain_mm: np.ndarray
    spread_mm: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class Weather:
    """With nothing learnt, it is plain kriging."""

    spell: Spell
    reporting: np.ndarray  # the sites that have a value in it
    gauges: Places  # of those
    pattern: Pattern = PLAIN
    about_h: int = 0
    rise: Rise | None = None
    wetness: np.ndarray | None = None  # of those sites over the storm, were the ground level
    spread_factor: float = 1.0

    def at(
        self, gauge_mm: np.ndarray, steps: np.ndarray, places: Places, nearest: Nearest
    ) -> Estimate:
        """`gauge_mm` is of all steps and sites, and `steps` lie within the spell."""
        rain_mm = np.zeros((len(steps), len(places.xy)), np.float32)
        if len(wet := np.flatnonzero((gauge_mm[steps] > 0).any(axis=1))):
            about = steps[wet, None] + np.arange(-self.about_h, self.about_h + 1)
            windows_mm = gauge_mm[about.clip(0, len(gauge_mm) - 1)][..., self.reporting]
            windows_mm[(about < 0) | (about >= len(gauge_mm))] = np.nan
            field = Field(self.gauges.xy, self.pattern)
            shares = field.at(windows_mm / self._envelope(self.gauges), places.xy)
            rain_mm[wet] = shares * self._envelope(places)
        return self._finished(rain_mm, nearest)

    def by_the_others(self, gauge_mm: np.ndarray) -> tuple[Estimate, Nearest]:
        """Some steps of the reporting sites, each from the others in its step."""
        xy, lift = self.gauges.xy, self._lift(self.gauges)
        rain_mm = Field(xy, self.pattern).by_the_others(gauge_mm / lift) * lift
        nearest = Neighbours(xy, xy, own=True)(gauge_mm)
        return self._finished(rain_mm, nearest), nearest

    def _lift(self, places: Places) -> np.ndarray | float:
        return self.rise.factor(places.ground) if self.rise and places.ground else 1.0

    def _envelope(self, places: Places) -> np.ndarray | float:
        """Showers are heavier on high ground, and where the whole storm is wetter."""
        if self.wetness is None:
            return 1.0
        wetness = Field(self.gauges.xy, self.pattern).at(self.wetness[None, None], places.xy)[0]
        return self._lift(places) * np.sqrt(wetness.clip(self.wetness.min()))

    def _finished(self, rain_mm: np.ndarray, nearest: Nearest) -> Estimate:
        # A trace from gauges further off is no rain where the nearest is dry.
        rain_mm[(rain_mm < 0) | (nearest.is_dry & (rain_mm < WET_MM))] = 0
        rain_mm[nearest.km > REACH_KM] = np.nan
        scale = error_scale((3 * rain_mm + nearest.rain_mm.astype(np.float32)) / 4, nearest.km)
        return Estimate(rain_mm, self.spread_factor * scale)


def learn_weather(sites: Sites, spell: Spell) -> tuple[Weather, np.ndarray]:
    """With the `error_sums` of its gauges, each estimated by the others."""
    reporting = np.flatnonzero(np.isfinite(sites.rain_mm[spell.rows]).any(axis=0))
    weather = Weather(spell=spell, reporting=reporting, gauges=sites.places.of(reporting))
    gauge_mm = sites.rain_mm[spell.rows, reporting]
    if spell.is_storm and len(reporting) >= LEAST_GAUGES:
        weather = _learnt(weather, gauge_mm, is_hourly=sites.step_h == 1)
    wet_mm, spreads = gauge_mm[(gauge_mm > 0).any(axis=1)], Spreads()
    rain_mm = scale = wet_mm = wet_mm[:: len(wet_mm) // _STEPS_TO_CHECK + 1]
    if len(wet_mm):
        (rain_mm, scale), nearest = weather.by_the_others(wet_mm)
        telling = ((wet_mm >= WET_MM) | (nearest.rain_mm >= WET_MM)) & np.isfinite(rain_mm)
        spreads.add(rain_mm[telling], scale[telling], wet_mm[telling])
    sums = error_sums(rain_mm, spreads.factor * scale, wet_mm, np.isfinite(rain_mm))
    return replace(weather, spread_factor=spreads.factor), sums


def _learnt(plain: Weather, gauge_mm: np.ndarray, is_hourly: bool) -> Weather:
    xy, ground = plain.gauges.xy, plain.gauges.ground
    gaps = np.isnan(gauge_mm) & np.isfinite(gauge_mm).any(axis=1, keepdims=True)
    whole_mm = np.where(gaps, Field(xy, PLAIN).at(gauge_mm[:, None], xy).clip(0), gauge_mm)
    pattern, total_mm = learn_pattern(xy, whole_mm, is_hourly), np.nansum(whole_mm, axis=0)
    rise = learn_rise(xy, total_mm, ground, pattern) if ground else None
    level_mm = total_mm / (rise.factor(ground) if rise and ground else 1)
    wetness = level_mm / (level_mm.mean() or 1) + _LEAST_WETNESS
    return replace(plain, pattern=pattern, about_h=int(is_hourly), rise=rise, wetness=wetness)
