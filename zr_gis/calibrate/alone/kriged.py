"""A record's rain between the gauges, spell by spell."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...pair.join import mean_by_mesh
from ..best.uncertainty import ErrorModel, Spreads, error_model
from ..kriging import Neighbours
from .network import Network
from .relief import DemRelief, Relief, StationRelief
from .rise import LEAST_GAUGES, ON_THE_GROUND
from .spells import spells_of
from .weather import Estimate, Places, Sites, Weather, learn_weather

_HELD = 0.89  # the map misses a little less than this check, which has neither motion nor envelope


class Sheet(NamedTuple):
    """Some places, ready to be mapped."""

    places: Places
    neighbours: Neighbours


@dataclass(frozen=True, eq=False)
class Kriged:
    sites: Sites
    relief: Relief | None
    weathers: list[Weather]
    errors: ErrorModel

    def over(self, xy: np.ndarray) -> Sheet:
        ground = self.relief.at(xy) if self.relief else None
        return Sheet(Places(xy, ground), Neighbours(self.sites.places.xy, xy))

    def at(self, rows: slice, sheet: Sheet) -> Estimate:
        parts = []
        for weather in self.weathers:
            own = weather.spell.rows
            if (first := max(own.start, rows.start)) < (stop := min(own.stop, rows.stop)):
                nearest = sheet.neighbours(self.sites.rain_mm[first:stop])
                parts.append(
                    weather.at(self.sites.rain_mm, slice(first, stop), sheet.places, nearest)
                )
        return Estimate(*map(np.concatenate, zip(*parts, strict=True)))


def krige(network: Network, dem: DemRelief | None) -> Kriged:
    cells = np.unique(network.cell_xy, axis=0, return_inverse=True)[1].ravel()
    firsts, rain_mm = mean_by_mesh(network.rain_mm, cells)
    xy = network.cell_xy[firsts]
    relief = _relief(xy, mean_by_mesh(network.heights_m[None], cells)[1][0], dem)
    sites = Sites(Places(xy, relief.at(xy) if relief else None), rain_mm, network.step_h)
    learnt = [learn_weather(sites, spell) for spell in spells_of(rain_mm, network.step_h)]
    of_storms = [sums for weather, sums in learnt if weather.spell.is_storm]
    errors = _errors(np.hstack(of_storms or [sums for _, sums in learnt]))
    return Kriged(sites, relief, [weather for weather, _ in learnt], errors)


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
