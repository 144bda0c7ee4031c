"""Decades of gauges: time against a bare pandas script, memory, and a rerun with one more year.

    python -m benchmarks.whole_record [JOB ...]

The record is the real Kii year, repeated. Jobs: csv, default, one-file, rerun.
"""

import os
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from benchmarks.samples import KII_YEAR

FIRST_YEAR, YEARS, FEW = 1981, 40, 4
BARE = """
import sys, numpy as np, pandas as pd
rain = pd.concat(pd.read_csv(path, index_col=0, parse_dates=True) for path in sys.argv[2:])
weights = np.random.default_rng(0).dirichlet(np.ones(rain.shape[1]), 3).T
basins = rain.fillna(0) @ weights
basins.stack().round(3).to_csv(sys.argv[1] + "/series.csv")
sums = {hours: basins.rolling(hours).sum() for hours in (1, 2, 3, 6, 12, 24, 48, 72)}
maxima = {hours: one.groupby(one.index.year).max() for hours, one in sums.items()}
pd.concat(maxima).to_csv(sys.argv[1] + "/maxima.csv")
"""


class Cost(NamedTuple):
    seconds: float
    processor_s: float  # with its helpers'
    megabytes: float  # of the largest process

    def __str__(self) -> str:
        return "{:.1f} s ({:.1f} s of processor), {:.0f} MB".format(*self)


def cost_of(*arguments: object) -> Cost:
    began = time.perf_counter()
    line = [sys.executable, *map(str, arguments)]
    process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    assert status == 0, line
    return Cost(time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)


def write_years(folder: Path) -> list[Path]:
    """A file a year. The days that the real year lacks repeat its first ones."""
    titles, *rows = KII_YEAR["gauges"].read_text("utf-8").splitlines()
    values, files = [row.partition(",")[2] for row in rows], []
    for year in range(FIRST_YEAR, FIRST_YEAR + YEARS):
        start = datetime(year, 1, 1)
        hours = range((datetime(year + 1, 1, 1) - start).days * 24)
        ends = (f"{start + timedelta(hours=hour + 1):%Y-%m-%d %H:%M}" for hour in hours)
        lines = (f"{end},{values[hour % len(values)]}\n" for hour, end in enumerate(ends))
        files.append(folder / f"rain_{year}.csv")
        files[-1].write_text(titles + "\n" + "".join(lines), "utf-8")
    return files


def as_one(files: list[Path], path: Path) -> Path:
    with path.open("w", encoding="utf-8") as out:
        for number, file in enumerate(files):
            out.writelines(file.read_text("utf-8").splitlines(True)[number > 0 :])
    return path


def run(files: list[Path], out: Path, *flags: str) -> Cost:
    places = "--stations", KII_YEAR["stations"], "--basins", KII_YEAR["basins"]
    return cost_of("-m", "zr_gis", "run", "--gauges", *files, *places, "--out", out, *flags)


def main() -> None:
    jobs, series = sys.argv[1:] or ["csv", "default", "one-file", "rerun"], "--outputs=csv,maxima"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = write_years(folder)
        bare = min(cost_of("-c", BARE, folder, *files) for _ in range(3))
        print(f"pandas, {YEARS} years: {bare}", flush=True)
        for job in filter(jobs.__contains__, ("csv", "default", "one-file")):
            costs = []
            for some in (files[:FEW], files):
                given = [as_one(some, folder / "all.csv")] if job == "one-file" else some
                flags = [] if job == "default" else [series]
                costs.append(run(given, folder / f"{job}-{len(some)}", *flags))
            few, many = costs
            print(
                f"{job}: {FEW} years {few}; {YEARS} years {many}; "
                f"{many.seconds / bare.seconds:.1f} times pandas; "
                f"{many.megabytes / few.megabytes:.2f} times the memory of {FEW}",
                flush=True,
            )
        if "rerun" in jobs:
            run(files[:12], folder / "again", series)
            again, fresh = (run(files[:13], folder / out, series) for out in ("again", "fresh"))
            tables = ((folder / out / "basin_rain.csv").read_bytes() for out in ("again", "fresh"))
            assert len(set(tables)) == 1
            print(f"a 13th year: {again}; afresh {fresh}; {again.seconds / fresh.seconds:.2f}")


if __name__ == "__main__":
    main()
