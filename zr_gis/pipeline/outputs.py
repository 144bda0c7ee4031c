"""Writing the outputs that a study asks for."""

from importlib import import_module
from pathlib import Path

from ..analysis import Analysis
from ..notices import Notices, Progress
from ..paths import reachable
from ..study import OUTPUT_FILES, Study
from ..text import Text
from ..write.job import Job
from .workspace import Workspace, check_not_inputs, check_replaceable, disk_faults

# Each module has `write(job, folder)`, and is imported only if its output is wanted.
# Those that raise notices come before those that store them.
_WRITERS = {
    "csv": "basin_csv",
    "tif": "geotiff",
    "nc": "netcdf",
    "rri": "rri",
    "pdf": "report.pdf",
    "xlsx": "report.workbook",
    "html": "report.html",
    "gpkg": "geopackage.result",
}


def check_targets(study: Study, inputs: list[Path]) -> None:
    """Refuse at the start what would otherwise fail at the end."""
    targets = [study.out / name for output in study.outputs for name in OUTPUT_FILES[output]]
    check_not_inputs(targets, inputs)
    for target in targets:
        check_replaceable(target)


def write_outputs(
    analysis: Analysis, space: Workspace, notices: Notices, progress: Progress
) -> tuple[Path, ...]:
    job = Job(analysis, notices)
    wanted = [output for output in _WRITERS if output in analysis.study.outputs]
    for done, output in enumerate(wanted):
        name = OUTPUT_FILES[output][0]
        progress(Text(f"Writing {name}", f"{name} の書き出し"), done, len(wanted))
        with disk_faults(space.out / name):
            import_module(f"zr_gis.write.{_WRITERS[output]}").write(job, space.staging)
    is_new_result = (space.staging / "study.toml").exists()
    files = space.publish()
    older = [
        name
        for names in OUTPUT_FILES.values()
        for name in names
        if reachable(space.out / name).exists() and space.out / name not in files
    ]
    if older and is_new_result:
        notices.warn(
            f"These files in the folder are from an earlier run: {', '.join(older)}.",
            f"フォルダ内の次のファイルは以前の計算のものです: {', '.join(older)}。",
        )
    progress(Text("Finished", "完了"), 1, 1)
    return files
