"""Tables that no agency wrote: people's habits, and the flags that describe the rest."""

import json
import re
import shlex
from datetime import datetime, time

import numpy as np
import pytest

from tests.read.made_files import write_cf
from tests.read.test_gauge_agencies import check, rows, series_of
from tests.read.test_gauge_files import from_text, read, wide
from tests.support import context, run, said, told, write_text
from zr_gis import InputError
from zr_gis.cli import main
from zr_gis.cli.arguments import build_parser
from zr_gis.read.gauges import read_series
from zr_gis.study.file import read_settings

nan = np.nan
ONE_JST = "2023-08-13T16:00"  # 01:00 on 14 August


def hourly(header, pattern="2023-08-14 0{}:00,{}", values=(2, 0, 5)):
    return f"{header}\n{rows(pattern, *values)}"


@pytest.mark.parametrize(
    "text",
    [
        hourly(",rain_mm"),
        hourly("Date,2023-08-20\nZeitpunkt,Niederschlag (mm)"),
        hourly("Fecha,Hora,Temp,Lluvia", "14/08/2023,0{}:00,20,{}"),
        hourly("Beginn,Ende,Total Precip (mm)", "2023-08-14 00:00,2023-08-14 0{}:00,{}"),
        hourly("date time rain", "2023-08-14  0{}:00   {}"),
        hourly("date,time,rain", "2023-08-14,{}00,{}"),
        hourly("time,rain", "08/14/23 0{}:00:00 AM,{}"),
        hourly("年,月,日,時,雨量", "2023.0,8.0,14.0,{}.0,{}"),
        hourly("date,time,rain", "45152,{}:00,{}"),
        hourly("time,rain", "14-Aug-23 {}:00,{}"),
        hourly("time,rain", values=(2, "T", 5)),
        hourly("time,rain", values=(2, "<0.1", "5\n,\nSource: made,")),
        hourly("when,rain\n,cm", values=(0.2, 0, 0.5)),
        hourly("time,rain_cm", values=(0.2, 0, 0.5)),
        hourly("time,Rain (in mm)"),
        hourly("Datum,Time,rain", "14.08.2023,0{}:00,{}"),
        hourly("Resolution 0.1 mm\ntime,rain"),
        hourly("time,PRCP (10th of mm)", values=(20, 0, 50)),
        hourly("RR: precipitation in 0.1 mm\nSTAID,time,RR", "7,2023-08-14 0{}:00,{}", (20, 0, 50)),
        hourly("Snow (cm) and rain (mm)\ntime,rain"),
        hourly("date,dateTime,value", "2023-08-14,2023-08-14T0{}:00,{}"),
        hourly("Date,Time,Rain", "8/14/23,{}:00 a,{}"),
        hourly("令和5年8月14日 日報\n時,雨量", "{},{}"),
        hourly("令和5年 宇治\n月日,時刻,時間雨量", "08/14,0{}:00,{}"),
        hourly("年,2023\n日時,時間雨量", "8月14日 {}:00,{}"),
        hourly("time,rain_0p1mm", values=(20, 0, 50)),
        hourly("日時,雨量(×0.1mm)", values=(20, 0, 50)),
        hourly("Year,Month,Day,Time (LST),Precip. Amount (mm)", "2023,08,14,0{}:00,{}"),
        hourly("site_no,datetime,tz_cd,rain", "7,2023-08-13 1{}:00,CDT,{}"),
        hourly("LAT:;-23,4\nData;Hora;Chuva, total (mm)", "2023/08/14;0{}:00;{},0"),
        "dt,rain\n1691942400,2\n1691946000,0\n1691949600,5",
        "time,rain\n1691942400000,2\n1691946000000,0\n1691949600000,5",
        "start,rain\n2023-08-14 00:00,2\n2023-08-14 01:00,0\n2023-08-14 02:00,5",
        "time,rain\n2023-08-14 00:59,2\n2023-08-14 01:59,0\n2023-08-14 03:01,5",
        "観測所,2023/8/14 1:00,2023/8/14 2:00,2023/8/14 3:00\n宇治,2,0,5",
    ],
)
def test_habits(tmp_path, text):
    check(tmp_path, text, ONE_JST, [2, 0, 5])


