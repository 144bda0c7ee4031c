"""GrADS binaries, laid out by hand from the description of their control file."""

import gzip
import struct

import numpy as np
import pytest
import shapely

from tests.read.made_files import basin_rain, hourly, opened
from tests.support import run, write_text
from zr_gis import InputError

CONTROL = """* a comment
DSET ^{dset}
TITLE {title}
UNDEF -9.99e8
{entries}
XDEF 10 LINEAR 135.005 0.01
YDEF 10 LEVELS 35.005 35.015 35.025 35.035 35.045
  35.055 35.065 35.075 35.085 35.095
ZDEF 2 LEVELS 1000 850
TDEF {tdef}
VARS 2
t 2 {kind} temperature [K]
rr 0 {kind} rain {units}
ENDVARS
"""
USUAL = {"dset": "rain.bin", "title": "", "entries": "", "kind": "99", "units": "(mm)"}
NORTH = shapely.box(135.02, 35.06, 135.08, 35.09)


def write_control(folder, tdef="2 LINEAR 01Z14aug2023 1hr", **changes):
    return write_text(folder / "rain.ctl", CONTROL.format(**USUAL | changes, tdef=tdef))


def grids(north_mm, number_type="<f4", north_first=False):
    """Two levels of temperature, then rain that falls in the northern half."""
    rain = np.repeat([0, north_mm], 50)
    layers = [np.full(100, 250), np.full(100, 240), rain[::-1] if north_first else rain]
    return [layer.astype(number_type).tobytes() for layer in layers]


def write_grads(folder, **changes):
    (folder / "rain.bin").write_bytes(b"".join(grids(3) + grids(7)))
    return write_control(folder, **changes)


def record(content):
    return struct.pack(">I", len(content)) + content + struct.pack(">I", len(content))


LAYOUTS = {
    "plain": ({}, lambda mm: b"".join(grids(mm))),
    "north first": ({"entries": "options yrev"}, lambda mm: b"".join(grids(mm, north_first=True))),
    "fortran": (
        {"entries": "OPTIONS sequential\nOPTIONS big_endian"},
        lambda mm: b"".join(map(record, grids(mm, ">f4"))),
    ),
    "headers": (
        {"entries": "THEADER 12\nXYHEADER 4\nTRAILERBYTES 8"},
        lambda mm: bytes(12) + b"".join(b"head" + grid for grid in grids(mm)) + bytes(8),
    ),
    "tenths": (
        {"kind": "-1,40,2,-1", "units": "[0.1 mm]"},
        lambda mm: b"".join(grids(10 * mm, "<i2")),
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    changes, one_time = LAYOUTS[layout]
    (tmp_path / "rain.bin").write_bytes(one_time(3) + one_time(7))
    assert hourly(tmp_path, write_control(tmp_path, **changes), NORTH) == {1: 3, 2: 7}


def test_a_template_finds_packed_files_in_folders_and_they_are_listed_as_inputs(tmp_path):
    (tmp_path / "2023").mkdir()
    for day, amounts in ((13, [1]), (14, [2, -9.99e8, 4])):  # TDEF begins in the first file
        content = b"".join(b"".join(grids(mm)) for mm in amounts)
        (tmp_path / f"2023/r{day}Aug23.gz").write_bytes(gzip.compress(content))
    control = write_control(
        tmp_path, "99 linear 23z13aug2023 1hr", dset="%y4/r%d2%mc%y2", entries="options template"
    )
    rain = hourly(tmp_path, control, NORTH)
    assert (rain[23], rain[0], rain[2]) == (1, 2, 4) and np.isnan(rain[1])
    assert len(run(tmp_path, radar=control).table("inputs")) == 3
    assert hourly(tmp_path, [control, tmp_path / "2023/r13Aug23.gz"], NORTH) == {23: 1}


def test_days_in_tenths_and_times_in_jst(tmp_path):
    (tmp_path / "rain.bin").write_bytes(b"".join(grids(240) + grids(55)))
    control = write_control(tmp_path, "2 linear 14aug2023 1dy", title="JST", units="(0.1mm/day)")
    rain, _ = basin_rain(tmp_path, control, NORTH)
    assert rain.rain_mm.tolist() == pytest.approx([24, 5.5], rel=1e-5)
    assert str(rain.time_end[0].tz_convert("UTC")) == "2023-08-14 15:00:00+00:00"


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"entries": "PDEF 10 10 lcc 30 140 1 1 30 60 140 5000 5000"}, "'PDEF 10.*not understood"),
        ({"entries": "options 365_day_calendar"}, "365_day_calendar' is not understood"),
        ({"kind": "-1,20"}, "is not understood"),
        ({"dset": "other.bin"}, "describes other.bin, but no such file"),
        ({"entries": "FILEHEADER 8"}, "size is not what its control file says"),
        ({"tdef": "1 linear 14aug2023 1hr"}, "size is not what its control file says"),
        ({"tdef": "2 linear 1aug2023 1mo"}, "whole hours that divide a day"),
        ({"units": ""}, "has no units"),
        ({"entries": "options big_endian"}, "bytes seem to be in the other order"),
    ],
)
def test_refusals(tmp_path, changes, refusal):
    with pytest.raises(InputError, match=refusal):
        run(tmp_path, radar=write_grads(tmp_path, **changes))


@pytest.mark.parametrize(
    ("name", "end", "rain_mm"),
    [
        ("gsmap_mvk.20230814.0300.v8.0000.0.dat", "14 04", 2.5),
        ("gsmap_nrt.20230814.0.1d.daily.00Z-23Z.dat", "15 00", 60),
        ("gsmap_gauge.20230814.0.1d.daily.p12Z-11Z.v8.0000.0.dat", "14 12", 60),
    ],
)
def test_gsmap_needs_no_control_file(tmp_path, name, end, rain_mm):
    rates = np.zeros((1200, 3600), "<f4")  # from 60 N and 0 E
    rates[720, 2830], rates[720, 2831] = 2.5, -4  # 12.05 S, 76.95 W; and sea ice east of it
    rates.tofile(tmp_path / name)
    rain, notes = basin_rain(tmp_path, tmp_path / name, shapely.box(-76.99, -12.09, -76.91, -12.01))
    assert f"{rain.time_end[0].tz_convert('UTC'):%d %H}" == end
    assert rain.rain_mm.tolist() == pytest.approx([rain_mm], rel=1e-5)
    assert "impossibly" not in notes
    assert opened(tmp_path, tmp_path / name)[0].info.gauge_adjusted == ("gauge" in name)


def test_a_garbled_control_file_is_read_or_refused_by_name(tmp_path):
    control, rng, refusals = write_grads(tmp_path), np.random.default_rng(3), []
    text = control.read_text()
    for at in rng.integers(0, len(text), 150):
        write_text(control, text[:at] + rng.choice(list("0 9-x%\n")) + text[at + 1 :])
        try:
            opened(tmp_path, control)[0].stored(0, 1)
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) > 40
    assert all("rain." in one or "--step" in one for one in refusals)
