import gzip
import shutil
import struct
import tarfile

import exactextract
import geopandas
import h5py
import numpy as np
import pytest
import rasterio
import xradar
from rasterio.transform import from_origin

from tests.read.made_files import basin_rain, opened, uniform
from tests.support import MINUTE, START, run, said, write_counts, write_grid, write_text
from zr_gis import InputError


@pytest.mark.parametrize(
    ("units", "value"),
    [
        ("mm/h", 10),
        ("mm h-1", 10),
        ("kg m-2 s-1", 10 / 3600),
        ("dBZ", 10 * np.log10(200 * 10**1.6)),
    ],
)
def test_grid_units(tmp_path, units, value):
    rain, _ = basin_rain(
        tmp_path, write_grid(tmp_path / "r.nc", uniform([value] * 6), np.arange(0, 60, 10), units)
    )
    assert rain.rain_mm.tolist() == pytest.approx([10], rel=1e-5)


def test_rates_go_back_to_z_by_the_source_relation(tmp_path):
    radar = write_grid(tmp_path / "r.nc", uniform([4] * 6), np.arange(0, 60, 10))
    rain, notes = basin_rain(tmp_path, radar, source_zr="300,2", zr="100,1")
    assert rain.rain_mm.tolist() == pytest.approx([300 * 4**2 / 100])
    assert "back to Z by Z = 300 R^2" in notes


@pytest.mark.parametrize(("stamp", "hours"), [(None, [1, 2]), ("start", [2, 3])])
def test_amounts_are_end_stamped_unless_told_otherwise(tmp_path, stamp, hours):
    rain, notes = basin_rain(
        tmp_path, write_grid(tmp_path / "r.nc", uniform([3, 5]), [60, 120], "mm"), stamp=stamp
    )
    assert (rain.time_end.dt.hour.tolist(), rain.rain_mm.tolist()) == (hours, pytest.approx([3, 5]))
    assert "no variability" in notes


def test_what_a_grid_lacks_is_asked_for(tmp_path):
    radar = write_grid(tmp_path / "r.nc", uniform([3]), [60], units=None)
    with pytest.raises(InputError, match=r"r.nc: has no units. Give --units"):
        opened(tmp_path, radar)
    with pytest.raises(InputError, match=r"r.nc.*--step"):
        opened(tmp_path, radar, units="mm")
    assert basin_rain(tmp_path, radar, units="mm", step="1h")[0].rain_mm.tolist() == pytest.approx(
        [3]
    )


def test_fill_values_are_missing_and_north_is_north(tmp_path):
    values = uniform([2.0])
    values[0, 5:], values[0, :3] = 8, -1  # the file is south first
    rain, notes = basin_rain(
        tmp_path, write_grid(tmp_path / "r.nc", values, [60], "mm", 60), outputs="gpkg,tif"
    )
    assert rain[["rain_mm", "coverage"]].iloc[0].tolist() == pytest.approx(
        [(2 * 2 + 3 * 8) / 5, 5 / 6], rel=1e-3
    )
    assert "negative or impossibly large" in notes
    with rasterio.open(tmp_path / "out/total.tif") as image:
        assert next(image.sample([(135.05, 35.09)]))[0] == pytest.approx(8)


def test_irregular_scans_count_for_as_long_as_they_stand(tmp_path):
    minutes = [0, 12, 20, 30, 40, 50]
    rain, _ = basin_rain(
        tmp_path, write_grid(tmp_path / "r.nc", uniform([60, 0, 0, 0, 0, 6]), minutes)
    )
    assert rain.rain_mm.tolist() == pytest.approx([12 + 1], rel=1e-5)


@pytest.mark.parametrize("by_tag", [False, True])
def test_geotiff_series_with_scale_and_nodata(tmp_path, by_tag):
    (folder := tmp_path / "tifs").mkdir()
    for hour, stored in ((10, 25), (11, 65535), (12, 0)):
        name = f"{hour}.tif" if by_tag else f"rain_20230814_{hour}00.tif"
        grid = {
            "crs": 4326,
            "transform": from_origin(135, 35.1, 0.01, 0.01),
            "width": 10,
            "height": 10,
        }
        with rasterio.open(
            folder / name, "w", count=1, dtype="uint16", nodata=65535, **grid
        ) as image:
            image.write(np.full((1, 10, 10), stored, "uint16"))
            image.scales, image.units = (0.1,), ("mm",)
            image.update_tags(
                TIFFTAG_DATETIME="2026:01:01 00:00:00",
                **{"time": f"2023-08-14T0{hour - 9}:00Z"} if by_tag else {},
            )
    rain, _ = basin_rain(tmp_path, folder)
    assert rain.time_end.dt.hour.tolist() == [1, 2, 3]
    assert rain.rain_mm.tolist() == pytest.approx([2.5, np.nan, 0], nan_ok=True)


