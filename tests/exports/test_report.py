"""The report as its reader meets it: what it says where, and the Word file."""

import re
import subprocess
import zipfile
from html import unescape

import docx
import numpy as np
import pytest
import shapely
from lxml import etree

from tests.outside_programs import pdf_text, program
from tests.support import run, said, write_basins, write_gauges, write_grid
from zr_gis.present.document import Document, Fold, Heading, Number, Paragraph, Table
from zr_gis.present.style import in_written_style, without_advice
from zr_gis.report import docx as word
from zr_gis.report import paper, pdf

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


@pytest.fixture(scope="module")
def storm(tmp_path_factory):
    """Thirteen basins under even rain, with one wet cell and a missing hour; heavier beyond."""
    folder = tmp_path_factory.mktemp("report")
    rain_mm = np.multiply.outer([0, 10, np.nan, 20, 10, 0], np.ones((40, 40)))
    rain_mm[:, 10, 10] *= 1.5
    rain_mm[:, 26:, 26:] *= 5
    boxes = {
        f"川{n}": shapely.box(135.05 + n / 100, 35.05, 135.06 + n / 100, 35.15) for n in range(13)
    }
    result = run(
        folder,
        radar=write_grid(folder / "r.nc", rain_mm, 60 * np.arange(1, 7), "mm"),
        gauges=write_gauges(folder / "g.csv", {"山": ((135.105, 35.06), [0, 10, 5, 20, 10, 0])}),
        basins=write_basins(folder / "b.json", boxes),
        method="fixed",
        outputs="gpkg,html,docx,swmm,figures",
        lang="ja",
    )
    return folder / "out", result


def words_of(path):
    return "\n".join(
        "".join(one.itertext(f"{W}t")) for one in docx.Document(path).element.iter(f"{W}p")
    )


def test_the_first_page_has_the_finding_and_each_note_is_in_one_place(storm):
    out, result = storm
    text = words_of(out / "report.docx")
    first_page = text[: text.index("目次")]
    # 0.045° north of the gauge; the 200 mm beyond the basins are not the finding.
    assert "山観測所の北約 5 km の地点で、60.0* mm" in first_page
    assert (first_page.count("2023-08-14 12:00"), text.count("6 時間のうち 1 時間")) == (1, 1)
    assert "swmm_rain.dat" in said(result) and "totals are incomplete" in said(result)
    assert not re.search("swmm|不完全です|E1|定性観測範囲|--[a-z]", text)
    assert "WARNING: 13 basin-steps" in (out / "swmm_raingages.txt").read_text("utf-8")
    assert not re.findall(".{9}(?:です|ます|ました|ません|ください)", text)


def test_the_map_is_of_the_basins_and_has_the_gauges_total(storm):
    svg = (storm[0] / "figures/001_total.svg").read_text("utf-8")
    labels = re.findall(r"<!-- (.*?) -->", svg)
    assert "山 45.0" in labels
    assert not [label for label in labels if label.isdigit() and int(label) > 60]
    longitudes = [float(label[:-2]) for label in labels if label.endswith("°E")]
    assert len(longitudes) > 1 and 135.03 < min(longitudes) < max(longitudes) < 135.2


def test_figures_and_tables_have_the_same_numbers_on_screen_and_in_word(storm):
    out, _ = storm
    caption = r"[図表] \d+\u2002[^<\n]+"
    in_word = re.findall(caption, words_of(out / "report.docx"))
    assert in_word == re.findall(caption, unescape((out / "report.html").read_text("utf-8")))
    figures = [one for one in in_word if one[0] == "図"]
    assert [int(one.split()[1]) for one in figures] == list(range(1, len(figures) + 1))
    assert sum("ハイエトグラフ" in one for one in figures) == 2  # nine to a sheet, not one each


@pytest.fixture(scope="module")
def document():
    rows = [[f"<w:p>&\x01{n}", Number(n, incomplete=True)] for n in range(90)]
    blocks = [
        Heading("題", 1),
        Heading("雨量"),
        Table(["流域", "mm"], rows, "総雨量", groups=[("両方", 2)]),
        Fold("画面だけ", [Table(["a"], [["b"]], "隠す")], open=True, on_paper=False),
        Heading("検証"),
        Paragraph("本文"),
        Table(["x"], [["y"]], "誤差"),
    ]
    return Document("題", "ja", "脚", blocks)


