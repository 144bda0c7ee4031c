"""Time and peak memory as the reference job grows. Takes about 8 minutes and 4 GB of disk.

python benchmarks/scale.py
"""

import tempfile
from pathlib import Path

from reference_job import command, write_basins, write_counts, write_gauges


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        counts = {days: write_counts(folder / f"{days}.nc", days) for days in (30, 300)}
        basins = {copies: write_basins(folder / f"{copies}.geojson", copies) for copies in (1, 10)}
        # Its label, outputs, copies of the basins, gauges, and lengths in days.
        jobs = (
            ("reference job", "csv", 1, 0, (30, 300)),
            ("with the GeoPackage", "csv,gpkg", 1, 0, (30, 300)),
            ("2,750 basins", "csv", 10, 0, (30, 300)),
            ("best, 20 gauges", "csv", 1, 20, (30, 300)),
            ("best, 200 gauges", "csv", 1, 200, (30, 300)),
            ("best, 2,000 gauges, 2,750 basins", "csv", 10, 2000, (30,)),
        )
        print("| job | 30 days | 300 days |\n|---|---|---|")
        for label, outputs, copies, gauges, lengths in jobs:
            cells = []
            for days in lengths:
                line = [
                    "run",
                    "--radar",
                    counts[days],
                    "--basins",
                    basins[copies],
                    "--outputs",
                    outputs,
                ]
                line += (
                    ["--gauges", write_gauges(folder / "gauges.csv", days, gauges)]
                    if gauges
                    else []
                )
                cells.append("{:.1f} s, {:.0f} MB".format(*command(*line, "--out", folder / "out")))
            print(f"| {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
