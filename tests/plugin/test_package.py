"""The ZIP against the official repository's rules, and installing into a profile."""

import ast
import configparser
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from zr_gis.errors import InputError, OutputError
from zr_gis.plugin.package import PLUGIN_NAME, default_profiles, install, write_zip
from zr_gis.version import __version__


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    write_zip(folder / "plugin.zip")
    assert (folder / "plugin.zip").stat().st_size < 25e6
    with zipfile.ZipFile(folder / "plugin.zip") as archive:
        archive.extractall(folder / "plugins")
    (top,) = (folder / "plugins").iterdir()
    return top


def test_the_zip_has_one_importable_folder_with_no_binaries_or_caches(unpacked):
    assert unpacked.name.isidentifier() and unpacked.name != "zr_gis"
    assert "GNU GENERAL PUBLIC LICENSE" in (unpacked / "LICENSE").read_text()
    for path in unpacked.rglob("*"):
        assert not path.name.startswith(".") and path.name != "__pycache__"
        assert path.suffix not in (".pyc", ".so", ".dll", ".pyd", ".exe", ".whl", ".zip")


def test_the_metadata_is_of_this_version(unpacked):
    metadata = configparser.ConfigParser()
    metadata.read(unpacked / "metadata.txt", encoding="utf-8")
    general = metadata["general"]
    assert general["version"] == __version__
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert (unpacked / general["icon"]).is_file()
    required = ("name", "description", "about", "author", "email", "repository", "tracker")
    assert [key for key in required if not general[key]] == ["email", "repository", "tracker"]


def test_the_plugin_is_python_39_and_imports_only_qgis_and_the_standard_library(unpacked):
    imported = set()
    for path in set(unpacked.rglob("*.py")) - set(unpacked.glob("engine_source/**/*.py")):
        for node in ast.walk(ast.parse(path.read_bytes(), feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names == {
        "qgis",
        "processing",
    }


@pytest.mark.skipif(sys.platform == "win32", reason="the scanners are installed on Linux")
def test_the_repositorys_security_scans_find_nothing(unpacked):
    def scanned(*command):
        line = [sys.executable, "-m", *command, "."]
        return json.loads(subprocess.run(line, cwd=unpacked, capture_output=True).stdout)

    # B101 is any `assert`; those left only narrow types.
    report = scanned("bandit", "--quiet", "--recursive", "--skip=B101", "--format=json")
    assert report["metrics"]["_totals"]["loc"] > 1000
    assert report["results"] == []
    assert scanned("detect_secrets", "scan", "--all-files", "--no-verify")["results"] == {}


@pytest.mark.parametrize(
    ("system", "marks"),
    [
        ("win_amd64", {"sys_platform": "win32", "platform_machine": "AMD64"}),
        ("macosx_arm64", {"sys_platform": "darwin", "platform_machine": "arm64"}),
    ],
)
def test_pip_reads_the_lock_from_the_zips_requirements(unpacked, system, marks):
    lines = (unpacked / "engine_source" / "requirements.txt").read_text().splitlines()
    marks = {**marks, "python_version": "3.12"}
    chosen = [r for r in map(Requirement, lines) if not r.marker or r.marker.evaluate(marks)]
    lock = json.loads((unpacked / "libraries.json").read_bytes())
    assert {f"{r.name}{r.specifier}" for r in chosen} == set(lock[f"{system}-3.12"])


def test_libraries_for_an_unknown_system_are_refused_with_the_choices(tmp_path):
    with pytest.raises(InputError, match=r"win_amd64.*3\.12"):
        write_zip(tmp_path / "plugin.zip", ("win_amd64", "3.9"))
    assert not list(tmp_path.iterdir())


def test_installing_enables_the_plugin_and_keeps_other_settings(tmp_path):
    settings = tmp_path / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir()
    before = b"[A]\r\nx=@Variant(\\0)\r\n[PythonPlugins]\r\nother=true\r\n%s[Z]\r\nz=1\r\n"
    settings.write_bytes(before % b"zr_gis_qgis=false\r\n")
    (folder,) = install(tmp_path)
    (folder / "stale.py").touch()
    assert install(tmp_path) == [tmp_path / "python" / "plugins" / PLUGIN_NAME]
    assert not (folder / "stale.py").exists()
    assert (folder / "engine-python.txt").read_text() == sys.executable
    assert settings.read_bytes() == (before % b"").replace(b"other", b"zr_gis_qgis=true\r\nother")


@pytest.mark.parametrize(
    ("platform", "environ", "root"),
    [
        ("win32", {"APPDATA": "/roaming"}, "/roaming"),
        ("darwin", {}, "/nobody/Library/Application Support"),
        ("linux", {}, "/nobody/.local/share"),
    ],
)
def test_default_profile_of_each_platform(platform, environ, root):
    found = default_profiles(platform, environ, Path("/nobody"))
    assert found == [Path(root, "QGIS/QGIS3/profiles/default")]


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OutputError, match=r"plugin\.zip"):
        write_zip(tmp_path / "file" / "plugin.zip")
