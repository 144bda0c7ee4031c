"""Grid formats beyond the real files of the corpus, and Japanese deliveries."""

import re
import tarfile
from pathlib import Path

import netCDF4
import numpy as np
import openpyxl
import pytest
import shapely

from tests.read.made_files import (
    CENTRES,
    basin_rain,
    grib2,
    hourly,
    opened,
    radolan,
    uniform,
    wgrib2_csv,
    write_composite,
    write_netcdf,
    write_raster,
    xrain,
)
from tests.support import run, write_text
from zr_gis import InputError
from zr_gis.read.radar.formats import CHECKED

UNCHECKED = "has not been checked on a real file"
# The 1 km mesh 52354000 has its south-west corner at 35 N, 135 E.
CODES = [f"523540{row}{column}" for row in range(4) for column in range(4)]
NORTH_EAST = shapely.box(135 + 3 / 80, 35 + 3 / 120, 135 + 4 / 80, 35 + 4 / 120).buffer(-1e-5)


def test_the_formats_called_checked_are_those_with_a_real_file(data, corpus, tmp_path):
    with tarfile.open(corpus / "radolan_ascii/RW-20221018.tar.gz") as archive:
        renamed = tmp_path / "202210180050.asc"
        renamed.write_bytes(archive.extractfile("RW_20221018-0050.asc").read())
    real = [path for path in corpus.glob("*/*") if "json" not in path.suffix]
    real += [data / "japan/radar/kaiseki_sample.bin", *data.glob("japan/radar/*.tar")]
    formats = {opened(tmp_path, path)[0].info.format for path in real}
    formats.add(opened(tmp_path, renamed, units="mm", step="1h")[0].info.format)
    assert {name for name in CHECKED if not name.startswith("counts")} <= formats


def test_the_manual_says_which_formats_are_checked():
    manual = (Path(__file__).parents[2] / "docs/formats.md").read_text("utf-8")
    real = re.findall(r"^\| (.*?) \| real", manual.partition("## Gauges")[0], re.M)
    assert {name for row in real for name in row.split("; ")} == {*CHECKED} - {"counts (xlsx)"}


@pytest.mark.parametrize(
    ("datasets", "expected"),
    [
        ([("QIND", 0, 3600, 9), ("ACRR", 0, 3600, 50), ("DBZH", 0, 3600, 300)], 5),
        ([("ACRR", 0, 3599, 65534)], 0),
        ([("ACRR", 0, 3600, 50), ("ACRR", 3600, 7200, 600)], 5),
    ],
)
def test_odim_composites(tmp_path, datasets, expected):
    assert hourly(tmp_path, write_composite(tmp_path / "c.h5", datasets)) == {1: expected}


@pytest.mark.parametrize(
    ("datasets", "shift_m", "message"),
    [
        ([("HGHT", 0, 3600, 50)], 0, "only: HGHT"),
        ([("ACRR", 0, 3600, 50)] * 2, 0, "--variable: dataset1/data1, dataset2/data1"),
        ([("ACRR", 0, 3600, 50)], 5000, "place is in doubt"),
        ([("ACRR", 3600 - 2 * 86400, 3600, 50)], 0, "covers 48 hours"),
    ],
)
def test_odim_composites_in_doubt(tmp_path, datasets, shift_m, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, write_composite(tmp_path / "c.h5", datasets, shift_m=shift_m))


def test_radolans_flags(tmp_path):
    words = np.zeros((900, 900), "<u2")
    words[0, :4] = 25, 0x1000 + 25, 0x2000 + 2500, 0x8000 + 2490  # plain, filled, absent, clutter
    (radar := tmp_path / "rw").write_bytes(radolan("RW", words))
    series, notes = opened(tmp_path, radar)
    assert series.stored(0, 1).values[0, -900:-895].tolist() == pytest.approx(
        [2.5, 2.5, np.nan, np.nan, 0], nan_ok=True
    )
    assert UNCHECKED not in notes


@pytest.mark.parametrize(
    ("shape", "version", "south_west"),
    [  # as wradlib places them
        ((900, 900), 3, (3.5889, 46.9526)),
        ((1100, 900), 3, (4.6759, 46.1929)),
        ((1500, 1400), 3, (2.3419, 43.9336)),
        ((1200, 1100), 5, (3.5670, 45.6964)),
    ],
)
def test_radolans_grids(tmp_path, shape, version, south_west):
    (radar := tmp_path / "rx").write_bytes(
        radolan("RX", np.full(shape, 125, "u1"), 5, "E+00", version=version)
    )
    series, notes = opened(tmp_path, radar)
    assert series.mesh.lonlat(shape[0], 0) == pytest.approx(south_west, abs=2e-4)
    assert series.read(0, 1).z()[0, 0] == pytest.approx(1000)
    assert UNCHECKED in notes


