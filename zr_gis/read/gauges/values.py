"""Columns of rain, to millimetres: their unit, their marks, and the flags beside them."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np

from ...messages.text import Text, clauses, sentences, some_of
from ..context import Context
from ..tables import Table
from ..tables.beside import FLAGS, usable_rows
from ..tables.numbers import is_missing, parse_number
from ..tables.table import as_code, find_column, header_key, narrow
from ..units import RainUnit, rain_unit
from .description import Description, Flag
from .series import Series
from .titles import name_in, span_and_kind, unit_of, unit_of_heading

_TRACE = re.compile(r"t|tr\.?|trace|微量|< ?0[.,]\d+")
_REJECTED = re.compile(r"[\d.-]+\s*[\]#]")  # JMA's too few samples, and doubtful
_EMPTY = "empty"  # how the user's marks speak of an empty cell


def read_values(
    body: Table, described: Description, columns: list[int], unit_cell: str | None, context: Context
) -> list[Series]:
    """A series for each column, as yet without times or a name."""
    found = []
    missing: Counter[str] = Counter()
    traces: set[str] = set()
    for at in columns:
        title, column = described.titles[at].rpartition("\n")[2], body.columns[at]
        unit = _unit(body, described, at, unit_of(title) or unit_cell, context)
        factor = unit.factor if unit else 1.0
        parser = _Parser(described, factor)
        cure = _cure(body, described, at)
        values = body.parse(column, parser, float, Text("rain in mm, or a missing mark"), cure)
        codes, counts = np.unique(column.codes[np.isnan(values)], return_counts=True)
        for code, count in zip(codes, counts.tolist(), strict=True):
            missing[column.labels[code]] += count
        traces |= parser.traces
        span_s, kind = span_and_kind(title, described.heading, unit)
        series = Series(
            source=body.name,
            rain_mm=_by_flags(values, body, described, at, context) * factor,
            span_s=described.span_s or span_s,
            kind=described.kind or kind,
            is_rate=bool(unit and unit.quantity == "rate"),
            has_unit=unit is not None,
            stations=described.stations,
        )
        found.append(series)
    _tell_marks(body, missing, traces, context)
    return found


def _cure(body: Table, described: Description, at: int) -> Text | None:
    """For a cell that is no rain."""
    if described.is_agencys:
        return None
    as_mark = Text(
        "Or name the mark with --gauge-missing, or with --gauge-trace if it counts as 0 mm."
    )
    if described.roles[at] == "rain" or body.columns[at].matches(r"[-+\d.,]+").any():
        return as_mark
    as_column = Text(
        "If the column names the gauge, give --gauge-columns id={number}; to pass it over, "
        "skip={number}.",
        number=at + 1,
    )
    return sentences(as_column, as_mark)


def _unit(
    body: Table, described: Description, at: int, stated: str | None, context: Context
) -> RainUnit | None:
    """The column's own, else the description's, else the heading's, else by evidence."""
    if stated and described.unit and rain_unit(stated) != rain_unit(described.unit):
        context.notices.warn(
            "{body}: says that its unit is {stated}, so --gauge-unit was not applied to it.",
            body=body.name,
            stated=stated,
        )
    written = stated or described.unit or unit_of_heading(described.heading)
    if not written and described.unit_by_evidence:
        if not (written := described.unit_by_evidence(_wet_numbers(body, described, at))):
            raise body.error(
                "does not state the unit of '{title}', which may be mm, tenths of a mm, inches or "
                "tips. Give --gauge-unit: mm, 0.1mm, inch, 0.01inch, or the size of a tip, such "
                "as 0.2mm.",
                title=described.titles[at],
            )
        context.notices.warn(
            "{format}: the file states no unit. Its numbers show that it is {written}; if not, "
            "give --gauge-unit.",
            format=described.format,
            written=written,
        )
    if not written:
        return None
    if not (unit := rain_unit(written)) or unit.quantity == "reflectivity":
        raise body.error("its unit, {written}, is not one of rain.", written=written)
    if unit.factor != 1:
        context.notices.info(
            "{body}: values in {written} were multiplied by {factor:g}.",
            body=body.name,
            written=written,
            factor=unit.factor,
        )
    return unit


def _wet_numbers(body: Table, described: Description, at: int) -> list[str]:
    parser, wet = _Parser(described, 1), []
    for text in body.columns[at].texts():
        with suppress(ValueError):
            if parser(text) > 0:
                wet.append(narrow(text).replace(",", "."))
    return wet


