"""`zr-gis basins`: from outlets and flow directions to a file of basins."""

from dataclasses import dataclass
from graphlib import CycleError
from pathlib import Path

import numpy as np
import shapely

from ..basin import catchments
from ..errors import InputError
from ..mesh.plane import GEOD, geodesic_area_km2
from ..messages.notices import Notices
from ..read.context import Context
from ..read.files import list_files
from ..read.outlets import Outlets, read_outlets
from ..read.places.directions import FlowGrid, read_directions
from ..result import qml, styles
from ..result.container import tables_of, write_layer
from ..study.catchments import Tracing
from ..study.settings import Reading
from .single_files import replacing
from .workspace import check_not_inputs

_LEAST_RIVER_KM2, _OTHER_RIVER_RATIO = 1.0, 2.0
_DEGREES = "EPSG:4326"


@dataclass(frozen=True)
class Catchment:
    name: str
    area_km2: float
    moved_m: float
    downstream: str  # the next outlet's name, if there is one
    is_cut: bool
    outlet: shapely.Point
    outline: shapely.Geometry


@dataclass(frozen=True, eq=False)
class _Surroundings:
    """The cells to which an outlet may be moved."""

    cells: np.ndarray
    lonlat: np.ndarray
    distance_m: np.ndarray
    cell_km2: float


def write_catchments(
    tracing: Tracing, reading: Reading, out: Path, lang: str, notices: Notices
) -> list[Catchment]:
    inputs = list_files([*tracing.directions, tracing.outlets])
    check_not_inputs([out], [file.path for file in inputs])
    with replacing(out) as path:
        context = Context(reading, notices, path.parent)
        outlets = read_outlets(tracing.outlets, context)
        grid = read_directions(tracing.directions, tracing.crs, context)
        try:
            found = _traced(grid, outlets, tracing, notices)
        except CycleError:
            raise InputError(
                "--directions: the water runs in a circle at an outlet. The raster is damaged, "
                "or was resampled."
            ) from None
        _write(path, found, lang)
    return found


def _traced(
    grid: FlowGrid, outlets: Outlets, tracing: Tracing, notices: Notices
) -> list[Catchment]:
    names = outlets.names
    near = [
        _surroundings(grid, name, lonlat, tracing.snap_m)
        for name, lonlat in zip(names, outlets.lonlat, strict=True)
    ]
    upstream = np.split(
        catchments.cells_upstream(grid.directions, np.concatenate([one.cells for one in near])),
        np.cumsum([len(one.cells) for one in near[:-1]], dtype=int),
    )
    chosen = [_snapped(*outlet, notices) for outlet in zip(names, near, upstream, strict=True)]
    cells = [int(one.cells[at]) for one, at in zip(near, chosen, strict=True)]
    for name, cell in zip(names, cells, strict=True):
        if (first := names[cells.index(cell)]) != name:
            raise InputError(
                "The outlets {one} and {other} come to the same cell. Remove one, or move it up "
                "its own river and lower --snap-m.",
                one=first,
                other=name,
            )
    drainage = catchments.drainage_to(grid.directions, np.array(cells))
    is_cut = catchments.reaches_edge(grid.directions, drainage)
    if not tracing.split:
        is_cut = drainage.gathered(is_cut.astype(int)) > 0
    shapes = catchments.outlines(drainage, grid.directions.shape[1], tracing.split)
    outlines = shapely.transform(shapes, grid.lonlat)
    areas_km2 = geodesic_area_km2(outlines)
    for outlet in np.flatnonzero(is_cut):
        notices.alarm(
            "{name} reaches the edge of the flow directions, so a part of it may be missing. Give "
            "a wider raster, or the next tiles too.",
            name=names[outlet],
        )
    return [
        Catchment(
            name=names[outlet],
            area_km2=float(areas_km2[outlet]),
            moved_m=float(near[outlet].distance_m[at]),
            downstream=names[lower] if lower >= 0 else "",
            is_cut=bool(is_cut[outlet]),
            outlet=shapely.Point(near[outlet].lonlat[at]),
            outline=outlines[outlet],
        )
        for outlet, (at, lower) in enumerate(zip(chosen, drainage.below, strict=True))
    ]


