"""The plan of a run: its spans, and all that the work on any of them needs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..calibrate.alone.mapper import Mapper, ground_pixels
from ..calibrate.methods import method_of
from ..errors import InputError
from ..messages.notices import Notices
from ..pair.clock import LONGEST_SHIFT_H
from ..pair.gauges import Gauges
from ..pair.join import Join, join_gauges, named
from ..rainfall.fine import parts_of_an_hour
from ..read.context import Context
from ..read.inputs import Inputs, gauges_apart, load_inputs
from ..read.places.heights import read_heights
from ..record.cuts import cut
from ..record.days import in_steps
from ..record.spans import LONG_RECORD_H, RADAR, Span
from ..study import Study
from ..study.outputs import Needs, needs_of
from ..study.settings import Fitting
from ..timeline.axis import Timeline
from ..timeline.events import Event
from ..timeline.scans import RadarInfo


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """It can be pickled to helpers."""

    study: Study
    inputs: Inputs
    spans: list[Span]
    method: str  # of the radar; or without one, of the gauges
    parts: int  # of an hour
    needs: Needs
    mapper: Mapper
    join: Join  # by the gauges' places alone

    @cached_property
    def fitting(self) -> Fitting:
        return self.study.part(Fitting)

    @property
    def fills_gaps(self) -> bool:
        return self.study.fill_gaps or self.study.whole_record

    @property
    def compares_sources(self) -> bool:
        """Whether the radar's spans are to have the basins' rain by gauges alone too."""
        return len({span.source == RADAR for span in self.spans}) == 2

    def is_brief(self, span: Span) -> bool:
        """Whether it is worked on within the basins alone, and its maps are left for later."""
        is_long = self.inputs.timeline.length_h > LONG_RECORD_H
        return is_long and span.source != RADAR and bool(len(self.inputs.basins))

    def validates_whole(self, span: Span) -> bool:
        """Leaving out every group of gauges alone costs eleven times the rest of the work."""
        return len(self.spans) == 1 or (Needs.GAUGES in self.needs and not self.is_brief(span))

    def cells_for(self, span: Span, of_gauges: np.ndarray) -> np.ndarray | None:
        """The only cells that are wanted, if no map is."""
        if self.inputs.shares.nnz and (Needs.TOTALS not in self.needs or self.is_brief(span)):
            return np.union1d(self.inputs.shares.indices, of_gauges[of_gauges >= 0])
        return None

    def events_in(self, span: Span) -> tuple[Event, ...]:
        start, end = span.timeline.start, span.timeline.end
        return tuple(one for one in self.inputs.events if one.start < end and one.end > start)

    def padded_gauge_mm(self, span: Span) -> np.ndarray:
        """With LONGEST_SHIFT_H more steps at each end."""
        timeline = span.timeline
        start, count = (
            timeline.start - LONGEST_SHIFT_H * timeline.step,
            timeline.count + 2 * LONGEST_SHIFT_H,
        )
        return self.inputs.gauges.over(replace(timeline, start=start, count=count)).rain_mm

    def all_gauges_in(self, steps: Timeline, notices: Notices | None = None) -> Gauges:
        if self.inputs.radars and self.inputs.timeline.step_h > 1:  # they stay daily totals
            return self.inputs.gauges.over(steps)
        return in_steps(self.inputs.gauges, steps, notices or Notices())

    def gauges_in(self, steps: Timeline, notices: Notices | None = None) -> Gauges:
        """Less the last ones if they are silent, so that new gauges leave old spans unchanged."""
        gauges = self.all_gauges_in(steps, notices)
        if len(self.spans) == 1 or not len(gauges):
            return gauges
        counts = np.isfinite(gauges.rain_mm).any(axis=0)
        if gauges.daily:
            counts |= np.isfinite(gauges.daily.rain_mm).any(axis=0)
        counts |= np.isin(gauges.ids, self.mapper.excluded + self.mapper.kept)
        counts[(self.join.cells >= 0).argmax()] = True
        return gauges.first(int(np.flatnonzero(counts)[-1]) + 1)


def plan_study(study: Study, context: Context) -> Plan:
    method = method_of(study.part(Fitting), bool(study.gauges), bool(study.radar))
    inputs = load_inputs(context, study.fill_gaps or study.whole_record)
    infos = [radar.info for radar in inputs.radars] or [RadarInfo.of_gauges(inputs.timeline.step_h)]
    if study.zr and inputs.timeline.step_h > 1:
        raise InputError(
            "The grid has a value every {hours} hours, and a Z–R relation does not hold for such "
            "means. Remove --zr.",
            hours=inputs.timeline.step_h,
        )
    spans = []
    for whole in inputs.sources:
        if whole.source != RADAR:
            spans += cut(whole, inputs.gauges, inputs.events)
        elif method == "paper":  # its fits are of the whole period
            spans.append(whole)
        else:
            spans += cut(whole, inputs.gauges, inputs.events, inputs.radars[whole.radar].starts)
    return Plan(
        study=study,
        inputs=inputs,
        spans=spans,
        method=method,
        parts=max(parts_of_an_hour(study.interval, info) for info in infos),
        needs=needs_of(study.outputs),
        mapper=_mapper(study, inputs, method, context.notices),
        join=_joined(study, inputs),
    )


def _mapper(study: Study, inputs: Inputs, method: str, notices: Notices) -> Mapper:
    ground_m = None
    if study.dem and study.gauges and (study.fill_gaps or study.whole_record or not study.radar):
        ground_m = read_heights(study.dem, ground_pixels(inputs.mesh), notices)
    return Mapper.of(inputs.mesh, method, study.part(Fitting), ground_m, bool(study.radar))


def _joined(study: Study, inputs: Inputs) -> Join:
    gauges = inputs.gauges.sites
    named(gauges, study.keep_gauges, "--keep-gauges")
    join = join_gauges(replace(gauges, daily=None), inputs.mesh, "all", study.exclude_gauges)
    if study.radar and len(gauges) and (join.cells < 0).all():
        raise gauges_apart(gauges, inputs.mesh)
    return join
