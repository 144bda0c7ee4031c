"""Which field is the rain, its unit and packing, and running totals."""

import numpy as np
import pytest

from tests.read.made_files import (
    RATE_OF_30_DBZ,
    basin_rain,
    grib2,
    hourly,
    opened,
    uniform,
    write_cf,
    write_raster,
)
from tests.support import command, run, said, unavailable
from zr_gis import InputError
from zr_gis.read.units import metres_in, rain_unit

HOURS = {"units": "hours since 2023-08-14"}


@pytest.mark.parametrize(
    ("text", "like"),
    [
        *(
            (text, "mm")
            for text in ("m", "cm", "inches", "millimetres", "0.1 mm", "1e-3 m", "L/m2", "ft")
        ),
        *(
            (text, "mm/h")
            for text in ("mm/day", "mm d-1", "m s-1", "m.s-1", "in/hr", "mm min^-1", "um/s")
        ),
        *(
            (text, "mm/h")
            for text in ("millimeters per hour", "cm hour**-1", "m3 m-2 s-1", "mm/(3 h)")
        ),
        *((text, "kg m-2") for text in ("g cm-2", "kg/m^2", "kg m**-2", "kg/(m^2)")),
        *((text, "kg m-2 h-1") for text in ("kg m-2 s-1", "kg/m2/s", "kg/(m^2 s)", "g m-2 day-1")),
    ],
)
def test_units_agree_with_udunits(text, like):
    try:
        from cf_units import Unit
    except ImportError:
        unavailable("cf-units is not installed", on_windows_too=False)
    unit = rain_unit(text)
    assert unit.quantity == ("rate" if "h" in like else "amount")
    assert unit.factor == pytest.approx(Unit(text).convert(1, like))


def test_units_beyond_udunits():
    assert rain_unit("ＭＭ／Ｈ") == rain_unit("mm h⁻¹") == rain_unit("mm/時") == rain_unit("mm/h")
    assert (rain_unit("1/10 mm").factor, rain_unit("m of water equivalent").factor) == (0.1, 1000)
    assert (rain_unit("mm/5min").quantity, rain_unit("mm/5min").span_s) == ("amount", 300)
    assert metres_in("US_survey_foot") == pytest.approx(1200 / 3937, rel=1e-9)
    assert [rain_unit(text) for text in ("K", "%", "1", "mm h", "9**9**9", "m)", "dB", "")] == [
        None
    ] * 8


def test_linear_reflectivity(tmp_path):
    radar = write_cf(tmp_path / "r.nc", [1000], {"units": "mm6 m-3"})
    assert hourly(tmp_path, radar, step="1h") == {2: round(RATE_OF_30_DBZ, 3)}


@pytest.mark.parametrize(
    ("stored", "about"),
    [
        (np.int16(30), {"gain": 0.1}),
        (np.int16(10), {"Slope": 0.1, "Intercept": 2}),
        (np.int8(-56), {"scale_factor": 0.015, "_Unsigned": "true"}),
        (np.int16(300), {"scale_factor": 0.01, "valid_range": np.array([0.0, 100.0])}),
    ],
)
def test_packing_in_netcdf(tmp_path, stored, about):
    radar = write_cf(tmp_path / "r.nc", np.full((1, 10, 10), stored), about)
    assert hourly(tmp_path, radar, step="1h") == {1: 3}


def half(stored, other, dtype):
    values = np.full((10, 10), stored, dtype)
    values[:, 5:] = other
    return values


@pytest.mark.parametrize(
    ("other", "about", "masked", "rain_mm", "coverage"),
    [
        (-1, {"missing_value": np.int16(-1)}, None, 4, 0.5),
        (-1, {"missing_value": np.int16(-1)}, "dry", 2, 1),
        (0, {"_FillValue": 0}, None, 2, 1),
        (0, {"_FillValue": 0}, "missing", 4, 0.5),
        (250, {"valid_max": np.int16(249)}, None, 4, 0.5),
        (
            251,
            {"flag_values": np.int16([251, 252]), "flag_meanings": "no_echo missing"},
            None,
            2,
            1,
        ),
        (
            252,
            {"flag_values": np.int16([251, 252]), "flag_meanings": "no_echo missing"},
            "dry",
            4,
            0.5,
        ),
    ],
)
def test_dry_and_missing_cells(tmp_path, other, about, masked, rain_mm, coverage):
    radar = write_cf(tmp_path / "r.nc", half(4, other, "i2")[None], about)
    rain, _ = basin_rain(tmp_path, radar, step="1h", masked=masked)
    assert (rain.rain_mm[0], rain.coverage[0]) == pytest.approx((rain_mm, coverage), rel=1e-3)


