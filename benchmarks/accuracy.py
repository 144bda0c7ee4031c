"""Hourly rain at gauges left out: zr-gis beside wradlib and mergeplg, and what each step gives.

    python benchmarks/accuracy.py [--no-peers] [--no-steps]

It needs `pip install wradlib mergeplg`.

The peers get the same uncalibrated hourly fields, gauges and folds, and like zr-gis they estimate
at the gauge's own point. Every left-out value is scored, also those that screening would reject.
"""

import argparse
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from samples import STORMS

from zr_gis import Study
from zr_gis.calibrate.best.train import STEPS, train
from zr_gis.calibrate.scores import FOLDS, WET_MM
from zr_gis.messages.notices import Notices
from zr_gis.messages.progress import Stages
from zr_gis.pipeline.run import run_study
from zr_gis.result.analysis import Analysis
from zr_gis.result.read import read_result

# From the training gauges' positions and rain, the hour's field and the gauges left out.
Peer = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def wet_hours(analysis: Analysis) -> np.ndarray:
    gauge_mm, standard_mm = analysis.gauges.gauges.rain_mm, analysis.gauges.standard_mm
    return np.isfinite(gauge_mm + standard_mm) & ((gauge_mm >= WET_MM) | (standard_mm >= WET_MM))


def score(analysis: Analysis, estimate_mm: np.ndarray) -> str:
    gauge_mm, standard_mm = analysis.gauges.gauges.rain_mm, analysis.gauges.standard_mm
    wet = wet_hours(analysis)
    # Where a peer gives no value its users would keep the radar's.
    estimate, gauge = (
        np.where(np.isfinite(estimate_mm), estimate_mm, standard_mm)[wet],
        gauge_mm[wet],
    )
    miss = estimate - gauge
    rmse, volume = np.sqrt(np.mean(miss**2)), estimate.sum() / gauge.sum() - 1
    return f"{rmse:.3f} / {np.abs(miss).mean():.3f} / {volume:+.1%}"


def left_out(analysis: Analysis, peer: Peer) -> np.ndarray:
    gauges = analysis.gauges.gauges
    xy, estimates = (
        analysis.mesh.plane.xy(gauges.lon, gauges.lat),
        np.full(gauges.rain_mm.shape, np.nan),
    )
    for hour, field in enumerate(analysis.fields.hourly("standard")):
        rain_mm, radar_mm = gauges.rain_mm[hour], analysis.gauges.standard_mm[hour]
        reported = np.isfinite(rain_mm + radar_mm)
        wet = reported & ((rain_mm >= WET_MM) | (radar_mm >= WET_MM))
        for fold in np.unique(np.flatnonzero(wet) % FOLDS):
            out = np.arange(len(gauges)) % FOLDS == fold
            estimates[hour, out] = peer(
                xy[reported & ~out], rain_mm[reported & ~out], field.astype(float), out
            )
    return estimates


def wradlib_peers(analysis: Analysis) -> Iterator[tuple[str, Peer]]:
    import wradlib

    gauges, cells = analysis.gauges.gauges, analysis.gauges.cells
    gauge_xy = analysis.mesh.plane.xy(gauges.lon, gauges.lat)

    def adjusted(
        kind: Any, xy: np.ndarray, rain_mm: np.ndarray, field: np.ndarray, out: np.ndarray
    ) -> np.ndarray:
        adjust = kind(xy, gauge_xy, nnear_raws=1, mingages=3)
        return adjust(rain_mm, field[cells])[out]

    yield (
        "wradlib IDW (gauges alone)",
        lambda xy, rain_mm, _, out: wradlib.ipol.Idw(xy, gauge_xy[out])(rain_mm),
    )
    for name in ("AdjustAdd", "AdjustMultiply", "AdjustMixed", "AdjustMFB"):
        yield f"wradlib {name}", partial(adjusted, getattr(wradlib.adjust, name))


