"""The mesh and gauge layers, alone or as part of a result."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..mesh import GridMesh, Mesh, PolarMesh
from ..pair.gauges import Gauges
from . import qml, styles
from .container import tables_of, write_layer

_QUADRANGLE = np.dtype([("order", "u1"), ("head", "<u4", 3), ("xy", "<f8", (5, 2))])  # as WKB


def write_meshes(path: Path, mesh: Mesh, more: dict[str, Any]) -> None:
    columns = place_columns(mesh, np.arange(mesh.size)) | {
        "zone": np.array(["qualitative", "quantitative"], object)[mesh.quantitative.astype(int)],
        "area_km2": mesh.area_km2,
        "beam_height_m": mesh.beam_height_m
        if isinstance(mesh, PolarMesh)
        else np.full(mesh.size, np.nan),
    }
    shapes = _grid_wkb(mesh) if isinstance(mesh, GridMesh) else mesh.map_polygons()
    write_layer(path, "meshes", "Polygon", shapes, mesh.map_crs.definition, columns | more)


def _grid_wkb(mesh: GridMesh) -> np.ndarray:
    """`map_polygons`, in a fifth of the memory and time."""
    corners, wkb = mesh.map_corners(), np.empty((mesh.rows, mesh.columns), object)
    row = np.empty(mesh.columns, _QUADRANGLE)
    row["order"], row["head"] = 1, (3, 1, 5)  # little-endian; a polygon, of 1 ring of 5 points
    for cells, north, south in zip(wkb, corners, corners[1:], strict=False):
        row["xy"] = np.stack([north[:-1], south[:-1], south[1:], north[1:], north[:-1]], axis=1)
        cells[:] = row.view(f"V{row.itemsize}").tolist()
    return wkb.ravel()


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
    visibility = [qml.graduated("blockage", styles.correction_classes("blockage"))]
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
