"""What a gauge table's values and columns mean."""

from datetime import datetime

import numpy as np
import openpyxl
import pytest

from tests.read.made_files import write_cf
from tests.read.test_gauge_files import MLIT, from_text, read, wide
from tests.support import command, run, said, write_gauges, write_text
from zr_gis import InputError

nan = np.nan


def first_gauge(folder, text, **settings):
    return from_text(folder, text, **settings)[0].rain_mm[:, 0].tolist()


def same(values):
    return pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize(
    ("title", "totals", "settings", "expected"),
    [
        ("累加雨量(mm)", [0, 2, 5, 5], {}, [0, 2, 3, 0]),
        ("cumulative_rain_mm", [120, 122, 0, 4], {}, [nan, 2, 0, 4]),
        ("宇治 累加雨量", [0, 20, 1.5, 4], {}, [0, 20, 1.5, 2.5]),
        ("A", [0, 2, "", 5, 6], {"gauge_values": "running"}, [0, 2, nan, nan, 1]),
        ("累計雨量", [50, 51, 0, 52, 51.8, 53], {}, [nan, 1, nan, nan, nan, 1.2]),
        ("rain_mm", [1200, 1203, 1203, 1203, 1207, 1207, 1208], {}, [nan, 3, 0, 0, 4, 0, 1]),
        ("rain_mm", [5, 6, 6, 6, 7, 7, 8], {"gauge_values": "interval"}, [5, 6, 6, 6, 7, 7, 8]),
        ("rain_mm", [0.5, 0.5, 1, 1, 2, 3, 5, 8], {}, [0.5, 0.5, 1, 1, 2, 3, 5, 8]),
        ("時間雨量", [5, 6, 6, 6, 7, 7, 8], {"gauge_values": "running"}, [5, 6, 6, 6, 7, 7, 8]),
    ],
)
def test_running_totals(tmp_path, title, totals, settings, expected):
    assert first_gauge(tmp_path, wide(60, totals, title=title), **settings) == same(expected)


def test_a_total_that_is_reset_daily_may_rise_over_midnight(tmp_path):
    totals = [4] * 24 + [3] * 24 + [7]
    rain_mm = first_gauge(tmp_path, wide(60, totals, datetime(2023, 8, 14), "日累加雨量"))
    assert (rain_mm[24], rain_mm[48], np.nansum(rain_mm)) == (3, 7, 14)


def test_running_totals_every_ten_minutes_and_across_files(tmp_path):
    first = write_text(tmp_path / "1.csv", wide(10, [0, 1, 1, 2, 3, 3], title="A累加"))
    second = write_text(
        tmp_path / "2.csv", wide(10, [4] * 5 + [9], datetime(2023, 8, 14, 10), "A累加")
    )
    gauges, _ = read(tmp_path, [second, first])
    assert (gauges.ids, gauges.rain_mm[:, 0].tolist()) == (("A",), [3, 6])


def test_running_totals_that_never_rest_are_found_by_the_radar(tmp_path):
    rain_mm = np.array([4.0, 1, 6, 2, 3, 5])
    radar = write_cf(tmp_path / "r.nc", rain_mm)
    gauges = write_gauges(tmp_path / "g.csv", {"A": ((135.05, 35.05), rain_mm.cumsum())})
    with pytest.raises(InputError, match=r"A look like running totals.*--gauge-values running"):
        run(tmp_path, radar=radar, gauges=gauges)
    meshes = run(tmp_path, radar=radar, gauges=gauges, gauge_values="running").table("meshes")
    assert meshes.total_mm.mean() == pytest.approx(21, rel=0.02)


def test_gauges_ten_times_the_radar_are_a_warning(tmp_path):
    gauges = write_gauges(tmp_path / "g.csv", {"A": ((135.05, 35.05), [40, 10])})
    assert "check the units" in said(
        run(tmp_path, radar=write_cf(tmp_path / "r.nc", [4, 1]), gauges=gauges)
    )


