"""A square raster about the gauges, on which radar and ground are smoothed."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..mesh import Mesh

MARGIN = 16  # pixels, for shifts and wide smoothing
_PIXEL_M, _MOST_PIXELS, _ABOUT_GAUGES_M = 2000.0, 2_000_000, 125_000.0


@dataclass(frozen=True, eq=False)
class Pixels:
    """Rows run north and columns east on the mesh's plane, from `corner`."""

    mesh: Mesh
    corner: np.ndarray
    pixel_m: float
    shape: tuple[int, int]

    @staticmethod
    def about(mesh: Mesh, xy: np.ndarray) -> "Pixels":
        from scipy.fft import next_fast_len

        low = np.maximum(xy.min(axis=0) - _ABOUT_GAUGES_M, mesh.centres.min(axis=0) - mesh.reach_m)
        high = np.minimum(xy.max(axis=0) + _ABOUT_GAUGES_M, mesh.centres.max(axis=0) + mesh.reach_m)
        pixel_m = _PIXEL_M * math.ceil(math.sqrt(np.prod(high - low) / _PIXEL_M**2 / _MOST_PIXELS))
        corner = (np.floor(low / pixel_m) - MARGIN) * pixel_m
        columns, rows = (next_fast_len(int(n) + MARGIN, True) for n in (high - corner) // pixel_m)
        return Pixels(mesh, corner, pixel_m, (rows, columns))

    @property
    def centres(self) -> np.ndarray:
        return self.centres_of(np.arange(math.prod(self.shape)))

    def centres_of(self, pixels: np.ndarray) -> np.ndarray:
        row, column = np.divmod(pixels, self.shape[1])
        return self.corner + self.pixel_m * np.column_stack([column, row])

    def reader(self, xy: np.ndarray) -> sparse.csr_array:
        """(points, pixels): bilinear weights. A point beyond the raster has none."""
        at = (xy - self.corner) / self.pixel_m
        inside = ((at >= 0) & (at < np.subtract(self.shape[::-1], 1))).all(axis=1)
        first, part = np.divmod(at[inside], 1)
        (east, north), columns = part.T.astype(np.float32), self.shape[1]
        weights = np.column_stack(
            [(1 - east) * (1 - north), east * (1 - north), (1 - east) * north, east * north]
        )
        pixels = (first @ (1, columns)).astype(np.int32)[:, None] + np.array(
            [0, 1, columns, columns + 1], np.int32
        )
        starts = np.append(0, np.cumsum(4 * inside)).astype(np.int32)
        return sparse.csr_array(
            (weights.ravel(), pixels.ravel(), starts), (len(xy), math.prod(self.shape))
        )
