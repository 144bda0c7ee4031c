"""SWMM's rain file, and the lines that declare its gauges."""

from pathlib import Path

import numpy as np

from ...messages.notices import Notices
from ...result.figures import Job
from . import ModelRain, ascii_names, warn_of_zeros


def write(job: Job, folder: Path) -> None:
    write_rain(ModelRain.observed(job.analysis, job.notices), folder, job.notices)


def write_rain(rain: ModelRain, folder: Path, notices: Notices) -> None:
    clock, stations = rain.clock, ascii_names(rain.names)
    with (folder / "swmm_rain.dat").open("w", encoding="ascii", newline="\r\n") as out:
        for station, rain_mm in zip(stations, rain.rain_mm.T, strict=True):
            # Dry steps are left out, but SWMM refuses a station that has no line.
            for step in np.union1d(np.flatnonzero(rain_mm > 0), [0]).tolist():
                out.write(
                    f"{station} {clock.edge(step):%Y %m %d %H %M} "
                    f"{np.nan_to_num(rain_mm[step]):.4f}\n"
                )
    notes = [
        *rain.labels,
        f"Times are {clock.zone}, and mark the START of each interval.",
        *warn_of_zeros(rain, "swmm_rain.dat", notices),
    ]
    interval = f"{clock.step_s // 3600}:{clock.step_s // 60 % 60:02}"
    lines = ["[RAINGAGES]", *(f";; {note}" for note in notes)]
    for station, name in zip(stations, rain.names, strict=True):
        lines += [
            f";{' '.join(name.split())[:100]}",
            f'{station} VOLUME {interval} 1.0 FILE "swmm_rain.dat" {station} MM',
        ]
    (folder / "swmm_raingages.txt").write_text("\n".join(lines) + "\n", "utf-8", newline="\r\n")
