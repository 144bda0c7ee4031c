"""Ground heights from a DEM, in any raster format and CRS that GDAL reads."""

from pathlib import Path

import numpy as np

from ..calibrate.best.picture import Picture
from ..errors import InputError
from ..paths import reachable

_LOWEST_M, _HIGHEST_M = -500, 9000
_METRES = {"": 1.0, "m": 1.0, "metre": 1.0, "meter": 1.0, "metres": 1.0, "meters": 1.0}
_METRES |= {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048}


def read_heights(path: Path, picture: Picture) -> np.ndarray:
    """The mean height in metres of each of the picture's pixels; NaN where the DEM has none."""
    import rasterio
    from rasterio.enums import Resampling
    from rasterio.errors import RasterioError
    from rasterio.transform import Affine
    from rasterio.warp import reproject

    size, (rows, _) = picture.pixel_m, picture.shape
    west, south = picture.corner - size / 2
    heights = np.full(picture.shape, np.nan, np.float32)
    try:
        with rasterio.Env(), rasterio.open(reachable(path)) as dem:
            unit = (dem.units[0] or "").lower()
            if dem.crs is None or dem.count != 1 or unit not in _METRES:
                raise InputError(
                    "--dem: {path} must have one band of heights in metres or feet, and a CRS.",
                    path=path,
                )
            reproject(
                rasterio.band(dem, 1),
                heights,
                dst_transform=Affine(size, 0, west, 0, -size, south + rows * size),
                dst_crs=picture.mesh.plane.wkt,
                dst_nodata=np.nan,
                resampling=Resampling.average,
            )
            heights = (heights * dem.scales[0] + dem.offsets[0]) * _METRES[unit]
    except RasterioError as error:
        raise InputError(
            "--dem: {path} cannot be read ({error}).", path=path, error=error
        ) from None
    if np.isnan(heights).all():
        raise InputError("--dem: {path} does not reach the gauges.", path=path)
    if not _LOWEST_M < np.nanmin(heights) <= np.nanmax(heights) < _HIGHEST_M:
        raise InputError(
            "--dem: {path} has heights from {low:.0f} to {high:.0f} m. Check its unit, and that "
            "it declares its value for no data.",
            path=path,
            low=np.nanmin(heights),
            high=np.nanmax(heights),
        )
    return heights[::-1].ravel()
