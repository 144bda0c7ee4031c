"""Made files in each agency's and logger's layout, as its publisher describes it."""

import json
import zipfile

import numpy as np
import pytest

from tests.read.test_gauge_files import from_text, read
from tests.support import context, told, write_text
from tools import jma_stations
from zr_gis import InputError
from zr_gis.read.gauges import read_series

nan = np.nan


def series_of(folder, text, **settings):
    given = context(folder, gauges=write_text(folder / "g.csv", text), **settings)
    return read_series(given), told(given)


def check(folder, text, first_end, rain_mm, **settings):
    (series,), notes = series_of(folder, text, **settings)
    assert series.ends[0] == np.datetime64(first_end)
    assert series.rain_mm.tolist() == pytest.approx(rain_mm, nan_ok=True)
    return series, notes


DWD = "STATIONS_ID;MESS_DATUM;QN;{};eor\n"
KNMI = "# SOURCE: KNMI\n# T : temperature (in 0.1 degrees Celsius)\n# STN,YYYYMMDD,{}\n\n"
BOM = (
    "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount "
    "(millimetres),Period over which rainfall was measured (days),Quality\n"
)
GHCN = "USC00999901"
HPD = "STATION,DATE,HPCP,Measurement Flag,Quality Flag\n"


def rows(pattern, *values):
    return "".join(pattern.format(n, value) + "\n" for n, value in enumerate(values, 1))


@pytest.mark.parametrize(
    ("text", "first_end", "rain_mm"),
    [
        (DWD.format("R1") + rows("7;202107130{};3;{};eor", 0.5, -999), "2021-07-13T01", [0.5, nan]),
        (DWD.format("RWS_10") + rows("7;2000071301{}0;3;{};eor", 1), "2000-07-13T01:10", [1]),
        (DWD.format("RWS_10") + rows("7;1999071301{}0;3;{};eor", 1), "1999-07-13T00:10", [1]),
        (DWD.format("RSK") + rows("7;2021071{};3;{};eor", 1, 2), "2021-07-12T06", [1, 2]),
        (
            KNMI.format("HH,RH") + rows("260,20180529,2{},{}", 88, -1, "", 999),
            "2018-05-29T21",
            [8.8, 0, nan, 99.9],
        ),
        (KNMI.format("RH,RHX") + rows("260,2018052{},{},1", 15), "2018-05-22T00", [1.5]),
        (KNMI.format("RD,SX,") + rows("967,2018052{},{},,", 15), "2018-05-21T08", [1.5]),
        (
            BOM + rows("IDCJAC0009,099001,2019,06,0{},{},Y", "4.2,1", ",", "30.0,2", "0.0,"),
            "2019-06-01T13",
            [4.2, nan, nan, 0],
        ),
        (
            "STATION,DATE,PRCP,PRCP_ATTRIBUTES,FRSHTT\n"
            + rows("999,2020-06-0{},{},0", "1.00,G", "99.99,", "0.00,I", "0.10,A"),
            "2020-06-02T00",
            [25.4, nan, nan, 2.54],
        ),
        (
            "STATION,DATE,PRCP,PRCP_ATTRIBUTES\n"
            + rows(GHCN + ",2016-03-0{},{}", '999,",,7,0700"', '0,"T,,7"', '0,"P,,0"', '9,",O,7"'),
            "2016-03-02T05",
            [99.9, 0, nan, nan],
        ),
        (
            "STATION,NAME,DATE,PRCP\n" + rows(GHCN + ",A,2016-03-0{},{}", "0.50", "0.00"),
            "2016-03-02T05",
            [12.7, 0],
        ),
        (
            "STATION,NAME,DATE,PRCP\n" + rows(GHCN + ",A,2016-03-0{},{}", 12.7, 0.0),
            "2016-03-02T05",
            [12.7, 0],
        ),
        (
            rows(
                GHCN + ",2016030{0},TMAX,150,,,7,\n" + GHCN + ",2016030{0},PRCP,{1},7,",
                "14,,",
                "5,,I",
            ),
            "2016-03-02T05",
            [1.4, nan],
        ),
        (
            f"{GHCN}201502TMAX{'  150  7' * 31}\n"
            f"{GHCN}201502PRCP  140  7    5 O7{'    0T 7' * 26}{'-9999   ' * 3}\n",
            "2015-02-02T05",
            [14, nan] + [0] * 26,
        ),
        (
            HPD
            + "".join(
                f"COOP:1,20110701 {hour:02}:00,{value},\n"
                for hour, value in ((1, "0,g"), (3, "1,"), (4, "99999,a"), (6, "50,A"), (8, "100,"))
            ),
            "2011-07-01T06",
            [0, 0, 0.254, nan, nan, nan, 0, 25.4],
        ),
        (HPD + rows("COOP:1,20110701 0{}:00,{},,", 0.1, 999.99), "2011-07-01T06", [2.54, nan]),
        (
            "STATION,DATE,"
            + ",".join(f"HR{hour:02}Val,HR{hour:02}MF,HR{hour:02}QF" for hour in range(24))
            + f",DlySum\n{GHCN},2011-07-01,10,,,-9999,a,,30,A,A{',0,Z,' * 21},10\n",
            "2011-07-01T06",
            [2.54, nan, nan] + [0] * 21,
        ),
        (
            "STATION,DATE,REPORT_TYPE,HourlyPrecipitation\n7,2011-07-01T01:20:00,FM-16,0.05\n"
            + rows("7,2011-07-01T0{}:53:00,FM-15,{}", "0.10", "T", "0.50s"),
            "2011-07-01T06:53",
            [2.54, 0, nan],
        ),
    ],
)
def test_an_agencys_unit_clock_and_marks(tmp_path, text, first_end, rain_mm):
    # New York's standard time is UTC-5, and its summer time UTC-4.
    _, notes = check(tmp_path, text, first_end, rain_mm, tz="America/New_York")
    assert "has not been checked on a real file" in notes


