from datetime import datetime, timedelta

import geopandas
import numpy as np
import openpyxl
import pyproj
import pytest

from tests.support import context, told, write_text
from zr_gis import InputError
from zr_gis.read.events import read_events
from zr_gis.read.files import File
from zr_gis.read.gauges import period_of, read_series, to_gauges
from zr_gis.read.times.dates import parse_moment

CLEAN = """gauge_id,lat,lon,time,rain_mm
宇治,34.88,135.8,2023-08-14 23:00,1.5
宇治,34.88,135.8,2023-08-15 00:00,
宇治,34.88,135.8,2023-08-15 01:00,12
"""
JAPANESE = CLEAN.replace("gauge_id,lat,lon,time,rain_mm", "観測所名,緯度,経度,日時,雨量（ｍｍ）")


def read(folder, gauges, **settings):
    given = context(folder, gauges=gauges, **settings)
    found = read_series(given)
    return to_gauges(found, period_of(found), 0, given), told(given)


def from_text(folder, text, encoding="utf-8", **settings):
    return read(folder, write_text(folder / "g.csv", text, encoding), **settings)


def check_clean(gauges):
    assert (gauges.ids, gauges.lat[0], gauges.lon[0]) == (
        ("宇治",),
        pytest.approx(34.88),
        pytest.approx(135.8),
    )
    assert gauges.timeline.start == np.datetime64("2023-08-14T13:00")
    np.testing.assert_array_equal(gauges.rain_mm[:, 0], [1.5, np.nan, 12])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp932", "euc_jp"]
)
def test_encodings(tmp_path, encoding):
    check_clean(from_text(tmp_path, JAPANESE.replace("\n", "\r\n"), encoding)[0])


def test_western_names_are_not_taken_for_japanese(tmp_path):
    assert from_text(tmp_path, CLEAN.replace("宇治", "Großenbrode"), "cp1252")[0].ids == (
        "Großenbrode",
    )


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        "令和5年 台風7号\n\n,,,,\n" + CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("1.5", "１．５").replace("2023", "２０２３"),
        CLEAN.replace("2023-08-15 00:00", "2023/8/14 24:00"),
        CLEAN.replace("2023-08-15 00:00", "2023/8/15"),
        CLEAN.replace("2023-08-", "R5.8."),
        CLEAN.replace("2023-08-14 23:00", "45152.958333").replace("2023-08-15 00:00", "45153"),
        CLEAN.replace("2023-08-14 23:00", "2023-08-14T14:00Z").replace("01:00", "00:59:59"),
        CLEAN.replace("2023-08-14", "14/08/2023").replace("2023-08-15", "15/08/2023"),
        CLEAN.replace("time", "date,time").replace(" ", ","),
        CLEAN.replace("time", "年,月,日,時")
        .replace("15 00", "14 24")
        .replace(":00", "")
        .replace("-", ",")
        .replace(" ", ","),
        CLEAN.replace("34.88", "34°52'48\"").replace("135.8", "135度48分"),
        CLEAN.replace("rain_mm\n", "rain_mm\n,(deg),(deg),,(mm)\n") + "合計,,,,13.5\n",
        CLEAN + CLEAN,
        *(
            CLEAN.replace("00:00,", f"00:00,{mark}")
            for mark in ("-9999", "///", "×", "欠測", "NaN", "9999", "3.5 ]", "-1")
        ),
    ],
)
def test_files_as_people_save_them_give_the_clean_result(tmp_path, text):
    check_clean(from_text(tmp_path, text)[0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1.5", "1,5"), "line 2: more cells than the header"),
        (CLEAN.replace(",12", ",heavy"), "line 4: 'heavy' is not rain"),
        (
            CLEAN.replace("2023-08-14", "01/02/2023").replace("2023-08-15", "02/02/2023"),
            "line 2.*day/month or month/day",
        ),
        (CLEAN.replace("23:00", "25:00"), "line 2.*not a time"),
        (CLEAN.replace("lat,lon", "lon,lat"), "line 2: '135.8' is not a 'lat'"),
        (CLEAN.replace("34.88", "35.5", 1), "another position"),
        (CLEAN.replace("rain_mm", "discharge_m3s"), "no rainfall, only.*discharge"),
        (CLEAN.replace("rain_mm", "流域平均雨量"), "no rainfall.*流域平均雨量"),
        ("time,気温(℃)\n2023-08-14 01:00,25", "no rainfall, only: 気温"),
        ("time,A,A\n2023-08-14 01:00,1,2", "two stations are called 'A'"),
        ("time,A\n2023-08-14 03:00,1\n2023-08-14 06:00,1", "every 180 minutes"),
        (CLEAN + "宇治,34.88,135.8,2023-08-15 01:10,1", "also 10 minutes apart"),
        ("", "no table"),
    ],
)
def test_doubtful_files_are_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"g.csv.*{message}"):
        from_text(tmp_path, text)


