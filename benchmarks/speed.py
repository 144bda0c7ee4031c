"""The reference job, step by step and whole, beside wradlib and xradar in the same run.

    python benchmarks/speed.py [OLDER_CHECKOUT]

30 days of full-mesh counts over the Kinki municipalities, with fixed B and beta. Each figure is
the best of three, and for whole jobs with gauges the median.
wradlib's zonal statistics need GDAL's Python bindings.
"""

import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import shapely
from reference_job import command, kinki_polygons, write_basins, write_counts, write_gauges
from samples import DATA, STORMS

from zr_gis import Study
from zr_gis.basin.basins import Basins
from zr_gis.basin.means import area_mean
from zr_gis.conventions import flag_of
from zr_gis.mesh import PolarMesh
from zr_gis.mesh.overlap import overlap_shares
from zr_gis.messages.notices import Notices
from zr_gis.pair.gauges import NO_GAUGES
from zr_gis.read.context import Context
from zr_gis.read.radar import open_radars
from zr_gis.read.radar.extent import fitted_to
from zr_gis.timeline.averaging import HourlyScans
from zr_gis.timeline.scans import Scans
from zr_gis.zr import STANDARD, z_of_counts


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return min(seconds), result


def compare(step: str, peer_s: float, ours_s: float) -> None:
    print(f"| {step} | {peer_s:.3g} s | {ours_s:.3g} s | {peer_s / ours_s:.1f}x |", flush=True)


def context(folder: Path, radar: Path) -> Context:
    return Context(Study(radar=(radar,), out=folder), Notices(), folder)


def three_steps(counts: np.ndarray) -> float:
    """Each checked against wradlib's answer. Gives wradlib's time for the three."""
    import wradlib

    mesh = PolarMesh()
    outlines = mesh.plane.project(kinki_polygons())
    crs = wradlib.georef.ensure_crs(mesh.plane.crs, trg="osr")
    cells, targets = (
        np.array([shapely.get_coordinates(shape.exterior) for shape in shapes], object)
        for shapes in (mesh.polygons(), outlines)
    )
    zonal = wradlib.zonalstats
    weights_s, peer = timed(
        lambda: zonal.ZonalStatsPoly(zonal.ZonalDataPoly(cells, trg=targets, crs=crs))
    )
    ours_s, shares = timed(lambda: overlap_shares(PolarMesh(), outlines))
    compare("basin weights", weights_s, ours_s)

    def peer_rain() -> np.ndarray:
        days = [wradlib.zr.z_to_r(z_of_counts(day), a=200, b=1.6) for day in np.split(counts, 30)]
        return np.concatenate([day.reshape(24, 12, -1).mean(axis=1) for day in days])

    def our_rain() -> list[np.ndarray]:
        start_s, table = 300 * np.arange(288), z_of_counts(np.arange(256.0))
        days = [
            HourlyScans(Scans(day, table), start_s, start_s + 300, 24)
            for day in np.split(counts, 30)
        ]
        return [day.mean(STANDARD.rate_mm_h, day.share()) for day in days]

    (rain_s, expected_mm), (ours_s, days_mm) = timed(peer_rain), timed(our_rain)
    np.testing.assert_allclose(np.concatenate(days_mm), expected_mm, rtol=1e-5)
    compare("counts to hourly rain", rain_s, ours_s)

    means_s, expected_mm = timed(lambda: np.array([peer.mean(hour) for hour in expected_mm]))
    ours_s, means_mm = timed(lambda: [area_mean(shares, day)[0] for day in days_mm])
    solid = shapely.get_num_interior_rings(outlines) == 0  # wradlib was given no holes
    np.testing.assert_allclose(
        np.concatenate(means_mm)[:, solid], expected_mm[:, solid], rtol=1e-2, atol=1e-2
    )
    compare("basin means", means_s, ours_s)
    return weights_s + rain_s + means_s


def odim_sweep(folder: Path) -> None:
    import xarray as xr

    path = min((DATA / "polar" / "odim_belgium").iterdir())

    def peer() -> np.ndarray:
        with xr.open_dataset(path, engine="odim", group="sweep_0") as sweep:
            return sweep["DBZH"].to_numpy()

    file: Any = open_radars(context(folder, path))[0].files[0]
    (peer_s, dbz), (ours_s, sweep) = (
        timed(peer, 30),
        timed(lambda: next(iter(file.sweeps(file.keys))), 30),
    )
    np.testing.assert_allclose(sweep.z, np.where(dbz <= -30, 0, 10 ** (dbz / 10)), rtol=1e-6)
    compare("one ODIM sweep read", peer_s, ours_s)


def jma_cut_s(folder: Path) -> float:
    basins = Basins(("Kinki",), np.array([shapely.box(*shapely.total_bounds(kinki_polygons()))]))
    given = context(folder, DATA / "japan" / "radar" / "kaiseki_sample.bin")
    source = fitted_to(open_radars(given)[0], basins, NO_GAUGES, given)
    return timed(lambda: source.read(0, 1), 20)[0]


def main() -> None:
    warnings.simplefilter("ignore")
    sys.unraisablehook = lambda _: None  # wradlib closes its datasets in a way that old GDALs lack
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        counts, basins = (
            write_counts(folder / "counts.nc", 30),
            write_basins(folder / "basins.geojson"),
        )

        def read() -> np.ndarray:
            with netCDF4.Dataset(counts) as dataset:
                dataset.set_auto_mask(False)
                return dataset["e"][:]

        read_s, values = timed(read)
        print("| step | wradlib, xradar | zr-gis | ratio |\n|---|---|---|---|")
        peer_s = three_steps(values)
        job = ("run", "--radar", counts, "--basins", basins, "--out", folder / "out")
        whole_s = min(command(*job, "--outputs", "csv")[0] for _ in range(5))
        compare("our whole command, against its three steps", peer_s, whole_s)
        odim_sweep(folder)
        print(f"\nreading the file alone: {read_s:.3f} s, 1/{whole_s / read_s:.0f} of the command")
        print(f"JMA 1 km file cut to Kinki: {1000 * jma_cut_s(folder):.1f} ms")
        print(f"zr-gis --help: {min(command('--help')[0] for _ in range(5)):.2f} s")
        radolan = [f"{flag_of(name)}={value}" for name, value in STORMS["radolan"].items()]
        radolan += ["--basins", DATA / "basins" / "freiberger_mulde", "--out", folder / "radolan"]
        for label, arguments in {
            "demo": ("demo", "--out", folder / "demo"),
            "radolan, best, 430 basins": ("run", *radolan),
            "a month, 200 gauges, best": (
                *job,
                "--gauges",
                write_gauges(folder / "gauges.csv", 30, 200),
            ),
        }.items():
            sources = (None, *sys.argv[1:])
            # By turns, so that a slow spell of the machine falls on all alike.
            runs = [[command(*arguments, source=one) for one in sources] for _ in range(3)]
            for source, (seconds, mb) in zip(sources, np.median(runs, axis=0), strict=True):
                print(f"{label}, {source or 'now'}: {seconds:.1f} s, {mb:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
