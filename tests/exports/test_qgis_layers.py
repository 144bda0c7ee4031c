"""The files behind layers.qlr, read without QGIS. tests/plugin opens them in it."""

import json
import xml.etree.ElementTree as ET

import geopandas
import netCDF4
import numpy as np
import pyproj
import pytest
import shapely

import zr_gis
from tests.support import (
    RINGS,
    cell,
    middle_of,
    run,
    standard_rate,
    write_basins,
    write_counts,
    write_grid,
)
from zr_gis.cli import main
from zr_gis.conventions import COLOURS, colours_for, even_breaks
from zr_gis.exports.qgis.cells import faces_of
from zr_gis.geography import outlines
from zr_gis.mesh import GridMesh, PolarMesh, Site

E = np.array([17, 34, 0, 0, 0, 0, 0, 0, 0, 17])
BASIN = {"流域": shapely.box(135.3, 35.0, 135.5, 35.1)}


def storm(folder, counts=E, **settings):
    """Even rain, but none beyond ring 10."""
    e = counts.repeat(12)[:, None] * (RINGS[:2560] <= 10)
    radar = write_counts(folder / "c.nc", e, cells=slice(2560))
    settings = {"outputs": "gpkg,qgis", "lang": "en", **settings}
    run(
        folder,
        radar=radar,
        basins=write_basins(folder / "b.json", BASIN),
        max_range_km=60,
        **settings,
    )
    return folder / "out"


def opened(path):
    return netCDF4.Dataset("mesh.nc", memory=path.read_bytes() + bytes(2**16))


def layers_of(path):
    found = ET.parse(path).iter("maplayer")
    return {layer.findtext("layername"): layer.findtext("datasource") for layer in found}


def test_each_face_has_its_cells_place_and_rain_from_the_start_of_its_hour(tmp_path):
    with opened(storm(tmp_path) / "qgis" / "hour-rain.nc") as mesh:
        assert (mesh["time"].units, list(mesh["time"][:2])) == (
            "hours since 2023-08-14 00:00:00",
            [0, 1],
        )
        rain_mm = mesh["rain"][:].filled(np.nan)
        assert rain_mm[:, cell(10, 7)] == pytest.approx([*standard_rate(E), np.nan], nan_ok=True)
        assert rain_mm[1, cell(11, 7)] == 0
        corners = mesh["corners"][cell(10, 7)].compressed()
        face = shapely.Polygon(np.column_stack([mesh["x"][:][corners], mesh["y"][:][corners]]))
    to_zone = pyproj.Transformer.from_crs(4326, 6674, always_xy=True)
    assert face.centroid.distance(shapely.Point(to_zone.transform(*middle_of(10, 7)))) < 50
    assert face.exterior.is_ccw


@pytest.mark.parametrize("outputs", ["gpkg,qgis", "qgis"])
def test_every_layer_is_a_file_beside_the_definition(tmp_path, outputs):
    out = storm(tmp_path, outputs=outputs)
    for definition in (out / "layers.qlr", *out.glob("qgis/*.qlr")):
        for source in layers_of(definition).values():
            file, _, table = source.partition("|layername=")
            assert file.startswith(".") and (definition.parent / file).is_file()
            assert not table or len(geopandas.read_file(definition.parent / file, layer=table))


def test_added_maps_follow_a_rerun_or_go_and_the_users_files_stay(tmp_path):
    out = storm(tmp_path)
    assert list(json.loads((out / "qgis/contents.json").read_bytes())["periods"]) == [
        "",
        "E1",
        "E2",
    ]
    for flags in (["--show=running", "--hours=2"], ["--event=E2"]):
        assert main(["layer", str(out / "result.gpkg"), *flags]) == 0
    (event,) = out.glob("qgis/total-*-rain.gpkg")
    assert geopandas.read_file(event, layer="meshes").total_mm.max() == pytest.approx(
        standard_rate(17)
    )
    (out / "qgis" / "mine-rain.qlr").write_bytes((out / "qgis" / "hour-rain.qlr").read_bytes())

    storm(tmp_path, np.array([17, 17, 17]))
    with opened(out / "qgis" / "running2h-rain.nc") as mesh:
        assert list(mesh["rain"][:3, 0]) == pytest.approx(standard_rate(17) * np.array([1, 2, 2]))
    captions = geopandas.read_file(out / "qgis" / "running2h-rain.gpkg").caption.tolist()
    assert "2023-08-14 08:00 – 10:00 JST (every total lacks 1 of 2 hours)" in captions
    assert not event.exists() and (out / "qgis" / "mine-rain.qlr").exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--event=E9"], "There are: E1, E2"),
        (["--source=difference"], "no other to show"),
        (["--show=running", "--hours=11"], "1 to 10 hours"),
        (["--show=hour", "--event=E1"], "--event goes with"),
    ],
)
def test_a_map_that_the_result_cannot_give_is_refused(tmp_path, capsys, flags, words):
    assert main(["layer", str(storm(tmp_path, outputs="gpkg") / "result.gpkg"), *flags]) == 2
    assert words in capsys.readouterr().err


def test_jmas_analysis_is_called_so_and_brings_no_warning_about_gauges(data, tmp_path):
    basins = write_basins(tmp_path / "b.json", BASIN)
    radar = data / "japan" / "radar" / "kaiseki_sample.bin"
    result = run(tmp_path, radar=radar, basins=basins, outputs="qgis,html", lang="ja")
    assert any(
        name.startswith("総雨量：解析雨量（気象庁）")
        for name in layers_of(tmp_path / "out" / "layers.qlr")
    )
    assert "指定定数" not in (tmp_path / "out" / "report.html").read_text("utf-8").split("<img")[0]
    assert not [warning for warning in result.warnings if "雨量計" in warning]


