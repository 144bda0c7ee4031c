"""A result's maps of single steps: packed, and fetched or made span by span."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import repeat

import numpy as np

from ..calibrate.alone.mapper import Mapper
from ..pair.gauges import Gauges
from ..rainfall.fields import Block, FromGauges
from ..record.spans import Span
from ..timeline.axis import Timeline

# For a kind and some steps, a `pack`ed map of each.
Maps = Callable[[str, slice], Iterator[bytes]]
_VALUES_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class StoredFields:
    kinds: tuple[str, ...]
    maps: Maps

    def packed(self, kind: str, rows: slice = slice(None)) -> Iterator[bytes]:
        return self.maps(kind, rows)

    def by_step(self, kind: str, rows: slice = slice(None)) -> Iterator[np.ndarray]:
        return map(unpack, self.maps(kind, rows))


def pack(values: np.ndarray, dtype: str = "<f4") -> bytes:
    # Floats repeat only in runs, so looking for nothing else packs as well in half the time.
    packer = zlib.compressobj(1, memLevel=9, strategy=zlib.Z_RLE)
    return packer.compress(values.astype(dtype).tobytes()) + packer.flush()


def unpack(data: bytes, dtype: str = "<f4") -> np.ndarray:
    return np.frombuffer(zlib.decompress(data), dtype)


def packed_steps(block: Block, kind: str) -> list[bytes]:
    maps = list(map(pack, block.fields.by_kind[kind]))
    return [maps[at] for at in block.map_of_step]


@dataclass(frozen=True)
class SpanMaps:
    span: Span
    kinds: tuple[str, ...]
    maps: Maps  # in its own steps


def in_a_row(spans: Sequence[SpanMaps], timeline: Timeline, cells: int) -> Maps:
    """The record's maps. What no span has is missing."""
    return partial(_in_a_row, spans, timeline, cells)


def _in_a_row(
    spans: Sequence[SpanMaps], timeline: Timeline, cells: int, kind: str, rows: slice
) -> Iterator[bytes]:
    done, stop, _ = rows.indices(timeline.count)
    missing = pack(np.full(cells, 0 if kind == "filled" else np.nan))
    for one in spans:
        own, parts = one.span.rows_in(timeline), one.span.parts_in(timeline)
        first, last = max(own.start, done), min(own.stop, stop)
        if first >= last or kind not in one.kinds:
            continue
        yield from repeat(missing, first - done)
        steps = (np.arange(first, last) - own.start) // parts
        maps = one.maps(kind, slice(int(steps[0]), int(steps[-1]) + 1))
        for data, times in zip(maps, np.bincount(steps - steps[0]).tolist(), strict=True):
            is_shared_out = parts > 1 and kind != "filled"
            yield from repeat(pack(unpack(data) / parts) if is_shared_out else data, times)
        done = last
    yield from repeat(missing, stop - done)


@dataclass(eq=False)
class OnDemand:
    """Makes the maps of a long record's gauges. It remembers the last that it made."""

    mapper: Mapper
    gauges_in: Callable[[Timeline], Gauges]
    _maker: dict[Timeline, FromGauges] = field(default_factory=dict)
    _block: dict[tuple[Timeline, int, int], Block] = field(default_factory=dict)

    def of(self, span: Span, kinds: tuple[str, ...]) -> SpanMaps:
        return SpanMaps(span, kinds, partial(self._maps, span.timeline))

    def _maps(self, timeline: Timeline, kind: str, rows: slice) -> Iterator[bytes]:
        mesh = self.mapper.mesh
        at_once = max(_VALUES_AT_ONCE // mesh.size, 1)
        for first in range(rows.start, rows.stop, at_once):
            key = timeline, first, min(first + at_once, rows.stop)
            if timeline not in self._maker:
                maps = self.mapper(self.gauges_in(timeline)).maps
                self._maker = {timeline: FromGauges(maps, mesh.centres, timeline.step_h, True)}
            if key not in self._block:
                self._block = {key: self._maker[timeline](slice(*key[1:]))}
            yield from packed_steps(self._block[key], kind)
