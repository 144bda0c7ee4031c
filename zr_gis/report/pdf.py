"""report.pdf: A4, with its Japanese font embedded."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from reportlab import platypus, rl_config
from reportlab.lib.colors import HexColor

from ..present.document import (
    Block,
    Bullets,
    Document,
    Heading,
    Number,
    Paragraph,
    Picture,
    Sketch,
    Table,
    printed,
)
from ..result.figures import Job
from . import paper
from .compose import compose
from .paper import MARGIN, PAGE, STYLES, WIDTH, Style

_LONG_TABLES_START = 110  # the room that is left on a page, for one to begin there


def write(job: Job, folder: Path) -> None:
    write_document(compose(job), folder / "report.pdf")


def write_document(document: Document, path: Path) -> None:
    rl_config.useA85 = 0  # pictures as bytes: smaller, and several times as fast

    def footer(canvas: Any, template: Any) -> None:
        _set_type(canvas, STYLES["footer"])
        canvas.drawString(MARGIN, MARGIN / 2, document.footer)
        canvas.drawRightString(MARGIN + WIDTH, MARGIN / 2, str(template.page))

    frame = platypus.Frame(MARGIN, MARGIN, WIDTH, PAGE[1] - 2 * MARGIN, 0, 0, 0, 0)
    template = platypus.BaseDocTemplate(
        str(path),
        pagesize=PAGE,
        pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=footer)],
        title=document.title,
        author="",
        lang=document.lang,
        initialFontName=paper.font().fontName,
    )
    template.build([*_story(document)])


def _story(document: Document) -> Iterator[Any]:
    """A heading waits for what follows it, so as to stay on its page."""
    waiting: list[Any] = []
    for block in printed(document.blocks):
        if isinstance(block, Heading):
            if document.number(block) == 1:
                yield from [platypus.PageBreak(), *_contents(document)]
            elif block.new_page:
                yield from [*waiting, platypus.PageBreak()]
                waiting = []
            waiting.append(_heading(document, block))
        elif isinstance(block, Paragraph) and waiting:
            waiting += _flowables(document, block)
        else:
            parts, waiting = [*waiting, *_flowables(document, block)], []
            if isinstance(block, Bullets) or (isinstance(block, Table) and not block.is_short):
                yield from [platypus.CondPageBreak(_LONG_TABLES_START), *parts]
            else:
                yield platypus.KeepTogether(parts)
    yield from waiting


def _flowables(document: Document, block: Block) -> list[Any]:
    match block:
        case Paragraph(text, style):
            return [_Lines(text, STYLES[style])]
        case Bullets(items, warning):
            look = STYLES["warning" if warning else "info"]
            return [*(_Lines(item, look, "•") for item in items), platypus.Spacer(0, 4)]
        case Picture(png=png):
            image = platypus.Image(io.BytesIO(png), WIDTH, PAGE[1], "proportional", mask=None)
            return [image, *_caption(document, block)]
        case Sketch():
            return [_Drawing(block), *_caption(document, block)]
        case Table():
            return [*_caption(document, block), _table(block)]
    return []


def _caption(document: Document, block: Table | Picture | Sketch) -> list[Any]:
    return [_Lines(document.numbered(block), STYLES["caption"])] * bool(block.caption)


def _colour(digits: str) -> Any:
    return HexColor(f"#{digits.lstrip('#')}")


def _set_type(canvas: Any, style: Style) -> None:
    canvas.setFont(paper.font().fontName, style.size)
    canvas.setFillColor(_colour(style.colour))


class _Lines(platypus.Flowable):
    """ReportLab's own paragraph would begin a line with a Japanese comma."""

    def __init__(self, text: str, style: Style, bullet: str = "") -> None:
        super().__init__()
        self.look, self.bullet, self.indent = style, bullet, paper.BULLET_INDENT * bool(bullet)
        self.lines = paper.lines_of(text, style.size, WIDTH - self.indent)
        self.width, self.height = WIDTH, len(self.lines) * style.leading
        self.spaceBefore, self.spaceAfter = style.before, style.after

    def draw(self) -> None:
        canvas, style = self.canv, self.look
        if style.shade:
            canvas.setFillColor(_colour(style.shade))
            canvas.rect(0, 0, WIDTH, self.height, stroke=0, fill=1)
        _set_type(canvas, style)
        top = self.height - 1.1 * style.size
        canvas.drawString(2, top, self.bullet)
        for number, line in enumerate(self.lines):
            canvas.drawString(self.indent, top - number * style.leading, line)


