"""design.html, design.pdf, design.docx and design.xlsx."""

from importlib import import_module
from pathlib import Path

from ...messages.notices import Notice
from ...present.sheets import new_book
from ...result.design import Design
from ...version import __version__
from . import tables
from .reader import Reader
from .sections import compose, maxima_note, method_notes, provenance
from .words import headlines


def write_reports(design: Design, notices: list[Notice], folder: Path) -> None:
    reader, outputs = Reader(design), design.study.outputs
    if "xlsx" in outputs:
        _write_workbook(reader, notices, folder / "design.xlsx")
    if forms := [form for form in ("html", "pdf", "docx") if form in outputs]:
        document = compose(reader, notices)
        for form in forms:
            renderer = import_module(f"..{form}", __package__)
            renderer.write_document(document, folder / f"design.{form}")


def _write_workbook(reader: Reader, notices: list[Notice], path: Path) -> None:
    t, design = reader.t, reader.design
    notes = [*map(reader.say, headlines(design)), *method_notes(reader)]
    with new_book(path, reader.label) as book:
        if design.record:
            book.table(t("Summary"), tables.design_rain(reader, design.record))
            book.table(t("T-year rain"), tables.all_adopted(reader))
            book.table(t("All distributions"), tables.all_fits(reader))
            durations = sorted({one.series.duration_h for one in design.analysed})
            maxima = {name: tables.annual_maxima(reader, name, durations) for name in design.record}
            book.table(t("Annual maxima"), tables.by_basin(reader, maxima))
            notes.append(maxima_note(reader))
        if design.ranked:
            book.table(t("Return periods"), tables.all_rarities(reader))
        if design.formulas:
            formulas = {name: tables.formulas(reader, name) for name in design.formulas}
            book.table(t("Intensity formulas"), tables.by_basin(reader, formulas))
            notes.append(next(iter(formulas.values())).caption)
        if design.storm:
            book.table(t("Design storm"), tables.storm_steps(reader, design.storm))
        if design.scaled:
            book.table(t("Scaled storms"), tables.scaled_storms(reader))
        for notice in notices:
            notes.append(
                (t("Warning: ") if notice.level == "warning" else "") + reader.tell(notice)
            )
        notes.append(f"zr-gis {__version__}")
        book.sheet(t("Notes"), [reader.title], ([note] for note in notes), widths=[160])
        book.table(t("Inputs"), provenance(reader))
