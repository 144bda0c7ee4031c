"""frequency.csv, back to the curves that tell how rare a storm is."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from ..design.rarity import Curve, Curves
from ..design.series import FIXED_DAYS, MIXED
from ..messages.text import Text
from .context import Context
from .files import File, list_files
from .maxima.cells import whole_minutes
from .tables import load_tables
from .tables.numbers import parse_number
from .tables.table import find_column

_NEEDED = ("basin", "duration_h", "return_period_y", "rain_mm")


def read_curves(path: Path | None, context: Context) -> Curves:
    """The adopted rows. A table of one's own needs no more than the first four columns."""
    return {
        key: one
        for file in list_files([path] if path else [])
        for key, one in _read(file, context).items()
    }


def _read(file: File, context: Context) -> Curves:
    table = load_tables(file, context)[0]
    names = (*_NEEDED, "low_mm", "high_mm", "adopted", "window")
    for number, header in enumerate(table.top()):
        columns = {name: find_column(header, name.replace("_", "")) for name in names}
        if all(columns[name] is not None for name in _NEEDED):
            body = table.below(number, context.notices)
            break
    else:
        raise file.error(
            "is not a frequency.csv of zr-gis design. It needs the columns {columns}.",
            columns=", ".join(_NEEDED),
        )
    found = {name: body.columns[at] for name, at in columns.items() if at is not None}
    hours, periods_y, rain_mm, low_mm, high_mm = (
        body.parse(found[name], parse_number, float, Text("a number"))
        if name in found
        else np.full(len(body), np.nan)
        for name in names[1:-2]
    )
    is_adopted = np.ones(len(body), bool)
    if "adopted" in found:
        is_adopted = found["adopted"].map(lambda text: text.lower() in ("1", "1.0", "true"), bool)
    is_fixed = np.zeros(len(body), bool)
    if "window" in found:
        is_fixed = found["window"].map(lambda text: text in (FIXED_DAYS, MIXED), bool)
    basins = found["basin"].map(lambda name: name.removeprefix("'"), object)
    groups = defaultdict(list)
    for row in sorted(np.flatnonzero(is_adopted).tolist(), key=periods_y.__getitem__):
        if not (hours[row] > 1 / 61 and periods_y[row] > 1 and rain_mm[row] > 0):
            raise body.error("needs a duration, a return period over 1 year, and rain.", row=row)
        groups[basins[row], whole_minutes(hours[row])].append(row)
    if not groups:
        raise file.error("has no adopted rows.")
    for rows in groups.values():
        if len(rows) < 2 or (np.diff([periods_y[rows], rain_mm[rows]]) <= 0).any():
            raise body.error(
                "each basin and duration needs one adopted row for each of two or more return "
                "periods, with rain that rises.",
                row=rows[0],
            )
    return {
        key: Curve(
            periods_y[rows], rain_mm[rows], low_mm[rows], high_mm[rows], bool(is_fixed[rows].any())
        )
        for key, rows in groups.items()
    }
