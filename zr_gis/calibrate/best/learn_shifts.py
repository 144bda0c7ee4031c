"""The first walk: how well each shift of the radar fits the gauges."""

import numpy as np

from .align import SHIFTS, shift_weights
from .fold import Fold
from .network import Network
from .observations import Chunk


def learn_shifts(network: Network, folds: list[Fold]) -> None:
    _learn_ratios(network, folds)
    hours, defaults = len(network.gauge_mm), folds[0].defaults  # as yet the same for all
    misfits = [np.zeros((hours, len(SHIFTS)), np.float32) for _ in folds]
    telling = np.zeros((len(folds), hours))

    def weigh(chunk: Chunk) -> None:
        sound = [fold.sound_mm(chunk.gauge_mm, chunk.hours) for fold in folds]
        telling[:, chunk.hours] = [chunk.telling(values).sum(axis=1) for values in sound]
        gauges = np.sqrt(np.stack(sound, -1)) / [fold.ratio for fold in folds]
        radars = np.sqrt(chunk.shifted_mm[:, 0, :, : network.count]).swapaxes(1, 2)
        kept, gauges = np.isfinite(gauges), np.nan_to_num(gauges)
        for tile, system in network.systems(chunk):
            radar, gauge = radars[:, tile.gauges].astype(float), gauges[:, tile.gauges]
            solved_radar, solved = (system.inverse(defaults) @ of for of in (radar, gauge))
            for number, misfit in enumerate(misfits):
                reduced = system.keeping(kept[:, tile.gauges, number], defaults)
                misfit[chunk.hours] += reduced.products(
                    gauge[:, : tile.own, number, None] - radar[:, : tile.own],
                    solved[..., number, None] - solved_radar,
                )

    list(network.each_chunk(weigh))
    for fold, count in zip(folds, telling, strict=True):
        # Three digits serve, and over decades there are many.
        fold.shift_weights = shift_weights(misfits.pop(0), count, defaults).astype(np.float16)


def _learn_ratios(network: Network, folds: list[Fold]) -> None:
    radar_mm = network.seen.radar.rain_mm
    paired = np.zeros(radar_mm.shape, bool)
    for fold in folds:
        sound_mm = fold.sound_mm(network.gauge_mm, slice(None))
        paired[:, network.usable] = known = np.isfinite(sound_mm)
        totals = sound_mm.sum(dtype=float, where=known), radar_mm.sum(where=paired)
        fold.ratio = float(np.sqrt((totals[0] + 1) / (totals[1] + 1)))
