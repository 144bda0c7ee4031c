"""What the readers of gridded radar share."""

import re
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
import pyproj

from ...limits import MAX_GRID_CELLS
from ...mesh import GridMesh, Mesh
from ...scans import Scans
from ..context import Context
from ..crs import parse_crs, unknown_crs
from ..files import File
from .base import Quantity, RadarFile, z_of_dbz

_UNITS: dict[str, tuple[Quantity, float]] = {
    "dbz": ("reflectivity", 1),
    "mm(/h|/hr|/hour|h-1|hr-1|hour-1)": ("rate", 1),
    "kgm-2s-1|kg/m2/s|mm/s|mms-1": ("rate", 3600),
    "m/s|ms-1": ("rate", 3.6e6),
    "mm|kgm-2|kg/m2": ("amount", 1),
}


@dataclass(kw_only=True, eq=False)
class GridFile(RadarFile):
    factor: float = 1.0  # from the stored unit to mm/h or mm

    @abstractmethod
    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        """(frames, rows, columns) in the stored unit, north up, NaN where missing."""

    def read(self, frames: np.ndarray, mesh: Mesh, cells: np.ndarray | None) -> Scans:
        assert isinstance(mesh, GridMesh) and isinstance(self.mesh, GridMesh)
        values = self.read_window(frames, *self.mesh.window(mesh)).reshape(len(frames), -1)
        values = values if cells is None else values[:, cells]
        return Scans(z_of_dbz(values) if self.quantity == "reflectivity" else values * self.factor)


def quantity_of(units: str | None, file: File, context: Context) -> tuple[Quantity, float]:
    """What the values are, by `--units` or else by the file, and their factor to mm/h or mm."""
    stored, chosen = _lookup(units), _lookup(context.study.units)
    if chosen and stored and chosen != stored:
        context.notices.warn(
            f"--units {context.study.units} replaces the radar files' own units, {units}.",
            f"レーダファイルの単位 {units} の代わりに --units {context.study.units} を使います。",
        )
    if found := chosen or stored:
        return found
    raise file.error(
        f"has {f'the unknown units {units!r}' if units else 'no units'}. Give --units dBZ, mm/h or "
        "mm.",
        f"単位が{f'不明です（{units}）' if units else '記録されていません'}。"
        "--units に dBZ、mm/h、mm のいずれかを指定してください。",
    )


def has_rain_units(units: str | None) -> bool:
    return _lookup(units) is not None


def _lookup(units: str | None) -> tuple[Quantity, float] | None:
    key = re.sub(r"[\s^*.]", "", str(units or "").lower())
    return next((found for pattern, found in _UNITS.items() if re.fullmatch(pattern, key)), None)


def crs_of(stored: pyproj.CRS | None, file: File, context: Context) -> pyproj.CRS:
    if not context.study.crs:
        if stored is None:
            raise unknown_crs(file, "--crs")
        return stored
    chosen = parse_crs(context.study.crs, "--crs")
    if stored is not None and stored != chosen:
        context.notices.warn(
            f"--crs replaces the radar files' own CRS, {stored.name}.",
            f"レーダファイルの座標系 {stored.name} の代わりに --crs を使います。",
        )
    return chosen


def checked_grid(grid: GridMesh, file: File) -> GridMesh:
    if grid.size > MAX_GRID_CELLS:
        raise file.error(
            f"its grid of {grid.size:,} cells passes the limit of {MAX_GRID_CELLS:,}.",
            f"格子数 {grid.size:,} が上限 {MAX_GRID_CELLS:,} を超えています。",
        )
    lon, lat = grid.lonlat(np.array(grid.rows / 2), np.array(grid.columns / 2))
    if not (abs(lon) <= 360 and abs(lat) <= 90 and grid.size > 0 and grid.dx > 0 and grid.dy > 0):
        raise file.error(
            "its grid is not on the earth in this CRS. Check --crs.",
            "この座標系では格子が地球上にありません。--crs を確認してください。",
        )
    return grid


def flipped(part: slice, size: int) -> slice:
    """The same rows, counted from the other end."""
    return slice(size - part.stop, size - part.start)