@pytest.mark.parametrize(
    "text",
    [
        "station,date,PRCP\nA,2020-01-01,10",
        "date,prcp\n2020-01-01,10",
        f"STATION,DATE,PRCP\n{GHCN},2020-01-01,10.0",
        HPD + "COOP:1,20110701 01:00,10,,",
        HPD + rows("COOP:1,20110701 0{}:00,{},,", 10.0, 1.0),
        KNMI.format("RH") + "260,20180521,10.0\n260,20180522,0.5",
    ],
)
def test_a_unit_that_nothing_proves_must_be_given(tmp_path, text):
    with pytest.raises(InputError, match=r"inches.*--gauge-unit"):
        series_of(tmp_path, text)
    assert series_of(tmp_path, text, gauge_unit="0.1mm")[0][0].rain_mm[0] == 1


def test_flags_for_ones_own_table_do_not_bend_an_agencys(tmp_path):
    text = DWD.format("RSK") + "7;20210711;3;5;eor"
    flags = {"gauge_unit": "inch", "gauge_tz": "JST", "gauge_day_end": 9, "gauge_missing": "5"}
    _, notes = check(tmp_path, text, "2021-07-12T06", [5], **flags)
    assert "--gauge-unit was not applied" in notes


def test_positions_come_with_dwds_archive_and_knmis_heading(tmp_path):
    with zipfile.ZipFile(tmp_path / "stundenwerte.zip", "w") as archive:
        archive.writestr("produkt_rr_stunde.txt", DWD.format("R1") + "7;2021071301;3;1;eor")
        archive.writestr("Metadaten_Parameter_rr_stunde_00007.html", "<html></html>")
        archive.writestr(
            "Metadaten_Geographie_00007.txt",
            "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n"
            "7;40;51.0;7.0;19500101;19991231;Alt\n7;45;51.01;7.0;20000101;;Neu\n",
        )
    heading = "# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 260:  5.180  52.100  1.90  DE BILT\n"
    knmi = write_text(tmp_path / "k.txt", heading + KNMI.format("H,RH") + "260,20210713,1,5")
    gauges, notes = read(tmp_path, [tmp_path / "stundenwerte.zip", knmi])
    assert (gauges.names, gauges.lat.tolist()) == (("Neu", "DE BILT"), [51.01, 52.1])
    assert "Left out" not in notes


@pytest.mark.parametrize(
    ("listed", "gauge", "name"),
    [
        (
            "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname\n"
            "----------- ---------\n"
            f"00007 19950901 20201231   120  50.1234  7.4321 {'Bad Au, Süd':41}Hessen  Frei\n",
            "7",
            "Bad Au, Süd",
        ),
        (
            f"{GHCN}  50.1234    7.4321  120.0 OR {'MADE CREEK':30} HCN\n",
            f"GHCND:{GHCN}",
            "MADE CREEK",
        ),
    ],
)
def test_station_lists_of_fixed_width(tmp_path, listed, gauge, name):
    stations = write_text(tmp_path / "s.txt", listed, "cp1252")
    gauges, _ = from_text(tmp_path, f"id,time,rain\n{gauge},2021-07-14 01:00,1", stations=stations)
    assert (gauges.names, gauges.lat[0], gauges.height_m[0]) == ((name,), 50.1234, 120)


