"""Writing the outputs that a study asks for."""

from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from pathlib import Path

from ..errors import UnavailableError
from ..machine.paths import reachable
from ..messages.notices import Notice, Notices
from ..messages.progress import Progress
from ..messages.text import Text
from ..record.spans import LONG_RECORD_H
from ..result.analysis import Analysis
from ..result.figures import Job
from ..study import Study
from ..study.outputs import (
    OUTPUT_FILES,
    OUTPUT_FOLDERS,
    OUTPUTS,
    REGISTRY,
    WITH_CSV,
    Needs,
    Turn,
    needs_of,
)
from .helpers import Helpers, T
from .workspace import Workspace, check_not_inputs, check_replaceable, disk_faults

_LISTING = ".zr-gis-files"  # in a folder of outputs: those that are ours, and not the user's
_Outcome = tuple[set[str], list[Notice]]  # the output, if it could be written; and its notices


def check_targets(study: Study, inputs: list[Path]) -> None:
    """Refuse at the start what would otherwise fail at the end."""
    targets = [study.out / name for output in study.outputs for name in OUTPUT_FILES[output]]
    targets += [study.out / name for name in WITH_CSV if "csv" in study.outputs]
    check_not_inputs(targets + _listed_files(study.out, study.outputs), inputs)
    for output in study.outputs if study.outputs != OUTPUTS else ():
        _check_available(output, bool(study.basins))
    for target in targets:
        check_replaceable(target)


def _check_available(output: str, has_basins: bool) -> None:
    if Needs.BASINS in REGISTRY[output].needs and not has_basins:
        raise UnavailableError("The output {output} needs --basins.", output=output)
    if output == "dss":
        import_module("zr_gis.exports.models.dss").library()


def _listed_files(out: Path, outputs: Iterable[str]) -> list[Path]:
    found = []
    for output in set(outputs) & set(OUTPUT_FOLDERS):
        folder = reachable(out / OUTPUT_FOLDERS[output], room=50)
        if (folder / _LISTING).is_file():
            names = set((folder / _LISTING).read_text("utf-8", "replace").splitlines())
            found += [file for file in folder.iterdir() if file.name in names]
    return found


def _write(output: str, job: Job, space: Workspace) -> None:
    """Of `--outputs all`, what cannot be given is left out."""
    try:
        _check_available(output, bool(len(job.analysis.basins.basins)))
        with job.notices.about(output):
            import_module(f"zr_gis.{REGISTRY[output].writer}").write(job, space.staging)
    except UnavailableError as error:
        if job.analysis.study.outputs != OUTPUTS:
            raise
        with job.notices.about(output):
            job.notices.warn(
                "The output {output} was left out. {cause}", output=output, cause=error.text
            )
        return
    job.written.add(output)
    if output in OUTPUT_FOLDERS:
        folder = space.staging / OUTPUT_FOLDERS[output]
        (folder / _LISTING).write_text(
            "\n".join(sorted(file.name for file in folder.iterdir())), "utf-8"
        )


def job_for(analysis: Analysis, notices: Notices, stored_in: Path | None = None) -> Job:
    """`stored_in` is a result file that holds just this analysis."""
    if "gpkg" in analysis.study.outputs:
        from ..result.write import stamp_for

        return Job(analysis, notices, stamp_for(analysis), is_in_folder=True)
    if stored_in is None:
        return Job(analysis, notices)
    from ..result.read import stored_state

    stored_in, (stamp, is_current) = stored_in.absolute(), stored_state(stored_in)
    is_in_folder = is_current and stored_in == analysis.study.out / "result.gpkg"
    return Job(analysis, notices, stamp, stored_in, is_in_folder)


def write_outputs(
    job: Job,
    space: Workspace,
    progress: Progress,
    helpers: Helpers | None = None,
    has_new_basins: bool = False,
) -> tuple[Path, ...]:
    wanted = [output for output in OUTPUTS if output in job.analysis.study.outputs]
    wanted.sort(key=lambda output: REGISTRY[output].turn)
    sent = _send(wanted, job, space, helpers) if helpers and helpers.count else {}
    for done, output in enumerate(wanted):
        name = OUTPUT_FILES[output][0]
        progress(Text("Writing {name}", name=name), done, len(wanted))
        with disk_faults(space.out / name):
            if output in sent:
                written, told = sent[output]()
                job.written |= written
                for notice in told:
                    job.notices.add(notice)
            else:
                _write(output, job, space)
    files = _publish(job, space, has_new_basins or (space.staging / "study.toml").exists())
    progress(Text("Finished"), 1, 1)
    return tuple(file for file in files if file.parent == space.out)


def _publish(job: Job, space: Workspace, is_new_result: bool) -> tuple[Path, ...]:
    names = [name for output in job.written for name in OUTPUT_FILES[output]]
    replaced = []
    if "qgis" in job.written:
        replaced += import_module("zr_gis.exports.qgis").files_of_views(space.out)
    replaced += [space.out / name for name in names if reachable(space.out / name).exists()]
    files = space.publish(replaced + _listed_files(space.out, job.written))
    older = [
        name
        for names in (*OUTPUT_FILES.values(), WITH_CSV)
        for name in names
        if reachable(space.out / name).exists() and space.out / name not in files
    ]
    older += sorted(
        {f"{file.parent.name}/" for file in _listed_files(space.out, set(OUTPUTS) - job.written)}
    )
    if older and is_new_result:
        job.notices.warn(
            "These files in the folder are from an earlier run: {older}.", older=", ".join(older)
        )
    return files


def _send(
    wanted: list[str], job: Job, space: Workspace, helpers: Helpers
) -> dict[str, Callable[[], _Outcome]]:
    """Helpers write some outputs, and draw the report's pictures, while the rest is written."""
    apart = [output for output in wanted if REGISTRY[output].turn == Turn.APART]
    draws = Needs.PICTURES in needs_of(wanted)
    # A long record would take longer to hand over than to write.
    if not (apart or draws) or job.analysis.timeline.length_h > LONG_RECORD_H:
        return {}
    shared = helpers.share(Job(job.analysis, Notices()))

    def ahead(work: Callable[..., T], *arguments: object) -> Callable[[], T]:
        future = helpers.submit(work, shared, *arguments)
        return partial(helpers.result, future, partial(work, job, *arguments))

    sent = {output: ahead(_write_apart, output, space) for output in apart}
    if draws:
        from ..report import pictures

        job.being_drawn |= {key: ahead(pictures.draw, *key) for key in pictures.keys_for(job)}
    return sent


def _write_apart(job: Job, output: str, space: Workspace) -> _Outcome:
    _write(output, own := Job(job.analysis, Notices()), space)
    return own.written, list(own.notices)