def check_pages(path):
    pages = pdf_text(path).split("\f")
    last = next(number for number, page in enumerate(pages, 1) if "本文" in page)
    assert last > 2 and re.search(rf"2\. 検証[ .]*{last}\n", pages[1])
    assert all("両方" in page and "流域" in page for page in pages[1:] if "<w:p>&" in page)
    assert re.search(r"表 ?2\s*誤差", pages[last - 1]) and "89.0*" in "".join(pages)
    assert "隠す" not in "".join(pages)


def test_the_pdf_has_contents_and_repeats_headers(document, tmp_path):
    pdf.write_document(document, tmp_path / "r.pdf")
    check_pages(tmp_path / "r.pdf")


def test_so_does_the_word_file_in_libreoffice(document, tmp_path):
    word.write_document(document, tmp_path / "r.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    line = [program("soffice"), profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path]
    subprocess.run([*line, tmp_path / "r.docx"], capture_output=True, check=True, timeout=180)
    check_pages(tmp_path / "r.pdf")


def test_the_word_file_is_made_of_words_own_parts(document, tmp_path):
    word.write_document(document, tmp_path / "r.docx")
    file = docx.Document(tmp_path / "r.docx")
    styles = {one.text: one.style.name for one in file.paragraphs}
    assert (styles["題"], styles["検証"], styles["表 2\u2002誤差"]) == (
        "Title",
        "Heading 1",
        "Caption",
    )
    assert [
        round(side.mm) for side in (file.sections[0].page_width, file.sections[0].page_height)
    ] == [210, 297]
    assert [cell.text for cell in file.tables[0].rows[3].cells] == ["<w:p>& 1", "1.0*"]
    body = etree.fromstring(zipfile.ZipFile(tmp_path / "r.docx").read("word/document.xml"))
    codes = [one.text.split()[0] for one in body.iter(f"{W}instrText")]
    assert codes == ["TOC", "PAGEREF", "PAGEREF", "SEQ", "SEQ"]
    # Word refuses a file in which a choice requires a prefix that is not declared.
    assert [one.get("Requires") in one.nsmap for one in body.iter("{*}Choice")] == [True] * 4


@pytest.mark.parametrize("letters", range(6, 14))
def test_no_line_begins_with_a_comma_or_parts_a_number_from_its_unit(letters):
    text = "誤差は（最寄りでは 7.7 mm）、総量のメッシュ（流域）は、多い。"
    lines = paper.lines_of(text, 10, 10 * letters)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert not [line for line in lines if line[0] in "、。）ッュ" or line[-1] == "（"]
    assert any("7.7 mm" in line for line in lines)
    assert max(paper.font().stringWidth(line, 10) for line in lines) <= 10 * letters + 0.01


@pytest.mark.parametrize(
    ("polite", "plain"),
    [
        ("自動除外しました: 理由。", "自動除外した: 理由。"),
        ("Z に戻しました（仮定）。mm とみなします。", "Z に戻した（仮定）。mm とみなす。"),
        ("表示します。値を示します。", "表示する。値を示す。"),
        ("記録しましたが、周辺は 1 mm です。", "記録したが、周辺は 1 mm である。"),
        ("ずれはありません。使いませんでした。", "ずれはない。使わなかった。"),
        ("読みました。除きました。用います。", "読んだ。除いた。用いる。"),
        ("転倒ますの値を確認してください。", "転倒ますの値を確認すること。"),
    ],
)
def test_the_written_style(polite, plain):
    assert in_written_style(polite, "ja") == plain


def test_advice_goes_and_facts_stay():
    assert without_advice("欠測です（--step）。違う場合は--tz を指定します。") == "欠測です。"
    for fact in ("--crs replaces the files' own.", "Read (3). It has 2--3 mm in a--b.csv."):
        assert without_advice(fact) == fact