@pytest.mark.parametrize(
    ("clocks", "settings", "expected"),
    [
        ("09:12:31 09:12:31 09:59:50 10:00:01 12:20:09", {}, [1.5, 0.5, 0, 0.5]),
        ("09:12 09:13 09:13 09:31 10:00 11:47", {}, [2.5, 0, 0.5]),
        ("09:10 09:20 11:00", {"gauge_values": "tips"}, [1, 0.5]),
    ],
)
def test_logs_of_tips(tmp_path, clocks, settings, expected):
    text = "time,rain_mm\n" + "".join(f"2023-08-14 {clock},0.5\n" for clock in clocks.split())
    gauges, notes = from_text(tmp_path, text, **settings)
    assert (gauges.timeline.start, gauges.rain_mm[:, 0].tolist()) == (
        np.datetime64("2023-08-14T00:00"),
        expected,
    )
    assert "log of tips" in notes


@pytest.mark.parametrize("order", [1, -1])
def test_the_end_of_daylight_saving_is_told_by_the_order_of_rows(tmp_path, order):
    clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    rows = [f"{gauge},2023-10-29 {clock},{n}\n" for n, clock in enumerate(clocks) for gauge in "AB"]
    gauges, _ = from_text(tmp_path, "id,time,rain\n" + "".join(rows[::order]), tz="Europe/Berlin")
    assert (gauges.timeline.start, gauges.rain_mm.T.tolist()) == (
        np.datetime64("2023-10-28T23:00"),
        [[1, 5, 9]] * 2,
    )


def test_the_start_of_daylight_saving(tmp_path):
    text = "time,A\n2023-03-26 01:00,1\n2023-03-26 03:00,2\n"
    assert first_gauge(tmp_path, text, tz="Europe/Berlin") == [1, 2]
    with pytest.raises(InputError, match=r"line 4.*skips.*UTC"):
        from_text(tmp_path, text + "2023-03-26 02:00,2", tz="Europe/Berlin")


@pytest.mark.parametrize(
    "text",
    [
        "time (UTC+2),A\n2023-08-14 12:00,1",
        "time_CEST,A\n2023-08-14 12:00,1",
        "Time (Europe/Berlin),A\n2023-08-14 12:00,1",
        "time,A\n2023-08-14 12:00 MESZ,1",
        "time,timezone,A\n2023-08-14 12:00,+02:00,1",
        "日時（日本時間）,A\n2023-08-14 19:00,1",
    ],
)
def test_zones_in_tables(tmp_path, text):
    assert from_text(tmp_path, text, tz="UTC")[0].timeline.end == np.datetime64("2023-08-14T10:00")


def test_jmas_dashes_are_dry_where_their_flag_allows(tmp_path):
    cells = ["--,1,8", "--,0,1", "-- ),1,5", ",1,8", "-- ],1,4", "///,0,0"]
    text = "ダウンロードした時刻：2024/01/01\n\n,京都,京都,京都\n"
    text += "年月日時,降水量(mm),降水量(mm),降水量(mm)\n,,現象なし情報,品質情報\n"
    text += "".join(f"2023/8/14 {hour}:00,{cell}\n" for hour, cell in enumerate(cells, 1))
    assert first_gauge(tmp_path, text) == same([0, nan, 0, 0, nan, nan])


@pytest.mark.parametrize(
    ("heading", "title", "step_min", "values"),
    [
        ("降雨強度 (mm/h)", "A", 30, [1, 3, 4, 6]),
        ("60分雨量", "A", 30, [9, 2, 9, 5]),
        ("雨量表(単位:0.1mm)", "A", 60, [20, 50]),
        ("Rain (inches)", "A (mm)", 60, [2, 5]),
        ("最大10分雨量 12 mm、標高(m) 30", "A", 60, [2, 5]),
        ("", "rain (cm)", 60, [0.2, 0.5]),
        ("", "1時間積算雨量", 60, [2, 5]),
        ("", "雨量,フラグ", 60, ["2,", "5,", "0,欠測"]),
        ("", "雨量,種別", 60, ["2,実況", "5,実況", "9,予測"]),
    ],
)
def test_what_stands_beside_the_values_counts(tmp_path, heading, title, step_min, values):
    rain_mm = first_gauge(tmp_path, f"{heading}\n{wide(step_min, values, title=title)}")
    assert [value for value in rain_mm if not np.isnan(value)] == pytest.approx([2, 5])


