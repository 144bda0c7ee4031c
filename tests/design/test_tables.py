"""Tables of annual maxima, as people save them."""

import re

import numpy as np
import openpyxl
import pytest

from tests.support import context, told, write_text
from zr_gis import InputError
from zr_gis.messages.text import Text
from zr_gis.present.style import in_written_style
from zr_gis.read.files import list_files
from zr_gis.read.maxima import read_maxima
from zr_gis.result.figures import SYNTHETIC

KYOTO = {("京都", 24): {1988: 100, 1989: 120.5}}
TWO_PLACES = KYOTO | {("大津", 24): {1988: 90, 1989: 80}}
TWO_DURATIONS = {("京都", 0.5): {1988: 30, 1989: 40}} | KYOTO
SIX_YEARS = dict(zip(range(1988, 1994), [5, 6, 9, 7, 3, 8], strict=True))


def read(path):
    given = context(path.parent)
    return read_maxima(list_files([path]), 24, given).series, told(given)


def values(series):
    return {
        (one.basin, one.duration_h): dict(zip(one.years[one.is_used], one.used_mm, strict=True))
        for one in series
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("basin,year,duration_h,rain_mm\n京都,1989,24,120.5\n京都,1988,24,100", KYOTO),
        ("年,雨量(mm)\n昭和63年,100\n平成元年,120.5\n平均,110.2\n出典: 気象庁,", KYOTO),
        ("No,西暦,和暦,月,日,年最大日雨量\n1,1988,S63,7,2,100\n2,1989,H1,9,3,120.5", KYOTO),
        ("元号,年,24時間\n昭和,63,100\n平成,1,120.5", KYOTO),
        ("年,24h\nS62,×\n63,100\nH1,120.5\n2,-999\n3,0\n4,77 #", KYOTO),
        ("年最大雨量,,\n,,\n年度,京都,大津\n１９８８,100 ),90\n1989,120.5,80", TWO_PLACES),
        ("station;year;rain_mm\n京都;1988;100\n;1989;120,5\n大津;1988;90\n;1989;80", TWO_PLACES),
        (
            ",京都,,大津,\n年,雨量,起日,雨量,起日\n1988,100,7/2,90,7/2\n1989,120.5,9/3,80,9/3",
            TWO_PLACES,
        ),
        ("year,max_30min_mm,End (JST),24-hour\n1988,30,x,100\n1989,40,x,120.5", TWO_DURATIONS),
        (
            "年,継続時間(分),雨量\n1988,30,30\n1989,30,40\n1988,1440,100\n1989,1日,120.5",
            TWO_DURATIONS,
        ),
        (
            "年,降水量(mm),,,,気温(℃)\n,合計,最大,,,日平均\n,,日,24時間,30分間,\n"
            "1988,1500,95,100,30,15\n1989,1700,99,120.5,40,16",
            TWO_DURATIONS,
        ),
        ("地点,1988,1989,1990,1991,1992,1993\n大津,5,6,9,7,3,8", {("大津", 24): SIX_YEARS}),
        (
            "station,duration_h,1988,1989,1990,1991,1992,1993\nBahrain,3,5,6,9,7,3,8",
            {("Bahrain", 3): SIX_YEARS},
        ),
        (
            ",,Values,\nstation,year,duration,rain\n,,h,mm\n京都,1988,24,100\n京都,1989,24,120.5",
            KYOTO,
        ),
        ("year,Hakodate,date of max\n1988,100,7/2", {("Hakodate", 24): {1988: 100}}),
        ("年,年間降水量,年間最大雨量\n1988,1500,100\n1989,1700,120.5", KYOTO),
        ("生起年月日,24時間雨量\n1988/7/2,100\n平成元年9月3日,120.5", KYOTO),
        ("No,年,雨量(mm/日),No,年,雨量(mm/日)\n1,1988,100,2,1989,120.5", KYOTO),
        ("年,京都,年,大津\n1988,100,1989,80\n1989,120.5,1988,90", TWO_PLACES),
        ("年,雨量(mm/24h)\n1988/89,100\nS64/H1,120.5", KYOTO),
        ("年,時間雨量(mm/h)\n1988,40", {("京都", 1): {1988: 40}}),
        ('year,72h\n"1,988","1,317"', {("京都", 72): {1988: 1317}}),
    ],
)
def test_layouts(tmp_path, text, expected):
    assert values(read(write_text(tmp_path / "京都.csv", text, "cp932"))[0]) == expected


