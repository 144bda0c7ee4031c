"""A study, from its files to its outputs."""

from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import sparse

from ..basin.basins import Basins
from ..basin.exact import by_thiessen
from ..basin.gaps import tell_basin_gaps
from ..basin.means import basin_rain
from ..calibrate.gauge_rain import GaugeRain
from ..calibrate.methods import method_of
from ..calibrate.scores import verdict
from ..correct.record import columns_of, tell_of
from ..errors import InputError
from ..machine.cores import usable_cores
from ..mesh import Mesh
from ..messages.notices import Notices
from ..messages.progress import Stages
from ..rainfall.fine import parts_of_an_hour
from ..rainfall.gaps import tell_radar_gaps
from ..rainfall.shortfalls import tell_shortfalls
from ..read.context import Context
from ..read.frequency import read_curves
from ..read.inputs import basins_over, events_in, load_inputs, shares_on
from ..read.places.background import read_background
from ..read.radar.corrected import CorrectedSeries
from ..read.radar.series import FileSeries
from ..read.without_radar import gauges_alone, grid_about
from ..result.analysis import Analysis
from ..result.rarity import tell_of_curves
from ..study import Study
from ..study.file import stage_study
from ..study.settings import Fitting, Reading
from ..timeline.events import Event
from ..timeline.hours import Hours
from ..timeline.scans import RadarInfo, RadarSource
from .blocks import Blocks, split_hours
from .first_pass import with_the_radar
from .gauge_stage import GaugeStage, calibrate_at_gauges
from .gauges_alone import calibrate_alone, gauge_source
from .helpers import Helpers, check_workers
from .outputs import WITH_PICTURES, check_targets, job_for, write_outputs
from .provenance import checksums, fingerprint, input_files
from .second_pass import Rainfall, make_rainfall, radar_source
from .workspace import Workspace, claimed

_WITH_PROVENANCE = {"gpkg", "html", "xlsx", "pdf", "docx"}
_OF_BASINS_ALONE = {"csv", "maxima", "swmm"}
# Smaller studies are done by the time that a helper has started.
_VALUES_OF_A_SMALL_STUDY, _VALUES_READ_IN_A_SECOND = 5_000_000, 150_000_000
_MAPS_TO_A_RADARS_HOUR = 3  # in memory


