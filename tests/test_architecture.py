"""The rules of docs/architecture.md, and the examples and flags of the manual."""

import ast
import doctest
import re
import shutil
import sys
from collections import defaultdict
from dataclasses import fields
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import zr_gis
from zr_gis.conventions import flag_of

ROOT = Path(__file__).parents[1]
# Each may import from its own line and those above.
LAYERS = [
    "version machine conventions views zr",
    "messages errors",
    "timeline mesh",
    "study",
    "pair correct",
    "calibrate",
    "rainfall",
    "basin",
    "record design",
    "read geography",
    "result",
    "present",
    "exports report",
    "pipeline demo plugin",
    "api cli __init__ __main__",
]
RANK = {name: rank for rank, line in enumerate(LAYERS) for name in line.split()}
SCIENCE = {"mesh", "pair", "calibrate", "rainfall", "basin", "record", "design", "timeline", "zr"}


def imports(package):
    """Each module's first name within the package, with each full name that it imports."""
    for path in (ROOT / package).rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((parts[1], alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                yield from ((parts[1], f"{module}.{alias.name}") for alias in node.names)


def test_data_flows_one_way():
    own = {
        (source, name.split(".")[1])
        for source, name in imports("zr_gis")
        if name.startswith("zr_gis.")
    }
    assert ("pipeline", "read") in own
    assert {(user, used) for user, used in own if RANK[used] > RANK[user]} == set()
    assert {user for user, used in own if used == "read"} <= {"read", "pipeline", "api", "cli"}


def modules_imported(package):
    """Each module, as the parts of its path, with each module of the package that it imports."""
    paths = {
        path.relative_to(ROOT).with_suffix("").parts: path
        for path in (ROOT / package).rglob("*.py")
    }
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                name = resolve_name("." * node.level + (node.module or ""), ".".join(module[:-1]))
                for alias in node.names:
                    named = (*name.split("."), alias.name)
                    places = (named, (*named, "__init__"), named[:-1], (*named[:-1], "__init__"))
                    used = next((place for place in places if place in paths), module)
                    if used != module:
                        yield module, used


@pytest.mark.parametrize("package", ["zr_gis", "qgis_plugin"])
def test_no_modules_or_folders_import_each_other_at_any_depth(package):
    uses = defaultdict(set)
    for user, used in modules_imported(package):
        depth = next(at for at, part in enumerate(user) if part != used[at]) + 1
        uses[user[:depth]].add(used[:depth])
    assert len(list(TopologicalSorter(uses).static_order())) > 50  # a cycle raises


def test_reports_and_data_files_do_not_know_each_other():
    pairs = {(user[1], used[1]) for user, used in modules_imported("zr_gis")}
    assert {("report", "present"), ("exports", "present")} <= pairs
    assert not pairs & {("report", "exports"), ("exports", "report")}


def test_no_reader_or_science_is_handed_the_whole_study():
    users = {source for source, name in imports("zr_gis") if name == "zr_gis.study.Study"}
    assert "pipeline" in users and not users & {*SCIENCE, "read"}


def test_no_package_hides_a_public_name():
    assert not set(RANK) & set(zr_gis.__all__)


def test_the_science_touches_no_file_and_the_engine_no_qt():
    found = {(source, name.split(".")[0]) for source, name in imports("zr_gis")}
    assert not {name for _, name in found} & {"qgis", "PyQt5", "PyQt6", "PySide6", "qgis_plugin"}
    libraries = {name for source, name in found if source in SCIENCE}
    assert libraries - sys.stdlib_module_names == {
        "zr_gis",
        "numpy",
        "scipy",
        "shapely",
        "pyproj",
        "contourpy",
    }
    assert not libraries & {"pathlib", "os", "io", "sqlite3", "shutil"}


def test_the_plugin_imports_only_qgis_and_the_standard_library():
    """But for the files that packing replaces."""
    found = {
        name.split(".")[0]
        for part, name in imports("qgis_plugin")
        if part not in ("conventions", "described", "views")
    }
    assert found - sys.stdlib_module_names == {"qgis", "processing", "qgis_plugin"}


def test_the_public_api_is_just_what_the_manual_lists():
    listed = re.findall(r"^\| `(\w+)", (ROOT / "docs/python.md").read_text("utf-8"), re.M)
    assert set(listed) - {"Result"} == set(zr_gis.__all__) - {"Result"}


def test_the_manuals_examples_run(storm_inputs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(storm_inputs["radar"].parent, tmp_path / "zr-gis-demo" / "input")
    text = (ROOT / "docs/python.md").read_text("utf-8").replace("```", "")
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
    )
    assert (outcome.failed, outcome.attempted > 8) == (0, True)


def test_every_setting_is_in_the_manual():
    manual = (ROOT / "docs/command.md").read_text("utf-8")
    assert [
        field.name for field in fields(zr_gis.Study) if f"`{flag_of(field.name)}" not in manual
    ] == []


@pytest.mark.parametrize(
    "page",
    [*ROOT.glob("README*.md"), *sorted((ROOT / "docs").glob("*.md"))],
    ids=lambda page: page.name,
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
