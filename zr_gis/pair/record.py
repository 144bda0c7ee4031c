"""Gauges over decades. Their hours are mostly dry, so they are held compressed."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..timeline.hours import Hours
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
    hours: Hours
    columns: tuple[Packed, ...]

    def __len__(self) -> int:
        return len(self.sites)

    def each_mm(self, hours: Hours) -> Iterator[np.ndarray]:
        """Gauge by gauge, over some hours; NaN beyond the record."""
        rows = self.hours.within(hours.start, hours.end)
        first, stop = rows.start // _HOURS_IN_A_PIECE, -(-rows.stop // _HOURS_IN_A_PIECE)
        held = self.hours.part(slice(first * _HOURS_IN_A_PIECE, stop * _HOURS_IN_A_PIECE))
        for pieces in self.columns:
            if rows.stop > rows.start:
                yield hours.take(_unpacked(pieces[first:stop]), held)
            else:
                yield np.full(hours.count, np.nan)

    def over(self, hours: Hours) -> Gauges:
        """With the daily totals that lie wholly within those hours."""
        rain_mm = np.empty((hours.count, len(self)))
        for gauge, own_mm in enumerate(self.each_mm(hours)):
            rain_mm[:, gauge] = own_mm
        daily = self.sites.daily and self.sites.daily.within(hours)
        return replace(self.sites, hours=hours, rain_mm=rain_mm, daily=daily)


NO_RECORD = GaugeRecord(NO_GAUGES, NO_GAUGES.hours, ())