def run_study(
    study: Study,
    notices: Notices,
    stages: Stages,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> tuple[Analysis, tuple[Path, ...]]:
    """The analysis, whose hourly fields are gone with the work folder, and the files written.

    `workers` counts the main process too. None leaves it to the size of the study.
    """
    check_workers(workers)
    method = method_of(study.part(Fitting), bool(study.gauges), bool(study.radar))
    files = input_files(study)
    with claimed(study.out) as space, ExitStack() as stack:
        check_targets(study, [path for _, path in files])
        context = Context(study.part(Reading), notices, space.scratch, stages.part(0, 0.1))
        background = read_background(study.background, context)
        curves = read_curves(study.frequency, context)
        run = _Run(study, context, stages, space, stack, workers, scheduler, files)
        found = run.with_radar(method) if study.radar else run.without_radar(method)
        rain, stage, mesh = found.rain, found.stage, found.mesh
        rates, merged_xy = rain.totals.mean_rate_mm_h, stage.rain.merged_xy(mesh)
        basins = basin_rain(
            found.basins, mesh, found.shares, rain.basin_series, rates, rain.errors, merged_xy
        )
        if stage.method == "thiessen":
            basins = by_thiessen(basins, stage.rain, mesh.plane)
        with notices.about("basins"):
            tell_basin_gaps(basins, notices)
        tell_of_curves(curves, basins, found.hours, notices)
        gauges = replace(stage.rain, estimate_mm=rain.at_gauges_mm)
        tell_shortfalls(gauges, found.hours.step_h, notices)
        corrections = columns_of(rain.tallies, len(found.radar.sites))
        tell_of(corrections, rain.tallies, found.radar.sites, study.correct_blockage, notices)
        analysis = Analysis(
            study=study, method=stage.method, fits=tuple(stage.fits),
            radar=found.radar, mesh=mesh, hours=found.hours, events=found.events,
            totals=rain.totals, fields=rain.fields, errors=rain.errors, basins=basins,
            gauges=gauges, scans=stage.scans, validation=stage.validation,
            verdict=verdict(
                stage.validation, stage.method, found.hours.step_h, found.radar.is_radar
            ),
            notices=tuple(notices), background=background, corrections=corrections, curves=curves,
            inputs=checksums(files) if _WITH_PROVENANCE & set(study.outputs) else (),
        )  # fmt: skip
        stage_study(study, space.staging / "study.toml")
        job = job_for(analysis, notices)
        return analysis, write_outputs(job, space, stages.part(0.75, 1), found.helpers)


@dataclass(frozen=True, eq=False)
class _Found:
    radar: RadarInfo
    mesh: Mesh
    hours: Hours
    events: tuple[Event, ...]
    basins: Basins
    shares: sparse.csr_array
    stage: GaugeStage
    rain: Rainfall
    helpers: Helpers


@dataclass(frozen=True, eq=False)
class _Run:
    study: Study
    context: Context
    stages: Stages
    space: Workspace
    stack: ExitStack
    workers: int | None
    scheduler: str | None
    files: list[tuple[str, Path]]

    def with_radar(self, method: str) -> _Found:
        study, stages, outputs = self.study, self.stages, set(self.study.outputs)
        inputs = load_inputs(self.context)
        source, hours, mesh = inputs.source, inputs.hours, inputs.source.mesh
        with closing(source):
            parts = parts_of_an_hour(study.interval, source.info)
            blocks = self._blocks(
                hours, mesh.size, source.info.step_s, len(source.starts), _effort(source)
            )
            shares = shares_on(mesh, inputs.basins)
            # Pair and calibrate: the first pass over the radar.
            stage, calibration = calibrate_at_gauges(
                inputs, study.part(Fitting), method, shares, blocks, stages
            )
            # Over a long period, its hourly values would be much of the second pass's memory.
            validation = blocks.helpers.share(stage.validation)
            stage = replace(stage, validation=stage.validation and stage.validation.scores_alone())
            # Rainfall: the second.
            is_plain = not (source.info.sites or study.looks_beyond_the_sweep)
            needed = self._needed(shares, stage.rain) if is_plain else None
            fields = radar_source(source, hours, calibration, parts, needed)
            progress = stages.part(0.5 if study.gauges else 0.1, 0.75)
            rain = make_rainfall(fields, shares, stage.rain, outputs, blocks, progress)
            del fields, calibration  # which holds every hour's kriging
        if len(inputs.gauges) and not outputs <= _OF_BASINS_ALONE:
            stage = replace(
                stage, rain=with_the_radar(stage.rain, blocks), validation=validation.load()
            )
        tell_radar_gaps(rain.totals, rain.blank, source, hours, study.tz, blocks.notices)
        return _Found(
            source.info,
            mesh,
            hours,
            inputs.events,
            inputs.basins,
            shares,
            stage,
            rain,
            blocks.helpers,
        )

    def without_radar(self, method: str) -> _Found:
        study, context, stages = self.study, self.context, self.stages
        if study.changes_sweeps:
            raise InputError("The corrections of sweeps need --radar.")
        gauges = gauges_alone(context)
        hours, info = gauges.hours, RadarInfo.of_gauges(gauges.hours.step_h)
        parts_of_an_hour(study.interval, info)
        basins = basins_over(hours, context)
        events = events_in(study.events, hours, context) if study.events else ()
        mesh = grid_about(gauges, basins)
        shares = shares_on(mesh, basins)
        blocks = self._blocks(hours, mesh.size // _MAPS_TO_A_RADARS_HOUR, 3600, 12 * hours.count)
        stage, maps = calibrate_alone(
            gauges, mesh, study.part(Fitting), method, context, stages.part(0.1, 0.4)
        )
        fields = gauge_source(maps, mesh, hours.step_h, self._needed(shares, stage.rain))
        rain = make_rainfall(
            fields, shares, stage.rain, set(study.outputs), blocks, stages.part(0.4, 0.75)
        )
        return _Found(info, mesh, hours, events, basins, shares, stage, rain, blocks.helpers)

    def _needed(self, shares: sparse.csr_array, gauges: GaugeRain) -> np.ndarray | None:
        """The only cells that are wanted, if no map is."""
        if shares.nnz and set(self.study.outputs) <= _OF_BASINS_ALONE:
            return np.union1d(shares.indices, gauges.cells[gauges.cells >= 0])
        return None

    def _blocks(self, hours: Hours, cells: int, step_s: int, scans: int, effort: int = 1) -> Blocks:
        study, scratch = self.study, self.space.scratch
        has_pictures = bool(WITH_PICTURES & set(study.outputs))
        if self.workers is not None:
            helpers = Helpers(self.workers - 1, scratch)
        else:
            least = (
                _VALUES_OF_A_SMALL_STUDY
                if has_pictures or study.gauges
                else _VALUES_READ_IN_A_SECOND
            )
            helpers = Helpers(
                (usable_cores() - 1) * (cells * scans * effort > least), scratch, is_optional=True
            )
        self.stack.enter_context(closing(helpers))
        helpers.prepare(__name__, *["zr_gis.report.plots", "zr_gis.report.rain_map"] * has_pictures)
        blocks = Blocks(
            self.space.blocks,
            split_hours(hours, cells * effort, step_s),
            self.context.notices,
            helpers,
            self.scheduler,
        )
        blocks.resume(fingerprint(study, self.files))
        return blocks


def _effort(source: RadarSource) -> int:
    """Roughly, the work for each cell of a scan, against that of a grid."""
    if isinstance(source, FileSeries):
        return 1 if source.files[0].elevation_deg is None else 8
    return 150 if isinstance(source, CorrectedSeries) else 10
