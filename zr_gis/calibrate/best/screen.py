"""Gauge values that neither the radar nor the neighbours bear out.

Every rule needs both against the gauge, so a cloudburst that only the radar confirms, or rain
in the radar's shadow that only neighbours confirm, survives.
"""

from dataclasses import dataclass

import numpy as np

from ...machine.columns import column_groups
from ...messages.text import Text, clauses
from ...pair.correlation import correlation
from ..screening import LEAST_WET_STEPS, NEIGHBOURS, Screening, agreements, most_about, wrong_clock

_SPIKE_MM, _SPIKE_RATIO = 10.0, 10.0
_STUCK_MM, _STUCK_WET_HOURS = 10.0, 4
_LEAST_TOTAL_MM, _WIDEST_RATIO = 20.0, 5.0


@dataclass(frozen=True, eq=False)
class RadarAtGauges:
    """The uncalibrated radar, (hours, gauges): in each gauge's mesh, and the most near it."""

    rain_mm: np.ndarray
    peak_mm: np.ndarray


class Screener:
    """Screens any choice of the gauges as if there were no others."""

    def __init__(
        self, xy: np.ndarray, gauge_mm: np.ndarray, radar: RadarAtGauges, protected: np.ndarray
    ) -> None:
        self._xy, self._gauge_mm, self._radar = xy, gauge_mm, radar
        self._ratios, self._agreements = np.hstack(
            [
                _against_the_radar(gauge_mm[:, some], radar.rain_mm[:, some])
                for some in column_groups(*gauge_mm.shape)
            ]
        )
        # Too few hours for any rule but that of spikes, and no rain enough for one.
        is_brief = len(gauge_mm) < _STUCK_WET_HOURS
        self._is_spared = protected | (is_brief & ~(gauge_mm >= _SPIKE_MM).any(axis=0))

    def __call__(self, gauges: np.ndarray) -> Screening:
        """Its columns are those of `gauges`."""
        from scipy.spatial import KDTree

        rejected, reasons = np.zeros((len(self._gauge_mm), len(gauges)), bool), {}
        if len(gauges) < 3:
            return Screening(rejected, {})
        ranks = np.arange(1, min(NEIGHBOURS + 1, len(gauges)) + 1)
        nearest = gauges[KDTree(self._xy[gauges]).query(self._xy[gauges], ranks)[1]]
        bias = float(np.median(self._ratios[gauges]))
        # When most gauges disagree with the radar, the fault is not theirs one by one.
        trusted = bool(np.median(self._agreements[gauges]) >= 0.4)
        for column in np.flatnonzero(~self._is_spared[gauges]):
            gauge, near = gauges[column], nearest[column]
            hours, found = self._faults(gauge, near[near != gauge], bias, trusted)
            if found:
                rejected[:, column], reasons[int(column)] = hours, clauses(*found)
        return Screening(rejected, reasons)

    def _faults(
        self, gauge: int, neighbours: np.ndarray, bias: float, trusted: bool
    ) -> tuple[np.ndarray, list[Text]]:
        own, seen = self._gauge_mm[:, gauge].copy(), bias * self._radar.rain_mm[:, gauge]
        others = self._gauge_mm.T[neighbours]
        with np.errstate(invalid="ignore"):
            nearby = np.fmax(others, 0).sum(axis=0) / np.isfinite(others).sum(axis=0)
        spikes = _spikes(own, max(bias, 1) * self._radar.peak_mm[:, gauge], others)
        stuck = _stuck(own, seen, nearby)
        if trusted and (
            fault := _lasting_fault(np.where(spikes | stuck, np.nan, own), seen, nearby)
        ):
            return np.isfinite(own), [fault]
        found = []
        if hours := int(spikes.sum()):
            found.append(
                Text("a spike that neither radar nor neighbours saw ({hours} h)", hours=hours)
            )
        if hours := int(stuck.sum()):
            found.append(
                Text("stuck at zero while radar and neighbours had rain ({hours} h)", hours=hours)
            )
        return spikes | stuck, found


def _against_the_radar(gauge_mm: np.ndarray, radar_mm: np.ndarray) -> np.ndarray:
    """Each gauge's ratio of totals, and its correlation."""
    paired = np.isfinite(gauge_mm + radar_mm)
    gauge, radar = (np.where(paired, values, 0).sum(axis=0) for values in (gauge_mm, radar_mm))
    return np.array([(gauge + 2) / (radar + 2), correlation(np.sqrt(gauge_mm), np.sqrt(radar_mm))])


def _spikes(own: np.ndarray, peak_mm: np.ndarray, others: np.ndarray) -> np.ndarray:
    about = most_about(np.fmax(peak_mm, np.fmax.reduce(others)))
    return (own >= _SPIKE_MM) & (own > _SPIKE_RATIO * about) & np.isfinite(peak_mm)


def _stuck(own: np.ndarray, radar_mm: np.ndarray, nearby_mm: np.ndarray) -> np.ndarray:
    run, zero = np.cumsum(own > 0), own == 0
    expected = np.fmax(np.minimum(radar_mm, nearby_mm), 0) * zero
    missed = (np.bincount(run, expected) >= _STUCK_MM) & (
        np.bincount(run, expected >= 0.5) >= _STUCK_WET_HOURS
    )
    return zero & missed[run]


def _lasting_fault(own: np.ndarray, radar_mm: np.ndarray, nearby_mm: np.ndarray) -> Text | None:
    known = np.isfinite(own + radar_mm + nearby_mm)
    if (known & (own > 0)).sum() < LEAST_WET_STEPS:
        return None
    witnesses_mm = np.array([radar_mm, nearby_mm])
    now = correlation(np.sqrt(own)[:, None], np.sqrt(witnesses_mm).T)
    if now.max() < 0.8:
        shifted = agreements(own, witnesses_mm)
        best = max(shifted, key=lambda by: shifted[by].sum())
        if (shifted[best] > np.maximum(now + 0.15, 0.6)).all():
            return wrong_clock(best)
    if (
        now.max() < 0.15
        and (known & (np.minimum(radar_mm, nearby_mm) >= 0.5)).sum() >= LEAST_WET_STEPS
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