@pytest.mark.parametrize(
    ("title", "value"),
    [("HourlyPrecipIn", 0.1), ('"Rain ("")"', 0.1), ("Precip (hundredths of inches)", 10)],
)
def test_inches_as_titles_spell_them(tmp_path, title, value):
    check(tmp_path, hourly(f"time,{title}", values=(value, 0)), ONE_JST, [2.54, 0])


@pytest.mark.parametrize(
    "text",
    [
        "月日,雨量\n8/14,2\n8/15,3",
        "2023年度\n月日,雨量\n2/14,2\n2/15,3",
        "2023年\n月日,雨量\n12/31,2\n1/1,3",
    ],
)
def test_a_year_is_not_guessed(tmp_path, text):
    with pytest.raises(InputError, match="its dates have no year"):
        series_of(tmp_path, text)


def test_two_digit_years_go_by_the_order_that_keeps_the_days_together(tmp_path):
    for dates in (("23/08/14", "23/08/15"), ("14/08/23", "15/08/23")):
        text = "date,rain\n" + "".join(f"{date},1\n" for date in dates)
        assert "was read as 2023-08-14" in check(tmp_path, text, "2023-08-14T15", [1, 1])[1]


def test_a_column_for_each_hour_or_each_day(tmp_path):
    hours = "".join(f",{hour}時" for hour in range(1, 25))
    text = f"日付{hours},日雨量\n2023/8/14,2{',0' * 22},5,7"
    check(tmp_path, text, ONE_JST, [2] + [0] * 22 + [5])
    clocks = "".join(f",{minute // 60}:{minute % 60:02}" for minute in range(10, 1441, 10))
    check(tmp_path, f"日付{clocks}\n2023/8/14{',1' * 144}", "2023-08-13T15:10", [1] * 144)
    days = "".join(f",{day}" for day in range(1, 32))
    check(tmp_path, f"年,月{days}\n2023,2{',1' * 28},,,", "2023-02-01T15", [1] * 28)


def test_a_date_that_only_the_files_name_gives(tmp_path):
    day = write_text(tmp_path / "uji_20230814.csv", "時刻,雨量\n23:00,2\n0:00,5")
    hours = "".join(f",{hour}時" for hour in range(1, 25))
    month = write_text(tmp_path / "uji_2023-09.csv", f"日{hours}\n30{',1' * 24}\n31{',' * 24}")
    gauges, _ = read(tmp_path, [day, month])
    assert (gauges.ids, np.nansum(gauges.rain_mm)) == (("uji",), 31)
    assert (gauges.timeline.start, gauges.timeline.end) == tuple(
        np.array(["2023-08-14T13", "2023-09-30T15"], "datetime64[s]")
    )
    with pytest.raises(InputError, match="date in the file's name"):
        series_of(tmp_path, "時刻,雨量\n23:00,2")


def test_monthly_totals_are_not_taken_for_days(tmp_path):
    text = hourly("date,rain", "2023-0{}-01,{}", (1, 2, 3, 4))
    with pytest.raises(InputError, match="--gauge-step 1d"):
        series_of(tmp_path, text)
    check(tmp_path, text, "2023-01-01T15", [1, 2, 3, 4], gauge_step="1d")


def test_columns_of_hours_that_cross_midnight_are_refused_with_a_cure(tmp_path):
    def table(hours):
        return f"日付{''.join(f',{hour}時' for hour in hours)}\n2023/8/14{',1' * 24}"

    with pytest.raises(InputError, match="--gauge-shift 9h"):
        series_of(tmp_path, table([*range(10, 25), *range(1, 10)]))
    check(tmp_path, table(range(1, 25)), "2023-08-14T01", [1] * 24, gauge_shift="9h")


def test_ids_that_differ_only_in_case_are_pointed_out(tmp_path):
    text = "id,time,rain\nUji,2023-08-14 01:00,1\nUJI,2023-08-14 02:00,1"
    assert "'UJI' and 'Uji' are taken as two" in series_of(tmp_path, text)[1]


DAYS = "date,rain\n2023-08-13,2\n2023-08-14,5"
IRREGULAR = "time,rain\n" + "".join(f"2023-08-14 00:{n},2\n" for n in ("03", "10", "17", "45"))


def flags_as_settings(flags):
    given = vars(build_parser().parse_args(["run", *shlex.split(flags)]))
    return {name: value for name, value in given.items() if name.startswith(("gauge_", "tz"))}