def test_a_product_put_through_another_relation_is_not_called_its_own(tmp_path):
    radar = write_grid(tmp_path / "r.nc", np.ones((12, 4, 4)), range(0, 60, 5))
    for zr, name in ((None, "as delivered"), ("300,1.4", "Z = 300 R^1.4")):
        zr_gis.run(
            zr_gis.Study(radar=radar, zr=zr, outputs="qgis", lang="en", out=tmp_path / "out")
        )
        assert any(name in layer for layer in layers_of(tmp_path / "out" / "layers.qlr"))


def test_a_large_grid_is_in_blocks_of_means_but_exact_about_the_basins():
    grid = GridMesh("EPSG:4326", 130, 38, 0.01, 0.01, 501, 500)
    faces = faces_of(grid, 24, np.array([shapely.box(131, 36, 131.1, 36.1)]))
    values = np.arange(grid.size, dtype=float)
    values[1] = np.nan
    shown = faces.values(values)
    assert (faces.block, len(shown) < 70_000) == (2, True)
    assert shown[0] == pytest.approx((0 + 500 + 501) / 3)
    assert {195 * 500 + 104, 195 * 500 + 105} <= set(shown)
    whole = shapely.area(grid.map_polygons()).sum()
    assert shapely.area(shapely.polygons(faces.nodes[faces.corners])).sum() == pytest.approx(
        whole, 1e-5
    )


@pytest.mark.parametrize(
    ("lat", "lon", "crs"),
    [
        (35.68, 139.77, "EPSG:6677"),  # Tokyo, IX
        (33.59, 130.40, "EPSG:6670"),  # Fukuoka, II
        (43.06, 141.35, "EPSG:6680"),  # Sapporo, XII
        (26.15, 127.77, "EPSG:6683"),  # Okinawa, XV
        (37.57, 126.98, "EPSG:32652"),  # Seoul
        (57.71, 11.97, "EPSG:32632"),  # Gothenburg
    ],
)
def test_layers_are_in_the_places_usual_crs(lat, lon, crs):
    assert PolarMesh(Site(lat, lon)).map_crs.definition == crs


def test_default_breaks_are_round_and_warn_only_of_heavy_rain():
    for high in np.geomspace(0.5, 3000, 200):
        breaks = even_breaks(0.6 * high, high)
        step = round(breaks[1] - breaks[0], 6)
        assert f"{step:g}".strip("0.") in ("1", "2", "25", "5")
        assert np.divide(breaks, step) == pytest.approx(np.round(np.divide(breaks, step)))
        assert breaks[-1] >= 80 or COLOURS[-1] not in colours_for(breaks)


def test_the_coast_has_lake_biwa_awaji_and_fiji_across_the_180th_meridian():
    shores = shapely.polygonize(outlines("coast", 134, 34, 137, 36))
    assert all(shores.intersects(shapely.Point(at)) for at in ((136.1, 35.3), (134.83, 34.35)))
    assert shapely.bounds(outlines("coast", 179, -18, 182, -16))[:, 2].max() > 180.5
    assert len(outlines("prefecture", 135, 34.5, 136, 35.5)) > 3


def test_a_long_record_is_mapped_a_storm_at_a_time(tmp_path, capsys):
    """70 days with two storms: 4 mm in hours 100 to 102, and 9 mm in hours 1500 and 1501."""
    rain_mm = np.zeros((70 * 24, 3, 3))
    rain_mm[100:103], rain_mm[1500:1502] = 4, 9
    radar = write_grid(tmp_path / "r.nc", rain_mm, 60 * np.arange(len(rain_mm)))
    basins = write_basins(tmp_path / "b.json", {"流域": shapely.box(135, 35, 135.01, 35.01)})
    run(tmp_path, radar=radar, basins=basins, outputs="gpkg,qgis", lang="en")
    out = tmp_path / "out"
    with opened(out / "qgis" / "hour-rain.nc") as mesh:
        assert mesh["time"].units == "hours since 2023-10-15 12:00:00"
        assert list(mesh["rain"][:-1, 0]) == pytest.approx([9, 9])
    assert ET.parse(out / "layers.qlr").find("*/*").get("name") == "流域 2023-08-14 – 2023-10-23"
    with opened(out / "qgis" / "hour-100-103-rain.nc") as mesh:
        assert list(mesh["rain"][:-1, 0]) == pytest.approx([4, 4, 4])
    layer = ["layer", str(out / "result.gpkg"), "--show=running", "--hours=2", "--steps"]
    assert main([*layer, "102", "105"]) == 0
    with opened(out / "qgis" / "running2h-102-105-rain.nc") as mesh:
        assert list(mesh["rain"][:-1, 0]) == pytest.approx([8, 4, 0])
    assert main([*layer, "0", "1680"]) == 2
    assert "at most 1488" in capsys.readouterr().err


def test_a_rerun_without_gaps_takes_away_its_own_coverage_without_a_warning(tmp_path):
    def rerun(hours):
        radar = write_grid(tmp_path / "r.nc", np.ones((len(hours), 3, 3)), 60 * np.array(hours))
        warnings = run(tmp_path, radar=radar, outputs="gpkg,tif,qgis", lang="en").warnings
        return (tmp_path / "out" / "coverage.tif").exists(), "earlier run" in " ".join(warnings)

    assert [rerun([0, 1, 2, 4]), rerun([0, 1, 2, 3])] == [(True, False), (False, False)]
