"""The user's own rivers or boundaries, for the report's maps."""

from pathlib import Path

import numpy as np
import shapely

from ...errors import InputError
from ...messages.text import some_of
from ..context import Context
from ..files.archives import plain_files
from .vector import is_sidecar, is_vector, read_layers

_FINEST_DEG = 1e-4


def read_background(paths: tuple[Path, ...], context: Context) -> tuple[shapely.Geometry, ...]:
    """Lines, and the edges of polygons, in degrees."""
    if not paths:
        return ()
    found = [np.empty(0, object)]
    for file in plain_files(paths, context):
        if not is_sidecar(file) and (file.named or is_vector(file)):
            for layer in read_layers(file, context):
                stated = context.settings.basin_crs if layer.crs is None else None
                found.append(
                    shapely.get_parts(layer.in_lonlat(file, stated, "--basin-crs", context))
                )
    shapes = np.concatenate(found)
    sizes = shapely.get_dimensions(shapes)
    lines = shapely.get_parts(np.append(shapes[sizes == 1], shapely.boundary(shapes[sizes == 2])))
    if not len(lines := lines[~shapely.is_empty(lines)]):
        raise InputError(
            "--background: {where} has no lines or polygons.",
            where=some_of([path.name for path in paths]),
        )
    return tuple(shapely.simplify(lines, _FINEST_DEG))
