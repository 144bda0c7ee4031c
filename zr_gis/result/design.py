"""Everything that `zr-gis design` found: what its writers take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..basin.annual import Storm
from ..design.frequency import Frequency
from ..design.intensity import Formula
from ..design.rarity import Rarity
from ..design.scaling import Scaling
from ..design.series import SLIDING, Series, Trend
from ..messages.text import Text
from ..study.design import DesignStudy
from .analysis import Analysis, InputFile


@dataclass(frozen=True, eq=False)
class Analysed:
    series: Series
    frequency: Frequency
    trend: Trend

    def adopted_mm(self, period_y: float) -> float:
        return float(self.frequency.adopted.rain_at(np.array([period_y]))[0])


Record = dict[str, dict[float, Analysed]]  # by basin, then by rising duration in hours
Formulas = dict[str, dict[float, list[Formula]]]  # by basin, then by return period


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignStorm:
    formulas: dict[str, Formula]  # by basin
    factors: dict[str, float]  # of each formula's rain: for the climate, or to the design rain
    rain_mm: np.ndarray  # (steps, basins), with those factors
    step_min: int
    period_y: float | None  # not known of the user's own formula

    def of(self, basin: str) -> np.ndarray:
        return self.rain_mm[:, list(self.formulas).index(basin)]


@dataclass(frozen=True, eq=False, kw_only=True)
class RankedStorm:
    basin: str
    rank: int
    storm: Storm
    maxima_mm: dict[float, float]  # by duration; they may reach beyond the storm's own spell
    rarities: dict[float, Rarity]
    is_by_days: bool  # among hours; it then has maxima only of whole, fixed days


@dataclass(frozen=True, eq=False, kw_only=True)
class ScaledStorm:
    rank: int
    start: np.datetime64
    end: np.datetime64
    coverage: float
    rows: slice  # of the result's hours
    scaling: Scaling
    reasons: list[Text]  # for which it is rejected


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    study: DesignStudy
    inputs: tuple[InputFile, ...]
    is_synthetic: bool
    record: Record
    reference: str
    formulas: Formulas
    storm: DesignStorm | None
    observed: Analysis | None
    ranked: list[RankedStorm]
    scaled: list[ScaledStorm]

    @cached_property
    def analysed(self) -> list[Analysed]:
        return [one for by_duration in self.record.values() for one in by_duration.values()]

    @cached_property
    def listed(self) -> dict[float, int]:
        """The return periods to show, each with its place in a fit's arrays."""
        periods_y = self.study.periods_y
        return {period: periods_y.index(period) for period in self.study.listed_periods_y}

    @cached_property
    def has_fixed_days(self) -> bool:
        return any(one.series.window != SLIDING for one in self.analysed)

    @property
    def accepted(self) -> list[ScaledStorm]:
        return [one for one in self.scaled if not one.reasons]
