"""An empty Word file: A4, and the styles by which its user can change the whole report's look."""

from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from . import paper
from .paper import MARGIN, PAGE, STYLES, WIDTH, Style

# Word's own names where it has one, so that its outline, contents and captions know them.
NAMES = {
    "h1": "Title",
    "h2": "Heading 1",
    "h3": "Heading 2",
    "plain": "Body Text",
    "lead": "Finding",
    "note": "Note",
    "caption": "Caption",
    "banner": "Banner",
    "info": "List Bullet",
    "warning": "Warning",
    "contents": "toc 1",
    "footer": "Footer",
}
CONTENTS_TITLE, FIGURE, TABLE = "TOC Heading", "Figure", "Report Table"
_LATIN, _JAPANESE = "Arial", "Yu Gothic"  # which Office has on Windows and on the Mac
_CHAPTERS = 100  # an id of a numbering that the library's template does not use


def element(xml: str) -> Any:
    """Of WordprocessingML, written without its namespace."""
    return parse_xml(f"<w:x {nsdecls('w')}>{xml}</w:x>")[0]


def table_size(measured: float) -> float:
    """A little smaller, so that no figure wraps where a wider font stands in for ours."""
    return int(2 * 0.94 * measured) / 2


def new_file(title: str, lang: str) -> Any:
    file = docx.Document()
    about, page = file.core_properties, file.sections[0]
    about.title, about.language = title[:255], lang
    about.author = about.comments = ""
    about.created = about.modified = datetime.now(UTC)
    page.page_width, page.page_height = map(Pt, PAGE)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(MARGIN)
    page.header_distance = page.footer_distance = Pt(MARGIN / 2 - 4)
    _set_defaults(file)
    for key, name in NAMES.items():
        _paragraph_style(file, name, STYLES[key])
    _paragraph_style(file, CONTENTS_TITLE, STYLES["h2"]).paragraph_format.page_break_before = True
    _set_particulars(file)
    _number_chapters(file)
    _add_table_styles(file)
    return file


def _set_defaults(file: Any) -> None:
    defaults = file.styles.element.find(f".//{qn('w:rPrDefault')}")
    defaults[:] = [
        element(
            f'<w:rPr><w:rFonts w:ascii="{_LATIN}" w:hAnsi="{_LATIN}" w:eastAsia="{_JAPANESE}" '
            f'w:cs="{_LATIN}"/><w:sz w:val="{2 * STYLES["plain"].size:.0f}"/>'
            '<w:lang w:val="en-GB" w:eastAsia="ja-JP"/></w:rPr>'
        )
    ]
    # The template is of Word 2010, and would open in compatibility mode.
    for setting in file.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")
    file.settings.element.find(qn("w:themeFontLang")).set(qn("w:eastAsia"), "ja-JP")


def _paragraph_style(file: Any, name: str, look: Style) -> Any:
    if name not in file.styles:
        file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name == NAMES["contents"])
    style = file.styles[name]
    style.base_style = file.styles["Normal"]
    style.element._remove_pPr()
    style.element._remove_rPr()
    if look.shade:
        shade = element(f'<w:shd w:val="clear" w:color="auto" w:fill="{look.shade}"/>')
        style.element.get_or_add_pPr().append(shade)
    style.font.size, style.font.color.rgb = Pt(look.size), RGBColor.from_string(look.colour)
    lines = style.paragraph_format
    # Exact, since Yu Gothic's own lines are nearly twice as high as its letters.
    lines.line_spacing = Pt(look.leading)
    lines.space_before, lines.space_after = Pt(look.before), Pt(look.after)
    return style


def _set_particulars(file: Any) -> None:
    styles = {key: file.styles[name] for key, name in NAMES.items()}
    for level, key in enumerate(("h2", "h3")):
        styles[key].paragraph_format.keep_with_next = styles[key].font.bold = True
        styles[key].element.pPr.append(element(f'<w:outlineLvl w:val="{level}"/>'))
    for key in ("info", "warning"):
        styles[key].element.pPr.get_or_add_numPr().get_or_add_numId().val = 1
        lines = styles[key].paragraph_format
        lines.left_indent, lines.first_line_indent = (
            Pt(paper.BULLET_INDENT),
            Pt(-paper.BULLET_INDENT),
        )
        lines.tab_stops.add_tab_stop(Pt(paper.BULLET_INDENT))
    for key, leader in (("contents", WD_TAB_LEADER.DOTS), ("footer", WD_TAB_LEADER.SPACES)):
        styles[key].paragraph_format.tab_stops.add_tab_stop(
            Pt(WIDTH), WD_TAB_ALIGNMENT.RIGHT, leader
        )
    figure = _paragraph_style(file, FIGURE, Style(1, 4, 0)).paragraph_format
    figure.line_spacing, figure.keep_with_next = 1, True


def _number_chapters(file: Any) -> None:
    numbering, chapter = file.part.numbering_part.element, file.styles[NAMES["h2"]]
    scheme = element(
        f'<w:abstractNum w:abstractNumId="{_CHAPTERS}"><w:lvl w:ilvl="0"><w:start w:val="1"/>'
        f'<w:numFmt w:val="decimal"/><w:pStyle w:val="{chapter.style_id}"/>'
        '<w:suff w:val="space"/><w:lvlText w:val="%1."/></w:lvl></w:abstractNum>'
    )
    numbering.find(qn("w:num")).addprevious(scheme)
    number = numbering.add_num(_CHAPTERS).numId
    chapter.element.pPr.get_or_add_numPr().get_or_add_numId().val = number


def _add_table_styles(file: Any) -> None:
    for name, side in (("Words", WD_ALIGN_PARAGRAPH.LEFT), ("Figures", WD_ALIGN_PARAGRAPH.RIGHT)):
        style = _paragraph_style(
            file, f"Table {name}", Style(table_size(paper.TABLE_SIZE), after=0)
        )
        style.paragraph_format.alignment = side
    rule = f'w:val="single" w:sz="4" w:space="0" w:color="{paper.RULE}"'
    file.styles.add_style(TABLE, WD_STYLE_TYPE.TABLE).element.append(
        element(
            f"<w:tblPr><w:tblBorders><w:bottom {rule}/><w:insideH {rule}/></w:tblBorders></w:tblPr>"
        )
    )