class _Parser:
    """A cell's number. It notes the marks that it has read as 0."""

    def __init__(self, described: Description, factor: float) -> None:
        self._missing, self._trace = (
            {_mark(text) for text in marks or ()} for marks in (described.missing, described.trace)
        )
        # In tenths, 999 is only a wet day.
        self._code = re.compile(rf"9{{{3 if factor >= 1 else 4},}}(\.9+|\.0*)?|999\.9+|3276[67]")
        self.traces: set[str] = set()

    def __call__(self, text: str) -> float:
        # To JMA, ')' is nearly complete.
        text = re.sub(r"(?<=[\d-])\s*(\)|mm)$", "", narrow(text))
        marks = {_mark(text), re.sub(r"^[\d.]+(?=[^\d.])", "*", text.lower()) or _EMPTY}
        if marks & self._missing or _REJECTED.fullmatch(text):
            return np.nan
        if marks & self._trace or _TRACE.fullmatch(text.lower()):
            self.traces.add(text)
            return 0.0
        if is_missing(text):
            return np.nan
        number = parse_number(text)
        return np.nan if number < 0 or self._code.fullmatch(text) else number


def _mark(text: str) -> str | float:
    """So that -1 and -1.0 are one mark."""
    with suppress(ValueError):
        if not is_missing(text):
            return parse_number(text)
    return narrow(text).lower() or _EMPTY


def _tell_marks(body: Table, missing: Counter[str], traces: set[str], context: Context) -> None:
    if missing:
        listed = some_of([f"{mark} ({count})" for mark, count in missing.most_common() if mark])
        empty = missing[""]
        found = clauses(empty and Text("empty cells ({empty})", empty=empty), listed)
        context.notices.info(
            "{table}: taken as missing, not as zero: {found}.", table=body.name, found=found
        )
    if "--" in missing and "--" not in (context.settings.gauge_missing or ()):
        context.notices.warn(
            "{table}: '--' was taken as missing. On JMA's pages it means no rain; if it does "
            "here, give --gauge-trace=--,T",
            table=body.name,
        )
    if traces:
        context.notices.info(
            "{table}: marks for a trace or no rain were read as 0 mm: {marks}.",
            table=body.name,
            marks=some_of([f"'{mark}'" for mark in sorted(traces)]),
        )


def _by_flags(
    values: np.ndarray, body: Table, described: Description, at: int, context: Context
) -> np.ndarray:
    """The flag decides, whatever number stands beside it."""
    usable = np.ones(len(body), bool)
    for flag in described.flags or ():
        if (beside := _column_after(at, flag.title, described)) is not None:
            usable &= _usable(body, beside, flag, context)
            if flag.dry:
                none_fell = body.columns[beside].matches(flag.dry) & body.columns[at].matches("")
                values = np.where(none_fell, 0, values)
    if described.flags is None and described.roles[at] == "rain":
        titles = [
            title * (not role)
            for title, role in zip(described.titles, described.roles, strict=True)
        ]
        if find_column(titles[at + 1 : at + 2], FLAGS) is not None:
            titles[:at] = [""] * at
        usable = usable_rows(body, titles, context)
    if dropped := int((~usable & ~np.isnan(values)).sum()):
        context.notices.info(
            "{table}: {dropped} value(s) of {name} are missing by their quality flag.",
            table=body.name,
            dropped=dropped,
            name=name_in(described.titles[at]),
        )
    return np.where(usable, values, np.nan)


def _column_after(at: int, title: str, described: Description) -> int | None:
    """In a table of several elements or gauges, each has its flags after it."""
    for other in range(at + 1, len(described.titles)):
        if described.roles[other] in ("rain", "gauge"):
            break
        if re.fullmatch(title, header_key(described.titles[other])):
            return other
    return None


def _usable(body: Table, at: int, flag: Flag, context: Context) -> np.ndarray:
    def parse(text: str) -> bool:
        if not re.fullmatch(flag.known, as_code(text)):
            raise ValueError(text)
        return bool(re.fullmatch(flag.usable, as_code(text)))

    if flag.caution and body.columns[at].matches(flag.caution[0]).any():
        context.notices.warn(flag.caution[1])
    return body.parse(body.columns[at], parse, bool, Text("a known flag"))
