"""The rules of docs/architecture.md, and the examples and flags of the manual."""

import ast
import doctest
import re
import shutil
import sys
from dataclasses import fields
from importlib.util import resolve_name
from pathlib import Path

import pytest

import zr_gis
from zr_gis.study import flag_of

ROOT = Path(__file__).parents[1]
# Each may import from its own line and those above.
LAYERS = [
    "version paths text errors notices limits zones settings times records zr",
    "mesh",
    "study study_file scans hourly",
    "pair",
    "calibrate",
    "rainfall",
    "basin",
    "analysis",
    "read",
    "write",
    "pipeline demo plugin_package plugin_libraries",
    "api doctor cli __init__ __main__",
]
RANK = {name: rank for rank, line in enumerate(LAYERS) for name in line.split()}
SCIENCE = {"mesh", "pair", "calibrate", "rainfall", "basin", "hourly", "zr"}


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
    assert {
        pair for pair in own if RANK[pair[1]] > RANK[pair[0]] or pair == ("write", "read")
    } == set()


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
    found = {name.split(".")[0] for _, name in imports("qgis_plugin")}
    assert found - sys.stdlib_module_names == {"qgis", "qgis_plugin"}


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
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
