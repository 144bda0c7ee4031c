import geopandas
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import (
    GEOD,
    MINUTE,
    RINGS,
    SECTORS,
    START,
    cell,
    middle_of,
    place,
    run,
    said,
    standard_rate,
    write_basins,
    write_counts,
    write_gauges,
    write_text,
)
from zr_gis import InputError
from zr_gis.basin.basins import Basins
from zr_gis.basin.means import area_mean, basin_shares
from zr_gis.mesh import PolarMesh

NEAR = shapely.box(135.5, 35.1, 135.7, 35.3)


def hourly(folder, e, minutes=None, **more):
    radar = write_counts(folder / "c.nc", e, minutes)
    return run(folder, radar=radar, basins=write_basins(folder / "b.json", {"near": NEAR}), **more)


def test_an_hour_is_the_mean_of_its_rates_not_the_rate_of_its_mean(tmp_path):
    rain = hourly(tmp_path, [0] * 6 + [34] * 6 + [255] * 12).table("basin_rain")
    assert rain.rain_mm.tolist() == pytest.approx([20**1.25 / 2, 150**1.25], rel=1e-6)
    assert rain.time_end.dt.strftime("%H:%M%z").tolist() == ["01:00+0000", "02:00+0000"]


def test_nine_scans_make_an_hour_and_eight_do_not(tmp_path):
    minutes = np.concatenate([np.arange(0, 45, 5), np.arange(60, 100, 5), np.arange(120, 180, 5)])
    result = hourly(tmp_path, [17] * 9 + [34] * 8 + [0] * 12, minutes)
    rain, basin = result.table("basin_rain"), result.table("basins").iloc[0]
    assert rain.rain_mm.tolist() == pytest.approx([10**1.25, np.nan, 0], nan_ok=True)
    assert rain.coverage.tolist() == [1, 0, 1]
    assert (basin.total_mm, basin.coverage) == pytest.approx((10**1.25, 2 / 3))
    assert basin.mean_rate_mm_h == pytest.approx((9 * 10**1.25 + 8 * 20**1.25) / 29)
    assert "missing for 1 of 3 hours, ending 2023-08-14 11:00 JST" in said(result)
    assert "incomplete" in said(result)


def test_one_scan_gives_a_rate_but_no_total(tmp_path):
    meshes = hourly(tmp_path, [17]).table("meshes")
    assert meshes.total_mm.isna().all()
    assert meshes.mean_rate_mm_h.to_numpy() == pytest.approx(10**1.25)


def test_a_closing_scan_on_the_hour_adds_no_missing_hour(tmp_path):
    result = hourly(tmp_path, [17] * 13)
    assert result.table("basins").coverage.tolist() == [1]
    assert "after the last are not used" in said(result)


def test_start_and_end_choose_the_hours(tmp_path):
    e = np.repeat([17, 34, 51], 12)
    assert hourly(tmp_path, e, start="2023-08-14 10:00", end="2023-08-14T02:00Z").table(
        "basins"
    ).total_mm[0] == pytest.approx(20**1.25)
    with pytest.raises(InputError, match="no radar scans; the radar covers 2023-08-14 09:00 JST"):
        hourly(tmp_path, e, start="2024-01-01", end="2024-01-02")


def test_meshes_that_a_file_lacks_are_missing_not_dry(tmp_path):
    lon, lat = place(30, 0)
    basin = shapely.box(lon - 0.1, lat - 0.1, lon + 0.1, lat + 0.1)
    radar = write_counts(tmp_path / "c.nc", [17] * 12, cells=(SECTORS <= 64) & (RINGS <= 40))
    result = run(tmp_path, radar=radar, basins=write_basins(tmp_path / "b.json", {"half": basin}))
    assert result.table("basins")[["total_mm", "coverage"]].iloc[0].tolist() == pytest.approx(
        [10**1.25, 0.5], rel=1e-6
    )
    assert result.table("meshes").total_mm.notna().sum() == 40 * 64


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.floats(0, 170), st.floats(0, 360), st.floats(1e-4, 0.1), st.floats(0, 0.9))
def test_a_uniform_field_gives_its_value_in_any_basin(range_km, azimuth, radius, hole):
    middle = shapely.Point(place(range_km, azimuth))
    basin = (
        middle.buffer(radius)
        .difference(middle.buffer(hole * radius))
        .union(shapely.box(135, 35, 135.01, 35.01))
    )
    means, coverage = area_mean(
        basin_shares(PolarMesh(), Basins(("any",), np.array([basin]))), np.full((1, 11520), 7.0)
    )
    assert (means[0, 0], coverage[0, 0]) == pytest.approx((7, 1))


