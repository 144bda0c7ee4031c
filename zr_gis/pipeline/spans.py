"""Working on all the spans of a plan, but for those that an earlier run has done."""

import shutil
from contextlib import ExitStack, closing
from pathlib import Path

from ..machine.cores import usable_cores
from ..messages.notices import Notices
from ..messages.progress import Stages
from ..messages.text import Text
from ..read.radar.several import effort_of
from ..record.parts import Part
from ..record.spans import Span
from ..study.outputs import Needs
from .helpers import Crew, Helpers
from .kept import PART, is_whole, load
from .plan import Plan
from .rain_pass import BLOCK_NAME
from .span import work_on

_SPANS_FOR_A_WORKER = 2  # with fewer, a span's blocks are shared out instead
# Smaller studies are done by the time that a helper has started.
_VALUES_OF_A_SMALL_STUDY, _VALUES_IN_A_SECOND = 5_000_000, 150_000_000
_SCANS_TO_A_KRIGED_STEP = 4
_PAINTERS = ("zr_gis.report.plots", "zr_gis.report.rain_map")


def helpers_for(plan: Plan, workers: int | None, scratch: Path) -> Helpers:
    inputs, draws = plan.inputs, Needs.PICTURES in plan.needs
    if workers is not None:
        helpers = Helpers(workers - 1, scratch)
    else:
        scans = sum(len(radar.starts) * effort_of(radar) for radar in inputs.radars)
        values = inputs.mesh.size * (scans or _SCANS_TO_A_KRIGED_STEP * inputs.timeline.count)
        least = _VALUES_OF_A_SMALL_STUDY if draws or len(inputs.gauges) else _VALUES_IN_A_SECOND
        helpers = Helpers((usable_cores() - 1) * (values > least), scratch, is_optional=True)
    helpers.prepare(__name__, *(_PAINTERS if draws else ()))
    return helpers


def work_on_spans(
    plan: Plan, folders: dict[Span, Path], crew: Crew, stages: Stages, notices: Notices
) -> None:
    waiting = [(span, folder) for span, folder in folders.items() if not _is_done(folder)]
    _forget_others(list(folders.values()), notices)
    if done := len(folders) - len(waiting):
        notices.info(
            "{done} of {count} spans are unchanged since an earlier run, and were reused.",
            done=done,
            count=len(folders),
        )
    with ExitStack() as stack:
        for radar in plan.inputs.radars:
            stack.enter_context(closing(radar))
        if len(waiting) >= _SPANS_FOR_A_WORKER * max(crew.helpers.count + 1, 2):
            progress, stage = stages.part(0, 1), Text("Computing rainfall")
            progress(stage, 0, len(waiting))
            for done, _ in enumerate(crew.each(_work_alone, plan, waiting), 1):
                progress(stage, done, len(waiting))
            return
        for done, (span, folder) in enumerate(waiting):
            own = Notices(notices.add if len(folders) == 1 else None)
            part = stages.within(done / len(waiting), (done + 1) / len(waiting))
            work_on(plan, span, folder, crew, part, own)


def _work_alone(plan: Plan, job: tuple[Span, Path]) -> None:
    span, folder = job
    work_on(plan, span, folder, Crew(Helpers(0, folder), None, Notices()), Stages(), Notices())


def _is_done(folder: Path) -> bool:
    if not is_whole(folder / PART):
        return False
    blocks = load(folder / PART, Part).rain.blocks
    return all(is_whole(folder / f"{BLOCK_NAME}-{rows.start}.zip") for rows in blocks)


def _forget_others(folders: list[Path], notices: Notices) -> None:
    """So what is kept is never more than one run's."""
    others = set(folders[0].parent.glob("*")) - set(folders)
    if any(not (other / PART).exists() and any(other.glob("*.zip")) for other in others):
        notices.info(
            "Inputs or settings have changed since the interrupted run, so it starts afresh."
        )
    for other in others:
        shutil.rmtree(other, ignore_errors=True)
