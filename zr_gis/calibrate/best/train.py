"""The steps of `best` in order, on any subset of the gauges."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...conventions import WET_MM
from ...zr import STANDARD
from ..fits import Fit, Schedule
from . import align
from .kriging import Neighbourhoods, reach
from .merge import Merging, merge_hour, tune
from .relation import POWERS, STANDARD_POWER, fit_relations, rate_mm_h
from .screen import RadarAtGauges, Screening, screen
from .uncertainty import ErrorModel, measure_errors

STEPS = frozenset({"screen", "align", "relation", "merge", "tune", "volume"})
_PAIRS_FOR_HALF_TRUST = 50


@dataclass(frozen=True, eq=False)
class Observations:
    """All that `best` may learn from. Arrays are (hours, gauges)."""

    xy: np.ndarray
    gauge_mm: np.ndarray
    radar: RadarAtGauges
    protected: np.ndarray  # (gauges,) never screened out
    events: dict[str, slice]
    samplers: sparse.csr_array  # from the cells near the gauges to (shifts x gauges)
    # A block at a time: the hours that have an echo, and their means (POWERS, hours, near cells).
    echoes: Callable[[], Iterator[tuple[np.ndarray, np.ndarray]]]

    def screened(self, kept: np.ndarray) -> Screening:
        radar = RadarAtGauges(self.radar.rain_mm[:, kept], self.radar.peak_mm[:, kept])
        return screen(self.xy[kept], self.gauge_mm[:, kept], radar, self.protected[kept])


@dataclass(frozen=True, eq=False)
class Adjustment:
    """What turns the calibrated radar into the result, anywhere."""

    shift_weights: np.ndarray
    xy: np.ndarray
    gauge_mm: np.ndarray  # screened
    radar_mm: np.ndarray  # calibrated and aligned, at those gauges
    merging: Merging
    spread_factor: float
    errors: ErrorModel

    def apply(
        self, hour: int, plain_mm: np.ndarray, aligned_mm: np.ndarray, around: Neighbourhoods
    ) -> tuple[np.ndarray, np.ndarray]:
        """One hour's rain and spread. Far from gauges the shift fades, as the merging does."""
        radar_mm = plain_mm + reach(around.nearest_km) * (aligned_mm - plain_mm)
        rain_mm, scale = merge_hour(
            radar_mm, self.gauge_mm[hour], self.radar_mm[hour], around, self.merging
        )
        return rain_mm, self.spread_factor * scale


@dataclass(frozen=True, eq=False)
class Trained:
    fits: list[Fit]
    schedule: Schedule
    screening: Screening
    adjustment: Adjustment
    # (hours, gauges left out)
    estimate_mm: np.ndarray
    spread_mm: np.ndarray


def train(
    seen: Observations,
    kept: np.ndarray,
    out: np.ndarray | None = None,
    steps: frozenset[str] = STEPS,
) -> Trained:
    """Learn from the gauges `kept`, and estimate those left `out`, whose values are never read.

    Leaving out `steps` serves only to measure what each is worth.
    """
    out = np.zeros_like(kept) if out is None else out
    xy, gauge_mm = seen.xy[kept], seen.gauge_mm[:, kept]
    screening = seen.screened(kept)
    gauge_mm = np.where(screening.rejected & ("screen" in steps), np.nan, gauge_mm)
    weights = align.shift_weights(_evidence(seen, kept, gauge_mm) * ("align" in steps))
    aligned, plain = _means_at_gauges(seen, out, weights)

    fits = fit_relations(aligned[:, :, kept], gauge_mm, seen.events, with_intervals=not out.any())
    schedule = Schedule(
        fits[0].relation, tuple((seen.events[fit.event], fit.relation) for fit in fits[1:])
    )
    schedule = schedule if "relation" in steps else Schedule(STANDARD)
    aligned_mm, plain_mm = _rates(aligned, schedule), _rates(plain, schedule)

    radar_mm = aligned_mm[:, kept]
    gauge_mm = gauge_mm if "merge" in steps else np.full(gauge_mm.shape, np.nan)
    merging = tune(xy, gauge_mm, radar_mm) if "tune" in steps else Merging()
    estimate_mm, scale = _each_by_the_others(xy, gauge_mm, radar_mm, merging)
    if "volume" in steps:
        merging = replace(merging, volume=_volume_factor(gauge_mm, estimate_mm))
        estimate_mm *= merging.volume
    wet = (gauge_mm >= WET_MM) | (seen.radar.rain_mm[:, kept] >= WET_MM)
    factor, errors = measure_errors(estimate_mm, scale, gauge_mm, wet, merging.correlation)
    adjustment = Adjustment(weights, xy, gauge_mm, radar_mm, merging, factor, errors)

    outer = np.empty((len(gauge_mm), 2, int(out.sum())))
    if outer.size:
        around = Neighbourhoods(xy, seen.xy[out])
        for hour, pair in enumerate(zip(plain_mm, aligned_mm[:, out], strict=True)):
            outer[hour] = adjustment.apply(hour, *pair, around)
    return Trained(fits, schedule, screening, adjustment, outer[:, 0], outer[:, 1])


def _each_by_the_others(
    xy: np.ndarray, gauge_mm: np.ndarray, radar_mm: np.ndarray, merging: Merging
) -> np.ndarray:
    """(rain and error scale, hours, gauges)."""
    others = Neighbourhoods(xy, xy, own=True)
    hours = zip(radar_mm, gauge_mm, strict=True)
    return np.array(
        [merge_hour(radar, rain, radar, others, merging) for radar, rain in hours]
    ).swapaxes(0, 1)


def _volume_factor(gauge_mm: np.ndarray, estimate_mm: np.ndarray) -> float:
    paired = np.isfinite(gauge_mm + estimate_mm)
    observed, estimated = gauge_mm[paired], estimate_mm[paired]
    ratio = np.clip((observed.sum() + 1) / (estimated.sum() + 1), 0.85, 1.15)
    wet = (observed > 0).sum()
    return float(ratio ** (wet / (wet + _PAIRS_FOR_HALF_TRUST)))


def _evidence(seen: Observations, kept: np.ndarray, gauge_mm: np.ndarray) -> np.ndarray:
    scores = np.zeros((len(gauge_mm), len(align.SHIFTS_M)))
    samplers = seen.samplers[np.flatnonzero(np.tile(kept, len(align.SHIFTS_M)))]
    for hours, means in seen.echoes():
        scores[hours] = align.evidence(
            align.sample(samplers, means[STANDARD_POWER]), gauge_mm[hours]
        )
    return scores


def _means_at_gauges(
    seen: Observations, out: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(POWERS, hours, gauges): aligned at every gauge, and unshifted at those left out."""
    aligned = np.zeros((len(POWERS), *seen.gauge_mm.shape), np.float32)
    plain = aligned[:, :, out]
    for hours, means in seen.echoes():
        for power, fields in enumerate(means):
            samples = align.sample(seen.samplers, fields)
            aligned[power, hours] = align.blend(samples, weights[hours])
            plain[power, hours] = samples[:, align.UNSHIFTED, out]
    missing = np.isnan(seen.radar.rain_mm)
    aligned[:, missing], plain[:, missing[:, out]] = np.nan, np.nan
    return aligned, plain


def _rates(means: np.ndarray, schedule: Schedule) -> np.ndarray:
    rates = np.empty(means.shape[1:])
    for relation, hours in schedule.split(0, len(rates)).items():
        rates[hours] = rate_mm_h(means[:, hours], relation)
    return rates