def test_a_grid_on_the_polar_mesh_conserves_area_mean_z(tmp_path):
    z = np.zeros((1, 60, 60))
    z[0, 20:40, 20:40] = np.random.default_rng(0).lognormal(6, 1, (20, 20))
    with np.errstate(divide="ignore"):
        radar = write_grid(tmp_path / "r.nc", np.maximum(10 * np.log10(z), -32), [0], "dBZ")
    native, polar = (
        run(tmp_path / mesh, radar=radar, zr="1,1", mesh=mesh, max_range_km=70).table("meshes")
        for mesh in ("native", "polar")
    )
    assert polar.ring.max() == 24
    assert (polar.mean_rate_mm_h * polar.area_km2).sum() == pytest.approx(
        (z[0, ::-1].ravel() * native.area_km2).sum(), rel=1e-4
    )


def grib(minute, level, parameter=200):
    """A 解析雨量 message of 10 x 10 equal cells, whose level m is m - 1 mm."""

    def section(number, body):
        return struct.pack(">IB", len(body) + 5, number) + body

    end = (START + MINUTE * minute).item()
    grid = bytes(25) + struct.pack(
        ">II8xIIBII8xB", 10, 10, 35_095_000, 135_005_000, 0, 35_005_000, 135_095_000, 0
    )
    product = struct.pack(
        ">HHBB23xH5B7xBI", 0, 50008, 1, parameter, *end.timetuple()[:6], 0, 60
    ) + bytes(29)
    packing = struct.pack(">IHBHHB20H", 100, 200, 8, 20, 20, 1, *range(0, 200, 10))
    body = (
        section(3, grid)
        + section(4, product)
        + section(5, packing)
        + section(6, b"\xff")
        + section(7, bytes([level, 21 + 99]))
    )
    return b"GRIB\xff\xff\x00\x02" + struct.pack(">Q", len(body) + 20) + body + b"7777"


def write_gribs(folder, levels):
    folder.mkdir()
    for minute, level in levels.items():
        (folder / f"{minute}.bin").write_bytes(grib(minute, level))
    return folder


def test_overlapping_analyses_are_not_summed_twice(tmp_path):
    rain, notes = basin_rain(
        tmp_path, write_gribs(tmp_path / "g", {30: 20, 60: 4, 90: 20, 120: 1, 150: 20, 180: 0})
    )
    assert rain.rain_mm.tolist() == pytest.approx([3, 0, np.nan], nan_ok=True)
    assert "no rain counts twice" in notes
    assert "already adjusted to gauges" in notes


@pytest.mark.parametrize(
    "damage", [lambda content: content[:-9], lambda content: content[:-5] + b"\xfe7777"]
)
def test_one_bad_scan_is_named_and_the_run_goes_on(tmp_path, damage):
    folder = write_gribs(tmp_path / "g", dict.fromkeys(range(60, 60_001, 60), 3))
    (folder / "600.bin").write_bytes(damage(grib(600, 3)))
    write_text(folder / "readme.txt", "notes")
    rain, notes = basin_rain(tmp_path, folder)
    assert np.flatnonzero(rain.rain_mm.isna()).tolist() == [9]
    assert rain.rain_mm.sum() == pytest.approx(2 * 999)
    assert "600.bin: cannot be read" in notes
    assert "Left out: readme.txt" in notes


@pytest.mark.parametrize("packing", ["gz", "tar", "gztar", "zip", "pattern", "twice"])
def test_archives_and_patterns(tmp_path, packing):
    radar = folder = write_gribs(tmp_path / "雨 data", {60: 4, 120: 6})
    if packing == "gz":
        for file in list(folder.iterdir()):
            file.write_bytes(gzip.compress(file.read_bytes()))
    elif packing == "pattern":
        radar = folder / "*.bin"
    elif packing == "twice":
        radar = [folder, shutil.copytree(folder, tmp_path / "copy")]
    else:
        radar = shutil.make_archive(tmp_path / "all", packing, folder)
    assert basin_rain(tmp_path, radar)[0].rain_mm.tolist() == pytest.approx([3, 5])


