"""A synthetic ridge, on which the radar misses a known part of the rain."""

import re

import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.transform import Affine

from tests.support import run, said, write_gauges, write_grid
from zr_gis import InputError

ROW, COLUMN = np.indices((80, 80))
HEIGHT_M = 500 * (1 + np.sin(COLUMN / 3.5) * np.cos(ROW / 5))


def write_dem(path, heights_m=HEIGHT_M, west=135.0, crs="EPSG:4326"):
    place = {"crs": crs, "transform": Affine(0.01, 0, west, 0, -0.01, 35.8)}
    with rasterio.open(path, "w", "GTiff", 80, 80, 1, dtype="float32", **place) as dem:
        dem.write(heights_m[::-1].astype("f4"), 1)
    return path


def inputs(folder, gain_per_km, radar_bias=1):
    rng = np.random.default_rng(5)
    waves = np.sin(ROW / 19 + rng.uniform(0, 6, (12, 1, 1))) * np.sin(COLUMN / 23 + 1)
    radar_mm = 6 + 4 * waves
    true_mm = radar_mm * (1 + gain_per_km * (HEIGHT_M - 500) / 1000)
    gauges = {
        f"G{n}": (
            (135.005 + x / 100, 35.005 + y / 100),
            (true_mm[:, y, x] * rng.lognormal(0, 0.08, 12)).round(1),
        )
        for n, (y, x) in enumerate(rng.integers(8, 72, (24, 2)))
    }
    radar = write_grid(folder / "r.nc", radar_bias * radar_mm, 60 * np.arange(1, 13), "mm")
    (folder / "heights.csv").write_text(
        "gauge_id,lat,lon,標高(m)\n"
        + "".join(
            f"{name},{lat},{lon},{HEIGHT_M[int(100 * lat - 3500), int(100 * lon - 13500)]:.0f}\n"
            for name, ((lon, lat), _) in gauges.items()
        ),
        "utf-8",
    )
    return {"radar": radar, "gauges": write_gauges(folder / "g.csv", gauges)}, true_mm.sum(axis=0)


def test_a_real_effect_of_height_is_found_and_reaches_the_map(tmp_path):
    given, true_mm = inputs(tmp_path, 0.8)
    misses = []
    for dem in (None, write_dem(tmp_path / "標高.tif")):
        result = run(tmp_path, **given, dem=dem)
        total_mm = result.table("meshes").total_mm.to_numpy().reshape(80, 80)[::-1]
        misses.append(np.abs(total_mm - true_mm)[8:72, 8:72].mean())
    assert misses[1] < 0.5 * misses[0]
    assert 6 <= int(re.search(r"changes by \+(\d+)%", said(result))[1]) <= 10  # truly 8


def test_the_stations_own_heights_serve_without_a_dem_and_do_not_flatter(tmp_path):
    given, _ = inputs(tmp_path, 0.8, radar_bias=0.6)
    rows = pd.read_csv(given["gauges"])
    # The highest gauge reports in the first half only.
    top = pd.read_csv(tmp_path / "heights.csv").set_index("gauge_id")["標高(m)"].idxmax()
    lost = (rows.gauge_id == top) & (rows.time > rows.time.sort_values().iloc[len(rows) // 2])
    true_mm = rows.rain_mm[lost].sum()
    rows[~lost].to_csv(given["gauges"], index=False)
    plain = run(tmp_path, **given).table("gauge_rain")
    rows[~lost].drop(columns=["lat", "lon"]).to_csv(given["gauges"], index=False)
    result = run(tmp_path, **given, stations=tmp_path / "heights.csv")
    assert 5 <= int(re.search(r"changes by \+(\d+)%", said(result))[1]) <= 11  # truly 8
    assert "Heights between the stations are guessed" in said(result)
    without, with_heights = (
        abs(table.estimate_mm[(table.gauge_id == top) & table.gauge_mm.isna()].sum() - true_mm)
        for table in (plain, result.table("gauge_rain"))
    )
    assert with_heights < 0.6 * without

    left_out = result.table("validation").query("method == 'best'")
    assert 0.85 <= left_out.gauge_mm.between(left_out.low_mm, left_out.high_mm).mean() <= 0.96
    checked = result.table("validation").query("method == 'best' and gauge_id == 'G3'")
    mapped = run(
        tmp_path, **given, stations=tmp_path / "heights.csv", exclude_gauges=["G3", "G14"]
    ).table("gauge_rain")
    np.testing.assert_allclose(
        checked.estimate_mm, mapped.estimate_mm[mapped.gauge_id == "G3"], rtol=0.005
    )


def test_without_an_effect_the_map_is_as_without_a_dem(tmp_path):
    given, _ = inputs(tmp_path, 0)
    plain = run(tmp_path, **given).table("meshes").total_mm
    result = run(tmp_path, **given, dem=write_dem(tmp_path / "dem.tif"))
    assert "Height is not used" in said(result)
    np.testing.assert_allclose(result.table("meshes").total_mm, plain, rtol=1e-5)


@pytest.mark.parametrize(
    ("spoilt", "cause"),
    [
        ({"west": 140.0}, "does not reach"),
        ({"crs": None, "west": 5000.0}, "and a CRS"),
        ({"heights_m": np.where(ROW < 20, -9999, HEIGHT_M)}, "value for no data"),
    ],
)
def test_a_dem_that_cannot_be_trusted_is_refused(tmp_path, spoilt, cause):
    with pytest.raises(InputError, match=cause):
        run(tmp_path, **inputs(tmp_path, 0)[0], dem=write_dem(tmp_path / "dem.tif", **spoilt))
