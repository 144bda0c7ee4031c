"""How often the 90% intervals hold the true rain of synthetic storms.

    python benchmarks/intervals.py

The basins are discs of 5, 15 and 30 km radius within 110 km of the radar.
"""

import json
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import shapely

import zr_gis
from zr_gis.basin.means import basin_shares
from zr_gis.basin.periods import period_totals
from zr_gis.demo import write_demo_inputs
from zr_gis.demo.storm import make_storm
from zr_gis.mesh import PolarMesh
from zr_gis.result.read import read_result

RADII_KM, PER_RADIUS, SEEDS = (5, 15, 30), 30, range(1, 7)


def write_discs(path: Path, seed: int) -> None:
    rng, features = np.random.default_rng(seed), []
    for radius_km in RADII_KM:
        for _ in range(PER_RADIUS):
            range_m, angle = (
                1000 * (110 - radius_km) * np.sqrt(rng.random()),
                rng.uniform(0, 2 * np.pi),
            )
            disc = shapely.Point(range_m * np.sin(angle), range_m * np.cos(angle)).buffer(
                1000 * radius_km
            )
            geometry = shapely.geometry.mapping(PolarMesh().plane.unproject(np.array([disc]))[0])
            features.append(
                {
                    "type": "Feature",
                    "properties": {"name": str(len(features))},
                    "geometry": geometry,
                }
            )
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def held_in_storm(seed: int, folder: Path) -> dict[str, np.ndarray]:
    storm = make_storm(seed)
    inputs = write_demo_inputs(folder, storm)
    write_discs(inputs["basins"], seed)
    zr_gis.run(zr_gis.Study(**inputs, out=folder / "out", outputs=("gpkg",)))
    result = read_result(folder / "out" / "result.gpkg")
    true_mm = (basin_shares(result.mesh, result.basins.basins) @ storm.true_mm.T).T
    periods = {"whole period": [slice(0, result.timeline.count)]}
    periods["events"] = [result.timeline.within(event.start, event.end) for event in result.events]
    periods["wet hours"] = [slice(hour, hour + 1) for hour in range(result.timeline.count)]
    held = defaultdict(list)
    for name, spans in periods.items():
        for rows in spans:
            totals, truth = (
                period_totals(result.basins, rows, result.errors),
                true_mm[rows].sum(axis=0),
            )
            inside = (totals.low_mm <= truth) & (truth <= totals.high_mm)
            for number, radius_km in enumerate(RADII_KM):
                discs = slice(number * PER_RADIUS, (number + 1) * PER_RADIUS)
                held[f"basins of {radius_km} km, {name}"].append(inside[discs][truth[discs] >= 0.5])
    truth, totals = storm.true_mm.sum(axis=0), result.totals
    inside = (totals.total_low_mm <= truth) & (truth <= totals.total_high_mm)
    held["meshes, quantitative zone, whole period"].append(inside[result.mesh.quantitative])
    return {name: np.concatenate(parts) for name, parts in held.items()}


def main() -> None:
    storms = []
    for seed in SEEDS:
        with tempfile.TemporaryDirectory() as folder:
            storms.append(held_in_storm(seed, Path(folder)))
    for name in sorted(storms[0]):
        held = np.concatenate([storm[name] for storm in storms])
        print(f"| {name} | {held.mean():.0%} of {len(held):,} |")


if __name__ == "__main__":
    main()
