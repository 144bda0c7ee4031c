"""The last pass over a span: rain on the mesh, in the basins and at the gauges."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..basin.means import BasinSeries, block_means
from ..correct.record import add_to
from ..machine.columns import Gathered, each_array
from ..messages.notices import Notices
from ..messages.progress import Progress
from ..messages.text import Text
from ..rainfall.fields import Block
from ..rainfall.fine import tell_how_it_was_spread
from ..rainfall.totals import CellSums
from ..record.parts import Rain
from ..result.maps import packed_steps
from .blocks import Blocks
from .helpers import Crew

BLOCK_NAME = "rain"
_MOST_PROBLEMS_NAMED = 20


class _Summary(NamedTuple):
    basins: BasinSeries
    sums: CellSums
    at_gauges_mm: np.ndarray
    is_blank: np.ndarray
    even_and_all_mm: tuple[float, float]  # of the fine rain
    kinds: tuple[str, ...]
    problems: tuple[Text, ...]
    tallies: dict[str, np.ndarray]


class _Maps(NamedTuple):
    by_kind: dict[str, list[bytes]]


@dataclass(frozen=True, eq=False, kw_only=True)
class RainPass:
    make: Callable[[slice], Block]  # it can be pickled
    cells: np.ndarray | None  # those that it makes, if not all
    basin_shares: sparse.csr_array  # these two are of those cells
    gauge_cells: np.ndarray
    keeps_maps: bool

    def __call__(self, rows: slice) -> tuple[_Summary, _Maps]:
        block = self.make(rows)
        fields, of_step, even_and_all_mm = block.fields, block.map_of_step, (0.0, 0.0)
        if block.even_mm is not None:
            weights = self.basin_shares.sum(axis=0) if self.basin_shares.nnz else 1
            even_and_all_mm = np.nansum(block.even_mm * weights), np.nansum(fields.rain * weights)
        own_mm = fields.rain if fields.standard is None else fields.standard
        summary = _Summary(
            basins=each_array(block_means(self.basin_shares, fields), lambda means: means[of_step]),
            sums=CellSums.of(block),
            at_gauges_mm=fields.rain[:, self.gauge_cells][of_step],
            is_blank=np.isnan(own_mm).all(axis=1)[of_step],
            even_and_all_mm=even_and_all_mm,
            kinds=tuple(fields.by_kind),
            problems=block.problems,
            tallies=block.tallies,
        )
        kept = fields.by_kind if self.keeps_maps else ()
        return summary, _Maps({kind: packed_steps(block, kind) for kind in kept})

    def run(
        self, blocks: Blocks, crew: Crew, notices: Notices, progress: Progress
    ) -> tuple[Rain, np.ndarray]:
        """With the rain in the gauges' cells."""
        blocks.work(BLOCK_NAME, self, crew, Text("Computing rainfall"), progress)
        steps = blocks.rows[-1].stop
        basins, is_blank = Gathered[BasinSeries](steps), np.empty(steps, bool)
        at_gauges_mm = np.empty((steps, len(self.gauge_cells)), np.float32)
        sums = np.zeros((len(CellSums._fields), self.basin_shares.shape[1]))
        even_and_all_mm, problems, tallies = np.zeros(2), list[Text](), dict[str, np.ndarray]()
        for rows, block in blocks.read(BLOCK_NAME, _Summary):
            basins.put(rows, block.basins)
            at_gauges_mm[rows], is_blank[rows] = block.at_gauges_mm, block.is_blank
            sums += block.sums
            even_and_all_mm += block.even_and_all_mm
            problems += block.problems
            add_to(tallies, block.tallies)
        _tell_problems(list(dict.fromkeys(problems)), notices)
        if (fine_mm := basins.whole.fine_mm) is not None:
            tell_how_it_was_spread(
                even_and_all_mm[0], even_and_all_mm[1], fine_mm.shape[1], notices
            )
        rain = Rain(
            basins=basins.whole,
            cells=self.cells,
            sums=CellSums(*sums),
            is_blank=is_blank,
            tallies=tallies,
            kinds=block.kinds,
            blocks=blocks.rows * self.keeps_maps,
        )
        return rain, at_gauges_mm


def kept_maps(blocks: Blocks, kind: str, rows: slice) -> Iterator[bytes]:
    for own, maps in blocks.read(BLOCK_NAME, _Maps, rows):
        yield from maps.by_kind[kind][max(rows.start - own.start, 0) : rows.stop - own.start]


def _tell_problems(problems: list[Text], notices: Notices) -> None:
    for problem in problems[:_MOST_PROBLEMS_NAMED]:
        notices.warn(problem)
    if (more := len(problems) - _MOST_PROBLEMS_NAMED) > 0:
        notices.warn("{more} more radar files or scans had such faults.", more=more)
