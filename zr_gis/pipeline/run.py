"""A study, from its files to its outputs: plan, work, join, write."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ..messages.notices import Notices
from ..messages.progress import Stages
from ..read.context import Context
from ..read.frequency import read_curves
from ..read.places.background import read_background
from ..result.analysis import Analysis
from ..result.rarity import tell_of_curves
from ..study import Study
from ..study.file import stage_study
from ..study.outputs import Needs
from ..study.settings import Reading
from .helpers import Crew, check_workers
from .join import join_spans
from .outputs import check_targets, job_for, write_outputs
from .plan import plan_study
from .provenance import checksums, input_files, span_keys
from .spans import helpers_for, work_on_spans
from .workspace import claimed


def run_study(
    study: Study,
    notices: Notices,
    stages: Stages,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> tuple[Analysis, tuple[Path, ...]]:
    """`workers` counts the main process too; None leaves it to the size of the study."""
    check_workers(workers)
    files = input_files(study)
    with claimed(study.out) as space:
        check_targets(study, [path for _, path in files])
        context = Context(study.part(Reading), notices, space.scratch, stages.part(0, 0.1))
        lines, curves = (
            read_background(study.background, context),
            read_curves(study.frequency, context),
        )
        plan = plan_study(study, context)
        folders = {span: space.spans / key for span, key in span_keys(plan, files, space.scratch)}
        with closing(helpers_for(plan, workers, space.scratch)) as helpers:
            crew = Crew(helpers, scheduler, notices)
            work_on_spans(plan, folders, crew, stages.within(0.1, 0.75), notices)

            analysis = join_spans(plan, folders, notices)
            tell_of_curves(curves, analysis.basins, analysis.timeline, notices)
            inputs = checksums(files) if Needs.CHECKSUMS in plan.needs else ()
            analysis = replace(
                analysis, background=lines, curves=curves, inputs=inputs, notices=tuple(notices)
            )

            stage_study(study, space.staging / "study.toml")
            written = write_outputs(
                job_for(analysis, notices), space, stages.part(0.75, 1), helpers
            )
        if len(folders) == 1:  # a storm is soon done again, and its folder stays tidy
            space.forget_spans()
        return analysis, written
