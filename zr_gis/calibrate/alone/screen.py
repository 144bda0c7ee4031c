"""Faulty gauges, by their neighbours alone.

No radar bears witness, so only what looks like a known fault is dropped. Rain that is merely
far heavier than its neighbours' is named and kept.
"""

from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import numpy as np

from ...messages.text import Text, clauses
from ..screening import LEAST_WET_STEPS, NEIGHBOURS, Screening, agreements, most_about, wrong_clock
from .network import REACH_KM, Network
from .spells import spells_of

_LEAST_NEIGHBOURS, _MOST_REASONS = 3, 3
_STUCK_MM, _STUCK_WET_STEPS = 30.0, 6
_CLOCK_CORRELATION, _CLOCK_STEPS, _CLOCK_SUSPECTED, _CLOCK_SURE = 0.6, 60, 18.0, 30.0
_SLIP_MM, _SLIP_OF_MIDDLE, _SLIP_OF_ANY = 50.0, 5.0, 3.0
_SLIP_CORRELATION, _COPY_CORRELATION = 0.5, 0.95
_LONE_STEP_MM, _LONE_STORM_MM, _LONE_RATIO = 30.0, 50.0, 5.0


class Downpour(NamedTuple):
    gauge: int
    rows: slice
    rain_mm: float
    nearby_mm: float  # the most that a neighbour had


class _Fault(NamedTuple):
    reason: Text
    is_sure: bool = True


def screen(network: Network) -> Screening:
    """Over the whole record, and then in each storm, since most faults are mended in time."""
    sound_mm, found, suspects = network.rain_mm.copy(), dict[int, list[Text]](), dict[int, Text]()

    def reject(gauge: int, steps: np.ndarray | slice, reason: Text) -> None:
        if not network.is_protected[gauge]:
            sound_mm[steps, gauge] = np.nan
            found.setdefault(gauge, []).append(reason)

    for gauge, near in _with_neighbours(network.xy, network.rain_mm):
        if (stuck := _stuck(network.rain_mm[:, gauge], network.rain_mm.T[near])).any():
            hours = int(stuck.sum()) * network.step_h
            reason = Text(
                "stuck at zero while all its neighbours had rain ({hours} h)", hours=hours
            )
            reject(gauge, stuck, reason)
    whole = slice(None)
    for rows in [whole, *_storms(network)]:
        for gauge, fault in list(_lasting_faults(network.xy, sound_mm[rows], network.step_h)):
            if fault.is_sure:
                reject(gauge, rows, fault.reason)
            elif rows is whole and not network.is_protected[gauge]:
                suspects[gauge] = fault.reason
    reasons = {gauge: clauses(*texts[:_MOST_REASONS]) for gauge, texts in sorted(found.items())}
    return Screening(np.isnan(sound_mm) & ~np.isnan(network.rain_mm), reasons, suspects)


def lone_downpours(network: Network) -> list[Downpour]:
    """Each gauge's heaviest, in a step or in a storm; the heaviest first."""
    found, rain_mm = [], network.rain_mm
    for gauge, near in _with_neighbours(network.xy, rain_mm):
        own_mm, nearby_mm = rain_mm[:, gauge], most_about(np.fmax.reduce(rain_mm.T[near]))
        is_lone = (own_mm >= _LONE_STEP_MM) & (own_mm > _LONE_RATIO * nearby_mm)
        found += [
            Downpour(gauge, slice(step, step + 1), own_mm[step], nearby_mm[step])
            for step in np.flatnonzero(is_lone).tolist()
        ]
    for rows in _storms(network):
        total_mm = np.nansum(rain_mm[rows], axis=0)
        for gauge, near in _with_neighbours(network.xy, rain_mm[rows]):
            if total_mm[gauge] >= max(_LONE_STORM_MM, _LONE_RATIO * total_mm[near].max()):
                found.append(Downpour(gauge, rows, total_mm[gauge], total_mm[near].max()))
    heaviest = {one.gauge: one for one in sorted(found, key=lambda one: one.rain_mm)}
    return sorted(heaviest.values(), key=lambda one: -one.rain_mm)


def _storms(network: Network) -> list[slice]:
    return [one.rows for one in spells_of(network.rain_mm, network.step_h) if one.is_storm]