def test_amedas_maps_every_ten_minutes_and_files_of_one_station(tmp_path):
    def entry(ten, hour, flag=0):
        return {"precipitation10m": [ten, flag], "precipitation1h": [hour, flag]}

    clocks = ["1000", "1010", "1020", "1030", "1040", "1050", "1100"]
    for clock in clocks:
        stations = {"62111": entry(0.5, 3), "62078": entry(0, 0, 6), "11900": {"snow": [0, 0]}}
        write_text(tmp_path / f"20240830{clock}00.json", json.dumps(stations))
    point = {"20240830110000": {"prefNumber": 61, "observationNumber": 1, **entry(1, 7)}}
    write_text(tmp_path / "20240830_09.json", json.dumps(point))
    gauges, _ = read(tmp_path, tmp_path / "*.json")
    assert gauges.timeline.end == np.datetime64("2024-08-30T02:00")
    by_id = dict(zip(gauges.ids, gauges.rain_mm.T.tolist(), strict=True))
    np.testing.assert_equal(by_id, {"62111": [3, 3], "62078": [nan, nan], "61001": [nan, 7]})
    assert gauges.names[:2] == ("河内長野", "大阪")


def download(names, year):
    elements = ",降水量の合計(mm)" * len(names)
    head = f"ダウンロードした時刻：2024/01/05\n\n,{','.join(names)}\n年月日{elements}\n"
    return head + "".join(f"{year}/5/{day}{',1.5' * len(names)}\n" for day in (1, 2, 3))


@pytest.mark.parametrize(
    ("names", "year", "lat", "note"),
    [
        (["雲母峰"], 1980, 34.995, "JMA's history of AMeDAS stations"),
        (["雲母峰"], 1990, 34.998, "JMA's history of AMeDAS stations"),
        (["大阪"], 1948, 34.68, "older than the station list"),
        (["府中", "東京"], 2020, 35.683, "taken as 44116"),
        (["府中", "大阪"], 2020, nan, "so it has no position"),
    ],
)
def test_a_jma_download_needs_no_station_table(tmp_path, names, year, lat, note):
    gauges, notes = from_text(tmp_path, download(names, year))
    assert (gauges.lat[0], note in notes) == (pytest.approx(lat, nan_ok=True), True)
    # Also through the summer time that began on 2 May 1948.
    assert {end.hour for end in gauges.daily.ends.tolist()} == {15}


def test_a_users_table_wins_and_other_gauges_never_take_jmas_places(tmp_path):
    stations = write_text(tmp_path / "s.csv", "name,lat,lon\n大阪,34,135")
    assert from_text(tmp_path, download(["大阪"], 2020), stations=stations)[0].lat[0] == 34
    assert np.isnan(from_text(tmp_path, "日時,大阪\n2020/5/1 1:00,1")[0].lat[0])


def test_the_script_joins_the_periods_of_a_station_that_stayed(data):
    found = jma_stations.periods_of_rain(data / "japan/stations/amdmaster.index4.txt")
    assert [row for row in found if row[0] == "62078"] == [
        ["62078", "大阪", "34.682", "135.518", "23", "1999-02-24", ""]
    ]


def toa5(names, units, how, *values):
    head = f'"TOA5","ridge","CR1000"\nTIMESTAMP,RECORD,{names}\nTS,RN,{units}\n,,{how}\n'
    return head + rows("2022-07-05 06:{0}0:00,{0},{1}", *values)


def test_toa5(tmp_path):
    text = toa5("Rain_Max,Precip_Tot,BattV", "mm,inch,Volts", "Max,Tot,Smp", "9,0.1,12", "9,NAN,12")
    series, _ = check(tmp_path, text, "2022-07-04T21:10", [2.54, nan])
    assert series.id == "ridge"
    text = toa5("TB1,TB2", ",", "Tot,Tot", "1,2", "3,4")
    with pytest.raises(InputError, match=r"TB1, TB2.*--gauge-columns rain="):
        series_of(tmp_path, text)
    check(tmp_path, text, "2022-07-04T21:10", [1, 2], gauge_columns="rain=TB2", gauge_unit="0.5mm")


def hobo(channel, *lines):
    head = f'"Plot Title: a"\n"#","Date Time, GMT-05:00","{channel} (LGR S/N: 1, SEN S/N: 1)"\n'
    return head + rows("{},06/14/23 {}", *lines)


def test_a_hobo_that_counts_tips_and_one_that_keeps_a_step(tmp_path):
    text = hobo(
        "Event, units",
        *("11:02:11 AM,0", "11:08:17 AM,1", "11:58:00 AM,2", "12:01:09 PM,3", "12:01:30 PM,4"),
        "02:12:00 PM,",
    )
    with pytest.raises(InputError, match="size of a tip"):
        series_of(tmp_path, text)
    gauges, _ = from_text(tmp_path, text, gauge_unit="0.2mm")
    assert gauges.timeline.start == np.datetime64("2023-06-14T16:00")
    assert gauges.rain_mm[:, 0].tolist() == [0.4, 0.4, 0, 0]
    lines = [f"01:{n}0:00 PM,0.0{n}" for n in (0, 1, 2, 3, 4)] + ["01:46:21 PM,"]
    check(tmp_path, hobo("Rain, in", *lines), "2023-06-14T18", [0, 0.254, 0.508, 0.762, 1.016])