def test_a_time_that_daylight_saving_repeats_is_refused(tmp_path):
    with pytest.raises(InputError, match="daylight saving"):
        from_text(tmp_path, "time,A\n2021-10-31 02:00,1", tz="Europe/Berlin")


@pytest.mark.parametrize(
    "text",
    [
        "平成元年2月3日 16時",
        "H1/2/3 16:00",
        "1989年2月3日(金) 午後4時00分",
        "198902031600",
        "3 Feb 1989 4:00 PM",
        "1989-02-03T16:00:00.000",
    ],
)
def test_ways_to_write_a_time(text):
    assert parse_moment(text) == (datetime(1989, 2, 3, 16), True)


def test_rows_that_disagree_are_missing_and_reported(tmp_path):
    gauges, notes = from_text(tmp_path, CLEAN + "宇治,34.88,135.8,2023-08-15 01:00,13")
    np.testing.assert_array_equal(gauges.rain_mm[:, 0], [1.5, np.nan, np.nan])
    assert "different values for one time, taken as missing: 2023-08-15 01:00 JST" in notes


def wide(step_min, values, first=datetime(2023, 8, 14, 9), title="A"):
    return f"time,{title}\n" + "".join(
        f"{first + timedelta(minutes=step_min * n)},{value}\n" for n, value in enumerate(values, 1)
    )


def test_a_column_of_digits_alone_stays_text(tmp_path):
    gauges, _ = from_text(tmp_path, wide(60, [1, 2.5], title="00123"))
    assert (gauges.ids, gauges.rain_mm[:, 0].tolist()) == (("00123",), [1, 2.5])


def test_an_hour_needs_all_its_intervals(tmp_path):
    gauges, _ = from_text(tmp_path, wide(10, [0.5] * 6 + [1] * 5 + [""] + [0] * 6))
    np.testing.assert_array_equal(gauges.rain_mm[:, 0], [3, np.nan, 0])


def test_hours_may_end_off_the_hour(tmp_path):
    gauges, _ = from_text(tmp_path, wide(60, [1, 2], datetime(2023, 8, 14, 8, 50)), tz="UTC")
    assert gauges.timeline.ends.tolist() == [
        datetime(2023, 8, 14, 9, 50),
        datetime(2023, 8, 14, 10, 50),
    ]


def test_running_hourly_totals_are_not_summed_six_times(tmp_path):
    gauges, notes = from_text(tmp_path, wide(10, range(1, 13), title="precipitation1h"))
    assert gauges.rain_mm[:, 0].tolist() == [6, 12]
    assert "overlap" in notes


def test_24_hour_totals_given_every_hour_are_not_taken_as_hourly(tmp_path):
    gauges, _ = from_text(tmp_path, wide(60, range(1, 41), title="24時間雨量"))
    assert (gauges.timeline.count, gauges.daily.rain_mm[:, 0].tolist()) == (0, [15, 39])


def test_namesakes_at_different_places_stay_apart(tmp_path):
    text = "name,lat,lon,time,rain\n" + "".join(
        f"府中,{place},2023-08-14 01:00,{mm}\n"
        for place, mm in (("35.68,139.48", 1), ("34.56,133.23", 2))
    )
    gauges, _ = from_text(tmp_path, text)
    assert (gauges.lat.tolist(), gauges.rain_mm[0].tolist()) == ([35.68, 34.56], [1, 2])


def test_workbook_and_point_layer(tmp_path):
    times, values = (
        [datetime(2023, 8, 14, 23) + timedelta(hours=n) for n in range(3)],
        [1.5, None, 12],
    )
    book = openpyxl.Workbook()
    book.active.append(["メモ"])
    sheet = book.create_sheet("雨量")
    for row in (["日時", "宇治"], *zip(times, values, strict=True)):
        sheet.append(row)
    book.save(tmp_path / "g.xlsx")
    check_clean(
        read(
            tmp_path,
            tmp_path / "g.xlsx",
            stations=write_text(
                tmp_path / "s.csv",
                "観測所名,緯度(度),緯度(分),経度(度),経度(分)\n宇治,34,52.8,135,48",
            ),
        )[0]
    )
    layer = geopandas.GeoDataFrame(
        {"name": "宇治", "time": times, "rain_mm": values},
        geometry=geopandas.points_from_xy([135.8] * 3, [34.88] * 3),
        crs=4326,
    )
    layer.to_crs(6674).to_file(tmp_path / "g.gpkg")
    check_clean(read(tmp_path, tmp_path / "g.gpkg")[0])


