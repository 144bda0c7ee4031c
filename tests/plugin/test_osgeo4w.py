"""The offline ZIP's set-up, with this Python laid out as OSGeo4W lays out QGIS's."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.places import windows_only
from tests.support import unavailable

pytestmark = windows_only
OFFLINE_ZIPS = sorted((Path(__file__).parents[2] / "dist").glob("*win_amd64*.zip"))
# What QGIS does, in the plugin's own code: sys.executable is QGIS, and the prefix is its Python.
AS_QGIS = """
import json, sys
from pathlib import Path
profile, sys.base_prefix, sys.executable = Path(sys.argv[1]), sys.argv[2], "qgis-bin.exe"
sys.path.insert(0, str(profile / "python" / "plugins"))
from zr_gis_qgis import package
from zr_gis_qgis.engine import environment, locate, process, pythons, wheels
stages, place = [], profile / "zr-gis" / "env"
control = process.Control(progress=lambda stage, share: stages.append([stage, share]))
try:
    exec(sys.argv[3])
except Exception as problem:
    sys.exit(ascii([problem, getattr(problem, "detail", "")]))
print(json.dumps(stages))
"""
SET_UP_AND_RUN = """
environment.build_environment(place, pythons.installed_pythons(), control)
engine, out = locate.find_engine(place, control), profile / "雨量 解析（令和5年）"
line = [*engine.command, "demo", "--method=fixed", f"--out={out}"]
code, output = process.run_process(line, control, variables=engine.variables)
assert code == 0, output
"""
DOWNLOAD = """
python = locate.probe(pythons.installed_pythons()[0], control)
pins = package.locked_libraries()[python.target]
wheels.download(python, pins, place, control, None)
assert len(wheels.wheels_for(python, pins, place)) == len(pins)
"""


@pytest.fixture
def qgis(tmp_path):
    """Its DLLs are in bin, and it has libraries of its own, which would break the engine."""
    root, source = tmp_path / "Program Files" / "QGIS 3.40", Path(sys.base_prefix)
    python = root / "apps" / "Python312"
    shutil.copytree(source, python, ignore=shutil.ignore_patterns("site-packages"))
    (root / "bin").mkdir()
    for pattern in ("sqlite3.dll", "libssl*.dll", "libcrypto*.dll"):
        next(python.rglob(pattern)).rename(root / "bin" / next(source.rglob(pattern)).name)
    own = python / "Lib" / "site-packages"
    own.mkdir(parents=True)
    for name in ("numpy", "pyproj", "shapely"):
        (own / f"{name}.py").write_text("raise SystemExit('this library is for QGIS')")
    assert subprocess.run([python / "python.exe", "-c", "import sqlite3"], input=b"",
                          capture_output=True).returncode  # fmt: skip
    return python


@pytest.fixture
def plugin(tmp_path_factory):
    if not OFFLINE_ZIPS:
        unavailable("`make dist` has not made the ZIP with the libraries")
    plugins = tmp_path_factory.mktemp("山田") / "python" / "plugins"
    with zipfile.ZipFile(OFFLINE_ZIPS[-1]) as archive:
        archive.extractall(plugins)
    return plugins / "zr_gis_qgis"


def stages_of(qgis, plugin, job, **pip):
    variables = {key: value for key, value in os.environ.items() if not key.startswith("PIP_")}
    variables |= {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", **pip}
    variables |= {"PATH": str(qgis.parents[1] / "bin"), "PYTHONHOME": str(qgis)}
    variables |= dict.fromkeys(["PYTHONPATH", "PROJ_DATA", "GDAL_DATA"], str(qgis / "Lib"))
    line = [qgis / "python.exe", "-c", AS_QGIS, plugin.parents[2], qgis, job]
    done = subprocess.run(line, env=variables, input=b"", capture_output=True)
    assert done.returncode == 0, done.stderr.decode("cp932", "replace")
    return json.loads(done.stdout)


def test_the_offline_zip_sets_itself_up_with_no_pip_and_runs(qgis, plugin):
    def files_of_qgis():
        return {path for path in qgis.parents[1].rglob("*.*") if path.suffix != ".pyc"}

    before = files_of_qgis()
    shares = [share for _, share in stages_of(qgis, plugin, SET_UP_AND_RUN) if share >= 0]
    assert (plugin.parents[2] / "雨量 解析（令和5年）" / "report.html").stat().st_size
    assert shares == sorted(shares) and len(set(shares)) > 50
    assert files_of_qgis() == before


def test_qgiss_own_pip_fetches_the_locked_wheels(qgis, plugin, tmp_path):
    import pip

    shutil.copytree(Path(pip.__file__).parent, qgis / "Lib" / "site-packages" / "pip")
    index = (plugin / "wheels").rename(tmp_path / "index")
    stages = stages_of(qgis, plugin, DOWNLOAD, PIP_FIND_LINKS=index.as_uri())
    count = len(list(index.iterdir()))
    assert len(stages) == count and f"({count}/{count}," in stages[-1][0]
