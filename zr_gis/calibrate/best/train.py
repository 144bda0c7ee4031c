"""The steps of `best` in order: for all the gauges, and at once for each group left out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from ..fits import Fit, Schedule
from ..screening import Screening
from .adjustment import Adjustment
from .fold import Fold
from .learn_remainder import Remainder, learn_remainder
from .learn_shifts import learn_shifts
from .learn_trend import learn_errors, learn_trends
from .model import DEFAULTS, Defaults
from .network import Network
from .observations import Observations
from .relation import fit_relations, scheduled_mm
from .uncertainty import error_model, error_scale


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
    def __init__(
        self, seen: Observations, usable: np.ndarray, groups: np.ndarray, threads: int = 1
    ) -> None:
        self._seen, self._network = seen, Network(seen, usable, threads)
        self._gauges = np.flatnonzero(usable)
        self._outs = [
            np.zeros(len(self._gauges), bool),
            *(groups[usable] == one for one in np.unique(groups[usable])),
        ]
        self.screening = seen.screened(usable)

    def _fold(self, out: np.ndarray, defaults: Defaults) -> Fold:
        kept = np.flatnonzero(~out)
        found = self._seen.screened(self._gauges[kept]) if out.any() else self.screening
        return Fold(
            out=out,
            rejected={int(kept[at]): found.rejected[:, at].copy() for at in found.reasons},
            lag_s=self._seen.lag_s(self._gauges[kept], found),
            height_km=self._network.height_km(out),
            defaults=defaults,
        )

    def __call__(
        self, defaults: Defaults = DEFAULTS, progress: Callable[[int, int], None] = lambda *_: None
    ) -> Trained:
        seen, folds = self._seen, [self._fold(out, defaults) for out in self._outs]
        remainder = Remainder.blank(self._network)
        steps = (
            learn_shifts,
            learn_errors,
            learn_trends,
            partial(learn_remainder, found=remainder),
        )
        # Folds that agree on the lag, as they mostly do, share their walks through the hours.
        walks = list(product(dict.fromkeys(fold.lag_s for fold in folds), steps))
        for done, (lag_s, step) in enumerate(walks):
            progress(done, len(walks))
            step(self._network.lagged(lag_s), [fold for fold in folds if fold.lag_s == lag_s])
        adjustment = self._adjustment(folds[0], remainder)
        powers = seen.powers(self._gauges)
        fits = fit_relations(powers, adjustment.gauge_mm, seen.events, with_intervals=True)
        estimate_mm, spread_mm = (
            np.full(seen.gauge_mm.shape, np.nan, np.float32) for _ in range(2)
        )
        for fold in folds[1:]:
            out = self._gauges[fold.out]
            estimate_mm[:, out], spread_mm[:, out] = self._finished(
                fold, remainder.left_out[:, :, fold.out], powers
            )
        return Trained(
            fits, self._schedule(fits), self.screening, adjustment, estimate_mm, spread_mm
        )

    def _adjustment(self, whole: Fold, remainder: Remainder) -> Adjustment:
        network, pixels = self._network, np.arange(np.prod(self._seen.picture.shape))
        return Adjustment(
            picture=self._seen.picture,
            xy=network.xy,
            gauge_mm=whole.sound_mm(network.gauge_mm, slice(None)),
            tiles=network.tiles,
            solved=remainder.solved,
            lag_s=whole.lag_s,
            shift_weights=whole.shift_weights,
            trend=whole.trend,
            height_km=self._seen.heights.km(self._gauges, pixels),
            volume=whole.volume,
            radar_share=whole.radar_share,
            spread_factor=whole.spreads.factor,
            defaults=whole.defaults,
            errors=error_model(whole.errors, whole.spreads.factor, whole.volume),
        )

    def _schedule(self, fits: list[Fit]) -> Schedule:
        by_event = tuple((self._seen.events[fit.event], fit.relation) for fit in fits[1:])
        return Schedule(fits[0].relation, by_event)

    def _finished(
        self, fold: Fold, left_out: np.ndarray, powers: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """As the map has it: far from the gauges kept, the radar by their B and beta."""
        seen, (rain_mm, scale, reach) = self._seen, left_out
        radar_mm, rain_mm = seen.radar.rain_mm[:, self._gauges[fold.out]], fold.volume * rain_mm
        rain_mm += fold.radar_share * (radar_mm - rain_mm)
        if ((reach < 1) & (radar_mm > 0)).any():
            sound_mm = fold.sound_mm(self._network.gauge_mm, slice(None))
            fits = fit_relations(powers, sound_mm, seen.events, with_intervals=False)
            plain_mm = scheduled_mm(powers[:, :, fold.out], self._schedule(fits))
        else:
            plain_mm = np.zeros_like(rain_mm)
        far = error_scale(plain_mm, np.inf)
        return plain_mm + reach * (rain_mm - plain_mm), fold.spreads.factor * (
            far + reach * (scale - far)
        )
