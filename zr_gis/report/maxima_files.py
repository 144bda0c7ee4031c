"""Annual maxima and ranked storms, and the input files of 水文統計ユーティリティ."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..basin.annual import durations_for, ranked_storms
from ..conventions import WET_MM, WHOLE, for_rounding
from ..messages.text import some_of
from ..present.csv_files import Value, file_stem, write_csv
from ..present.sheets import write_tables
from ..present.view import View
from ..record.spans import DAILY, sources_in
from ..result.figures import Job
from ..timeline.axis import to_local
from . import annual


def write(job: Job, folder: Path) -> None:
    analysis, view = job.analysis, View(job)
    names, durations = view.names, durations_for(analysis.timeline)
    if marked := [str(year.year) for year in job.years if (year.coverage < WHOLE).any()]:
        job.notices.warn(
            "These years have gaps or are cut short, so their maxima may be too low: {years}. "
            "They are marked, not left out; decide before a frequency analysis.",
            years=some_of(marked, 12),
        )
    _tell_of_new_years(view)
    header = "basin,year,duration_h,rain_mm,time_end,coverage,has_gaps,source,window"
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
        for rank, one in enumerate(ranked_storms(view.rain, view.timeline, basin), 1)
    )
    write_csv(job, folder / "ranked_storms.csv", header, storms)
    write_tables(annual.sheets(view), folder / "annual_maxima.xlsx", view.synthetic_label)
    (folder / "suimon").mkdir()
    for basin in range(len(names)):
        for duration_h in durations:
            _write_suimon(view, basin, duration_h, folder / "suimon")


def _tell_of_new_years(view: View) -> None:
    crossing = [
        str(year.year)
        for year in view.job.years
        if any((one.outside_mm >= WET_MM).any() for one in year.maxima.values())
    ]
    if crossing:
        view.job.notices.warn(
            "A storm across New Year gives a maximum of these years, which had more of its rain "
            "than the year beside them: {years}.",
            years=some_of(crossing, 12),
        )


def _annual_rows(view: View) -> Iterator[list[Value]]:
    sources = [
        "+".join(sources_in(view.analysis.spans, view.timeline, one.rows)) for one in view.job.years
    ]
    for basin, name in enumerate(view.names):
        for year, source in zip(view.job.years, sources, strict=True):
            for duration_h in durations_for(view.timeline):
                row: list[Value] = [name, year.year, duration_h]
                if peak := year.peak(basin, duration_h):
                    coverage, end = float(peak.coverage[basin]), to_local(peak.ends[basin], view.tz)
                    row += [
                        float(peak.rain_mm[basin]),
                        end,
                        coverage,
                        int(coverage < WHOLE),
                        source,
                    ]
                    yield [*row, "fixed_days" if peak.is_of_fixed_days[basin] else "sliding"]
                elif source != DAILY or duration_h % 24 == 0:
                    coverage = float(year.coverage[basin])
                    yield [*row, None, None, coverage, int(coverage < WHOLE), source, None]


def _write_suimon(view: View, basin: int, duration_h: int, folder: Path) -> None:
    """The format has no marks, so the file's name tells of gaps, and of days among hours."""
    lines, marks = [], set()
    for year in view.job.years:
        if peak := year.peak(basin, duration_h):
            day = to_local(peak.ends[basin] - view.timeline.step // 2, view.tz)
            lines.append(f"{day:%Y/%m/%d} {for_rounding(float(peak.rain_mm[basin])):.1f}")
            if peak.coverage[basin] < WHOLE:
                marks.add("_gaps")
            if peak.is_of_fixed_days[basin] and view.timeline.step_h == 1:
                marks.add("_fixed_days")
    if lines:
        name = view.names[basin]
        place = "_".join(name.replace(",", " ").split())[:30] or "-"
        system = "SYNTHETIC" if view.synthetic_label else "-"
        text = "\n".join(
            ["VER2", f"{len(lines)} {system} {place} {duration_h}時間雨量", "-9999 0", *lines, ""]
        )
        path = folder / f"{file_stem(basin + 1, name)}_{duration_h}h{''.join(sorted(marks))}.dat"
        path.write_text(text, "cp932", "replace", "\r\n")