def _heading(document: Document, heading: Heading) -> _Lines:
    text, style = document.numbered(heading), STYLES[f"h{heading.level}"]
    number = document.number(heading)
    return _Chapter(text, style, f"chapter{number}") if number else _Lines(text, style)


def _contents(document: Document) -> Iterator[_Lines]:
    yield _Lines(document.contents_title, STYLES["h2"])
    for number, chapter in enumerate(document.chapters, 1):
        yield _Entry(document.numbered(chapter), STYLES["contents"], f"chapter{number}")


class _Keyed(_Lines):
    def __init__(self, text: str, style: Style, key: str) -> None:
        super().__init__(text, style)
        self.text, self.key = text, key


class _Entry(_Keyed):
    """Its page number is a form that its chapter fills in later, which saves a second pass."""

    def draw(self) -> None:
        super().draw()
        canvas = self.canv
        canvas.doForm(self.key)
        canvas.linkRect("", self.key, (0, 0, WIDTH, self.height), relative=1, thickness=0)
        canvas.setStrokeColor(_colour(paper.GREY))
        canvas.setLineWidth(0.5)
        canvas.setDash(0.5, 2)
        canvas.line(canvas.stringWidth(self.lines[-1]) + 4, 3, WIDTH - 18, 3)


class _Chapter(_Keyed):
    def draw(self) -> None:
        super().draw()
        canvas, page = self.canv, self.canv.getPageNumber()
        canvas.bookmarkHorizontal(self.key, 0, self.height)
        canvas.addOutlineEntry(self.text, self.key)
        canvas.beginForm(self.key)
        _set_type(canvas, STYLES["contents"])
        canvas.drawRightString(WIDTH, 3, str(page))
        canvas.endForm()


class _Drawing(platypus.Flowable):
    def __init__(self, sketch: Sketch) -> None:
        super().__init__()
        self.sketch, self.spaceBefore = sketch, 4
        self.width, self.height = WIDTH, WIDTH * sketch.height / sketch.width

    def draw(self) -> None:
        canvas, sketch, top = self.canv, self.sketch, self.sketch.height
        canvas.scale(WIDTH / sketch.width, WIDTH / sketch.width)
        for colour, boxes in sketch.boxes.items():
            canvas.setFillColor(_colour(colour))
            for x, y, width, height in boxes:
                canvas.rect(x, top - y - height, width, height, stroke=0, fill=1)
        for colour, width, points in filter(lambda line: line[2], sketch.lines):
            path = canvas.beginPath()
            for number, (x, y) in enumerate(points):
                (path.lineTo if number else path.moveTo)(x, top - y)
            canvas.setStrokeColor(_colour(colour))
            canvas.setLineWidth(width)
            canvas.drawPath(path)
        anchored = {
            "start": canvas.drawString,
            "middle": canvas.drawCentredString,
            "end": canvas.drawRightString,
        }
        for x, y, text, anchor, colour in sketch.texts:
            _set_type(canvas, Style(10, colour=colour))
            anchored[anchor](x, top - y, text)


def _table(table: Table) -> Any:
    texts, wordy, widths, size, padding = paper.grid_of(table)

    def wrapped(row: list[str], columns: list[bool]) -> list[str]:
        return [
            "\n".join(paper.lines_of(text, size, room - 2 * padding)) if wraps else text
            for text, wraps, room in zip(row, columns, widths, strict=True)
        ]

    above = [part for text, span in table.groups for part in [text] + [""] * (span - 1)]
    heads = [above] * bool(above) + [wrapped(table.header, [True] * len(widths))]
    style: list[tuple[Any, ...]] = [
        ("FONT", (0, 0), (-1, -1), paper.font().fontName, size, 1.25 * size),
        ("ALIGN", (0, 0), (-1, -1), "RIGHT"),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("BACKGROUND", (0, 0), (-1, len(heads) - 1), _colour(paper.HEADER)),
        ("LINEBELOW", (0, len(heads) - 1), (-1, -1), 0.3, _colour(paper.RULE)),
        *((f"{side}PADDING", (0, 0), (-1, -1), padding) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 1.6) for side in ("TOP", "BOTTOM")),
        *(("ALIGN", (index, 0), (index, -1), "LEFT") for index, left in enumerate(wordy) if left),
        *(
            ("TEXTCOLOR", (x, y), (x, y), _colour(paper.INCOMPLETE))
            for y, row in enumerate(table.rows, len(heads))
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
    rows = [*heads, *(wrapped(row, wordy) for row in texts)]
    return platypus.LongTable(rows, widths, style=style, repeatRows=len(heads), spaceAfter=6)
