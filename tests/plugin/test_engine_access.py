"""The plugin's parts that need no QGIS: finding the engine, and flags."""

import sys
from dataclasses import fields

import pytest

from qgis_plugin import package
from qgis_plugin.engine import settings
from qgis_plugin.engine.locate import EngineMissing, find_engine
from qgis_plugin.engine.process import Control, clean_environment
from qgis_plugin.engine.pythons import candidates
from qgis_plugin.text import Problem, coverage_text, total_text
from zr_gis.study import Study

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="stand-ins are shell scripts")


@pytest.fixture
def python_that_says(tmp_path, monkeypatch):
    monkeypatch.setattr(package, "version", lambda: "1.2.3")

    def make(words):
        path = tmp_path / words.replace(" ", "-")
        path.write_text(f"#!/bin/sh\necho {words}\n")
        path.chmod(0o755)
        return str(path)

    return make


def test_qgis_itself_is_never_taken_for_python():
    qgis = r"C:\Program Files\QGIS 3.40"
    windows = candidates("win32", rf"{qgis}\bin\qgis-bin.exe", rf"{qgis}\apps\Python312")
    assert windows == [rf"{qgis}\apps\Python312\python.exe", "py", "python"]
    bundle = "/Applications/QGIS.app/Contents/MacOS"
    mac = candidates("darwin", f"{bundle}/QGIS", "/elsewhere")
    assert {f"{bundle}/bin/python3", "/opt/homebrew/bin/python3"} <= set(mac)
    assert f"{bundle}/QGIS" not in mac


def test_the_engine_gets_none_of_qgiss_python_gdal_or_proj():
    qgis = dict.fromkeys(["PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"], "x")
    cleaned = clean_environment({**qgis, "PATH": "/bin"})
    assert cleaned["PATH"] == "/bin" and not qgis.keys() & cleaned.keys()


@posix_only
def test_an_engine_of_another_version_is_refused(python_that_says, tmp_path, monkeypatch):
    other = python_that_says("zr-gis 0.0.1")
    monkeypatch.setenv("ZR_GIS_PYTHON", other)
    with pytest.raises(Problem, match=r"has zr-gis 0\.0\.1, but this plugin needs 1\.2\.3"):
        find_engine(tmp_path, Control())
    monkeypatch.delenv("ZR_GIS_PYTHON")
    monkeypatch.setattr("qgis_plugin.engine.locate.installed_pythons", lambda: [other])
    with pytest.raises(EngineMissing) as missing:
        find_engine(tmp_path, Control())
    assert "0.0.1" in missing.value.detail


def test_the_form_offers_every_setting_and_knows_its_default():
    offered = {k: s for k, s in settings.SETTINGS.items() if s not in settings.COMPUTING}
    assert offered.keys() == {field.name for field in fields(Study)}
    defaults = vars(Study(radar="r", out="o"))
    assert [name for name, value in defaults.items() if not offered[name].is_default(value)] == [
        "radar",
        "out",
        "outputs",  # the plugin adds Excel and the layers
    ]
    assert (offered["sectors"].hint, offered["day_end"].hint) == ("128", "24:00")


def test_a_message_names_the_field_and_the_choice_but_leaves_paths_alone():
    message = "a--tz.nc: give --masked dry, --gauge-shift=-9h or --tz."
    assert settings.name_the_fields(message, with_groups=False) == (
        "a--tz.nc: give “Masked bins: dry”, “Shift gauge times” -9h or “Time zone”."
    )


def test_values_become_flags():
    values = {"radar": ["a,b.nc", "c"], "site": [-33.7, 151.25], "sweep": 0, "fill_gaps": False}
    flags = ["--radar=a,b.nc", "--radar=c", "--site=-33.7,151.25", "--sweep=0", "--clutter-filter"]
    assert settings.arguments({**values, "tz": "", "clutter_filter": True}) == flags


def test_an_incomplete_total_never_reads_as_complete():
    assert [coverage_text(c) for c in (1, 0.99996, 0.5, 0)] == ["100%", "99.9%", "50%", "0%"]
    assert total_text(12.34, 0.9999) == "12.3 mm (incomplete: 99.9%)"
    assert total_text(12.25, 1) == "12.3 mm"  # as the report and Excel round it
    assert total_text(None, 0) == "no data"