def test_a_sheet_names_the_duration_and_other_sheets_are_passed_over(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title, rows in {"30分": [30, 40], "24時間": [100, 120.5]}.items():
        sheet = book.create_sheet(title)
        for row in [("年", "京都"), *zip((1988, 1989), rows, strict=True)]:
            sheet.append(row)
    book.save(tmp_path / "maxima.xlsx")
    series, said = read(tmp_path / "maxima.xlsx")
    assert values(series) == TWO_DURATIONS and "[Sheet] holds no annual maxima" in said


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a", "年,日雨量,2日雨量,72時間雨量\n1988,1,2,3", [[True], [True], [False]]),
        ("a", "年,2日雨量,48時間雨量\n1988,2,3", [[False]]),
        ("a", "年,継続時間,雨量\n1988,1日,1\n1989,24時間,2", [[True, False]]),
        ("a", "year,24h,window\n1988,1,fixed_days\n1989,2,sliding", [[True, False]]),
        ("年最大日雨量", "年,京都\n1988,1", [[True]]),
        ("年最大日雨量", "年,24h\n1988,1", [[False]]),
    ],
)
def test_days_are_told_from_sliding_hours(tmp_path, name, text, expected):
    series, _ = read(write_text(tmp_path / f"{name}.csv", text))
    assert [one.is_fixed.tolist() for one in series] == expected


def test_jmas_codes_of_quality_hold_for_the_column_before_them(tmp_path):
    header = ",京都,京都,京都,京都\n年,1時間降水量の最大,1時間降水量の最大,24h,24h\n"
    text = header + ",,品質情報,,品質情報\n1988,40,8,100,4\n1989,30,2,90,5"
    (hour, day), _ = read(write_text(tmp_path / "a.csv", text))
    assert (hour.used_mm.tolist(), hour.has_gaps.any()) == ([40], False)
    assert (day.used_mm.tolist(), day.has_gaps.tolist()) == ([100, 90], [True, False])


def test_a_column_of_rain_that_is_not_read_is_warned_of(tmp_path):
    _, said = read(write_text(tmp_path / "a.csv", "年,24h,園部雨量\n1988,100,90"))
    assert "columns of rain were not read: 園部雨量" in said


def test_marks_of_gaps_and_the_years_that_they_leave_out(tmp_path):
    rows = ["90,1,", "80 ],,", "70,,参考値", "10,0.2,", "300,30%,", "60 ),1,", "95,1,"]
    text = "year,rain_mm,coverage,備考\n" + "\n".join(
        f"{2000 + n},{row}" for n, row in enumerate(rows)
    )
    (series,), said = read(write_text(tmp_path / "a.csv", text))
    assert "names no duration, so its rain is taken as that of 24 h" in said
    assert np.flatnonzero(series.has_gaps).tolist() == [1, 2, 3, 4]
    assert series.excluding([2000], gaps=False, sparse=True).used_mm.tolist() == [
        80,
        70,
        300,
        60,
        95,
    ]
    assert series.excluding([], gaps=True, sparse=False).used_mm.tolist() == [90, 60, 95]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,rain_mm\n2020-01-01 01:00,3", "is not a table of annual maxima"),
        ("year,rain_mm\n1988,100\n1988,90", "line 3: a has two values for 1988"),
        ("year,rain_mm\n1988,100\n89,90", "line 3: '89' is not a year"),
        ("year,rain_mm\n1988,100\n1989,12O", "line 3: '12O' is not an amount"),
        ("year,rain_mm\n1988,100\n1989,9999", "beyond the world's record"),
        ("year,rain_mm\n1988,100\n1989,100,5", "more cells than the header"),
        ("year,24h (inch)\n1988,4", "not rain in mm"),
        ("年,10分 (mm/h)\n1988,120", "not rain in mm"),
        ("year,duration,rain_mm\n1988,60,40", "title the column duration_h"),
        ("year,24h\n19B8,100\n1989,90", "line 2: '19B8' is not a year"),
        ("date,rain_mm\n2020-12-31,3\n2021-01-01,4\n2021-01-02,5", "is not a table of annual"),
        ("year,R1,R24\n1988,40,100", "may be durations or places"),
        ("year,1,3,24\n1988,40,60,100", "may be durations or places"),
    ],
)
def test_refusals_name_their_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(write_text(tmp_path / "a.csv", text))


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_synthetic_maxima_stay_labelled_as_a_workbook_words_it(tmp_path, lang):
    label = in_written_style(Text(SYNTHETIC).get(lang), lang)
    path = write_text(tmp_path / "a.csv", f"{label},\nyear,24h\n1988,100")
    assert read_maxima(list_files([path]), 24, context(tmp_path)).is_synthetic
