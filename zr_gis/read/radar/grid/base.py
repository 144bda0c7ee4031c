"""What the readers of gridded radar share."""

from abc import abstractmethod
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ....machine.limits import MAX_GRID_CELLS
from ....mesh import GridMesh, Mesh
from ....timeline.scans import Scans
from ...files import File
from ...units import RainUnit
from ..base import Quantity, RadarFile, z_of_dbz
from ..packing import NO_ECHO, Packing

_ROUNDING_MM = 0.01  # packed zeros come back a little negative
_VALUES_AT_ONCE = 1_500_000


@dataclass(kw_only=True, eq=False)
class GridFile(RadarFile):
    mesh: GridMesh
    unit: RainUnit
    quantity: Quantity = field(init=False)
    packing: Packing = field(default_factory=Packing)
    self_describing: bool = True  # its format fixes unit, packing and CRS, and no flag overrules it
    takes_masked: bool = False  # obeys `--masked` all the same
    is_tile: bool = False  # other files may hold other parts of its lattice
    uncovered: float = np.nan  # the value of cells beyond it

    def __post_init__(self) -> None:
        self.quantity = self.unit.quantity
        check_grid(self.mesh, self.file)

    @abstractmethod
    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        """(frames, rows, columns) of stored numbers, north up."""

    def values(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        return self.packing.decode(self.read_window(frames, rows, columns))

    def read(self, frames: np.ndarray, mesh: Mesh, cells: np.ndarray | None) -> Scans:
        assert isinstance(mesh, GridMesh)
        found = np.empty((len(frames), mesh.size if cells is None else len(cells)), np.float32)
        most = max(_VALUES_AT_ONCE // mesh.size, 1)
        for some in (slice(first, first + most) for first in range(0, len(frames), most)):
            values = self._on(mesh, frames[some]).reshape(-1, mesh.size)
            found[some] = self._in_its_unit(values if cells is None else values[:, cells])
        return Scans(found)

    def _in_its_unit(self, values: np.ndarray) -> np.ndarray:
        if self.quantity == "reflectivity" and not self.unit.linear:
            return z_of_dbz(values)
        values = values * np.float32(self.unit.factor)
        values[(values == NO_ECHO) | ((values < 0) & (values > -_ROUNDING_MM))] = 0
        return values

    def _on(self, part: GridMesh, frames: np.ndarray) -> np.ndarray:
        """`part` may reach beyond this file's grid, or across the seam of one round the earth."""
        own = self.mesh
        rows, columns = (np.arange(span.start, span.stop) for span in own.window(part))
        if own.columns_round_the_earth:
            columns %= own.columns_round_the_earth
        pieces = [
            (*down, *across)
            for down in _runs(rows, own.rows)
            for across in _runs(columns, own.columns)
        ]
        if len(pieces) == 1 and (pieces[0][0], pieces[0][2]) == (
            slice(0, part.rows),
            slice(0, part.columns),
        ):
            return self.values(frames, pieces[0][1], pieces[0][3])
        values = np.full((len(frames), part.rows, part.columns), self.uncovered, np.float32)
        for down, own_rows, across, own_columns in pieces:
            values[:, down, across] = self.values(frames, own_rows, own_columns)
        return values


def _runs(indices: np.ndarray, size: int) -> list[tuple[slice, slice]]:
    """Where in `indices` each unbroken run within 0..size is, and what it spans."""
    at = np.flatnonzero((indices >= 0) & (indices < size))
    breaks = [0, *(np.flatnonzero(np.diff(indices[at]) != 1) + 1), len(at)]
    ends = [(int(at[first]), int(at[stop - 1])) for first, stop in pairwise(breaks) if stop > first]
    return [(slice(a, b + 1), slice(int(indices[a]), int(indices[b]) + 1)) for a, b in ends]


def check_size(rows: int, columns: int, file: File, limit: int = MAX_GRID_CELLS) -> None:
    if (size := int(rows) * int(columns)) > limit:
        raise file.error(
            "its grid of {size:,} cells passes the limit of {limit:,}.", size=size, limit=limit
        )


def check_grid(grid: GridMesh, file: File) -> None:
    check_size(grid.rows, grid.columns, file)
    lon, lat = grid.lonlat(np.array(grid.rows / 2), np.array(grid.columns / 2))
    sound = abs(lon) <= 360 and abs(lat) <= 90 and grid.size > 0 and grid.dx > 0 and grid.dy > 0
    if not sound or (grid.turn and grid.rows * grid.dy > grid.turn / 2 + 2 * grid.dy):
        raise file.error("its grid is not on the earth in this CRS. Check --crs.")


def flipped(part: slice, size: int) -> slice:
    """The same rows, counted from the other end."""
    return slice(size - part.stop, size - part.start)
