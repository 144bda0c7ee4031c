"""Cells as text, with the line each came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ...errors import InputError
from ...messages.notices import Notices
from ...messages.text import Message, Text, about, as_text, sentences, some_of

HEADER_SEARCH_ROWS = 60
_SUMMARY_ROWS = {"total", "sum", "mean", "average", "max", "合計", "計", "総計", "平均", "最大"}
# A row with any other unit is refused as data, not passed over.
_PLAIN_UNITS = "|mm|m|deg|degrees?|度|kanji|kana|yyyymmdd(hhmm(ss)?)?"


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct text once, so that millions of rows cost only as much as their variety."""

    codes: np.ndarray
    labels: list[str]

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Column":
        index: dict[str, int] = {}
        codes = [index.setdefault(text, len(index)) for text in texts]
        return cls(np.array(codes, np.int32), list(index))

    def used(self) -> np.ndarray:
        return np.flatnonzero(np.bincount(self.codes, minlength=1))

    def texts(self) -> list[str]:
        """The distinct texts."""
        return [self.labels[code] for code in self.used()]

    def map(self, function: Callable[[str], Any], dtype: Any) -> np.ndarray:
        return np.array([function(label) for label in self.labels], dtype)[self.codes]

    def matches(self, pattern: str) -> np.ndarray:
        return self.map(lambda text: bool(re.fullmatch(pattern, as_code(text))), bool)

    def rewritten(self, function: Callable[[str], str]) -> "Column":
        return Column(self.codes, list(map(function, self.labels)))

    def join(self, other: "Column", separator: str) -> "Column":
        width = len(other.labels)
        pairs, codes = np.unique(
            self.codes.astype(np.int64) * width + other.codes, return_inverse=True
        )
        joined = (
            self.labels[pair // width] + separator + other.labels[pair % width] for pair in pairs
        )
        return Column(codes, [text.strip() for text in joined])


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # the file, and the sheet if it has several
    format: str
    columns: list[Column]
    lines: np.ndarray
    in_lonlat: bool = False  # a point layer, whose positions are already WGS 84

    @classmethod
    def of_rows(cls, name: str, format: str, rows: list[list[str]]) -> "Table":
        width = max(map(len, rows), default=0)
        columns = [Column.of(row[i] if i < len(row) else "" for row in rows) for i in range(width)]
        return cls(name, format, columns, np.arange(1, len(rows) + 1))

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[str]:
        return [column.labels[column.codes[index]] for column in self.columns]

    def top(self) -> list[list[str]]:
        """The rows among which a header may be."""
        return self._top

    @cached_property
    def _top(self) -> list[list[str]]:
        return [self.row(index) for index in range(min(len(self), HEADER_SEARCH_ROWS))]

    def select(self, rows: np.ndarray | slice) -> "Table":
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        columns = [Column(column.codes[rows], column.labels) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def below(self, header_row: int, notices: Notices) -> "Table":
        """The rows under a header, less blanks, comments, units, totals and repeated headers.

        `header_row` is -1 for a table that has none.
        """
        header = self.row(header_row) if header_row >= 0 else [""] * len(self.columns)
        body = self.select(slice(header_row + 1, None))
        filled = np.zeros(len(body), np.int32)
        repeats = np.ones(len(body), bool)
        for column, title in zip(body.columns, header, strict=True):
            filled += column.map(bool, bool)
            repeats &= column.map(title.__eq__, bool)
        comments = body.columns[0].map(lambda text: text.startswith("#"), bool)
        # '#12' is a gauge's name; a comment has a space after its mark, or stands alone.
        comments &= (filled == 1) | body.columns[0].map(lambda text: text[1:2] == " ", bool)
        body = body.select((filled > 0) & ~repeats & ~comments)
        extra = body.columns[0].map(lambda text: header_key(text) in _SUMMARY_ROWS, bool)
        extra[:1] |= bool(len(body)) and all(
            re.fullmatch(_PLAIN_UNITS, header_key(text)) for text in body.row(0)
        )
        if extra.any():
            lines = some_of(list(map(str, body.lines[extra])))
            notices.info(
                "{name}: rows of units or totals were passed over (line {lines}).",
                name=self.name,
                lines=lines,
            )
        return body.select(~extra)

    def no_rows(self) -> InputError:
        return self.error("has a header but no rows.")

    def check_width(self, header: list[str]) -> None:
        """Refuse cells beyond the header: an unquoted comma has shifted them there."""
        last = max(index for index, title in enumerate(header) if title)
        for column in self.columns[last + 1 :]:
            if (filled := column.map(bool, bool)).any():
                raise self.error(
                    "more cells than the header has. Look for a stray or decimal comma.",
                    row=int(filled.argmax()),
                )

    def parse(
        self,
        column: Column,
        parser: Callable[[str], Any],
        dtype: Any,
        what: Text,
        cure: Text | None = None,
    ) -> np.ndarray:
        """A column through `parser`, whose ValueError becomes an error that names the line."""
        values = np.zeros(len(column.labels), dtype)
        failed = np.zeros(len(column.labels), bool)
        for code in column.used():
            try:
                values[code] = parser(column.labels[code])
            except (ValueError, OverflowError):
                failed[code] = True
        if failed.any():
            row = int(failed[column.codes].argmax())
            text = column.labels[column.codes[row]][:60]
            fault = Text(
                "'{text}' is not {what}. Correct it or remove the row.", text=text, what=what
            )
            raise self.error(sentences(fault, cure), row=row)
        return values[column.codes]

    def error(self, message: Message, /, row: int | None = None, **values: object) -> InputError:
        if row is None:
            return InputError(about(self.name, message, **values))
        line, fault = self.lines[row], as_text(message, **values)
        return InputError("{name}, line {line}: {fault}", name=self.name, line=line, fault=fault)


def narrow(text: str) -> str:
    """Full-width letters and digits as plain ones."""
    return unicodedata.normalize("NFKC", text).strip()


def as_code(text: str) -> str:
    """A program that takes codes for numbers gives them a decimal point.

    >>> as_code("９０１００.0"), as_code("1.50")
    ('90100', '1.50')
    """
    return re.sub(r"^(\d+)\.0$", r"\1", narrow(text))


@lru_cache(maxsize=4096)  # each layout looks through the same first rows
def header_key(title: str) -> str:
    """A title without its case, width, spaces and punctuation.

    >>> header_key("Rain (ｍｍ)")
    'rainmm'
    """
    return re.sub(r"[\W_]", "", narrow(title).lower())


def find_column(header: list[str], *patterns: str) -> int | None:
    """The first column whose `header_key` matches; earlier patterns win."""
    keys = list(map(header_key, header))
    for pattern in map(re.compile, patterns):
        if (key := next(filter(pattern.fullmatch, keys), None)) is not None:
            return keys.index(key)
    return None
