"""The return periods of a run's maxima, as CSV."""

from collections.abc import Iterator
from pathlib import Path

from ..present.csv_files import Value, write_csv
from ..result.figures import Job
from ..result.rarity import peaks_of


def write_rarity(job: Job, path: Path) -> None:
    header = "basin,event,duration_h,rain_mm,has_gaps,return_period_y,low_y,high_y"
    rows: Iterator[tuple[Value, ...]] = (
        (
            one.basin,
            one.event.name,
            one.duration_h,
            one.rain_mm,
            int(not one.is_complete),
            *map(str, one.rarity),
        )
        for one in peaks_of(job)
    )
    write_csv(job, path, header, rows)
