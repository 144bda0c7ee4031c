"""report.docx: for editing in Word. Its numbers and contents are fields that Word can renew."""

import io
import re
from pathlib import Path
from xml.sax.saxutils import escape  # nosec B406 - it parses nothing

from docx.oxml.ns import qn
from docx.shared import Pt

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
from .docx_styles import CONTENTS_TITLE, FIGURE, NAMES, TABLE, element, new_file, table_size
from .sketch_png import png_of

_KEEP, _NEW_PAGE = "<w:keepNext/>", "<w:pageBreakBefore/>"
_TAB = "<w:r><w:tab/></w:r>"
_CHOICES = (
    'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
    'xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml"'
)
_NOT_IN_XML = re.compile("[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def write(job: Job, folder: Path) -> None:
    write_document(compose(job), folder / "report.docx")


def write_document(document: Document, path: Path) -> None:
    writer, before = _Writer(document), None
    for block in printed(document.blocks):
        writer.add(block, before)
        before = block
    writer.file.save(str(path))


class _Writer:
    """Text is added as XML, since the library's own way takes a second for a thousand cells."""

    def __init__(self, document: Document) -> None:
        self.document, self.file = document, new_file(_legal(document.title), document.lang)
        self.ids = {style.name: style.style_id for style in self.file.styles}
        self.ids |= {key: self.ids[name] for key, name in NAMES.items()}
        footer = self.file.sections[0].footer.paragraphs[0]._p
        line = self._paragraph("footer", _run(document.footer) + _TAB + _field("PAGE"))
        footer.getparent().replace(footer, element(line))

    def add(self, block: Block, before: Block | None) -> None:
        match block:
            case Heading():
                self._add_heading(block)
            case Paragraph(text, style):
                follows_chapter = isinstance(before, Heading) and before.level > 1
                self._add(style, _run(text), _KEEP * follows_chapter)
            case Bullets(items, warning):
                for item in items:
                    self._add("warning" if warning else "info", _run(item))
            case Picture() | Sketch():
                png = block.png if isinstance(block, Picture) else png_of(block)
                run = self.file.add_paragraph(style=FIGURE).add_run()
                picture = run.add_picture(io.BytesIO(png), Pt(paper.WIDTH))
                picture._inline.docPr.set("descr", _legal(block.caption))
                picture._inline.attrib.update({"distL": "0", "distR": "0"})
                self._add_caption(block)
            case Table():
                if block.caption or isinstance(before, Table):  # Word would join the two
                    self._add_caption(block, _KEEP)
                self._append(self._table(block))

    def _append(self, xml: str) -> None:
        self.file.element.body.sectPr.addprevious(element(xml))

    def _paragraph(self, style: str, runs: str, look: str = "") -> str:
        return f'<w:p><w:pPr><w:pStyle w:val="{self.ids[style]}"/>{look}</w:pPr>{runs}</w:p>'

    def _add(self, style: str, runs: str, look: str = "") -> None:
        self._append(self._paragraph(style, runs, look))

    def _add_heading(self, heading: Heading) -> None:
        runs, number = _run(heading.text), self.document.number(heading)
        if number == 1:
            self._add_contents()
        if number:
            mark = f'<w:bookmarkStart w:id="{number}" w:name="{_bookmark(number)}"/>'
            runs = f'{mark}{runs}<w:bookmarkEnd w:id="{number}"/>'
        self._add(f"h{heading.level}", runs, _NEW_PAGE * (heading.new_page and number != 1))

    def _add_contents(self) -> None:
        document, count = self.document, len(self.document.chapters)
        self._add(CONTENTS_TITLE, _run(document.contents_title))
        for number, chapter in enumerate(document.chapters, 1):
            mark = _bookmark(number)
            entry = _run(document.numbered(chapter)) + _TAB + _field(f"PAGEREF {mark} \\h")
            opening = _for_word(_opening('TOC \\o "1-1" \\h \\z')) * (number == 1)
            link = f'<w:hyperlink w:anchor="{mark}">{entry}</w:hyperlink>'
            self._add("contents", opening + link + _for_word([_mark("end")]) * (number == count))
        # Only the program that sets the pages knows their numbers.
        compatibility = self.file.settings.element.find(qn("w:compat"))
        compatibility.addprevious(element('<w:updateFields w:val="true"/>'))

    def _add_caption(self, block: Table | Picture | Sketch, look: str = "") -> None:
        label = ""
        if number := self.document.number(block):
            series = self.document.series(block)
            label = _run(f"{series} ") + _field(f"SEQ {series} \\* ARABIC", number) + _run("\u2002")
        self._add("caption", label + _run(block.caption), look)

    def _table(self, table: Table) -> str:
        texts, wordy, widths, size, padding = paper.grid_of(table)
        twips = [int(20 * width) for width in widths]
        small, spacing = "", ""
        if size < paper.TABLE_SIZE:
            small = f'<w:sz w:val="{2 * table_size(size):.0f}"/>'
            spacing = (
                f'<w:spacing w:line="{paper.Style(size).leading * 20:.0f}" w:lineRule="exact"/>'
            )
        shade = f'<w:shd w:val="clear" w:color="auto" w:fill="{paper.HEADER}"/>'
        styles = ["Table Words" if left else "Table Figures" for left in wordy]

        def cell(content: str, box: str = "") -> str:
            return f'<w:tc><w:tcPr>{box}<w:vAlign w:val="center"/></w:tcPr>{content}</w:tc>'

        def line(text: str, style: str, look: str, letters: str = "") -> str:
            return self._paragraph(style, _run(text, letters + small), look)

        groups = [
            cell(
                line(text, "Table Words", f'{_KEEP}{spacing}<w:jc w:val="center"/>'),
                f'<w:gridSpan w:val="{span}"/>{shade}',
            )
            for text, span in table.groups
        ]
        header = [
            cell(line(text, style, _KEEP + spacing), shade)
            for text, style in zip(table.header, styles, strict=True)
        ]
        rows = [_row(cells, "<w:tblHeader/>") for cells in (groups, header) if cells]
        for number, (row, shown) in enumerate(zip(table.rows, texts, strict=True), 1):
            look = _KEEP * (number < (len(texts) if table.is_short else 3)) + spacing
            colours = (
                f'<w:color w:val="{paper.INCOMPLETE}"/>'
                * (isinstance(one, Number) and one.incomplete)
                for one in row
            )
            cells = zip(shown, styles, colours, strict=True)
            rows.append(_row([cell(line(text, style, look, ink)) for text, style, ink in cells]))
        margins = "".join(
            f'<w:{side} w:w="{points * 20:.0f}" w:type="dxa"/>'
            for side, points in (("top", 1), ("left", padding), ("bottom", 1), ("right", padding))
        )
        columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
        return (
            f'<w:tbl><w:tblPr><w:tblStyle w:val="{self.ids[TABLE]}"/>'
            f'<w:tblW w:w="{sum(twips)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
            f"<w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )


def _row(cells: list[str], look: str = "") -> str:
    return f"<w:tr><w:trPr><w:cantSplit/>{look}</w:trPr>{''.join(cells)}</w:tr>"


def _bookmark(chapter: int) -> str:
    return f"_Toc{chapter:09}"


def _legal(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def _run(text: str, look: str = "") -> str:
    lines = (f'<w:t xml:space="preserve">{line}</w:t>' for line in escape(_legal(text)).split("\n"))
    return f"<w:r><w:rPr>{look}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"


def _mark(kind: str) -> str:
    return f'<w:fldChar w:fldCharType="{kind}"/>'


def _opening(code: str) -> list[str]:
    instruction = f'<w:instrText xml:space="preserve"> {code} </w:instrText>'
    return [_mark("begin"), instruction, _mark("separate")]


def _field(code: str, value: object = "") -> str:
    opening = "".join(f"<w:r>{part}</w:r>" for part in _opening(code))
    return f"{opening}{_run(str(value))}<w:r>{_mark('end')}</w:r>"


def _for_word(parts: list[str]) -> str:
    """LibreOffice fills in the page numbers only if it does not know that they are in a TOC."""
    return "".join(
        f'<w:r><mc:AlternateContent {_CHOICES}><mc:Choice Requires="w15">{part}</mc:Choice>'
        "<mc:Fallback/></mc:AlternateContent></w:r>"
        for part in parts
    )
