"""Synthetic inputs of any length over real Kinki outlines, and a way to time the command."""

import json
import subprocess
import sys
import time
from pathlib import Path

import netCDF4
import numpy as np
import shapely
from samples import DATA

from zr_gis.demo.storm import make_storm
from zr_gis.mesh import PolarMesh
from zr_gis.mesh.plane import geodesic_area_km2

START = np.datetime64("2020-06-01T00:00")


def kinki_polygons() -> np.ndarray:
    """The municipalities' single polygons above 5 km2."""
    files = sorted((DATA / "basins" / "kinki_municipalities").glob("*.json"))
    features = [feature for file in files for feature in json.loads(file.read_bytes())["features"]]
    parts = shapely.get_parts([shapely.geometry.shape(feature["geometry"]) for feature in features])
    return parts[geodesic_area_km2(parts) > 5]


def write_basins(path: Path) -> Path:
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"B{number}"},
            "geometry": shapely.geometry.mapping(shape),
        }
        for number, shape in enumerate(kinki_polygons())
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def write_counts(path: Path, days: int) -> Path:
    """The demo's storm over and over, uncompressed. It rains in three hours of four."""
    storm, mesh, scans = make_storm().counts, PolarMesh(), 288 * days
    with netCDF4.Dataset(path, "w") as dataset:
        dataset.synthetic = "true"
        dataset.createDimension("time", scans)
        dataset.createDimension("mesh", mesh.size)
        times = dataset.createVariable("time", "i4", ("time",))
        times.units, times[:] = f"minutes since {START}", 5 * np.arange(scans)
        dataset.createVariable("ring", "i2", ("mesh",))[:] = mesh.ring
        dataset.createVariable("sector", "i2", ("mesh",))[:] = mesh.sector
        counts = dataset.createVariable("e", "u1", ("time", "mesh"), fill_value=False)
        for first in range(0, scans, len(storm)):
            counts[first : first + len(storm)] = storm[: scans - first]
    return path


def write_gauges(path: Path, days: int, count: int) -> Path:
    """Noisy gauges under that storm, with one value in fifty missing."""
    mesh, rng = PolarMesh(), np.random.default_rng(count)
    range_m, angle = 118_000 * np.sqrt(rng.random(count)), rng.uniform(0, 2 * np.pi, count)
    lon, lat = mesh.plane.lonlat(range_m[:, None] * np.column_stack([np.sin(angle), np.cos(angle)]))
    true_mm = make_storm().true_mm[:, mesh.locate(lon, lat)]
    ends = np.datetime_as_string(
        START + np.arange(1, 24 * days + 1).astype("timedelta64[h]"), timezone="UTC"
    )
    with path.open("w") as out:
        out.write("gauge_id,lat,lon,time,rain_mm\n")
        for gauge in range(count):
            rain_mm = (
                np.round(
                    2 * np.resize(true_mm[:, gauge], len(ends)) * rng.lognormal(0, 0.2, len(ends))
                )
                / 2
            )
            values = np.where(rng.random(len(ends)) < 0.02, "", rain_mm.astype(str))
            place = f"G{gauge},{lat[gauge]:.5f},{lon[gauge]:.5f}"
            out.writelines(
                f"{place},{end},{value}\n" for end, value in zip(ends, values, strict=True)
            )
    return path


def command(*arguments: object, source: str | None = None) -> tuple[float, float]:
    """Seconds and peak megabytes of one `zr-gis` command, start-up included. Needs Linux.

    The memory is that of its largest process. `source` is another checkout to run.
    """
    # Through a small launcher, or the peak would include this process's memory at the fork.
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=-3);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    line = [
        sys.executable,
        "-S",
        "-c",
        launcher,
        sys.executable,
        "-m",
        "zr_gis",
        *map(str, arguments),
    ]
    began = time.perf_counter()
    done = subprocess.run(line, capture_output=True, text=True, check=False, cwd=source)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - began, int(done.stdout) / 1024