@pytest.mark.parametrize(
    ("product", "minutes", "more", "message"),
    [
        ("RV", 5, "VV 030", "is a forecast"),
        ("SF", 2880, "", "covers 48 hours"),
        ("RE", 60, "", "not rain"),
    ],
)
def test_radolans_other_products(tmp_path, product, minutes, more, message):
    (radar := tmp_path / "r").write_bytes(
        radolan(product, np.zeros((900, 900), "<u2"), minutes, more=more)
    )
    with pytest.raises(InputError, match=message):
        opened(tmp_path, radar)


def test_imerg_in_hdf5_takes_the_final_estimate(tmp_path):
    header = "AlgorithmID=3IMERGHH;StartGranuleDateTime=2023-08-14T00:00:00.000Z;"
    header += "StopGranuleDateTime=2023-08-14T00:29:59.999Z;"
    with netCDF4.Dataset(tmp_path / "imerg.HDF5", "w") as root:
        root.FileHeader, grid = header, root.createGroup("Grid")
        for name, values in (("time", [0]), ("lon", 135 + CENTRES), ("lat", 35 + CENTRES)):
            grid.createDimension(name, len(values))
            grid.createVariable(name, "f8", (name,))[:] = values
        grid["time"].units = "seconds since 2023-08-14 00:00:00 UTC"
        for name, value in (("HQprecipitation", 9), ("precipitationCal", 4), ("randomError", 2)):
            grid.createVariable(name, "f4", ("time", "lon", "lat"))[:] = value
            grid[name].units = "mm/hr"
    series, notes = opened(tmp_path, tmp_path / "imerg.HDF5")
    assert (series.stored(0, 1).values.max(), series.durations_s.tolist()) == (4, [1800])
    assert f"{UNCHECKED} of this format (IMERG (HDF5))" in notes


@pytest.mark.parametrize(
    ("driver", "suffix"), [("AAIGrid", "asc"), ("EHdr", "bil"), ("HFA", "img"), ("ENVI", "dat")]
)
def test_any_raster_that_gdal_reads(tmp_path, driver, suffix):
    for hour in (10, 11):
        values = np.full((10, 10), hour - 7.5, "f4")
        values[:2], values[2] = 90, -9  # north of the basin, and missing within it
        write_raster(tmp_path / f"r/rain_20230814{hour}00.{suffix}", values, driver, nodata=-9)
    rain, notes = basin_rain(tmp_path, tmp_path / "r", units="mm")
    assert rain.rain_mm.tolist() == pytest.approx([2.5, 3.5], rel=1e-3)
    assert rain.coverage.tolist() == pytest.approx([5 / 6] * 2, rel=1e-3)
    assert "Left out" not in notes


def test_a_band_for_each_time(tmp_path):
    radar = write_raster(
        tmp_path / "r.tif", uniform([3.0, 5.0]), names=("2023-08-14 10:00", "2023-08-14 11:00")
    )
    assert hourly(tmp_path, radar, units="mm") == {1: 3, 2: 5}


def test_grib_takes_the_rain_among_other_fields(tmp_path):
    others = grib2(50, 0, 60, 60, parameter=(1, 3)) + grib2(40, 0, 60, 60, parameter=(1, 13))
    (radar := tmp_path / "r.grib2").write_bytes(others + grib2(3, 0, 60, 60))
    assert hourly(tmp_path, radar) == {1: 3}
    radar.write_bytes(grib2(3, 0, 60, 60, statistic=2))
    with pytest.raises(InputError, match="holds no rain"):
        opened(tmp_path, radar)


def rain_of(code, hour):
    return hour + 10 * (code == "52354033")


