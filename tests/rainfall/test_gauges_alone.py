import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support import run, said, write_basins, write_gauges, write_grid, write_text
from zr_gis import InputError, export

BOX = shapely.box(135.05, 35.05, 135.15, 35.15)


def test_the_real_typhoon(data, tmp_path):
    gauges = data / "japan/gauges/kinki_2023-08-14_16_typhoon7.csv"
    basins = write_basins(tmp_path / "b.geojson", {"京都": shapely.box(135.4, 34.9, 135.9, 35.3)})
    result = run(tmp_path, gauges=gauges, basins=basins, outputs="gpkg,csv,html,qgis")
    scores = result.table("scores").query("scope == 'all'").set_index("method")
    assert scores.rmse_mm["kriging"] < 0.9 * scores.rmse_mm["thiessen"]
    assert abs(scores.bias["kriging"]) < 0.1
    assert len(result.table("isohyets")) > 2
    assert result.table("meshes").area_km2.mean() == pytest.approx(1, abs=0.002)
    table = pd.read_csv(gauges)
    inside = table[table.lon.between(135.4, 135.9) & table.lat.between(34.9, 35.3)]
    written = pd.read_csv(tmp_path / "out/basin_rain.csv")
    by_hand_mm = inside.groupby("time_end_jst").precipitation1h.mean().sum()
    assert written.arithmetic_mm.sum() == pytest.approx(by_hand_mm, abs=0.01)
    assert written.rain_mm.sum() == pytest.approx(written.thiessen_mm.sum(), rel=0.1)
    assert written.rain_mm.isna().sum() == 1  # an hour that the file lacks


def test_the_map_goes_through_its_gauges_and_so_do_its_isohyets(data, tmp_path):
    gauges = data / "japan/gauges/kinki_2023-08-14_16_typhoon7.csv"
    basins = write_basins(tmp_path / "b.geojson", {"綾部": shapely.box(135.2, 35.2, 135.6, 35.5)})
    result = run(tmp_path, gauges=gauges, basins=basins, end="2023-08-15 00:00")
    hourly = result.table("gauge_rain").dropna(subset="estimate_mm")
    np.testing.assert_allclose(hourly.estimate_mm, hourly.gauge_mm, atol=0.01)
    used = result.layer("gauges").query("status == 'used'").set_index("name")
    cell = result.table("meshes").set_index("mesh_id").loc[used.mesh_id["睦寄"]]
    assert cell.total_low_mm < cell.total_mm == pytest.approx(164.5, abs=0.01)
    lines = result.layer("isohyets").set_index("rain_mm").geometry
    level = lines.index[lines.index < 164.5].max()
    rings = shapely.polygonize(shapely.get_parts(lines[level]))
    assert level > 100 and rings.contains(used.geometry["睦寄"])
    assert "falls over a fifth short" not in said(result)


