from datetime import date

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support import GEOD, START, run, write_counts
from zr_gis.basin.periods import days_of, find_events, maximum
from zr_gis.basin.thiessen import Thiessen
from zr_gis.timeline.axis import Timeline

SQUARE = np.array([shapely.box(0, 0, 10_000, 10_000)])
# The bisectors lie at x = 3 km and x = 9 km; the third gauge is outside the basin.
IN_A_ROW = np.array([[1000.0, 5000], [5000, 5000], [13_000, 5000]])


def test_thiessen_by_hand_for_each_pattern_of_missing_gauges():
    gauge_mm = np.array(
        [[10, 20, 30], [10, np.nan, 30], [np.nan, np.nan, 30], [np.nan] * 3, [0, 0, 10]]
    )
    figure = Thiessen(IN_A_ROW, SQUARE)
    (sets,) = figure.weight_sets(gauge_mm)
    assert [one.hours for one in sets] == [2, 1, 1]
    np.testing.assert_allclose(
        [[one.weights.get(gauge, 0) for gauge in range(3)] for one in sets],
        [[0.3, 0.6, 0.1], [0.7, 0, 0.3], [0, 0, 1]],
    )
    np.testing.assert_allclose(figure.rain_mm(gauge_mm)[:, 0], [18, 16, 30, np.nan, 1])


def test_gauges_at_one_spot_share_its_weight():
    weights = Thiessen(IN_A_ROW[[0, 0, 1]], SQUARE).weights(np.ones(3, bool))
    np.testing.assert_allclose(weights.toarray()[0], [0.15, 0.15, 0.7])


def test_thiessen_on_the_kinki_gauges_against_brute_force(data, tmp_path):
    path = data / "japan/gauges/kinki_2023-08-14_16_typhoon7.csv"
    basin = data / "basins/kinki_municipalities/N03-21_29_210101.json"
    radar = write_counts(tmp_path / "c.nc", [3] * 36)
    result = run(
        tmp_path,
        radar=radar,
        gauges=path,
        basins=basin,
        basin_field="N03_001",
        method="fixed",
        end="2023-08-16 08:00",
    )
    gauges = (
        pd.read_csv(path, dtype={"amdno": str})
        .dropna(subset="precipitation1h")
        .groupby("amdno")[["lon", "lat"]]
        .first()
    )
    outline = shapely.union_all(shapely.get_parts(shapely.from_geojson(basin.read_text("utf-8"))))
    west, south, east, north = outline.bounds
    lon, lat = (
        axis.ravel()
        for axis in np.meshgrid(np.linspace(west, east, 130), np.linspace(south, north, 170))
    )
    lon, lat = (axis[shapely.contains_xy(outline, lon, lat)] for axis in (lon, lat))
    nearest = np.argmin(
        [
            GEOD.inv(lon, lat, np.full(lon.shape, x), np.full(lon.shape, y))[2]
            for x, y in gauges.to_numpy()
        ],
        axis=0,
    )
    areas = np.bincount(nearest, np.cos(np.radians(lat)), len(gauges))
    found = result.table("thiessen").set_index("gauge_id").weight
    assert (len(gauges), found.sum()) == (176, pytest.approx(1))
    np.testing.assert_allclose(
        found.reindex(gauges.index, fill_value=0), areas / areas.sum(), atol=2e-3
    )


@pytest.mark.parametrize(
    ("hours", "rain_mm", "last", "complete"),
    [(1, 6, 1, True), (2, 8, 5, True), (3, 9, 6, True), (6, 16, 5, False)],
)
def test_maxima_by_hand(hours, rain_mm, last, complete):
    series = np.array([[1], [6], [1], [np.nan], [2], [6], [1]])
    found = maximum(series, np.isfinite(series) * 1.0, hours)
    assert (found.rain_mm[0], found.last_step[0], found.complete[0]) == (rain_mm, last, complete)
    assert maximum(series, series, 8) is None


def test_a_tie_that_rounding_would_break_goes_to_the_earliest():
    series = np.array([[0.3], [0.0], [0.1], [0.2]], np.float32)
    assert maximum(series, np.ones((4, 1)), 2).last_step[0] == 1


def test_days_end_at_midnight_or_at_nine():
    timeline = Timeline(START, 48)  # from 09:00 JST
    assert days_of(timeline, "Asia/Tokyo", 24) == {
        date(2023, 8, 14): slice(0, 15),
        date(2023, 8, 15): slice(15, 39),
        date(2023, 8, 16): slice(39, 48),
    }
    assert days_of(timeline, "Asia/Tokyo", 9) == {
        date(2023, 8, 14): slice(0, 24),
        date(2023, 8, 15): slice(24, 48),
    }


def test_events_are_parted_by_six_dry_hours():
    rain_mm = np.array([0, 3, *[0] * 5, 3, *[0] * 6, 9, *[0] * 9, 1.0])[:, None]
    found = [
        ((event.start - START).astype(int) / 3600, (event.end - START).astype(int) / 3600)
        for event in find_events(rain_mm, Timeline(START, len(rain_mm)))
    ]
    assert found == [(1, 8), (14, 15)]