LAYOUTS = {
    "long": "日時,メッシュコード,雨量\n"
    + "".join(
        f"2023/8/14 {9 + h}:00,{code},{rain_of(code, h)}\n" for h in (1, 2) for code in CODES
    ),
    "long, in tenths": "3次メッシュ,年,月,日,時,品質,時間雨量(0.1mm),累加雨量(0.1mm)\n"
    + "".join(
        f"{c[:4]}-{c[4:]},2023,8,14,{9 + h},0,{10 * rain_of(c, h)},999\n"
        for h in (1, 2)
        for c in CODES
    ),
    "a column for each mesh": f"解析雨量 単位: mm/h\ntime (UTC),{','.join(CODES)}\n"
    + "".join(
        f"2023-08-14 0{h}:00,{','.join(str(rain_of(c, h)) for c in CODES)}\n" for h in (1, 2)
    ),
    "a column for each time": "mesh_code,202308141000,202308141100,合計\n"
    + "".join(f"{code},{rain_of(code, 1)},{rain_of(code, 2)},99\n" for code in CODES),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("encoding", ["cp932", "utf-16"])
def test_tables_by_mesh_code(tmp_path, layout, encoding):
    radar = write_text(tmp_path / "m.csv", LAYOUTS[layout], encoding)
    assert hourly(tmp_path, radar, NORTH_EAST) == {1: 11, 2: 12}
    assert UNCHECKED in opened(tmp_path, radar)[1]


def test_flags_units_and_forecasts_in_a_mesh_table(tmp_path):
    cells = ["20,0.1mm,,実況", "0,0.1mm,欠測,実況", "90,0.1mm,,予測"]
    rows = "".join(f"2023/8/14 {hour}:00,52354033,{cell}\n" for hour, cell in enumerate(cells, 10))
    radar = write_text(tmp_path / "m.csv", "日時,メッシュコード,雨量,単位,フラグ,種別\n" + rows)
    assert hourly(tmp_path, radar, NORTH_EAST) == pytest.approx({1: 2, 2: np.nan}, nan_ok=True)
    with pytest.raises(InputError, match="is a forecast"):
        opened(tmp_path, write_text(radar, LAYOUTS["long"].replace("雨量", "予測雨量")))


def test_a_workbook_by_mesh_code(tmp_path):
    book = openpyxl.Workbook()
    for line in LAYOUTS["long"].splitlines():
        book.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(tmp_path / "m.xlsx")
    assert hourly(tmp_path, tmp_path / "m.xlsx", NORTH_EAST) == {1: 11, 2: 12}


@pytest.mark.parametrize(
    ("code", "west", "south", "width"),
    [  # by hand, from JIS X 0410
        ("523540", 135, 35, 1 / 8),
        ("5235404", 135 + 1 / 16, 35 + 1 / 24, 1 / 16),
        ("523540122", 135 + 2.5 / 80, 35 + 1 / 120, 1 / 160),
        ("5235401234", 135 + 2.25 / 80, 35 + 1.75 / 120, 1 / 320),
    ],
)
def test_meshes_of_each_size(tmp_path, code, west, south, width):
    radar = write_text(tmp_path / "202308141000.csv", f"メッシュコード,雨量(mm/h)\n{code},1")
    grid = opened(tmp_path, radar)[0].mesh
    assert (grid.west, grid.north - grid.dy, grid.dx, grid.dy) == pytest.approx(
        (west, south, width, width / 1.5), abs=1e-9
    )


def test_files_that_list_only_their_wet_meshes(tmp_path):
    write_text(tmp_path / "m_2023081410.csv", "メッシュコード,時間雨量\n52354033,4\n52354000,1")
    write_text(tmp_path / "m_2023081411.csv", "メッシュコード,時間雨量\n52354011,1")
    assert hourly(tmp_path, tmp_path / "m_*", NORTH_EAST) == pytest.approx(
        {1: 4, 2: np.nan}, nan_ok=True
    )
    assert hourly(tmp_path, tmp_path / "m_*", NORTH_EAST, masked="dry") == {1: 4, 2: 0}


def test_the_tokyo_datum_moves_the_meshes_north_west(tmp_path):
    radar = write_text(tmp_path / "m.csv", LAYOUTS["long"])
    lon, lat = opened(tmp_path, radar, crs="EPSG:4301")[0].mesh.lonlat(4, 0)
    assert (3600 * (lon - 135), 3600 * (lat - 35)) == pytest.approx((-10, 11.5), abs=0.5)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("2023/8/14 10:00,52354000,7", "different values"),
        ("2023/8/14 10:00,523540001,7", "different sizes"),
        ("2023/8/14 10:00,52359900,7", "line 34.*not a 地域メッシュ code"),
    ],
)
def test_mesh_tables_in_doubt(tmp_path, more, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, write_text(tmp_path / "m.csv", LAYOUTS["long"] + more))


