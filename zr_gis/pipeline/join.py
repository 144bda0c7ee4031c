"""From the spans' parts to the analysis of the whole record."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..basin.gaps import tell_basin_gaps
from ..basin.means import basin_rain
from ..calibrate.alone.network import REACH_KM
from ..calibrate.gauge_rain import GaugeRain
from ..correct.record import columns_of, tell_of
from ..errors import InputError
from ..machine.columns import blank
from ..messages.notices import Notices
from ..pair.join import tell_unused
from ..rainfall.gaps import tell_radar_gaps
from ..rainfall.totals import mesh_totals
from ..record.findings import fits_of, scored, tell_of_spans
from ..record.join import Joined, Joiner
from ..record.parts import Part
from ..record.spans import RADAR, Span, SpanNote, hours_of_days
from ..record.telling import tell_of_gauges_alone, tell_sources
from ..result.analysis import Analysis
from ..result.maps import OnDemand, SpanMaps, StoredFields, in_a_row
from ..study.outputs import Needs
from ..timeline.scans import RadarInfo
from .blocks import Blocks
from .kept import PART, load
from .plan import Plan
from .rain_pass import kept_maps


def join_spans(plan: Plan, folders: dict[Span, Path], notices: Notices) -> Analysis:
    study, inputs, timeline, mesh = plan.study, plan.inputs, plan.inputs.timeline, plan.inputs.mesh
    joiner = Joiner(timeline, mesh.size, len(inputs.gauges))
    for span, folder in folders.items():
        joiner.add(span, load(folder / PART, Part))
    notes, radar = tuple(_note(plan, one) for one in joiner.spans), _radar(plan)
    gauges = _gauges(plan, joiner, notices)
    tell_sources(inputs.sources, timeline, study.tz, notices)
    tell_of_spans(joiner.spans, study.tz, notices)
    validation, verdict = scored(joiner, timeline, mesh, gauges.gauges, notices)

    totals = mesh_totals(joiner.sums, timeline.count, joiner.errors, mesh.quantitative)
    for span in (one for one in inputs.sources if one.source == RADAR):
        is_blank = joiner.is_blank[span.rows_in(timeline)]
        tell_radar_gaps(
            totals, is_blank, inputs.radars[span.radar], span.timeline, study.tz, notices
        )
    tell_of_gauges_alone(notes, joiner.is_blank, timeline, study.tz, notices)
    days = hours_of_days(plan.spans, timeline)
    basins = basin_rain(
        inputs.basins, mesh, inputs.shares, joiner.basins, totals.mean_rate_mm_h, days
    )
    with notices.about("basins"):
        tell_basin_gaps(basins, notices)
    corrections = columns_of(joiner.tallies, len(radar.sites))
    tell_of(corrections, joiner.tallies, radar.sites, study.correct_blockage, notices)

    methods = [note.method for note in notes if note.span.source == RADAR]
    wettest = max(joiner.spans, key=lambda one: (bool(one.learnt.scans), one.wettest_mm_h))
    return Analysis(
        study=study,
        method=plan.method if plan.method in methods or not methods else methods[0],
        radar=radar,
        mesh=mesh,
        timeline=timeline,
        spans=notes,
        events=inputs.events,
        totals=totals,
        fields=_fields(plan, joiner, folders),
        ground_m=plan.mapper.ground_m,
        gauges=gauges,
        basins=basins,
        fits=fits_of(joiner.spans, mesh, study.tz),
        validation=validation,
        verdict=verdict,
        errors=joiner.errors,
        scans=wettest.learnt.scans,
        corrections=corrections,
    )


def _note(plan: Plan, one: Joined) -> SpanNote:
    span = one.span
    return SpanNote(
        span=span,
        product=plan.inputs.radars[span.radar].info.format if span.source == RADAR else "",
        method=one.learnt.method,
        gauges=one.learnt.reporting,
        has_stored_maps=not plan.is_brief(span),
        notes=tuple(notice.text for notice in one.notices if notice.level == "warning"),
    )


def _radar(plan: Plan) -> RadarInfo:
    if not (infos := [radar.info for radar in plan.inputs.radars]):
        return RadarInfo.of_gauges(plan.inputs.timeline.step_h)
    return replace(
        infos[-1],
        format=", ".join(dict.fromkeys(info.format for info in infos)),
        gauge_adjusted=any(info.gauge_adjusted for info in infos),
        synthetic=any(info.synthetic for info in infos),
        sites=max((info.sites for info in infos), key=len),
    )


def _gauges(plan: Plan, joiner: Joiner, notices: Notices) -> GaugeRain:
    sites, timeline = plan.inputs.gauges.sites, plan.inputs.timeline
    status = told = joiner.status(plan.join.status)
    if not plan.inputs.radars:
        if not any(one.learnt.reporting for one in joiner.spans):
            raise InputError(
                "No gauge within {km:g} km of the basins has rain data in the period.", km=REACH_KM
            )
        if far := int((status == "outside").sum()):
            notices.info("{count} gauge(s) are too far from the basins to be used.", count=far)
        told = np.where(status == "outside", "used", status)
    tell_unused(sites, told, notices)
    if Needs.GAUGES in plan.needs:
        gauges = plan.all_gauges_in(timeline)
    else:
        gauges = replace(sites, timeline=timeline, rain_mm=blank((timeline.count, len(sites))))
    return GaugeRain(
        gauges=gauges,
        cells=plan.join.cells,
        status=status,
        reasons=joiner.reasons,
        **vars(joiner.in_cells),
    )


def _fields(plan: Plan, joiner: Joiner, folders: dict[Span, Path]) -> StoredFields:
    on_demand = OnDemand(plan.mapper, plan.gauges_in)
    spans = [
        on_demand.of(one.span, one.kinds)
        if plan.is_brief(one.span)
        else SpanMaps(
            one.span, one.kinds, partial(kept_maps, Blocks(folders[one.span], one.blocks))
        )
        for one in joiner.spans
    ]
    kinds = joiner.kinds if Needs.MAPS in plan.needs else ()
    return StoredFields(kinds, in_a_row(spans, plan.inputs.timeline, plan.inputs.mesh.size))
