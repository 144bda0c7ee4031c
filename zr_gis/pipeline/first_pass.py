"""The first pass over the radar: what it saw at and about the gauges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from ..basin.means import area_mean
from ..calibrate.best.picture import GaugeSampler, Picture
from ..calibrate.best.relation import POWERS, STANDARD_POWER
from ..calibrate.best.screen import RadarAtGauges
from ..calibrate.fits import Schedule
from ..calibrate.gauge_rain import GaugeRain
from ..messages.progress import Progress
from ..messages.text import Text
from ..pair.windows import Moments
from ..rainfall.fields import scheduled_rate
from ..timeline.averaging import Formula, HourlyScans, whole_hours
from ..timeline.hours import SECOND, Hours
from ..timeline.scans import RadarSource, Scans
from ..zr import STANDARD, ZR
from .blocks import Blocks, pack_problems
from .cluster import Arrays

_BLOCKS = "gauges"
_LEAST_BASIN_COVERAGE = 0.75


@dataclass(frozen=True, eq=False)
class _Task:
    source: RadarSource
    hours: Hours
    picture: Picture
    xy: np.ndarray
    own: np.ndarray  # each gauge's cell
    basin_shares: sparse.csr_array

    @cached_property
    def _sampler(self) -> GaugeSampler:
        return GaugeSampler(self.picture, self.xy, self.own)

    def lagged(self, lag_s: int, rows: slice) -> Arrays:
        scans = HourlyScans.read(self.source, self.hours.part(rows), None, lag_s)
        return self._sampler(scans.lagged_mm(STANDARD.rate_mm_h, lag_s, scans.share()))

    def __call__(self, rows: slice) -> Arrays:
        everywhere = HourlyScans.read(self.source, self.hours.part(rows), None)
        share = everywhere.share()
        samples = self._sampler(whole_hours(everywhere.mean(STANDARD.rate_mm_h, share), share))

        cells = np.union1d(self.own, self.basin_shares.indices)
        values, table = everywhere.scans.values[:, cells], everywhere.scans.z_of_code
        scans = replace(everywhere, scans=Scans(values, table), precise=True)
        share, own, shares = (
            scans.share(),
            np.searchsorted(cells, self.own),
            self.basin_shares[:, cells],
        )

        def hourly(formula: Formula) -> np.ndarray:
            return whole_hours(scans.mean(formula, share), share)

        powers = np.array([hourly(ZR(STANDARD.b, 1 / power).rate_mm_h) for power in POWERS])
        mean_z, mean_root_z = powers[0] * STANDARD.b, hourly(np.sqrt)
        standard_mm = powers[STANDARD_POWER][:, own] * self.hours.step_h
        peak_mm = standard_mm.astype(np.float32)
        near_mm = samples["shifted"][:, 1, :, : len(own)].max(axis=1, initial=0)
        peak_mm[samples["echoing"]] = np.maximum(peak_mm[samples["echoing"]], near_mm)
        basin_z, covered = area_mean(shares, mean_z)
        return {
            **samples,
            "mean_z": mean_z[:, own],
            "mean_root_z": mean_root_z[:, own],
            "share": share[:, own],
            "standard_mm": standard_mm,
            "peak_mm": peak_mm,
            "powers": powers[:, :, own].swapaxes(0, 1).astype(np.float32),
            "basin_z": np.where(covered >= _LEAST_BASIN_COVERAGE, basin_z, np.nan),
            "basin_root_z": area_mean(shares, mean_root_z)[0],
            "z": Scans(values[:, own], table).z(),
            "spans_s": np.array([scans.start_s, scans.end_s]),
            "problems": pack_problems(everywhere.scans.problems),
        }


class AtGauges:
    """Runs the pass, then serves what it kept. Arrays are (hours, the gauges given)."""

    def __init__(
        self,
        source: RadarSource,
        hours: Hours,
        picture: Picture,
        xy: np.ndarray,
        own: np.ndarray,
        basin_shares: sparse.csr_array,
        blocks: Blocks,
        progress: Progress,
    ) -> None:
        task = _Task(source, hours, picture, xy, own, basin_shares)
        blocks.work(_BLOCKS, task, Text("Reading the radar at the gauges"), progress)
        self.xy, self.picture, self._blocks, self._hours = xy, picture, blocks, hours
        self._task, self._progress, self._lags_read = task, progress, {0: _BLOCKS}
        self.is_finer_than_hours = source.info.step_s < 3600
        kept = blocks.joined(_BLOCKS, "standard_mm", "peak_mm")
        self.radar = RadarAtGauges(kept["standard_mm"], kept["peak_mm"])

    def moments(self, gauges: np.ndarray) -> Moments:
        keys = ("mean_z", "mean_root_z", "share")
        return Moments(**self._blocks.joined(_BLOCKS, *keys, columns=gauges))

    def basin_moments(self) -> Moments:
        mean_z, mean_root_z = self._blocks.joined(_BLOCKS, "basin_z", "basin_root_z").values()
        return Moments(mean_z, mean_root_z, np.broadcast_to(1.0, mean_z.shape))

    def powers(self, gauges: np.ndarray) -> np.ndarray:
        return self._blocks.joined(_BLOCKS, "powers", columns=gauges)["powers"].swapaxes(0, 1)

    def samples(self, lag_s: int) -> Iterator[tuple[slice, Arrays]]:
        """A lag costs a pass of its own."""
        if lag_s not in self._lags_read:
            name = self._lags_read[lag_s] = f"{_BLOCKS}{lag_s:+d}"
            stage = Text("Reading the radar over the gauges' hours")
            self._blocks.work(name, partial(self._task.lagged, lag_s), stage, self._progress)
        return self._blocks.read(self._lags_read[lag_s], "echoing", "roots", "shifted")

    def rates(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Block by block: the scans' starts and ends in seconds of the period, and their rates."""
        for rows, block in self._blocks.read(_BLOCKS, "z", "spans_s"):
            yield 3600 * rows.start + block["spans_s"], STANDARD.rate_mm_h(block["z"])

    def rain_mm(self, schedule: Schedule, gauges: np.ndarray) -> np.ndarray:
        """Equation (7) in some gauges' meshes, from the scans themselves."""
        parts = []
        for rows, block in self._blocks.read(_BLOCKS, "z", "spans_s", "share"):
            start_s, end_s = block["spans_s"]
            scans = HourlyScans(
                Scans(block["z"][:, gauges]), start_s, end_s, rows.stop - rows.start
            )
            share = block["share"][:, gauges]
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


def with_the_radar(gauges: GaugeRain, blocks: Blocks) -> GaugeRain:
    """With what the pass saw in each gauge's mesh. That is left to the end, to spare memory."""
    standard_mm, mean_z, k = np.full((3, *gauges.k.shape), np.nan, np.float32)
    for rows, block in blocks.read(_BLOCKS, "standard_mm", "mean_z", "mean_root_z", "share"):
        at = rows, gauges.cells >= 0
        standard_mm[at] = block.pop("standard_mm")
        mean_z[at], k[at] = block["mean_z"], Moments(**block).k
    return replace(gauges, standard_mm=standard_mm, mean_z=mean_z, k=k)
