"""`best` beside wradlib and mergeplg where there is little to learn from.

    python benchmarks/small_studies.py

The real storms are cut into single hours, and into networks of 11 gauges. The figures are the RMSE
of `best` over that of the best peer, the radar alone among them.
"""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from accuracy import left_out, mergeplg_peers, wet_hours, wradlib_peers
from samples import FEW, STORMS, few_about

from zr_gis import Study, run
from zr_gis.result.analysis import Analysis
from zr_gis.result.read import read_result

_MOST_HOURS, _MIDDLES = 5, (0, 3, 6, 9, 12)  # the wettest hours; gauges, by their rank in rain


def analysed(settings: dict[str, Any], folder: Path) -> Analysis:
    run(Study(**settings, out=folder, method="best", outputs="gpkg"))
    return read_result(folder / "result.gpkg")


def single_hours(settings: dict[str, Any], whole: Analysis, _: Path) -> Iterator[dict[str, Any]]:
    wettest = np.argsort(-np.nansum(whole.gauges.gauges.rain_mm, axis=1))[:_MOST_HOURS]
    for end in whole.timeline.ends[wettest] if whole.timeline.count > 1 else ():
        yield settings | {"start": f"{end - whole.timeline.step}Z", "end": f"{end}Z"}


def few_gauges(settings: dict[str, Any], whole: Analysis, folder: Path) -> Iterator[dict[str, Any]]:
    gauges, used = whole.gauges.gauges, np.flatnonzero(whole.gauges.fitted)
    xy = whole.mesh.plane.xy(gauges.lon, gauges.lat)[used]
    ranked = np.argsort(-np.nansum(gauges.rain_mm[:, used], axis=0), kind="stable")
    for rank in _MIDDLES if len(used) > 2 * FEW else ():
        rows = [
            f"G{at},{gauges.lat[at]},{gauges.lon[at]},{end}Z,{rain_mm}\n"
            for at in used[few_about(xy, ranked[rank])]
            for end, rain_mm in zip(whole.timeline.ends, gauges.rain_mm[:, at], strict=True)
        ]
        (folder / "few.csv").write_text("".join(["gauge_id,lat,lon,time,rain_mm\n", *rows]))
        yield settings | {"gauges": folder / "few.csv"}


def squared_misses(analysis: Analysis) -> list[float]:
    """Of `best`, and then of the peers."""
    assert analysis.validation
    radar_mm, wet = analysis.gauges.standard_mm, wet_hours(analysis)
    estimates = [analysis.validation.estimates_mm["best"], radar_mm]
    for _, peer in (*wradlib_peers(analysis), *mergeplg_peers(analysis)):
        with warnings.catch_warnings(action="ignore"):
            estimates.append(left_out(analysis, peer))
    gauge_mm = analysis.gauges.gauges.rain_mm
    return [
        ((np.where(np.isfinite(of), of, radar_mm) - gauge_mm)[wet] ** 2).sum() for of in estimates
    ]


def main() -> None:
    print("| study | count | against the best peer of all | and of each | behind in |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for storm in ("openmrg", "radolan", "knmi", "opera"):
            whole = analysed(STORMS[storm], folder / "whole")
            for cut in (single_hours, few_gauges):
                studies = cut(STORMS[storm], whole, folder)
                found = np.array([squared_misses(analysed(one, folder / "out")) for one in studies])
                if len(found):
                    pooled, each = (
                        found.sum(axis=0),
                        np.sqrt(found[:, 0] / found[:, 1:].min(axis=1)),
                    )
                    print(
                        f"| {storm}, {cut.__name__.replace('_', ' ')} | {len(found)} "
                        f"| {np.sqrt(pooled[0] / pooled[1:].min()):.2f} "
                        f"| {each.min():.2f}–{each.max():.2f} | {(each > 1).sum()} |",
                        flush=True,
                    )


if __name__ == "__main__":
    main()
