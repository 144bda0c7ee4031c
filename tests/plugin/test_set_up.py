"""How set-up chooses a Python and meets faults, with one made wheel for the libraries."""

import hashlib
import sys
import zipfile

import pytest

from qgis_plugin import package
from qgis_plugin.engine import environment, launch, wheels
from qgis_plugin.engine.locate import Python, probe
from qgis_plugin.engine.process import Control
from qgis_plugin.text import Problem
from zr_gis import OutputError
from zr_gis.plugin.libraries import check_wheels


@pytest.fixture
def set_up(tmp_path, monkeypatch):
    """Sets up with Pythons that answer as told, and of which those named 'crashing' do so."""
    lock = {target: {"one-lib==1.0": 9} for target in ("win_amd64-3.12", launch.target())}
    monkeypatch.setattr(package, "locked_libraries", lambda: lock)
    with zipfile.ZipFile(tmp_path / "One_Lib-1.0-py2.py3-none-any.whl", "w") as wheel:
        for name in ("one/__init__.py", "one/tests/test_a.py", "One_Lib-1.0.data/platlib/a.dll"):
            wheel.writestr(name, "")
    digest = hashlib.sha256(next(tmp_path.glob("*.whl")).read_bytes()).hexdigest()
    monkeypatch.setattr(wheels, "locked_hashes", lambda: {"one-lib==1.0": [digest]})
    (tmp_path / "env").mkdir()
    (tmp_path / "env" / "earlier").touch()

    def self_test(interpreter, control):
        if interpreter.python.startswith("crashing"):
            raise Problem("fails its self-test", "CRASHED sqlite3")

    def build(pythons, wheels=tmp_path):
        found = {path: Python(path, *facts) for path, facts in pythons.items() if facts}
        monkeypatch.setattr(environment, "probe", lambda path, control: found.get(path))
        monkeypatch.setattr(environment, "self_test", self_test)
        return environment.build_environment(tmp_path / "env", list(pythons), Control(), wheels)

    return build


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_a_python_that_fails_at_any_step_gives_way_to_the_next(set_up, tmp_path):
    fit = ("win_amd64-3.12", False)
    pythons = {"dead": None, "old": ("win_amd64-3.9", True), "crashing": fit, "good": fit}
    assert set_up(pythons).python == "good"
    assert files_in(tmp_path / "env") == {
        *("libraries/one/__init__.py", "libraries/a.dll", "receipt.json")
    }


def test_when_all_fail_each_fault_is_told_and_the_earlier_engine_kept(set_up, tmp_path):
    with pytest.raises(Problem, match="self-test") as problem:
        set_up(dict.fromkeys(["crashing 1", "crashing 2"], ("win_amd64-3.12", True)))
    assert problem.value.detail.count("CRASHED sqlite3") == 2
    assert files_in(tmp_path / "env") == {"earlier"}


@pytest.mark.parametrize(
    ("platform", "python", "cure"),
    [
        ("win32", ("win_amd64-3.9", True), r"Install QGIS 3\.40 or later,"),
        ("darwin", ("macosx_x86_64-3.9", True), r"Install Python 3\.12 from python\.org,"),
        ("win32", ("win_amd64-3.12", False), "Install python3-pip with the OSGeo4W installer,"),
    ],
)
def test_with_no_fit_python_one_thing_to_install_is_named(
    set_up, monkeypatch, platform, python, cure
):
    monkeypatch.setattr(sys, "platform", platform)
    with pytest.raises(Problem, match=cure):
        set_up({"python": python}, wheels=None)


def test_a_wheel_that_is_lacking_or_changed_is_named(set_up, tmp_path):
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel, "a") as changed:
        changed.writestr("one/more.py", "")
    with pytest.raises(Problem, match=r"One_Lib-1\.0.* is not the file that was tested"):
        set_up({"python": ("win_amd64-3.12", True)})
    wheel.rename(tmp_path / "one_lib-1.0-cp311-cp311-win_amd64.whl")
    with pytest.raises(Problem, match="lacks a library") as problem:
        set_up({"python": ("win_amd64-3.12", True)})
    assert "one-lib==1.0" in problem.value.detail
    assert files_in(tmp_path / "env") == {"earlier"}


@pytest.mark.parametrize(
    ("tags", "target", "fits"),
    [
        ("cp311-abi3-win_amd64", "win_amd64-3.12", True),
        ("cp313-abi3-win_amd64", "win_amd64-3.12", False),
        ("cp312-cp312-win32", "win_amd64-3.12", False),
        ("cp312-cp312-macosx_10_13_universal2", "macosx_arm64-3.12", True),
        ("cp312-cp312-macosx_10_13_x86_64", "linux_x86_64-3.12", False),
        ("cp311-cp311-manylinux2014_x86_64.manylinux_2_17_x86_64", "linux_x86_64-3.11", True),
    ],
)
def test_a_wheel_is_taken_only_for_its_own_system(tags, target, fits):
    assert wheels.fits(f"one-1.0-{tags}.whl", target) is fits


def test_every_locked_library_has_a_hash_for_every_target():
    names = (package.FOLDER / "wheels.sha256").read_text().split()[1::2]
    for target, pins in package.locked_libraries().items():
        hashed = {wheels._pin(name) for name in names if wheels.fits(name, target)}
        assert set(pins) <= hashed, "run tools/wheel_hashes.py"


def test_the_offline_zip_takes_no_other_wheel(tmp_path):
    (wheel := tmp_path / "affine-3.0.1-py3-none-any.whl").write_bytes(b"abc")
    with pytest.raises(OutputError, match=r"affine.* is not the file that was tested"):
        check_wheels([wheel], package.FOLDER)


def test_pip_refuses_a_download_that_was_changed(set_up, tmp_path, monkeypatch):
    monkeypatch.setattr(wheels, "locked_hashes", lambda: {"one-lib==1.0": [64 * "0"]})
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    python = Python(sys.executable, launch.target(), True)
    with pytest.raises(Problem, match="not the file that was tested"):
        wheels.download(python, {"one-lib==1.0": 9}, tmp_path / "fetched", Control(), None)


def test_a_real_python_says_what_it_is(tmp_path):
    found = probe(sys.executable, Control())
    assert found.target.endswith("-{}.{}".format(*sys.version_info)) and found.has_pip
    assert probe(str(tmp_path / "no such python"), Control()) is None
