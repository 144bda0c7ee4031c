"""Regular grids from the rounded positions of some of their cells."""

import numpy as np

from ....mesh import GridMesh
from .jma import LATTICES

_ROUNDING = 0.2  # of a cell


def on_jma_lattice(lon: np.ndarray, lat: np.ndarray, crs: str) -> GridMesh | None:
    """The part of one of JMA's grids that has these centres, with neighbours among them."""
    for per_lon, per_lat in LATTICES:
        column, row = np.unique(lon) * per_lon - 0.5, np.unique(lat) * per_lat - 0.5
        if all(
            np.abs(at - at.round()).max() < _ROUNDING and _adjoin(at.round())
            for at in (column, row)
        ):
            west, east, south, north = (round(at) for at in (*column[[0, -1]], *row[[0, -1]]))
            return GridMesh(
                crs,
                west / per_lon,
                (north + 1) / per_lat,
                1 / per_lon,
                1 / per_lat,
                north - south + 1,
                east - west + 1,
            )
    return None


def on_even_lattice(lon: np.ndarray, lat: np.ndarray, crs: str) -> GridMesh | None:
    axes = []
    for centres in (np.unique(lon), np.unique(lat)):
        if len(centres) < 2:
            return None
        gaps = np.diff(centres)
        count = int(np.round(gaps / gaps[gaps < 1.5 * gaps.min()].mean()).sum())
        step = (centres[-1] - centres[0]) / count
        at = (centres - centres[0]) / step
        if np.abs(at - at.round()).max() > _ROUNDING:
            return None
        axes.append((float(centres[0] - step / 2), float(step), count + 1))
    (west, dx, columns), (south, dy, rows) = axes
    return GridMesh(crs, west, south + rows * dy, dx, dy, rows, columns)


def _adjoin(indices: np.ndarray) -> bool:
    return len(indices) == 1 or np.diff(indices).min() == 1
