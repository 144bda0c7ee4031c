"""Writing what `zr-gis design` found, in place of what it wrote there before."""

from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ...errors import UnavailableError
from ...exports.design_storms import storm_folders
from ...exports.design_tables import write_tables
from ...exports.models import ModelRain
from ...machine.paths import reachable
from ...messages.notices import Notices
from ...messages.progress import Progress
from ...messages.text import Text
from ...result.design import Design
from ...study.design import DESIGN_SETTINGS, MODEL_OUTPUTS, REPORT_OUTPUTS, DesignStudy
from ..workspace import Workspace, check_not_inputs

_MODELS = {"rri": "rri", "dss": "models.dss", "swmm": "models.swmm", "iric": "models.iric"}
_LISTING = ".zr-gis-design-files"  # those that are ours, and not the user's


def write_design(
    design: Design, inputs: list[Path], space: Workspace, notices: Notices, progress: Progress
) -> tuple[Path, ...]:
    """Gives the files and the storms' folders."""
    outputs, staging = design.study.outputs, space.staging
    progress(Text("Writing {name}", name="CSV"), 0, 3)
    models = [output for output in MODEL_OUTPUTS if output in outputs]
    if models or "csv" in outputs:
        write_tables(design, staging)
        for folder, rain in storm_folders(design, staging):
            progress(Text("Writing {name}", name=folder.name), 1, 3)
            for model in models:
                _write_model(model, rain, folder, design.study, notices)
    if models and not (design.storm or design.accepted):
        notices.warn("There is no design storm or scaled storm, so no model's file is written.")
    if set(REPORT_OUTPUTS) & set(outputs):
        from ...report.design import write_reports

        progress(Text("Writing the report"), 2, 3)
        write_reports(design, list(notices), staging)
    written = _published(space, inputs, notices)
    progress(Text("Finished"), 1, 1)
    return written


def _write_model(
    model: str, rain: ModelRain, folder: Path, study: DesignStudy, notices: Notices
) -> None:
    """Of `--outputs all`, what cannot be given is left out."""
    try:
        import_module(f"zr_gis.exports.{_MODELS[model]}").write_rain(rain, folder, notices)
    except UnavailableError as error:
        if study.outputs != tuple(DESIGN_SETTINGS["outputs"].kind.choices):
            raise
        notices.warn("The output {output} was left out. {cause}", output=model, cause=error.text)


def _published(space: Workspace, inputs: list[Path], notices: Notices) -> tuple[Path, ...]:
    """Tables and storms go together: a storm that is now rejected must not stay behind."""
    out, staging = reachable(space.out, room=80), space.staging
    names = sorted(file.relative_to(staging) for file in staging.rglob("*") if file.is_file())
    earlier = [name for name in _listed(out) if name not in names]
    renewed = set(map(_kind, names))
    stale = [out / name for name in earlier if _kind(name) in renewed]
    kept = [name for name in earlier if _kind(name) not in renewed]
    check_not_inputs([*stale, *(out / name for name in names)], inputs)
    (staging / _LISTING).write_text("\n".join(name.as_posix() for name in names + kept), "utf-8")
    space.publish(stale)
    for folder in sorted({file.parent for file in stale} - {out}, reverse=True):
        with suppress(OSError):
            folder.rmdir()  # only if it is empty now
    if kept:
        notices.warn(
            "These files in the folder are from an earlier run: {older}.",
            older=", ".join(dict.fromkeys(name.parts[0] for name in kept)),
        )
    return tuple(dict.fromkeys(space.out / name.parts[0] for name in names))


def _kind(name: Path) -> str:
    """A storm's folder is of the kind of the tables that list it."""
    return name.suffix if len(name.parts) == 1 else ".csv"


def _listed(out: Path) -> list[Path]:
    listing = out / _LISTING
    lines = listing.read_text("utf-8", "replace").splitlines() if listing.is_file() else []
    inside = (name for name in map(Path, lines) if not name.anchor and ".." not in name.parts)
    return [name for name in inside if (out / name).is_file()]
