"""Joining what the spans gave into one record, a span at a time."""

from collections import defaultdict
from dataclasses import astuple, dataclass, replace

import numpy as np

from ..basin.means import BasinSeries
from ..calibrate.best.uncertainty import ErrorModel
from ..calibrate.gauge_rain import InCells
from ..calibrate.scores import Validation
from ..correct.record import add_to
from ..machine.columns import Gathered, Record
from ..messages.notices import Notice
from ..messages.text import Text
from ..rainfall.totals import CellSums
from ..timeline.axis import Timeline
from .parts import Learnt, Part
from .spans import Span

# Over several spans, a gauge has the first of these that it has in any.
_STATUS_ORDER = ("partly_screened", "used", "screened", "qualitative", "no_radar", "daily")


@dataclass(frozen=True, eq=False, kw_only=True)
class Joined:
    """What is left of a span once its series are in the record's."""

    span: Span
    learnt: Learnt
    notices: tuple[Notice, ...]
    wettest_mm_h: float  # of its steps, in any basin
    kinds: tuple[str, ...]
    blocks: tuple[slice, ...]


def _in_even_parts(series: Record, parts: int) -> Record:
    """Rain is divided. A share holds for each part as it does for the whole."""
    if parts == 1:
        return series
    arrays = {
        name: values.repeat(parts, axis=0) / (parts if name.endswith("_mm") else 1)
        for name, values in vars(series).items()
        if values is not None
    }
    return type(series)(**arrays)


class Joiner:
    def __init__(self, timeline: Timeline, cells: int, gauges: int) -> None:
        self.spans: list[Joined] = []
        self.sums = CellSums(*np.zeros((len(CellSums._fields), cells)))
        self.tallies: dict[str, np.ndarray] = {}
        self.is_blank = np.ones(timeline.count, bool)
        self._timeline, self._gauges = timeline, gauges
        self._basins = Gathered[BasinSeries](timeline.count)
        self._in_cells = Gathered[InCells](timeline.count, gauges)
        self._in_cells.put(slice(0), InCells.unknown((0, gauges)))

    def add(self, span: Span, part: Part) -> None:
        rain, rows, parts = part.rain, span.rows_in(self._timeline), span.parts_in(self._timeline)
        self._basins.put(rows, _in_even_parts(rain.basins, parts))
        if part.in_cells:
            self._in_cells.put(rows, _in_even_parts(part.in_cells, parts))
        for whole, own in zip(self.sums, rain.sums.in_parts(parts), strict=True):
            whole[slice(None) if rain.cells is None else rain.cells] += own
        add_to(self.tallies, rain.tallies)
        self.is_blank[rows] = rain.is_blank.repeat(parts)
        wettest_mm = float(np.fmax.reduce(rain.basins.rain_mm, axis=None, initial=0))
        self.spans.append(
            Joined(
                span=span,
                learnt=part.learnt,
                notices=part.notices,
                wettest_mm_h=wettest_mm / span.timeline.step_h,
                kinds=rain.kinds,
                blocks=rain.blocks,
            )
        )

    @property
    def basins(self) -> BasinSeries:
        """Steps between two spans have nothing."""
        series = self._basins.whole
        filled = series.filled_share
        return replace(
            series,
            coverage=np.nan_to_num(series.coverage),
            filled_share=None if filled is None else np.nan_to_num(filled),
            spread_mm=series.spread_mm if self.errors else None,
        )

    @property
    def in_cells(self) -> InCells:
        return self._in_cells.whole

    @property
    def errors(self) -> ErrorModel | None:
        """The spans' mean; None if one has rain without, or its days lie among hours."""
        wet = [one for one in self.spans if one.wettest_mm_h] or self.spans
        models = [one.learnt.errors for one in wet if one.span.parts_in(self._timeline) == 1]
        if len(models) < len(wet) or not all(models):
            return None
        return ErrorModel(*np.mean([astuple(one) for one in models if one], axis=0).tolist())

    @property
    def kinds(self) -> tuple[str, ...]:
        every = dict.fromkeys(kind for one in self.spans for kind in one.kinds)
        return tuple(kind for kind in every if kind != "spread" or self.errors)

    def status(self, by_place: np.ndarray) -> np.ndarray:
        """`by_place` is each gauge's status for as long as no span tells otherwise."""
        seen = defaultdict(set)
        for one in self.spans:
            for gauge, own in enumerate(one.learnt.status):
                seen[gauge].add(own)
        status = by_place.copy()
        for gauge, found in seen.items():
            if {"used", "screened"} <= found:
                found.add("partly_screened")
            status[gauge] = next(filter(found.__contains__, _STATUS_ORDER), status[gauge])
        return status

    @property
    def reasons(self) -> dict[int, Text]:
        """Each gauge's first."""
        spans = reversed(self.spans)
        return {gauge: why for one in spans for gauge, why in one.learnt.reasons.items()}

    def validation(self, source: str) -> Validation | None:
        """Of one source's spans, yet to be scored."""
        found = [
            (one.span, one.learnt.validation)
            for one in self.spans
            if one.span.source == source and one.learnt.validation
        ]
        if not found:
            return None
        parts = [part for _, part in found]

        def widened(values: np.ndarray, filler: float) -> np.ndarray:
            lacking = self._gauges - values.shape[1]
            return np.pad(values, ((0, 0), (0, lacking)), constant_values=filler)

        def stacked(arrays: list[np.ndarray]) -> np.ndarray:
            return np.concatenate([widened(values, np.nan) for values in arrays])

        methods = list(parts[0].estimates_mm)
        return Validation(
            estimates_mm={
                name: stacked([one.estimates_mm[name] for one in parts]) for name in methods
            },
            low_mm=stacked([one.low_mm for one in parts]),
            high_mm=stacked([one.high_mm for one in parts]),
            steps=np.concatenate(
                [span.rows_in(self._timeline).start + one.steps for span, one in found]
            ),
            sums={
                name: np.sum([widened(one.sums[name].T, 0).T for one in parts], axis=0)
                for name in methods
            },
        )
