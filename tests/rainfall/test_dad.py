"""Depth-area-duration against closed forms."""

import numpy as np
import pandas as pd
import pytest

from tests.support import run, said, write_grid
from zr_gis.rainfall.dad import Board, depth_area_duration

SIGMA_KM, HOURS_MM = 12, [5, 40, 20, 0]


def gaussian_mean(area_km2):
    """Of a bell of height 1, within the isohyet that holds an area."""
    whole = 2 * np.pi * SIGMA_KM**2
    return whole / area_km2 * (1 - np.exp(-area_km2 / whole))


def test_a_gaussian_storm_on_cells_that_are_not_square(tmp_path):
    row, column = np.indices((110, 130))
    north_km, east_km = (row - 55) * 1.1094, (column - 60) * 0.9067  # of 0.01 degrees at 35.55 N
    bell = np.exp(-(north_km**2 + east_km**2) / (2 * SIGMA_KM**2))
    radar = write_grid(
        tmp_path / "r.nc", np.multiply.outer(HOURS_MM, bell), [60, 120, 180, 240], "mm"
    )
    run(tmp_path, radar=radar, outputs="dad")
    table = pd.read_csv(tmp_path / "out/dad.csv")
    assert list(table)[:6] == ["event", "method", "duration_h", "area_km2", "depth_mm", "time_end"]
    assert set(table.method) == {"fixed_area", "fixed_depth"}
    table = table[table.area_km2 <= 5000]
    assert len(table) == 2 * 3 * 12
    expected_mm = table.duration_h.map({1: 40, 2: 60, 3: 65}) * gaussian_mean(table.area_km2)
    np.testing.assert_allclose(table.depth_mm, expected_mm, rtol=0.01)
    ends = table.groupby("duration_h").time_end.agg(lambda times: {time[11:16] for time in times})
    assert ends.tolist() == [{"11:00"}, {"12:00"}, {"12:00"}]
    np.testing.assert_allclose(table[["lon", "lat"]].median(), [135.605, 35.555], atol=1e-3)
    assert (tmp_path / "out/dad/001_all.png").stat().st_size


def depths(image):
    board = Board(np.arange(image.size).reshape(image.shape), 1, 1)
    return {
        (one.method, one.area_km2): one.depth_mm
        for one in depth_area_duration(board, image.reshape(1, -1), 1)
    }


def test_a_band_is_followed_by_an_isohyet_but_not_by_a_circle_and_patches_stay_apart():
    image = np.zeros((80, 80))
    image[20:22, 10:60], image[60:65, 30:35] = 10, 30
    found = depths(image)
    assert (found["fixed_depth", 25], found["fixed_depth", 100]) == (30, 10)
    assert found["fixed_area", 100] == pytest.approx(25 * 30 / 100, rel=0.01)
    assert ("fixed_depth", 200) not in found


def test_missing_cells_are_not_taken_as_dry():
    image = np.full((40, 40), 8.0)
    image[:, 25:] = np.nan
    found = depths(image)
    assert found["fixed_area", 200] == pytest.approx(8)
    assert ("fixed_area", 1000) not in found


def test_a_missing_hour_adds_nothing_and_marks_the_runs_that_hold_it(tmp_path):
    rain_mm = np.multiply.outer([3, np.nan, 4], np.ones((9, 9)))
    result = run(
        tmp_path,
        radar=write_grid(tmp_path / "r.nc", rain_mm, [60, 120, 180], "mm"),
        outputs="gpkg,dad,html",
    )
    table = pd.read_csv(tmp_path / "out/dad.csv")[["duration_h", "depth_mm", "has_gaps"]]
    assert table.drop_duplicates().to_numpy().tolist() == [[1, 4, 0], [2, 4, 1], [3, 7, 1]]
    assert "adds nothing for missing hours" in said(result)
    assert '<td>4</td><td class="i">4*</td><td class="i">7*</td>' in (
        tmp_path / "out/report.html"
    ).read_text("utf-8")


def test_a_gap_marks_only_the_maxima_that_hold_it():
    rain_mm = np.ones((2, 30, 30))
    rain_mm[:, 4:9, 4:9], rain_mm[0, 15, 15] = 10, np.nan
    board = Board(np.arange(900).reshape(30, 30), 1, 1)
    points = depth_area_duration(board, rain_mm.reshape(2, -1), 1)
    whole = {(one.method, one.area_km2): one.is_complete for one in points if one.duration_h == 2}
    for method in ("fixed_area", "fixed_depth"):
        assert (whole[method, 10], whole[method, 500]) == (True, method == "fixed_depth")
