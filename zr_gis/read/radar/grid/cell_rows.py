"""Grids that come as a row for each cell and time."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....mesh import GridMesh
from ....timeline.axis import show_time
from ...context import Context
from ...files import File
from .base import GridFile, check_size

_ROW = np.dtype([("frame", "u4"), ("cell", "u4"), ("value", "f4")])


@dataclass(kw_only=True, eq=False)
class CellRows(GridFile):
    """The rows are parsed once and kept on disk, so that a long series takes no memory."""

    rows_path: Path
    first_rows: np.ndarray  # of each frame, and the end of the last

    def __post_init__(self) -> None:
        super().__post_init__()
        self.self_describing, self.is_tile = False, True
        self.uncovered = -np.inf if self.packing.nan_is_dry else np.nan

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        shape = (len(frames), rows.stop - rows.start, columns.stop - columns.start)
        values = np.full(shape, np.nan, np.float32)
        for frame, canvas in zip(frames, values, strict=True):
            first, stop = map(int, self.first_rows[frame : frame + 2])
            kept = np.fromfile(self.rows_path, _ROW, stop - first, offset=first * _ROW.itemsize)
            row, column = np.divmod(kept["cell"].astype(int), self.mesh.columns)
            row, column = row - rows.start, column - columns.start
            inside = (row >= 0) & (row < shape[1]) & (column >= 0) & (column < shape[2])
            canvas[row[inside], column[inside]] = kept["value"][inside]
        return values


def store_rows(
    times: np.ndarray,
    row: np.ndarray,
    column: np.ndarray,
    values: np.ndarray,
    grid: GridMesh,
    file: File,
    context: Context,
) -> tuple[np.ndarray, Path, np.ndarray]:
    """The frames' times, and the `rows_path` and `first_rows` of a CellRows."""
    check_size(grid.rows, grid.columns, file)
    frame_times, frames = np.unique(times, return_inverse=True)
    kept = np.empty(len(values), _ROW)
    kept["frame"], kept["cell"], kept["value"] = frames, row * grid.columns + column, values
    kept = kept[np.lexsort((kept["cell"], kept["frame"]))]
    same = (np.diff(kept["frame"]) == 0) & (np.diff(kept["cell"]) == 0)
    first, second = kept["value"][:-1][same], kept["value"][1:][same]
    if (clash := ~np.isclose(first, second, equal_nan=True)).any():
        when = show_time(frame_times[kept["frame"][1:][same][clash][0]], context.settings.tz)
        raise file.error(
            "gives one cell different values for {when}. Keep one series in the file.", when=when
        )
    counts = np.bincount(kept["frame"][np.append(True, ~same)])
    if counts.min() < counts.max() and context.settings.masked != "dry":
        context.notices.warn(
            "Some cells have no row at some times, and are missing then. If the table leaves out "
            "dry cells, give --masked dry."
        )
    with tempfile.NamedTemporaryFile(dir=context.scratch, suffix=".rows", delete=False) as out:
        out.write(kept.tobytes())
    return (
        frame_times,
        Path(out.name),
        np.searchsorted(kept["frame"], np.arange(len(frame_times) + 1)),
    )