@pytest.mark.parametrize(
    ("tags", "settings"),
    [
        ({"GAIN": "0.5", "OFFSET": "-32", "UNDETECT": "1", "UNITS": "dBZ"}, {}),
        ({"scale_factor": "0.5", "add_offset": "-32", "unit": "dBZ"}, {}),
        ({"formula": "DN / 2 - 32"}, {"units": "dBZ", "scale": "0.5,-32"}),
    ],
)
def test_packing_in_a_rasters_tags(tmp_path, tags, settings):
    radar = write_raster(tmp_path / "202308140900.tif", half(124, 1, "u1"), tags=tags)
    assert hourly(tmp_path, radar, step="1h", **settings) == {
        1: pytest.approx(RATE_OF_30_DBZ / 2, abs=2e-3)
    }


@pytest.mark.parametrize(
    ("tags", "message"),
    [
        ({"formula": "DN / 2 - 32"}, r"formula = DN / 2 - 32.*--scale"),
        ({"gain": "0.5", "scale_factor": "0.1"}, "not understood"),
        ({"gain": "half"}, "not understood"),
        ({}, "beyond any real rain.*--scale"),
    ],
)
def test_packing_in_doubt_is_refused(tmp_path, tags, message):
    radar = write_raster(
        tmp_path / "202308140900.tif", np.arange(100, dtype="u1").reshape(10, 10), tags=tags
    )
    with pytest.raises(InputError, match=message):
        basin_rain(tmp_path, radar, units="dBZ")


DECOYS = {
    "err": {"units": "mm", "standard_name": "lwe_thickness_of_precipitation_amount standard_error"},
    "rain_uncertainty": {"units": "mm"},
    "randomError": {"units": "mm/hr"},
    "sf": {"units": "mm", "long_name": "Snowfall"},
    "prw": {"units": "kg m-2", "standard_name": "atmosphere_mass_content_of_water_vapor"},
    "tpw": {"units": "mm", "long_name": "total precipitable water"},
    "cp": {"units": "mm", "standard_name": "convective_precipitation_amount"},
    "precipitationQualityIndex": {},
    "u10": {"units": "m s-1"},
    "z": {"units": "m"},
    "rain_max": {"units": "mm/h", "cell_methods": "time: maximum"},
}


@pytest.mark.parametrize("decoy", DECOYS)
def test_other_fields_are_never_taken(tmp_path, decoy):
    other = {decoy: ("time lat lon", uniform([9.0]), DECOYS[decoy])}
    radar = write_cf(
        tmp_path / "r.nc", rain=None, **other, R=("time lat lon", uniform([0.3]), {"units": "mm"})
    )
    assert hourly(tmp_path, radar, step="1h") == {1: 0.3}
    with pytest.raises(InputError, match=f"no rain or reflectivity, only: {decoy}"):
        opened(tmp_path, write_cf(radar, rain=None, **other), step="1h")


def test_two_fields_of_rain_need_a_choice_which_is_named_everywhere(tmp_path):
    second = (
        "time lat lon",
        uniform([9.0]),
        {"units": "mm", "long_name": "quality controlled rain"},
    )
    radar = write_cf(tmp_path / "r.nc", adjusted=second)
    with pytest.raises(InputError, match="--variable: rain, adjusted"):
        opened(tmp_path, radar, step="1h")
    result = run(tmp_path, radar=radar, step="1h", variable="adjusted", outputs="gpkg,html")
    assert result.table("meshes").total_mm.max() == pytest.approx(9)
    assert "the field adjusted" in said(result)
    assert "CF NetCDF grid (adjusted)" in (tmp_path / "out/report.html").read_text("utf-8")
    told = command("inspect", radar, "--step=1h", "--variable=adjusted").stdout
    assert "units: mm\n  field: adjusted\n" in told


