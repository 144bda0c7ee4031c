"""The steps of `best` in order: for all the gauges, and at once for each group left out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ...conventions import WET_MM
from ...cores import in_threads
from ..fits import Fit, Schedule
from .adjustment import Adjustment
from .align import SHIFTS, shift_weights
from .fold import Fold, Misses
from .kriging import Neighbours, System, Tile, kriged, tiles_of
from .model import DEFAULTS, TERMS, Defaults, error_scale, rain_and_scale, trend_terms
from .observations import Chunk, Observations
from .relation import fit_relations, scheduled_mm
from .screen import Screening
from .trend import fit_trend
from .uncertainty import error_model

T = TypeVar("T")
_MOST_VALUES = 3_000_000  # in the inverses of one tile at a time


@dataclass(frozen=True, eq=False)
class Trained:
    fits: list[Fit]
    schedule: Schedule
    screening: Screening
    adjustment: Adjustment
    # (hours, gauges), each in its own cell and with its group left out.
    estimate_mm: np.ndarray
    spread_mm: np.ndarray


class Training:
    """Three passes over the radar at the gauges: for the shifts, the trend and the remainder."""

    def __init__(
        self, seen: Observations, usable: np.ndarray, groups: np.ndarray, threads: int = 1
    ) -> None:
        self._seen, self._usable, self._count = seen, usable, int(usable.sum())
        self._threads = threads
        self._xy = seen.xy[usable]
        self._cell_xy = seen.picture.mesh.centres[seen.cells[usable]]
        self._gauge_mm = np.where(np.isnan(seen.radar.rain_mm), np.nan, seen.gauge_mm)[
            :, usable
        ].astype(np.float32)
        self._tiles = tiles_of(self._xy)
        self._among, self._in_cells = (
            Neighbours(self._xy, self._xy, own=True),
            Neighbours(self._xy, self._cell_xy),
        )
        self._outs = [
            np.zeros(self._count, bool),
            *(groups[usable] == one for one in np.unique(groups[usable])),
        ]
        self.screening, self._rejected = seen.screened(usable), []
        for out in self._outs:
            kept = np.flatnonzero(~out)
            found = seen.screened(np.flatnonzero(usable)[kept]) if out.any() else self.screening
            self._rejected.append(
                {int(kept[column]): found.rejected[:, column].copy() for column in found.reasons}
            )

    def __call__(
        self, defaults: Defaults = DEFAULTS, progress: Callable[[int, int], None] = lambda *_: None
    ) -> Trained:
        self._defaults, seen = defaults, self._seen
        self._folds = [Fold(*parts) for parts in zip(self._outs, self._rejected, strict=True)]
        height_km = seen.heights_km(self._usable)
        self._height_km = seen.picture.reader(np.concatenate([self._xy, self._cell_xy])) @ height_km
        progress(0, 3)
        self._find_shifts()
        progress(1, 3)
        self._fit_trends()
        progress(2, 3)
        weights, by_others, left_out = self._krige()
        whole = self._folds[0]
        sound_mm = whole.sound_mm(self._gauge_mm, slice(None))
        fits = fit_relations(
            seen.powers[:, :, self._usable], sound_mm, seen.events, with_intervals=True
        )
        wet = (sound_mm >= WET_MM) | (seen.radar.rain_mm[:, self._usable] >= WET_MM)
        adjustment = Adjustment(
            picture=seen.picture,
            xy=self._xy,
            gauge_mm=sound_mm,
            tiles=self._tiles,
            weights=weights,
            shift_weights=whole.shift_weights,
            trend=whole.trend,
            height_km=height_km,
            volume=whole.volume,
            spread_factor=whole.spreads.factor,
            defaults=defaults,
            errors=error_model(
                whole.volume * by_others[0], whole.spreads.factor * by_others[1], sound_mm, wet
            ),
        )
        estimates = np.full((2, *seen.gauge_mm.shape), np.nan, np.float32)
        for fold in self._folds[1:]:
            estimates[:, :, np.flatnonzero(self._usable)[fold.out]] = self._finished(
                fold, left_out[:, :, fold.out]
            )
        return Trained(fits, self._schedule(fits), self.screening, adjustment, *estimates)

    def _schedule(self, fits: list[Fit]) -> Schedule:
        by_event = tuple((self._seen.events[fit.event], fit.relation) for fit in fits[1:])
        return Schedule(fits[0].relation, by_event)

    def _each_chunk(self, work: Callable[[Chunk], T]) -> Iterator[T]:
        """In order of time, so that sums do not depend on the number of cores."""
        most = max(_MOST_VALUES // max(len(tile.gauges) for tile in self._tiles) ** 2, 1)
        chunks = self._seen.chunks(self._usable, self._gauge_mm, most)
        return in_threads(work, chunks, self._threads)

    def _systems(self, chunk: Chunk) -> Iterator[tuple[Tile, System]]:
        reported = np.isfinite(chunk.gauge_mm)
        for tile in self._tiles:
            at = tile.gauges
            yield tile, System(self._xy[at], chunk.roots.of(at), reported[:, at], self._defaults)

    def _find_shifts(self) -> None:
        radar_mm = self._seen.radar.rain_mm[:, self._usable]
        for fold in self._folds:
            sound_mm = fold.sound_mm(self._gauge_mm, slice(None))
            totals = np.nansum(sound_mm, dtype=float), radar_mm.sum(where=np.isfinite(sound_mm))
            fold.ratio = float(np.sqrt((totals[0] + 1) / (totals[1] + 1)))
        misfits = np.zeros((len(self._folds), len(radar_mm), len(SHIFTS)), np.float32)
        telling = np.zeros(misfits.shape[:2])

        def weigh(chunk: Chunk) -> None:
            sound = [fold.sound_mm(chunk.gauge_mm, chunk.hours) for fold in self._folds]
            telling[:, chunk.hours] = [chunk.telling(values) for values in sound]
            for tile, system in self._systems(chunk):
                radar = (
                    np.sqrt(chunk.shifted_mm[:, 0][..., tile.gauges]).swapaxes(1, 2).astype(float)
                )
                solved, own = system.inverse @ radar, slice(tile.own)
                for fold, sound_mm, misfit in zip(self._folds, sound, misfits, strict=True):
                    gauge = np.sqrt(sound_mm[:, tile.gauges, None]) / fold.ratio
                    reduced = system.keeping(np.isfinite(gauge[..., 0]))
                    left = reduced.solve(gauge)[:, own] - reduced.corrected(solved, tile.own)
                    misfit[chunk.hours] += np.einsum(
                        "tgs,tgs->ts", np.nan_to_num(gauge[:, own]) - radar[:, own], left
                    )

        list(self._each_chunk(weigh))
        for fold, misfit, count in zip(self._folds, misfits, telling, strict=True):
            fold.shift_weights = shift_weights(misfit, count, self._defaults).astype(np.float32)

    def _fit_trends(self) -> None:
        gauges, shape = slice(self._count), (len(self._folds), self._count, TERMS + 1, TERMS + 1)

        def summed(chunk: Chunk) -> tuple[np.ndarray, np.ndarray]:
            sums, telling = np.zeros(shape), np.zeros(len(self._folds), int)
            columns = []
            for number, fold in enumerate(self._folds):
                sound_mm = fold.sound_mm(chunk.gauge_mm, chunk.hours)
                telling[number] += chunk.telling(sound_mm).sum()
                aligned = chunk.aligned(fold.shift_weights)[..., gauges]
                terms = trend_terms(chunk.roots.of(gauges), aligned, self._height_km[gauges])
                columns.append(np.concatenate([terms, np.sqrt(sound_mm)[..., None]], axis=-1))
            for tile, system in self._systems(chunk):
                for total, every in zip(sums, columns, strict=True):
                    values = every[:, tile.gauges].astype(float)
                    solved = system.keeping(np.isfinite(values[..., -1])).solve(values)[
                        :, : tile.own
                    ]
                    own = np.nan_to_num(values[:, : tile.own])
                    total[tile.gauges[: tile.own]] += own.transpose(1, 2, 0) @ solved.swapaxes(0, 1)
            return sums, telling

        sums, telling = np.zeros(shape), np.zeros(len(self._folds), int)
        for more, told in self._each_chunk(summed):
            sums, telling = sums + more, telling + told
        for fold, total, count in zip(self._folds, sums, telling, strict=True):
            fold.trend = fit_trend(total, int(count), fold.ratio, self._defaults)

    def _krige(self) -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
        """Each tile's weights. Rain and its error's scale: at each gauge by all the others; and
        in each gauge's cell without its group, with the gauges' reach there."""
        hours, count, defaults = len(self._gauge_mm), self._count, self._defaults
        weights = [np.zeros((3, hours, len(tile.gauges)), np.float32) for tile in self._tiles]
        by_others, left_out = (
            np.zeros((2, hours, count), np.float32),
            np.zeros((3, hours, count), np.float32),
        )

        def solve(chunk: Chunk) -> list[Misses]:
            misses = []
            sound = [fold.sound_mm(chunk.gauge_mm, chunk.hours) for fold in self._folds]
            aligned = [chunk.aligned(fold.shift_weights) for fold in self._folds]
            # It begins as the trend at each place, and takes in the remainder tile by tile.
            trends = [
                trend_terms(chunk.roots, shifted, self._height_km) @ fold.trend.coefficients
                for fold, shifted in zip(self._folds, aligned, strict=True)
            ]
            roots = [trend.copy() for trend in trends]
            for (tile, system), stored in zip(self._systems(chunk), weights, strict=True):
                at, own = tile.gauges, tile.gauges[: tile.own]
                carriers = chunk.roots.of(at).carriers()
                for fold, sound_mm, trend, root in zip(
                    self._folds, sound, trends, roots, strict=True
                ):
                    gauge = np.sqrt(sound_mm[:, at])
                    reduced = system.keeping(np.isfinite(gauge))
                    solved = reduced.solve((gauge - trend[:, at])[..., None])[..., 0]
                    root[:, own] = (gauge - solved / reduced.diagonal)[:, : tile.own]
                    if len(out := own[fold.out[own]]):
                        there = chunk.roots.of(count + out)
                        root[:, count + out] += kriged(
                            self._xy[at], solved * carriers, self._cell_xy[out], there, defaults
                        )
                    elif fold is self._folds[0]:
                        stored[:, chunk.hours] = solved * carriers
            for fold, sound_mm, shifted, root in zip(
                self._folds, sound, aligned, roots, strict=True
            ):
                found, missed = self._by_the_others(
                    fold, chunk, sound_mm, shifted[..., :count], root[:, :count]
                )
                misses.append(missed)
                if not len(out := np.flatnonzero(fold.out)):
                    by_others[:, chunk.hours] = found
                    continue
                nearest, cells = self._in_cells(sound_mm, out), count + out
                rain = rain_and_scale(
                    root[:, cells],
                    chunk.roots.of(cells),
                    shifted[..., cells],
                    nearest,
                    fold.trend.variance,
                    defaults,
                )
                left_out[:, chunk.hours[:, None], out] = *rain, nearest.reach
            return misses

        for misses in self._each_chunk(solve):
            for fold, missed in zip(self._folds, misses, strict=True):
                fold.learn(missed)
        return weights, by_others, left_out

    def _by_the_others(
        self, fold: Fold, chunk: Chunk, sound_mm: np.ndarray, aligned: np.ndarray, root: np.ndarray
    ) -> tuple[tuple[np.ndarray, np.ndarray], Misses]:
        """Each kept gauge's rain and scale, from which the volume and the intervals are learnt."""
        roots, nearest = chunk.roots.of(slice(self._count)), self._among(sound_mm)
        rain_mm, scale = rain_and_scale(
            root, roots, aligned, nearest, fold.trend.variance, self._defaults
        )
        paired = np.isfinite(sound_mm) & (nearest.reach > 0)
        volumes = (
            sound_mm[paired].sum(dtype=float),
            rain_mm[paired].sum(),
            (sound_mm[paired] > 0).sum(),
        )
        wet = paired & (
            (sound_mm >= WET_MM)
            | (self._seen.radar.rain_mm[chunk.hours][:, self._usable] >= WET_MM)
        )
        missed = Misses(volumes, (rain_mm[wet], scale[wet], sound_mm[wet]))
        return (np.where(paired, rain_mm, np.nan), scale), missed

    def _finished(self, fold: Fold, left_out: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As the map has it: far from the gauges kept, the radar by their B and beta."""
        seen, (rain_mm, scale, reach) = self._seen, left_out
        gauges, rain_mm = np.flatnonzero(self._usable), fold.volume * rain_mm
        if ((reach < 1) & (seen.radar.rain_mm[:, gauges[fold.out]] > 0)).any():
            sound_mm = fold.sound_mm(self._gauge_mm, slice(None))
            fits = fit_relations(
                seen.powers[:, :, gauges], sound_mm, seen.events, with_intervals=False
            )
            plain_mm = scheduled_mm(seen.powers[:, :, gauges[fold.out]], self._schedule(fits))
        else:
            plain_mm = np.zeros_like(rain_mm)
        far = error_scale(plain_mm, np.inf)
        return plain_mm + reach * (rain_mm - plain_mm), fold.spreads.factor * (
            far + reach * (scale - far)
        )