def test_an_archive_member_cannot_land_outside_its_folder(tmp_path):
    source = write_gribs(tmp_path / "g", {60: 4}) / "60.bin"
    with tarfile.open(tmp_path / "all.tar", "w") as archive:
        for name in ("../../../../escaped.bin", "../../../../../escaped.bin"):
            archive.add(source, name)
    (deep := tmp_path / "a" / "b").mkdir(parents=True)
    assert basin_rain(deep, tmp_path / "all.tar")[0].rain_mm.tolist() == pytest.approx([3])
    assert not list(tmp_path.rglob("escaped.bin"))


def test_different_products_are_not_mixed(tmp_path):
    radar = [write_gribs(tmp_path / "g", {60: 4}), write_counts(tmp_path / "c.nc", [1])]
    with pytest.raises(InputError, match=r"60.bin.*c.nc.*differ"):
        opened(tmp_path, radar)


@pytest.mark.parametrize(
    ("name", "most", "total"),
    [
        ("*RDR_JMAGPV_Ggis1km*", 86.5, 401748.9),
        ("*.tar", 86.5, 401748.9),
        ("kaiseki*", 100, 1879485.4),
    ],
)
def test_grib_check_values(data, tmp_path, name, most, total):
    series, _ = opened(tmp_path, data / "japan/radar" / name, source_zr="1,1")
    values = series.read(0, 1).z()
    assert (np.nanmax(values), np.nansum(values, dtype=float)) == pytest.approx(
        (most, total), rel=1e-6
    )


def test_kinki_means_match_exactextract(data, tmp_path):
    radar, folder = data / "japan/radar/kaiseki_sample.bin", data / "basins/kinki_municipalities"
    values = opened(tmp_path, radar, source_zr="1,1")[0].read(0, 1).z().reshape(3360, 2560)
    field = exactextract.raster.NumPyRasterSource(
        values, 118, 20, 150, 48, srs_wkt=rasterio.CRS.from_epsg(4326).wkt
    )
    expected = np.concatenate(
        [
            exactextract.exact_extract(field, geopandas.read_file(file), "mean", output="pandas")[
                "mean"
            ]
            for file in sorted(folder.iterdir())
        ]
    )
    assert run(tmp_path, radar=radar, basins=folder).table(
        "basins"
    ).total_mm.to_numpy() == pytest.approx(expected, rel=0.01, abs=1e-4)
    osaka = run(tmp_path, radar=radar, basins=folder / "*_27_*", basin_field="N03_001").table(
        "basins"
    )
    assert osaka.total_mm.tolist() == pytest.approx([3.21], abs=0.005)


def test_250_m_tiles_fill_one_grid(data, tmp_path):
    meshes = run(
        tmp_path,
        radar=data / "japan/radar/*0p25km*",
        basins=data / "basins/kinki_municipalities/*_27_*",
    ).table("meshes")
    assert meshes.area_km2.mean() == pytest.approx(
        0.2311 * 0.2862, rel=0.01
    )  # 7.5" by 11.25" at 34.7 N
    assert meshes.mean_rate_mm_h.notna().all()
    assert 0 < meshes.mean_rate_mm_h.mean() < 20