def sixteen(folder, rain_mm):
    gauges = {
        f"G{n}": ((135 + 0.07 * (n % 4), 35 + 0.07 * (n // 4)), rain_mm[:, n]) for n in range(16)
    }
    return {
        "gauges": write_gauges(folder / "g.csv", gauges),
        "basins": write_basins(folder / "b.geojson", {"川": BOX}),
    }


def test_one_downpour_among_dry_gauges_is_mapped_and_named(tmp_path):
    rain_mm = np.zeros((3, 16))
    rain_mm[1, 5] = 200
    result = run(tmp_path, **sixteen(tmp_path, rain_mm))
    assert result.table("meshes").total_mm.max() == pytest.approx(200, rel=0.01)
    assert "Gauge G5 had 200.0 mm" in said(result)
    without = run(tmp_path, **sixteen(tmp_path, rain_mm), exclude_gauges="G5")
    assert without.table("meshes").total_mm.max() == 0


def test_validation_is_the_map_of_a_run_that_never_saw_the_gauge(tmp_path):
    rain_mm = np.random.default_rng(0).gamma(2, 4, (12, 16)).round(1)
    whole = run(tmp_path, **sixteen(tmp_path, rain_mm)).table("validation")
    blind = run(tmp_path, **sixteen(tmp_path, rain_mm), exclude_gauges="G7").table("gauge_rain")
    scored = whole.query("method == 'kriging' and gauge_id == 'G7'").estimate_mm
    np.testing.assert_allclose(scored, blind.query("gauge_id == 'G7'").estimate_mm, atol=1e-3)


@pytest.mark.parametrize("has_radar", [False, True])
def test_thiessen_has_weights_for_each_pattern_of_gauges(tmp_path, has_radar):
    # The line between the two runs at 135.125, which gives the west three quarters of the box.
    gauges = {"W": ((135.1, 35.1), [8, 4, np.nan]), "E": ((135.15, 35.1), [0, 12, 6])}
    given = {"gauges": write_gauges(tmp_path / "g.csv", gauges), "method": "thiessen"}
    if has_radar:
        fields = np.full((3, 20, 20), 1)
        given["radar"] = write_grid(tmp_path / "r.nc", fields, [60, 120, 180], "mm", bounds_min=60)
    result = run(tmp_path, **given, basins=write_basins(tmp_path / "b.geojson", {"川": BOX}))
    np.testing.assert_allclose(result.table("basin_rain").rain_mm, [6, 6, 6], atol=0.01)
    assert set(result.table("meshes").total_mm.round(3)) == {18}
    west = write_basins(tmp_path / "w.geojson", {"西": shapely.box(135.05, 35.05, 135.12, 35.15)})
    export(tmp_path / "out/result.gpkg", tmp_path / "west", basins=west, outputs="csv")
    assert pd.read_csv(tmp_path / "west/basin_rain.csv").rain_mm.tolist() == [8, 4, 6]


def test_idw_weighs_by_the_inverse_square_of_distance(tmp_path):
    gauges = {"S": ((135.1, 35.0), [10]), "N": ((135.1, 35.3), [0])}
    spot = write_basins(tmp_path / "b.geojson", {"点": shapely.Point(135.1, 35.1).buffer(0.01)})
    result = run(
        tmp_path, gauges=write_gauges(tmp_path / "g.csv", gauges), basins=spot, method="idw"
    )
    assert result.table("basins").total_mm[0] == pytest.approx(10 * 4 / (4 + 1), abs=0.05)


def test_even_dry_missing_and_out_of_reach(tmp_path):
    gauges = {f"G{n}": ((135.06 + 0.04 * n, 35.1), [4, 0, np.nan]) for n in range(3)}
    shapes = {"near": BOX, "far": shapely.box(136, 35.05, 136.1, 35.15)}
    result = run(
        tmp_path,
        gauges=write_gauges(tmp_path / "g.csv", gauges),
        basins=write_basins(tmp_path / "b.geojson", shapes),
    )
    np.testing.assert_allclose(result.table("basin_rain").rain_mm, [4, 0, *[np.nan] * 4], atol=1e-4)
    assert "No gauge reported for 1 of 3" in said(result)


def daily(folder):
    rows = [
        f"G{n},35.1,{135.06 + 0.04 * n},{day} 09:00,{mm}"
        for n in range(3)
        for day, mm in (
            ("1959-12-30", 10),
            ("1959-12-31", 30),
            ("1960-01-01", 50),
            ("1960-01-02", 5),
            ("1960-01-03", ""),
        )
    ]
    gauges = write_text(folder / "g.csv", "\n".join(["gauge_id,lat,lon,time,rain_mm", *rows]))
    return {"gauges": gauges, "basins": write_basins(folder / "b.geojson", {"川": BOX})}


def test_daily_gauges_give_days_in_every_output(tmp_path):
    result = run(tmp_path, **daily(tmp_path), outputs="all", lang="en")
    rain = result.table("basin_rain")
    np.testing.assert_allclose(rain.rain_mm[:4], [10, 30, 50, 5], rtol=1e-4)
    assert set(rain.time_end.diff()[1:]) == {pd.Timedelta("1D")}
    assert "days that end at 09:00" in said(result)
    out = tmp_path / "out"
    maxima = pd.read_csv(out / "annual_maxima.csv").set_index(["year", "duration_h"]).rain_mm
    # The day from 09:00 on 31 December belongs to the old year.
    assert maxima[1959].to_dict() == pytest.approx({24: 50, 48: 80, 72: 90}, rel=1e-4)
    assert maxima[1960, 24] == pytest.approx(5, rel=1e-4)
    days = pd.read_excel(out / "report.xlsx", "Daily")
    assert (f"{days.iloc[2, 0]:%m-%d}", round(days.iloc[2, 1])) == ("12-31", 50)
    assert "VOLUME 24:00" in (out / "swmm_raingages.txt").read_text("utf-8")
    again = export(out / "result.gpkg", tmp_path / "again", outputs="csv")
    assert again.files[0].read_bytes() == (out / "basin_rain.csv").read_bytes()


def test_two_daily_rows_among_hourly_ones_are_not_taken_as_hours(tmp_path):
    ends = pd.date_range("2023-08-14 01:00", periods=48, freq="h")
    rows = [f"H,35.1,135.06,{end},2" for end in ends]
    rows += [f"D{n},35.1,135.1{n},{end},48" for n in (0, 4) for end in ends[23::24]]
    gauges = write_text(tmp_path / "g.csv", "\n".join(["gauge_id,lat,lon,time,rain_mm", *rows]))
    result = run(tmp_path, gauges=gauges, basins=write_basins(tmp_path / "b.geojson", {"川": BOX}))
    assert result.table("basin_rain").rain_mm.tolist() == [48, 48]
    assert "too few rows to show the step of D0" in said(result)


def test_real_daily_files_of_jma(data, tmp_path):
    gauges, stations = (
        data / "japan/gauges/daily_rain_2stations.csv",
        data / "japan/stations/ame_master.csv",
    )
    rain = run(tmp_path, gauges=gauges, stations=stations, end="2017-01-10").table("gauge_rain")
    assert rain.gauge_mm[:2].tolist() == [4.0, 24.5]  # 酒田, as the file has them
    assert rain.estimate_mm[1] == pytest.approx(24.5, abs=1)


def test_one_series_says_which_hours_came_from_what(tmp_path):
    radar = write_grid(tmp_path / "r.nc", np.full((2, 20, 20), 3), [180, 240], "mm", bounds_min=60)
    gauges = write_gauges(tmp_path / "g.csv", {"G": ((135.1, 35.1), [7, np.nan, 3, 3])})
    basins = write_basins(tmp_path / "b.geojson", {"川": BOX})
    run(
        tmp_path,
        radar=radar,
        gauges=gauges,
        basins=basins,
        start="2023-08-14 09:00",
        method="fixed",
        fill_gaps=True,
        outputs="csv,html",
        lang="en",
    )
    written = pd.read_csv(tmp_path / "out/basin_rain.csv")
    assert written.source.fillna("").tolist() == ["gauges", "", "radar", "radar"]
    np.testing.assert_allclose(written.rain_mm, [7, np.nan, 3, 3], atol=1e-4)
    assert "Where the rain came from" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"method": "paper"}, "no Z–R to choose"),
        ({"interval": "10min"}, "Remove --interval"),
        ({"start": "1970-01-01"}, "no gauge data"),
        ({"gauges": ()}, "--radar, --gauges or both"),
        ({"exclude_gauges": ["G0", "G1", "G2"]}, "No gauge within"),
    ],
)
def test_refusals(tmp_path, settings, cause):
    with pytest.raises(InputError, match=cause):
        run(tmp_path, **daily(tmp_path) | settings)
