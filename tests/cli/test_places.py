"""Every command in folders with awkward or long names, on a console that lacks their letters."""

import json
import os
import stat
import subprocess
import sys
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
import shapely

import zr_gis
from tests import support
from tests.places import AWKWARD, PLACES, copy_of, unlimited, windows_only, windows_path_limit
from zr_gis.cli import doctor, main
from zr_gis.machine import paths
from zr_gis.read.files import File
from zr_gis.read.files.netcdf import open_dataset
from zr_gis.study.outputs import OUTPUT_FILES, OUTPUT_FOLDERS

RAIN_MM = [2.0, 9.0, 4.0]
EVERY_OUTPUT = {name for names in OUTPUT_FILES.values() for name in names} | {
    "study.toml",
    *OUTPUT_FOLDERS.values(),
}


@pytest.fixture
def inputs(tmp_path):
    (folder := tmp_path / "inputs").mkdir()
    even = np.multiply.outer(RAIN_MM, np.ones((20, 20)))
    support.write_grid(folder / "レーダ[1].nc", even, [60, 120, 180], "mm", bounds_min=60)
    gauges = {f"局{n}": ((135.04 + 0.05 * n, 35.05 + 0.04 * n), RAIN_MM) for n in range(3)}
    support.write_gauges(folder / "雨量表.csv", gauges)
    support.write_basins(
        folder / "流域.geojson", {"𠮷野川": shapely.box(135.03, 35.03, 135.17, 35.17)}
    )
    support.write_text(
        folder / "出水.csv", "event,start,end\n台風,2023-08-14 09:00,2023-08-14 12:00"
    )
    return folder


def run_line(folder, out):
    names = {"radar": "レーダ[1].nc", "gauges": "雨量表.csv", "basins": "流域.geojson"}
    names |= {"events": "出水.csv", "out": out}
    return ["run", *(f"--{flag}={folder / name}" for flag, name in names.items())]


def basin_rain(out):
    return zr_gis.open_result(out).table("basin_rain").rain_mm.tolist()


@pytest.mark.parametrize("place", PLACES)
def test_every_command_reads_and_writes_there(place, inputs, tmp_path, capsys):
    folder = copy_of(inputs, tmp_path / place)
    out, gauges = folder / "結果", folder / "雨量表.csv"
    with windows_path_limit():
        for line in (
            [*run_line(folder, "結果"), "--outputs=all"],
            [*run_line(folder, "結果"), "--outputs=all"],  # over the first
            ["export", out / "result.gpkg", "--outputs=all", "--out", folder / "提出"],
            ["run", out / "study.toml", "--method=fixed", "--out", folder / "再計算"],
            ["study", out / "study.toml", "--save", folder / "設定.toml"],
            ["inspect", folder / "レーダ[1].nc", gauges, out / "rain.nc"],
            ["mesh", "--sectors=8", "--out", folder / "メッシュ.gpkg"],
            ["join", "--gauges", gauges, "--out", folder / "結合.gpkg"],
            ["plugin", "zip", "--out", folder / "プラグイン.zip"],
            ["run", "--radar", folder / "レーダ*.nc", "--basins", folder / "メッシュ.gpkg",
             "--basin-field=ring", "--outputs=gpkg", "--out", folder / "環"],
        ):  # fmt: skip
            assert main(list(map(str, line))) == 0, capsys.readouterr()
        for name in ("結果", "提出", "再計算"):
            assert basin_rain(folder / name) == pytest.approx(RAIN_MM, rel=0.02)
        assert zr_gis.load_study(folder / "設定.toml").gauges == (gauges,)
    assert {path.name for path in unlimited(out).iterdir()} == EVERY_OUTPUT - {"coverage.tif"} | {
        "qgis"
    }
    with h5py.File(unlimited(out / "rain.nc")) as stored:
        assert stored["rain"][:, 10, 10] == pytest.approx(RAIN_MM, rel=0.02)
    assert "\\\\?\\" not in "".join(capsys.readouterr())
    assert "?" not in unlimited(out / "study.toml").read_text("utf-8")


