"""Correcting the calibrated radar, hour by hour, by its misses at the gauges around."""

from dataclasses import astuple, dataclass

import numpy as np

from ...conventions import WET_MM
from .kriging import Correlation, Neighbourhoods, Weights
from .relation import PAIRS_PER_INDEPENDENT

_STEADYING_MM = 1.0
_WIDEST_RATIO = 3.0
_DRY_MM = 0.02
_RANGES_KM, _NUGGETS = (3.0, 8.0, 20.0, 50.0), (0.08, 0.2, 0.45)
_PRIOR = np.array([0.55, 0.15])  # of the two blends below
_PRIOR_SPREAD = 0.18
_PRIOR_CORRELATION = Correlation(range_km=12.0, nugget=0.2)
_MOST_TUNING_PAIRS = 3000


@dataclass(frozen=True)
class Merging:
    correlation: Correlation = _PRIOR_CORRELATION
    multiplicative: float = float(_PRIOR[0])  # 0 adds the gauges' residual, 1 scales by their ratio
    smoothing: float = float(_PRIOR[1])  # 1 less the weight of the radar's pattern between gauges
    volume: float = 1.0  # gives back what smoothing and the floor at zero take or add


@dataclass(frozen=True, eq=False)
class _Around:
    """At each point: its radar, and the kriged gauges, radar at the gauges, and constant 1."""

    radar_mm: np.ndarray
    gauges_mm: np.ndarray
    at_gauges_mm: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(
        cls, radar_mm: np.ndarray, found: Weights, gauge_mm: np.ndarray, at_gauges_mm: np.ndarray
    ) -> "_Around":
        """`gauge_mm` and `at_gauges_mm` are already (points, neighbours)."""
        kriged = (
            np.einsum("pn,pn->p", found.weights, values) for values in (gauge_mm, at_gauges_mm)
        )
        return cls(radar_mm, next(kriged), next(kriged), found.weights.sum(axis=1))

    @property
    def additive_mm(self) -> np.ndarray:
        return self.radar_mm + self.gauges_mm - self.at_gauges_mm

    def blends(self) -> np.ndarray:
        """(points, 2): what each blend adds to the additive estimate at full strength."""
        usual_mm = self.at_gauges_mm / np.maximum(self.weight, 1e-9)
        ratio = np.minimum(
            (self.radar_mm + _STEADYING_MM) / (usual_mm + _STEADYING_MM), _WIDEST_RATIO
        )
        residual = self.gauges_mm - self.at_gauges_mm
        return np.column_stack(
            [residual * (ratio - 1), self.at_gauges_mm - self.weight * self.radar_mm]
        )


def merge_hour(
    radar_mm: np.ndarray,
    gauge_mm: np.ndarray,
    at_gauges_mm: np.ndarray,
    around: Neighbourhoods,
    merging: Merging,
) -> tuple[np.ndarray, np.ndarray]:
    """Rain at the neighbourhoods' points, and the scale of its error up to a constant."""
    reported = np.isfinite(gauge_mm + at_gauges_mm)
    gauge_mm, at_gauges_mm = np.where(reported, gauge_mm, 0), np.where(reported, at_gauges_mm, 0)
    if not (gauge_mm.any() or np.nan_to_num(radar_mm).any()):
        return radar_mm, radar_mm
    found = around.weights(reported, merging.correlation)
    neighbours_mm = gauge_mm[found.gauges]
    near = _Around.of(radar_mm, found, neighbours_mm, at_gauges_mm[found.gauges])
    rain_mm = np.maximum(
        near.additive_mm + near.blends() @ (merging.multiplicative, merging.smoothing), 0
    )
    rain_mm *= 1 + (merging.volume - 1) * near.weight
    # Where neither the radar nor the nearest gauge has rain, gauges further off make none.
    rain_mm[(radar_mm < _DRY_MM) & (neighbours_mm[:, 0] == 0)] = 0
    level_mm = (2 * rain_mm + radar_mm + near.gauges_mm) / 4
    return rain_mm, (level_mm + 0.2 * np.sqrt(level_mm)) ** 0.75 * np.sqrt(found.variance)


def tune(gauge_xy: np.ndarray, gauge_mm: np.ndarray, radar_mm: np.ndarray) -> Merging:
    """The settings that best predict each gauge from the others, drawn toward the defaults."""
    reported = np.isfinite(gauge_mm + radar_mm)
    wet = (
        reported
        & ((gauge_mm >= WET_MM) | (radar_mm >= WET_MM))
        & (reported.sum(axis=1) > 1)[:, None]
    )
    hour, gauge = np.nonzero(wet)
    if not len(hour):
        return Merging()
    every = -(-len(hour) // _MOST_TUNING_PAIRS)
    hour, gauge = hour[::every], gauge[::every]
    around = Neighbourhoods(gauge_xy, gauge_xy, own=True)
    # Most hours share their neighbours, so each set is solved once.
    cases, case = np.unique(
        np.column_stack([gauge, around.choose(gauge, reported[hour])]), axis=0, return_inverse=True
    )
    truth, radar = gauge_mm[hour, gauge], radar_mm[hour, gauge]
    independent = len(hour) / PAIRS_PER_INDEPENDENT
    weight = None
    trials, costs = [], []
    candidates = [Correlation(range_km, nugget) for range_km in _RANGES_KM for nugget in _NUGGETS]
    for correlation in (_PRIOR_CORRELATION, *candidates):
        solved = around.solve(cases[:, 0], cases[:, 1:] > 0, correlation)
        found = Weights(solved.gauges[case], solved.weights[case], solved.variance[case])
        values = (np.nan_to_num(of[hour[:, None], found.gauges]) for of in (gauge_mm, radar_mm))
        near = _Around.of(radar, found, *values)
        if weight is None:  # errors grow with the rain; one weighting serves all trials
            weight = 1 / (_STEADYING_MM + (radar + near.gauges_mm) / 2)
        blends, misfit = _fit_blends(near, truth, weight)
        logs = np.log(astuple(correlation))
        trials.append([*logs, *blends])
        costs.append(
            independent * np.log(misfit) + ((logs - np.log(astuple(_PRIOR_CORRELATION))) ** 2).sum()
        )
    belief = np.exp((min(costs) - np.array(costs)) / 2)
    log_range, log_nugget, multiplicative, smoothing = np.average(trials, 0, belief).tolist()
    return Merging(
        Correlation(float(np.exp(log_range)), float(np.exp(log_nugget))), multiplicative, smoothing
    )


def _fit_blends(near: _Around, truth: np.ndarray, weight: np.ndarray) -> tuple[np.ndarray, float]:
    """Ridge regression toward the prior, and the weighted mean squared miss that is left."""
    terms = near.blends()
    left = truth - near.additive_mm - terms @ _PRIOR
    pull = np.eye(2) * (np.mean(weight * left**2) + 1e-9) * PAIRS_PER_INDEPENDENT / _PRIOR_SPREAD**2
    weighted = terms.T * weight
    blends = (_PRIOR + np.linalg.solve(weighted @ terms + pull, weighted @ left)).clip(0, 1)
    miss = np.maximum(near.additive_mm + terms @ blends, 0) - truth
    return blends, float(np.mean(weight * miss**2)) + 1e-9
