import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import rasterio

import zr_gis
from tests.support import RADOLAN_CRS, command, write_counts, write_text
from zr_gis.cli import main

# Why each sample that cannot be read as it stands is refused.
REFUSED = {
    "agger_merge.shp": "--basin-crs",
    "radolan_ry": "--crs",
    "FH01-06": "is a forecast",
    "hourly_temp": "no rainfall, only: 気温",
    "kind6": "no rainfall, only: 時刻流量",
    "PRrhv": "no reflectivity",
    "rri_rain": "is not a radar, gauge",
}


def test_every_sample_is_read_or_refused_for_its_reason(data, capsys):
    kinds = {}
    for path in sorted(data.rglob("*")):
        if (
            path.is_file()
            and path.suffix not in (".md", ".dbf", ".shx", ".prj")
            and path.name != "expected.json"
        ):
            status, last = (
                main(["inspect", "--json", str(path)]),
                [json.loads(line) for line in capsys.readouterr().out.splitlines()],
            )
            if reason := next((text for key, text in REFUSED.items() if key in path.name), None):
                assert (status, reason in last[-1]["message"]) == (2, True), last
            else:
                assert status == 0, last
                kinds.setdefault(last[-2]["kind"], []).append(path)
    assert {kind: len(paths) for kind, paths in kinds.items()} == {
        "basins": 9,
        "gauges": 9,
        "radar": 31,
        "stations": 3,
    }


def test_inspect_says_what_it_found(data, capsys):
    flags = ["--crs", RADOLAN_CRS, "--units", "mm", "--stamp", "start", "--tz", "UTC"]
    assert main(["inspect", str(data / "radolan/radolan_ry_data_compressed.nc"), *flags]) == 0
    shown = capsys.readouterr().out
    assert all(
        text in shown
        for text in (
            "2021-08-23 08:50 UTC – 2021-08-23 09:50 UTC",
            "step: 5 min",
            "900 × 900",
            "46.9",
        )
    )
    assert (
        main(
            [
                "inspect",
                str(data / "radolan/radolan_ry_data_compressed.nc"),
                *flags,
                "--crs",
                "EPSG:3857",
            ]
        )
        == 2
    )
    assert "disagree with its own latitudes" in capsys.readouterr().err


def test_demo_is_labelled_synthetic_and_its_study_runs_again_after_a_move(tmp_path):
    first = tmp_path / "デモ one"
    done = command("demo", "--out", first, "--json")
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    fractions = [line["fraction"] for line in lines if line["type"] == "progress"]
    assert (done.returncode, lines[-1]["type"], fractions[-1], sorted(fractions)) == (
        0,
        "done",
        1,
        fractions,
    )
    assert all(
        "SYNTHETIC" in (first / name).read_text("utf-8")
        for name in ("report.html", "basin_rain.csv", "input/README.txt")
    )
    with rasterio.open(first / "total.tif") as image:
        assert "SYNTHETIC" in image.tags()["note"]
    gauges = zr_gis.open_result(first).table("gauges")
    assert (
        len(gauges),
        sorted(gauges[gauges.mesh_id.duplicated()][["ring", "sector"]].to_numpy().tolist()),
    ) == (60, [[32, 33], [39, 52]])

    before, moved = (
        pd.read_csv(first / "basin_rain.csv"),
        Path(shutil.move(first, tmp_path / "two")),
    )
    (moved / "basin_rain.csv").unlink()
    assert command("run", moved / "study.toml", "--outputs", "csv").returncode == 0
    assert pd.read_csv(moved / "basin_rain.csv").equals(before)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--gauges nowhere.csv", "nowhere.csv: no such file"),
        ("--method paper", "needs rain gauges"),
        ("--method magic", "Expected best|paper|fixed"),
        ("--zr 200,-1", "--zr"),
        ("--zr 200", "Expected B,BETA|PRESET"),
        ("--window 90min", "whole number of hours"),
        ("--tz Mars/Olympus", "Unknown time zone"),
        ("--site 135,35", "LAT,LON"),
        ("--start yesterday", "--start: 'yesterday' is not a time"),
        ("--outputs pptx", "gpkg,csv"),
        ("--workers 0", "--workers"),
        ("--tz 火星 --lang ja", "タイムゾーン「火星」が分かりません"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_leaves_nothing(tmp_path, capsys, flags, message):
    radar = write_counts(tmp_path / "c.nc", [1] * 12)
    assert main(["run", "--radar", str(radar), "--out", str(tmp_path / "out"), *flags.split()]) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "out").exists()


def test_flags_win_over_a_saved_study(tmp_path, capsys):
    saved = write_text(
        tmp_path / "s.toml",
        'radar = ["a.nc"]\nout = "o"\nzr = [300, 1.4]\ntitle = "淀川"\nstart = 2023-08-14T09:00:00',
        "utf-8-sig",
    )
    assert (
        main(
            [
                "study",
                str(saved),
                "--method",
                "paper",
                "--gauge-shift",
                "-9h",
                "--unset",
                "title",
                "--save",
                str(tmp_path / "t.toml"),
            ]
        )
        == 0
    )
    study = zr_gis.load_study(tmp_path / "t.toml")
    assert (study.radar, study.method, study.zr, study.title) == (
        (tmp_path / "a.nc",),
        "paper",
        None,
        None,
    )
    assert (study.gauge_shift, study.start) == ("-9h", "2023-08-14T09:00:00")
    assert main(["run", str(write_text(saved, 'radr = "a.nc"'))]) == 2
    assert "'radr' is not a setting" in capsys.readouterr().err


def test_results_among_the_inputs_and_a_study_written_by_hand_survive_a_rerun(tmp_path):
    write_counts(tmp_path / "c.nc", [17] * 12)
    text = '# 検討メモ\nradar = "."\nout = "."\noutputs = "tif,gpkg"\nmax_range_km = 193\n'
    study = write_text(tmp_path / "study.toml", text)
    warnings = [zr_gis.run(zr_gis.load_study(study)).warnings for _ in range(2)]
    assert (warnings, study.read_text("utf-8")) == ([(), ()], text)


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "zr_gis", "run", "--help"],
        capture_output=True,
        text=True,
    )
    assert "--source-zr" in done.stdout
    assert "zr_gis.study" in done.stderr
    assert "numpy" not in done.stderr
    assert command("--version").stdout == f"zr-gis {zr_gis.__version__}\n"
