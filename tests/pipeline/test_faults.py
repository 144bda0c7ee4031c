"""Whatever goes wrong, earlier results stay whole and the message names the cause."""

import errno
import os
import pickle
import shutil
import signal
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import shapely
from filelock import FileLock

import zr_gis
from tests.support import command, run, said, write_basins, write_counts, write_grid, write_text
from zr_gis import InputError, OutputError
from zr_gis.calibrate.best.screen import RadarAtGauges
from zr_gis.messages.notices import Notices
from zr_gis.messages.text import Text
from zr_gis.pipeline import kept
from zr_gis.pipeline.blocks import Blocks
from zr_gis.pipeline.helpers import Crew, Helpers
from zr_gis.pipeline.workspace import claimed
from zr_gis.read.radar.series import FileSeries

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and signals")


def contents(folder):
    return {
        path.name: path.read_bytes() for path in folder.iterdir() if not path.name.startswith(".")
    }


@pytest.fixture
def earlier(tmp_path):
    """A finished run, and the flags of another that would change its numbers."""
    radar = write_counts(tmp_path / "c.nc", np.random.default_rng(0).integers(0, 40, (24, 11520)))
    basins = write_basins(tmp_path / "b.json", {"b": shapely.box(135.5, 35.1, 135.7, 35.3)})
    run(tmp_path, radar=radar, basins=basins, outputs="gpkg,csv")
    before = contents(tmp_path / "out")
    yield ["run", tmp_path / "out" / "study.toml", "--zr", "100,1"]
    assert contents(tmp_path / "out") == before


@posix_only
def test_killed_while_writing(earlier, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "zr_gis", *earlier, "--json"], stdout=subprocess.PIPE, text=True
    ) as child:
        next(line for line in child.stdout if "Writing result.gpkg" in line)
        child.kill()
    assert child.returncode == -signal.SIGKILL
    # What the killed run left must not stand in the next one's way.
    leftovers = shutil.copytree(tmp_path / "out", tmp_path / "copy")
    assert command("run", leftovers / "study.toml").returncode == 0
    assert {path.name for path in leftovers.iterdir()} == {
        "result.gpkg",
        "basin_rain.csv",
        "study.toml",
    }


@posix_only
@pytest.mark.parametrize(("most_bytes", "outputs"), [(2_000, "csv"), (2_000_000, "gpkg")])
def test_disk_full(earlier, most_bytes, outputs):
    import resource

    done = command(
        *earlier,
        "--outputs",
        outputs,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
    )
    assert done.returncode == 1
    assert "cannot be written" in done.stderr
    assert "free space" in done.stderr
    assert "Traceback" not in done.stderr


@posix_only
def test_read_only_folder(earlier, tmp_path):
    # Root ignores permissions, unless it gives up that right.
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    (tmp_path / "out").chmod(0o555)
    done = subprocess.run(
        [*as_user, sys.executable, "-m", "zr_gis", *earlier], capture_output=True, text=True
    )
    (tmp_path / "out").chmod(0o755)
    assert done.returncode == 1
    assert "cannot be written (Permission denied)" in done.stderr


@pytest.mark.parametrize("hold", ["PRAGMA journal_mode = WAL", "BEGIN EXCLUSIVE"])
def test_output_locked(earlier, tmp_path, hold):
    folder = shutil.copytree(tmp_path / "out", tmp_path / "copy")
    with closing(sqlite3.connect(folder / "result.gpkg", isolation_level=None)) as database:
        database.execute(hold)
        database.execute("SELECT count(*) FROM basins")
        done = command("run", folder / "study.toml", "--zr", "100,1")
    assert done.returncode == 1
    assert "result.gpkg: is locked by another program" in done.stderr
    assert f"pid {os.getpid()}" in done.stderr or sys.platform != "linux"
    assert (folder / "basin_rain.csv").read_bytes() == (
        tmp_path / "out/basin_rain.csv"
    ).read_bytes()
    assert command("run", folder / "study.toml", "--zr", "100,1").returncode == 0


def test_a_file_that_windows_will_not_replace_undoes_the_others(earlier, monkeypatch):
    replace = Path.replace

    def refusing(path, target):
        if path.name == "result.gpkg":
            raise PermissionError(errno.EACCES, "in use")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refusing)
    with pytest.raises(OutputError, match=r"result.gpkg: is locked"):
        zr_gis.run(zr_gis.load_study(earlier[1], zr="100,1"))


def test_two_runs_on_one_folder(earlier, tmp_path):
    with FileLock(tmp_path / "out" / ".zr-gis.lock"):
        done = command(*earlier)
    assert done.returncode == 1
    assert "another zr-gis run" in done.stderr


def test_a_run_that_ends_leaves_the_next_ones_lock_alone(tmp_path, monkeypatch):
    release, following = FileLock.release, FileLock(tmp_path / ".zr-gis.lock", timeout=0)

    def let_the_next_in(lock, *arguments, **options):
        monkeypatch.setattr(FileLock, "release", release)
        release(lock, *arguments, **options)
        following.acquire()

    with claimed(tmp_path):
        monkeypatch.setattr(FileLock, "release", let_the_next_in)
    with pytest.raises(OutputError, match="another zr-gis run"), claimed(tmp_path):
        pass
    following.release()