@pytest.mark.parametrize(
    ("text", "flags", "first_end", "rain_mm"),
    [
        ("2023-08-14 01:00,2", "--gauge-columns time=1 rain=2", ONE_JST, [2]),
        (
            hourly("id,time,N", "A,2023-08-14 0{}:00,{}"),
            "--gauge-columns rain=N",
            ONE_JST,
            [2, 0, 5],
        ),
        (
            hourly("time,rain,rain", "2023-08-14 0{}:00,9,{}"),
            "--gauge-columns rain=3",
            ONE_JST,
            [2, 0, 5],
        ),
        (
            "J,M,T,S,N\n2023,8,14,1,2",
            "--gauge-columns year=J month=M day=T hour=S rain=N",
            ONE_JST,
            [2],
        ),
        (
            "time,element,value_mm\n2023-08-14 01:00,TA,25\n2023-08-14 01:00,RR,2",
            "--gauge-rows element=RR",
            ONE_JST,
            [2],
        ),
        (
            hourly("time,k,rain", "2023-08-14 0{0}:00,a,9\n2023-08-14 0{0}:00,b,{1}"),
            "--gauge-rows 2=b",
            ONE_JST,
            [2, 0, 5],
        ),
        ("date,rain\n01/02/2023,2", "--gauge-time-format dmy", "2023-02-01T15", [2]),
        ("date,rain\n01/02/2023,2", "--gauge-time-format mdy", "2023-01-02T15", [2]),
        ("time,rain\n23-225 2400,2", "--gauge-time-format '%y-%j %H%M'", "2023-08-13T15", [2]),
        (hourly("time,rain", values=(2, "err")), "--gauge-missing err", ONE_JST, [2, nan]),
        (hourly("time,rain", values=(2, "Sp")), "--gauge-trace Sp", ONE_JST, [2, 0]),
        (hourly("time,rain", values=(2, "--")), "--gauge-trace=--,T", ONE_JST, [2, 0]),
        (hourly("time,rain"), "--gauge-unit inch", ONE_JST, [50.8, 0, 127]),
        (hourly("time,rain_mm_x10"), "--gauge-unit 0.1mm", ONE_JST, [0.2, 0, 0.5]),
        (
            hourly("Times are GMT\ntime,rain", "2023-08-13 1{}:00,{}"),
            "--gauge-tz UTC",
            "2023-08-13T11",
            [2, 0, 5],
        ),
        (
            hourly("abbr,time,rre150h0", "BER,2023-08-14 0{}:00,{}"),
            "--gauge-columns id=1 rain=3",
            ONE_JST,
            [2, 0, 5],
        ),
        (
            hourly("id,time,N\n,,mm", "A,2023-08-14 0{}:00,{}"),
            "--gauge-columns rain=N",
            ONE_JST,
            [2, 0, 5],
        ),
        (
            hourly("date,HHMM,rain", "20230814,0{}00,{}"),
            "--gauge-columns date=1 time=2",
            ONE_JST,
            [2, 0, 5],
        ),
        (DAYS, "--gauge-day-end 09:00+1", "2023-08-14T00", [2, 5]),
        (DAYS, "--gauge-day-end 09:00", "2023-08-13T00", [2, 5]),
        (
            DAYS.replace("3,", "3 00:00,").replace("4,", "4 00:00,"),
            "--gauge-stamp start",
            "2023-08-13T15",
            [2, 5],
        ),
        (
            f"date{''.join(f',{n}h' for n in range(24))}\n2023-08-14{',1' * 24}",
            "--gauge-stamp start",
            ONE_JST,
            [1] * 24,
        ),
        (
            f"date{''.join(f',{n}' for n in range(1, 25))}\n2023-08-14{',1' * 24}",
            "--gauge-step 1h",
            ONE_JST,
            [1] * 24,
        ),
        (
            wide(360, [1, 2, 3, 4, 5], datetime(2023, 8, 14)),
            "--gauge-step 6h",
            "2023-08-14T15",
            [10, nan],
        ),
        (
            IRREGULAR,
            "--gauge-values tips",
            "2023-08-13T15:05",
            [2, 2, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0],
        ),
    ],
)
def test_advice_is_given_and_works(tmp_path, text, flags, first_end, rain_mm):
    try:
        advice = series_of(tmp_path, text)[1]
    except InputError as refusal:
        advice = str(refusal)
    assert re.match("[a-z-]+", flags)[0] in advice
    check(tmp_path, text, first_end, rain_mm, **flags_as_settings(flags))


