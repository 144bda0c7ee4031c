"""A self-test that touches every native library and writes every output."""

import locale
import os
import platform
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from ..messages.text import Text
from ..study import Study
from ..study.outputs import OUTPUT_FILES
from ..version import __version__

LIBRARIES = (
    *("numpy", "scipy", "pandas", "shapely", "pyproj", "pyogrio", "rasterio", "netCDF4", "cftime"),
    *("h5py", "xradar", "pint", "contourpy", "matplotlib", "PIL", "reportlab", "openpyxl"),
    *("xlsxwriter", "docx", "jinja2", "sqlite3", "bz2", "lzma"),
)
# With letters that Japanese Windows's code page has, and one that it lacks.
_FOLDER = "雨量 点検（𠮷）"
_RAIN_MM = (2.0, 9.0, 4.0)
_DEGREES = [0.005 + 0.01 * cell for cell in range(20)]


@dataclass(frozen=True)
class Finding:
    name: Text
    fault: str  # empty if all is well


def about() -> dict[str, str]:
    """What a bug report needs."""
    versions = []
    for name in LIBRARIES:
        try:
            versions.append(f"{name} {metadata.version('pillow' if name == 'PIL' else name)}")
        except metadata.PackageNotFoundError:
            versions += [f"{name} -"] * (name not in sys.stdlib_module_names)
    settings = [key for key in os.environ if key.startswith(("GDAL_", "PROJ_", "HDF5_", "OSGEO4W"))]
    return {
        "zr-gis": f"{__version__}, {Path(__file__).parents[1]}",
        "Python": f"{platform.python_version()}, {sys.executable}",
        "system": platform.platform(),
        "encodings": f"locale {locale.getencoding()}, output {sys.stdout.encoding}",
        "temporary folder": tempfile.gettempdir(),
        "variables": ", ".join(f"{key}={os.environ[key]}" for key in sorted(settings)) or "-",
        "libraries": ", ".join(versions),
    }


def examine(starting: Callable[[Text, int, int], None]) -> Iterator[Finding]:
    """`starting` hears of each check before it runs, so that a crash names its cause."""
    with tempfile.TemporaryDirectory(prefix="zr-gis-", ignore_cleanup_errors=True) as scratch:
        (folder := Path(scratch, _FOLDER)).mkdir()
        checks: dict[Text, Callable[[], object]] = {
            Text.worded(en=name): lambda name=name: import_module(name)  # type: ignore[misc]
            for name in LIBRARIES
        }
        checks |= {
            Text("a run with every output"): lambda: _run(folder),
            Text("reading the outputs back"): lambda: _read_back(folder),
            Text("a second process"): _in_another_process,
        }
        for done, (name, check) in enumerate(checks.items()):
            starting(name, done, len(checks))
            try:
                check()
            except Exception:  # whatever it is, it is the finding
                yield Finding(name, traceback.format_exc(limit=-4).strip())
            else:
                yield Finding(name, "")


def _expect(found: Any, expected: float, what: str) -> None:
    if not abs(float(found) - expected) <= 0.02 * expected:
        raise ValueError(f"{what} is {found}, not {expected}")


def _run(folder: Path) -> None:
    """Even rain, on which radar and gauges agree, so that every total is known."""
    import numpy as np
    import openpyxl
    import shapely

    from ..api import run
    from ..machine.paths import new_netcdf

    with new_netcdf(folder / "radar.nc") as dataset:
        dataset.synthetic = "true"
        axes = {"time": [1, 2, 3], "lat": np.add(35, _DEGREES), "lon": np.add(135, _DEGREES)}
        for name, values in axes.items():
            dataset.createDimension(name, len(values))
            dataset.createVariable(name, "f8", (name,))[:] = values
        dataset["time"].units = "hours since 2023-08-14 09:00 +09:00"
        rain = dataset.createVariable("rain", "f4", tuple(axes), zlib=True)
        rain.units, rain[:] = "cm", np.multiply.outer(_RAIN_MM, np.full((20, 20), 0.1))
    book = openpyxl.Workbook()
    book.active.append(["観測所名", "緯度", "経度", "日時", "雨量"])
    for gauge, (lat, lon) in enumerate([(35.05, 135.05), (35.15, 135.07), (35.08, 135.16)]):
        for hour, rain_mm in enumerate(_RAIN_MM, 10):
            book.active.append([f"合成{gauge}", lat, lon, f"2023-08-14 {hour}:00", rain_mm])
    book.save(folder / "雨量計.xlsx")
    basin = shapely.to_geojson(shapely.box(135.03, 35.03, 135.17, 35.17))
    (folder / "流域.geojson").write_text(basin, "utf-8")
    inputs = {"radar": "radar.nc", "gauges": "雨量計.xlsx", "basins": "流域.geojson", "out": "結果"}
    paths = {setting: folder / name for setting, name in inputs.items()}
    result = run(Study.of(paths | {"outputs": "all", "lang": "ja"}))
    _expect(result.table("basins").total_mm[0], sum(_RAIN_MM), "the basin's total")


def _read_back(folder: Path) -> None:
    import h5py
    import pyogrio
    import rasterio

    out = folder / "結果"
    for output, (name, *_) in OUTPUT_FILES.items():
        if output == "dss" and not _has_dss():
            continue
        if not (out / name).stat().st_size:
            raise ValueError(f"{name} is empty")
    with rasterio.open(out / "total.tif") as image:
        _expect(image.read(1)[10, 10], sum(_RAIN_MM), "total.tif")
        _expect(image.crs.to_epsg() or 0, 4326, "the CRS of total.tif")
    with h5py.File(out / "rain.nc") as stored:
        _expect(stored["rain"][1, 10, 10], _RAIN_MM[1], "rain.nc")
    _expect(pyogrio.read_info(out / "result.gpkg", layer="gauges")["features"], 3, "gauges")


def _has_dss() -> bool:
    """HEC's library is missing on some systems, and nothing else needs it."""
    from ..errors import UnavailableError
    from ..exports.models.dss import library

    try:
        return bool(library())
    except UnavailableError:
        return False


def _in_another_process() -> None:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(_load_libraries).result()


def _load_libraries() -> None:
    for name in ("sqlite3", "numpy", "netCDF4"):
        import_module(name)
