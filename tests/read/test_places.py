"""Where a grid lies. Each grid is wet only near one place, which pyproj finds for the test."""

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import shapely

from tests.read.made_files import basin_rain, opened, write_cf
from tests.support import GEOD, run, write_basins, write_gauges
from zr_gis import InputError

LON, LAT = 135.55, 35.05
UTM = {
    "grid_mapping_name": "transverse_mercator",
    "longitude_of_central_meridian": 135.0,
    "latitude_of_projection_origin": 0.0,
    "scale_factor_at_central_meridian": 0.9996,
}
ROTATED = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_longitude": -60.0,
    "grid_north_pole_latitude": 54.0,
}


def patch(lon, lat, about=(LON, LAT), reach_m=9000):
    """10 mm near a place and none elsewhere."""
    away_m = GEOD.inv(lon, lat, np.full_like(lon, about[0]), np.full_like(lat, about[1]))[2]
    return 10.0 * (away_m < reach_m)[None]


def total(folder, radar, about=(LON, LAT), reach_deg=0.04, **settings):
    rain, _ = basin_rain(
        folder, radar, shapely.Point(about).buffer(reach_deg), step="1h", **settings
    )
    return rain.rain_mm[0], rain.coverage[0]


def write_projected(path, crs, step, size=1, units="m", mapping=None, listed=False, axes=True):
    forward = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    x, y = (at + step * np.arange(-15, 35) for at in forward.transform(LON, LAT))
    lon, lat = forward.transform(*np.meshgrid(x, y), direction="INVERSE")
    return write_cf(
        path,
        rain=(
            "time y x",
            patch(lon, lat),
            {"units": "mm"} | ({"grid_mapping": "m"} if mapping else {}),
        ),
        x=axes and ("x", x / size, {"units": units}),
        y=axes and ("y", y / size, {"units": units}),
        lon=listed and ("y x", lon, {"units": "degrees_east"}),
        lat=listed and ("y x", lat, {"units": "degrees_north"}),
        m=mapping and ("", 0, mapping),
    )


@pytest.mark.parametrize(
    ("units", "metres", "mapping"),
    [
        ("kilometres", 1000, UTM | {"false_easting": 500.0}),
        ("km", 1000, UTM | {"false_easting": 500_000.0}),
        ("feet", 0.3048, UTM | {"false_easting": 500_000 / 0.3048}),
        ("100 m", 100, UTM | {"false_easting": 5000.0}),
        ("km", 1000, {"crs_wkt": pyproj.CRS(32653).to_wkt(), "false_easting": 500_000.0}),
        (
            "km",
            1000,
            {"proj4_params": "+proj=tmerc +lon_0=135 +k=0.9996 +x_0=500 +a=6378.137 +b=6356.752"},
        ),
    ],
)
def test_axes_in_any_length(tmp_path, units, metres, mapping):
    radar = write_projected(tmp_path / "r.nc", 32653, 1000, metres, units, mapping)
    assert total(tmp_path, radar) == pytest.approx((10, 1))


def test_a_grid_in_feet_is_written_back_to_its_place(tmp_path):
    crs = pyproj.CRS("+proj=utm +zone=53 +datum=WGS84 +units=us-ft")
    radar = write_projected(
        tmp_path / "r.nc", crs, 3000, 1, "US_survey_foot", {"crs_wkt": crs.to_wkt()}
    )
    run(tmp_path / "first", radar=radar, step="1h", outputs="nc")
    assert total(tmp_path, tmp_path / "first/out/rain.nc") == pytest.approx((10, 1))


@pytest.mark.parametrize("crs", [32653, "+proj=stere +lat_0=90 +lon_0=100", "+proj=eqc"])
@pytest.mark.parametrize("axes", [False, True])
def test_cells_placed_by_their_latitudes_and_longitudes(tmp_path, crs, axes):
    radar = write_projected(tmp_path / "r.nc", crs, 1200, listed=True, axes=axes)
    assert total(tmp_path, radar) == pytest.approx((10, 1))
    # The patch is a disc of 9 km, and there is no rain beyond the file's cells.
    meshes = run(tmp_path, radar=radar, step="1h").table("meshes")
    assert (meshes.total_mm * meshes.area_km2).sum() == pytest.approx(10 * np.pi * 81, rel=0.03)
    scale = pyproj.Proj(crs).get_factors(LON, LAT).areal_scale
    assert meshes.area_km2[meshes.coverage > 0].sum() == pytest.approx(60**2 / scale, rel=0.02)


