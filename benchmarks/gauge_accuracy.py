"""Rain from gauges alone, at gauges left out: zr-gis beside PyKrige and two plain rules.

A part of accuracy.py. Each group of gauges is left out of a whole run with --exclude-gauges, and
read off that run's map.
"""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from zr_gis import Study, run
from zr_gis.calibrate.best.uncertainty import interval
from zr_gis.calibrate.scores import FOLDS, WET_MM
from zr_gis.result.analysis import Analysis
from zr_gis.result.read import read_result

HEAVY_MM = 20


def analysed(settings: dict[str, Any], folder: Path) -> Analysis:
    run(Study(**settings, out=folder, outputs="gpkg"))
    return read_result(folder / "result.gpkg")


def off_the_map(settings: dict[str, Any], whole: Analysis, folder: Path) -> np.ndarray:
    """Rain, its spread and that of its total, each (hours, gauges)."""
    gauges = whole.gauges.gauges
    found = np.full((3, *gauges.rain_mm.shape), np.nan)
    for fold in range(FOLDS):
        out = slice(fold, None, FOLDS)
        mapped = analysed(settings | {"exclude_gauges": gauges.ids[out]}, folder)
        assert mapped.errors
        for values, kind in zip(found, ("rain", "spread"), strict=False):
            values[:, out] = [one[mapped.gauges.cells[out]] for one in mapped.fields.by_step(kind)]
        spread_mm = np.where(np.isnan(gauges.rain_mm), np.nan, found[1])[:, out]
        sums = np.nansum(spread_mm, axis=0), np.nansum(spread_mm**2, axis=0)
        found[2, :, out] = mapped.errors.of_sum(*sums, len(spread_mm))
    return found


def peers(whole: Analysis) -> Iterator[tuple[str, np.ndarray]]:
    from pykrige import OrdinaryKriging

    gauges = whole.gauges.gauges
    xy = whole.mesh.plane.xy(gauges.lon, gauges.lat) / 1000
    cell_xy, groups = whole.mesh.centres[whole.gauges.cells] / 1000, np.arange(len(xy)) % FOLDS
    names = ["nearest gauge", "inverse distance (4 gauges)", "inverse distance (8 gauges)"]
    models = ["exponential", "spherical", "linear"]
    found = np.full((len(names) + len(models), *gauges.rain_mm.shape), np.nan)
    for hour, rain_mm in enumerate(gauges.rain_mm):
        for fold in range(FOLDS) if np.isfinite(rain_mm).any() else ():
            out, kept = groups == fold, (groups != fold) & np.isfinite(rain_mm)
            km = np.linalg.norm(cell_xy[out, None] - xy[kept], axis=2)
            ranks = km.argsort(axis=1).argsort(axis=1)
            for values, count in zip(found, (1, 4, 8), strict=False):
                weights = (ranks < count) / km**2
                values[hour, out] = weights @ rain_mm[kept] / weights.sum(axis=1)
            for values, model in zip(found[len(names) :], models, strict=True):
                values[hour, out] = rain_mm[kept][0]
                if np.ptp(rain_mm[kept]):
                    with warnings.catch_warnings(action="ignore"):
                        kriging = OrdinaryKriging(*xy[kept].T, rain_mm[kept], variogram_model=model)
                        values[hour, out] = kriging.execute("points", *cell_xy[out].T)[0].clip(0)
    return zip([*names, *(f"PyKrige, {model}" for model in models)], found, strict=True)


def measure(settings: dict[str, Any], folder: Path, with_peers: bool) -> dict[str, str]:
    whole = analysed(settings, folder)
    assert whole.validation
    gauge_mm = whole.gauges.gauges.rain_mm
    rain_mm, spread_mm, total_spread_mm = off_the_map(settings, whole, folder)
    paired = np.isfinite(gauge_mm + rain_mm)
    wet = paired & ((gauge_mm >= WET_MM) | (whole.validation.estimates_mm["thiessen"] >= WET_MM))

    def figures(estimate_mm: np.ndarray) -> np.ndarray:
        miss = np.where(paired, estimate_mm - gauge_mm, 0)
        parts = miss[wet], miss[wet & (gauge_mm >= HEAVY_MM)], miss.sum(axis=0)
        return np.array([*(np.sqrt(np.mean(of**2)) for of in parts), miss.sum() / total_mm.sum()])

    total_mm, mapped_mm = (np.where(paired, of, 0).sum(axis=0) for of in (gauge_mm, rain_mm))
    theirs = {name: figures(values) for name, values in peers(whole)} if with_peers else {}
    # A run's own validation is its map without each group; tests hold the two equal.
    plain = analysed(settings | {"dem": None}, folder).validation
    assert plain
    ours = {"zr-gis, no DEM": figures(plain.estimates_mm["kriging"]), "zr-gis": figures(rain_mm)}
    rows = {"hours scored / heavy": f"{wet.sum()} / {(gauge_mm[wet] >= HEAVY_MM).sum()}"}
    rows |= {
        name: "{:.2f} / {:.1f} / {:.1f} / {:+.1%}".format(*found)
        for name, found in (theirs | ours).items()
    }
    for name, found in ours.items() if theirs else ():
        ratios = found / np.min([*theirs.values()], axis=0)
        rows[f"{name}, over the best peer"] = "{:.2f} / {:.2f} / {:.2f}".format(*ratios)
    (low, high), (least, most) = (
        interval(rain_mm, spread_mm),
        interval(mapped_mm, total_spread_mm[0]),
    )
    hours_held = ((gauge_mm >= low - 1e-6) & (gauge_mm <= high + 1e-6))[wet].mean()
    totals_held = ((total_mm >= least) & (total_mm <= most)).mean()
    return rows | {"90% intervals hold, of hours / totals": f"{hours_held:.1%} / {totals_held:.1%}"}