def test_workbooks_as_consultants_make_them(tmp_path):
    book, day = openpyxl.Workbook(), datetime(2023, 8, 14)
    for row in (
        ["年月日", "時刻", "宇治", None, "天ヶ瀬", None],
        [None, None, "時間雨量", "累加雨量", "時間雨量", "累加雨量"],
        [day, 10, 2, 2, 1, 1],
        [None, 11, 5, 7, 3, 4],
    ):
        book.active.append(row)
    for name, rain_mm in (("美山", 8), ("京北", 9)):
        sheet = book.create_sheet(name)
        sheet.append(["日時", "雨量"])
        for hour in (10, 11):
            sheet.append([day.replace(hour=hour), rain_mm])
    book.save(tmp_path / "g.xlsx")
    gauges, _ = read(tmp_path, tmp_path / "g.xlsx")
    assert gauges.ids == ("宇治", "天ヶ瀬", "美山", "京北")
    assert gauges.rain_mm.tolist() == [[2, 1, 8, 9], [5, 3, 8, 9]]


def test_real_mlit_rain(samples, tmp_path):
    folder = samples / "mlit_rain"
    gauges, _ = read(tmp_path, folder / "miyagase_rain.dat")
    assert (gauges.names, gauges.timeline.count) == (("宮ヶ瀬及沢",), 192)
    assert (np.nansum(gauges.rain_mm), np.isnan(gauges.rain_mm).sum()) == (86, 14)  # 79 values
    stations = write_text(tmp_path / "s.csv", "name,lat,lon\nTonoda,35.16,135.5")
    gauges, notes = read(tmp_path, folder / "Tonoda_2015*", stations=stations, tz="UTC")
    january, july = gauges.rain_mm[:744, 0], gauges.rain_mm[-744:, 0]
    assert (np.nansum(january), np.isnan(january).sum(), july.sum()) == (128, 360, 291)
    assert (gauges.timeline.start, gauges.lat.tolist()) == (
        np.datetime64("2014-12-31T15:00"),
        [35.16],
    )
    assert "has no heading" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            MLIT.format("任意期間ダム諸量検索結果")
            + "#年月日,時刻,流域平均雨量,属性,貯水量,属性\n2023/08/14,01:00,1.2, ,500, ",
            "流域平均雨量 is a mean over the dam's basin",
        ),
        ("2023/08/14,01:00,1.23,\n2023/08/14,02:00,1.25,", "do not look like rain"),
        (
            "日時,メッシュコード,雨量\n2023/8/14 1:00,52354000,1\n2023/8/14 1:00,52354001,1",
            "メッシュコード.*--radar",
        ),
        *(
            (
                f"time,{title},{values}\n"
                + "".join(f"2023-08-14 0{h}:00,{k},1\n" for h in (1, 2) for k in (7, 8)),
                f"'{title}' separates 2 series",
            )
            for title, values in (("sensor", "rain_mm"), ("地区", "雨量"), ("系列", "宇治"))
        ),
        (
            "id,要素,time,value\nA,雨量,2023-08-14 01:00,1\nA,気温,2023-08-14 01:00,25",
            "'要素' separates",
        ),
        ("id,time,value,unit\nA,2023-08-14 01:00,1,°C", "unit, °C, is not one of rain"),
    ],
)
def test_tables_that_are_not_what_they_seem(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text)


def test_a_gauge_with_no_values_has_no_total(tmp_path):
    gauges = write_gauges(
        tmp_path / "g.csv", {"A": ((135.05, 35.05), [4, 1]), "B": ((135.02, 35.02), [nan, nan])}
    )
    assert "5.0 to 5.0 mm, mean 5.00; 1 with no value" in command("inspect", gauges).stdout
    result = run(tmp_path, radar=write_cf(tmp_path / "r.nc", [4, 1]), gauges=gauges)
    assert result.table("gauges").total_mm.tolist() == same([5, nan])
