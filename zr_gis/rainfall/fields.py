"""Hourly fields, a block of hours at a time."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..calibrate.calibration import Calibration
from ..calibrate.fits import Schedule
from ..calibrate.inverse_distance import InverseDistance
from ..correct.record import summed
from ..mesh import Mesh
from ..messages.text import Text
from ..timeline.averaging import LEAST_SHARE, HourlyScans
from ..zr import STANDARD
from .fine import fine_fields

FILL_REACH_KM = 30


@dataclass(frozen=True, eq=False)
class Block:
    """(hours, cells). `fields` has rain, and may have standard, spread, filled and fine ones."""

    fields: dict[str, np.ndarray]
    rate_mm_h: np.ndarray  # over the scans present, also in hours with too few for a total
    share: np.ndarray
    problems: tuple[Text, ...] = ()
    tallies: dict[str, np.ndarray] = field(default_factory=dict)  # of corrections, summed

    @classmethod
    def of_gauges(cls, fields: dict[str, np.ndarray], step_h: int) -> "Block":
        return cls(fields, fields["rain"] / step_h, np.isfinite(fields["rain"]).astype(np.float32))


def scheduled_rate(
    scans: HourlyScans, share: np.ndarray, schedule: Schedule, first: int
) -> np.ndarray:
    """Equation (7), each hour by its own relation; `first` is the block's first hour."""
    relations = schedule.split(first, scans.count)
    if len(relations) == 1:
        return scans.mean(next(iter(relations)).rate_mm_h, share)
    rate_mm_h = np.empty(share.shape)
    for relation, hours in relations.items():
        rate_mm_h[hours] = scans.mean(relation.rate_mm_h, share, hours)
    return rate_mm_h


@dataclass(eq=False)
class RainMaker:
    """Applies a calibration. Only the schedule and factors can work on a part of the mesh."""

    mesh: Mesh
    calibration: Calibration
    parts: int = 1  # of an hour

    def __call__(self, scans: HourlyScans, first: int) -> Block:
        calibration, lag_s, share = self.calibration, self.calibration.lag_s, scans.share()
        rate_mm_h = scheduled_rate(scans, share, calibration.schedule, first)
        uncalibrated = calibration.schedule == Schedule(STANDARD)
        standard_mm = scans.amounts_mm(
            rate_mm_h if uncalibrated else scans.mean(STANDARD.rate_mm_h, share), share
        )
        fields = {"standard": standard_mm}
        if calibration.factors is not None:
            rate_mm_h *= calibration.factors[first : first + scans.count, None]
        rain_mm = scans.amounts_mm(rate_mm_h, share)
        if calibration.instead:
            rain_mm = calibration.instead.at(slice(first, first + scans.count), self.mesh.centres)
            rate_mm_h, share = rain_mm, np.isfinite(rain_mm).astype(np.float32)
        if adjustment := calibration.adjustment:
            lagged_mm = scans.lagged_mm(STANDARD.rate_mm_h, lag_s, share) if lag_s else standard_mm
            fields["spread"] = adjustment.apply(first, standard_mm, lagged_mm, rain_mm)
            rate_mm_h = np.where(share >= LEAST_SHARE, rain_mm, rate_mm_h)
        if calibration.fill_from:
            fields["filled"] = self._fill(rain_mm, calibration.fill_from[1][first:])
            if adjustment:  # nothing measures the error of filled rain, so it is taken as large
                fields["spread"] = np.where(fields["filled"], rain_mm, fields["spread"])
        if self.parts > 1:
            fields |= fine_fields(
                scans.lagged(lag_s), calibration.schedule, first, rain_mm, self.parts
            )
        within_s = scans.end_s.clip(0, 3600 * scans.count) - scans.start_s.clip(
            0, 3600 * scans.count
        )
        tallies = summed(scans.scans.tallies, within_s / 3600)
        return Block({"rain": rain_mm, **fields}, rate_mm_h, share, scans.scans.problems, tallies)

    def _fill(self, rain_mm: np.ndarray, gauge_mm: np.ndarray) -> np.ndarray:
        gaps = np.isnan(rain_mm)
        for row in np.flatnonzero(gaps.any(axis=1)):
            rain_mm[row, gaps[row]] = self._from_gauges(gauge_mm[row])[gaps[row]]
        return gaps & ~np.isnan(rain_mm)

    @cached_property
    def _from_gauges(self) -> InverseDistance:
        assert self.calibration.fill_from
        return InverseDistance(
            self.calibration.fill_from[0], self.mesh.centres, 1000 * FILL_REACH_KM
        )
