"""The shapes of a result's meshes, and the rain layer made of them."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from ..result.file import Result
from ..result.frames import Frame
from .layers import crs_of, fill, geometry_of

# Above this, a feature per cell draws too slowly to animate.
MOST_SINGLE_CELLS = 40_000
# Longer rectangles would cut the corner of a parallel once they are projected.
_LONGEST_RUN = 32


def _multipolygon(polygons: Sequence[bytes]) -> bytes:
    return struct.pack("<BII", 1, 6, len(polygons)) + b"".join(polygons)


class SingleCells:
    """A feature per mesh, so that QGIS's own tools read its value. Frames change attributes."""

    def __init__(self, result: Result, layer: QgsVectorLayer) -> None:
        rows = sorted(result.features("meshes"), key=lambda row: row["mesh_id"])
        self.crs, self._layer = crs_of(result), layer
        self._shapes = [row["wkb"] for row in rows]
        self._ids = fill(layer, self.crs, rows)

    def paint(self, frame: Frame, bands: Sequence[int]) -> None:
        band, value, coverage = map(self._layer.fields().indexOf, ("band", "value", "coverage"))
        self._layer.dataProvider().changeAttributeValues(
            {
                key: {band: b, value: round(v, 3) if v == v else None, coverage: c}
                for key, b, v, c in zip(self._ids, bands, frame.values, frame.coverage)
            }
        )

    def outline(self, chosen: Sequence[bool]) -> list[bytes]:
        return [shape for shape, is_chosen in zip(self._shapes, chosen) if is_chosen]

    def shape(self, cell: int) -> Any:
        return geometry_of(self._shapes[cell])

    def cell_at(self, point: QgsPointXY) -> int | None:
        request = QgsFeatureRequest().setFilterRect(QgsRectangle(point, point).buffered(1))
        found = (f.id() for f in self._layer.getFeatures(request) if f.geometry().contains(point))
        return next(map(self._ids.index, found), None)


class MergedCells:
    """For a large grid: a feature per colour, made of runs of cells along the rows."""

    def __init__(self, result: Result, layer: QgsVectorLayer) -> None:
        self._grid, self._layer = result.mesh, layer
        self.crs = QgsCoordinateReferenceSystem(self._grid["crs"])
        if self._grid["crs"].startswith("+"):
            self.crs = QgsCoordinateReferenceSystem.fromProj(self._grid["crs"])
        self._from_result = QgsCoordinateTransform(crs_of(result), self.crs, QgsProject.instance())

    def _rectangle(self, first: int, count: int) -> bytes:
        grid = self._grid
        row, column = divmod(first, grid["columns"])
        x0, y0 = grid["west"] + column * grid["dx"], grid["north"] - row * grid["dy"]
        x1, y1 = x0 + count * grid["dx"], y0 - grid["dy"]
        return struct.pack("<BIII10d", 1, 3, 1, 5, x0, y0, x0, y1, x1, y1, x1, y0, x0, y0)

    def _runs(self, keys: Sequence[Any]) -> dict[Any, list[bytes]]:
        runs: dict[Any, list[bytes]] = {}
        columns = self._grid["columns"]
        for row_start in range(0, len(keys), columns):
            row_end = row_start + columns
            for first in range(row_start, row_end, _LONGEST_RUN):
                at = first
                for key, run in groupby(keys[first : min(first + _LONGEST_RUN, row_end)]):
                    count = len(list(run))
                    runs.setdefault(key, []).append(self._rectangle(at, count))
                    at += count
        return runs

    def paint(self, frame: Frame, bands: Sequence[int]) -> None:
        rows = [{"band": b, "wkb": _multipolygon(runs)} for b, runs in self._runs(bands).items()]
        fill(self._layer, self.crs, rows)

    def outline(self, chosen: Sequence[bool]) -> list[bytes]:
        return [_multipolygon(self._runs(chosen)[True])] if any(chosen) else []

    def shape(self, cell: int) -> Any:
        return geometry_of(self._rectangle(cell, 1))

    def cell_at(self, point: QgsPointXY) -> int | None:
        grid, at = self._grid, self._from_result.transform(point)
        row, column = (grid["north"] - at.y()) // grid["dy"], (at.x() - grid["west"]) // grid["dx"]
        inside = 0 <= row < grid["rows"] and 0 <= column < grid["columns"]
        return int(row * grid["columns"] + column) if inside else None


def cells_of(result: Result, layer: QgsVectorLayer) -> SingleCells | MergedCells:
    is_large_grid = result.mesh["kind"] == "grid" and result.size > MOST_SINGLE_CELLS
    # Not every QGIS can draw in a CRS with a rotated pole.
    is_large_grid = is_large_grid and "DERIVINGCONVERSION" not in result.mesh["crs"]
    return (MergedCells if is_large_grid else SingleCells)(result, layer)
