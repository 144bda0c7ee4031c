import geopandas
import numpy as np
import pytest
import shapely

from tests.support import GEOD, RINGS, SECTORS, cell, command, middle_of, place, write_gauges
from zr_gis import InputError
from zr_gis.mesh import PolarMesh, Site
from zr_gis.mesh.sweep import Sweep, onto_mesh, without_clutter

MESH = PolarMesh()


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("mesh") / "mesh.gpkg"
    assert command("mesh", "--out", path).returncode == 0
    return geopandas.read_file(path, layer="meshes")


def label(lon, lat):
    return MESH.label(MESH.locate(np.array([lon]), np.array([lat]))[0])


@pytest.mark.parametrize(
    ("lat", "lon", "expected"),
    [
        (34.185, 136.108, "(39,52)"),
        (34.179722, 136.096667, "(39,52)"),
        (35.02056, 136.41778, "(32,33)"),
        (34.4233, 135.5433, "(24,60)"),
    ],
)
def test_published_positions_fall_in_the_papers_meshes(lat, lon, expected):
    assert label(lon, lat) == expected


@pytest.mark.parametrize(
    ("range_km", "azimuth", "expected"),
    [
        (0, 0, "(1,1)"),
        (3, 0, "(2,1)"),
        (60, 90, "(21,33)"),
        (120, 180, "(41,129)"),
        (119.999, 359.999, "(40,128)"),
        (192.5, 1.5, "(65,2)"),
    ],
)
def test_inner_and_anticlockwise_edges_belong_to_the_mesh(range_km, azimuth, expected):
    assert label(*place(range_km, azimuth)) == expected


def test_beyond_the_rim_and_nowhere_are_outside():
    lon, lat = place(193, 10)
    assert MESH.locate(np.array([lon, np.nan]), np.array([lat, np.nan])).tolist() == [-1, -1]


def test_layout(written):
    assert written.ring.tolist() == RINGS.tolist()
    assert written.sector.tolist() == SECTORS.tolist()
    assert written.zone.value_counts().to_dict() == {"quantitative": 5120, "qualitative": 6400}


def test_areas_add_up_to_the_circle(written):
    on_ellipsoid = (
        sum(abs(GEOD.geometry_area_perimeter(shape)[0]) for shape in written.to_crs(4326).geometry)
        / 1e6
    )
    assert on_ellipsoid == pytest.approx(np.pi * 193**2, rel=1e-4)
    assert written.area_km2.sum() == pytest.approx(on_ellipsoid, rel=2e-5)


def test_no_gaps_or_overlaps(written):
    assert written.is_valid.all()
    assert shapely.coverage_is_valid(written.geometry.values, gap_width=100)
    whole = shapely.coverage_union_all(written.geometry.values)
    assert (whole.geom_type, len(whole.interiors)) == ("Polygon", 0)


def test_joining_by_arithmetic_and_by_polygon_agree(written):
    rng = np.random.default_rng(1)
    lon, lat = np.array([place(*spot) for spot in rng.uniform(0, (192.9, 360), (3000, 2))]).T
    points = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(lon, lat), crs=4326)
    joined = points.to_crs(written.crs).sjoin(written)
    by_arithmetic = MESH.locate(lon, lat)
    differ = joined.mesh_id.to_numpy() - 1 != by_arithmetic
    # The arcs are drawn as chords, which stray by under a metre.
    assert (
        shapely.distance(
            joined.geometry.values[differ], written.geometry.values[by_arithmetic[differ]]
        )
        < 1
    ).all()
    assert differ.sum() <= 2


def test_beam_height_by_the_four_thirds_earth(written):
    # 800 + 118500 tan(0.8 deg) + 118500^2 / (2 * 4/3 * 6371000) = 800 + 1654.7 + 826.5
    assert written.beam_height_m[cell(40, 1)] == pytest.approx(3281.2, abs=1)


def test_another_layout():
    mesh = PolarMesh(
        Site(-33.7, 151.2), ring_width_km=2, sectors=90, quantitative_range_km=10, max_range_km=15
    )
    assert mesh.size == 5 * 90 + 3 * 180
    assert shapely.area(mesh.polygons()).sum() / 1e6 == pytest.approx(np.pi * 15**2, rel=1e-4)


@pytest.mark.parametrize(
    "layout", [{"ring_width_km": 0}, {"sectors": 0}, {"ring_width_km": 1e-4}, {"max_range_km": 1e9}]
)
def test_impossible_layouts_are_refused(layout):
    with pytest.raises(InputError, match="ring"):
        PolarMesh(**layout)


def test_join_lists_gauges_outside_the_mesh(tmp_path):
    gauges = {
        "in": (middle_of(14, 40), [1]),
        "far": (middle_of(50, 200), [1]),
        "out": (place(300, 0), [1]),
    }
    done = command(
        "join", "--gauges", write_gauges(tmp_path / "g.csv", gauges), "--out", tmp_path / "j.gpkg"
    )
    joined = geopandas.read_file(tmp_path / "j.gpkg", layer="gauges")
    assert joined.status.tolist() == ["used", "qualitative", "outside"]
    assert joined[["ring", "sector"]].fillna(0).to_numpy().tolist() == [[14, 40], [50, 200], [0, 0]]
    assert "outside the mesh: out" in done.stderr


def sweep_of(z, azimuth_deg=None):
    azimuth_deg = np.arange(360) + 0.5 if azimuth_deg is None else azimuth_deg
    return Sweep(z, azimuth_deg, 250 + 500 * np.arange(z.shape[1]), 0.0)


def test_sweeps_are_averaged_by_area_as_linear_z():
    z = np.zeros((360, 120))
    z[:, 3:6] = 1000  # the outer half of ring 1, which is three quarters of its area
    assert onto_mesh(sweep_of(z), MESH)[:128] == pytest.approx(750, rel=1e-5)


def test_regridding_a_sweep_conserves_area_mean_z():
    z = np.random.default_rng(2).lognormal(5, 1.5, (360, 120))
    inner = RINGS <= 20
    expected = np.average(z.mean(axis=0), weights=np.arange(120) + 0.5)
    assert np.average(
        onto_mesh(sweep_of(z), MESH)[inner], weights=2 * RINGS[inner] - 1
    ) == pytest.approx(expected, rel=1e-3)


def test_rays_may_jitter_and_start_anywhere():
    azimuth = np.roll(np.arange(360) + np.random.default_rng(3).uniform(-0.2, 0.2, 360), 100)
    east = (azimuth % 360 < 179.5) * np.ones((120, 1))
    ring = onto_mesh(sweep_of(east.T, azimuth), MESH)[RINGS == 10]
    assert ring[1:63] == pytest.approx(1)
    assert ring[64:127] == pytest.approx(0)


def test_a_blanked_sector_and_beyond_the_last_gate_are_missing():
    z = onto_mesh(sweep_of(np.ones((270, 120)), np.arange(270) + 0.5), MESH)
    assert np.isnan(z).tolist() == ((RINGS > 20) | (SECTORS > 96)).tolist()


def test_clutter_filter_keeps_rain_and_drops_spikes_and_speckle():
    z = np.zeros((360, 120))
    z[100:140, 30:70] = 500
    rain = z.copy()
    z[120, 50] = z[10, 10] = 1e6
    rain[120, 50] = np.nan
    np.testing.assert_array_equal(without_clutter(sweep_of(z)).z, rain)