@pytest.mark.parametrize(
    ("name", "open_tree", "sweep", "field"),
    [
        ("odim_belgium/*130000*", "odim", 0, "DBZH"),
        ("odim_france/*E63*5446*", "odim", 0, "DBZH"),
        ("pvol_sevar*", "odim", 0, "DBZH"),
        ("cfradial_france/*1100.nc", "cfradial1", 5, "TH"),
        ("cfradial_okinawa/*PRref*", "cfradial1", 0, "DBZH"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_sweep_values_match_xradars(data, tmp_path, name, open_tree, sweep, field):
    (path,) = (data / "polar").glob(name)
    expected = getattr(xradar.io, f"open_{open_tree}_datatree")(str(path))[f"sweep_{sweep}"][field]
    file = opened(tmp_path, path)[0].files[0]
    ours = next(iter(file.sweeps(file.keys[:1])))
    order, theirs = np.argsort(ours.azimuth_deg % 360), np.argsort(expected.azimuth.values % 360)
    dbz, floor = expected.values[theirs], -np.inf if "okinawa" in name else float(expected.min())
    np.testing.assert_allclose(
        ours.z[order], np.where(dbz == floor, 0, 10 ** (dbz / 10)), rtol=1e-5
    )
    np.testing.assert_allclose(
        ours.azimuth_deg[order] % 360, expected.azimuth.values[theirs] % 360, atol=0.01
    )
    np.testing.assert_allclose(ours.range_m, expected.range, atol=0.1)


@pytest.mark.parametrize(
    ("folder", "scans", "elevation"),
    [("odim_belgium", 8, 0.3), ("odim_france", 2, 0.4), ("cfradial_france", 12, 0.4)],
)
def test_the_lowest_sweep_is_taken_each_time_it_occurs(data, tmp_path, folder, scans, elevation):
    series, _ = opened(tmp_path, data / "polar" / folder)
    assert (len(series.starts), series.mesh.elevation_deg, series.info.step_s) == (
        scans,
        elevation,
        300,
    )


def test_a_rate_map_from_the_single_okinawa_sweep(data, tmp_path):
    radar = data / "polar/cfradial_okinawa"
    result = run(tmp_path, radar=radar, outputs="gpkg,html,tif")
    meshes = result.table("meshes")
    assert meshes.total_mm.isna().all()
    assert meshes.mean_rate_mm_h[meshes.ring > 50].isna().all()  # the radar ends at 150 km
    assert (
        1
        < meshes.mean_rate_mm_h.mean()
        < meshes.mean_rate_mm_h.max()
        < (10**4.85 / 200) ** (1 / 1.6)
    )
    assert "--masked dry" in said(result)
    dry = run(tmp_path, radar=radar, masked="dry").table("meshes")
    assert dry.mean_rate_mm_h[dry.ring <= 50].notna().all()


@pytest.mark.filterwarnings("ignore")
def test_cfradial2_gives_what_odim_gives(data, tmp_path):
    path = data / "polar/pvol_sevar_20090501T120000Z.h5"
    xradar.io.to_cfradial2(xradar.io.open_odim_datatree(str(path)), tmp_path / "v2.nc")
    converted, original = (opened(tmp_path, file)[0] for file in (tmp_path / "v2.nc", path))
    assert converted.info.format == "CfRadial 2"
    np.testing.assert_allclose(
        converted.read(0, 1).z(), original.read(0, 1).z(), rtol=1e-3, atol=1e-3
    )


def write_odim(path, lat=35.0, lon=135.0):
    raw = np.full((360, 60), 124, np.uint8)  # 30 dBZ
    raw[90:180], raw[180:270] = 0, 255
    with h5py.File(path, "w") as root:
        root.create_group("what").attrs.update(object="PVOL", date="20230814", time="000003")
        root.create_group("where").attrs.update(lat=lat, lon=lon, height=100.0)
        for number, elevation in ((1, 4.0), (2, 0.5)):
            group = root.create_group(f"dataset{number}")
            group.create_group("what").attrs.update(
                product="SCAN", gain=0.5, offset=-32.0, nodata=255, undetect=0
            )
            group.create_group("where").attrs.update(
                elangle=elevation, nrays=360, nbins=60, rscale=500.0, rstart=0.0
            )
            group.create_group("data1/what").attrs["quantity"] = "DBZH"
            group["data1/data"] = raw if number == 2 else raw * 0
    return path


def test_odim_keeps_undetect_and_nodata_apart(tmp_path):
    series, _ = opened(tmp_path, write_odim(tmp_path / "v.h5"))
    assert series.starts[0] == START
    assert series.read(0, 1).z()[0, 128:256:32].tolist() == pytest.approx(
        [1000, 0, np.nan, 1000], nan_ok=True
    )
    assert np.nanmax(opened(tmp_path, tmp_path / "v.h5", sweep=0)[0].read(0, 1).z()) == 0


def test_a_site_at_zero_zero_is_not_believed(tmp_path):
    with pytest.raises(InputError, match=r"no usable position.*--site"):
        opened(tmp_path, write_odim(tmp_path / "v.h5", 0, 0))
    assert opened(tmp_path, tmp_path / "v.h5", site="35,135")[0].mesh.site.lat == 35


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("09:00,1,1,256", "line 2: '256' is not a count"),
        ("09:00,0,1,5", "line 2.*from 1"),
        ("09:00,1,129,5", r"no mesh \(1,129\)"),
        ("09:00,1,1,5\n2023-08-14 09:00,1,1,6", "another count"),
    ],
)
def test_bad_count_tables(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, write_text(tmp_path / "c.csv", f"time,ring,sector,e\n2023-08-14 {rows}"))


def test_e0_of_a_count_file_is_obeyed(tmp_path):
    assert opened(tmp_path, write_counts(tmp_path / "c.nc", [10], e0=2.0))[0].read(0, 1).z()[
        0, 0
    ] == pytest.approx(5000)
