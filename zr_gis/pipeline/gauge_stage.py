"""The stages that need gauges: join, first pass, calibrate, validate."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from ..basin.thiessen import Thiessen
from ..calibrate.best.model import DEFAULTS
from ..calibrate.best.picture import Picture
from ..calibrate.calibration import Calibration
from ..calibrate.fits import Fit
from ..calibrate.gauge_rain import GaugeRain, gauge_rain, no_gauge_rain
from ..calibrate.methods import METHODS, calibrate, fixed
from ..calibrate.pairs import Pairs
from ..calibrate.pixels import Pixels
from ..calibrate.scores import Validation
from ..calibrate.validation import validate
from ..machine.tuning import give_back_memory
from ..messages.notices import Notices
from ..messages.progress import Stages
from ..pair.clock import TELLING_HOURS
from ..pair.join import join_gauges
from ..pair.windows import rows_of_events
from ..read.inputs import Inputs, gauges_apart
from ..read.places.heights import read_heights
from ..study.settings import Fitting
from ..zr import STANDARD
from .blocks import Blocks
from .first_pass import AtGauges


@dataclass(frozen=True, eq=False, kw_only=True)
class GaugeStage:
    method: str
    fits: list[Fit]
    rain: GaugeRain  # its series are filled in after the second pass
    validation: Validation | None = None
    scans: dict[int, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)


def calibrate_at_gauges(
    inputs: Inputs,
    fitting: Fitting,
    method: str,
    shares: sparse.csr_array,
    blocks: Blocks,
    stages: Stages,
) -> tuple[GaugeStage, Calibration]:
    notices = blocks.notices
    if not len(inputs.gauges):
        is_as_delivered = not fitting.zr and inputs.source.info.source_zr == STANDARD
        if is_as_delivered:
            notices.info(
                "The radar product's own rain is used as it is; basin rain is weighted by exact "
                "area."
            )
        calibrated = fixed.applying(fitting.zr, [], Notices() if is_as_delivered else notices)
        rain = no_gauge_rain(inputs.gauges)
        stage = GaugeStage(method=calibrated.method, fits=calibrated.fits, rain=rain)
        return stage, calibrated.calibration
    by_basin = shares if METHODS[method].FITS_BASINS else shares[:0]
    pairs = _pairs(inputs, fitting, by_basin, blocks, stages)
    pairs.check(inputs.padded_gauge_mm, notices, kind_is_stated=inputs.gauge_kind_is_stated)
    if inputs.fine_gauges and inputs.hours.count >= TELLING_HOURS:
        pairs.check_minutes(inputs.fine_gauges, notices)
    calibrated = calibrate(method, pairs, fitting, notices)
    screening = calibrated.trained.screening if calibrated.trained else None
    used = pairs.inside[pairs.usable]
    rain, sound_mm = gauge_rain(pairs.gauges, pairs.join, used, screening, notices)
    calibration = calibrated.calibration
    if fitting.fill_gaps:
        givers = ~np.isin(rain.status, ("excluded", "no_position"))
        xy = pairs.mesh.plane.xy(inputs.gauges.lon[givers], inputs.gauges.lat[givers])
        calibration = replace(calibration, fill_from=(xy, sound_mm[:, givers]))
    give_back_memory()
    validation = validate(pairs, sound_mm, fitting, notices, stages.part(0.45, 0.5))
    stage = GaugeStage(
        method=calibrated.method,
        fits=calibrated.fits,
        rain=rain,
        validation=validation,
        scans=pairs.sample_scans(),
    )
    return stage, calibration


def _pairs(
    inputs: Inputs, fitting: Fitting, shares: sparse.csr_array, blocks: Blocks, stages: Stages
) -> Pairs:
    gauges, mesh = inputs.gauges, inputs.source.mesh
    join = join_gauges(gauges, mesh, fitting.fit_zone, fitting.exclude_gauges)
    if not (inside := join.cells >= 0).any():
        raise gauges_apart(gauges, mesh)
    xy = mesh.plane.xy(gauges.lon[inside], gauges.lat[inside])
    picture = Picture.smoothing(
        Pixels.about(mesh, xy), inputs.source.info.between_scans_s, DEFAULTS
    )
    heights_m = read_heights(inputs.dem, picture, blocks.notices) if inputs.dem else None
    at = AtGauges(
        inputs.source,
        inputs.hours,
        picture,
        xy,
        join.cells[inside],
        shares,
        blocks,
        stages.part(0.1, 0.25),
    )
    events = rows_of_events(inputs.events, inputs.hours)
    pairs = Pairs.of(
        mesh,
        gauges,
        join,
        at,
        events=events,
        keep=fitting.keep_gauges,
        heights_m=heights_m,
        progress=stages.part(0.25, 0.45),
    )
    pairs = replace(pairs, threads=blocks.helpers.count + 1)
    if not (shares.shape[0] and pairs.usable.any()):
        return pairs
    gauge_mm = pairs.seen.gauge_mm[:, pairs.usable]
    thiessen = Thiessen(xy[pairs.usable], mesh.plane.project(inputs.basins.polygons))
    basin_mm = thiessen.rain_mm(gauge_mm)
    return replace(pairs, basin_mm=dict(zip(inputs.basins.names, basin_mm.T, strict=True)))
