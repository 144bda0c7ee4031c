"""A study, from its files to its outputs."""

from contextlib import ExitStack, closing
from pathlib import Path

from ..basin.gaps import tell_basin_gaps
from ..basin.means import basin_rain
from ..calibrate.methods import method_of
from ..calibrate.scores import verdict
from ..cores import usable_cores
from ..messages.notices import Notices
from ..messages.progress import Stages
from ..rainfall.gaps import tell_radar_gaps
from ..read.context import Context
from ..read.inputs import load_inputs, shares_on
from ..result.analysis import Analysis
from ..study import Study
from ..study.file import stage_study
from ..study.settings import Fitting, Reading
from ..timeline.scans import RadarSource
from .blocks import Blocks, split_hours
from .gauge_stage import calibrate_at_gauges
from .helpers import Helpers, check_workers
from .outputs import check_targets, job_for, write_outputs
from .provenance import checksums, fingerprint, input_files
from .second_pass import make_rainfall
from .workspace import claimed

_WITH_PROVENANCE = {"gpkg", "html", "xlsx", "pdf"}
# Smaller studies are done by the time that a helper has started.
_VALUES_OF_A_SMALL_STUDY, _VALUES_READ_IN_A_SECOND = 5_000_000, 150_000_000


def run_study(
    study: Study,
    notices: Notices,
    stages: Stages,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> tuple[Analysis, tuple[Path, ...]]:
    """The analysis, whose hourly fields are gone with the work folder, and the files written."""
    check_workers(workers)
    fitting, outputs = study.part(Fitting), set(study.outputs)
    method, files = method_of(fitting, bool(study.gauges)), input_files(study)
    with claimed(study.out) as space, ExitStack() as stack:
        check_targets(study, [path for _, path in files])
        # Read, and lay the basins on the mesh.
        inputs = load_inputs(
            Context(study.part(Reading), notices, space.scratch, stages.part(0, 0.1))
        )
        source, hours, mesh = inputs.source, inputs.hours, inputs.source.mesh
        helpers = stack.enter_context(closing(_helpers(study, source, workers, space.scratch)))
        with closing(source):
            shares = shares_on(mesh, inputs.basins)
            blocks = Blocks(space.blocks, split_hours(hours, source), notices, helpers, scheduler)
            blocks.resume(fingerprint(study, files))
            # Pair and calibrate: the first pass over the radar.
            found = calibrate_at_gauges(inputs, fitting, method, shares, blocks, stages)
            # Rainfall: the second.
            calibrated, progress = found.calibrated, stages.part(0.5 if study.gauges else 0.1, 0.75)
            rain = make_rainfall(
                source, hours, calibrated.calibration, shares, found.rain, outputs, blocks, progress
            )
        tell_radar_gaps(rain.totals, rain.blank, source, hours, study.tz, notices)
        # Basins.
        rates, merged_xy = rain.totals.mean_rate_mm_h, found.rain.merged_xy(mesh)
        basins = basin_rain(
            inputs.basins, mesh, shares, rain.basin_series, rates, rain.errors, merged_xy
        )
        with notices.about("basins"):
            tell_basin_gaps(basins, notices)
        # Write.
        analysis = Analysis(
            study=study, method=calibrated.method, fits=tuple(calibrated.fits),
            radar=source.info, mesh=mesh, hours=hours, events=inputs.events,
            totals=rain.totals, fields=rain.fields, errors=rain.errors, basins=basins,
            gauges=found.rain, scans=found.scans, validation=found.validation,
            verdict=verdict(found.validation, calibrated.method), notices=tuple(notices),
            inputs=checksums(files) if outputs & _WITH_PROVENANCE else (),
        )  # fmt: skip
        stage_study(study, space.staging / "study.toml")
        return analysis, write_outputs(
            job_for(analysis, notices), space, stages.part(0.75, 1), helpers
        )


def _helpers(study: Study, source: RadarSource, workers: int | None, folder: Path) -> Helpers:
    """`workers` counts the main process too. None leaves it to the size of the study."""
    values, reports = source.mesh.size * len(source.starts), {"html", "pdf"} & set(study.outputs)
    if workers is not None:
        helpers = Helpers(workers - 1, folder)
    else:
        is_worth_it = values > (
            _VALUES_OF_A_SMALL_STUDY if reports or study.gauges else _VALUES_READ_IN_A_SECOND
        )
        helpers = Helpers((usable_cores() - 1) * is_worth_it, folder, is_optional=True)
    helpers.prepare(__name__, *["zr_gis.report.rain_map", "zr_gis.report.plots"] * bool(reports))
    return helpers