def test_a_crs_that_is_wrong_or_not_understood_is_refused(tmp_path):
    radar = write_projected(tmp_path / "r.nc", 32653, 1000, listed=True)
    with pytest.raises(InputError, match="disagree with its own latitudes"):
        opened(tmp_path, radar, crs="32654", step="1h")
    write_projected(
        radar,
        32653,
        1,
        units="degrees",
        mapping={"grid_mapping_name": ROTATED["grid_mapping_name"]},
    )
    with pytest.raises(InputError, match=r"not understood \(rotated_latitude_longitude"):
        opened(tmp_path, radar, step="1h")


def test_a_rotated_pole_in_every_output(tmp_path):
    radar = write_projected(
        tmp_path / "r.nc", pyproj.CRS.from_cf(ROTATED), 0.01, 1, "degrees", ROTATED
    )
    assert total(tmp_path, radar, outputs="all") == pytest.approx((10, 1))
    with rasterio.open(tmp_path / "out/total.tif") as image:
        places = pyproj.Transformer.from_crs(4326, image.crs, always_xy=True).itransform(
            [(LON, LAT), (LON + 0.13, LAT)]
        )
        assert [value[0] for value in image.sample(places)] == pytest.approx([10, 0])
    west, south = (
        float(line.split("d0")[0])
        for line in (tmp_path / "out/rri_grid.txt").read_text().splitlines()[:2]
    )
    assert (west, south) == pytest.approx((LON - 0.045, LAT - 0.045), abs=0.01)
    with netCDF4.Dataset(tmp_path / "out/rain.nc") as written:
        assert (written["rlat"].standard_name, written["crs"].grid_north_pole_latitude) == (
            "grid_latitude",
            54,
        )
    (again := tmp_path / "again").mkdir()
    assert total(again, tmp_path / "out/rain.nc") == pytest.approx((10, 1))


@pytest.mark.parametrize(
    ("lon", "about"),
    [
        (np.arange(0.25, 360, 0.5), -97.5),
        (np.arange(0.25, 360, 0.5), 0),
        (np.arange(0, 360.1, 0.5), 0),
        (np.arange(-179.75, 180, 0.5), 180),
        (np.arange(170.25, 190, 0.5), -175),
        ((np.arange(170.25, 190, 0.5) + 180) % 360 - 180, 180),
        (np.arange(-9.75, 10, 0.5) % 360, 0),
        (np.arange(359.75, 0, -0.5), 0),
    ],
)
def test_longitudes_however_counted(tmp_path, lon, about):
    lat = np.arange(30.25, 40, 0.5)
    values = patch(*np.meshgrid(lon, lat), (about, 35), 150_000)
    radar = write_cf(tmp_path / "r.nc", values, lon=("lon", lon, {}), lat=("lat", lat, {}))
    # As a GIS writes it: with both ends between -180 and 180.
    west, east = ((about + side + 180) % 360 - 180 for side in (-0.6, 0.6))
    basin = shapely.Polygon([(west, 34.5), (east, 34.5), (east, 35.5), (west, 35.5)])
    result = run(
        tmp_path,
        radar=radar,
        basins=write_basins(tmp_path / "b.json", {"b": basin}),
        gauges=write_gauges(tmp_path / "g.csv", {"w": ((west, 35), [10]), "e": ((east, 35), [10])}),
        step="1h",
        method="fixed",
        outputs="gpkg,rri,nc,tif",
    )
    basins = result.table("basins")
    assert (basins.total_mm[0], basins.coverage[0]) == pytest.approx((10, 1))
    assert basins.area_km2[0] == pytest.approx(1.2 * 91.3 * 110.9, rel=0.01)
    assert result.table("gauges").estimate_total_mm.tolist() == pytest.approx([10, 10])
    assert int((tmp_path / "out/rri_rain.dat").read_text().split(",")[1]) <= 4
