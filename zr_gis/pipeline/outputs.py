"""Writing the outputs that a study asks for."""

from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

from ..messages.notices import Notices
from ..messages.progress import Progress
from ..messages.text import Text
from ..paths import reachable
from ..result.analysis import Analysis, StoredFields
from ..result.figures import Job
from ..study import Study
from ..study.settings import OUTPUT_FILES
from .helpers import Helpers
from .workspace import Workspace, check_not_inputs, check_replaceable, disk_faults

# Each module has `write(job, folder)`, and is imported only if its output is wanted.
# Those that raise notices come before those that store them.
_WRITERS = {
    "csv": "exports.basin_csv",
    "tif": "exports.geotiff",
    "nc": "exports.netcdf",
    "rri": "exports.rri",
    "qgis": "exports.qgis",
    "pdf": "report.pdf",
    "gpkg": "result.write",
    "xlsx": "report.workbook",
    "html": "report.html",
}


def check_targets(study: Study, inputs: list[Path]) -> None:
    """Refuse at the start what would otherwise fail at the end."""
    targets = [study.out / name for output in study.outputs for name in OUTPUT_FILES[output]]
    check_not_inputs(targets, inputs)
    for target in targets:
        check_replaceable(target)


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
    job: Job, space: Workspace, progress: Progress, helpers: Helpers | None = None
) -> tuple[Path, ...]:
    analysis, notices = job.analysis, job.notices
    wanted = [output for output in _WRITERS if output in analysis.study.outputs]
    if helpers and helpers.count and {"html", "pdf"} & set(wanted):
        _send_pictures(job, helpers)
    for done, output in enumerate(wanted):
        name = OUTPUT_FILES[output][0]
        progress(Text("Writing {name}", name=name), done, len(wanted))
        with disk_faults(space.out / name):
            import_module(f"zr_gis.{_WRITERS[output]}").write(job, space.staging)
    is_new_result = (space.staging / "study.toml").exists()
    replaced = (
        import_module("zr_gis.exports.qgis").files_of_views(space.out) if "qgis" in wanted else []
    )
    files = space.publish(replaced)
    older = [
        name
        for names in OUTPUT_FILES.values()
        for name in names
        if reachable(space.out / name).exists() and space.out / name not in files
    ]
    if older and is_new_result:
        notices.warn(
            "These files in the folder are from an earlier run: {older}.", older=", ".join(older)
        )
    progress(Text("Finished"), 1, 1)
    return tuple(file for file in files if file.parent == space.out)


def _send_pictures(job: Job, helpers: Helpers) -> None:
    """The report's pictures are drawn by helpers while the other outputs are written."""
    from ..report import pictures

    light = Job(replace(job.analysis, fields=StoredFields((), iter)), Notices())  # type: ignore[arg-type]
    shared = helpers.share(light)
    for name in pictures.names_for(job.analysis):
        future = helpers.submit(pictures.draw, shared, name)
        job.pictures[name] = partial(helpers.result, future, partial(pictures.draw, job, name))
