"""The parts of a report. Their text is plain: each form escapes it in its own way."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

from ..conventions import WHOLE, for_rounding, shown_share
from ..messages.text import Text

INCOMPLETE_MARK, MISSING_MARK = "*", "–"
_ROWS_KEPT_WHOLE = 12


class Number(NamedTuple):
    value: float
    decimals: int = 1
    percent: bool = False
    incomplete: bool = False

    def __str__(self) -> str:
        value, decimals, percent, incomplete = self
        if math.isnan(value):
            return MISSING_MARK
        shown = for_rounding(value) * (100 if percent else 1)
        if decimals < 0:
            shown, decimals = round(shown, decimals), 0
        text = f"{shown:z,.1f}" if decimals == 1 else f"{shown:z,.{decimals}f}"
        return (
            text + "%" * percent + INCOMPLETE_MARK * incomplete if percent or incomplete else text
        )


Cell = str | Number | datetime | date


def amount(rain_mm: float, coverage: float = 1) -> Number:
    return Number(float(rain_mm), 1, False, bool(coverage < WHOLE))


def share(part: float) -> Number:
    return Number(shown_share(part), percent=True)


def significant(value: float, digits: int = 3) -> Number | str:
    if math.isfinite(value) and value and not 1e-3 <= abs(value) < 1e6:
        return f"{value:.1e}"
    whole_digits = math.floor(math.log10(abs(value))) + 1 if math.isfinite(value) and value else 1
    return Number(value, max(digits - whole_digits, 0))


def volume(m3: float, incomplete: bool) -> Number:
    """To three digits, which is more than rain is known to.

    >>> str(volume(123_456_789, False))
    '123,000,000'
    """
    digits = math.floor(math.log10(m3)) + 1 if m3 >= 1 else 1
    return Number(float(m3), min(3 - digits, 0), incomplete=incomplete)


def show(cell: Cell) -> str:
    return f"{cell:%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else str(cell)


@dataclass(frozen=True)
class Heading:
    """Level 1 is the document's title, and level 2 a chapter."""

    text: str
    level: int = 2
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["plain", "lead", "note", "banner"] = "plain"


@dataclass(frozen=True)
class Bullets:
    items: list[str]
    warning: bool = False


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[Cell]]
    caption: str = ""
    dense: bool = False
    groups: list[tuple[str, int]] = field(
        default_factory=list
    )  # a row above the header: text, span

    @property
    def is_short(self) -> bool:
        """Such a table is not split between pages."""
        return len(self.rows) <= _ROWS_KEPT_WHOLE

    def wordy_columns(self) -> list[bool]:
        """Columns of words are set left and may wrap; those of figures are set right."""
        return [
            all(isinstance(cell, str) for cell in column)
            and (index == 0 or any(re.search(r"[^\W\d]", str(cell)) for cell in column))
            for index, column in enumerate(zip(*self.rows, strict=True))
        ] or [True] * len(self.header)


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes
    svg: bytes


@dataclass(frozen=True, eq=False)
class Sketch:
    """A light vector drawing, since a report may hold hundreds. The origin is top left."""

    width: float
    height: float
    title: str
    boxes: dict[str, list[tuple[float, float, float, float]]]  # colour: x, y, width, height
    lines: list[tuple[str, float, list[tuple[float, float]]]]  # colour, width, points
    texts: list[tuple[float, float, str, str, str]]  # x, y, text, anchor, colour

    @property
    def caption(self) -> str:
        return self.title


@dataclass(frozen=True)
class Fold:
    """A section that a screen may show closed."""

    title: str
    blocks: list["Block"]
    open: bool
    on_paper: bool = True  # else it is for looking up, and would only thicken a printed report


Block = Heading | Paragraph | Bullets | Table | Picture | Sketch | Fold


@dataclass(frozen=True)
class Document:
    title: str
    lang: str
    footer: str
    blocks: list[Block]

    @property
    def chapters(self) -> list[Heading]:
        return [one for one in self.blocks if isinstance(one, Heading) and one.level == 2]

    @property
    def contents_title(self) -> str:
        return Text("Contents").get(self.lang)

    def number(self, block: Block) -> int:
        """Of a chapter, or of a printed figure or table with a caption; else 0."""
        return self._numbers.get(id(block), 0)

    def series(self, block: Block) -> str:
        return (Text("Table") if isinstance(block, Table) else Text("Figure")).get(self.lang)

    def numbered(self, block: Heading | Table | Picture | Sketch) -> str:
        """Its heading or caption, after its number."""
        number = self.number(block)
        if isinstance(block, Heading):
            return f"{number}. {block.text}" if number else block.text
        return f"{self.series(block)} {number}\u2002{block.caption}" if number else block.caption

    @cached_property
    def _numbers(self) -> dict[int, int]:
        numbers = {id(chapter): number for number, chapter in enumerate(self.chapters, 1)}
        counts = Counter[str]()
        for block in printed(self.blocks):
            if isinstance(block, Table | Picture | Sketch) and block.caption:
                counts[self.series(block)] += 1
                numbers[id(block)] = counts[self.series(block)]
        return numbers


def printed(blocks: Iterable[Block]) -> Iterator[Block]:
    """As on paper, where a fold is a heading and what follows it."""
    for block in blocks:
        if not isinstance(block, Fold):
            yield block
        elif block.on_paper:
            yield Heading(block.title, 3)
            yield from printed(block.blocks)


def font_file() -> Path:
    """IPAexGothic. Its package is not imported, since that would change matplotlib's defaults."""
    spec = find_spec("matplotlib_fontja")
    assert spec and spec.origin
    return Path(spec.origin).parent / "fonts" / "ipaexg.ttf"