def test_projected_stations_need_a_crs_and_plain_axes(tmp_path):
    east, north = pyproj.Transformer.from_crs(4326, 6674, always_xy=True).transform(135.8, 34.88)
    stations, rain = (
        write_text(tmp_path / "s.csv", f"id,easting,northing\nA,{east},{north}"),
        wide(60, [1, 2]),
    )
    gauges, _ = from_text(tmp_path, rain, stations=stations, station_crs="EPSG:6674")
    assert (gauges.lon[0], gauges.lat[0]) == pytest.approx((135.8, 34.88))
    with pytest.raises(InputError, match="--station-crs"):
        from_text(tmp_path, rain, stations=stations)
    with pytest.raises(InputError, match="easting and northing"):
        from_text(
            tmp_path,
            rain,
            stations=write_text(stations, f"id,X,Y\nA,{north},{east}"),
            station_crs="6674",
        )


@pytest.mark.parametrize(
    "dates",
    [
        ("年月日時", "2023/8/14 23:00:00", "2023/8/15 0:00:00", "2023/8/15 1:00:00"),
        ("年,月,日,時", "2023,8,14,23", "2023,8,14,24", "2023,8,15,1"),
    ],
)
def test_jma_download_obeys_its_flags_and_is_always_jst(tmp_path, dates):
    pad = "," * (dates[0].count(",") + 1)
    text = (
        f"ダウンロードした時刻：2024/01/01 00:00:00\n\n{pad}京都,京都,京都,京都,京都,美山,美山\n"
        f"{dates[0]},降水量(mm),降水量(mm),降水量(mm),降水量(mm),降水量(mm),降水量(mm),降水量(mm)\n"
        f"{pad},,,,平年値(mm),,\n{pad},現象なし情報,品質情報,均質番号,,,品質情報\n"
        f"{dates[1]},1.5,0,8,1,99,2.0,5\n{dates[2]},7.0,0,4,1,99,,1\n{dates[3]},0,1,8,1,99,3.0,2\n"
    )
    gauges, _ = from_text(tmp_path, text, "cp932", tz="UTC")
    assert (gauges.ids, gauges.timeline.start) == (
        ("京都", "美山"),
        np.datetime64("2023-08-14T13:00"),
    )
    np.testing.assert_array_equal(gauges.rain_mm.T, [[1.5, np.nan, 0], [2, np.nan, np.nan]])


MLIT = """{}
水系名,淀川
河川名,淀川
観測所名,天ヶ瀬
観測所記号,106041286606040
#
#  フラグの意味： *:暫定値, $:欠測, #:閉局, -:未登録
"""


def test_mlit_monthly_table_is_decided_by_the_flag(tmp_path):
    header = "".join(f",{hour}時," for hour in range(1, 25))
    text = (
        MLIT.format("時刻雨量月表検索結果")
        + f"{header}\n2023/08/14,  1.0, ,  2.0,*,  0.0,$,  0.0,#,  0.0,-"
        + ",  3.0, " * 19
    )
    gauges, _ = from_text(tmp_path, text, "cp932")
    assert (gauges.ids, gauges.names, gauges.timeline.end) == (
        ("106041286606040",),
        ("天ヶ瀬",),
        np.datetime64("2023-08-14T15:00"),
    )
    np.testing.assert_array_equal(gauges.rain_mm[:, 0], [1, 2, np.nan, np.nan, np.nan] + [3] * 19)


def test_mlit_ten_minute_list(tmp_path):
    clocks = [
        f"{hour + minute // 60}:{minute % 60:02}"
        for hour in (22, 23)
        for minute in range(10, 70, 10)
    ]
    rows = "".join(
        f"2023/08/14,{clock},{'0.0,-' if clock == '22:30' else '1.0, '}\n" for clock in clocks
    )
    gauges, _ = from_text(tmp_path, MLIT.format("リアルタイム10分雨量一覧表") + rows, "cp932")
    np.testing.assert_array_equal(gauges.rain_mm[:, 0], [np.nan, 6])


