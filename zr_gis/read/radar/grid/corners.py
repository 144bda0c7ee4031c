"""A grid from the longitudes and latitudes of its corners."""

from collections.abc import Sequence

import numpy as np
import pyproj

from ....mesh import GridMesh
from ...files import File

_MOST_CELLS_OFF = 1.5


def grid_between(
    crs: pyproj.CRS,
    lon: Sequence[float],
    lat: Sequence[float],
    shape: tuple[int, int],
    steps: tuple[float, float] | None,
    file: File,
) -> GridMesh:
    """Centred between them, so they may be its outer corners or the centres of its corner cells."""
    x, y = map(np.array, pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat))
    if crs.is_geographic:
        x[1:] += 360 * (x[1:] < x[0])
    rows, columns = shape
    dx, dy = steps or (np.ptp(x) / columns, np.ptp(y) / rows)
    with np.errstate(all="ignore"):
        fits = np.hypot(np.ptp(x) / dx - columns, np.ptp(y) / dy - rows) <= _MOST_CELLS_OFF
    if not fits:
        raise place_in_doubt(file)
    west, north = (x.min() + x.max() - columns * dx) / 2, (y.min() + y.max() + rows * dy) / 2
    return GridMesh(crs.to_wkt(), float(west), float(north), float(dx), float(dy), rows, columns)


def place_in_doubt(file: File) -> Exception:
    return file.error(
        "its corners, its projection and the size of its cells disagree, so its place is in doubt."
    )