def _with_neighbours(xy: np.ndarray, rain_mm: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each gauge that reported, with the nearest others that did, if it has enough in reach."""
    from scipy.spatial import KDTree

    gauges = np.flatnonzero(np.isfinite(rain_mm).any(axis=0))
    if len(gauges) <= _LEAST_NEIGHBOURS:
        return
    distances_m, ranked = KDTree(xy[gauges]).query(xy[gauges], NEIGHBOURS + 1)
    for gauge, distance_m, nearest in zip(gauges.tolist(), distances_m, ranked, strict=True):
        near = gauges[nearest[distance_m <= 1000 * REACH_KM]]
        if len(near := near[near != gauge]) >= _LEAST_NEIGHBOURS:
            yield gauge, near


def _stuck(own_mm: np.ndarray, others_mm: np.ndarray) -> np.ndarray:
    """Runs of zeros, during which each neighbour that reported had much rain, for long."""
    run, zero = np.cumsum(own_mm > 0), own_mm == 0
    reported, had_rain = np.zeros((2, run[-1] + 1), int)
    for other_mm in others_mm:
        reported += np.bincount(run, zero & np.isfinite(other_mm)) > 0
        had_rain += (np.bincount(run, zero * np.nan_to_num(other_mm)) >= _STUCK_MM) & (
            np.bincount(run, zero & (other_mm > 0)) >= _STUCK_WET_STEPS
        )
    return zero & (had_rain >= np.maximum(reported, _LEAST_NEIGHBOURS))[run]


def _lasting_faults(
    xy: np.ndarray, rain_mm: np.ndarray, step_h: int
) -> Iterator[tuple[int, _Fault]]:
    is_telling = (rain_mm > 0).sum(axis=0) >= LEAST_WET_STEPS
    near_of = {gauge: near for gauge, near in _with_neighbours(xy, rain_mm) if is_telling[gauge]}
    if not near_of:
        return
    nearby_mm = np.array([rain_mm.T[near].mean(axis=0) for near in near_of.values()])
    found = agreements(rain_mm.T[list(near_of)], nearby_mm)
    for (gauge, near), own in zip(near_of.items(), np.array([*found.values()]).T, strict=True):
        shifted = dict(zip(found, own.tolist(), strict=True))
        if fault := _lasting_fault(rain_mm[:, gauge], rain_mm.T[near], shifted, step_h):
            yield gauge, fault


def _lasting_fault(
    own_mm: np.ndarray, others_mm: np.ndarray, shifted: dict[int, float], step_h: int
) -> _Fault | None:
    known = np.isfinite(own_mm) & np.isfinite(others_mm).all(axis=0)
    if (wet := int((known & (own_mm > 0)).sum())) < LEAST_WET_STEPS:
        return None
    own_mm, others_mm = own_mm[known], others_mm[:, known]
    if shifted[0] >= _SLIP_CORRELATION and _has_slipped(own_mm, others_mm, shifted[0]):
        reason = Text(
            "its decimal point seems to have slipped: it follows its neighbours, but has "
            "{total_mm:.0f} mm to their {nearby:.0f}",
            total_mm=own_mm.sum(),
            nearby=np.median(others_mm.sum(axis=1)),
        )
        return _Fault(reason)
    # Rain truly comes early to a gauge upwind, so a long record counts for no more than a storm.
    best = max(shifted, key=shifted.__getitem__)
    evidence = min(wet, _CLOCK_STEPS) * np.log((1.001 - shifted[0]) / (1.001 - shifted[best]))
    if shifted[best] > _CLOCK_CORRELATION and evidence >= _CLOCK_SUSPECTED:
        return _Fault(wrong_clock(best * step_h), evidence >= _CLOCK_SURE)
    return None


def _has_slipped(own_mm: np.ndarray, others_mm: np.ndarray, agreement: float) -> bool:
    total_mm, theirs_mm = own_mm.sum(), others_mm.sum(axis=1)
    middle_mm = median(theirs_mm.tolist())
    if middle_mm > max(_SLIP_MM, _SLIP_OF_MIDDLE * total_mm):
        return bool(theirs_mm.min() > _SLIP_OF_ANY * total_mm)
    if total_mm <= max(_SLIP_MM, _SLIP_OF_MIDDLE * middle_mm, _SLIP_OF_ANY * theirs_mm.max()):
        return False
    # A mountain can have so much, so its own record must speak too: by tips ten times too large.
    tips = own_mm / (10 * others_mm[others_mm > 0].min())
    return np.allclose(tips, tips.round()) or agreement >= _COPY_CORRELATION
