"""One gauge's record in one file, as each layout's reader hands it on."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...messages.text import Text, clauses, some_of
from ..context import Context
from ..tables.numbers import is_missing, parse_number
from ..tables.table import Column, Table, narrow

DAY_S = 86400


@dataclass(frozen=True, eq=False)
class Series:
    source: str
    format: str
    id: str
    name: str
    ends: np.ndarray
    rain_mm: np.ndarray
    span_s: int | None = None  # how long each total ran, where the file says
    lon: float = np.nan
    lat: float = np.nan
    kind: str | None = None  # interval, running or tips; None where the file does not say
    alias: str = ""  # another name to look for in station tables
    is_rate: bool = False  # mm/h, to be multiplied by the span
    height_m: float = np.nan


def read_rain(table: Table, columns: list[Column], context: Context) -> list[np.ndarray]:
    """Columns of rain, with missing marks as NaN and counted for the user."""
    what = Text("rain in mm, or a missing mark")
    values = [table.parse(column, _parse_rain, float, what) for column in columns]
    marks: Counter[str] = Counter()
    for column, rain_mm in zip(columns, values, strict=True):
        codes, counts = np.unique(column.codes[np.isnan(rain_mm)], return_counts=True)
        marks.update({column.labels[code]: int(n) for code, n in zip(codes, counts, strict=True)})
    if marks:
        listed = some_of([f"{mark} ({count})" for mark, count in marks.most_common() if mark])
        empty = marks[""]
        found = clauses(empty and Text("empty cells ({empty})", empty=empty), listed)
        context.notices.info(
            "{table}: taken as missing, not as zero: {found}.", table=table.name, found=found
        )
    if "--" in marks:
        context.notices.warn(
            "{table}: '--' was taken as missing. On JMA's pages it means no rain; if it does "
            "here, replace it with 0.",
            table=table.name,
        )
    return values


def drop_flagged(
    table: Table, rain_mm: np.ndarray, usable: np.ndarray, name: str, context: Context
) -> np.ndarray:
    """The flag decides, whatever number stands beside it."""
    if dropped := int((~usable & ~np.isnan(rain_mm)).sum()):
        context.notices.info(
            "{table}: {dropped} value(s) of {name} are missing by their quality flag.",
            table=table.name,
            dropped=dropped,
            name=name,
        )
    return np.where(usable, rain_mm, np.nan)


def _parse_rain(text: str) -> float:
    text = narrow(text)
    # JMA's marks after a value: ')' nearly complete, ']' too few samples, '#' doubtful.
    if is_missing(text) or re.fullmatch(r"[\d.]+\s*[\]#]", text):
        return np.nan
    rain_mm = parse_number(re.sub(r"(?<=\d)\s*(\)|mm)$", "", text))
    is_code = rain_mm < 0 or re.fullmatch(r"9{3,}(\.9+|\.0*)?|3276[67]", text)
    return np.nan if is_code else rain_mm
