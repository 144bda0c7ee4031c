import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform == "win32", reason="the build tools are installed on Linux")
def test_the_wheel_works_away_from_the_checkout(tmp_path):
    root, site = Path(__file__).parents[1], tmp_path / "site"
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, root],
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)

    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=environment,
            check=True,
            capture_output=True,
            text=True,
        ).stdout

    assert python("-c", "import zr_gis; print(zr_gis.__file__)").startswith(str(site))
    python("-m", "zr_gis", "demo", "--method", "fixed", "--lang", "ja")
    assert "流域平均雨量 報告書" in (tmp_path / "zr-gis-demo/report.html").read_text("utf-8")
    python("-m", "zr_gis", "plugin", "zip", "--out", "plugin.zip")
    assert {"metadata.txt", "LICENSE", "__init__.py"} <= {
        name.partition("/")[2] for name in zipfile.ZipFile(tmp_path / "plugin.zip").namelist()
    }
