"""Gauges over decades. Their hours are mostly dry, so they are held compressed."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..timeline.axis import Timeline
from .gauges import NO_GAUGES, Gauges

_HOURS_IN_A_PIECE = 2048
Packed = tuple[bytes, ...]  # one gauge's hours, a piece at a time


def packed(rain_mm: np.ndarray) -> Packed:
    firsts = range(0, len(rain_mm), _HOURS_IN_A_PIECE)
    return tuple(zlib.compress(rain_mm[at : at + _HOURS_IN_A_PIECE].tobytes(), 1) for at in firsts)


def _unpacked(pieces: Packed) -> np.ndarray:
    return np.frombuffer(b"".join(map(zlib.decompress, pieces)))


@dataclass(frozen=True, eq=False)
class GaugeRecord:
    sites: Gauges  # with their daily totals, but no hours
    timeline: Timeline
    columns: tuple[Packed, ...]

    def __len__(self) -> int:
        return len(self.sites)

    def each_mm(self, timeline: Timeline) -> Iterator[np.ndarray]:
        """Gauge by gauge, over some hours; NaN beyond the record."""
        rows = self.timeline.within(timeline.start, timeline.end)
        first, stop = rows.start // _HOURS_IN_A_PIECE, -(-rows.stop // _HOURS_IN_A_PIECE)
        held = self.timeline.part(slice(first * _HOURS_IN_A_PIECE, stop * _HOURS_IN_A_PIECE))
        for pieces in self.columns:
            if rows.stop > rows.start:
                yield timeline.take(_unpacked(pieces[first:stop]), held)
            else:
                yield np.full(timeline.count, np.nan)

    def over(self, timeline: Timeline) -> Gauges:
        """With the daily totals that lie wholly within those hours."""
        rain_mm = np.empty((timeline.count, len(self)))
        for gauge, own_mm in enumerate(self.each_mm(timeline)):
            rain_mm[:, gauge] = own_mm
        daily = self.sites.daily and self.sites.daily.within(timeline)
        return replace(self.sites, timeline=timeline, rain_mm=rain_mm, daily=daily)


NO_RECORD = GaugeRecord(NO_GAUGES, NO_GAUGES.timeline, ())
