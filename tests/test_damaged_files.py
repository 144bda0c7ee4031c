"""Cut or garbled files are read or refused in plain words; they never crash a reader."""

import gzip
from contextlib import suppress

import numpy as np
import pytest

from tests.support import context, write_counts, write_grid
from tests.test_gauge_files import JAPANESE, MLIT
from tests.test_radar_files import grib, write_odim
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
