"""The return period of a given rain, from a table of T-year rain."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np


def gumbel_variate(p: np.ndarray) -> np.ndarray:
    return -np.log(-np.log(p))


class Period(NamedTuple):
    """Beyond the table there is no telling how far, so `years` is then the table's end."""

    years: float
    beyond: str = ""  # "<" or ">"

    def __str__(self) -> str:
        """To no more digits than it is known to.

        >>> str(Period(7.26)), str(Period(48.6)), str(Period(200, ">"))
        ('7.3', '49', '>200')
        """
        if math.isnan(self.years):
            return ""
        return f"{self.beyond}{round(self.years, 1 if self.years < 10 else 0):g}"


class Rarity(NamedTuple):
    period: Period
    low: Period
    high: Period

    def __str__(self) -> str:
        """
        >>> str(Rarity(Period(48.6), Period(21), Period(200, ">")))
        '49 (21 – >200)'
        """
        period, low, high = map(str, self)
        return f"{period} ({low} – {high})" if low != high else period


@dataclass(frozen=True, eq=False)
class Curve:
    """T-year rain with its 90% interval (NaN if it has none), by rising return period."""

    periods_y: np.ndarray
    rain_mm: np.ndarray
    low_mm: np.ndarray
    high_mm: np.ndarray
    has_fixed_days: bool = False  # among the annual maxima behind it

    def rarities(self, rain_mm: np.ndarray) -> list[Rarity]:
        """The more rain the true curve has, the commoner a storm is."""
        curves = (self.rain_mm, self.high_mm, self.low_mm)
        return list(map(Rarity, *(self._periods(rain_mm, curve) for curve in curves)))

    def _periods(self, rain_mm: np.ndarray, curve_mm: np.ndarray) -> list[Period]:
        """Between the table's rows the curve is a straight line on Gumbel paper."""
        variates = np.interp(rain_mm, curve_mm, gumbel_variate(1 - 1 / self.periods_y))
        years = -1 / np.expm1(-np.exp(-variates))
        beyond = np.select([rain_mm < curve_mm[0], rain_mm > curve_mm[-1]], ["<", ">"], "")
        return list(map(Period, years.tolist(), beyond.tolist()))


# By basin and duration in hours.
Curves = dict[tuple[str, float], Curve]


def curves_to_json(curves: Curves) -> list[Any]:
    def rows(curve: Curve) -> list[Any]:
        arrays = curve.periods_y, curve.rain_mm, curve.low_mm, curve.high_mm
        return [[None if math.isnan(one) else one for one in row] for row in arrays]

    return [[*key, rows(curve), curve.has_fixed_days] for key, curve in curves.items()]


def curves_from_json(stored: list[Any]) -> Curves:
    curves = {}
    for basin, hours, rows, has_fixed_days in stored:
        periods_y, rain_mm, low_mm, high_mm = np.array(rows, float)
        curves[basin, hours] = Curve(periods_y, rain_mm, low_mm, high_mm, has_fixed_days)
    return curves
