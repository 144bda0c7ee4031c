"""The gauges that `best` uses, and a walk through their hours."""

from collections.abc import Callable, Iterator
from copy import copy
from typing import TypeVar

import numpy as np

from ...machine.cores import in_threads
from ..kriging import Neighbours, Tile, tiles_of
from .align import SHIFTS
from .observations import Chunk, Observations
from .remainder import System

T = TypeVar("T")
_MOST_VALUES = 350_000  # in one tile's covariances at a time, or in the shifted radar


class Network:
    def __init__(self, seen: Observations, usable: np.ndarray, threads: int) -> None:
        self.seen, self.usable, self.count, self._threads = seen, usable, int(usable.sum()), threads
        self.xy, self.cell_xy = seen.xy[usable], seen.picture.mesh.centres[seen.cells[usable]]
        self.gauge_mm = seen.gauge_mm.astype(np.float32)[:, usable]
        self.gauge_mm[np.isnan(seen.radar.rain_mm)[:, usable]] = np.nan
        self.lag_s = 0
        self.tiles = tiles_of(self.xy)
        self.among = Neighbours(self.xy, self.xy, own=True)
        self.in_cells = Neighbours(self.xy, self.cell_xy)

    def lagged(self, lag_s: int) -> "Network":
        """With the radar's hours so much earlier."""
        network = copy(self)
        network.lag_s = lag_s
        return network

    def height_km(self, out: np.ndarray) -> np.ndarray:
        """At the gauges and then in their cells, without the gauges `out`."""
        reader = self.seen.picture.reader(np.concatenate([self.xy, self.cell_xy]))
        pixels = np.unique(reader.indices)
        return reader[:, pixels] @ self.seen.heights.km(np.flatnonzero(self.usable)[~out], pixels)

    def each_chunk(self, work: Callable[[Chunk], T], only: np.ndarray | None = None) -> Iterator[T]:
        """In order of time, so that sums do not depend on the number of cores."""
        widest = max(len(tile.gauges) for tile in self.tiles)
        most = max(_MOST_VALUES // max(widest**2, len(SHIFTS) * self.count), 1)
        chunks = self.seen.chunks(self.usable, self.gauge_mm, self.lag_s, most, only)
        return in_threads(work, chunks, self._threads)

    def systems(self, chunk: Chunk) -> Iterator[tuple[Tile, System]]:
        reported = np.isfinite(chunk.gauge_mm)
        for tile in self.tiles:
            at = tile.gauges
            yield tile, System(self.xy[at], chunk.roots.of(at), reported[:, at])
