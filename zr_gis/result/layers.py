"""The mesh and gauge layers, alone or as part of a result."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..mesh import GridMesh, Mesh, PolarMesh
from ..pair.gauges import Gauges
from . import qml, styles
from .container import tables_of, write_layer
from .grid_layer import write_grid_layer


def write_meshes(path: Path, mesh: Mesh, more: dict[str, Any]) -> None:
    columns = place_columns(mesh, np.arange(mesh.size)) | {
        "zone": np.array(["qualitative", "quantitative"], object)[mesh.quantitative.astype(int)],
        "area_km2": mesh.area_km2,
        "beam_height_m": mesh.beam_height_m
        if isinstance(mesh, PolarMesh)
        else np.full(mesh.size, np.nan),
    }
    crs, columns = mesh.map_crs.definition, columns | more
    if not (
        isinstance(mesh, GridMesh)
        and write_grid_layer(path, "meshes", mesh.map_corners(), crs, columns)
    ):
        write_layer(path, "meshes", "Polygon", mesh.map_polygons(), crs, columns)


def write_gauges(
    path: Path,
    mesh: Mesh,
    gauges: Gauges,
    cells: np.ndarray,
    status: np.ndarray,
    more: dict[str, Any],
) -> None:
    xy = mesh.map_crs.xy(gauges.lon, gauges.lat)
    points, placed = np.full(len(gauges), None), np.isfinite(xy[:, 0])
    points[placed] = shapely.points(xy[placed])
    columns = {"gauge_id": gauges.ids, "name": gauges.names, **place_columns(mesh, cells)}
    columns |= {"status": status, "lon": gauges.lon, "lat": gauges.lat}
    write_layer(path, "gauges", "Point", points, mesh.map_crs.definition, columns | more)


def write_mesh_file(path: Path, mesh: Mesh, lang: str, blockage: np.ndarray | None = None) -> None:
    write_meshes(path, mesh, {} if blockage is None else {"blockage": blockage})
    classes = styles.see_through(styles.correction_classes("blockage"))
    visibility = [qml.graduated("blockage", classes)]
    with tables_of(path) as database:
        styles.write_styles(
            database, {"meshes": styles.mesh_style(lang) if blockage is None else visibility}, lang
        )


def write_join_file(
    path: Path, mesh: Mesh, gauges: Gauges, cells: np.ndarray, status: np.ndarray, lang: str
) -> None:
    write_gauges(path, mesh, gauges, cells, status, {})
    with tables_of(path) as database:
        styles.write_styles(database, {"gauges": styles.gauge_style(len(gauges), lang)}, lang)


def place_columns(mesh: Mesh, cells: np.ndarray) -> dict[str, Any]:
    polar = isinstance(mesh, PolarMesh)
    ring, sector = (
        (mesh.ring[cells], mesh.sector[cells]) if isinstance(mesh, PolarMesh) else (cells, cells)
    )
    return {
        "mesh_id": np.ma.array(cells + 1, np.int32, mask=cells < 0),
        "ring": np.ma.array(ring, np.int32, mask=(cells < 0) | (not polar)),
        "sector": np.ma.array(sector, np.int32, mask=(cells < 0) | (not polar)),
    }
