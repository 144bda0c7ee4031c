"""DataFrames in, and GeoDataFrames and xarray out. The rain is even, so every total is known."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import zr_gis
from tests.support import run, standard_rate, write_counts, write_grid

RAIN_MM = [2.0, 9.0, 4.0]
BOX = shapely.box(135.03, 35.03, 135.17, 35.17)
PLACES = {"007": (135.05, 35.05), "大阪": (135.15, 35.07), "c": (135.08, 35.16)}


def basins(name="上流"):
    return geopandas.GeoDataFrame({"name": [name]}, geometry=[BOX], crs=4326).to_crs(6674)


@pytest.fixture(scope="module")
def radar(tmp_path_factory):
    rain_mm = np.multiply.outer(RAIN_MM, np.ones((20, 20)))
    rain_mm[1, 0, 19] = np.nan  # the south-east corner
    path = tmp_path_factory.mktemp("radar") / "r.nc"
    return write_grid(path, rain_mm, [60, 120, 180], "mm", bounds_min=60)


@pytest.mark.parametrize("layout", ["long", "wide", "points"])
def test_frames_stand_for_files_and_the_study_runs_again(layout, radar, tmp_path):
    ends = pd.date_range("2023-08-14 01:00", periods=3, freq="h", tz="UTC")
    stations = geopandas.GeoDataFrame(
        {"gauge_id": list(PLACES)}, geometry=shapely.points(list(PLACES.values())), crs=4326
    )
    gauges = pd.DataFrame(dict.fromkeys(PLACES, RAIN_MM), ends)
    if layout != "wide":
        gauges = gauges.reset_index(names="time").melt("time", None, "gauge_id", "rain_mm")
    if layout == "points":
        gauges, stations = stations.merge(gauges), ()
    result = run(tmp_path, radar=radar, gauges=gauges, stations=stations, basins=basins())
    again = zr_gis.run(zr_gis.load_study(tmp_path / "out/study.toml", out=tmp_path / "again"))
    for found in (result, again):
        assert found.table("gauge_rain").query("gauge_id == '007'").gauge_mm.tolist() == RAIN_MM
        layer = found.layer("basins")
        assert (layer.basin[0], layer.total_mm[0]) == ("上流", pytest.approx(15, rel=0.02))
    assert layer.to_crs(4326).total_bounds == pytest.approx(BOX.bounds, abs=1e-4)


def test_new_frames_leave_an_earlier_results_inputs_alone(radar, tmp_path):
    first = run(tmp_path, radar=radar, basins=basins())
    other = zr_gis.export(first.files[0], tmp_path / "out", basins=basins("下流"), outputs="csv")
    assert "下流" in other.files[0].read_text("utf-8")
    again = zr_gis.run(zr_gis.load_study(tmp_path / "out/study.toml"))
    assert again.table("basins").basin.tolist() == ["上流"]


def test_frames_that_cannot_be_used_are_refused(radar, tmp_path):
    with pytest.raises(zr_gis.InputError, match="--basin-crs"):
        run(tmp_path, radar=radar, basins=basins().set_crs(None, allow_override=True))
    with pytest.raises(zr_gis.InputError, match="given as basins is empty"):
        run(tmp_path, radar=radar, basins=basins()[:0])
    with pytest.raises(zr_gis.InputError, match=r"no layer 'fits'.*meshes"):
        run(tmp_path, radar=radar).layer("fits")


def test_a_grid_as_xarray_keeps_its_cells_and_its_gaps(radar, tmp_path):
    rain = run(tmp_path, radar=radar).to_xarray().rain
    assert rain.dims == ("time", "y", "x") and rain.time[0] == np.datetime64("2023-08-14T01:00")
    corner = rain.sel(x=135.195, y=35.005, method="nearest")
    np.testing.assert_allclose(corner, [2, np.nan, 4], rtol=1e-5)
    assert (float(corner.lon), float(corner.lat)) == pytest.approx((135.195, 35.005), abs=1e-4)


def test_the_polar_mesh_as_xarray_and_as_a_layer(tmp_path):
    result = run(tmp_path, radar=write_counts(tmp_path / "c.nc", [17] * 12))
    rain, meshes = result.to_xarray().rain, result.layer("meshes").set_index("mesh_id")
    np.testing.assert_allclose(rain, np.full((1, 11520), standard_rate(17)), rtol=1e-5)
    one = rain.sel(mesh_id=5000)
    assert meshes.to_crs(4326).geometry[5000].contains(shapely.Point(one.lon, one.lat))


def test_the_report_names_settings_by_their_labels(radar, tmp_path):
    run(tmp_path, radar=radar, zr=(300, 1.4), outputs="html", lang="ja")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "［元データの B,β］" in page and "--source-zr" not in page
