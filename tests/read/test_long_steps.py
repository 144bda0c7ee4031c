"""Daily and 3-hourly grids give results by their own step."""

from datetime import date

import numpy as np
import pytest

from tests.read.made_files import (
    INSIDE,
    basin_rain,
    grib2,
    opened,
    radolan,
    uniform,
    write_cf,
    write_raster,
)
from tests.support import START, run, said, write_basins, write_gauges, write_text
from zr_gis import InputError
from zr_gis.basin.periods import days_of
from zr_gis.timeline.axis import Timeline

DAYS = ("time", [0.0, 1, 2], {"units": "days since 2023-08-14"})


def by_end(folder, radar, **settings):
    """The basin's rain by the UTC day and hour that it ends at, and the notes."""
    rain, notes = basin_rain(folder, radar, **settings)
    ends = rain.time_end.dt.tz_convert("UTC").dt.strftime("%d %H")
    return dict(zip(ends, rain.rain_mm.round(3).fillna(-1), strict=True)), notes


def hours_since(*hours):
    return "time", np.array(hours, float), {"units": "hours since 2023-08-14"}


@pytest.mark.parametrize("units", ["mm", "mm/day", "mm d-1", "kg m-2 day-1"])
def test_a_midnight_in_daily_netcdf_is_the_date_of_its_rain(tmp_path, units):
    radar = write_cf(tmp_path / "d.nc", [12, 0, 300], {"units": units}, time=DAYS)
    rain, notes = by_end(tmp_path, radar)
    assert rain == {"15 00": 12, "16 00": 0, "17 00": 300}
    assert "give --stamp end" in notes
    assert by_end(tmp_path, radar, stamp="end")[0] == {"14 00": 12, "15 00": 0, "16 00": 300}


def test_three_hourly_amounts_with_a_step_missing(tmp_path):
    radar = write_cf(tmp_path / "3h.nc", [6, 30, 3], time=hours_since(3, 6, 12))
    basins = write_basins(tmp_path / "b.json", {"in": INSIDE})
    result = run(tmp_path, radar=radar, basins=basins)
    basin = result.table("basins").iloc[0]
    assert (basin.total_mm, basin.coverage, basin.mean_rate_mm_h) == pytest.approx(
        (39, 3 / 4, 39 / 9), rel=1e-5
    )
    assert "missing for 3 of 12 hours" in said(result)
    with pytest.raises(InputError, match="Remove --interval"):
        run(tmp_path, radar=radar, interval="1h")
    assert by_end(tmp_path, radar, start="2023-08-14T02:00Z", end="2023-08-14T07:00Z")[0] == {
        "14 06": 30
    }


def test_chirps_netcdf_which_calls_its_rain_convective(tmp_path):
    about = {
        "units": "mm/day",
        "standard_name": "convective precipitation rate",
        "long_name": "Climate Hazards group InfraRed Precipitation with Stations",
    }
    rain, _ = by_end(tmp_path, write_cf(tmp_path / "c.nc", [12], about, time=hours_since(0)))
    assert rain == {"15 00": 12}


@pytest.mark.parametrize("units", ["mm 3h-1", "mm (3 hr)-1", "kg m-2 3h-1", "mm/3h"])
def test_mm_in_three_hours_however_written_and_with_a_step_missing(tmp_path, units):
    radar = write_cf(tmp_path / "m.nc", [6, 9], {"units": units}, time=hours_since(0, 6))
    series, _ = opened(tmp_path, radar)
    assert series.info.step_h == 3
    assert series.stored(0, 2).values[:, 0] == pytest.approx([2, 3])


def test_days_whose_bounds_end_with_their_last_half_hour(tmp_path):
    time = ("time", [0.0, 1], DAYS[2] | {"bounds": "ends"})
    ends = ("time two", [[0, 23.5 / 24], [1, 47.5 / 24]], {})
    radar = write_cf(tmp_path / "d.nc", [12, 5], time=time, ends=ends)
    assert by_end(tmp_path, radar)[0] == {"15 00": 12, "16 00": 5}


def test_rates_hours_apart_are_means_on_a_satellites_cells_but_not_on_a_radars(tmp_path):
    given = {"values": [2, 4], "about": {"units": "mm/h"}, "time": hours_since(0, 3)}
    coarse = {
        "lat": ("lat", 34 + 0.25 * np.arange(10), {"units": "degrees_north"}),
        "lon": ("lon", 134 + 0.25 * np.arange(10), {"units": "degrees_east"}),
    }
    assert by_end(tmp_path, write_cf(tmp_path / "a.nc", **given, **coarse))[0] == {
        "14 03": 6,
        "14 06": 12,
    }
    assert opened(tmp_path, write_cf(tmp_path / "b.nc", **given))[0].info.step_s == 300


@pytest.mark.parametrize("units", ["mm", "mm/day"])
@pytest.mark.parametrize("days", [5, 31])
def test_pentads_and_months_are_refused(tmp_path, units, days):
    radar = write_cf(tmp_path / "m.nc", [5, 7], {"units": units}, time=hours_since(0, 24 * days))
    with pytest.raises(InputError, match="whole hours that divide a day"):
        opened(tmp_path, radar)


@pytest.mark.parametrize("header", ["FileHeader", "HDF5_GLOBAL.FileHeader"])
def test_a_day_of_imerg(tmp_path, header):
    times = "StartGranuleDateTime=2023-08-14T00:00:00.000Z;\n"
    times += "StopGranuleDateTime=2023-08-14T23:59:59.999Z;"
    fields = {
        name: ("time lon lat", uniform([mm]), {"units": "mm/day"})
        for name, mm in (("precipitation", 48.0), ("MWprecipitation", 7.0))
    }
    stated = {header: times, "title": "GPM IMERG Final Precipitation L3 1 day"}
    radar = write_cf(
        tmp_path / "i.nc4", attributes=stated, rain=None, time=hours_since(0), **fields
    )
    rain, notes = by_end(tmp_path, radar)
    assert rain == {"15 00": 48}
    assert "--stamp" not in notes


