"""report.pdf: A4, with its Japanese font embedded."""

import io
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from reportlab import platypus
from reportlab.graphics import shapes
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from ..present.document import (
    Block,
    Bullets,
    Document,
    Fold,
    Heading,
    Number,
    Paragraph,
    Picture,
    Sketch,
    Table,
    font_file,
    show,
)
from ..result.figures import Job
from .compose import compose

_FONT, _MARGIN = "IPAexGothic", 15 * mm
_WIDTH = A4[0] - 2 * _MARGIN - 12  # the frame's padding
_BLUE, _GREY = HexColor("#1f5fa8"), HexColor("#555555")
_STYLES: dict[str, dict[str, Any]] = {
    "h1": {"size": 18, "spaceAfter": 6},
    "h2": {"size": 13, "spaceBefore": 10, "textColor": _BLUE},
    "h3": {"size": 11, "spaceBefore": 10},
    "plain": {"size": 8.5},
    "lead": {"size": 10},
    "note": {"size": 7.5, "textColor": _GREY},
    "caption": {"size": 8, "spaceBefore": 4, "spaceAfter": 2},
    "banner": {
        "size": 9.5,
        "textColor": HexColor("#ffffff"),
        "backColor": HexColor("#b00020"),
        "borderPadding": 2,
        "spaceAfter": 6,
    },
    "info": {"size": 7.5, "spaceAfter": 1, "leftIndent": 8},
    "warning": {"size": 7.5, "spaceAfter": 0, "leftIndent": 8, "backColor": HexColor("#fff5dd")},
}


def write(job: Job, folder: Path) -> None:
    write_document(compose(job), folder / "report.pdf")


def write_document(document: Document, path: Path) -> None:
    pdfmetrics.registerFont(TTFont(_FONT, font_file()))

    def footer(canvas: Any, template: Any) -> None:
        canvas.setFont(_FONT, 7)
        canvas.setFillColor(_GREY)
        canvas.drawString(_MARGIN + 6, 9 * mm, document.footer)
        canvas.drawRightString(A4[0] - _MARGIN - 6, 9 * mm, str(template.page))

    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
    template = platypus.SimpleDocTemplate(
        str(path),
        pagesize=A4,
        title=document.title,
        author="",
        lang=document.lang,
        initialFontName=_FONT,
        **margins,
    )
    story = [flowable for block in document.blocks for flowable in _flowables(block)]
    template.build(story, onFirstPage=footer, onLaterPages=footer)


def _text(text: str, size: float, bullet: str | None = None, **style: Any) -> Any:
    japanese = any(ord(letter) >= 0x3000 for letter in text)
    options = {
        "spaceAfter": 4,
        "wordWrap": "CJK" if japanese else None,
        "bulletFontName": _FONT,
        "bulletFontSize": size,
    } | style
    look = ParagraphStyle("", fontName=_FONT, fontSize=size, leading=1.4 * size, **options)
    return platypus.Paragraph(escape(text).replace("\n", "<br/>"), look, bullet)


def _flowables(block: Block) -> Iterator[Any]:
    match block:
        case Heading(text, level, new_page):
            yield platypus.PageBreak() if new_page else platypus.CondPageBreak(45 * mm)
            yield _text(text, **_STYLES[f"h{level}"])
        case Paragraph(text, style):
            yield _text(text, **_STYLES[style])
        case Bullets(items, warning):
            yield from (
                _text(item, bullet="•", **_STYLES["warning" if warning else "info"])
                for item in items
            )
            yield platypus.Spacer(0, 5)
        case Picture(png=png, caption=caption):
            image = platypus.Image(io.BytesIO(png), _WIDTH, A4[1], "proportional")
            yield platypus.KeepTogether([image, _text(caption, **_STYLES["note"])])
        case Sketch():
            yield _drawing(block)
        case Table():
            yield platypus.CondPageBreak(
                min(16 + 4.5 * len(block.rows), 95 if block.groups else 40) * mm
            )
            yield from [_text(block.caption, **_STYLES["caption"])] * bool(block.caption)
            yield _table(block)
        case Fold(title, blocks):
            yield platypus.CondPageBreak(
                (125 if any(isinstance(one, Sketch) for one in blocks) else 55) * mm
            )
            yield _text(title, **_STYLES["h3"])
            yield from (flowable for inner in blocks for flowable in _flowables(inner))


