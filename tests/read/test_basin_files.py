import shutil

import geopandas
import numpy as np
import pytest
import shapely

from tests.support import context, told, write_basins
from zr_gis import InputError
from zr_gis.read.places.basins import read_basins

BOX = shapely.box(135.5, 34.8, 135.6, 34.9)


def layer(names=("木津川",), shapes=(BOX,), field="流域名"):
    return geopandas.GeoDataFrame({field: list(names)}, geometry=list(shapes), crs=4326)


def read(folder, path, **settings):
    given = context(folder, basins=path, **settings)
    return read_basins(given), told(given)


def check_box(basins):
    assert basins.names == ("木津川",)
    assert basins.polygons[0].bounds == pytest.approx(BOX.bounds, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "crs"),
    [("b.geojson", 4326), ("b.gpkg", 6674), ("b.shp", 30166), ("b.shp", 4301), ("b.fgb", 3857)],
)
def test_formats_and_crs(tmp_path, name, crs):
    layer().to_crs(crs).to_file(tmp_path / name)
    check_box(read(tmp_path, tmp_path / name)[0])


def test_kml(tmp_path):
    layer(field="Name").to_file(tmp_path / "b.kml", driver="KML")
    check_box(read(tmp_path, tmp_path / "b.kml")[0])


def test_tokyo_datum_is_shifted(tmp_path):
    layer().set_crs(4301, allow_override=True).to_file(tmp_path / "b.gpkg")
    # In Kinki, today's positions are about 11.7" north and 10.1" west of the old ones.
    shift = (
        3600
        * np.subtract(read(tmp_path, tmp_path / "b.gpkg")[0].polygons[0].bounds, BOX.bounds)[:2]
    )
    assert shift == pytest.approx([-10.1, 11.7], abs=0.3)


def test_zipped_cp932_shapefile_without_prj_or_cpg(tmp_path):
    (parts := tmp_path / "parts").mkdir()
    layer().to_crs(6674).to_file(parts / "流域.shp", encoding="cp932")
    for suffix in (".prj", ".cpg"):
        (parts / f"流域{suffix}").unlink()
    archive = shutil.make_archive(tmp_path / "b", "zip", parts)
    with pytest.raises(InputError, match=r"流域.shp: does not say which CRS.*--basin-crs"):
        read(tmp_path, archive)
    check_box(read(tmp_path, archive, basin_crs="EPSG:6674")[0])
    check_box(read(tmp_path, parts, basin_crs="EPSG:6674")[0])


def test_one_name_is_merged_only_when_the_field_is_named(tmp_path):
    layer(["A", "A", "B"], [BOX, shapely.box(135.6, 34.8, 135.7, 34.9), BOX]).to_file(
        tmp_path / "b.gpkg"
    )
    apart, notes = read(tmp_path, tmp_path / "b.gpkg")
    assert apart.names == ("A", "A (2)", "B")
    assert "kept apart" in notes
    merged, _ = read(tmp_path, tmp_path / "b.gpkg", basin_field="流域名")
    assert (merged.names, merged.polygons[0].area) == (("A", "B"), pytest.approx(0.02))
    with pytest.raises(InputError, match=r"'river'.*one of: 流域名"):
        read(tmp_path, tmp_path / "b.gpkg", basin_field="river")


def test_a_bow_tie_is_repaired_and_a_point_is_dropped_with_notice(tmp_path):
    shapes = {
        "tie": shapely.Polygon([(135, 35), (136, 36), (136, 35), (135, 36)]),
        "dam": shapely.Point(135, 35),
    }
    basins, notes = read(tmp_path, write_basins(tmp_path / "b.json", shapes))
    assert (basins.names, basins.polygons[0].area) == (("tie",), pytest.approx(0.5))
    assert "repaired; check their areas: tie" in notes
    assert "left out: dam" in notes


def test_several_layers_need_a_choice(tmp_path):
    for name in ("old", "new"):
        layer().to_file(tmp_path / "b.gpkg", layer=name)
    with pytest.raises(InputError, match="--basin-layer"):
        read(tmp_path, tmp_path / "b.gpkg")
    check_box(read(tmp_path, tmp_path / "b.gpkg", basin_layer="new")[0])


def test_metres_in_a_geojson_are_not_taken_for_degrees(tmp_path):
    path = write_basins(tmp_path / "b.json", {"木津川": layer().to_crs(6674).geometry[0]})
    with pytest.raises(InputError, match=r"not on the earth.*--basin-crs"):
        read(tmp_path, path)
    check_box(read(tmp_path, path, basin_crs="6674")[0])


def test_real_shapefile_without_prj(data, tmp_path):
    basins, _ = read(tmp_path, data / "basins/agger_no_prj/agger_merge.shp", basin_crs="EPSG:31466")
    assert shapely.union_all(basins.polygons).contains(shapely.Point(7.565, 51.026))  # Gummersbach
