"""Design rainfall for 300 basins, 8 durations and 70 synthetic years; how often intervals hold.

python benchmarks/design.py    (about 4 minutes; needs Linux)
"""

import resource
import tempfile
from pathlib import Path

import numpy as np
from reference_job import command
from scipy import stats

from zr_gis.basin.annual import DURATIONS_H
from zr_gis.design.frequency import analyse

_BASINS, _YEARS, _RECORDS = 300, 70, 1000
_TRUE_CURVES = {
    "Gumbel": stats.gumbel_r(100, 35),
    "Gev": stats.genextreme(-0.12, 100, 30),
    "Iwai": stats.lognorm(0.5, 35, 70),
}


def write_maxima(path: Path) -> Path:
    rng, rows = np.random.default_rng(0), ["basin,year,duration_h,rain_mm"]
    for basin in range(_BASINS):
        day_mm = _TRUE_CURVES["Gev"].rvs(_YEARS, random_state=rng)
        for hours in DURATIONS_H:
            rain_mm = day_mm * (hours / 24) ** 0.4 * rng.lognormal(0, 0.05, _YEARS)
            rows += [f"B{basin},{1951 + n},{hours},{mm:.1f}" for n, mm in enumerate(rain_mm)]
    path.write_text("\n".join(rows))
    return path


def time_the_command() -> None:
    with tempfile.TemporaryDirectory() as name:
        maxima = write_maxima(Path(name, "maxima.csv"))
        seconds, megabytes = command("design", maxima, "--out", Path(name, "out"))
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{seconds:.1f} s, {used.ru_utime + used.ru_stime:.1f} s of CPU, {megabytes:.0f} MB")


def count_intervals_that_hold() -> None:
    print("| true curve | years | its own fit | adopted fit | truth above the adopted interval |")
    for name, curve in _TRUE_CURVES.items():
        for years in (25, 70):
            true_mm, own, adopted, above = curve.isf(0.01), [], [], []
            for record in curve.rvs((_RECORDS, years), random_state=years):
                if found := analyse(record, [100], 100, name):
                    own.append(found.adopted.low_mm[0] <= true_mm <= found.adopted.high_mm[0])
                if found := analyse(record, [100], 100):
                    adopted.append(found.adopted.low_mm[0] <= true_mm <= found.adopted.high_mm[0])
                    above.append(true_mm > found.adopted.high_mm[0])
            shares = " | ".join(f"{np.mean(one):.0%}" for one in (own, adopted, above))
            print(f"| {name} | {years} | {shares} |", flush=True)


if __name__ == "__main__":
    time_the_command()
    count_intervals_that_hold()
