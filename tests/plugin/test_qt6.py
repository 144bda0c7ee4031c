"""As near to QGIS 4 as can be had without it. QGIS's own classes are not checked."""

import ast
import functools
import importlib
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.plugin.desktop import INSIDE
from zr_gis.plugin.package import write_zip

PLUGIN = Path(__file__).parents[2] / "qgis_plugin"


def test_every_qt_name_and_enum_is_spelt_as_pyqt6_has_it():
    used = set()
    for path in PLUGIN.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        modules = {
            alias.name: "QtGui" if alias.name == "QAction" else node.module.split(".")[2]
            for node in nodes
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt.")
            for alias in node.names
        }
        for name in (ast.unparse(n) for n in nodes if isinstance(n, ast.Attribute | ast.Name)):
            if "(" not in name and (first := name.partition(".")[0]) in modules:
                used.add((modules[first], name))
    assert len(used) > 100
    for module, name in used:
        functools.reduce(getattr, name.split("."), importlib.import_module(f"PyQt6.{module}"))


def test_the_dock_and_dialogs_are_built_drawn_and_clicked_on_pyqt6(storm, tmp_path):
    write_zip(tmp_path / "plugin.zip")
    with zipfile.ZipFile(tmp_path / "plugin.zip") as archive:
        archive.extractall(tmp_path)
    results = [storm / name / "result.gpkg" for name in ("best", "paper", "gappy")]
    line = [sys.executable, INSIDE / "qt6.py", tmp_path, *results]
    done = subprocess.run(line, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
