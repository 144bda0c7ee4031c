"""Observed storms, stretched to the design rain with their pattern kept."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

_TIE_MM = 1e-4


class Limit(NamedTuple):
    """The most rain that a scaled storm may bring a basin within some steps."""

    basin: int
    steps: int
    rain_mm: float


class Run(NamedTuple):
    """Steps that follow one another, and their rain."""

    rows: slice
    rain_mm: float

    def holds(self, row: int) -> bool:
        return self.rows.start <= row < self.rows.stop

    def peak(self, record_mm: np.ndarray) -> int:
        return self.rows.start + int(np.nan_to_num(record_mm[self.rows]).argmax())


@dataclass(frozen=True, eq=False)
class Scaling:
    observed_mm: float  # the reference basin's, within the plan's duration
    ratio: float
    factors: np.ndarray  # for each of the storm's steps, in every basin and cell
    exceeded: list[tuple[Limit, float]]  # each with the rain that passes it


def wettest_run(record_mm: np.ndarray, within: slice, steps: int) -> Run:
    """The earliest wins a tie. Fewer rows than `steps` give their total."""
    running = np.append(0, np.nancumsum(record_mm[within], dtype=float))
    steps = min(steps, len(running) - 1)
    sums = running[steps:] - running[:-steps]
    first = int((sums >= sums.max() - _TIE_MM).argmax())
    return Run(slice(within.start + first, within.start + first + steps), float(sums[first]))


def run_of_storm(record_mm: np.ndarray, spell: slice, steps: int) -> Run:
    """The wettest run through a spell's peak. As an annual maximum does, it crosses dry hours.

    >>> record_mm = np.array([0, 9, 8, 0, 0, 5, 0, 0, 0, 0, 7.0])
    >>> run_of_storm(record_mm, slice(1, 3), 3), run_of_storm(record_mm, slice(1, 3), 6)
    (Run(rows=slice(1, 3, None), rain_mm=17.0), Run(rows=slice(1, 6, None), rain_mm=22.0))
    """
    own = wettest_run(record_mm, spell, steps)
    peak = own.peak(record_mm)
    wider = wettest_run(record_mm, slice(max(peak + 1 - steps, 0), peak + steps), steps)
    if wider.rain_mm <= own.rain_mm + _TIE_MM:
        return own
    wet = wider.rows.start + np.flatnonzero(record_mm[wider.rows] > 0)
    return Run(slice(int(wet[0]), int(wet[-1]) + 1), wider.rain_mm)


def scale(
    rain_mm: np.ndarray,
    storm: slice,
    run: Run,
    design_mm: float,
    limits: list[Limit],
    whole_storm: bool = False,
) -> Scaling:
    """`rain_mm` is (steps, basins). A storm's rain outside the run stays, unless `whole_storm`.

    >>> rain_mm = np.array([[1.0], [4], [6], [2]])
    >>> scale(rain_mm, slice(0, 4), Run(slice(1, 3), 10), 15, []).factors.tolist()
    [1.0, 1.5, 1.5, 1.0]
    """
    ratio = design_mm / run.rain_mm
    is_scaled = [whole_storm or run.holds(row) for row in range(storm.start, storm.stop)]
    factors = np.where(is_scaled, ratio, 1)
    exceeded = []
    for limit in limits:
        scaled_mm = rain_mm[storm, limit.basin] * factors
        most_mm = wettest_run(scaled_mm, slice(0, None), limit.steps).rain_mm
        if most_mm > limit.rain_mm:
            exceeded.append((limit, most_mm))
    return Scaling(run.rain_mm, ratio, factors, exceeded)
