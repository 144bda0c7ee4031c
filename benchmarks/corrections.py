"""Blockage and attenuation beside wradlib: how far they agree, and the time for a day of sweeps.

    python benchmarks/corrections.py

It needs `pip install wradlib`. The day is one real sweep, 288 times over.
"""

import shutil
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pyproj
import rasterio
import wradlib
import xarray as xr
from reference_job import command
from samples import DATA

from zr_gis import Study
from zr_gis.correct import attenuation, dual_pol
from zr_gis.mesh.sweep import Sweep, onto_mesh
from zr_gis.messages.notices import Notices
from zr_gis.read.context import Context
from zr_gis.read.places.heights import read_terrain
from zr_gis.read.radar import open_radars

BONN = next((DATA.parent / "corpus/gamic").glob("*.mvol"))
DEM = DATA.parent / "samples/terrain/bonn_gtopo.tif"


def lowest(path: Path, folder: Path, **settings: Any) -> tuple[Sweep, Any]:
    file: Any = open_radars(Context(Study(radar=path, out=folder, **settings), Notices(), folder))[
        0
    ].files[0]
    return next(iter(file.sweeps(file.keys))), file.mesh


def peer_blockage(sweep: Sweep, site: Any) -> np.ndarray:
    place, ranges = (site.lon, site.lat, site.height_m), sweep.range_m
    height_m = wradlib.georef.bin_altitude(ranges, sweep.elevation_deg, site.height_m, re=6371e3)
    ground_m = wradlib.georef.bin_distance(ranges, sweep.elevation_deg, site.height_m, re=6371e3)
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(
        *np.broadcast_arrays(*place[:2], sweep.azimuth_deg[:, None], ground_m)
    )
    with rasterio.open(DEM) as dem:
        grid = np.stack(
            dem.transform * np.meshgrid(np.arange(dem.width) + 0.5, np.arange(dem.height) + 0.5), -1
        )
        terrain = wradlib.ipol.RectGrid(grid, np.stack([lon, lat], -1), method="linear")(
            dem.read(1).astype(float)
        )
    radius_m = wradlib.util.half_power_radius(ranges, 1.0)
    return wradlib.qual.cum_beam_block_frac(
        wradlib.qual.beam_block_frac(terrain, height_m, radius_m)
    )


def dbz_of(sweep: Sweep) -> np.ndarray:
    return 10 * np.log10(np.fmax(sweep.z, 1e-6)).astype(float)


def agreement(folder: Path) -> None:
    sweep, mesh = lowest(BONN, folder, max_range_km=99)
    for elevation_deg in (sweep.elevation_deg, 0.5):
        tilted = replace(sweep, elevation_deg=elevation_deg)
        theirs = onto_mesh(replace(tilted, z=peer_blockage(tilted, mesh.site)), mesh)
        ours = read_terrain(DEM, mesh, 1.0, Notices()).on_mesh(elevation_deg)
        miss = np.abs(ours - theirs)
        print(
            f"blockage at {elevation_deg:.1f}°: mean {theirs.mean():.4f}; differs by "
            f"{miss.mean():.4f}, at most {miss.max():.3f}; within 0.02 in "
            f"{(miss <= 0.02).mean():.1%} of meshes"
        )
    for path, band in (
        (BONN, attenuation.BANDS[0]),
        (DATA.parent / "samples/odim_belgium_three/behel.pvol.hdf", attenuation.BANDS[1]),
    ):
        sweep = lowest(path, folder)[0]
        gate_km = np.gradient(sweep.range_m) / 1000
        ours = attenuation.by_echo(sweep.z, gate_km, band)
        # wradlib takes one step a gate, where ours is the exact solution; in tenths it converges.
        for parts in (1, 10):
            dbz = dbz_of(sweep).repeat(parts, axis=1)
            theirs = wradlib.atten.calc_attenuation_forward(
                dbz, a=band.a, b=band.b, gate_length=gate_km[0] / parts
            )[:, ::parts]
            free = (theirs.max(axis=1) < 10) & ((dbz_of(sweep) + theirs).max(axis=1) < 59)
            miss = np.abs(ours - theirs)[free].max(axis=1)
            print(
                f"{band.name} band in {parts} step(s) a gate, up to {theirs[free].max():.1f} dB: "
                f"{(miss <= 0.2).sum()} of {free.sum()} rays within 0.2 dB, at most "
                f"{miss.max():.2f}"
            )
    sweep = lowest(BONN, folder)[0]
    with xr.open_dataset(BONN, engine="gamic", group="sweep_0") as moments:
        z, phase, rhohv = (
            10 ** (moments["DBZH"].to_numpy() / 10),
            moments["PHIDP"].to_numpy(),
            moments["RHOHV"].to_numpy(),
        )
    rise_deg = dual_pol.phase_rise(phase, z, rhohv, 0.1)
    theirs = wradlib.atten.pia_from_kdp(dual_pol.kdp_from_rise(rise_deg, 0.1), 0.1, gamma=0.28)
    miss = np.abs(
        attenuation.by_phase(rise_deg, attenuation.BANDS[0])[:, -1] - np.minimum(theirs[:, -1], 20)
    )
    print(
        f"by the phase, up to {theirs.max():.1f} dB: at the rays' ends it differs by at most "
        f"{miss.max():.2f} dB"
    )


def day(folder: Path) -> None:
    (folder / "day").mkdir()
    for scan in range(288):
        with h5py.File(shutil.copyfile(BONN, folder / f"day/{scan}.mvol"), "r+") as file:
            file["scan0/how"].attrs["timestamp"] = (
                f"2014-08-10T{scan // 12:02}:{scan % 12 * 5:02}:00Z"
            )
    job = (
        "--dem",
        DEM,
        "--correct-blockage",
        "--attenuation",
        "--rain-from=kdp",
        "--max-range-km=99",
    )
    ours_s, _ = command(
        "run", "--radar", folder / "day", *job, "--outputs=tif", "--out", folder / "out"
    )
    sweep, mesh = lowest(BONN, folder)
    began, share, count = time.perf_counter(), peer_blockage(sweep, mesh.site), 12
    geometry_s, began = time.perf_counter() - began, time.perf_counter()
    for scan in range(count):
        with xr.open_dataset(folder / f"day/{scan}.mvol", engine="gamic", group="sweep_0") as read:
            dbz, phase, rhohv, kdp = (
                read[name].to_numpy() for name in ("DBZH", "PHIDP", "RHOHV", "KDP")
            )
        dbz = np.where(rhohv < 0.8, np.nan, dbz) - 10 * np.log10(1 - np.minimum(share, 0.5))
        smooth_kdp = wradlib.dp.kdp_from_phidp(
            np.where(rhohv < 0.9, np.nan, phase), winlen=31, dr=0.1
        )
        dbz += wradlib.atten.pia_from_kdp(np.nan_to_num(smooth_kdp), 0.1, gamma=0.28)
        np.where(dbz > 35, wradlib.trafo.kdp_to_r(kdp, 9.33), wradlib.zr.z_to_r(10 ** (dbz / 10)))
    peer_s = geometry_s + (time.perf_counter() - began) * 288 / count
    print(
        f"a day: wradlib {peer_s:.0f} s (from {count} sweeps, without meshes), zr-gis "
        f"{ours_s:.1f} s, {peer_s / ours_s:.1f}x"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        agreement(Path(name))
        day(Path(name))
