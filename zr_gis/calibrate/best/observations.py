"""What `best` learns from, and that in pieces of a few hours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .model import Roots
from .picture import Picture
from .screen import RadarAtGauges, Screening, screen

# A block at a time: its hours, and what the GaugeSampler read in it.
Samples = Callable[[], Iterator[tuple[slice, dict[str, np.ndarray]]]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Observations:
    """All that `best` may learn from. Arrays are (hours, gauges)."""

    xy: np.ndarray
    cells: np.ndarray
    gauge_mm: np.ndarray
    radar: RadarAtGauges
    powers: np.ndarray  # (POWERS, hours, gauges), in each gauge's cell
    protected: np.ndarray  # (gauges,) never screened out
    events: dict[str, slice]
    picture: Picture
    samples: Samples
    heights_m: np.ndarray | None = None  # of the picture's pixels

    def screened(self, kept: np.ndarray) -> Screening:
        radar = RadarAtGauges(self.radar.rain_mm[:, kept], self.radar.peak_mm[:, kept])
        return screen(self.xy[kept], self.gauge_mm[:, kept], radar, self.protected[kept])

    def heights_km(self, usable: np.ndarray) -> np.ndarray:
        """Above the gauges' mean, and no further from it than they are. 0 where it is not known."""
        picture, heights_m = self.picture, self.heights_m
        at_gauges = (
            np.empty(0) if heights_m is None else picture.reader(self.xy[usable]) @ heights_m
        )
        if heights_m is None or np.isnan(at_gauges).all():
            return np.zeros(picture.shape, np.float32).ravel()
        within = heights_m.clip(np.nanmin(at_gauges), np.nanmax(at_gauges))
        return np.nan_to_num((within - np.nanmean(at_gauges)) / 1000).astype(np.float32)

    def chunks(
        self, usable: np.ndarray, gauge_mm: np.ndarray, most_hours: int
    ) -> Iterator["Chunk"]:
        """`gauge_mm` is of the usable gauges."""
        places = slice(None) if usable.all() else np.flatnonzero(np.tile(usable, 2))
        for rows, block in self.samples():
            echoing = block["echoing"]
            active = np.union1d(echoing, np.flatnonzero((gauge_mm[rows] > 0).any(axis=1)))
            for first in range(0, len(active), most_hours):
                hours, arrays = active[first : first + most_hours], []
                for values in (block["roots"], block["shifted"]):
                    shape = (len(hours), *values.shape[1:-1], 2 * gauge_mm.shape[1])
                    arrays.append(np.zeros(shape, np.float32))
                    arrays[-1][np.isin(hours, echoing)] = values[np.isin(echoing, hours)][
                        ..., places
                    ]
                hours = hours + rows.start
                yield Chunk(hours, gauge_mm[hours], Roots(*arrays[0].swapaxes(0, 1)), arrays[1])


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some hours with rain or echo. Places are the gauges, and then the middles of their cells."""

    hours: np.ndarray
    gauge_mm: np.ndarray
    roots: Roots
    shifted_mm: np.ndarray  # (hours, fine and sharp, shifts, places)

    def aligned(self, weights: np.ndarray) -> np.ndarray:
        blend = weights[self.hours, None, None].astype(np.float32) @ self.shifted_mm
        return np.sqrt(blend[:, :, 0].swapaxes(0, 1))

    @cached_property
    def is_near_rain(self) -> np.ndarray:
        return np.maximum(self.roots.fine, self.roots.wide)[:, : self.gauge_mm.shape[1]] > 0.3

    def telling(self, sound_mm: np.ndarray) -> np.ndarray:
        """How many of each hour's gauges say something."""
        return ((sound_mm > 0) | (self.is_near_rain & (sound_mm == 0))).sum(axis=1)
