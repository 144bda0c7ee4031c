"""Annual maxima and ranked storms, and the input files of 水文統計ユーティリティ."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..basin.annual import durations_for, ranked_storms
from ..conventions import WHOLE, for_rounding
from ..messages.text import some_of
from ..present.csv_files import Value, file_stem, write_csv
from ..present.sheets import write_tables
from ..present.view import View
from ..result.figures import Job
from ..timeline.hours import to_local
from . import annual


def write(job: Job, folder: Path) -> None:
    analysis, view = job.analysis, View(job)
    names, durations = view.names, durations_for(analysis.hours)
    if marked := [str(year.year) for year in job.years if (year.coverage < WHOLE).any()]:
        job.notices.warn(
            "These years have gaps or are cut short, so their maxima may be too low: {years}. "
            "They are marked, not left out; decide before a frequency analysis.",
            years=some_of(marked, 12),
        )
    header = "basin,year,duration_h,rain_mm,time_end,coverage,has_gaps"
    write_csv(job, folder / "annual_maxima.csv", header, _annual_rows(view))
    header = "basin,rank,start,end,total_mm,coverage," + ",".join(f"max_{h}h_mm" for h in durations)
    storms: Iterator[tuple[Any, ...]] = (
        (
            name,
            rank,
            to_local(one.start, view.tz),
            to_local(one.end, view.tz),
            one.total_mm,
            one.coverage,
            *one.maxima_mm.values(),
        )
        for basin, name in enumerate(names)
        for rank, one in enumerate(ranked_storms(view.rain, view.hours, basin), 1)
    )
    write_csv(job, folder / "ranked_storms.csv", header, storms)
    write_tables(annual.sheets(view), folder / "annual_maxima.xlsx", view.synthetic_label)
    (folder / "suimon").mkdir()
    for basin in range(len(names)):
        for duration_h in durations:
            _write_suimon(view, basin, duration_h, folder / "suimon")


def _annual_rows(view: View) -> Iterator[list[Value]]:
    for basin, name in enumerate(view.names):
        for year in view.job.years:
            coverage = float(year.coverage[basin])
            for duration_h in durations_for(view.hours):
                peak = year.peak(view.hours, basin, duration_h)
                found: list[Value] = [peak[0], to_local(peak[1], view.tz)] if peak else [None, None]
                yield [name, year.year, duration_h, *found, coverage, int(coverage < WHOLE)]


def _write_suimon(view: View, basin: int, duration_h: int, folder: Path) -> None:
    """The format has no marks, so the file's name says if a year has gaps."""
    lines, has_gaps = [], False
    for year in view.job.years:
        if peak := year.peak(view.hours, basin, duration_h):
            day = to_local(peak[1] - view.hours.step // 2, view.tz)
            lines.append(f"{day:%Y/%m/%d} {for_rounding(peak[0]):.1f}")
            has_gaps |= year.coverage[basin] < WHOLE
    if lines:
        name = view.names[basin]
        place = "_".join(name.replace(",", " ").split())[:30] or "-"
        system = "SYNTHETIC" if view.synthetic_label else "-"
        text = "\n".join(
            ["VER2", f"{len(lines)} {system} {place} {duration_h}時間雨量", "-9999 0", *lines, ""]
        )
        path = folder / f"{file_stem(basin + 1, name)}_{duration_h}h{'_gaps' * int(has_gaps)}.dat"
        path.write_text(text, "cp932", "replace", "\r\n")
