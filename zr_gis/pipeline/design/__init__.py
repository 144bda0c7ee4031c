"""`zr-gis design`: the order of its steps."""

from dataclasses import dataclass
from pathlib import Path

from ...design.series import Series, series_of
from ...errors import InputError
from ...messages.notices import Notices
from ...messages.progress import Stages
from ...messages.text import about, some_of
from ...read.context import Context
from ...read.files import File, list_files
from ...read.maxima import read_maxima
from ...result.analysis import Analysis
from ...result.design import Design, Record
from ...result.durations import duration_name
from ...result.read import read_result
from ...study.design import DesignStudy
from ...study.settings import Reading
from ..provenance import checksums
from ..workspace import claimed
from .frequency import analyse_all
from .observed import ranked_with_rarity, scaled_storms
from .outputs import write_design
from .storm import design_storm, intensity_formulas


def run_design(
    study: DesignStudy, notices: Notices, stages: Stages
) -> tuple[Design, tuple[Path, ...]]:
    files = list_files(_result_in(path) for path in study.input)
    with claimed(study.out) as space:
        context = Context(Reading(encoding=study.encoding), notices, space.scratch)
        given = _read(files, study, context)
        record = analyse_all(given.series, study, notices, stages.part(0.05, 0.6)) if files else {}
        reference = _reference(record, given.observed, study)
        _tell_of_the_plan(record, reference, study, notices)
        formulas = intensity_formulas(record, study)
        observed = given.observed
        design = Design(
            study=study,
            inputs=checksums([("input", file.path) for file in files]),
            is_synthetic=given.is_synthetic,
            record=record,
            reference=reference,
            formulas=formulas,
            storm=design_storm(record, formulas, reference, study, notices),
            observed=observed,
            ranked=ranked_with_rarity(observed, record, notices) if observed else [],
            scaled=scaled_storms(observed, record, reference, study, notices) if observed else [],
        )
        inputs = [file.path for file in files]
        return design, write_design(design, inputs, space, notices, stages.part(0.65, 1))


@dataclass(frozen=True, eq=False)
class _Given:
    series: list[Series]
    observed: Analysis | None
    is_synthetic: bool


def _result_in(path: Path) -> Path:
    """A result's folder stands for its result.gpkg."""
    return path / "result.gpkg" if (path / "result.gpkg").is_file() else path


def _read(files: list[File], study: DesignStudy, context: Context) -> _Given:
    results = [file for file in files if file.head().startswith(b"SQLite format 3")]
    if len(results) > 1:
        raise InputError("Give one result at a time.")
    observed = read_result(results[0].path) if results else None
    maxima = read_maxima([one for one in files if one not in results], study.duration_h, context)
    series, is_synthetic = maxima.series, maxima.is_synthetic
    if observed:
        if not len(observed.basins.basins):
            raise results[0].error("has no basins. Add them with zr-gis export --basins.")
        is_synthetic |= observed.radar.synthetic
        for notice in observed.notices:
            if notice.subject == "doubt":  # what puts the result in doubt does so to its design
                context.notices.warn(about(results[0].name, notice.text))
        series = series or series_of(
            observed.basins, observed.timeline, observed.study.tz, study.duration_h
        )
        if observed.timeline.step_h > 1:
            context.notices.warn(
                "The result is in fixed steps of {hours} h, whose maxima are lower than those of "
                "hourly rain.",
                hours=observed.timeline.step_h,
            )
    return _Given(series, observed, is_synthetic)


def _reference(record: Record, observed: Analysis | None, study: DesignStudy) -> str:
    if not record:
        return ""
    if study.reference_basin is None:
        rain = observed and observed.basins
        areas = dict(zip(rain.basins.names, rain.area_km2, strict=True)) if rain else {}
        return max(record, key=lambda name: areas.get(name, 0))
    if study.reference_basin not in record:
        raise InputError(
            "--reference-basin: '{name}' is not among those analysed: {known}.",
            name=study.reference_basin,
            known=some_of(list(record), 20),
        )
    return study.reference_basin


def _tell_of_the_plan(record: Record, reference: str, study: DesignStudy, notices: Notices) -> None:
    if record and study.duration_h not in record[reference]:
        notices.warn(
            "{name} has no annual maxima of the plan's {duration}, so the design rain shown is "
            "that of the nearest duration. See --duration.",
            name=reference,
            duration=duration_name(study.duration_h),
        )
