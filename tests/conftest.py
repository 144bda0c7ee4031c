import pytest

from tests.support import DATA, unavailable
from zr_gis.demo import write_demo_inputs
from zr_gis.demo.storm import make_storm


@pytest.fixture(scope="session")
def data():
    """The folder of real sample files, which is kept outside the project."""
    if not DATA.is_dir():
        unavailable(f"no sample data at {DATA}; set ZR_GIS_TEST_DATA")
    return DATA


@pytest.fixture(scope="session", autouse=True)
def english():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LC_ALL", "C.UTF-8")
        yield


@pytest.fixture(scope="session")
def storm():
    """The demo's synthetic weather, with its true rain."""
    return make_storm()


@pytest.fixture(scope="session")
def storm_inputs(storm, tmp_path_factory):
    return write_demo_inputs(tmp_path_factory.mktemp("storm"), storm)


@pytest.fixture(scope="session")
def corpus(data):
    return _beside(data, "corpus")


@pytest.fixture(scope="session")
def samples(data):
    return _beside(data, "samples")


@pytest.fixture(scope="session")
def storms(data):
    return _beside(data, "storms")


def _beside(data, name):
    if not (data.parent / name).is_dir():
        unavailable(f"no folder {name} beside {data}")
    return data.parent / name
