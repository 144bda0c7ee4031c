"""report.docx: A4, for editing in Word."""

import io
from pathlib import Path
from typing import Any

import docx
from docx.shared import Mm

from ..present.document import (
    Block,
    Bullets,
    Document,
    Fold,
    Heading,
    Paragraph,
    Picture,
    Table,
    show,
)
from ..result.figures import Job
from .compose import compose

_WIDTH = Mm(180)


def write(job: Job, folder: Path) -> None:
    write_document(compose(job), folder / "report.docx")


def write_document(document: Document, path: Path) -> None:
    file = docx.Document()
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(15)
    page.footer.paragraphs[0].text = document.footer
    for block in document.blocks:
        _add(file, block)
    file.save(str(path))


def _add(file: Any, block: Block) -> None:
    match block:
        case Heading(text, level):
            file.add_heading(_legal(text), level - 1)
        case Paragraph(text):
            file.add_paragraph(_legal(text))
        case Bullets(items):
            for item in items:
                file.add_paragraph(_legal(item), "List Bullet")
        case Picture(png=png, caption=caption):
            file.add_picture(io.BytesIO(png), _WIDTH)
            file.add_paragraph(_legal(caption), "Caption")
        case Table():
            file.add_paragraph(_legal(block.caption), "Caption")
            table = file.add_table(0, len(block.header), "Table Grid")
            for row in [block.header, *block.rows]:
                for cell, content in zip(table.add_row().cells, row, strict=True):
                    cell.text = _legal(show(content))
        case Fold(title, blocks):
            file.add_heading(_legal(title), 2)
            for inner in blocks:
                _add(file, inner)


def _legal(text: str) -> str:
    """XML has no control characters."""
    return "".join(letter if letter >= " " or letter == "\n" else " " for letter in text)
