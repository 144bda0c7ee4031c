"""basin_rain.csv and basin_rain_fine.csv, which Japanese Excel opens as they are."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from ..conventions import WHOLE
from ..present.csv_files import as_csv_text
from ..result.figures import SYNTHETIC, Job
from ..study.settings import FINE_CSV
from ..timeline.hours import to_local


def write(job: Job, folder: Path) -> None:
    analysis, rain = job.analysis, job.analysis.basins
    columns = {"rain_mm": rain.rain_mm, "coverage": rain.coverage, "standard_mm": rain.standard_mm}
    if rain.filled_share is not None:
        columns["filled_share"] = rain.filled_share
    texts = None
    if rain.filled_share is not None:
        filled = rain.filled_share / np.maximum(rain.coverage, 1e-9)
        texts = np.select(
            [rain.coverage == 0, filled == 0, filled >= WHOLE], ["", "radar", "gauges"], "both"
        )
    if not analysis.radar.is_radar and job.thiessen:
        columns |= {"thiessen_mm": job.thiessen.rain_mm, "arithmetic_mm": job.arithmetic_mm}
    _write(job, folder / "basin_rain.csv", analysis.hours.ends, columns, texts)
    if rain.parts > 1:
        columns = dict(zip(("rain_mm", "coverage"), rain.finest(), strict=True))
        _write(job, folder / FINE_CSV, analysis.finest_ends, columns)


def _write(
    job: Job,
    path: Path,
    ends: np.ndarray,
    columns: dict[str, np.ndarray],
    sources: np.ndarray | None = None,
) -> None:
    analysis = job.analysis
    times = [to_local(end, analysis.study.tz) for end in ends]
    labels = [SYNTHETIC] if analysis.radar.synthetic else []
    write_series(path, analysis.basins.basins.names, times, columns, labels, sources)


def write_series(
    path: Path,
    names: Sequence[str],
    ends: Sequence[datetime],
    columns: dict[str, np.ndarray],
    labels: Sequence[str],
    sources: np.ndarray | None = None,
) -> None:
    """`columns` are (steps, basins). The `labels` stand on every row."""
    label = "," + as_csv_text("; ".join(labels)) if labels else ""
    times = [end.isoformat() for end in ends]
    header = [
        "basin",
        "time_end",
        *columns,
        *["source"] * (sources is not None),
        *["note"] * bool(label),
    ]
    # The byte-order mark is what tells Excel that this is UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as out:
        out.write(",".join(header) + "\r\n")
        for basin, name in enumerate(names):
            cells = [_numbers(values[:, basin]) for values in columns.values()]
            cells += [] if sources is None else [sources[:, basin].tolist()]
            start, end = as_csv_text(name) + ",", label + "\r\n"
            out.write(
                start + (end + start).join(map(",".join, zip(times, *cells, strict=True))) + end
            )


def _numbers(values: np.ndarray) -> list[str]:
    """Five decimals; missing is empty. Each distinct value is formatted once."""
    distinct, index = np.unique(values.astype(float).round(5), return_inverse=True)
    texts = [f"{value:.5f}".rstrip("0").rstrip(".") for value in distinct.tolist()]
    return np.array([text if text != "nan" else "" for text in texts], object)[index].tolist()