def test_a_rasters_quality_band_and_a_folders_quality_files_are_passed_over(tmp_path):
    write_raster(
        tmp_path / "r/rain_202308141000.tif", uniform([9.0, 3.0]), names=("quality", "rain")
    )
    write_raster(tmp_path / "r/error_202308141000.tif", uniform(7.0))
    assert hourly(tmp_path, tmp_path / "r", units="mm", step="1h") == {1: 3}


def test_all_that_a_file_lacks_is_asked_for_at_once(tmp_path):
    radar = write_raster(tmp_path / "202308141000.tif", uniform(3.0), crs=None)
    with pytest.raises(InputError, match=r"--units.*--crs.*--step.*--stamp"):
        opened(tmp_path, radar)
    assert hourly(tmp_path, radar, units="mm", crs="4326", step="1h", stamp="end") == {1: 3}


def test_radolans_netcdf_takes_two_runs(data, tmp_path):
    with pytest.raises(InputError, match=r"--units.*--crs.*--step.*--stamp"):
        opened(tmp_path, data / "radolan/radolan_ry_data_compressed.nc")


@pytest.mark.parametrize(
    ("totals", "words", "settings", "expected"),
    [
        ([2, 5, 5, 9], "cumulative rainfall", {}, [2, 3, 0, 4]),
        ([2, 5, 1, 4], "rain since midnight", {}, [2, 3, 1, 3]),
        ([902, 905, 905, 909], "running total", {}, [np.nan, 3, 0, 4]),
        ([2, np.nan, 5, 9], "", {"radar_values": "running"}, [2, np.nan, np.nan, 4]),
        ([2, 5, 5, 9], "hourly cumulative rain", {}, [2, 5, 5, 9]),
        ([2, 5, 8, 9], "rain since 02 UTC", {}, [np.nan, 3, 8, 1]),
        ([2, 5, 5, 9], "Accumulated precipitation", {}, [2, 5, 5, 9]),
        ([2, 5, 5, 9], "cumulative rainfall", {"radar_values": "interval"}, [2, 5, 5, 9]),
    ],
)
def test_running_totals_of_grids(tmp_path, totals, words, settings, expected):
    rain, notes = basin_rain(
        tmp_path, write_cf(tmp_path / "r.nc", totals, {"long_name": words}), **settings
    )
    assert rain.rain_mm.tolist() == pytest.approx(expected, nan_ok=True, abs=1e-4)
    assert ("turned into its increase" in notes) == (expected != totals)


def test_a_flux_summed_in_grib_is_an_amount(tmp_path):
    (tmp_path / "r.grib2").write_bytes(grib2(0.1, 0, 60, 60, parameter=(1, 52)))
    assert hourly(tmp_path, tmp_path / "r.grib2") == {1: 0.1}


def test_a_zero_that_was_rounded_below_zero_is_dry(tmp_path):
    assert hourly(tmp_path, write_cf(tmp_path / "r.nc", [-1e-9, 0.003], {"units": "m"})) == {
        1: 0,
        2: 3,
    }


def test_periods_show_running_totals_and_their_resets(tmp_path):
    periods = [(2, 0, 60), (5, 0, 120), (7, 120, 180), (8, 120, 240)]
    for total, start, end in periods:
        (tmp_path / f"{end}.grib2").write_bytes(grib2(total, start, end, issued_min=end))
    assert hourly(tmp_path, tmp_path / "*.grib2") == {1: 2, 2: 3, 3: 7, 4: 1}


def test_running_totals_that_say_nothing_are_refused_and_showers_are_not(tmp_path):
    showers = np.random.default_rng(0).gamma(0.5, 4, (6, 10, 10))
    expected = pytest.approx(showers[:, 2:8, 2:8].mean(axis=(1, 2)), rel=1e-3)
    radar = write_cf(tmp_path / "r.nc", showers.cumsum(axis=0))
    with pytest.raises(InputError, match=r"running total.*--radar-values"):
        basin_rain(tmp_path, radar)
    assert basin_rain(tmp_path, radar, radar_values="running")[0].rain_mm.to_numpy() == expected
    assert basin_rain(tmp_path, write_cf(radar, showers))[0].rain_mm.to_numpy() == expected
    with pytest.raises(InputError, match="but falls"):
        basin_rain(tmp_path, write_cf(radar, showers, {"long_name": "cumulative rain"}))
