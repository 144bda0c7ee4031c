"""Rain at gauges left out: zr-gis beside wradlib and mergeplg, and without radar beside PyKrige.

    python benchmarks/accuracy.py [--no-peers] [--only radar|gauges]

It needs `pip install wradlib mergeplg pykrige`.

The peers get the same uncalibrated hourly fields, gauges and folds. All are read in the gauge's
cell, as on the finished map. Every left-out value is scored, also those that screening rejects.
"""

import argparse
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import gauge_accuracy
import numpy as np
from samples import GAUGE_STORMS, STORMS

from zr_gis import Study, run
from zr_gis.calibrate.scores import FOLDS, WET_MM
from zr_gis.result.analysis import Analysis
from zr_gis.result.read import read_result

HEAVY_MM = 5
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
    # An event is a spell of wet hours, with less than six dry ones between any two.
    hour, place = np.nonzero(wet)
    event = np.cumsum(np.diff(hour, prepend=hour[0]) > 6) * wet.shape[1] + place
    totals = np.bincount(np.unique(event, return_inverse=True)[1], miss)
    hourly, heavy, by_event = (
        np.sqrt(np.mean(of**2)) for of in (miss, miss[gauge >= HEAVY_MM], totals)
    )
    return f"{hourly:.3f} / {heavy:.2f} / {by_event:.2f} / {estimate.sum() / gauge.sum() - 1:+.1%}"


def left_out(analysis: Analysis, peer: Peer) -> np.ndarray:
    gauges = analysis.gauges.gauges
    xy, estimates = (
        analysis.mesh.plane.xy(gauges.lon, gauges.lat),
        np.full(gauges.rain_mm.shape, np.nan),
    )
    for hour, field in enumerate(analysis.fields.by_step("standard")):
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

    cells = analysis.gauges.cells
    gauge_xy = analysis.mesh.centres[cells]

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

    mesh, cells = analysis.mesh, analysis.gauges.cells
    # It wants a grid, so the gauges' cells stand in as one of two equal rows.
    centres = mesh.centres[cells] + np.array([0.01, 0.02])[:, None, None]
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


def measure(settings: dict[str, Any], folder: Path, peers: bool) -> dict[str, str]:
    run(Study(**settings, out=folder, method="best", outputs="gpkg"))
    analysis = read_result(folder / "result.gpkg")
    validation, gauge_mm = analysis.validation, analysis.gauges.gauges.rain_mm
    assert validation
    wet = wet_hours(analysis)
    rows = {"hours scored / heavy": f"{wet.sum()} / {(gauge_mm[wet] >= HEAVY_MM).sum()}"}
    rows |= {
        f"zr-gis {method}": score(analysis, values)
        for method, values in validation.estimates_mm.items()
    }
    held = (gauge_mm >= validation.low_mm - 1e-6) & (gauge_mm <= validation.high_mm + 1e-6)
    rows["90% interval holds"] = f"{held[wet_hours(analysis)].mean():.1%}"
    for name, peer in (*wradlib_peers(analysis), *mergeplg_peers(analysis)) if peers else ():
        with warnings.catch_warnings(action="ignore"):
            rows[name] = score(analysis, left_out(analysis, peer))
    return rows


def print_table(storms: dict[str, dict[str, Any]], measured: Callable[..., dict[str, str]]) -> None:
    columns = {}
    for storm, settings in storms.items():
        with tempfile.TemporaryDirectory() as folder:
            columns[storm] = measured(settings, Path(folder))
    print(
        f"| RMSE in mm of hours / heavy hours / events; volume | {' | '.join(columns)} "
        f"|\n|{'---|' * (len(columns) + 1)}"
    )
    for row in next(iter(columns.values())):
        print(f"| {row} | {' | '.join(column[row] for column in columns.values())} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", action=argparse.BooleanOptionalAction, default=True)
    parser.add_argument("--only", choices=("radar", "gauges"))
    options = parser.parse_args()
    if options.only != "gauges":
        print_table(STORMS, partial(measure, peers=options.peers))
    if options.only != "radar":
        print_table(GAUGE_STORMS, partial(gauge_accuracy.measure, with_peers=options.peers))


if __name__ == "__main__":
    main()
