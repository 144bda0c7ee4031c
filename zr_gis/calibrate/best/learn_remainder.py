"""The last walk: kriging what the trend leaves, and trying the result on the gauges."""

from typing import NamedTuple

import numpy as np

from ...conventions import WET_MM
from ..kriging import Nearest
from .fold import Fold, Misses
from .model import rain_and_scale, reach_of, trend_of, trend_terms
from .network import Network
from .observations import Chunk
from .remainder import kernels_to, kriged
from .uncertainty import error_sums


class Remainder(NamedTuple):
    solved: list[np.ndarray]  # for each tile, (hours, its gauges), with all gauges in
    # Rain, its error's scale and the gauges' reach, in each gauge's cell without its group.
    left_out: np.ndarray

    @classmethod
    def blank(cls, network: Network) -> "Remainder":
        hours, count = network.gauge_mm.shape
        return cls(
            [np.zeros((hours, len(tile.gauges)), np.float32) for tile in network.tiles],
            np.zeros((3, hours, count), np.float32),
        )


def learn_remainder(network: Network, folds: list[Fold], found: Remainder) -> None:
    """Fills in these folds' parts of `found`."""
    count = network.count

    def solve(chunk: Chunk) -> list[Misses]:
        estimates = [_Estimate(network, fold, chunk) for fold in folds]
        for (tile, system), stored in zip(network.systems(chunk), found.solved, strict=True):
            at, own = tile.gauges, tile.gauges[: tile.own]
            at_gauges = chunk.roots.of(at)
            for fold, estimate in zip(folds, estimates, strict=True):
                gauge = np.sqrt(estimate.sound_mm[:, at])
                reduced = system.keeping(np.isfinite(gauge), fold.defaults)
                solved = reduced.solve((gauge - estimate.trend[:, at])[..., None])[..., 0]
                estimate.root[:, own] = (gauge - solved / reduced.diagonal)[:, : tile.own]
                if not fold.out.any():
                    stored[chunk.hours] = solved
                elif len(out := own[fold.out[own]]):
                    between = kernels_to(network.xy[at], network.cell_xy[out], fold.defaults)
                    there = chunk.roots.of(count + out)
                    estimate.root[:, count + out] += kriged(solved, at_gauges, there, between)
        for fold, estimate in zip(folds, estimates, strict=True):
            if len(out := np.flatnonzero(fold.out)):
                found.left_out[:, chunk.hours[:, None], out] = estimate.left_out()
        return [estimate.by_the_others() for estimate in estimates]

    for misses in network.each_chunk(solve):
        for fold, missed in zip(folds, misses, strict=True):
            fold.learn(missed)


class _Estimate:
    """One fold's, in one chunk. `root` begins as the trend, and is given the remainder."""

    def __init__(self, network: Network, fold: Fold, chunk: Chunk) -> None:
        self._network, self._fold, self._chunk = network, fold, chunk
        self.sound_mm = fold.sound_mm(chunk.gauge_mm, chunk.hours)
        self._aligned = chunk.aligned(fold.shift_weights)
        terms = trend_terms(chunk.roots, self._aligned, fold.height_km)
        self.trend = trend_of(terms, fold.trend.coefficients)
        self.root = self.trend.copy()

    def _rain_and_scale(
        self, places: np.ndarray | slice, nearest: Nearest
    ) -> tuple[np.ndarray, np.ndarray]:
        roots, fold = self._chunk.roots.of(places), self._fold
        return rain_and_scale(
            self.root[:, places],
            roots,
            self._aligned[..., places],
            nearest,
            fold.trend.variance,
            fold.defaults,
        )

    def left_out(self) -> tuple[np.ndarray, ...]:
        out = np.flatnonzero(self._fold.out)
        nearest = self._network.in_cells(self.sound_mm, out)
        return *self._rain_and_scale(self._network.count + out, nearest), reach_of(nearest)

    def by_the_others(self) -> Misses:
        network, sound_mm = self._network, self.sound_mm
        nearest, fold, gauges = network.among(sound_mm), self._fold, slice(network.count)
        if by_height := fold.trend.coefficients[-1]:
            # A place without a gauge has only a guessed height, so each is tried with that too.
            kept = np.flatnonzero(network.usable)[~fold.out]
            guessed_km = network.seen.heights.by_the_others_km(kept)[network.usable]
            off_km = np.nan_to_num(guessed_km - fold.height_km[gauges])
            self.root[:, gauges] += by_height * self._chunk.roots.wide[:, gauges] * off_km
        rain_mm, scale = self._rain_and_scale(gauges, nearest)
        radar_mm = network.seen.radar.rain_mm[self._chunk.hours][:, network.usable]
        paired = np.isfinite(sound_mm) & (reach_of(nearest) > 0)
        wet = paired & ((sound_mm >= WET_MM) | (radar_mm >= WET_MM))
        volumes = (
            sound_mm[paired].sum(dtype=float),
            rain_mm[paired].sum(dtype=float),
            (sound_mm[paired] > 0).sum(),
        )
        errors = None if self._fold.out.any() else error_sums(rain_mm, scale, sound_mm, wet)
        return Misses(volumes, errors, sound_mm[wet], rain_mm[wet], scale[wet], radar_mm[wet])
