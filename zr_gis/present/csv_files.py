"""Small CSV files that Japanese Excel opens as they are, and names for files."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from ..result.figures import SYNTHETIC, Job

Value = str | int | float | datetime | None


def write_csv(job: Job, path: Path, header: str, rows: Iterable[Sequence[Value]]) -> None:
    write_rows(path, header, rows, SYNTHETIC if job.analysis.radar.synthetic else "")


def write_rows(path: Path, header: str, rows: Iterable[Sequence[Value]], note: str) -> None:
    """Missing is empty. A `note` stands on every row, so that no excerpt loses it."""
    label = [note] if note else []
    with path.open("w", encoding="utf-8-sig", newline="") as out:
        out.write(header + ",note" * bool(label) + "\r\n")
        out.writelines(",".join(map(_cell, [*row, *label])) + "\r\n" for row in rows)


def _cell(value: Value) -> str:
    if isinstance(value, str):
        return as_csv_text(value)
    if isinstance(value, datetime):
        return value.isoformat()
    return "" if value is None or math.isnan(value) else f"{value:.5f}".rstrip("0").rstrip(".")


@lru_cache(maxsize=1024)  # a name stands on many rows
def as_csv_text(text: str) -> str:
    """A cell that a spreadsheet will not take for a formula.

    >>> print(as_csv_text("A, B"), as_csv_text("=1+1"))
    "A, B" '=1+1
    """
    text = "'" + text if re.match(r"\s*[=+\-@＝＋－＠]|[\t\r]", text) else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def file_stem(number: int, name: str) -> str:
    """Numbered, so that no two are alike, and fit for any file system.

    >>> file_stem(7, "../Rhône: upper")
    '007_Rhône_upper'
    """
    return f"{number:03}_" + re.sub(r"\W+", "_", name).strip("_")[:24]
