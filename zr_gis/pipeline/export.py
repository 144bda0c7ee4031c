"""Outputs from an existing result.gpkg alone: no radar files and no refit."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..basin.exact import with_gauge_means
from ..basin.gaps import tell_basin_gaps
from ..basin.means import BasinSeries, basin_rain, block_means, with_areal_spread
from ..machine.columns import Gathered
from ..machine.paths import reachable
from ..messages.notices import Notices
from ..messages.progress import Progress, Stages
from ..messages.text import Text
from ..rainfall.fields import Fields
from ..read.context import Context
from ..read.frequency import read_curves
from ..read.inputs import events_in, shares_on
from ..read.places.background import read_background
from ..read.places.basins import read_basins
from ..record.days import with_days_as_hours
from ..result.analysis import Analysis
from ..result.rarity import RARITY, tell_of_curves
from ..result.read import read_result
from ..study.outputs import OUTPUTS
from ..study.settings import Reading
from ..views import View
from .blocks import split_steps
from .outputs import check_targets, job_for, write_outputs
from .provenance import checksums, input_files
from .workspace import claimed, disk_faults

_VALUES_TO_A_CELL = 4


def export_result(
    result: Path, out: Path, changes: dict[str, Any], notices: Notices, stages: Stages
) -> tuple[Analysis, tuple[Path, ...]]:
    """`changes` are EXPORT_SETTINGS. New events divide the report only; the fits keep theirs."""
    stored = read_result(result)
    settings = {"outputs": ("csv", "html"), **changes, "out": out}
    if "basins" in changes:
        settings = dict.fromkeys(("basin_field", "basin_layer", "basin_crs")) | settings
    with disk_faults(out):
        study = replace(stored.study, **settings).with_frames_saved()
    new = replace(
        study,
        radar=(),
        gauges=(),
        stations=(),
        dem=None,
        background=study.background if "background" in changes else (),
        basins=study.basins if "basins" in changes else (),
        events=changes.get("events"),
        frequency=changes.get("frequency"),
    )
    files = input_files(new)
    with claimed(study.out) as space:
        check_targets(study, [reachable(result), *(path for _, path in files)])
        context = Context(study.part(Reading), notices, space.scratch)
        analysis = replace(stored, study=study)
        if "background" in changes:
            analysis = replace(analysis, background=read_background(new.background, context))
        if new.events:
            spans = (note.span for note in analysis.spans)
            events = events_in(new.events, analysis.timeline, spans, context)
            analysis = replace(analysis, events=events)
        if new.basins:
            with notices.about("basins"):
                analysis = _with_new_basins(analysis, context, stages.part(0, 0.4))
        if new.frequency:
            analysis = replace(analysis, curves=read_curves(new.frequency, context))
        if new.frequency or new.basins:
            tell_of_curves(analysis.curves, analysis.basins, analysis.timeline, notices)
            kept = tuple(notice for notice in analysis.notices if notice.subject != RARITY)
            analysis = replace(analysis, notices=kept)
        replaced = {role for role, _ in files}
        inputs = tuple(file for file in analysis.inputs if file.role not in replaced) + checksums(
            files
        )
        analysis = replace(analysis, inputs=inputs)
        job = job_for(analysis, notices, result if set(changes) <= {"outputs", "lang"} else None)
        return analysis, write_outputs(
            job, space, stages.part(0.4, 1), has_new_basins=bool(new.basins)
        )


def add_view(result: Path, out: Path, view: View, lang: str | None) -> tuple[Path, ...]:
    """One more map among the QGIS layers in a folder."""
    from ..exports.qgis import write_view

    stored = read_result(result)
    study = replace(stored.study, out=out, outputs=("qgis",), lang=lang or stored.study.lang)
    with claimed(study.out) as space:
        write_view(job_for(replace(stored, study=study), Notices(), result), space.staging, view)
        return space.publish()


def _with_new_basins(analysis: Analysis, context: Context, progress: Progress) -> Analysis:
    basins, mesh, gauges = read_basins(context), analysis.mesh, analysis.gauges
    shares = shares_on(mesh, basins)
    timeline, stored = analysis.timeline, analysis.fields
    gathered = Gathered[BasinSeries](timeline.count)
    for rows in split_steps(timeline, _VALUES_TO_A_CELL * mesh.size * analysis.basins.parts):
        progress(Text("Averaging over basins"), rows.start, timeline.count)
        maps = {kind: np.array(list(stored.by_step(kind, rows)), float) for kind in stored.kinds}
        gathered.put(rows, block_means(shares, Fields(**maps)))
    series = with_gauge_means(
        with_areal_spread(gathered.whole, mesh, shares, analysis.errors, gauges.merged_xy(mesh)),
        with_days_as_hours(gauges.gauges, (note.span for note in analysis.spans)),
        gauges.status,
        basins,
        mesh.plane,
        method=analysis.method,
        has_radar=analysis.radar.is_radar,
    )
    rates, days = analysis.totals.mean_rate_mm_h, analysis.basins.hour_of_day
    rain = basin_rain(basins, mesh, shares, series, rates, days)
    tell_basin_gaps(rain, context.notices)
    kept = tuple(
        notice for notice in analysis.notices if notice.subject not in ("basins", *OUTPUTS)
    )
    return replace(analysis, basins=rain, notices=kept)
