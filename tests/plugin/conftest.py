import subprocess
import sys

import pytest

from tests.plugin import desktop, storms
from tests.support import unavailable

# These import QGIS, and are run inside it.
collect_ignore = ["inside"]

_FIXED = ["--basins=basins.geojson", "--method=fixed", "--zr=200,2"]
_RESULTS = {
    "fixed": ["--radar=counts.nc", "--events=events.csv", "--outputs=gpkg,tif,qgis", *_FIXED],
    "gappy": ["--radar=gappy.nc", *_FIXED],
    "grid": ["--radar=grid.nc"],
    "large": ["--radar=large.nc", "--basins=wide.geojson"],
    "long": ["--radar=long.nc", _FIXED[0]],
    "record": [
        *("--gauges", "days.csv", "hours.csv", "--stations=stations.csv", "--gauge-unit=mm"),
        *("--basins=valley.geojson", "--events=storms.csv"),
    ],
    "paper": ["--radar=counts.nc", "--gauges=gauges.csv", _FIXED[0], "--method=paper"],
    "best": ["--radar=counts.nc", "--gauges=stuck.csv", _FIXED[0]],
}


@pytest.fixture(scope="session")
def storm(tmp_path_factory):
    """A folder of inputs, and of the results that the command makes of them."""
    if not desktop.is_installed():
        unavailable("the plugin's tests need qgis, python3-qgis, xvfb and xauth")
    folder = tmp_path_factory.mktemp("storm")
    storms.write_all(folder)
    for name, flags in _RESULTS.items():
        command = [
            sys.executable,
            "-m",
            "zr_gis",
            "run",
            "--outputs=gpkg,qgis",
            *flags,
            "--out",
            name,
        ]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder
