"""The first pass over the radar: what it saw at and about the gauges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..basin.means import area_mean
from ..calibrate.best.picture import GaugeSampler, Picture, Samples
from ..calibrate.best.relation import POWERS, STANDARD_POWER
from ..calibrate.best.screen import RadarAtGauges
from ..calibrate.fits import Schedule
from ..machine.columns import Gathered, each_array
from ..messages.progress import Progress
from ..messages.text import Text
from ..pair.windows import Moments
from ..rainfall.fields import scheduled_rate
from ..timeline.averaging import Formula, HourlyScans, whole_hours
from ..timeline.axis import SECOND, Timeline
from ..timeline.scans import RadarSource, Scans
from ..zr import STANDARD, ZR
from .blocks import Blocks
from .helpers import Crew
from .kept import Record

_BLOCK_NAME = "gauges"
_LEAST_BASIN_COVERAGE = 0.75


class _BasinMoments(Moments):
    """Over whole basins."""


@dataclass(frozen=True, eq=False)
class _Powers:
    rain_mm: np.ndarray  # (hours, POWERS, gauges)


class _GaugeScans(NamedTuple):
    z: np.ndarray  # (scans, gauges)
    spans_s: np.ndarray  # their starts and ends, from the start of the block
    share: np.ndarray  # (hours, gauges)


@dataclass(frozen=True, eq=False, kw_only=True)
class FirstPass:
    source: RadarSource
    timeline: Timeline
    picture: Picture
    xy: np.ndarray
    own: np.ndarray  # each gauge's cell
    basin_shares: sparse.csr_array

    @cached_property
    def _sampler(self) -> GaugeSampler:
        return GaugeSampler(self.picture, self.xy, self.own)

    def lagged(self, lag_s: int, rows: slice) -> tuple[Samples]:
        scans = HourlyScans.read(self.source, self.timeline.part(rows), None, lag_s)
        return (self._sampler(scans.lagged_mm(STANDARD.rate_mm_h, lag_s, scans.share())),)

    def __call__(self, rows: slice) -> tuple[object, ...]:
        everywhere = HourlyScans.read(self.source, self.timeline.part(rows), None)
        share = everywhere.share()
        samples = self._sampler(whole_hours(everywhere.mean(STANDARD.rate_mm_h, share), share))

        cells = np.union1d(self.own, self.basin_shares.indices)
        values, table = everywhere.scans.values[:, cells], everywhere.scans.z_of_code
        scans = replace(everywhere, scans=Scans(values, table), precise=True)
        share, own = scans.share(), np.searchsorted(cells, self.own)

        def hourly(formula: Formula) -> np.ndarray:
            return whole_hours(scans.mean(formula, share), share)

        powers = np.array([hourly(ZR(STANDARD.b, 1 / power).rate_mm_h) for power in POWERS])
        mean_z, mean_root_z = powers[0] * STANDARD.b, hourly(np.sqrt)
        standard_mm = powers[STANDARD_POWER][:, own] * self.timeline.step_h
        peak_mm = standard_mm.astype(np.float32)
        near_mm = samples.shifted[:, 1, :, : len(own)].max(axis=1, initial=0)
        peak_mm[samples.echoing] = np.maximum(peak_mm[samples.echoing], near_mm)
        basin_z, covered = area_mean(self.basin_shares[:, cells], mean_z)
        basin_root_z = area_mean(self.basin_shares[:, cells], mean_root_z)[0]
        basin_z[covered < _LEAST_BASIN_COVERAGE] = np.nan
        spans_s = np.array([scans.start_s, scans.end_s])
        return (
            samples,
            RadarAtGauges(standard_mm, peak_mm),
            Moments(mean_z[:, own], mean_root_z[:, own], share[:, own]),
            _BasinMoments(basin_z, basin_root_z, np.ones(basin_z.shape)),
            _Powers(powers[:, :, own].swapaxes(0, 1).astype(np.float32)),
            _GaugeScans(Scans(values[:, own], table).z(), spans_s, share[:, own]),
        )


class AtGauges:
    """Runs the pass, then serves what it kept. Arrays are (hours, the gauges given)."""

    def __init__(self, task: FirstPass, blocks: Blocks, crew: Crew, progress: Progress) -> None:
        self._work = partial(blocks.work, crew=crew, progress=progress)
        self._work(_BLOCK_NAME, task, stage=Text("Reading the radar at the gauges"))
        self._task, self._blocks, self._lags_read = task, blocks, {0: _BLOCK_NAME}
        self.xy, self.picture = task.xy, task.picture
        self.is_finer_than_hours = task.source.info.step_s < 3600
        self.radar = self._joined(RadarAtGauges, slice(None))

    def _joined(self, kind: type[Record], columns: np.ndarray | slice) -> Record:
        gathered = Gathered[Record](self._task.timeline.count)
        for rows, record in self._blocks.read(_BLOCK_NAME, kind):
            gathered.put(rows, each_array(record, lambda values: values[..., columns]))
        return gathered.whole

    def moments(self, gauges: np.ndarray) -> Moments:
        return self._joined(Moments, gauges)

    def basin_moments(self) -> Moments:
        return self._joined(_BasinMoments, slice(None))

    def powers(self, gauges: np.ndarray) -> np.ndarray:
        return self._joined(_Powers, gauges).rain_mm.swapaxes(0, 1)

    def samples(self, lag_s: int) -> Iterator[tuple[slice, Samples]]:
        """A lag costs a pass of its own."""
        if lag_s not in self._lags_read:
            name = self._lags_read[lag_s] = f"{_BLOCK_NAME}{lag_s:+d}"
            stage = Text("Reading the radar over the gauges' hours")
            self._work(name, partial(self._task.lagged, lag_s), stage=stage)
        return self._blocks.read(self._lags_read[lag_s], Samples)

    def rates(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Block by block: the scans' starts and ends in seconds of the span, and their rates."""
        for rows, block in self._blocks.read(_BLOCK_NAME, _GaugeScans):
            yield 3600 * rows.start + block.spans_s, STANDARD.rate_mm_h(block.z)

    def rain_mm(self, schedule: Schedule, gauges: np.ndarray) -> np.ndarray:
        """Equation (7) in some gauges' meshes, from the scans themselves."""
        parts = []
        for rows, block in self._blocks.read(_BLOCK_NAME, _GaugeScans):
            (start_s, end_s), share = block.spans_s, block.share[:, gauges]
            scans = HourlyScans(Scans(block.z[:, gauges]), start_s, end_s, len(share))
            parts.append(whole_hours(scheduled_rate(scans, share, schedule, rows.start), share))
        return np.concatenate(parts)

    def scans(self, gauge: int, period: slice) -> tuple[np.ndarray, np.ndarray]:
        """The times and Z of the single scans in one gauge's mesh."""
        seconds, z = [], []
        for rows, block in self._blocks.read(_BLOCK_NAME, _GaugeScans, period):
            start_s = 3600 * rows.start + block.spans_s[0]
            first_s, stop_s = 3600 * max(period.start, rows.start), 3600 * period.stop
            wanted = (start_s >= first_s) & (start_s < stop_s)
            seconds.append(start_s[wanted])
            z.append(block.z[wanted, gauge])
        return self._task.timeline.start + np.concatenate(seconds) * SECOND, np.concatenate(z)
