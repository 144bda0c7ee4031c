"""basin_rain.csv and basin_rain_fine.csv, which Japanese Excel opens as they are."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import TextIO

import numpy as np

from ..basin.means import BasinRain
from ..conventions import WHOLE
from ..present.csv_files import Value, as_csv_text, write_csv
from ..record.spans import DAILY, GAUGES, RADAR
from ..result.figures import SYNTHETIC, Job
from ..study.outputs import FINE_CSV, RARITY_CSV, SPANS_CSV
from ..timeline.axis import iso_times, to_local
from .rarity import write_rarity

_COLUMNS = ("rain_mm", "coverage", "standard_mm", "filled_share", "thiessen_mm", "arithmetic_mm")
_ROWS_AT_ONCE = 24 * 1000


def write(job: Job, folder: Path) -> None:
    analysis, rain = job.analysis, job.analysis.basins
    names, timeline, tz = rain.basins.names, analysis.timeline, analysis.study.tz
    labels = [SYNTHETIC] if analysis.radar.synthetic else []
    columns = {name: values for name in _COLUMNS if (values := getattr(rain, name)) is not None}
    has_sources = rain.filled_share is not None or rain.hour_of_day is not None
    with _opened(folder / "basin_rain.csv", [*columns, *["source"] * has_sources], labels) as out:
        times = lru_cache(maxsize=1)(partial(iso_times, tz=tz))  # a short study's serve all basins
        for basin, name in enumerate(names):
            for rows in _pieces(rain, timeline.count):
                own = {column: values[rows, basin] for column, values in columns.items()}
                ends = times(timeline.part(rows))
                if is_daily := rain.hour_of_day is not None and rain.hour_of_day[rows.start] >= 0:
                    own, ends = {key: _by_day(key, of) for key, of in own.items()}, ends[23::24]
                cells = list(map(_numbers, own.values()))
                cells += [_sources(own, is_daily)] if has_sources else []
                _write_rows(out, name, ends, cells, labels)
    if rain.parts > 1:
        fine = dict(zip(("rain_mm", "coverage"), rain.finest(), strict=True))
        fine_ends = [to_local(end, tz) for end in analysis.finest_ends]
        write_series(folder / FINE_CSV, names, fine_ends, fine, labels)
    if analysis.curves:
        write_rarity(job, folder / RARITY_CSV)
    if len(analysis.spans) > 1:
        _write_spans(job, folder / SPANS_CSV)


def write_series(
    path: Path,
    names: Sequence[str],
    ends: Sequence[datetime],
    columns: dict[str, np.ndarray],
    labels: Sequence[str],
) -> None:
    """`columns` are (steps, basins). The `labels` stand on every row."""
    times = [end.isoformat() for end in ends]
    with _opened(path, list(columns), labels) as out:
        for basin, name in enumerate(names):
            cells = [_numbers(values[:, basin]) for values in columns.values()]
            _write_rows(out, name, times, cells, labels)


def _opened(path: Path, columns: list[str], labels: Sequence[str]) -> TextIO:
    # The byte-order mark is what tells Excel that this is UTF-8.
    out = path.open("w", encoding="utf-8-sig", newline="")
    out.write(",".join(["basin", "time_end", *columns, *["note"] * bool(labels)]) + "\r\n")
    return out


def _write_rows(
    out: TextIO, basin: str, ends: list[str], cells: list[list[str]], labels: Sequence[str]
) -> None:
    start = as_csv_text(basin) + ","
    end = ("," + as_csv_text("; ".join(labels)) if labels else "") + "\r\n"
    out.write(start + (end + start).join(map(",".join, zip(ends, *cells, strict=True))) + end)


def _pieces(rain: BasinRain, steps: int) -> Iterator[slice]:
    """Each is wholly of hours or wholly of days."""
    is_daily = np.zeros(steps, bool) if rain.hour_of_day is None else rain.hour_of_day >= 0
    for first, stop in pairwise([0, *(np.flatnonzero(np.diff(is_daily)) + 1).tolist(), steps]):
        for at in range(first, stop, _ROWS_AT_ONCE):
            yield slice(at, min(at + _ROWS_AT_ONCE, stop))


def _by_day(column: str, hourly: np.ndarray) -> np.ndarray:
    by_day = hourly.reshape(-1, 24)
    return by_day.sum(axis=1, dtype=float).round(4) if column.endswith("_mm") else by_day[:, 0]


def _sources(columns: dict[str, np.ndarray], is_daily: bool) -> list[str]:
    coverage = columns["coverage"]
    filled = columns.get("filled_share", coverage) / np.maximum(coverage, 1e-9)
    kinds = ["", RADAR, DAILY if is_daily else GAUGES]
    return list(np.select([coverage == 0, filled == 0, filled >= WHOLE], kinds, "both").tolist())


def _write_spans(job: Job, path: Path) -> None:
    study = job.analysis.study
    rows: Iterator[list[Value]] = (
        [
            to_local(note.span.timeline.start, study.tz),
            to_local(note.span.timeline.end, study.tz),
            note.span.source,
            note.product,
            note.method,
            note.gauges,
            " ".join(text.get(study.language) for text in note.notes),
        ]
        for note in job.analysis.spans
    )
    write_csv(job, path, "start,end,source,product,method,gauges,warnings", rows)


def _numbers(values: np.ndarray) -> list[str]:
    """Five decimals; missing is empty. Each distinct value is formatted once."""
    distinct, index = np.unique(values.astype(float).round(5), return_inverse=True)
    texts = [f"{value:.5f}".rstrip("0").rstrip(".") for value in distinct.tolist()]
    return np.array([text if text != "nan" else "" for text in texts], object)[index].tolist()
