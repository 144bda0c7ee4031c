"""What the PDF and the Word file share: the page, the type, and how lines and tables are set.

Lengths are in points, and colours in hexadecimal.
"""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from ..present.document import Table, font_file, show

PAGE, MARGIN = A4, 17 * mm
WIDTH = PAGE[0] - 2 * MARGIN
BLUE, GREY, RULE, HEADER, INCOMPLETE = "1F5FA8", "555555", "D5D5D5", "EAF0F8", "A85800"
BULLET_INDENT, TABLE_SIZE = 10, 7.5
_LONGEST_HEADER_WORD, _NARROWEST_WORDS = 62, 55


class Style(NamedTuple):
    size: float
    before: float = 0
    after: float = 4
    colour: str = "000000"
    shade: str = ""

    @property
    def leading(self) -> float:
        return 1.45 * self.size


STYLES = {
    "h1": Style(18, after=2),
    "h2": Style(13, 14, colour=BLUE),
    "h3": Style(10.5, 8, 2),
    "plain": Style(9),
    "lead": Style(10.5),
    "note": Style(8, 3, colour=GREY),
    "caption": Style(8.5, 5, 3),
    "banner": Style(9.5, colour="FFFFFF", shade="B00020"),
    "info": Style(8.5, after=2),
    "warning": Style(8.5, after=0, shade="FFF5DD"),
    "contents": Style(9, after=1),
    "footer": Style(7, colour=GREY),
}


@cache
def font() -> TTFont:
    pdfmetrics.registerFont(found := TTFont("IPAexGothic", font_file()))
    return found


@lru_cache(10_000)
def _ems(text: str) -> float:
    return float(font().stringWidth(text, 1))


# A line may end after a space, or on either side of a Japanese letter; but no line begins with
# a closing mark or a small kana, none ends with an opening mark, and a unit keeps its number.
_WIDE = "\u3000-\u9fff\uff00-\uffef"
_OPENING = r"（［「『(\["
_CLOSING = (
    r"、。，：；）］」』)\],.:;%*" + "\u30fb\u30fc\u3063\u3083\u3085\u3087\u30c3\u30e3\u30e5\u30e7"
)
_BREAK = re.compile(
    rf"(?<![{_OPENING}])(?:(?<=[ {_WIDE}])|(?=[{_WIDE}]))(?![ {_CLOSING}])"
    rf"(?!(?<=[\d*] )(?:mm|km|[{_WIDE}]))"
)


def lines_of(text: str, size: float, width: float) -> list[str]:
    """
    >>> lines_of("It had 607.7 mm.", 10, 70)
    ['It had', '607.7 mm.']
    """
    room, lines = width / size + 1e-6, []
    for paragraph in text.split("\n"):
        line, used = "", 0.0
        for word in _BREAK.split(paragraph):
            for piece in [word] if _ems(word.rstrip()) <= room else word:
                if line and used + _ems(piece.rstrip()) > room:
                    lines.append(line.rstrip())
                    line, used = "", 0
                line, used = line + piece, used + _ems(piece)
        lines.append(line.rstrip())
    return lines


class Grid(NamedTuple):
    """A table as it is set."""

    texts: list[list[str]]
    wordy: list[bool]
    widths: list[float]
    size: float
    padding: float  # at each side of a cell


def grid_of(table: Table) -> Grid:
    size, padding = 6 if table.dense else TABLE_SIZE, 1.0 if len(table.header) > 20 else 3.0
    texts, wordy = [[show(cell) for cell in row] for row in table.rows], table.wordy_columns()

    def width(text: str) -> float:
        return size * max(map(_ems, text.split("\n"))) + 2 * padding + 0.5

    columns = list(zip(*texts, strict=True)) or [()] * len(table.header)
    needed = [
        max(
            [min(width(word), _LONGEST_HEADER_WORD) for word in title.split(" ")]
            + [width(text) for text in set(column)]
        )
        for title, column in zip(table.header, columns, strict=True)
    ]
    widths = _fitted(needed, [*map(width, table.header)], wordy)
    scale = min(WIDTH / sum(widths), 1)  # figures never wrap, so the type shrinks
    return Grid(texts, wordy, [scale * one for one in widths], size * scale, padding * scale)


def _fitted(needed: list[float], headers: list[float], wordy: list[bool]) -> list[float]:
    """Widths that fill the page: spare room is shared, and a shortage is borne by the words."""
    if sum(roomy := [*map(max, needed, headers)]) <= WIDTH:
        needed = roomy
    limit = max(needed)
    while True:
        widths = [
            min(width, limit) if left else width for width, left in zip(needed, wordy, strict=True)
        ]
        if sum(widths) <= WIDTH or limit < _NARROWEST_WORDS:
            spare = max(WIDTH - sum(widths), 0) / len(widths)
            return [width + spare for width in widths]
        limit *= 0.95
