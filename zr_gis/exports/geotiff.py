"""total.tif, a Cloud Optimized GeoTIFF; and coverage.tif where some totals are incomplete."""

from pathlib import Path

import numpy as np
import rasterio
import shapely
from rasterio.io import MemoryFile
from rasterio.transform import Affine

from ..mesh import GridMesh, Mesh, PolarMesh
from ..mesh.lattice import EXACT_M, on_lattice
from ..rainfall.surface import Raster, painted
from ..result.analysis import Analysis
from ..result.figures import SYNTHETIC, Job
from ..timeline.axis import show_period

_PIXELS_PER_CELL, _MOST_PIXELS = 6, 3000
_UNITS = {"coverage": "1", "mean_rate_mm_h": "mm/h"}


def write(job: Job, folder: Path) -> None:
    analysis, totals = job.analysis, job.analysis.totals
    image = Image(analysis.mesh)
    tags = {
        "period": show_period(analysis.timeline.start, analysis.timeline.end, analysis.study.tz)
    }
    if ((totals.coverage > 0) & (totals.coverage < 1)).any():
        tags["incomplete"] = "some totals lack hours; see coverage.tif"
        image.write(folder / "coverage.tif", totals.coverage, "coverage", analysis, tags)
    image.write(folder / "total.tif", totals.total_mm, "total_mm", analysis, tags)


class Image:
    """A grid's own cells as pixels; any other mesh in finer ones."""

    def __init__(self, mesh: Mesh) -> None:
        if isinstance(mesh, GridMesh) and not mesh.is_rotated:
            self.cells = np.arange(mesh.size).reshape(mesh.rows, mesh.columns)
            self.crs, self.transform = (
                mesh.crs,
                Affine(mesh.dx, 0, mesh.west, 0, -mesh.dy, mesh.north),
            )
        else:
            raster, self.crs = _raster_over(mesh), mesh.map_crs.definition
            self.cells = _cells_under(raster, mesh)
            self.transform = Affine(
                raster.pixel_m, 0, raster.west, 0, -raster.pixel_m, raster.north
            )

    def write(
        self,
        path: Path,
        values: np.ndarray,
        name: str,
        analysis: Analysis,
        tags: dict[str, str] | None = None,
        overviews: bool = True,
    ) -> None:
        height, width = self.cells.shape
        synthetic = {"note": SYNTHETIC} if analysis.radar.synthetic else {}
        # Built in memory, since GDAL reports a full disk only as a warning.
        with rasterio.Env(), MemoryFile() as memory:
            with memory.open(
                driver="COG",
                height=height,
                width=width,
                count=1,
                dtype="float32",
                nodata=np.nan,
                crs=self.crs,
                transform=self.transform,
                compress="deflate",
                overviews="auto" if overviews else "none",
                overview_resampling="average",
            ) as image:
                image.write(painted(values, self.cells).astype(np.float32), 1)
                image.descriptions, image.units = (name,), (_UNITS.get(name, "mm"),)
                image.update_tags(method=analysis.method, **synthetic, **tags or {})
            path.write_bytes(memory.read())


def _cells_under(raster: Raster, mesh: Mesh) -> np.ndarray:
    if not isinstance(mesh, PolarMesh):
        return mesh.locate(*mesh.map_crs.lonlat(raster.centres))

    def on_plane(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return mesh.plane.xy(*mesh.map_crs.lonlat(np.stack([x, y], -1)))

    xy = on_lattice(on_plane, *raster.axes, EXACT_M)
    return np.concatenate([mesh.cells_at(band) for band in np.array_split(xy, 16)])


def _raster_over(mesh: Mesh) -> Raster:
    """In the units of the mesh's map, which are degrees for a very wide rotated grid."""
    rim = np.arange(mesh.first_of_ring[-2], mesh.size) if isinstance(mesh, PolarMesh) else None
    outlines = mesh.map_polygons(rim, rough=True)
    bounds = shapely.total_bounds(outlines)
    cell = (
        1000 * mesh.ring_width_km
        if isinstance(mesh, PolarMesh)
        else np.sqrt(shapely.area(outlines).min())
    )
    return Raster.over(
        bounds, max(cell / _PIXELS_PER_CELL, max(bounds[2:] - bounds[:2]) / _MOST_PIXELS)
    )
