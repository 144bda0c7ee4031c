"""Time and peak memory as the reference job grows. Takes about 6 minutes and 4 GB of disk.

python benchmarks/scale.py
"""

import tempfile
from pathlib import Path

from reference_job import command, write_basins, write_counts, write_gauges


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        counts = {days: write_counts(folder / f"{days}.nc", days) for days in (30, 300)}
        basins = write_basins(folder / "basins.geojson")
        # Its label, outputs, and gauges.
        jobs = (
            ("reference job", "csv", 0),
            ("with the GeoPackage", "csv,gpkg", 0),
            ("best, 200 gauges", "csv", 200),
            ("with the GeoPackage", "csv,gpkg", 200),
            ("with the default outputs", "csv,gpkg,tif,html", 200),
        )
        print("| job | 30 days | 300 days |\n|---|---|---|")
        for label, outputs, gauges in jobs:
            cells = []
            for days in counts:
                line = ["run", "--radar", counts[days], "--basins", basins, "--outputs", outputs]
                line += (
                    ["--gauges", write_gauges(folder / "gauges.csv", days, gauges)]
                    if gauges
                    else []
                )
                cells.append("{:.1f} s, {:.0f} MB".format(*command(*line, "--out", folder / "out")))
            print(f"| {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
