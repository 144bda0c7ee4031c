"""rain.nc: hourly rain on a regular grid, in CF NetCDF."""

from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from ..basin.means import area_mean
from ..machine.paths import new_netcdf
from ..mesh import GridMesh
from ..mesh.regrid import lonlat_grid, regrid_shares
from ..result.figures import SYNTHETIC, Job
from ..version import __version__
from .models import warn_of_even_parts

_FILL = -9999.0


def write(job: Job, folder: Path) -> None:
    analysis, mesh = job.analysis, job.analysis.mesh
    if isinstance(mesh, GridMesh):
        grid = mesh
    else:
        measured = np.flatnonzero(
            np.isfinite(analysis.totals.mean_rate_mm_h) | (analysis.totals.coverage > 0)
        )
        grid = lonlat_grid(mesh, shapely.get_coordinates(mesh.polygons(measured)))
    shares, shape = regrid_shares(mesh, grid), (grid.rows, grid.columns)
    with new_netcdf(folder / "rain.nc") as dataset:
        dataset.Conventions = "CF-1.8"
        dataset.title = (
            SYNTHETIC
            if analysis.radar.synthetic
            else "Rainfall from radar"
            if analysis.radar.is_radar
            else "Rainfall from gauges"
        )
        dataset.source = f"zr-gis {__version__}, method {analysis.method}"
        if analysis.radar.synthetic:
            dataset.synthetic = "true"
        if even_parts := warn_of_even_parts(analysis, job.notices):
            dataset.comment = even_parts
        axes = _write_grid(dataset, grid)
        _write_times(dataset, analysis.timeline.ends, analysis.timeline.step)

        def hourly(name: str, **attributes: str) -> Any:
            variable = dataset.createVariable(
                name,
                "f4",
                ("time", *axes),
                zlib=True,
                complevel=1,
                chunksizes=(1, *shape),
                fill_value=_FILL,
            )
            variable.setncatts({"grid_mapping": "crs", **attributes})
            return variable

        rain = hourly(
            "rain",
            standard_name="lwe_thickness_of_precipitation_amount",
            long_name="rain in the step ending then, over the part of the cell that has data",
            units="mm",
            cell_methods="time: sum",
        )
        coverage = hourly("coverage", long_name="share of the cell that has data", units="1")
        filled = (
            hourly("filled", long_name="share filled from gauges", units="1")
            if "filled" in analysis.fields.kinds
            else None
        )
        for hour, field in enumerate(analysis.fields.by_step("rain")):
            rain_mm, covered = area_mean(shares, field[None])
            rain[hour], coverage[hour] = (
                np.nan_to_num(rain_mm, nan=_FILL).reshape(shape),
                covered.reshape(shape),
            )
        if filled is not None:
            for hour, field in enumerate(analysis.fields.by_step("filled")):
                filled[hour] = (shares @ field).reshape(shape)


def _write_grid(dataset: Any, grid: GridMesh) -> tuple[str, str]:
    crs = pyproj.CRS(grid.crs)
    y = grid.north - (np.arange(grid.rows) + 0.5) * grid.dy
    x = grid.west + (np.arange(grid.columns) + 0.5) * grid.dx
    metres = crs.axis_info[0].unit_conversion_factor
    unit = {1.0: "m", 1000.0: "km"}.get(metres, f"{metres!r} m")
    axes = {"y": (y, "projection_y_coordinate", unit), "x": (x, "projection_x_coordinate", unit)}
    if grid.is_rotated:
        axes = {"rlat": (y, "grid_latitude", "degrees"), "rlon": (x, "grid_longitude", "degrees")}
    elif crs.is_geographic:
        axes = {"lat": (y, "latitude", "degrees_north"), "lon": (x, "longitude", "degrees_east")}
    for axis, (name, (values, standard_name, units)) in zip("YX", axes.items(), strict=True):
        dataset.createDimension(name, len(values))
        variable = dataset.createVariable(name, "f8", (name,))
        variable.setncatts({"standard_name": standard_name, "units": units, "axis": axis})
        variable[:] = values
    # WKT 1, for the sake of older programs, has no rotated pole.
    mapping = crs.to_cf(wkt_version="WKT2_2019" if grid.is_rotated else "WKT1_GDAL")
    dataset.createVariable("crs", "i4").setncatts(mapping)
    area = dataset.createVariable("cell_area", "f4", tuple(axes), zlib=True)
    area.setncatts({"standard_name": "cell_area", "units": "m2", "grid_mapping": "crs"})
    area[:] = 1e6 * grid.area_km2.reshape(grid.rows, grid.columns)
    north_south, west_east = axes
    return north_south, west_east


def _write_times(dataset: Any, ends: np.ndarray, step: np.timedelta64) -> None:
    dataset.createDimension("time", len(ends))
    dataset.createDimension("bounds", 2)
    time = dataset.createVariable("time", "f8", ("time",))
    time.setncatts(
        {
            "standard_name": "time",
            "units": "seconds since 1970-01-01 00:00:00",
            "calendar": "standard",
            "bounds": "time_bounds",
            "axis": "T",
        }
    )
    time[:] = ends.astype(int)
    dataset.createVariable("time_bounds", "f8", ("time", "bounds"))[:] = np.column_stack(
        [ends - step, ends]
    ).astype(int)
