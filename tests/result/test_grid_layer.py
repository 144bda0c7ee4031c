import sqlite3
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely

from zr_gis.mesh import GridMesh
from zr_gis.result import layers

_LAYOUT = "SELECT type, name, sql FROM sqlite_master ORDER BY name"
_ROWS = "SELECT * FROM meshes"
_ABOUT = "SELECT min_x, min_y, max_x, max_y, feature_count FROM gpkg_contents, gpkg_ogr_contents"


@pytest.mark.parametrize("shape", [(1, 1), (7, 7), (1, 60), (57, 51)])
def test_a_grid_is_written_as_gdal_writes_it(tmp_path, monkeypatch, shape):
    grid = GridMesh("EPSG:4326", 135, 36, 0.0125, 1 / 120, *shape)
    more = {"total_mm": np.where(np.arange(grid.size) % 5 == 0, np.nan, np.arange(grid.size) / 7)}
    ours, gdals = tmp_path / "ours.gpkg", tmp_path / "gdal.gpkg"
    layers.write_meshes(ours, grid, more)
    monkeypatch.setattr(layers, "write_grid_layer", lambda *_: False)
    layers.write_meshes(gdals, grid, more)
    with closing(sqlite3.connect(ours)) as one, closing(sqlite3.connect(gdals)) as other:
        for query in (_LAYOUT, _ROWS):
            assert one.execute(query).fetchall() == other.execute(query).fetchall()
        assert one.execute(_ABOUT).fetchone() == pytest.approx(other.execute(_ABOUT).fetchone())
        if ("ENABLE_RTREE",) in one.execute("PRAGMA compile_options").fetchall():
            assert one.execute("SELECT rtreecheck('rtree_meshes_geom')").fetchone() == ("ok",)

    cells = grid.map_polygons()
    for cell in np.random.default_rng(0).integers(0, grid.size, 10):
        box = cells[cell].centroid.buffer(4000).bounds
        found = pyogrio.raw.read(ours, bbox=box, columns=["mesh_id"])[3][0]
        assert sorted(found - 1) == list(
            np.flatnonzero(shapely.intersects(cells, shapely.box(*box)))
        )


def test_where_sqlite_guards_its_index_gdal_writes_the_grid(tmp_path, monkeypatch):
    def refuse(*_):
        raise sqlite3.OperationalError("table rtree_meshes_geom_node may not be modified")

    monkeypatch.setattr("zr_gis.result.grid_layer._pack_index", refuse)
    layers.write_meshes(tmp_path / "m.gpkg", GridMesh("EPSG:4326", 135, 36, 0.01, 0.01, 3, 4), {})
    assert pyogrio.read_info(tmp_path / "m.gpkg")["features"] == 12
