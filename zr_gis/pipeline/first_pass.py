"""The first pass over the radar: what it saw at and about the gauges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..basin.means import area_mean
from ..calibrate.best import align
from ..calibrate.best.relation import POWERS, STANDARD_POWER
from ..calibrate.best.screen import RadarAtGauges
from ..calibrate.fits import Schedule
from ..messages.progress import Progress
from ..messages.text import Text
from ..pair.windows import Moments
from ..rainfall.fields import scheduled_rate
from ..timeline.averaging import Formula, HourlyScans, whole_hours
from ..timeline.hours import SECOND, Hours
from ..timeline.scans import RadarSource, Scans
from ..zr import STANDARD, ZR
from .blocks import Blocks, pack_problems
from .workers import Arrays

_BLOCKS = "gauges"
_LEAST_BASIN_COVERAGE = 0.75


@dataclass(frozen=True, eq=False)
class _Task:
    source: RadarSource
    hours: Hours
    cells: np.ndarray  # all that are read; the others index into these
    own: np.ndarray
    samplers: sparse.csr_array
    basin_shares: sparse.csr_array

    def __call__(self, rows: slice) -> Arrays:
        scans = replace(
            HourlyScans.read(self.source, self.hours.part(rows), self.cells), precise=True
        )
        share = scans.share()

        def hourly(formula: Formula) -> np.ndarray:
            return whole_hours(scans.mean(formula, share), share)

        powers = np.array([hourly(ZR(STANDARD.b, 1 / power).rate_mm_h) for power in POWERS])
        mean_z, mean_root_z, standard_mm = (
            powers[0] * STANDARD.b,
            hourly(np.sqrt),
            powers[STANDARD_POWER],
        )
        echoing = np.flatnonzero((standard_mm > 0).any(axis=1))
        basin_z, covered = area_mean(self.basin_shares, mean_z)
        return {
            "mean_z": mean_z[:, self.own],
            "mean_root_z": mean_root_z[:, self.own],
            "share": share[:, self.own],
            "standard_mm": standard_mm[:, self.own],
            "peak_mm": np.fmax.reduce(align.sample(self.samplers, standard_mm), axis=1),
            "echoing": echoing,
            "powers": powers[:, echoing].astype(np.float32),
            "basin_z": np.where(covered >= _LEAST_BASIN_COVERAGE, basin_z, np.nan),
            "basin_root_z": area_mean(self.basin_shares, mean_root_z)[0],
            "z": Scans(scans.scans.values[:, self.own], scans.scans.z_of_code).z(),
            "spans_s": np.array([scans.start_s, scans.end_s]),
            "problems": pack_problems(scans.scans.problems),
        }


class AtGauges:
    """Runs the pass, then serves what it kept. Arrays are (hours, the gauges given)."""

    def __init__(
        self,
        source: RadarSource,
        hours: Hours,
        xy: np.ndarray,
        own: np.ndarray,
        basin_shares: sparse.csr_array,
        blocks: Blocks,
        progress: Progress,
    ) -> None:
        samplers = align.shifted_samplers(source.mesh, xy)
        cells = np.unique(np.concatenate([own, samplers.indices, basin_shares.indices]))
        self.samplers = samplers[:, cells].astype(np.float32)
        task = _Task(
            source, hours, cells, np.searchsorted(cells, own), self.samplers, basin_shares[:, cells]
        )
        blocks.work(_BLOCKS, task, Text("Reading the radar at the gauges"), progress)
        self.xy, self._blocks, self._hours = xy, blocks, hours
        kept = blocks.joined(
            _BLOCKS,
            "mean_z",
            "mean_root_z",
            "share",
            "standard_mm",
            "peak_mm",
            "basin_z",
            "basin_root_z",
        )
        self.moments = Moments(kept["mean_z"], kept["mean_root_z"], kept["share"])
        self.radar = RadarAtGauges(kept["standard_mm"], kept["peak_mm"])
        self.basin_moments = Moments(
            kept["basin_z"], kept["basin_root_z"], np.ones(kept["basin_z"].shape)
        )

    def echoes(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for rows, block in self._blocks.read(_BLOCKS, "echoing", "powers"):
            if len(block["echoing"]):
                yield rows.start + block["echoing"], block["powers"]

    def rain_mm(self, schedule: Schedule, gauges: np.ndarray) -> np.ndarray:
        """Equation (7) in some gauges' meshes, from the scans themselves."""
        parts = []
        for rows, block in self._blocks.read(_BLOCKS, "z", "spans_s"):
            start_s, end_s = block["spans_s"]
            scans = HourlyScans(
                Scans(block["z"][:, gauges]), start_s, end_s, rows.stop - rows.start
            )
            share = self.moments.share[rows][:, gauges]
            parts.append(whole_hours(scheduled_rate(scans, share, schedule, rows.start), share))
        return np.concatenate(parts)

    def scans(self, gauge: int, period: slice) -> tuple[np.ndarray, np.ndarray]:
        """The times and Z of the single scans in one gauge's mesh."""
        seconds, z = [], []
        for rows, block in self._blocks.read(_BLOCKS, "z", "spans_s"):
            start_s = 3600 * rows.start + block["spans_s"][0]
            wanted = (start_s >= 3600 * max(period.start, rows.start)) & (
                start_s < 3600 * period.stop
            )
            seconds.append(start_s[wanted])
            z.append(block["z"][wanted, gauge])
        return self._hours.start + np.concatenate(seconds) * SECOND, np.concatenate(z)
