import os
from pathlib import Path

import pytest

from tests.support import unavailable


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