def _table(table: Table) -> Any:
    size, padding = (5.2, 1.0) if table.dense else (7, 3.0)
    texts, wordy = [[show(cell) for cell in row] for row in table.rows], table.wordy_columns()

    def width(text: str) -> float:
        return (
            max(pdfmetrics.stringWidth(line, _FONT, size) for line in text.split("\n"))
            + 2 * padding
            + 0.5
        )

    columns = list(zip(*texts, strict=True)) or [()] * len(table.header)
    needed = [
        max(
            [min(width(word), 62) for word in title.split(" ")]
            + [width(text) for text in set(column)]
        )
        for title, column in zip(table.header, columns, strict=True)
    ]
    widths = _fitted(needed, wordy)
    if (scale := min(_WIDTH / sum(widths), 1)) < 1:  # figures never wrap, so the type shrinks
        size, padding, widths = size * scale, padding * scale, [scale * one for one in widths]
    header = [
        _text(title, size, alignment=0 if left else 2, wordWrap=None)
        for title, left in zip(table.header, wordy, strict=True)
    ]
    rows = [
        [
            _text(text, size) if left and width(text) > room else text
            for text, left, room in zip(row, wordy, widths, strict=True)
        ]
        for row in texts
    ]
    above = [[part for text, span in table.groups for part in [text] + [""] * (span - 1)]] * bool(
        table.groups
    )
    heads = len(above) + 1
    style: list[tuple[Any, ...]] = [
        ("FONT", (0, 0), (-1, -1), _FONT, size, 1.25 * size),
        ("ALIGN", (0, 0), (-1, -1), "RIGHT"),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("BACKGROUND", (0, 0), (-1, heads - 1), HexColor("#eaf0f8")),
        ("LINEBELOW", (0, heads - 1), (-1, -1), 0.3, HexColor("#d5d5d5")),
        *((f"{side}PADDING", (0, 0), (-1, -1), padding) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 1.6) for side in ("TOP", "BOTTOM")),
        *(("ALIGN", (index, 0), (index, -1), "LEFT") for index, left in enumerate(wordy) if left),
        *(
            ("TEXTCOLOR", (x, y), (x, y), HexColor("#a85800"))
            for y, row in enumerate(table.rows, heads)
            for x, cell in enumerate(row)
            if isinstance(cell, Number) and cell.incomplete
        ),
    ]
    first = 0
    for _, span in table.groups:
        style += [
            ("SPAN", (first, 0), (first + span - 1, 0)),
            ("ALIGN", (first, 0), (first, 0), "CENTER"),
        ]
        first += span
    return platypus.LongTable(
        [*above, header, *rows], widths, style=style, repeatRows=heads, spaceAfter=6
    )


def _fitted(needed: list[float], wordy: list[bool]) -> list[float]:
    """Widths that fill the page: spare room is shared, and a shortage is borne by the words."""
    limit = max(needed)
    while True:
        widths = [
            min(width, limit) if left else width for width, left in zip(needed, wordy, strict=True)
        ]
        if sum(widths) <= _WIDTH or limit < 55:
            spare = max(_WIDTH - sum(widths), 0) / len(widths)
            return [width + spare for width in widths]
        limit *= 0.95


def _drawing(sketch: Sketch) -> Any:
    scale = _WIDTH / sketch.width
    drawing = shapes.Drawing(
        _WIDTH, scale * sketch.height + 4, transform=(scale, 0, 0, scale, 0, 4)
    )
    for colour, boxes in sketch.boxes.items():
        for x, y, width, height in boxes:
            drawing.add(
                shapes.Rect(
                    x,
                    sketch.height - y - height,
                    width,
                    height,
                    fillColor=HexColor(colour),
                    strokeColor=None,
                )
            )
    for colour, width, points in sketch.lines:
        flat = [value for x, y in points for value in (x, sketch.height - y)]
        drawing.add(shapes.PolyLine(flat, strokeColor=HexColor(colour), strokeWidth=width))
    for x, y, text, anchor, colour in sketch.texts:
        drawing.add(
            shapes.String(
                x,
                sketch.height - y,
                text,
                textAnchor=anchor,
                fontName=_FONT,
                fontSize=10,
                fillColor=HexColor(colour),
            )
        )
    return drawing
