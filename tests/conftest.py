import os
from pathlib import Path

import pytest

from tests.support import unavailable
from zr_gis.demo import write_demo_inputs
from zr_gis.demo.storm import make_storm


@pytest.fixture(scope="session")
def data():
    """The folder of real sample files, which is kept outside the project."""
    beside = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("ZR_GIS_TEST_DATA", beside))
    if not folder.is_dir():
        unavailable(f"no sample data at {folder}; set ZR_GIS_TEST_DATA")
    return folder


@pytest.fixture(autouse=True)
def english(monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")


@pytest.fixture(scope="session")
def storm():
    """The demo's synthetic weather, with its true rain."""
    return make_storm()


@pytest.fixture(scope="session")
def storm_inputs(storm, tmp_path_factory):
    return write_demo_inputs(tmp_path_factory.mktemp("storm"), storm)
