"""Gauge values that neither the radar nor the neighbours bear out.

Every rule needs both against the gauge, so a cloudburst that only the radar confirms, or rain
in the radar's shadow that only neighbours confirm, survives.
"""

from dataclasses import dataclass

import numpy as np

from ...messages.text import Text, clauses
from ...pair.clock import correlation

_NEIGHBOURS = 4
_SPIKE_MM, _SPIKE_RATIO = 10.0, 10.0
_STUCK_MM, _STUCK_WET_HOURS = 10.0, 4
_LEAST_WET_HOURS = 10
_SHIFTS_H = (-9, -3, -2, -1, 1, 2, 3, 9)
_LEAST_TOTAL_MM, _WIDEST_RATIO = 20.0, 5.0


@dataclass(frozen=True, eq=False)
class RadarAtGauges:
    """The uncalibrated radar, (hours, gauges): in each gauge's mesh, and the most near it."""

    rain_mm: np.ndarray
    peak_mm: np.ndarray


@dataclass(frozen=True, eq=False)
class Screening:
    rejected: np.ndarray  # (hours, gauges)
    reasons: dict[int, Text]


def screen(
    gauge_xy: np.ndarray, gauge_mm: np.ndarray, radar: RadarAtGauges, protected: np.ndarray
) -> Screening:
    from scipy.spatial import KDTree

    rejected, reasons = np.zeros(gauge_mm.shape, bool), {}
    if len(gauge_xy) < 3:
        return Screening(rejected, {})
    ranks = np.arange(1, min(_NEIGHBOURS + 1, len(gauge_xy)) + 1)
    nearest = KDTree(gauge_xy).query(gauge_xy, ranks)[1]
    bias = _usual_ratio(gauge_mm, radar.rain_mm)
    # When most gauges disagree with the radar, the fault is not theirs one by one.
    trusted = np.median(correlation(np.sqrt(gauge_mm), np.sqrt(radar.rain_mm))) >= 0.4
    # Too few hours for any rule but that of spikes, and no rain enough for one.
    is_brief = len(gauge_mm) < _STUCK_WET_HOURS
    quiet = is_brief & ~(gauge_mm >= _SPIKE_MM).any(axis=0)
    for gauge in np.flatnonzero(~protected & ~quiet):
        own, seen = gauge_mm[:, gauge], bias * radar.rain_mm[:, gauge]
        others = gauge_mm[:, nearest[gauge][nearest[gauge] != gauge]]
        with np.errstate(invalid="ignore"):
            nearby = np.nansum(others, axis=1) / np.isfinite(others).sum(axis=1)
        spikes = _spikes(own, max(bias, 1) * radar.peak_mm[:, gauge], others)
        stuck = _stuck(own, seen, nearby)
        rejected[:, gauge] = spikes | stuck
        found = []
        if hours := int(spikes.sum()):
            found.append(
                Text("a spike that neither radar nor neighbours saw ({hours} h)", hours=hours)
            )
        if hours := int(stuck.sum()):
            found.append(
                Text("stuck at zero while radar and neighbours had rain ({hours} h)", hours=hours)
            )
        rest = np.where(rejected[:, gauge], np.nan, own)
        if trusted and (fault := _lasting_fault(rest, seen, nearby)):
            rejected[:, gauge], found = True, [fault]
        if found:
            reasons[int(gauge)] = clauses(*found)
    return Screening(rejected & np.isfinite(gauge_mm), reasons)


def _usual_ratio(gauge_mm: np.ndarray, radar_mm: np.ndarray) -> float:
    paired = np.isfinite(gauge_mm + radar_mm)
    gauge, radar = (np.where(paired, values, 0).sum(axis=0) for values in (gauge_mm, radar_mm))
    return float(np.median((gauge + 2) / (radar + 2)))


def _spikes(own: np.ndarray, peak_mm: np.ndarray, others: np.ndarray) -> np.ndarray:
    most = np.pad(np.fmax(peak_mm, np.fmax.reduce(others, axis=1)), 1)
    about = np.fmax.reduce([most[:-2], most[1:-1], most[2:]])
    return (own >= _SPIKE_MM) & (own > _SPIKE_RATIO * about) & np.isfinite(peak_mm)


def _stuck(own: np.ndarray, radar_mm: np.ndarray, nearby_mm: np.ndarray) -> np.ndarray:
    run, zero = np.cumsum(own > 0), own == 0
    expected = np.nan_to_num(np.minimum(radar_mm, nearby_mm)) * zero
    missed = (np.bincount(run, expected) >= _STUCK_MM) & (
        np.bincount(run, expected >= 0.5) >= _STUCK_WET_HOURS
    )
    return zero & missed[run]


def _lasting_fault(own: np.ndarray, radar_mm: np.ndarray, nearby_mm: np.ndarray) -> Text | None:
    known = np.isfinite(own + radar_mm + nearby_mm)
    if (known & (own > 0)).sum() < _LEAST_WET_HOURS:
        return None
    references = np.sqrt(np.column_stack([radar_mm, nearby_mm]))
    root = np.sqrt(own)[:, None]
    now = correlation(root, references)
    if now.max() < 0.8:
        padded = np.pad(root, ((9, 9), (0, 0)), constant_values=np.nan)
        shifted = {by: correlation(padded[9 - by :][: len(own)], references) for by in _SHIFTS_H}
        best = max(shifted, key=lambda by: shifted[by].sum())
        if (shifted[best] > np.maximum(now + 0.15, 0.6)).all():
            return Text("its clock is off: it fits when shifted by {best:+d} h", best=best)
    if (
        now.max() < 0.15
        and (known & (np.minimum(radar_mm, nearby_mm) >= 0.5)).sum() >= _LEAST_WET_HOURS
    ):
        return Text("it agrees with neither radar nor neighbours")
    total_mm, theirs = own[known].sum(), np.array([radar_mm[known].sum(), nearby_mm[known].sum()])
    too_wet = total_mm > max(_WIDEST_RATIO * theirs.max(), _LEAST_TOTAL_MM)
    if too_wet or theirs.min() > max(_WIDEST_RATIO * total_mm, _LEAST_TOTAL_MM):
        return Text(
            "its {total_mm:.0f} mm is far from the radar's {radar:.0f} and the neighbours' "
            "{nearby:.0f}",
            total_mm=total_mm,
            radar=theirs[0],
            nearby=theirs[1],
        )
    return None
