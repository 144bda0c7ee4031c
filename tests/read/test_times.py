from datetime import datetime

import numpy as np
import pytest

from tests.read.made_files import basin_rain, grib2, hourly, opened, uniform, write_cf, write_raster
from tests.support import START, unavailable
from zr_gis import InputError
from zr_gis.read.files import File
from zr_gis.read.times.cf_times import decode_times

HOURS = {"units": "hours since 2023-08-14"}


def decoded(value, units, calendar=None, tz="Asia/Tokyo"):
    return decode_times(np.array([value]), units, calendar, File(None, "f.nc"), tz)[0]


@pytest.mark.parametrize(
    "units",
    [
        *(
            f"hours since 2023-08-14 09:00:00{zone}"
            for zone in (" +9", " 9", " 900", " 0900", " 0:00")
        ),
        *(
            f"h since 2023-08-14T09:00{zone}"
            for zone in ("+530", " -5:30", "-0530", "+09", "Z", " gmt")
        ),
        *(f"minutes {word} 2023-8-4 9:5:2" for word in ("after", "from", "ref", "@", "SINCE")),
        *(
            f"days since {origin}"
            for origin in ("2023", "2023-08", "20230814T0900", "20230814 090000")
        ),
        *(
            f"{unit} since 2023-08-14 09 +9"
            for unit in ("5 minutes", "sec", "hr", "weeks", "kiloseconds")
        ),
    ],
)
def test_times_agree_with_udunits(units):
    try:
        from cf_units import _ud_system, _udunits2
    except ImportError:
        unavailable("cf-units is not installed", on_windows_too=False)
    theirs, epoch = (
        _udunits2.parse(_ud_system, text.encode(), _udunits2.UT_ASCII)
        for text in (units, "seconds since 1970-01-01")
    )
    assert decoded(3, units).astype(int) == round(
        _udunits2.convert_double(_udunits2.get_converter(theirs, epoch), 3)
    )


@pytest.mark.parametrize(
    ("zone", "hour"),
    [
        ("JST", 3),
        ("(JST)", 3),
        ("+09:00 JST", 3),
        ("UTC+9", 3),
        ("Asia/Tokyo", 3),
        ("CEST", 10),
        ("EST", 17),
    ],
)
def test_zones_by_name(zone, hour):
    assert decoded(0, f"hours since 2023-08-14 12:00 {zone}").item() == datetime(2023, 8, 14, hour)


def test_an_abbreviation_of_several_countries_needs_the_studys_zone():
    units = "hours since 2023-08-14 12:00 CST"
    with pytest.raises(InputError, match=r"'CST'.*several countries"):
        decoded(0, units)
    assert [decoded(0, units, tz=tz).item().hour for tz in ("Asia/Taipei", "America/Chicago")] == [
        4,
        18,
    ]


@pytest.mark.parametrize(
    ("value", "units", "calendar"),
    [
        (17_729_928, "hours since 1-1-1 00:00:0.0", "standard"),  # as UDUNITS counts
        (19583, "days since 1970-01-01", "Julian"),
        (225, "days since 2023-01-01", "noleap"),
        (1_691_971_200_000_000_000, "nanoseconds since 1970-01-01", "proleptic_gregorian"),
    ],
)
def test_calendars_that_agree_with_ours(value, units, calendar):
    assert decoded(value, units, calendar) == START


def test_coarse_numbers_land_on_the_minute():
    assert decoded(np.float32(1691971200 + 600), "seconds since 1970-01-01") == START + 600
    assert decoded(0.0417, "days since 2023-08-14") == START + 3600


@pytest.mark.parametrize(
    ("units", "calendar", "message"),
    [
        ("days since 2020-01-01", "noleap", "calendar"),
        ("days since 2023-01-01", "360_day", "calendar"),
        ("months since 2000-01-01", None, "cannot be read"),
        ("days since 2023-01-01 +09:00", None, "cannot be read"),
        ("days since 2023-01-01 00:00 XYZ", None, "XYZ"),
    ],
)
def test_times_in_doubt_are_refused(units, calendar, message):
    with pytest.raises(InputError, match=message):
        decoded(400, units, calendar)


@pytest.mark.parametrize(
    "times",
    [
        {"time": ("time", [2, 1], HOURS)},
        {
            "time": ("time", [1.5, 0.5], HOURS | {"bounds": "b"}),
            "b": ("time n", [[2, 1], [1, 0]], {}),
        },
        {"time": ("time", [1, 0], HOURS), "end_time": ("time", [2, 1], HOURS)},
        {"time": ("time", [1, 0], HOURS | {"long_name": "start of the accumulation"})},
        {
            "time": None,
            "start_time": ("time", [1, 0], HOURS),
            "end_time": ("time", [120, 60], {"units": "minutes since 2023-08-14"}),
            "created": ("", 999, HOURS),
        },
    ],
)
def test_ways_to_give_a_period(tmp_path, times):
    assert hourly(tmp_path, write_cf(tmp_path / "r.nc", [5, 3], **times)) == {1: 3, 2: 5}