@pytest.mark.parametrize("second", [3, 6])
def test_two_ditto_marks_do_not_swallow_the_rows_between_them(tmp_path, second):
    rows = [f"A,35,135,2020-01-01 0{hour}:00,1," + '"' * (hour in (2, second)) for hour in range(8)]
    with pytest.raises(InputError, match="line 4: a quote opens here"):
        from_text(tmp_path, "\n".join(["gauge_id,lat,lon,time,rain_mm,備考", *rows]))
    rows[2], rows[second] = rows[2] + 'checked,\nand cleaned"', rows[second][:-1]
    gauges, _ = from_text(tmp_path, "\n".join(["gauge_id,lat,lon,time,rain_mm,備考", *rows]))
    assert gauges.rain_mm.sum() == 8


@pytest.mark.parametrize("line", [3, 5000, 9001])
@pytest.mark.parametrize("fault", ['"1', "1,2,3"])
def test_a_stray_quote_or_comma_anywhere_in_a_long_table_is_named(tmp_path, line, fault):
    start = datetime(2020, 1, 1)
    rows = ["gauge_id,lat,lon,time,rain_mm"]
    rows += [f"A,35,135,{start + timedelta(hours=hour)},1" for hour in range(9000)]
    rows[line - 1] = rows[line - 1][:-1] + fault
    with pytest.raises(InputError, match=rf"line {line}\b.*stray"):
        from_text(tmp_path, "\n".join(rows))


@pytest.mark.parametrize("table", ["ame_master.csv", "amedastable.json", "amdmaster.index4.txt"])
def test_jma_station_tables(data, tmp_path, table):
    text = "time,河内長野,62078,府中\n2019-08-14 01:00,1,2,3"
    gauges, notes = from_text(tmp_path, text, stations=data / "japan/stations" / table)
    assert gauges.lat[:2] == pytest.approx([34.4233, 34.6817], abs=1e-3)
    assert gauges.names[1] == "大阪"
    assert gauges.height_m[:2].tolist() == [160, 23]
    assert np.isnan(gauges.lat[2])
    assert "'府中' could be any of the stations" in notes


@pytest.mark.parametrize(("year", "lat"), [(1980, 34.995), (1990, 34.998), (2015, np.nan)])
def test_station_history_goes_by_date(data, tmp_path, year, lat):
    gauges, _ = from_text(
        tmp_path,
        f"time,雲母峰\n{year}-08-01 01:00,1",
        stations=data / "japan/stations/amdmaster.index4.txt",
    )
    assert gauges.lat[0] == pytest.approx(lat, nan_ok=True)


def test_real_jma_files(data, tmp_path):
    folder, stations = data / "japan/gauges", data / "japan/stations/ame_master.csv"
    daily, _ = read(tmp_path, folder / "daily_rain_2stations.csv", stations=stations)
    assert (daily.ids, daily.timeline.count) == (("酒田", "飛島"), 0)
    assert (daily.daily.ends[1], daily.daily.rain_mm[1].tolist()) == (
        np.datetime64("2017-01-02T15:00"),
        [24.5, 16.5],
    )
    hakuba, _ = read(tmp_path, folder / "hourly_hakuba_resaved.csv", stations=stations)
    assert (hakuba.rain_mm[:, 0].tolist(), hakuba.lat[0]) == (
        [0] * 10,
        pytest.approx(36 + 41.9 / 60),
    )
    latest, _ = read(tmp_path, folder / "pre1h00_201704111500.csv", stations=stations)
    assert (len(latest), latest.timeline.ends.tolist()) == (1300, [datetime(2017, 4, 11, 6)])
    assert latest.lat[0] == pytest.approx(45.52)


def test_opensense_files_give_the_hourly_values_made_separately(data, tmp_path):
    given = context(tmp_path, gauges=data / "openmrg/*gauge*.nc")
    expected, _ = read(tmp_path, data / "counts/gauges.csv")
    gauges = to_gauges(
        read_series(given), (expected.timeline.start, expected.timeline.end), 0, given
    )
    assert gauges.ids == expected.ids
    np.testing.assert_allclose(gauges.rain_mm, expected.rain_mm, atol=0.051)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,2023-08-14 09:00,2023-08-14 08:00", "line 2.*must end after"),
        ("all,2023-08-14 09:00,2023-08-14 10:00", "other than 'all'"),
        (
            "A,2023-08-14 09:00,2023-08-14 12:00\nB,2023-08-14 11:00,2023-08-14 13:00",
            "'A' and 'B' overlap",
        ),
    ],
)
def test_bad_events(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read_events(
            File(write_text(tmp_path / "e.csv", f"event,start,end\n{rows}"), "e.csv"),
            context(tmp_path),
        )