def test_a_netcdf_file_is_neither_copied_nor_read_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("zr_gis.read.files.netcdf.suits_netcdf", lambda path: False)
    path = support.write_grid(tmp_path / "雨.nc", np.full((40, 500, 500), 3.0), 5 * np.arange(40))
    tracemalloc.start()
    try:
        with open_dataset(File(path, path.name)) as dataset:
            assert dataset["rain"][39, 499, 499] == 3
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 10
    finally:
        tracemalloc.stop()
    path.unlink()  # on Windows, only once it is let go


def test_a_cp932_console_loses_no_letter(inputs, tmp_path):
    folder = copy_of(inputs, tmp_path / AWKWARD)
    line = [sys.executable, "-m", "zr_gis", *run_line(folder, "結果"), "--outputs=csv"]
    cp932 = {**os.environ, "PYTHONIOENCODING": "cp932", "PYTHONUTF8": "0"}

    def printed(*arguments):
        done = subprocess.run(arguments, env=cp932, capture_output=True, check=True)
        return (done.stdout + done.stderr).decode("cp932")

    text = printed(*line, "--lang=en")
    assert "雨量 解析（令和5年）[表\\U00020bb7e]" in text and "?" not in text
    last = json.loads(printed(*line, "--lang=ja", "--json").splitlines()[-1])
    assert str(folder / "結果" / "basin_rain.csv") in last["files"]
    assert "?" not in printed(*line[:4], "--help")
    assert "𠮷野川" in (folder / "結果" / "basin_rain.csv").read_text("utf-8-sig")


def test_outputs_are_drafted_only_in_folders_that_inherit_permissions(inputs, monkeypatch):
    """On Windows, mode 0o700 gives an owner-only ACL, which a file keeps when it is moved."""
    modes, mkdir = {}, os.mkdir

    def watched(path, mode=0o777, **how):
        modes[paths.shown(Path(path))] = mode
        mkdir(path, mode, **how)

    monkeypatch.setattr(os, "mkdir", watched)
    assert main([*run_line(inputs, "結果"), "--outputs=all"]) == 0
    assert (
        main(
            [
                "export",
                str(inputs / "結果/result.gpkg"),
                "--outputs=all",
                f"--out={inputs / '提出'}",
            ]
        )
        == 0
    )
    assert main(["mesh", "--sectors=8", f"--out={inputs / '提出' / 'mesh.gpkg'}"]) == 0
    assert {mode for path, mode in modes.items() if path.is_relative_to(inputs)} == {0o777}
    (inputs / "plain").touch()
    written = [*(inputs / "結果").rglob("*.*"), *(inputs / "提出").rglob("*.*"), inputs / "plain"]
    assert len({stat.S_IMODE(path.stat().st_mode) for path in written}) == 1


@windows_only
def test_the_long_form_of_a_network_path():
    share = Path(r"\\server\共有") / ("長" * 250)
    assert str(paths.reachable(share)) == "\\\\?\\UNC\\server\\共有\\" + "長" * 250
    assert paths.shown(paths.reachable(share)) == share
    assert not paths.suits_netcdf(Path(r"\\server\share\a.nc"))


def test_the_doctor_passes_here_and_names_what_fails(monkeypatch, capsys):
    monkeypatch.setattr(doctor, "LIBRARIES", (*doctor.LIBRARIES, "no_such_library"))
    assert main(["doctor", "--json"]) == 1
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    checks = {event["name"]: event["fault"] for event in events if event["type"] == "check"}
    assert "ModuleNotFoundError" in checks.pop("no_such_library")
    assert "a run with every output" in checks and not any(checks.values()), checks
    assert f"numpy {np.__version__}" in events[0]["facts"]["libraries"]
