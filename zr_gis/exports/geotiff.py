"""total.tif, a Cloud Optimized GeoTIFF; and coverage.tif where some totals are incomplete."""

from pathlib import Path

import numpy as np
import rasterio
from rasterio.io import MemoryFile
from rasterio.transform import Affine

from ..mesh import GridMesh, Mesh, PolarMesh
from ..rainfall.surface import Raster, painted
from ..result.figures import SYNTHETIC, Job
from ..timeline.hours import show_period

_PIXELS_PER_CELL, _MOST_PIXELS = 6, 3000


def write(job: Job, folder: Path) -> None:
    analysis, mesh, totals = job.analysis, job.analysis.mesh, job.analysis.totals
    if isinstance(mesh, GridMesh) and not mesh.is_rotated:
        cells = np.arange(mesh.size).reshape(mesh.rows, mesh.columns)
        crs, transform = mesh.crs, Affine(mesh.dx, 0, mesh.west, 0, -mesh.dy, mesh.north)
    else:
        raster = _raster_over(mesh)
        cells, crs = raster.cells(mesh), mesh.plane.wkt
        transform = Affine(raster.pixel_m, 0, raster.west, 0, -raster.pixel_m, raster.north)
    period = show_period(analysis.hours.start, analysis.hours.end, analysis.study.tz)
    tags = {"period": period, "method": analysis.method} | (
        {"note": SYNTHETIC} if analysis.radar.synthetic else {}
    )
    bands = {"total.tif": ("total_mm", "mm", totals.total_mm)}
    if ((totals.coverage > 0) & (totals.coverage < 1)).any():
        bands["coverage.tif"] = ("coverage", "1", totals.coverage)
        tags["incomplete"] = "some totals lack hours; see coverage.tif"
    height, width = cells.shape
    for name, (description, unit, values) in bands.items():
        # Built in memory, since GDAL reports a full disk only as a warning.
        with rasterio.Env(), MemoryFile() as memory:
            with memory.open(
                driver="COG",
                height=height,
                width=width,
                count=1,
                dtype="float32",
                nodata=np.nan,
                crs=crs,
                transform=transform,
                compress="deflate",
                overview_resampling="average",
            ) as image:
                image.write(painted(values, cells).astype(np.float32), 1)
                image.descriptions, image.units = (description,), (unit,)
                image.update_tags(**tags)
            (folder / name).write_bytes(memory.read())


def _raster_over(mesh: Mesh) -> Raster:
    if isinstance(mesh, PolarMesh):
        bounds, cell_km = 1000 * mesh.max_range_km * np.array([-1, -1, 1, 1]), mesh.ring_width_km
    else:
        low, high = mesh.centres.min(axis=0), mesh.centres.max(axis=0)
        bounds = np.concatenate([low - mesh.reach_m / 2, high + mesh.reach_m / 2])
        cell_km = float(np.sqrt(mesh.area_km2.min()))
    width_km = max(bounds[2:] - bounds[:2]) / 1000
    return Raster.over(bounds, 1000 * max(cell_km / _PIXELS_PER_CELL, width_km / _MOST_PIXELS))