@pytest.mark.parametrize(
    "text",
    [
        hourly("time,rain (mm×10)"),
        hourly("time,precipitation (m)"),
        hourly("time,datatype,value", "2023-08-14 0{}:00,PRCP,{}"),
    ],
)
def test_millimetres_are_not_assumed_against_a_sign_of_another_unit(tmp_path, text):
    with pytest.raises(InputError, match="Give --gauge-unit"):
        series_of(tmp_path, text)


def test_an_opensense_file_without_a_unit_takes_the_flags(data, tmp_path):
    path = data / "openmrg/openmrg_smhi_gauge_8d.nc"
    assumed, stated = (context(tmp_path, gauges=path, gauge_unit=unit) for unit in (None, "cm"))
    (in_mm,), (in_cm,) = read_series(assumed), read_series(stated)
    assert "Give --gauge-unit" in told(assumed) and "--gauge-unit" not in told(stated)
    assert np.nansum(in_cm.rain_mm) == pytest.approx(10 * np.nansum(in_mm.rain_mm))


def test_advice_on_daylight_saving_is_given_only_where_it_works(tmp_path):
    text = "time,rain\n2023-03-26 02:00,2"
    with pytest.raises(InputError, match="give --tz its offset"):
        series_of(tmp_path, text, tz="Europe/Berlin")
    check(tmp_path, text, "2023-03-26T01", [2], tz="+01:00")
    with pytest.raises(InputError, match=r"on each row\.$"):
        series_of(tmp_path, text.replace("time", "time (Europe/Berlin)"))


def test_a_day_ends_once_where_summer_time_begins_at_midnight(tmp_path):
    text = "date,rain\n2018-11-03,2\n2018-11-04,5"
    check(tmp_path, text, "2018-11-04T03", [2, 5], tz="America/Sao_Paulo")


@pytest.mark.parametrize(
    ("text", "flags", "rain_mm"),
    [
        (
            hourly("time,rain\n2023-08-13 23:00,9\nt,r"),
            "--gauge-header 3 --gauge-columns rain=r",
            [2, 0, 5],
        ),
        (hourly("time,rain", values=(2, "", 5)), "--gauge-trace empty", [2, 0, 5]),
        (hourly("time,rain", values=(2, "99.0", 5)), "--gauge-missing 99", [2, nan, 5]),
        (hourly("time,rain_mm"), "--gauge-unit inch", [2, 0, 5]),
        (hourly("time,rain", "2023-08-13 1{}:00,{}"), "--gauge-tz=-05:00", [2, 0, 5]),
        (hourly("time,A,B", "2023-08-14 0{}:00,9,{}"), "--gauge-columns skip=A", [2, 0, 5]),
        (
            "time,rain\n2023-08-14 01:00,2\n2023-08-14 03:00,5",
            "--gauge-values wet --gauge-step 1h",
            [2, 0, 5],
        ),
    ],
)
def test_the_other_flags(tmp_path, text, flags, rain_mm):
    check(tmp_path, text, ONE_JST, rain_mm, **flags_as_settings(flags))


def test_a_column_that_no_table_has_is_refused(tmp_path):
    with pytest.raises(InputError, match="has a column 'Regen'"):
        series_of(tmp_path, hourly("time,rain"), gauge_columns="rain=Regen")


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        (("hill_20230814.csv", "hill_20230815.csv"), ("hill",)),
        (("宇治/2023-08-14.csv", "宇治/2023-08-15.csv"), ("宇治",)),
        (("a/202308.csv", "b/202308.csv"), ("a", "b")),
        (("gauge_2001.csv", "gauge_2002.csv"), ("gauge_2001", "gauge_2002")),
    ],
)
def test_a_file_for_each_day(tmp_path, names, ids):
    for day, name in enumerate(names, 14):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write_text(tmp_path / name, wide(60, [1, 2], datetime(2023, 8, day), "rain_mm"))
    gauges, _ = read(tmp_path, tmp_path)
    assert (gauges.ids, np.nansum(gauges.rain_mm)) == (ids, 6)


