"""The second walk: which errors the radar has against the gauges, and then the trend."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .fold import Fold
from .model import TERMS, Defaults, trend_terms
from .network import Network
from .observations import Chunk
from .trend import Trend, fit_trend

_GAUGE_HOURS_TO_CHOOSE_BY = 5000


class _Sums(NamedTuple):
    """For each fold. V holds the terms and then the gauges' roots."""

    products: np.ndarray  # each gauge's part of V' A V, where A is the inverse covariance
    misses: np.ndarray  # M' M, where M is what kriging from the others misses of V
    telling: np.ndarray


def _variants(usual: Defaults) -> dict[Defaults, float]:
    """With the evidence that each needs, as a log of odds."""

    def noisier(by: float) -> Defaults:
        return replace(usual, noise=usual.noise * by, noise_per_root=usual.noise_per_root * by**0.5)

    # A radar that shows the pattern well, but errs from place to place in heavy rain.
    patchy = replace(usual, pattern=usual.pattern / 2, heavy=2 * usual.heavy)
    # A radar whose single cells are real, over gauges close enough to follow its errors in them.
    detailed = replace(
        usual, toward_wide=0.1, toward_sharp=0.7, toward_texture=0.4,
        heavy=0.07, heavy_range_km=6, noise_per_root=0.055,
    )  # fmt: skip
    return {usual: 0, noisier(1 / 1.7): 2, noisier(1.7): 2, patchy: 25, detailed: 3}


def learn_errors(network: Network, folds: list[Fold]) -> None:
    """Each fold takes the variant of the errors with which its gauges best foretell each other.

    Under showers a gauge says little about its neighbours' cells, and in steady rain much.
    """
    variants = _variants(folds[0].defaults)
    wetness = np.nansum(network.seen.radar.rain_mm, axis=1)
    count = max(_GAUGE_HOURS_TO_CHOOSE_BY // len(network.seen.xy), 1)
    trials = [_with(fold, one) for fold in folds for one in variants]
    sums = _summed(network, trials, np.argsort(-wetness, kind="stable")[:count])
    trends = (np.append(-trend.coefficients, 1) for trend in _trends(trials, sums))
    squares = np.array([miss @ own @ miss for miss, own in zip(trends, sums.misses, strict=True)])
    support = (-0.5 * sums.telling * np.log(np.maximum(squares, 1e-6))).reshape(len(folds), -1)
    support -= list(variants.values())
    for fold, chosen in zip(folds, support.argmax(axis=1), strict=True):
        fold.defaults = list(variants)[chosen]


def learn_trends(network: Network, folds: list[Fold]) -> None:
    for fold, trend in zip(folds, _trends(folds, _summed(network, folds)), strict=True):
        fold.trend = trend


def _with(fold: Fold, defaults: Defaults) -> Fold:
    trial = replace(fold, defaults=defaults)
    trial.shift_weights = fold.shift_weights
    return trial


def _trends(folds: list[Fold], sums: _Sums) -> list[Trend]:
    return [
        fit_trend(products, int(telling), fold.ratio, fold.defaults)
        for fold, products, telling in zip(folds, sums.products, sums.telling, strict=True)
    ]


def _summed(network: Network, folds: list[Fold], only: np.ndarray | None = None) -> _Sums:
    """Over `only` some hours, with the misses; or over all, without."""
    gauges, square = slice(network.count), (TERMS + 1, TERMS + 1)

    def zeros() -> _Sums:
        shapes = (network.count, *square), square, ()
        return _Sums(*(np.zeros((len(folds), *shape)) for shape in shapes))

    def summed(chunk: Chunk) -> _Sums:
        sums, columns = zeros(), []
        for number, fold in enumerate(folds):
            sound_mm = fold.sound_mm(chunk.gauge_mm, chunk.hours)
            aligned = chunk.aligned(fold.shift_weights, gauges)
            terms = trend_terms(chunk.roots.of(gauges), aligned, fold.height_km[gauges])
            values = np.stack([*terms, np.nan_to_num(np.sqrt(sound_mm))], -1)
            columns.append((values, np.isfinite(sound_mm), telling := chunk.telling(sound_mm)))
            sums.telling[number] = telling.sum()
        for tile, system in network.systems(chunk):
            own = tile.gauges[: tile.own]
            for number, (fold, (every, kept, telling)) in enumerate(
                zip(folds, columns, strict=True)
            ):
                values = every[:, tile.gauges].astype(float)
                reduced = system.keeping(kept[:, tile.gauges], fold.defaults)
                solved = reduced.solve(values, tile.own)
                sums.products[number, own] = values[:, : tile.own].transpose(
                    1, 2, 0
                ) @ solved.swapaxes(0, 1)
                if only is not None:
                    misses = (solved / reduced.diagonal[:, : tile.own, None])[telling[:, own]]
                    sums.misses[number] += misses.T @ misses
        return sums

    whole = zeros()
    for sums in network.each_chunk(summed, only):
        for total, more in zip(whole, sums, strict=True):
            total += more
    return whole