def test_wgrib2s_csv(tmp_path):
    def wet_north_east(lon, lat):
        return 12 if shapely.contains_xy(NORTH_EAST, lon, lat) else 1

    name = "var discipline=0 center=34 local_table=1 parmcat=1 parm=200"
    write_text(tmp_path / "1.csv", wgrib2_csv("01:00", "01:00", name, wet_north_east))
    write_text(tmp_path / "2.csv", wgrib2_csv("01:30", "01:30", name, lambda lon, lat: 50))
    # Missing cells have no row, so this file's extent is smaller; then comes a forecast.
    later = wgrib2_csv("02:00", "02:00", name, lambda lon, lat: 3 if lon > 135.02 else None)
    write_text(tmp_path / "3.csv", later + wgrib2_csv("03:00", "02:00", name, lambda lon, lat: 50))
    assert hourly(tmp_path, tmp_path / "*.csv", NORTH_EAST) == {1: 12, 2: 3}
    assert "already adjusted to gauges" in opened(tmp_path, tmp_path / "1.csv")[1]


def test_wgrib2s_netcdf(tmp_path):
    values = np.full((2, 12, 8), 1, "f4")
    values[:, 3, 3], values[1, 0] = 12, 9.999e20
    radar = write_netcdf(
        tmp_path / "r.nc",
        {
            "latitude": (
                "latitude",
                35.004167 + 0.008333 * np.arange(12),
                {"units": "degrees_north"},
            ),
            "longitude": (
                "longitude",
                135.00625 + 0.0125 * np.arange(8),
                {"units": "degrees_east"},
            ),
            "time": (
                "time",
                [1691974800.0, 1691976600.0],
                {"units": "seconds since 1970-01-01 00:00:00.0 0:00"},
            ),
            "var0_1_200_surface": (
                "time latitude longitude",
                values,
                {"units": "unit", "_FillValue": 9.999e20},
            ),
        },
    )
    rain, notes = basin_rain(tmp_path, radar, NORTH_EAST)
    assert (rain.time_end.dt.hour.tolist(), rain.rain_mm.tolist()) == ([1], pytest.approx([12]))
    assert UNCHECKED in notes


def test_xrains_csv(tmp_path):
    values = np.zeros((48, 32))
    values[32:36, 12:16], values[0] = 6, -1  # the 16 cells of NORTH_EAST, from the north
    for minute in range(60):
        np.savetxt(tmp_path / f"20230814-09{minute:02}.csv", values, "%.1f", ",")
    radar = tmp_path / "*.csv"
    assert hourly(tmp_path, radar, NORTH_EAST, bounds="135,35,135.1,35.1", tz="UTC") == {1: 6}
    with pytest.raises(InputError, match=r"bare matrix of 32 x 48.*--bounds WEST"):
        opened(tmp_path, radar)
    with pytest.raises(InputError, match=r"would then span 0.1° of longitude.*Check --bounds"):
        opened(tmp_path, radar, bounds="135,35,136,36")


@pytest.mark.parametrize(
    "text",
    [
        ",1.5,2,3\n4,5,6,7\n",
        ";1,5;2;3\r\n4;5;6;7",
        "nan 1.5  2 3\n 4 5 6 7",
        ",1.5,2,3,\n\n4,5,6,7,",
    ],
)
def test_matrices_as_people_save_them(tmp_path, text):
    radar = write_text(tmp_path / "202308140900.txt", text)
    values = opened(tmp_path, radar, bounds="135,35,136,36", units="mm/h")[0].stored(0, 1).values
    assert values[0].tolist() == pytest.approx([np.nan, 1.5, 2, 3, 4, 5, 6, 7], nan_ok=True)


def test_xrains_binary(tmp_path):
    words = np.full((2, 40, 40), 0x8000 + 10)  # 523447, and past the primary mesh's edge 523540
    words[1, 24:28, 12:16], words[0, 0] = 0x9000 + 125, 0xFFC
    for minute in range(60):
        (tmp_path / f"KINKI00001-20230814-09{minute:02}-G000-EL000000").write_bytes(
            xrain(minute, [(5234, 4, 7, words)])
        )
    rain, notes = basin_rain(tmp_path, tmp_path / "KINKI*", NORTH_EAST, tz="UTC")
    assert (rain.time_end.dt.hour.tolist(), rain.rain_mm.tolist()) == ([1], pytest.approx([12.5]))
    assert UNCHECKED in notes
    meshes = run(tmp_path, radar=tmp_path / "*-0900-*").table("meshes")
    assert meshes.mean_rate_mm_h.count() == 3200 - 40


def test_flags_that_a_format_overrules_are_told(tmp_path):
    radar = write_composite(tmp_path / "c.h5", [("ACRR", 0, 3600, 50)])
    rain, notes = basin_rain(tmp_path, radar, units="dBZ", step="5min", stamp="start")
    assert rain.rain_mm.tolist() == pytest.approx([5])
    assert all(f"{flag} was not applied" in notes for flag in ("--units", "--step", "--stamp"))
