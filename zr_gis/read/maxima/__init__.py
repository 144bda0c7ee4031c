"""Tables of annual maxima: a row for each value, or a column for each place or duration."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...conventions import WHOLE
from ...design.series import Series
from ...messages.notices import Notices
from ...messages.text import Text, some_of
from ..context import Context
from ..files import File
from ..tables import Table, load_tables
from ..tables.table import header_key
from .cells import (
    duration_of,
    era_of,
    marked_rain,
    quality_of,
    says_fixed_days,
    says_gaps,
    share_of,
    year_of,
)
from .layout import Layout, Title, layouts_of

_SUMMARY = re.compile(
    r"(total|sum|mean|average|max|min|median|std|count|.*(計|平均|最[大小]|偏差|数)).*"
)
_SYNTHETIC = re.compile("SYNTHETIC data|合成データ（架空")  # how our own files' labels begin


@dataclass(frozen=True, eq=False)
class Maxima:
    series: list[Series]
    is_synthetic: bool


class _Value(NamedTuple):
    rain_mm: float
    has_gaps: bool
    coverage: float
    is_fixed: bool


_Found = dict[tuple[str, float], dict[int, _Value]]  # by place and duration, then by year


def read_maxima(files: Iterable[File], duration_h: float, context: Context) -> Maxima:
    """`duration_h` is that of a table that names none."""
    found: _Found = defaultdict(dict)
    is_synthetic = False
    for file in files:
        tables = load_tables(file, context)
        layouts = {table.name: layouts_of(table) for table in tables}
        if not any(layouts.values()):
            raise file.error(
                "is not a table of annual maxima. It needs a column of years and one of rain, "
                "such as basin, year, duration_h, rain_mm."
            )
        for table in tables:
            for layout in layouts[table.name]:
                sheet = table.name.removeprefix(file.name).strip(" []")
                _add(found, layout, _named_by(file, sheet), duration_h, context.notices)
                is_synthetic |= _says_synthetic(table)
            if not layouts[table.name]:
                context.notices.info("{name} holds no annual maxima.", name=table.name)
    places = {name: place for place, name in enumerate(dict.fromkeys(name for name, _ in found))}
    keys = sorted(found, key=lambda key: (places[key[0]], key[1]))
    return Maxima([_series(*key, found[key]) for key in keys], is_synthetic)


def _named_by(file: File, sheet: str) -> Title:
    """For columns that name no place or no duration: the sheet's name, else the file's."""
    of_sheet, of_file = Title.of(sheet), Title.of(file.stem)
    timed = of_sheet if of_sheet.duration_h else of_file
    return replace(timed, name=of_sheet.name or of_file.name or file.stem)


def _duration_h(title: Title, named: Title, plan_h: float, table: str, notices: Notices) -> float:
    """Of a column in a table that has no column of durations."""
    source = title if title.duration_h else named
    if not source.duration_h:
        notices.warn(
            "{name} names no duration, so its rain is taken as that of {hours:g} h. If it is not, "
            "give --duration.",
            name=table,
            hours=plan_h,
        )
    elif source is named:
        notices.info(
            "{name}: by its name, its rain is that of {hours:g} h.",
            name=table,
            hours=named.duration_h,
        )
    return source.duration_h or plan_h


def _says_synthetic(table: Table) -> bool:
    return any(_SYNTHETIC.match(text) for column in table.columns for text in column.labels)


def _add(
    found: _Found, layout: Layout, named: Title, plan_duration_h: float, notices: Notices
) -> None:
    body, years = _rows_with_years(layout, notices)
    _tell_of_columns(layout, notices)
    places = [""] * len(body) if layout.basin is None else list(_carried(body, layout.basin))
    durations = None if layout.duration is None else _durations(body, layout)
    coverage = np.full(len(body), np.nan)
    if layout.coverage is not None:
        coverage = body.parse(body.columns[layout.coverage], share_of, float, Text("a coverage"))
    marks = [body.columns[at].map(says_gaps, bool) for at in layout.gaps]
    has_gaps = np.any([coverage < WHOLE, *marks], axis=0)
    says_days = [body.columns[at].map(says_fixed_days, bool) for at in layout.windows]
    for at, title in layout.rain.items():
        hours, is_fixed = durations, np.any([np.full(len(body), title.is_of_days), *says_days], 0)
        if hours is None:
            is_fixed |= named.is_of_days and not title.duration_h
            hours = np.full(
                len(body), _duration_h(title, named, plan_duration_h, body.name, notices)
            )
        cells = body.parse(body.columns[at], marked_rain, "f8,?", Text("an amount of rain"))
        if at in layout.qualities:
            quality = body.columns[layout.qualities[at]].map(quality_of, "?,?")
            cells["f0"][~quality["f0"]] = np.nan
            cells["f1"] |= quality["f1"]
        _refuse_impossible(body, cells["f0"], hours)
        for row, (rain_mm, is_marked) in enumerate(cells.tolist()):
            name = " ".join(filter(None, (places[row], title.name))) or named.name
            value = _Value(rain_mm, is_marked or has_gaps[row], coverage[row], is_fixed[row])
            if not _entered(found[name, float(hours[row])], years[row], value):
                raise body.error(
                    "{name} has two values for {year} and {hours:g} h. Remove one, or give each "
                    "place a name of its own.",
                    row=row,
                    name=name,
                    year=years[row],
                    hours=hours[row],
                )


def _entered(by_year: dict[int, _Value], year: int, value: _Value) -> bool:
    """False if the year has another value already."""
    if year not in by_year or math.isnan(by_year[year].rain_mm):
        by_year[year] = value
    return math.isnan(value.rain_mm) or by_year[year].rain_mm == value.rain_mm


def _rows_with_years(layout: Layout, notices: Notices) -> tuple[Table, list[int]]:
    """Without notes, repeated headers and rows of statistics."""
    body, era, years = layout.body, "", list[int | None]()
    for number in range(len(body)):
        row = body.row(number)
        text = row[layout.year]
        year = year_of(text, era := _era(row, layout) or era)
        if year is None and any(re.match(r"\d", row[at]) for at in layout.rain):
            is_header = all(title.text.endswith(row[at]) for at, title in layout.rain.items())
            if not is_header and not any(_SUMMARY.fullmatch(header_key(one)) for one in row):
                raise body.error(
                    "'{text}' is not a year. Write it like 1976 or S51.", row=number, text=text
                )
            notices.info(
                "{name}: rows of units or totals were passed over (line {lines}).",
                name=body.name,
                lines=body.lines[number],
            )
        years.append(year)
    return body.select(np.array([bool(year) for year in years])), list(filter(None, years))


def _era(row: list[str], layout: Layout) -> str:
    if layout.era is not None:
        return era_of(row[layout.era])
    return era_of(row[layout.year]) if year_of(row[layout.year]) else ""


def _carried(body: Table, at: int) -> Iterator[str]:
    """A name stands for the empty cells below it, as a merged cell does."""
    name = ""
    for text in body.columns[at].map(str, object):
        # The apostrophe is how our own files keep a name from being a formula.
        yield (name := re.sub(r"^'(?=\s*[=+\-@＝＋－＠])", "", text) or name)


def _durations(body: Table, layout: Layout) -> np.ndarray:
    assert layout.duration is not None
    return body.parse(
        body.columns[layout.duration],
        lambda text: duration_of(text, layout.duration_unit_h),
        float,
        Text("a duration"),
        Text("Write it like 24h, or title the column duration_h."),
    )


def _tell_of_columns(layout: Layout, notices: Notices) -> None:
    name, titles = layout.body.name, layout.rain.values()
    number = r"R\d{1,3}" if any(one.text == "R24" for one in titles) else r"\d{1,3}"
    if layout.duration is None and all(re.fullmatch(number, one.text) for one in titles):
        raise layout.body.error(
            "the titles {titles} may be durations or places. Write them like 24h, or as names.",
            titles=some_of([one.text for one in titles]),
        )
    if layout.unused_rain:
        notices.warn(
            "{name}: these columns of rain were not read: {titles}. If they are wanted, title them "
            "like the others, or give them a file of their own.",
            name=name,
            titles=some_of(layout.unused_rain),
        )
    if others := [title for title in layout.passed_over if title not in layout.unused_rain]:
        notices.info(
            "{name}: these columns were passed over: {titles}.", name=name, titles=some_of(others)
        )


def _refuse_impossible(body: Table, rain_mm: np.ndarray, hours: np.ndarray) -> None:
    # The world's records lie near 422 mm times the hours to the power 0.475.
    if (beyond := rain_mm > 1.5 * 422 * hours**0.475).any():
        row = int(beyond.argmax())
        raise body.error(
            "{rain:g} mm in {hours:g} h is beyond the world's record. Check the unit, or empty "
            "the cell if it marks a missing year.",
            row=row,
            rain=rain_mm[row],
            hours=hours[row],
        )


def _series(name: str, duration_h: float, by_year: dict[int, _Value]) -> Series:
    years = sorted(by_year)
    rain_mm, has_gaps, coverage, is_fixed = np.array([by_year[year] for year in years], float).T
    return Series(
        basin=name,
        duration_h=duration_h,
        years=np.array(years),
        rain_mm=np.where(rain_mm >= 0, rain_mm, np.nan),
        has_gaps=has_gaps > 0,
        coverage=coverage,
        is_fixed=is_fixed > 0,
    )