def test_an_output_that_would_overwrite_an_input(earlier, tmp_path):
    done = command(*earlier, "--basins", tmp_path / "out" / "result.gpkg")
    assert done.returncode == 2
    assert "result.gpkg is an input" in done.stderr


def test_cancelled(earlier):
    def cancel(stage, fraction):
        if stage == "Writing result.gpkg":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        zr_gis.run(zr_gis.load_study(earlier[1], zr="100,1"), progress=cancel)


def test_files_of_an_earlier_run_that_remain_are_pointed_out(tmp_path):
    radar = write_counts(tmp_path / "c.nc", [1] * 12)
    run(tmp_path, radar=radar, outputs="gpkg")
    assert (
        "from an earlier run: result.gpkg" in run(tmp_path, radar=radar, outputs="csv").warnings[-1]
    )


def test_newer_formats_are_refused_by_name(earlier, tmp_path):
    newer = shutil.copy(tmp_path / "out" / "result.gpkg", tmp_path)
    with closing(sqlite3.connect(newer)) as database, database:
        database.execute("UPDATE zr_gis SET value = '99' WHERE key = 'format_version'")
    study = write_text(
        tmp_path / "newer.toml",
        earlier[1].read_text().replace("format_version = 1", "format_version = 99\nnew_key = 1"),
    )
    for done in (command("export", newer, "--out", tmp_path / "again"), command("run", study)):
        assert done.returncode == 2
        assert "has format version 99, but this zr-gis reads up to" in done.stderr


def huge_grid(path):
    with netCDF4.Dataset(write_grid(path, np.ones((1, 2, 2)), [0]), "a") as dataset:
        for name in ("y", "x"):
            dataset.createDimension(name, 30_000)
            dataset.createVariable(name, "f8", (name,))[:] = np.arange(30_000)
        dataset.createVariable("huge", "f4", ("time", "y", "x"), zlib=True).units = "mm/h"
    return [path, "--variable", "huge", "--crs", "EPSG:6674"]


def huge_archive(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("scan.bin", b"0")
        archive.filelist[0].file_size = 2**40  # as its directory will claim
    return [path]


@posix_only
@pytest.mark.parametrize(
    "radar",
    [
        huge_grid,
        huge_archive,
        lambda path: [write_counts(path, [1, 1], [0, 6e7])],
        lambda path: [write_counts(path, [1]), "--ring-width-km", "0.001"],
    ],
)
def test_past_a_limit_comes_a_refusal_not_a_full_memory(tmp_path, radar):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))

    done = command(
        "run",
        "--out",
        tmp_path / "out",
        "--radar",
        *radar(tmp_path / "radar"),
        preexec_fn=cap,
        timeout=60,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.returncode == 2
    assert "limit" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("changed", [False, True])
def test_an_interrupted_run_resumes_unless_its_inputs_changed(tmp_path, monkeypatch, changed):
    e = np.arange(1800) % 40  # three blocks
    study = zr_gis.Study(
        radar=write_counts(tmp_path / "c.nc", e), out=tmp_path / "out", outputs="gpkg"
    )
    reads, read = [], FileSeries.read

    def counted(series, first, stop, cells=None):
        reads.append(first)
        if len(reads) == 3:
            raise KeyboardInterrupt
        return read(series, first, stop, cells)

    monkeypatch.setattr(FileSeries, "read", counted)
    with pytest.raises(KeyboardInterrupt):
        zr_gis.run(study)
    if changed:
        write_counts(tmp_path / "c.nc", e := e[::-1] // 2)
    result = zr_gis.run(study)
    assert reads[3:] == (reads[:3] if changed else reads[2:3])
    assert ("starts afresh" if changed else "resumed, with 2 of 3") in said(result)
    assert result.table("meshes").total_mm[0] == pytest.approx(
        ((e / 1.7) ** 1.25).sum() / 12, rel=1e-6
    )


def test_a_block_that_was_damaged_meanwhile_is_made_again(tmp_path):
    blocks, crew = (
        Blocks(tmp_path, (slice(0, 1), slice(1, 2))),
        Crew(Helpers(0, tmp_path), None, Notices()),
    )
    for value in (1.0, 2.0):
        task = lambda _, value=value: [RadarAtGauges(*np.full((2, 1, 9000), value))]  # noqa: E731
        blocks.work("rain", task, crew, Text("Computing rainfall"), lambda *_: None)
        if value == 1:
            with (tmp_path / "rain-1.zip").open("r+b") as file:
                file.seek(5000)
                file.write(bytes(512))
    assert [one.rain_mm.mean() for _, one in blocks.read("rain", RadarAtGauges)] == [1, 2]


def test_what_is_kept_can_hold_nothing_but_records(tmp_path):
    kept.save(tmp_path / "part.zip", RadarAtGauges(np.ones(1), Path("no record")))
    with pytest.raises(pickle.UnpicklingError, match="is not a record"):
        kept.load(tmp_path / "part.zip", RadarAtGauges)


def test_something_that_is_not_a_result(tmp_path):
    with pytest.raises(InputError, match=r"x.gpkg: is not a result"):
        zr_gis.open_result(write_text(tmp_path / "x.gpkg", "hello"))
