"""The parts of a report. Their text is plain: each form escapes it in its own way."""

import math
import re
from dataclasses import dataclass, field
from datetime import date, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

from ..conventions import WHOLE, for_rounding, shown_share

INCOMPLETE_MARK, MISSING_MARK = "*", "–"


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


@dataclass(frozen=True)
class Sketch:
    """A light vector drawing, since a report may hold hundreds. The origin is top left."""

    width: float
    height: float
    title: str
    boxes: dict[str, list[tuple[float, float, float, float]]]  # colour: x, y, width, height
    lines: list[tuple[str, float, list[tuple[float, float]]]]  # colour, width, points
    texts: list[tuple[float, float, str, str, str]]  # x, y, text, anchor, colour


@dataclass(frozen=True)
class Fold:
    """A section that a screen may show closed."""

    title: str
    blocks: list["Block"]
    open: bool


Block = Heading | Paragraph | Bullets | Table | Picture | Sketch | Fold


@dataclass(frozen=True)
class Document:
    title: str
    lang: str
    footer: str
    blocks: list[Block]


def font_file() -> Path:
    """IPAexGothic. Its package is not imported, since that would change matplotlib's defaults."""
    spec = find_spec("matplotlib_fontja")
    assert spec and spec.origin
    return Path(spec.origin).parent / "fonts" / "ipaexg.ttf"
