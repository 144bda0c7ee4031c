"""Small inputs for tests, made without the code under test."""

import json
import os
import subprocess
import sys
from contextlib import chdir, contextmanager
from pathlib import Path

import netCDF4
import numpy as np
import pyproj
import pytest
import shapely

import zr_gis
from zr_gis.messages.notices import Notices
from zr_gis.read.context import Context
from zr_gis.study.settings import Reading


def unavailable(reason, on_windows_too=True):
    """Skip for want of sample data or a program; in CI that is a failure."""
    if os.environ.get("CI") and (on_windows_too or sys.platform != "win32"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


DATA = Path(os.environ.get("ZR_GIS_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
START = np.datetime64("2023-08-14T00:00:00")  # 09:00 JST
MINUTE = np.timedelta64(60, "s")
GEOD = pyproj.Geod(ellps="GRS80")
RADOLAN_CRS = "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=10 +R=6370040 +units=km"
# Miyama's layout, written out without the product's help.
RINGS = np.repeat(np.arange(1, 66), [128] * 40 + [256] * 25)
SECTORS = np.concatenate([np.arange(1, 129)] * 40 + [np.arange(1, 257)] * 25)


def cell(ring, sector):
    return int(np.flatnonzero((ring == RINGS) & (sector == SECTORS))[0])


def place(range_km, azimuth_deg):
    """Longitude and latitude, seen from Miyama."""
    return GEOD.fwd(135.3773, 35.0419, azimuth_deg, 1000 * range_km)[:2]


def middle_of(ring, sector):
    return place(3 * ring - 1.5, (sector - 0.5) * 360 / (128 if ring <= 40 else 256))


def standard_rate(e):
    """Equations (5) and (6) with B = 200 and beta = 1.6."""
    return (np.asarray(e, float) / 1.7) ** 1.25


@contextmanager
def _new_dataset(path):
    """On Windows the library takes only a name in ASCII."""
    with chdir(path.parent), netCDF4.Dataset("draft.nc", "w") as dataset:
        yield dataset
    path.with_name("draft.nc").replace(path)


def write_counts(path, e, minutes=None, cells=slice(None), **attributes):
    """`e` is (scans, meshes), or one count per scan for a uniform field."""
    e, rings = np.asarray(e), RINGS[cells]
    e = np.broadcast_to(e[:, None], (len(e), len(rings))) if e.ndim == 1 else e
    with _new_dataset(path) as dataset:
        dataset.setncatts(attributes)
        dataset.createDimension("time", len(e))
        dataset.createDimension("mesh", len(rings))
        time = dataset.createVariable("time", "f8", ("time",))
        time.units = f"minutes since {START}"
        time[:] = 5 * np.arange(len(e)) if minutes is None else minutes
        dataset.createVariable("ring", "i2", ("mesh",))[:] = rings
        dataset.createVariable("sector", "i2", ("mesh",))[:] = SECTORS[cells]
        dataset.createVariable("e", "u1", ("time", "mesh"), zlib=True, complevel=1)[:] = e
    return path


def write_gauges(path, gauges, start=START, step_min=60):
    """`gauges` maps an id to ((lon, lat), values)."""
    rows = [
        f"{name},{lat},{lon},{start + MINUTE * step_min * n}Z,{'' if np.isnan(value) else value}"
        for name, ((lon, lat), values) in gauges.items()
        for n, value in enumerate(values, 1)
    ]
    return write_text(path, "\n".join(["gauge_id,lat,lon,time,rain_mm", *rows]))


def write_text(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def write_basins(path, shapes):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": shapely.geometry.mapping(shape),
        }
        for name, shape in shapes.items()
    ]
    return write_text(path, json.dumps({"type": "FeatureCollection", "features": features}))


def write_grid(path, values, minutes, units="mm/h", bounds_min=None, **attributes):
    """(times, rows, columns) on cells of 0.01 degrees from 135 E, 35 N, south first."""
    values = np.asarray(values, float)
    with _new_dataset(path) as dataset:
        for name, size, origin in zip(
            ("time", "lat", "lon"), values.shape, (0, 35.005, 135.005), strict=True
        ):
            dataset.createDimension(name, size)
            dataset.createVariable(name, "f8", (name,))[:] = origin + 0.01 * np.arange(size)
        dataset["time"].units, dataset["time"][:] = f"minutes since {START}", minutes
        if bounds_min:
            dataset.createDimension("ends", 2)
            dataset["time"].bounds = "spans"
            dataset.createVariable("spans", "f8", ("time", "ends"))[:] = np.add.outer(
                minutes, [-bounds_min, 0]
            )
        field = dataset.createVariable("rain", "f4", ("time", "lat", "lon"), fill_value=-999.0)
        field.setncatts(({"units": units} if units else {}) | attributes)
        field[:] = np.ma.masked_invalid(values)
    return path


def run(folder, **settings):
    return zr_gis.run(zr_gis.Study(**{"out": folder / "out", "outputs": "gpkg", **settings}))


def said(result):
    return "\n".join(result.table("notices").message_en)


def context(folder, **settings):
    return Context(
        zr_gis.Study(**{"radar": (), "out": folder, **settings}).part(Reading), Notices(), folder
    )


def told(given):
    return "\n".join(map(str, given.notices))


def command(*arguments, **options):
    """The real command, in a process of its own."""
    line = [sys.executable, "-m", "zr_gis", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, **options)