def mergeplg_peers(analysis: Analysis) -> Iterator[tuple[str, Peer]]:
    import xarray as xr
    from mergeplg import merge

    mesh, gauges, cells = analysis.mesh, analysis.gauges.gauges, analysis.gauges.cells
    # It wants a grid, so the gauges' points stand in as one of two equal rows.
    centres = mesh.plane.xy(gauges.lon, gauges.lat) + np.array([0.01, 0.02])[:, None, None]
    lon, lat = mesh.plane.lonlat(centres)
    positions = {"x_grid": centres[..., 0], "y_grid": centres[..., 1], "lon": lon, "lat": lat}
    grid = {name: (("y", "x"), values) for name, values in positions.items()} | {
        "x": np.arange(len(cells)),
        "y": [0, 1],
    }

    def merged(
        build: Any, xy: np.ndarray, rain_mm: np.ndarray, field: np.ndarray, out: np.ndarray
    ) -> np.ndarray:
        time = {"time": np.datetime64("2000-01-01", "ns")}
        radar = xr.DataArray(np.tile(field[cells], (2, 1)), grid | time, ("y", "x"))
        where = dict(zip(("x", "y", "lon", "lat"), (*xy.T, *mesh.plane.lonlat(xy)), strict=True))
        points = {name: ("id", values) for name, values in where.items()} | {
            "id": np.arange(len(xy))
        }
        known = xr.DataArray(rain_mm, points | time, "id")
        result = build(ds_rad=radar, ds_gauges=known)(radar, da_gauges=known)
        return result["rainfall"].to_numpy().reshape(2, -1)[0, out]

    for name, kind in (
        ("IDW", merge.MergeDifferenceIDW),
        ("kriging", merge.MergeDifferenceOrdinaryKriging),
    ):
        for method in ("additive", "multiplicative"):
            yield f"mergeplg {name}, {method}", partial(merged, partial(kind, method=method))
    yield "mergeplg external drift", partial(merged, merge.MergeKrigingExternalDrift)


def measure(settings: dict[str, Any], folder: Path, peers: bool, steps: bool) -> dict[str, str]:
    def run(method: str, outputs: str, **more: Any) -> Analysis:
        return run_study(
            Study(**settings, **more, out=folder, method=method, outputs=outputs),
            Notices(),
            Stages(),
        )[0]

    run("best", "gpkg")
    analysis = read_result(folder / "result.gpkg")
    validation, gauge_mm = analysis.validation, analysis.gauges.gauges.rain_mm
    assert validation
    rows = {"scored hours": str(wet_hours(analysis).sum())}
    rows |= {
        f"zr-gis {method}": score(analysis, values)
        for method, values in validation.estimates_mm.items()
    }
    held = (gauge_mm >= validation.low_mm - 1e-6) & (gauge_mm <= validation.high_mm + 1e-6)
    rows["90% interval holds"] = f"{held[wet_hours(analysis)].mean():.1%}"
    if steps:  # whole runs without each fold, read in the gauge's mesh of the finished map
        ids, mapped_mm = np.array(analysis.gauges.gauges.ids), np.full(gauge_mm.shape, np.nan)
        for out in np.arange(len(ids)) % FOLDS == np.arange(FOLDS)[:, None]:
            mapped_mm[:, out] = run(
                "best", "csv", exclude_gauges=ids[out].tolist()
            ).gauges.estimate_mm[:, out]
        rows["zr-gis best, in the gauge's mesh"] = score(analysis, mapped_mm)
    for step in sorted(STEPS) if steps else ():
        with patch("zr_gis.calibrate.methods.best.train", partial(train, steps=STEPS - {step})):
            without = run("fixed", "csv").validation
        assert without
        rows[f"best without '{step}'"] = score(analysis, without.estimates_mm["best"])
    for name, peer in (*wradlib_peers(analysis), *mergeplg_peers(analysis)) if peers else ():
        with warnings.catch_warnings(action="ignore"):
            rows[name] = score(analysis, left_out(analysis, peer))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag in ("--peers", "--steps"):
        parser.add_argument(flag, action=argparse.BooleanOptionalAction, default=True)
    options = parser.parse_args()
    columns = {}
    for storm, settings in STORMS.items():
        with tempfile.TemporaryDirectory() as folder:
            columns[storm] = measure(settings, Path(folder), options.peers, options.steps)
    print(f"| RMSE mm / MAE mm / volume | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for row in columns["openmrg"]:
        print(f"| {row} | {' | '.join(column[row] for column in columns.values())} |")


if __name__ == "__main__":
    main()