@pytest.mark.parametrize(
    ("own", "attributes"),
    [
        ({"time_zone": "JST"}, {}),
        ({"long_name": "local time"}, {}),
        ({}, {"timezone": "Asia/Tokyo"}),
    ],
)
def test_a_zone_beside_the_units(tmp_path, own, attributes):
    radar = write_cf(
        tmp_path / "r.nc", [3, 5], attributes=attributes, time=("time", [10, 11], HOURS | own)
    )
    assert hourly(tmp_path, radar) == {1: 3, 2: 5}


def test_a_sum_in_the_unit_of_a_rate_ends_at_its_time(tmp_path):
    radar = write_cf(tmp_path / "r.nc", [3, 5], {"units": "mm/h", "cell_methods": "time: sum"})
    assert hourly(tmp_path, radar) == {1: 3, 2: 5}


def test_a_period_in_the_attributes(tmp_path):
    period = {
        "time_coverage_start": "2023-08-14T01:00Z",
        "time_coverage_end": "2023-08-14T01:59:59Z",
    }
    assert hourly(tmp_path, write_cf(tmp_path / "r.nc", attributes=period)) == {2: 3}


def test_hourly_sums_issued_every_half_hour_are_not_doubled(tmp_path):
    radar = write_cf(
        tmp_path / "r.nc",
        [3, 9, 5],
        {"long_name": "1-hour rain"},
        time=("time", [1, 1.5, 2], HOURS),
    )
    assert hourly(tmp_path, radar) == {1: 3, 2: 5}


@pytest.mark.parametrize(
    "ahead",
    [
        {"issued": ("", 2, HOURS | {"standard_name": "forecast_reference_time"})},
        {"lead": ("time", [0, 0, 60], {"units": "min", "standard_name": "forecast_period"})},
    ],
)
def test_forecasts_among_analyses_are_left_out(tmp_path, ahead):
    rain, notes = basin_rain(tmp_path, write_cf(tmp_path / "r.nc", [3, 5, 60], **ahead))
    assert rain.rain_mm.tolist() == pytest.approx([3, 5])
    assert "forecasts too" in notes


def test_grib_forecasts_are_left_out_or_refused(tmp_path):
    analyses = grib2(3, 0, 60, issued_min=60) + grib2(5, 60, 120, issued_min=60)
    forecast = grib2(60, 120, 180, issued_min=120, process=2)
    (radar := tmp_path / "r.grib2").write_bytes(analyses + forecast)
    assert hourly(tmp_path, radar) == {1: 3, 2: 5}
    radar.write_bytes(forecast)
    with pytest.raises(InputError, match="is a forecast"):
        opened(tmp_path, radar)


@pytest.mark.parametrize(
    "name",
    [
        "rain_202308141200",
        "UTC_rain_2023-08-14_03-00",
        "rain_20230814T030000Z_v2",
        "rain_20230814T1200+0900",
        "rain_20230813T2100-0600",
        "rain_20230814_0500_CEST",
        "rain_20230814_1100_UTC+8",
        "雨量_2023年8月14日12時",
        "rain_20230814_1100-1200",
        "rain_202308141100_202308141159",
        "rain_20230814T0200Z_20230814T0300Z",
        "3B-HHR.3IMERG.20230814-S020000-E025959.0120",
    ],
)
def test_times_in_file_names(tmp_path, name):
    radar = write_raster(tmp_path / f"{name}.tif", uniform(4.0))
    assert hourly(tmp_path, radar, units="mm", step="1h") == {3: 4}


@pytest.mark.parametrize(
    "tags",
    [
        {"time": "2023-08-14 03:00", "timezone": "UTC"},
        {"START_TIME": "2023-08-14T11:00+09:00", "END_TIME": "2023-08-14T12:00+09:00"},
        {"date": "20230814", "time": "120000"},
    ],
)
def test_times_in_tags_win_over_the_name(tmp_path, tags):
    radar = write_raster(tmp_path / "saved_202401010000.tif", uniform(4.0), tags=tags)
    assert hourly(tmp_path, radar, units="mm", step="1h") == {3: 4}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rain_202308141200_202308141100", "not a start and end"),
        ("rain_202308140000_202308160000", "covers 48 hours"),
        ("rain_5h_202308140900", "covers 5 hours"),
        ("rain_20230814", "no time of day"),
        ("rain_fcst_202308140900_1h", "is a forecast"),
        ("rain_202308140900_IST", "several countries"),
    ],
)
def test_names_in_doubt_are_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, write_raster(tmp_path / f"{name}.tif", uniform(4.0)), units="mm")


def test_a_zone_far_from_the_grid_is_a_warning(tmp_path):
    radar = write_raster(tmp_path / "202308140900.tif", uniform(4.0))
    assert "more likely UTC" in opened(tmp_path, radar, units="mm/h", tz="Europe/Paris")[1]
    assert "more likely UTC" not in opened(tmp_path, radar, units="mm/h")[1]
