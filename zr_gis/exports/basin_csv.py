"""basin_rain.csv, which Japanese Excel opens as it is."""

import re
from pathlib import Path

import numpy as np

from ..result.figures import SYNTHETIC, Job
from ..timeline.hours import to_local


def write(job: Job, folder: Path) -> None:
    analysis, rain = job.analysis, job.analysis.basins
    columns = {"rain_mm": rain.rain_mm, "coverage": rain.coverage, "standard_mm": rain.standard_mm}
    if rain.filled_share is not None:
        columns["filled_share"] = rain.filled_share
    label = f',"{SYNTHETIC}"' * analysis.radar.synthetic
    times = [to_local(end, analysis.study.tz).isoformat() for end in analysis.hours.ends]
    # The byte-order mark is what tells Excel that this is UTF-8.
    with (folder / "basin_rain.csv").open("w", encoding="utf-8-sig", newline="") as out:
        out.write(",".join(["basin", "time_end", *columns]) + ",note" * bool(label) + "\r\n")
        for basin, name in enumerate(rain.basins.names):
            cells = [_numbers(values[:, basin]) for values in columns.values()]
            start, end = as_csv_text(name) + ",", label + "\r\n"
            out.write(
                start + (end + start).join(map(",".join, zip(times, *cells, strict=True))) + end
            )


def as_csv_text(text: str) -> str:
    """A cell that a spreadsheet will not take for a formula.

    >>> print(as_csv_text("A, B"), as_csv_text("=1+1"))
    "A, B" '=1+1
    """
    text = "'" + text if re.match(r"\s*[=+\-@＝＋－＠]|[\t\r]", text) else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def _numbers(values: np.ndarray) -> list[str]:
    """Five decimals; missing is empty. Each distinct value is formatted once."""
    distinct, index = np.unique(values.astype(float).round(5), return_inverse=True)
    texts = [f"{value:.5f}".rstrip("0").rstrip(".") for value in distinct.tolist()]
    return np.array([text if text != "nan" else "" for text in texts], object)[index].tolist()
