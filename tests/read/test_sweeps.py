import shutil
import struct

import numpy as np
import pytest

from tests.read.made_files import RATE_OF_30_DBZ, hourly, opened, write_cfradial, write_volume
from tests.support import START
from zr_gis import InputError

DBZ = {"units": "dBZ"}
BY_STANDARD = DBZ | {"standard_name": "equivalent_reflectivity_factor"}


def quadrants(folder, radar, **settings):
    """Z in the second ring, clockwise from the north-east."""
    return opened(folder, radar, **settings)[0].read(0, 1).z()[0, 144:256:32].tolist()


def by_quadrant(*values):
    return np.repeat(values, 90)[:, None] * np.ones(60, int)


@pytest.mark.parametrize(
    ("packing", "masked", "second", "third"),
    [
        ({}, "dry", 0, np.nan),
        ({}, "missing", 0, np.nan),
        ({"nodata": 255, "undetect": 255}, None, 0, 0),
        ({"nodata": 255, "undetect": 255}, "missing", 0, np.nan),
        ({"undetect": None}, None, 0, np.nan),
        ({"undetect": None}, "dry", 0, 0),
    ],
)
def test_no_echo_and_no_data_in_odim(tmp_path, packing, masked, second, third):
    radar = write_volume(tmp_path / "v.h5", [(0.5, 0, by_quadrant(124, 0, 255, 124))], **packing)
    assert quadrants(tmp_path, radar, masked=masked) == pytest.approx(
        [1000, second, third, 1000], nan_ok=True
    )


@pytest.mark.parametrize(
    "name",
    ["gamic/*.mvol", "iris_1_byte/cor*", "iris_2_byte/SUR*", "rainbow/*.vol", "odim_nodata*/*.h5"],
)
def test_the_advice_on_masked_bins_does_something(corpus, tmp_path, name):
    (usual, notes), (missing, _) = (
        opened(tmp_path, corpus / name, masked=way) for way in (None, "missing")
    )
    assert "--masked missing" in notes
    dry, absent = usual.read(0, 1).z() == 0, np.isnan(missing.read(0, 1).z())
    assert dry.any()
    assert absent[dry].mean() > 0.99


def test_no_advice_where_the_file_tells_them_apart(corpus, tmp_path):
    assert "--masked" not in opened(tmp_path, corpus / "nexrad_split_cut/KLBB*")[1]


@pytest.mark.parametrize(
    ("cycle_s", "sweeps"),
    [
        (300, [(0.5, 0, 124), (0.5, 30, 200)]),
        (300, [(0.5, 0, 124), (1.5, 60, 200), (0.48, 250, 200)]),
        (600, [(0.5, 0, 124), (1.5, 60, 200), (0.5, 420, 200)]),
        (300, [(0.5, 0, np.full((360, 30), 200)), (0.5, 20, 124), (1.5, 60, 200)]),
    ],
)
def test_a_lowest_elevation_scanned_twice_is_one_scan(tmp_path, cycle_s, sweeps):
    for at_s in range(0, 3600, cycle_s):
        write_volume(tmp_path / f"{at_s}.h5", sweeps, at_s)
    assert hourly(tmp_path, tmp_path / "*.h5") == {1: round(RATE_OF_30_DBZ, 3)}


def test_also_when_each_sweep_or_moment_is_a_file(tmp_path):
    for at_s in range(0, 3600, 300):
        write_volume(tmp_path / f"{at_s}a.h5", [(0.5, 0, 200)], at_s, "SCAN", quantity="TH")
        write_volume(tmp_path / f"{at_s}b.h5", [(0.5, 0, 124)], at_s, "SCAN")
        write_volume(tmp_path / f"{at_s}c.h5", [(0.5, 40, 200)], at_s, "SCAN")
    assert hourly(tmp_path, tmp_path / "*.h5") == {1: round(RATE_OF_30_DBZ, 3)}


def test_a_radar_that_scans_every_minute_keeps_every_scan(tmp_path):
    minutes = [0, 1, 2, 3, 4, 7, 8, 11, 12, 13, 14]
    for minute in minutes:
        write_volume(tmp_path / f"{minute}.h5", [(0.5, 0, 124)], 60 * minute)
    assert len(opened(tmp_path, tmp_path / "*.h5")[0].starts) == len(minutes)


def test_an_odim_sector_lies_where_it_was_scanned(tmp_path):
    radar = write_volume(
        tmp_path / "v.h5", [(0.5, 0, np.full((90, 60), 124))], where={"startaz": 180, "stopaz": 270}
    )
    assert quadrants(tmp_path, radar) == pytest.approx([np.nan, np.nan, 1000, np.nan], nan_ok=True)


def test_cfradial_takes_the_corrected_reflectivity_by_its_standard_name(tmp_path):
    fields = {
        "raw_power": (50.0, BY_STANDARD | {"long_name": "uncorrected reflectivity"}),
        "noise": (50.0, BY_STANDARD),
        "ZH": (50.0, {"units": "m/s"}),
        "Zc": (30.0, BY_STANDARD),
    }
    radar = write_cfradial(tmp_path / "r.nc", fields)
    assert quadrants(tmp_path, radar) == pytest.approx([1000] * 4)
    with pytest.raises(InputError, match="--variable: Zc, Zd"):
        opened(tmp_path, write_cfradial(radar, fields | {"Zd": (30.0, BY_STANDARD)}))
    with pytest.raises(InputError, match="'ZH' is not a reflectivity"):
        opened(tmp_path, radar, variable="ZH")


def test_cfradial_with_range_in_km_local_time_and_rays_of_any_length(tmp_path):
    lengths = np.repeat([60, 2, 60, 60], 90)
    radar = write_cfradial(
        tmp_path / "r.nc",
        {},
        "seconds since 2023-08-14 09:00:00 +9:00",
        range=("range", 0.25 + 0.5 * np.arange(60), {"units": "km"}),
        ray_n_gates=("time", lengths, {}),
        ray_start_index=("time", lengths.cumsum() - lengths, {}),
        antenna_transition=("time", np.repeat([0, 0, 1, 0], 90), {}),
        DBZH=("n_points", np.repeat(np.repeat([30.0, 50, 50, 20], 90), lengths), DBZ),
    )
    assert opened(tmp_path, radar)[0].starts[0] == START
    assert quadrants(tmp_path, radar) == pytest.approx([1000, np.nan, np.nan, 100], nan_ok=True)


def test_one_ray_does_not_stand_for_the_whole_circle(tmp_path):
    radar = write_volume(tmp_path / "v.h5", [(0.5, 0, np.full((1, 60), 124))])
    assert np.isnan(quadrants(tmp_path, radar)).all()


def test_a_moving_radar_is_refused(tmp_path):
    radar = write_cfradial(
        tmp_path / "r.nc", {"DBZH": (30.0, DBZ)}, latitude=("time", np.linspace(35, 35.1, 360), {})
    )
    with pytest.raises(InputError, match="on the move"):
        opened(tmp_path, radar)


def test_iris_in_local_time(corpus, tmp_path):
    (original,) = corpus.glob("iris_2_byte/SUR*")
    with shutil.copyfile(original, tmp_path / "local.RAW").open("r+b") as stream:
        for at, value in ((6248, 0), (6322, -540)):  # no flag for UTC; 9 hours east
            stream.seek(at)
            stream.write(struct.pack("<h", value))
    assert opened(tmp_path, tmp_path / "local.RAW")[0].starts[0] == np.datetime64(
        "2021-08-18T15:02"
    )
