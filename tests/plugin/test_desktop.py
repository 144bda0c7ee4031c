"""Runs each `check_` function of inside/ in the real QGIS desktop."""

import re

import pytest

from tests.plugin.desktop import INSIDE, Desktop


def checks_of(*names):
    return [
        pytest.param(path, check, id=check.removeprefix("check_"))
        for path in (INSIDE / f"{name}.py" for name in names)
        for check in re.findall(r"^def (check_\w+)", path.read_text(encoding="utf-8"), re.M)
    ]


@pytest.fixture(scope="module")
def english_qgis(tmp_path_factory, storm):
    with Desktop(tmp_path_factory.mktemp("qgis"), storm) as desktop:
        yield desktop


@pytest.fixture(scope="module")
def bare_qgis(tmp_path_factory, storm):
    with Desktop(tmp_path_factory.mktemp("qgis"), storm, "ja_JP", has_engine=False) as desktop:
        yield desktop


@pytest.mark.parametrize(
    ("file", "check"),
    checks_of("mapping", "habits", "form", "exploring", "publishing", "algorithms", "running"),
)
def test_in_qgis(english_qgis, file, check):
    english_qgis.call(file, check, timeout_s=150)


@pytest.mark.parametrize(("file", "check"), checks_of("first_use"))
def test_on_first_use(bare_qgis, file, check):
    bare_qgis.call(file, check)