def _surroundings(grid: FlowGrid, name: str, lonlat: np.ndarray, reach_m: float) -> _Surroundings:
    rows, columns = grid.directions.shape
    (place,) = grid.column_row(lonlat[None])
    is_inside = 0 <= place[0] < columns and 0 <= place[1] < rows
    if not is_inside or grid.directions[int(place[1]), int(place[0])] == catchments.BEYOND:
        raise InputError(
            "The outlet {name}, at latitude {lat:.4f} and longitude {lon:.4f}, is outside the "
            "flow directions.",
            name=name,
            lat=lonlat[1],
            lon=lonlat[0],
        )
    sides_m = _distances_m(lonlat, grid.lonlat(place + np.eye(2)))
    own, reach = place.astype(int), np.ceil(reach_m / sides_m).astype(int)
    first, stop = np.maximum(own - reach, 0), np.minimum(own + reach + 1, (columns, rows))
    column, row = np.mgrid[first[0] : stop[0], first[1] : stop[1]].reshape(2, -1)
    centres = grid.lonlat(np.column_stack([column, row]) + 0.5)
    distance_m = _distances_m(lonlat, centres)
    kept = (distance_m <= reach_m) | ((column == own[0]) & (row == own[1]))
    kept &= grid.directions[row, column] != catchments.BEYOND
    cells = row * columns + column
    return _Surroundings(cells[kept], centres[kept], distance_m[kept], sides_m.prod() / 1e6)


def _distances_m(lonlat: np.ndarray, others: np.ndarray) -> np.ndarray:
    return GEOD.inv(*np.broadcast_to(lonlat, others.shape).T, *others.T)[2]


def _snapped(name: str, near: _Surroundings, upstream: np.ndarray, notices: Notices) -> int:
    """Which of the cells it goes to. Any doubt about the river is told."""
    chosen = catchments.nearest_on_river(upstream, near.distance_m)
    if upstream[chosen] == 1:
        raise InputError(
            "Nothing flows to the outlet {name}. Move it onto the river, or raise --snap-m.",
            name=name,
        )
    area_km2 = upstream * near.cell_km2
    passed_km2 = area_km2[near.distance_m < near.distance_m[chosen]].max(initial=0)
    if area_km2.max() > _OTHER_RIVER_RATIO * area_km2[chosen] and area_km2.max() > _LEAST_RIVER_KM2:
        other_km2 = area_km2.max()
    else:
        other_km2 = passed_km2 if passed_km2 >= _LEAST_RIVER_KM2 else 0
    if other_km2:
        notices.warn(
            "{name} was put on a river that drains about {area:,.0f} km². Another close by drains "
            "{other:,.0f} km²: if that is the one, move the outlet onto it and lower --snap-m.",
            name=name,
            area=area_km2[chosen],
            other=other_km2,
        )
    elif area_km2[chosen] < _LEAST_RIVER_KM2:
        notices.warn(
            "Under 1 km² drains to {name}. If it has missed its river, move it or raise --snap-m.",
            name=name,
        )
    return chosen


def _write(path: Path, found: list[Catchment], lang: str) -> None:
    names = [one.name for one in found]
    columns = {
        "name": names,
        "area_km2": np.array([one.area_km2 for one in found]),
        "downstream": [one.downstream or None for one in found],
        "is_cut": np.array([one.is_cut for one in found]),
    }
    outlines = np.array([one.outline for one in found])
    write_layer(path, "basins", "MultiPolygon", outlines, _DEGREES, columns)
    moves = {"name": names, "moved_m": np.array([one.moved_m for one in found])}
    write_layer(path, "outlets", "Point", np.array([one.outlet for one in found]), _DEGREES, moves)
    looks = {
        "basins": styles.basin_style(np.array(columns["area_km2"]), "name"),
        "outlets": [qml.single(qml.marker("circle", "#1565c0", "#ffffff", 2.6))],
    }
    with tables_of(path) as database:
        styles.write_styles(database, looks, lang)
