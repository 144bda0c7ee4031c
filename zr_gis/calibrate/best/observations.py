"""What `best` learns from, and that in pieces of a few hours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from ..screening import Screening
from .align import SHIFTS
from .heights import Heights
from .lag import LagFinder, Rates
from .model import Roots
from .picture import Picture, Samples
from .screen import RadarAtGauges, Screener


@dataclass(frozen=True, eq=False, kw_only=True)
class Observations:
    """All that `best` may learn from. Arrays are (hours, gauges)."""

    xy: np.ndarray
    cells: np.ndarray
    gauge_mm: np.ndarray
    radar: RadarAtGauges
    powers: Callable[[np.ndarray], np.ndarray]  # (POWERS, hours, those gauges), in their cells
    protected: np.ndarray  # (gauges,) never screened out
    events: dict[str, slice]
    picture: Picture
    samples: Callable[[int], Iterator[tuple[slice, Samples]]]  # for a lag, a block at a time
    rates: Callable[[], Rates] | None  # None if the scans are no finer than hours
    heights: Heights

    def screened(self, kept: np.ndarray) -> Screening:
        return self._screener(np.arange(len(self.xy))[kept])

    @cached_property
    def _screener(self) -> Screener:
        return Screener(self.xy, self.gauge_mm, self.radar, self.protected)

    def lag_s(self, kept: np.ndarray, screening: Screening) -> int:
        return self._lag_finder(kept, screening.rejected) if self._lag_finder else 0

    @cached_property
    def _lag_finder(self) -> LagFinder | None:
        return LagFinder(self.rates(), self.radar.rain_mm, self.gauge_mm) if self.rates else None

    def chunks(
        self,
        usable: np.ndarray,
        gauge_mm: np.ndarray,
        lag_s: int,
        most_hours: int,
        only: np.ndarray | None,
    ) -> Iterator["Chunk"]:
        """`gauge_mm` is of the usable gauges. `only` are the hours wanted, if not all."""
        places = slice(None) if usable.all() else np.flatnonzero(np.tile(usable, 2))
        active = self._active_hours(gauge_mm, lag_s, only)
        count, hours = 2 * gauge_mm.shape[1], list[int]()
        while True:
            roots = np.zeros((3, most_hours, count), np.float32)
            shifted_mm = np.zeros((most_hours, 2, len(SHIFTS), count), np.float32)
            for row, (hour, echo) in enumerate(islice(active, most_hours)):
                hours.append(hour)
                if echo:
                    roots[:, row], shifted_mm[row] = (values[..., places] for values in echo)
            if not hours:
                return
            rows, filled = np.array(hours), slice(len(hours))
            yield Chunk(rows, gauge_mm[rows], Roots(*roots[:, filled]), shifted_mm[filled])
            hours.clear()

    def _active_hours(
        self, gauge_mm: np.ndarray, lag_s: int, only: np.ndarray | None
    ) -> Iterator[tuple[int, tuple[np.ndarray, np.ndarray] | None]]:
        """Those with rain or echo; and of the latter, the roots and the shifted rain."""
        for rows, block in self.samples(lag_s):
            sampled = zip(block.roots, block.shifted, strict=True)
            echoes = dict(zip(block.echoing.tolist(), sampled, strict=True))
            active = np.union1d(block.echoing, np.flatnonzero((gauge_mm[rows] > 0).any(axis=1)))
            if only is not None:
                active = active[np.isin(active + rows.start, only)]
            for hour in active.tolist():
                yield rows.start + hour, echoes.get(hour)


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some hours with rain or echo. Places are the gauges, and then the middles of their cells."""

    hours: np.ndarray
    gauge_mm: np.ndarray
    roots: Roots
    shifted_mm: np.ndarray  # (hours, fine and sharp, shifts, places)

    def aligned(self, weights: np.ndarray, places: slice = slice(None)) -> np.ndarray:
        blend = weights[self.hours, None, None].astype(np.float32) @ self.shifted_mm[..., places]
        return np.sqrt(blend[:, :, 0].swapaxes(0, 1))

    @cached_property
    def is_near_rain(self) -> np.ndarray:
        return np.maximum(self.roots.fine, self.roots.wide)[:, : self.gauge_mm.shape[1]] > 0.3

    def telling(self, sound_mm: np.ndarray) -> np.ndarray:
        """The gauge-hours that say something."""
        return (sound_mm > 0) | (self.is_near_rain & (sound_mm == 0))
