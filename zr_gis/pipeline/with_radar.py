"""A span with radar: join its gauges, pass over the scans at them, calibrate and validate."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..basin.means import area_mean
from ..basin.thiessen import Thiessen
from ..calibrate.alone.mapper import GaugeMaps
from ..calibrate.best.model import DEFAULTS
from ..calibrate.best.picture import Picture
from ..calibrate.calibration import Calibrated
from ..calibrate.gauge_rain import GaugeRain, gauge_rain
from ..calibrate.methods import METHODS, calibrate, fixed
from ..calibrate.methods.paper import windows_h
from ..calibrate.pairs import Pairs
from ..calibrate.pixels import Pixels
from ..calibrate.validation import validate
from ..messages.notices import Notices
from ..messages.progress import Stages
from ..pair.clock import TELLING_HOURS
from ..pair.gauges import Gauges
from ..pair.join import join_gauges
from ..pair.windows import rows_of_events
from ..rainfall.fields import FromGauges, FromRadar
from ..read.places.heights import read_heights
from ..read.radar.several import effort_of
from ..record.parts import Learnt
from ..record.spans import Span
from ..timeline.scans import RadarInfo
from ..zr import BY_WAY_OF_Z, STANDARD
from .blocks import Blocks, split_steps
from .first_pass import AtGauges, FirstPass
from .helpers import Crew
from .plan import Plan
from .source import Source


def learn_with_radar(
    plan: Plan, span: Span, folder: Path, crew: Crew, stages: Stages, notices: Notices
) -> Source:
    radar, gauges = plan.inputs.radars[span.radar], plan.gauges_in(span.timeline)
    values = radar.mesh.size * effort_of(radar) * max(3600 // radar.info.step_s, 6)
    blocks, by_gauges_mm = Blocks(folder, split_steps(span.timeline, values)), None
    if len(gauges):
        pairs = _pairs(plan, span, gauges, blocks, crew, stages, notices)
        calibrated = calibrate(plan.method, pairs, plan.fitting, notices)
        screening = calibrated.trained.screening if calibrated.trained else None
        used = pairs.inside[pairs.usable]
        rain, sound_mm = gauge_rain(gauges, pairs.join, used, screening, notices)
        rain, learnt = _with_the_radar(rain, pairs), _learnt(plan, pairs, calibrated, rain)
        validation = validate(pairs, sound_mm, plan.fitting, stages.part(0.55, 0.6))
        learnt, calibration = replace(learnt, validation=validation), calibrated.calibration
        if plan.fills_gaps:
            maps = plan.mapper(replace(gauges, rain_mm=sound_mm)).maps
            calibration = replace(calibration, fill_from=maps)
            by_gauges_mm = _by_gauges_mm(plan, span, maps) if plan.compares_sources else None
    else:
        calibrated = _without_gauges(plan, radar.info, notices)
        rain, calibration = (
            gauge_rain(gauges, plan.join, plan.join.cells, None, notices)[0],
            calibrated.calibration,
        )
        learnt = Learnt(method="fixed", status=rain.status, fits=tuple(calibrated.fits))
    needs_all = calibration.adjustment or radar.info.sites or plan.study.looks_beyond_the_sweep
    cells = None if needs_all else plan.cells_for(span, rain.cells)
    return Source(
        learnt=learnt,
        gauges=rain,
        make=FromRadar(radar, span.timeline, calibration, plan.parts, cells),
        cells=cells,
        blocks=blocks,
        by_gauges_mm=by_gauges_mm,
    )


def _without_gauges(plan: Plan, radar: RadarInfo, notices: Notices) -> Calibrated:
    if plan.fitting.zr or radar.source_zr != STANDARD:
        return fixed.applying(plan.fitting.zr, [], notices)
    with notices.about(BY_WAY_OF_Z):
        notices.info(
            "The radar product's own rain is used as it is; basin rain is weighted by exact area."
        )
    return fixed.applying(None, [], Notices())


def _pairs(
    plan: Plan,
    span: Span,
    gauges: Gauges,
    blocks: Blocks,
    crew: Crew,
    stages: Stages,
    notices: Notices,
) -> Pairs:
    inputs, fitting, timeline, mesh = plan.inputs, plan.fitting, span.timeline, plan.inputs.mesh
    radar = inputs.radars[span.radar]
    join = join_gauges(gauges, mesh, fitting.fit_zone, fitting.exclude_gauges)
    inside = join.cells >= 0
    xy = mesh.plane.xy(gauges.lon[inside], gauges.lat[inside])
    picture = Picture.smoothing(Pixels.about(mesh, xy), radar.info.between_scans_s, DEFAULTS)
    heights_m = read_heights(plan.study.dem, picture, notices) if plan.study.dem else None
    shares = inputs.shares if METHODS[plan.method].FITS_BASINS else inputs.shares[:0]
    task = FirstPass(
        source=radar,
        timeline=timeline,
        picture=picture,
        xy=xy,
        own=join.cells[inside],
        basin_shares=shares,
    )
    pairs = Pairs.of(
        mesh,
        gauges,
        join,
        AtGauges(task, blocks, crew, stages.part(0, 0.25)),
        events=rows_of_events(plan.events_in(span), timeline),
        keep=fitting.keep_gauges,
        heights_m=heights_m,
        progress=stages.part(0.25, 0.55),
    )
    pairs = replace(pairs, threads=crew.helpers.count + 1)
    padded_mm = plan.padded_gauge_mm(span)[:, : len(gauges)]
    pairs.check(padded_mm, notices, kind_is_stated=bool(plan.study.gauge_values))
    if (finer := inputs.fine_records(timeline)) and timeline.count >= TELLING_HOURS:
        pairs.check_minutes(finer, notices)
    if not (shares.shape[0] and pairs.usable.any()):
        return pairs
    thiessen = Thiessen(xy[pairs.usable], mesh.plane.project(inputs.basins.polygons))
    basin_mm = thiessen.rain_mm(pairs.seen.gauge_mm[:, pairs.usable])
    return replace(pairs, basin_mm=dict(zip(inputs.basins.names, basin_mm.T, strict=True)))


def _learnt(plan: Plan, pairs: Pairs, calibrated: Calibrated, rain: GaugeRain) -> Learnt:
    adjustment = calibrated.calibration.adjustment
    windows = windows_h(plan.fitting) if pairs.usable.any() else ()
    return Learnt(
        method=calibrated.method,
        status=rain.status,
        reasons=rain.reasons,
        reporting=int(pairs.usable.sum()),
        errors=adjustment.errors if adjustment else None,
        fits=tuple(calibrated.fits),
        paper_sums=tuple(pairs.paper_sums(pairs.usable, hours) for hours in windows),
        scans=pairs.sample_scans(),
    )


def _with_the_radar(gauges: GaugeRain, pairs: Pairs) -> GaugeRain:
    """With what the pass saw in each gauge's mesh."""
    moments = pairs.at.moments(np.arange(len(pairs.inside)))
    seen = np.full((3, *gauges.k.shape), np.nan, np.float32)
    seen[:, :, pairs.inside] = pairs.at.radar.rain_mm, moments.mean_z, moments.k
    return replace(gauges, standard_mm=seen[0], mean_z=seen[1], k=seen[2])


def _by_gauges_mm(plan: Plan, span: Span, maps: GaugeMaps) -> np.ndarray:
    shares = plan.inputs.shares
    cells = np.unique(shares.indices)
    make = FromGauges(maps, plan.inputs.mesh.centres[cells], span.timeline.step_h)
    blocks = map(make, split_steps(span.timeline, 2 * len(cells)))
    means = [area_mean(shares[:, cells], one.fields.rain)[0][one.map_of_step] for one in blocks]
    return np.concatenate(means, dtype=np.float32)
