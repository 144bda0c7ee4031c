"""A field of the mesh as a square raster on the plane, and its isohyets."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..mesh import Mesh

_ISOHYET_PIXELS, _ROWS_AT_ONCE = 500, 64
_PINNED_M = 1500


@dataclass(frozen=True)
class Raster:
    """Square pixels on a mesh's plane, from the north-west."""

    west: float
    north: float
    pixel_m: float
    rows: int
    columns: int

    @classmethod
    def over(cls, bounds: np.ndarray, pixel_m: float) -> "Raster":
        west, south = np.floor(bounds[:2] / pixel_m)
        east, north = np.ceil(bounds[2:] / pixel_m)
        return cls(west * pixel_m, north * pixel_m, pixel_m, int(north - south), int(east - west))

    @property
    def axes(self) -> tuple[np.ndarray, np.ndarray]:
        """The middles of the columns, and of the rows."""
        column, row = np.arange(self.columns) + 0.5, np.arange(self.rows) + 0.5
        return self.west + column * self.pixel_m, self.north - row * self.pixel_m

    @property
    def centres(self) -> np.ndarray:
        """(rows, columns, 2)."""
        return np.stack(np.meshgrid(*self.axes), axis=-1)

    def cells(self, mesh: Mesh) -> np.ndarray:
        """The cell under each pixel's middle; -1 off the mesh."""
        return mesh.cells_under(*self.axes)


def bounds_of(mesh: Mesh, chosen: np.ndarray) -> np.ndarray:
    """West, south, east and north of the chosen cells."""
    centres = mesh.centres[chosen]
    return np.concatenate([centres.min(axis=0) - mesh.reach_m, centres.max(axis=0) + mesh.reach_m])


def painted(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
    return np.where(cells >= 0, values[cells], np.nan)


def isohyets(
    mesh: Mesh,
    total_mm: np.ndarray,
    levels_mm: np.ndarray,
    gauge_xy: np.ndarray | None = None,
    raster: Raster | None = None,
) -> dict[float, shapely.Geometry]:
    """Lines of equal rain on the plane. They stop at cells without a total.

    A map that goes through its gauges has them at its cells' middles; its lines are drawn as if
    each cell's rain lay at the gauge itself, so that none passes it on the wrong side.
    They are traced on the `raster`, or else over all cells with a total.
    """
    from contourpy import contour_generator

    known = np.isfinite(total_mm)
    if not known.any():
        return {}
    bounds = bounds_of(mesh, known)
    raster = raster or Raster.over(bounds, (bounds[2:] - bounds[:2]).max() / _ISOHYET_PIXELS)
    (east_m, north_m), known_mm = raster.axes, np.nan_to_num(total_mm)
    smooth = np.ma.masked_all((raster.rows, raster.columns))
    for top in range(0, raster.rows, _ROWS_AT_ONCE):
        cells = mesh.cells_under(east_m, north_m[top : top + _ROWS_AT_ONCE])
        row, column = np.nonzero(painted(known, cells) == 1)
        sampler = mesh.sampler(np.column_stack([east_m[column], north_m[top + row]]))
        smooth[top + row, column] = (sampler @ known_mm) / np.maximum(sampler @ known, 1e-9)
    if gauge_xy is not None:
        _pin(smooth, raster, gauge_xy, painted(total_mm, mesh.cells_at(gauge_xy)))
    contours = contour_generator(east_m, north_m, smooth, line_type="Separate")
    lines = {
        float(level): [
            line for line in contours.lines(level) if np.ptp(np.array(line), axis=0).max() > 1
        ]
        for level in levels_mm
    }  # type: ignore[arg-type]
    return {level: shapely.MultiLineString(parts) for level, parts in lines.items() if parts}


def _pin(image: np.ndarray, raster: Raster, xy: np.ndarray, values: np.ndarray) -> None:
    """Bends the image to some values: wholly in the pixels about each, and less further off."""
    (east_m, north_m), whole_m = raster.axes, 1.5 * raster.pixel_m
    known = np.isfinite(values)
    # The wide bends come first, so that they cannot undo a near gauge's own pixels.
    for fading_m in (_PINNED_M, 1):
        for (east, north), value in zip(xy[known], values[known], strict=True):
            rows, columns = (
                np.flatnonzero(np.abs(axis - at) < whole_m + fading_m)
                for axis, at in ((north_m, north), (east_m, east))
            )
            off_m = np.hypot(east_m[columns] - east, north_m[rows, None] - north)
            about = np.ix_(rows, columns)
            image[about] += np.clip(1 - (off_m - whole_m) / fading_m, 0, 1) * (value - image[about])
