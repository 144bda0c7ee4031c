"""Bare matrices of numbers, north row first, as XRAIN's CSV files are."""

import io
import re
from dataclasses import dataclass

import numpy as np

from ...context import Context
from ...files import File
from ...files.encoding import encoding_of, is_text
from ...units import MM_PER_H
from ..base import RadarFile
from ..packing import Packing
from .base import GridFile, check_size
from .evidence import Evidence, with_span
from .raster import grid_within
from .written_times import JST, WrittenTimes

_CELL = r'"?(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|)"?'
_XRAIN_NAME = r"\d{8}-\d{4}"
_XRAIN_CELLS_PER_DEG = (320, 480)
_MOST_CELLS = 50_000_000


@dataclass(kw_only=True, eq=False)
class _Matrix(GridFile):
    encoding: str

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        import pandas as pd

        text = "\n".join(_lines(self.file, self.encoding)[rows])
        try:
            cells = pd.read_csv(
                io.StringIO(text),
                header=None,
                usecols=range(columns.start, columns.stop),
                dtype=np.float32,
                skipinitialspace=True,
            )
        except ValueError:
            raise self.file.error("holds a cell that is not a number.") from None
        return cells.to_numpy()[None]


def open_matrix(file: File, context: Context) -> RadarFile | None:
    head = file.head(4096)
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1").lower()
    cells = re.split(r"\s*[,;\t]\s*| +", re.split(r"[\r\n]", start.lstrip(" \r\n"))[0].strip(" "))
    if (
        not is_text(head)
        or len(cells) < 4
        or not all(re.fullmatch(_CELL, cell) for cell in cells[:-1])
    ):
        return None
    encoding = encoding_of(head, file, context)
    lines = _lines(file, encoding)
    if not all(re.fullmatch(r'[-+.,\de "na]*', line.lower()) for line in lines[:3]):
        return None
    widths = [line.count(",") + 1 for line in lines]
    if widths[0] == 3 < max(widths):  # a header of time and size, as in a model's rain file
        return None
    if len(set(widths)) > 1 or len(lines) < 2:
        line = next((n for n, width in enumerate(widths, 1) if width != widths[0]), 2)
        raise file.error(
            "is a matrix of numbers, but line {line} is not as long as the first.", line=line
        )
    rows, columns = len(lines), widths[0]
    check_size(rows, columns, file, _MOST_CELLS)
    bounds, evidence = context.settings.bounds, Evidence(file, context)
    named = bool(re.search(_XRAIN_NAME, file.stem))
    if not bounds:
        evidence.lack(
            "is a bare matrix of {columns} x {rows} numbers, with no position. Give its outer "
            "edges with --bounds WEST,SOUTH,EAST,NORTH, e.g. 139,37,142,41.",
            columns=columns,
            rows=rows,
        )
    grid = grid_within(bounds or (0, 0, 1, 1), rows, columns, evidence.degrees())
    is_xrain = named and np.allclose((1 / grid.dx, 1 / grid.dy), _XRAIN_CELLS_PER_DEG, rtol=0.002)
    if bounds and not is_xrain and not all(line.strip(", ") for line in lines):
        raise file.error(
            "has an empty row, which may or may not be a row of cells. Remove it, or fill it "
            "with -1."
        )
    if bounds and named and not is_xrain and not context.settings.units:
        width, height = np.divide((columns, rows), _XRAIN_CELLS_PER_DEG)
        evidence.lack(
            "is named as XRAIN's files are, but its cells would then span {width:g}° of "
            "longitude and {height:g}° of latitude. Check --bounds.",
            width=width,
            height=height,
        )
    written = WrittenTimes(file, context, JST if is_xrain else None)
    unit = evidence.unit(None, MM_PER_H if is_xrain or (named and not bounds) else None)
    stamps = written.of_name()
    evidence.settle(stamps)
    if stamps is None:
        raise written.none()
    found = _Matrix(
        file=file,
        format="XRAIN composite (CSV)" if is_xrain else "bare matrix (CSV)",
        mesh=grid,
        unit=unit,
        packing=evidence.packing(Packing(), unit),
        stamps=with_span(stamps, unit, file.stem, context),
        variable="合成雨量" if is_xrain else "matrix",
        self_describing=False,
        words=file.stem,
        encoding=encoding,
    )
    if is_xrain and not context.settings.units:
        context.notices.info(
            "The matrix is taken to run from the north-west corner, row by row, in mm/h and JST."
        )
    else:
        context.notices.info("The matrix is taken to run from the north-west corner, row by row.")
    written.tell(grid)
    return found


def _lines(file: File, encoding: str) -> list[str]:
    """With commas between the cells, and none after the last."""
    text = file.path.read_bytes().decode(encoding, "replace")
    if re.search("[;\t]", text[:4096]):
        text = text.replace(",", ".")
    elif "," not in text[:4096]:
        text = re.sub(r"(?<=\S) +(?=\S)", ",", text)
    lines = [
        line for line in text.replace(";", ",").replace("\t", ",").splitlines() if line.strip()
    ]
    return [line[:-1] for line in lines] if all(line[-1] == "," for line in lines) else lines
