"""A study, from its files to its outputs."""

import shutil
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from ..analysis import Analysis
from ..basin.means import basin_rain, basin_shares
from ..calibrate.scores import verdict
from ..errors import InputError
from ..notices import Notices
from ..paths import reachable
from ..read.context import Context
from ..study import Study
from ..study_file import read_settings, write_settings
from ..text import Text
from .blocks import Blocks, split_hours
from .gaps import tell_basin_gaps, tell_radar_gaps
from .gauge_stage import with_gauges, without_gauges
from .inputs import Inputs, basins_apart, load_inputs
from .methods import method_of
from .outputs import check_targets, write_outputs
from .progress import Stages
from .provenance import checksums, fingerprint, input_files
from .second_pass import make_rainfall
from .workspace import claimed

_WITH_PROVENANCE = {"gpkg", "html", "xlsx", "pdf"}


def run_study(
    study: Study, notices: Notices, stages: Stages, workers: int = 1, scheduler: str | None = None
) -> tuple[Analysis, tuple[Path, ...]]:
    """The analysis, whose hourly fields are gone with the work folder, and the files written."""
    method = method_of(study)
    if study.fill_gaps and not study.gauges:
        raise InputError("--fill-gaps needs --gauges.", "--fill-gaps には --gauges が必要です。")
    if workers < 1:
        raise InputError("--workers must be 1 or more.", "--workers は 1 以上にしてください。")
    files = input_files(study)
    with claimed(study.out) as space:
        check_targets(study, [path for _, path in files])
        inputs = load_inputs(Context(study, notices, space.scratch, stages.part(0, 0.1)))
        blocks = Blocks(
            space.blocks, split_hours(inputs.hours, inputs.source), notices, workers, scheduler
        )
        with closing(inputs.source):
            analysis = _analyse(study, method, inputs, blocks, fingerprint(study, files), stages)
        if _WITH_PROVENANCE & set(study.outputs):
            analysis = replace(analysis, inputs=checksums(files))
        _stage_study(study, space.staging / "study.toml")
        return analysis, write_outputs(analysis, space, notices, stages.part(0.75, 1))


def _stage_study(study: Study, staged: Path) -> None:
    """A study.toml that already says this stays as its author wrote it, comments and all."""
    existing = study.out / staged.name
    with suppress(InputError):
        if Study.of(read_settings(existing)) == study:
            shutil.copyfile(reachable(existing), staged)
            return
    write_settings(vars(study), staged, study.out)


def _analyse(
    study: Study, method: str, inputs: Inputs, blocks: Blocks, state: str, stages: Stages
) -> Analysis:
    source, mesh, notices = inputs.source, inputs.source.mesh, blocks.notices
    if source.info.synthetic:
        notices.warn(
            "SYNTHETIC data: this storm was made up by a program. Do not use it in a study.",
            "合成データです。プログラムで作った架空の降雨であり、検討には使えません。",
        )
    shares = basin_shares(mesh, inputs.basins)
    if len(inputs.basins) and not shares.nnz:
        raise basins_apart(inputs.basins, mesh)
    blocks.resume(state)
    if study.gauges:
        stage = with_gauges(
            inputs, study, method, shares, blocks, (stages.part(0.1, 0.25), stages.part(0.25, 0.5))
        )
    else:
        stage = without_gauges(inputs, study, notices)
    calibration, gauges = stage.calibrated.calibration, stage.rain
    inside = gauges.cells >= 0
    rainfall = make_rainfall(
        source,
        inputs.hours,
        calibration,
        shares,
        gauges.cells[inside],
        set(study.outputs),
        blocks,
        stages.part(0.5 if study.gauges else 0.1, 0.75),
    )
    gauges.estimate_mm[:, inside] = rainfall.estimate_mm
    tell_radar_gaps(rainfall, source, inputs.hours, study.tz, notices)

    errors = calibration.adjustment.errors if calibration.adjustment else None
    merged_xy = gauges.merged_xy(mesh)
    rates = rainfall.totals.mean_rate_mm_h
    basins = basin_rain(
        inputs.basins, mesh, shares, rainfall.basin_series, rates, errors, merged_xy
    )
    with notices.about("basins"):
        tell_basin_gaps(basins, notices)
    applied = stage.calibrated.method
    trust = Text(
        "This result was not checked against hourly gauges, so its accuracy is unknown.",
        "時間雨量の雨量計による検証をしていないため、この結果の精度は不明です。",
    )
    if stage.validation:
        trust = verdict(
            stage.validation.scores, "standard" if applied == "fixed" and not study.zr else applied
        )
    return Analysis(
        study,
        applied,
        source.info,
        mesh,
        inputs.hours,
        inputs.events,
        rainfall.totals,
        rainfall.fields,
        gauges,
        basins,
        tuple(stage.calibrated.fits),
        stage.validation,
        trust,
        errors,
        stage.scans,
        (),
        tuple(notices),
    )
