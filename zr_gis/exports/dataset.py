"""The hourly fields as an xarray Dataset, on the result's own cells."""

import numpy as np
import pyproj
import xarray as xr

from ..mesh import GridMesh
from ..result.analysis import Analysis
from ..result.figures import SYNTHETIC


def hourly_dataset(analysis: Analysis) -> xr.Dataset:
    mesh, timeline = analysis.mesh, analysis.timeline
    about = {
        "method": analysis.method,
        **({"title": SYNTHETIC} if analysis.radar.synthetic else {}),
    }
    ids = np.arange(1, mesh.size + 1)
    axes: dict[str, np.ndarray] = {"mesh_id": ids}
    lon, lat = mesh.plane.lonlat(mesh.centres)
    per_cell = {"lon": lon, "lat": lat, "area_km2": mesh.area_km2}
    if isinstance(mesh, GridMesh):
        axes = {
            "y": mesh.north - (np.arange(mesh.rows) + 0.5) * mesh.dy,
            "x": mesh.west + (np.arange(mesh.columns) + 0.5) * mesh.dx,
        }
        per_cell["mesh_id"], about["crs"] = ids, pyproj.CRS(mesh.crs).to_wkt()
    shape = tuple(map(len, axes.values()))
    fields = {}
    for kind in (kind for kind in analysis.fields.kinds if not kind.startswith("fine")):
        values = np.fromiter(analysis.fields.by_step(kind), (np.float32, mesh.size), timeline.count)
        units = {"units": "1" if kind == "filled" else "mm"}
        fields[kind] = ("time", *axes), values.reshape(timeline.count, *shape), units
    places = {name: (tuple(axes), values.reshape(shape)) for name, values in per_cell.items()}
    return xr.Dataset(
        fields, {"time": timeline.ends.astype("datetime64[ns]"), **axes, **places}, about
    )