def test_tips_with_zeros_and_two_in_a_minute(tmp_path):
    tips = [f"2023-08-14 09:{minute},0.5" for minute in (12, 12, 13, 31, 47, 47)]
    text = "\n".join(["time,rain", "2023-08-14 07:30,0", *tips, "2023-08-14 10:20,0"])
    assert from_text(tmp_path, text)[0].rain_mm[:, 0].tolist() == [0, 0, 3, 0]


def test_an_old_workbook(tmp_path):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("宇治"), xlwt.easyxf(num_format_str="yyyy/m/d h:mm")
    for column, title in enumerate(("年月日", "時刻", "雨量")):
        sheet.write(0, column, title)
    sheet.write(1, 0, datetime(2023, 8, 14), dated)
    for row, (clock, rain_mm) in enumerate(((time(23), 1.5), (1.0, 12)), 1):
        sheet.write(row, 1, clock, dated)
        sheet.write(row, 2, rain_mm)
    book.save(tmp_path / "g.xls")
    gauges, _ = read(tmp_path, tmp_path / "g.xls")
    assert gauges.timeline.end == np.datetime64("2023-08-14T15:00")
    assert gauges.rain_mm[:, 0].tolist() == [1.5, 12]


def test_a_description_is_previewed_and_kept_in_the_study(tmp_path, capsys):
    table = write_text(tmp_path / "g.csv", hourly("id,y,x,Wann,N", "A,35,135,2023-08-14 0{}:00,{}"))

    def preview(*flags):
        assert main(["inspect", str(table), "--as=table", "--json", *flags]) == 0
        events = map(json.loads, capsys.readouterr().out.splitlines())
        return next(event for event in events if event["type"] == "table")

    shown = preview()
    assert (shown["roles"], shown["totals"]) == (["id", "", "", "time", ""], [])
    assert "--gauge-columns" in shown["problem"]
    flags = [
        "--gauge-unit=0.1mm",
        "--gauge-trace=-1,x",
        "--gauge-columns",
        "rain=N",
        "lat=y",
        "lon=x",
    ]
    assert preview(*flags)["totals"][0][:4] == ["A", 0.7, 60, 0]
    study = tmp_path / "study.toml"
    assert main(["study", f"--gauges={table}", f"--out={tmp_path}", *flags, f"--save={study}"]) == 0
    kept = read_settings(study)
    assert (kept["gauge_columns"], kept["gauge_trace"]) == (
        ("rain=N", "lat=y", "lon=x"),
        ("-1", "x"),
    )


@pytest.mark.parametrize("with_hourly", [True, False])
def test_days_that_end_at_different_hours(tmp_path, with_hourly):
    lines = [f"D{n},35.1,135.1{n},2023-08-{day} 00:00,9" for n in (0, 2) for day in range(12, 17)]
    lines += [f"N,35.1,135.15,2023-08-{day} 09:00,{8 * day}" for day in range(12, 17)]
    # A quarter of each day to 09:00 falls before midnight.
    lines += [
        f"H,35.1,135.06,2023-08-{day} {hour:02}:00,{({20: 1, 3: 3}).get(hour, 0)}"
        for day in range(11, 16)
        for hour in range(1, 25)
        if with_hourly
    ]
    gauges = write_text(tmp_path / "g.csv", "\n".join(["id,lat,lon,time,rain_mm", *lines]))
    result = run(tmp_path, gauges=gauges)
    moved = result.table("gauge_rain").query("gauge_id == 'N'").gauge_mm.dropna().tolist()
    assert moved == ([6 * day + 2 * (day + 1) for day in range(12, 15)] if with_hourly else [])
    assert ("N (3/5)" if with_hourly else "can share them out: N") in said(result)


def test_the_radar_shares_out_days_that_end_at_different_hours(tmp_path):
    radar = write_cf(tmp_path / "r.nc", [1.0] * 39)  # from 09:00 JST
    lines = ["N,35.05,135.05,2023-08-15 09:00,48", "M,35.04,135.04,2023-08-16 00:00,48"]
    gauges = write_text(tmp_path / "g.csv", "\n".join(["id,lat,lon,time,日雨量", *lines]))
    # Each gauge alone covers 24 of the hours. Both sums get 2 mm before they are divided.
    total_mm = 30 * 50 / 26 + 9 * 98 / 50
    meshes = run(tmp_path, radar=radar, gauges=gauges).table("meshes")
    assert meshes.total_mm.mean() == pytest.approx(total_mm, rel=1e-3)
