"""Grids of known formats as other agencies and tools write them."""

import struct

import h5py
import numpy as np
import pytest
import shapely

from tests.read.made_files import (
    basin_rain,
    grib2,
    hourly,
    opened,
    radolan,
    write_cf,
    write_composite,
    xrain,
)
from tests.support import run, write_text
from zr_gis import InputError
from zr_gis.read.radar.grid.fields import names_another
from zr_gis.read.tables.mesh_codes import mesh_cell


@pytest.mark.parametrize(
    ("words", "is_other"),
    [
        ("ReflectivityAtLowestAltitude", False),
        ("rain rate at 2 km height", False),
        ("lowest elevation reflectivity", False),
        ("HeightOfLowestAltitudeReflectivity", True),
        ("beam height at lowest elevation", True),
        ("echo top altitude", True),
    ],
)
def test_a_height_that_only_says_where_the_rain_is(words, is_other):
    assert names_another(words) is is_other


@pytest.mark.parametrize(("quantity", "warned"), [("DBZH", True), ("ACRR", False)])
def test_only_reflectivity_is_called_the_greatest(tmp_path, quantity, warned):
    radar = write_composite(tmp_path / "c.h5", [(quantity, 0, 3600, 50)])
    with h5py.File(radar, "r+") as root:
        root["dataset1/what"].attrs["product"] = "MAX"
    assert ("greatest reflectivity" in opened(tmp_path, radar)[1]) is warned


def test_odims_scales_in_km_count_only_if_the_corners_agree(tmp_path):
    radar = write_composite(tmp_path / "c.h5", [("ACRR", 0, 3600, 50)])
    with h5py.File(radar, "r+") as root:
        root["where"].attrs.update(xscale=1.0, yscale=1.0)
    assert opened(tmp_path, radar)[0].mesh.dx == 1000
    with h5py.File(radar, "r+") as root:
        root["where"].attrs.update(xscale=2.0, yscale=2.0)
    with pytest.raises(InputError, match="its place is in doubt"):
        opened(tmp_path, radar)


@pytest.mark.parametrize(("product", "start"), [("RV", "00:45"), ("RY", "00:50")])
def test_radolans_five_minutes(tmp_path, product, start):
    (tmp_path / "r").write_bytes(radolan(product, np.zeros((900, 900), "<u2"), minutes=5))
    assert str(opened(tmp_path, tmp_path / "r")[0].starts[0]) == f"2023-08-14T{start}:00"


def test_imergs_header_under_a_subsetters_name(tmp_path):
    header = "AlgorithmID=3IMERGHH;StartGranuleDateTime=2023-08-14T01:00:00.000Z;"
    header += "StopGranuleDateTime=2023-08-14T01:29:59.999Z;"
    radar = write_cf(
        tmp_path / "i.nc4", about={"units": "mm/hr"}, attributes={"Original_FileHeader": header}
    )
    info = opened(tmp_path, radar)[0].info
    assert (info.format, info.step_s) == ("IMERG (NetCDF)", 1800)


def test_two_km_meshes(tmp_path):
    # 5235-40-24-5 spans 35°01' to 35°02' N, and 135°03' to 135°04'30" E.
    inside = shapely.box(135 + 3.1 / 60, 35 + 1.1 / 60, 135 + 4.4 / 60, 35 + 1.9 / 60)
    table = "日時,523540225,523540245,523540445\n2023/8/14 10:00,1,7,3"
    radar = write_text(tmp_path / "解析雨量.csv", table)
    assert hourly(tmp_path, radar, inside) == {1: 7}
    with pytest.raises(ValueError, match="523540235"):
        mesh_cell("523540235")


@pytest.mark.parametrize(
    ("time", "crs", "warned"),
    [
        ("2003/5/31 24:00", None, True),
        ("2003/6/1 1:00", None, False),
        ("2000/9/11 19:00", "EPSG:4301", False),
    ],
)
def test_old_mesh_tables_warn_of_the_tokyo_datum(tmp_path, time, crs, warned):
    radar = write_text(tmp_path / "解析雨量.csv", f"日時,メッシュコード,雨量\n{time},5235401,5")
    assert ("Until May 2003" in opened(tmp_path, radar, crs=crs)[1]) is warned


def test_xrains_lost_signal_is_missing_not_dry(tmp_path):
    words = np.full((1, 40, 40), 0x8000)
    words[0, :2], words[0, 2], words[0, 3] = 0xC000, 0x4000 + 30, 0xB000 + 30
    (tmp_path / "x").write_bytes(xrain(0, [(5235, 4, 0, words)]))
    rates = run(tmp_path, radar=tmp_path / "x").table("meshes").mean_rate_mm_h
    assert (rates.count(), rates.sum()) == (37 * 40, pytest.approx(40 * 3))


@pytest.mark.parametrize("south_first", [False, True])
def test_jmas_grib2_packed_anew_with_a_bitmap(tmp_path, south_first):
    """The northern half has 8 mm, and the southernmost row no data."""
    rain_mm, sections, at = np.repeat([8.0, 2, np.nan], [50, 40, 10]), {}, 16
    message = grib2(0, 0, 60, 60, parameter=(1, 200))
    while at < len(message) - 4:
        length, number = struct.unpack_from(">IB", message, at)
        sections[number], at = bytearray(message[at + 5 : at + length]), at + length
    if south_first:
        grid, rain_mm = sections[3], rain_mm[::-1]
        grid[41:45], grid[50:54], grid[66] = grid[50:54], grid[41:45], 0x40
    sections[4][2:4] = (50008).to_bytes(2)
    sections[4] += bytes(24)
    sections[5][:4] = (90).to_bytes(4)
    sections[6] = b"\0" + np.packbits(np.isfinite(rain_mm)).tobytes()
    sections[7] = (10 * rain_mm[np.isfinite(rain_mm)]).astype(">u2").tobytes()
    body = b"".join(struct.pack(">IB", len(one) + 5, n) + one for n, one in sections.items())
    (tmp_path / "cut").write_bytes(message[:8] + (len(body) + 20).to_bytes(8) + body + b"7777")
    rain, notes = basin_rain(tmp_path, tmp_path / "cut", shapely.box(135.02, 35, 135.08, 35.06))
    assert (rain.rain_mm[0], rain.coverage[0]) == pytest.approx((16 / 5, 5 / 6), rel=1e-3)
    assert "解析雨量" in notes
