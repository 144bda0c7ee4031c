"""Cut or garbled files are read or refused in plain words; they never crash a reader."""

import gzip
import json
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from tests.read import damage, made_files
from tests.read.test_composites import LAYOUTS
from tests.read.test_gauge_files import JAPANESE, MLIT
from tests.read.test_radar_files import grib, write_odim
from tests.support import context, write_counts, write_grid
from zr_gis import InputError
from zr_gis.read.describe import describe

SAMPLES = {
    "grib": ("radar", lambda path, data: grib(60, 4)),
    "real grib": (
        "radar",
        lambda path, data: next((data / "japan/radar").glob("*Prr10lv*")).read_bytes(),
    ),
    "gzip": ("radar", lambda path, data: gzip.compress(grib(60, 4), mtime=0)),
    "tar": ("radar", lambda path, data: next((data / "japan/radar").glob("*.tar")).read_bytes()),
    "count csv": (
        "radar",
        lambda path, data: (
            b"time,ring,sector,e\n2023-08-14 09:00,1,2,30\n2023-08-14 09:05,1,2,40\n"
        ),
    ),
    "gauge csv": ("gauges", lambda path, data: JAPANESE.encode("cp932")),
    "mlit": (
        "gauges",
        lambda path, data: (
            MLIT.format("10分雨量") + "2023/08/14,00:10,1.0, \n2023/08/14,00:20,1.0,$\n"
        ).encode(),
    ),
    "jma": (
        "gauges",
        lambda path, data: (data / "japan/gauges/hourly_hakuba_resaved.csv").read_bytes(),
    ),
    "jma latest": (
        "gauges",
        lambda path, data: (data / "japan/gauges/pre1h00_201704111500.csv").read_bytes()[:1200],
    ),
    "stations": (
        "stations",
        lambda path, data: (data / "japan/stations/amdmaster.index4.txt").read_bytes()[:1500],
    ),
    "events": (
        "events",
        lambda path, data: b"event,start,end\nA,2023-08-14 09:00,2023-08-14 12:00\n",
    ),
    "geojson": ("basins", lambda path, data: (data / "counts/basins.geojson").read_bytes()),
}


@pytest.mark.parametrize("sample", SAMPLES)
def test_cut_and_garbled(data, tmp_path, sample):
    (kind, make), path = SAMPLES[sample], tmp_path / "file"
    content, rng, refused = make(path, data), np.random.default_rng(7), 0
    for trial in range(60):
        damaged = np.frombuffer(content, np.uint8).copy()
        places = rng.integers(0, min(len(damaged), 1500), rng.integers(1, 6))
        damaged[places] = rng.integers(0, 256, len(places))
        path.write_bytes(
            damaged.tobytes() if trial % 2 else content[: rng.integers(0, len(content))]
        )
        refused += 1
        with suppress(InputError):
            describe([path], kind if trial % 3 else None, context(tmp_path))
            refused -= 1
    assert refused >= (30 if "grib" in sample else 5)


@pytest.mark.parametrize(
    "write",
    [
        write_odim,
        lambda path: write_counts(path, [5] * 12),
        lambda path: write_grid(path, np.ones((2, 9, 9)), [0, 5]),
    ],
)
@pytest.mark.parametrize("kept", [0.01, 0.5, 0.95])
def test_cut_hdf5_files_are_refused_by_name(tmp_path, write, kept):
    content = write(tmp_path / "cut.nc").read_bytes()
    (tmp_path / "cut.nc").write_bytes(content[: int(kept * len(content))])
    with pytest.raises(InputError, match=r"cut.nc: cannot be read"):
        describe([tmp_path / "cut.nc"], None, context(tmp_path))


def made(write, *arguments, **options):
    return lambda path, corpus: write(path, *arguments, **options)


def holding(content):
    return lambda path, corpus: path.write_bytes(content)


def real(pattern):
    return lambda path, corpus: shutil.copyfile(next(corpus.glob(pattern)), path)


SHOWERS = np.random.default_rng(1).integers(0, 300, (48, 32))
PARSERS = {
    "radolan.bin": (
        holding(made_files.radolan("RW", np.resize(SHOWERS, (900, 900)).astype("<u2"))),
        {},
    ),
    "xrain.bin": (
        holding(made_files.xrain(0, [(5234, 4, 7, np.resize(SHOWERS, (2, 40, 40)))])),
        {},
    ),
    "other.grib2": (holding(made_files.grib2(SHOWERS[:10, :10] / 10, 0, 60, 60)), {}),
    "wgrib2.csv": (
        holding(made_files.wgrib2_csv("01:00", "01:00", "var0_1_200", lambda *at: 12.5).encode()),
        {},
    ),
    "meshes.csv": (holding(LAYOUTS["long"].encode("cp932")), {}),
    "20230814-0900.csv": (
        made(np.savetxt, SHOWERS / 10, "%.1f", ","),
        {"bounds": "135,35,135.1,35.1"},
    ),
    "202308140900.asc": (
        made(made_files.write_raster, SHOWERS.astype("i2"), "AAIGrid"),
        {"units": "mm/h", "crs": "4326"},
    ),
    "202308140900.tif": (made(made_files.write_raster, SHOWERS.astype("i2")), {"units": "mm/h"}),
    "composite.h5": (made(made_files.write_composite, [("ACRR", 0, 3600, SHOWERS[:20, :20])]), {}),
    "volume.h5": (made(made_files.write_volume, [(0.5, 0, 124)]), {}),
    "cfradial.nc": (made(made_files.write_cfradial, {"DBZH": (30.0, {})}), {}),
    "cf.nc": (made(made_files.write_cf), {"step": "1h"}),
    "knmi.h5": (real("knmi_composite/*.h5"), {}),
    "gamic.mvol": (real("../cases/r_gamic_no_echo/in.mvol"), {}),
    "iris.RAW": (real("../cases/r_iris_16bit_no_echo/in.RAW"), {}),
}


@pytest.mark.parametrize("name", PARSERS)
def test_cut_padded_and_garbled_radar_files(corpus, tmp_path, name):
    write, settings = PARSERS[name]
    write(tmp_path / name, corpus)
    if sys.platform != "linux":  # no limit on memory to be had
        damage.main(tmp_path / name, settings)
        return
    line = [sys.executable, "-m", "tests.read.damage", tmp_path / name, json.dumps(settings)]
    # The time limit only catches a reader that hangs.
    done = subprocess.run(
        line, capture_output=True, text=True, timeout=300, cwd=Path(__file__).parents[2]
    )
    assert done.returncode == 0, done.stderr[-2000:]


@pytest.mark.parametrize("kind", [None, "radar", "gauges", "stations", "basins", "events"])
def test_an_unknown_binary_is_not_called_damaged(tmp_path, kind):
    (tmp_path / "x.dat").write_bytes(np.random.default_rng(2).bytes(5000))
    with pytest.raises(
        InputError, match=r"x.dat: is not a format that zr-gis reads.*(CSV|GeoJSON)"
    ):
        describe([tmp_path / "x.dat"], kind, context(tmp_path))


def test_sound_hdf5_of_another_kind_is_not_called_damaged(tmp_path):
    path = made_files.write_hdf5(tmp_path / "x.h5", {"table": (np.zeros((3, 3)), {})})
    with pytest.raises(InputError, match=r"not a format that zr-gis reads. It is NetCDF or HDF5"):
        describe([path], "radar", context(tmp_path))