def test_basin_means_against_points_counted_one_by_one(tmp_path):
    rng = np.random.default_rng(0)
    e = rng.integers(0, 60, 11520)
    holed = shapely.box(135.2, 34.9, 135.6, 35.2).difference(shapely.box(135.4, 35.0, 135.5, 35.1))
    shapes = {
        "holed": holed,
        "rim": shapely.Point(place(190, 45)).buffer(0.15),
        "away": shapely.box(140, 35, 140.1, 35.1),
    }
    shapes["tiny"] = shapely.Point(middle_of(14, 40)).buffer(1e-5)
    result = run(
        tmp_path,
        radar=write_counts(tmp_path / "c.nc", np.tile(e, (12, 1))),
        basins=write_basins(tmp_path / "b.json", shapes),
    )
    found = result.table("basins").set_index("basin")
    for name in ("holed", "rim"):
        west, south, east, north = shapes[name].bounds
        lon, lat = (
            axis.ravel()
            for axis in np.meshgrid(np.linspace(west, east, 701), np.linspace(south, north, 701))
        )
        lon, lat = (axis[shapely.contains_xy(shapes[name], lon, lat)] for axis in (lon, lat))
        azimuth, _, range_m = GEOD.inv(
            np.full(lon.shape, 135.3773), np.full(lon.shape, 35.0419), lon, lat
        )
        inside, ring = range_m < 193_000, (range_m // 3000).astype(int)
        cells = np.where(
            ring < 40,
            128 * ring + azimuth % 360 // (360 / 128),
            256 * ring - 5120 + azimuth % 360 // (360 / 256),
        )
        expected = np.average(
            standard_rate(e[cells[inside].astype(int)]), weights=np.cos(np.radians(lat[inside]))
        )
        assert (found.total_mm[name], found.coverage[name]) == pytest.approx(
            (expected, inside.mean()), rel=3e-3
        )
    assert found.total_mm["tiny"] == pytest.approx(standard_rate(e[cell(14, 40)]))
    assert np.isnan(found.total_mm["away"])
    assert (found.coverage["away"], found.outside_share["away"]) == (0, 1)
    assert found.qualitative_share["rim"] == pytest.approx(found.coverage["rim"])
    stored = geopandas.read_file(result.files[0], layer="basins").to_crs(4326).geometry[0]
    assert stored.symmetric_difference(holed).area < 1e-6 * holed.area


def test_sub_basins_add_up_to_their_parent(tmp_path):
    e = np.random.default_rng(1).integers(0, 60, (24, 11520))
    upper = NEAR.intersection(shapely.Point(135.5, 35.3).buffer(0.13))
    basins = write_basins(
        tmp_path / "b.json", {"parent": NEAR, "upper": upper, "lower": NEAR.difference(upper)}
    )
    found = run(tmp_path, radar=write_counts(tmp_path / "c.nc", e), basins=basins).table("basins")
    parent, *parts = found.total_mm * found.area_km2
    assert sum(parts) == pytest.approx(parent, rel=1e-5)


def test_gaps_are_filled_from_gauges_only_on_request_and_marked(tmp_path):
    gauges = write_gauges(tmp_path / "g.csv", {"G": ((135.6, 35.2), [9, 4, 9])})
    inputs = {
        "e": [17] * 24,
        "minutes": np.append(np.arange(0, 60, 5), np.arange(120, 180, 5)),
        "gauges": gauges,
        "method": "fixed",
    }
    assert np.isnan(hourly(tmp_path, **inputs).table("basin_rain").rain_mm[1])
    result = hourly(tmp_path, **inputs, fill_gaps=True)
    rain = result.table("basin_rain")
    assert rain.rain_mm.tolist() == pytest.approx([10**1.25, 4, 10**1.25])
    assert rain.filled_share.tolist() == pytest.approx([0, 1, 0])
    assert np.isnan(result.rain_mm("2023-08-14 11:00")[cell(60, 150)])  # too far from the gauge
    assert "filled in from gauges" in said(result)


def test_daily_totals_scale_days_and_are_never_taken_for_hours(tmp_path):
    gauges = write_text(
        tmp_path / "g.csv",
        "gauge_id,lat,lon,date,rain_mm\nD,35.2,135.6,2023-08-14,60\nD,35.2,135.6,2023-08-15,14",
    )
    result = hourly(tmp_path, [2] * 576, gauges=gauges, tz="UTC")
    radar_mm = 24 * standard_rate(2)
    days = result.table("basin_rain").rain_mm.to_numpy().reshape(2, 24).sum(axis=1)
    assert days == pytest.approx(radar_mm * np.array([62, 16]) / (radar_mm + 2), rel=1e-5)
    assert result.table("daily_checks").gauge_mm.tolist() == [60, 14]
    assert result.table("gauge_rain").gauge_mm.isna().all()
    assert "nothing to work on" in said(
        hourly(tmp_path, [2] * 576, gauges=gauges, tz="UTC", method="paper")
    )


def test_inputs_that_do_not_meet_show_both_ranges(tmp_path):
    late = write_gauges(tmp_path / "g.csv", {"G": ((135.6, 35.2), [1, 2])}, START + 540 * MINUTE)
    with pytest.raises(
        InputError,
        match=r"gauges \(2023-08-14 18:00 JST.*radar \(2023-08-14 09:00 JST.*--gauge-shift=-9h",
    ):
        hourly(tmp_path, [17] * 24, gauges=late)
    abroad = write_gauges(tmp_path / "g.csv", {"G": ((12, 57.7), [1, 2])})
    with pytest.raises(InputError, match=r"gauges \(57.70.*radar's mesh \(33.3.*--site"):
        hourly(tmp_path, [17] * 24, gauges=abroad)
    with pytest.raises(InputError, match=r"basins \(35.10.*radar's mesh \(56"):
        hourly(tmp_path, [17] * 24, site="58.25,12.8")


@pytest.mark.parametrize(
    ("late_h", "advice"), [(9, "--gauge-shift=-9h"), (-1, "--gauge-shift=+1h"), (0, None)]
)
def test_a_wrong_gauge_clock_is_pointed_out(tmp_path, late_h, advice):
    e = np.random.default_rng(2).integers(0, 30, 48)
    gauges = write_gauges(
        tmp_path / "g.csv",
        {"G": ((135.6, 35.2), standard_rate(e).round(1))},
        START + 60 * MINUTE * late_h,
    )
    notes = said(hourly(tmp_path, e.repeat(12), gauges=gauges, method="fixed"))
    assert advice in notes if advice else "clock" not in notes
    assert "clock" not in said(
        hourly(tmp_path, e.repeat(12), gauges=gauges, method="fixed", gauge_shift=f"{-late_h}h")
    )
