"""Ground heights from a DEM, in any raster format and CRS that GDAL reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ...calibrate.pixels import Pixels
from ...correct.blockage import Terrain, terrain_axes
from ...errors import InputError
from ...machine.paths import reachable
from ...mesh import PolarMesh
from ...messages.notices import Notices

_MOST_PIXELS_ACROSS, _DEEPEST_ANTENNA_M = 4000, 30
_LOWEST_M, _HIGHEST_M = -500, 9000
_METRES = {"": 1.0, "m": 1.0, "metre": 1.0, "meter": 1.0, "metres": 1.0, "meters": 1.0}
_METRES |= {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048}


@contextmanager
def _opened(path: Path, notices: Notices) -> Iterator[tuple[Any, Any]]:
    """The raster and its CRS."""
    import rasterio
    from rasterio.errors import RasterioError

    try:
        with rasterio.Env(), rasterio.open(reachable(path)) as dem:
            west, south, east, north = dem.bounds
            in_degrees = (
                max(abs(west), abs(east)) <= 360
                and max(abs(south), abs(north)) <= 90
                and dem.res[0] < 0.2
            )
            if (
                not (dem.crs or in_degrees)
                or dem.count != 1
                or (dem.units[0] or "").lower() not in _METRES
            ):
                raise InputError(
                    "--dem: {path} must have one band of heights in metres or feet, and a CRS.",
                    path=path,
                )
            if not dem.crs:
                notices.warn(
                    "--dem: {path} names no CRS. It is taken as longitude and latitude.",
                    path=path.name,
                )
            yield dem, dem.crs or rasterio.CRS.from_epsg(4326)
    except RasterioError as error:
        raise InputError(
            "--dem: {path} cannot be read ({error}).", path=path, error=error
        ) from None


def _in_metres(stored: np.ndarray, dem: Any, path: Path) -> np.ndarray:
    heights = (stored * dem.scales[0] + dem.offsets[0]) * _METRES[(dem.units[0] or "").lower()]
    if np.isnan(heights).all():
        raise InputError("--dem: {path} does not reach the study's area.", path=path)
    if not _LOWEST_M < np.nanmin(heights) <= np.nanmax(heights) < _HIGHEST_M:
        raise InputError(
            "--dem: {path} has heights from {low:.0f} to {high:.0f} m. Check its unit, and that "
            "it declares its value for no data.",
            path=path,
            low=float(np.nanmin(heights)),
            high=float(np.nanmax(heights)),
        )
    return heights


def read_heights(path: Path, pixels: Pixels, notices: Notices) -> np.ndarray:
    """The mean height in metres of each pixel; NaN where the DEM has none."""
    import rasterio
    from rasterio.enums import Resampling
    from rasterio.transform import Affine
    from rasterio.warp import reproject

    size, (rows, _) = pixels.pixel_m, pixels.shape
    west, south = pixels.corner - size / 2
    heights = np.full(pixels.shape, np.nan, np.float32)
    with _opened(path, notices) as (dem, crs):
        reproject(
            rasterio.band(dem, 1),
            heights,
            src_crs=crs,
            dst_transform=Affine(size, 0, west, 0, -size, south + rows * size),
            dst_crs=pixels.mesh.plane.wkt,
            dst_nodata=np.nan,
            resampling=Resampling.average,
        )
        return _in_metres(heights, dem, path)[::-1].ravel()


def read_terrain(path: Path, mesh: PolarMesh, beam_width_deg: float, notices: Notices) -> Terrain:
    if not 0.1 <= beam_width_deg <= 10:
        notices.warn("The beam's width is not known, and is taken as 1° (see --beam-width).")
        beam_width_deg = 1.0
    azimuth_deg, ground_m = terrain_axes(mesh)
    with _opened(path, notices) as (dem, crs):
        heights = _in_metres(_along_rays(dem, crs, mesh, azimuth_deg, ground_m), dem, path)
    site = f"{mesh.site.lat:.4f}, {mesh.site.lon:.4f}"
    if (foot_m := float(np.median(heights[:, 0]))) > mesh.site.height_m + _DEEPEST_ANTENNA_M:
        raise InputError(
            "The antenna at {site} is at {height:.0f} m, but the DEM's ground there is at "
            "{foot:.0f} m. Give its height above sea level with --site LAT,LON,HEIGHT_M.",
            site=site,
            height=mesh.site.height_m,
            foot=foot_m,
        )
    if (unknown := float(np.isnan(heights).mean())) > 0:
        notices.warn(
            "The DEM has no height for {share:.0%} of the beam's way from {site}. That is taken as "
            "sea, which blocks nothing.",
            share=unknown,
            site=site,
        )
    return Terrain(mesh, heights, beam_width_deg)


def _along_rays(
    dem: Any, crs: Any, mesh: PolarMesh, azimuth_deg: np.ndarray, ground_m: np.ndarray
) -> np.ndarray:
    """Stored heights, interpolated. Of a very fine DEM, means of blocks are read."""
    from rasterio.enums import Resampling
    from rasterio.windows import Window
    from scipy.ndimage import map_coordinates

    # Rays are all but straight in any CRS, so few of their points need transforming.
    marks_m, angle = np.linspace(0, ground_m[-1], 80), np.radians(azimuth_deg)[:, None]
    lonlat = mesh.plane.lonlat(
        np.stack([marks_m * np.sin(angle), marks_m * np.cos(angle)], axis=-1)
    )
    x, y = pyproj.Transformer.from_crs(4326, crs.to_wkt(), always_xy=True).transform(*lonlat)
    inverse = ~dem.transform
    column, row = (
        np.array([np.interp(ground_m, marks_m, ray) for ray in a * x + b * y + c])
        for a, b, c in (inverse[:3], inverse[3:6])
    )
    inside = (row >= 0) & (row <= dem.height) & (column >= 0) & (column <= dem.width)
    heights = np.full(row.shape, np.nan, np.float32)
    if inside.any():
        places = row[inside], column[inside]
        spans = [
            (max(int(at.min()) - 1, 0), min(int(at.max()) + 2, size))
            for at, size in zip(places, dem.shape, strict=True)
        ]
        shape = [min(stop - first, _MOST_PIXELS_ACROSS) for first, stop in spans]
        window = Window.from_slices(*spans)
        stored = dem.read(
            1,
            window=window,
            out_shape=tuple(shape),
            masked=True,
            out_dtype="float32",
            resampling=Resampling.average,
        )
        at = [
            (of - first) * size / (stop - first) - 0.5
            for of, (first, stop), size in zip(places, spans, shape, strict=True)
        ]
        heights[inside] = map_coordinates(stored.filled(np.nan), at, order=1, mode="nearest")
    return heights
