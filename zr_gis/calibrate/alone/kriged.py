"""A record's rain between the gauges, spell by spell."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from ...pair.join import mean_by_mesh
from ..best.uncertainty import ErrorModel, Spreads, error_model
from ..kriging import Neighbours
from .network import Network
from .relief import DemRelief, Relief, StationRelief
from .rise import LEAST_GAUGES, ON_THE_GROUND
from .spells import Spell, spells_of
from .weather import Estimate, Places, Sites, Weather, learn_weather

_HELD = 0.89  # the map misses a little less than this check, which has neither motion nor envelope


@dataclass(frozen=True, eq=False)
class Kriged:
    """Each spell is learnt when its rain is first asked for."""

    sites: Sites
    relief: Relief | None
    spells: list[Spell]
    _learnt: dict[int, tuple[Weather, np.ndarray]] = field(default_factory=dict)

    @property
    def gauge_mm(self) -> np.ndarray:
        return self.sites.rain_mm

    @property
    def weathers(self) -> list[Weather]:
        return [self._of(spell)[0] for spell in self.spells]

    @cached_property
    def errors(self) -> ErrorModel:
        telling = [spell for spell in self.spells if spell.is_storm] or self.spells
        return _errors(np.hstack([self._of(spell)[1] for spell in telling]))

    def over(self, xy: np.ndarray) -> Callable[[np.ndarray], Estimate]:
        """What gives the rain at these places, for some steps in order."""
        places = Places(xy, self.relief.at(xy) if self.relief else None)
        return partial(self._at, places, Neighbours(self.sites.places.xy, xy))

    def _at(self, places: Places, neighbours: Neighbours, steps: np.ndarray) -> Estimate:
        parts = []
        for spell in self.spells:
            if len(own := steps[(steps >= spell.rows.start) & (steps < spell.rows.stop)]):
                weather = self._of(spell)[0]
                parts.append(weather.at(self.gauge_mm, own, places, neighbours(self.gauge_mm[own])))
        return Estimate(*map(np.concatenate, zip(*parts, strict=True)))

    def _of(self, spell: Spell) -> tuple[Weather, np.ndarray]:
        if spell.rows.start not in self._learnt:
            self._learnt[spell.rows.start] = learn_weather(self.sites, spell)
        return self._learnt[spell.rows.start]


def krige(network: Network, dem: DemRelief | None) -> Kriged:
    cells = np.unique(network.cell_xy, axis=0, return_inverse=True)[1].ravel()
    firsts, rain_mm = mean_by_mesh(network.rain_mm, cells)
    xy = network.cell_xy[firsts]
    relief = _relief(xy, mean_by_mesh(network.heights_m[None], cells)[1][0], dem)
    sites = Sites(Places(xy, relief.at(xy) if relief else None), rain_mm, network.step_h)
    return Kriged(sites, relief, spells_of(rain_mm, network.step_h))


def _relief(xy: np.ndarray, heights_m: np.ndarray, dem: DemRelief | None) -> Relief | None:
    if dem and (dem.at(xy).known >= ON_THE_GROUND).sum() >= LEAST_GAUGES:
        return dem
    known = np.isfinite(heights_m)
    return StationRelief(xy[known], heights_m[known]) if known.sum() >= LEAST_GAUGES else None


def _errors(sums: np.ndarray) -> ErrorModel:
    """Such that the intervals of the gauges' totals, too, hold nine times in ten."""
    errors = replace(error_model(sums, 1), tail=1)
    steps, gauge_mm, estimate_mm, spread_mm, *_, spread_squares = sums[:, sums[0] > 1]
    spreads = Spreads(prior=1, held=_HELD)
    spreads.add(estimate_mm, errors.of_sum(spread_mm, spread_squares, steps), gauge_mm)
    return replace(errors, tail=spreads.factor)
