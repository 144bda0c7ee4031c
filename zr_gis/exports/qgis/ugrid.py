"""Hourly values as a UGRID NetCDF file, which QGIS opens as a time-aware mesh layer."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...machine.paths import new_netcdf
from ...result.analysis import Analysis
from ...result.figures import SYNTHETIC
from ...timeline.axis import Timeline
from .cells import Faces

_FILL = -9999.0
# The classic format opens four times as fast, and takes no lock; but it cannot be compressed,
# as the many storms of a long record must be.
_MOST_PLAIN_VALUES = 25_000_000


def write_ugrid(
    path: Path,
    analysis: Analysis,
    timeline: Timeline,
    faces: Faces,
    name: str,
    hourly: Iterable[np.ndarray],
) -> None:
    """QGIS shows the last step at or before the start of a range, so steps are hours' starts."""
    count, crs = len(faces.corners), analysis.mesh.map_crs.crs
    is_plain = count * timeline.count <= _MOST_PLAIN_VALUES and timeline == analysis.timeline
    with new_netcdf(path, "NETCDF3_64BIT_OFFSET" if is_plain else "NETCDF4_CLASSIC") as dataset:
        dataset.Conventions = "CF-1.8 UGRID-1.0"
        dataset.title = SYNTHETIC if analysis.radar.synthetic else "Rainfall, for QGIS"
        sizes = {"node": len(faces.nodes), "face": count, "corner": faces.corners.shape[1]}
        for dimension, size in {**sizes, "time": None}.items():
            dataset.createDimension(dimension, size)
        dataset.createVariable("mesh", "i4").setncatts(
            {
                "cf_role": "mesh_topology",
                "topology_dimension": np.int32(2),
                "node_coordinates": "x y",
                "face_node_connectivity": "corners",
                "node_dimension": "node",
                "face_dimension": "face",
                "max_face_nodes_dimension": "corner",
            }
        )
        system = dataset.createVariable("projected_coordinate_system", "i4")
        system.wkt = crs.to_wkt().encode()
        x, y = (dataset.createVariable(axis, "f8", ("node",)) for axis in "xy")
        corners = dataset.createVariable("corners", "i4", ("face", "corner"), fill_value=-1)
        corners.setncatts({"cf_role": "face_node_connectivity", "start_index": np.int32(0)})
        time = dataset.createVariable("time", "f8", ("time",))
        time.units = f"hours since {str(timeline.start).replace('T', ' ')}"
        time.comment = "UTC. Each step is the START of the last hour that its rain fell in."
        packing = {} if is_plain else {"zlib": True, "complevel": 1, "chunksizes": (1, count)}
        rain = dataset.createVariable("rain", "f4", ("time", "face"), fill_value=_FILL, **packing)
        rain.setncatts({"mesh": "mesh", "location": "face", "units": "mm"})
        rain.long_name = name.encode()
        x[:], y[:], corners[:] = *faces.nodes.T, faces.corners
        # One more step, left empty, closes the last hour: QGIS shows nothing after the last step.
        time[:] = timeline.step_h * np.arange(timeline.count + 1)
        for hour, values in enumerate(hourly):
            rain[hour] = np.nan_to_num(faces.values(values), nan=_FILL)