@pytest.mark.parametrize(
    ("name", "end"),
    [
        ("chirps-v2.0.2023.08.14.tif", "15 00"),
        ("chirps-v3.0.rnl.2023.08.14_clipped.tif", "15 00"),
        ("PRISM_ppt_stable_4kmD2_20230814_bil.bil", "14 12"),
        ("prism_ppt_us_25m_20230814.tif", "14 12"),
    ],
)
def test_products_known_by_name(tmp_path, name, end):
    values = np.full((10, 10), 25, "f4")
    values[0] = -9999
    radar = write_raster(tmp_path / name, values, "EHdr" if name.endswith("bil") else "GTiff")
    rain, notes = by_end(tmp_path, radar)
    assert rain == {end: 25}
    assert "impossibly" not in notes


def test_rasters_named_by_date_are_days_of_standard_time(tmp_path):
    for day, mm in (("1028", 5), ("1029", 7), ("1030", 9)):  # summer time ends on the 29th
        write_raster(tmp_path / f"in/rain_2023{day}.tif", np.full((10, 10), mm, "f4"))
    rain, _ = by_end(tmp_path, tmp_path / "in", units="mm", tz="Europe/Berlin")
    assert rain == {"28 23": 5, "29 23": 7, "30 23": 9}
    write_raster(tmp_path / "in/rain_20231030_b.tif", np.ones((10, 10), "f4"))
    with pytest.raises(InputError, match="a date but no time of day"):
        opened(tmp_path, tmp_path / "in", units="mm")


@pytest.mark.parametrize(
    "table",
    [
        "日付,メッシュコード,雨量(mm)\n2023/8/14,52354022,10\n2023/8/15,52354022,30",
        "メッシュコード,2023/8/14,2023/8/15\n52354022,10,30",
    ],
)
def test_a_mesh_table_of_days(tmp_path, table):
    rain, _ = by_end(tmp_path, write_text(tmp_path / "解析雨量.csv", table))
    assert rain == {"14 15": 10, "15 15": 30}


@pytest.mark.parametrize("length", [2**31 + 360, 2**32 - 360, 360])
def test_a_grib2_period_may_be_counted_back(tmp_path, length):
    message = grib2(18, 0, 360, 360)
    (tmp_path / "a.grib2").write_bytes(
        message.replace((360).to_bytes(4) + b"\xff", length.to_bytes(4) + b"\xff")
    )
    assert by_end(tmp_path, tmp_path / "a.grib2")[0] == {"14 06": 18}


def test_radolans_daily_sum_ends_at_its_stamp(tmp_path):
    (tmp_path / "sf").write_bytes(radolan("SF", np.zeros((900, 900), "<u2"), minutes=1440))
    series, _ = opened(tmp_path, tmp_path / "sf")
    assert (str(series.starts[0]), series.info.step_h) == ("2023-08-13T00:50:00", 24)


def test_an_undeclared_fill_value_is_not_a_days_rain(tmp_path):
    values = uniform([20.0, 10, 30])
    values[1] = 9999
    rain, _ = by_end(tmp_path, write_cf(tmp_path / "d.nc", values, time=DAYS))
    assert rain == {"15 00": 20, "16 00": -1, "17 00": 30}


@pytest.mark.parametrize(("step_min", "gauge_mm"), [(60, [3.75] * 24), (1440, [90, np.nan])])
def test_gauges_scale_the_days_of_a_three_hourly_grid(tmp_path, step_min, gauge_mm):
    grid_mm = [4, 8, 0, 12, 4, 0, 10, 6, 5]  # 44 mm in the whole day, and a step beyond it
    radar = write_cf(tmp_path / "3h.nc", grid_mm, time=hours_since(*range(3, 28, 3)))
    gauges = write_gauges(tmp_path / "g.csv", {"g": ((135.05, 35.05), gauge_mm)}, step_min=step_min)
    rain, _ = by_end(tmp_path, radar, gauges=gauges)
    assert list(rain.values()) == [8, 16, 0, 24, 8, 0, 20, 12, 5]  # (90 + 2) / (44 + 2)
    assert list(by_end(tmp_path, radar, gauges=gauges, method="fixed")[0].values()) == grid_mm


def test_gauges_days_that_are_not_the_grids_are_refused_until_shifted(tmp_path):
    radar = write_cf(tmp_path / "d.nc", [8, 18, 3], time=DAYS)
    days = {"g": ((135.05, 35.05), [18, 38, 8])}
    gauges = write_gauges(tmp_path / "g.csv", days, START - np.timedelta64(9, "h"), 1440)
    with pytest.raises(InputError, match="--gauge-shift"):
        run(tmp_path, radar=radar, gauges=gauges)
    assert list(by_end(tmp_path, radar, gauges=gauges, gauge_shift="9h")[0].values()) == [16, 36, 6]


def test_days_are_made_of_whole_steps():
    steps = Timeline(START, 8, 6)  # they end at 15, 21, 03 and 09 JST
    assert days_of(steps, "Asia/Tokyo", 9) == {
        date(2023, 8, 14): slice(0, 4),
        date(2023, 8, 15): slice(4, 8),
    }
    assert list(days_of(steps, "Asia/Tokyo", 24).values()) == [
        slice(0, 3),
        slice(3, 7),
        slice(7, 8),
    ]
