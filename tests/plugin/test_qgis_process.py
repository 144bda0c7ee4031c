"""`zr-gis plugin install`, then the provider from the command line, with no display."""

import csv
import shutil
import subprocess

import pytest

from tests.plugin.desktop import qgis_environment
from zr_gis.plugin.package import install


def test_an_installed_plugin_runs_from_qgis_process(storm, tmp_path):
    install(tmp_path / "profiles" / "default")
    environment = qgis_environment(tmp_path)
    environment |= {"QGIS_CUSTOM_CONFIG_PATH": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    environment.pop("ZR_GIS_PYTHON", None)
    values = {"RADAR": "counts.nc", "BASINS_SOURCE": "basins.geojson", "ZR": "200,2"}
    values |= {"OUTPUTS": "csv", "OUTPUT": tmp_path / "out"}
    # Debian 12's wrapper script passes the program a flag that it does not know.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    command = [program, "run", "zrgis:run", "--", *(f"{k}={v}" for k, v in values.items())]
    done = subprocess.run(command, cwd=storm, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    with (tmp_path / "out" / "basin_rain.csv").open(encoding="utf-8-sig") as file:
        east = [float(row["rain_mm"]) for row in csv.DictReader(file) if "East" in row["basin"]]
    assert east == pytest.approx([10, 30, 0, 60, 12 / 1.7, 90], abs=0.01)
