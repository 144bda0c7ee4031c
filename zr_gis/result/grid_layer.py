"""A grid's cells as a GeoPackage layer, three times as fast as through GDAL.

GDAL lays the layer out, with its first cell. The rest go straight into SQLite, and the R-tree is
packed from blocks of cells, in the format that SQLite's rtree.c documents.
"""

import math
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from .container import insert_rows, tables_of, write_layer

# GeoPackage's header with an envelope, then WKB: a polygon of 1 ring of 5 points.
_CELL = np.dtype(
    [("head", "S4"), ("srs", "<i4"), ("box", "<f8", 4), ("wkb", "S13"), ("xy", "<f8", (5, 2))]
)
_HEAD, _WKB = b"GP\0\3", b"\1\3\0\0\0\1\0\0\0\5\0\0\0"
_ENTRY = np.dtype([("id", ">i8"), ("box", ">f4", 4)])


def write_grid_layer(
    path: Path, name: str, corners: np.ndarray, crs: str, columns: dict[str, np.ndarray]
) -> bool:
    """`corners` are (rows + 1, columns + 1, 2). False if the layer is yet to be written."""
    if not np.isfinite(corners).all():
        return False
    first = shapely.polygons(_rings(corners[0], corners[1])[:1])
    write_layer(path, name, "Polygon", first, crs, {key: of[:1] for key, of in columns.items()})
    try:
        with tables_of(path) as database:
            _fill(database, name, corners, list(columns.values()))
    except sqlite3.OperationalError as error:
        if "may not be modified" not in str(error):  # as macOS's SQLite says of an R-tree's parts
            raise
        return False
    return True


def _rings(north: np.ndarray, south: np.ndarray) -> np.ndarray:
    return np.stack([north[:-1], south[:-1], south[1:], north[1:], north[:-1]], axis=1)


def _fill(
    database: sqlite3.Connection, name: str, corners: np.ndarray, columns: list[np.ndarray]
) -> None:
    """`name` is ours."""
    boxes = np.empty((len(corners) - 1, corners.shape[1] - 1, 4))  # west, east, south, north
    four = corners[:-1, :-1], corners[1:, :-1], corners[:-1, 1:], corners[1:, 1:]
    for at, end in enumerate((np.minimum, np.maximum)):
        boxes[..., at::2] = end(end(four[0], four[1]), end(four[2], four[3]))
    _pack_index(database, f"rtree_{name}_geom", boxes)

    # They would index and count each row again.
    triggers = database.execute(
        "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", (name,)
    ).fetchall()
    for trigger, _ in triggers:
        database.execute(f'DROP TRIGGER "{trigger}"')
    database.execute(f"DELETE FROM {name}")  # nosec B608
    (srs,) = database.execute(
        "SELECT srs_id FROM gpkg_contents WHERE table_name = ?", (name,)
    ).fetchone()
    insert_rows(database, name, len(columns) + 2, _rows(corners, boxes, srs, columns), lead="")
    for _, sql in triggers:
        database.execute(sql)
    database.execute(
        "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = ?",
        (*corners.min(axis=(0, 1)).tolist(), *corners.max(axis=(0, 1)).tolist(), name),
    )
    database.execute(
        "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?",
        (boxes.size // 4, name),
    )


def _rows(
    corners: np.ndarray, boxes: np.ndarray, srs: int, columns: list[np.ndarray]
) -> Iterator[tuple[Any, ...]]:
    cells = np.empty(width := boxes.shape[1], _CELL)
    cells["head"], cells["srs"], cells["wkb"] = _HEAD, srs, _WKB
    # NaN is NULL too, and is passed several times as fast as None.
    is_null = [np.ma.getmaskarray(column).all() for column in columns]
    for row, box in enumerate(boxes):
        cells["box"], cells["xy"] = box, _rings(corners[row], corners[row + 1])
        own = slice(row * width, (row + 1) * width)
        values = (
            [math.nan] * width if null else column[own].tolist()
            for column, null in zip(columns, is_null, strict=True)
        )
        shapes = map(bytearray, cells.view(f"V{cells.itemsize}").tolist())
        yield from zip(range(own.start + 1, own.stop + 1), shapes, *values, strict=True)


def _pack_index(database: sqlite3.Connection, tree: str, boxes: np.ndarray) -> None:
    (size,) = database.execute(f"SELECT length(data) FROM {tree}_node").fetchone()  # nosec B608
    for part in ("node", "rowid", "parent"):
        database.execute(f"DELETE FROM {tree}_{part}")  # nosec B608
    side = math.isqrt((size - 4) // _ENTRY.itemsize)
    entries: np.ndarray = np.empty(boxes.shape[:2], _ENTRY)
    entries["id"] = np.arange(1, entries.size + 1).reshape(entries.shape)
    entries["box"] = np.nextafter(boxes.astype("f4"), np.array([-np.inf, np.inf] * 2, "f4"))
    depth, last = 0, 1
    while True:
        starts = [np.arange(0, length, side) for length in entries.shape]
        nodes: np.ndarray = np.empty([len(along) for along in starts], _ENTRY)
        is_root = nodes.size == 1  # it is node 1, and tells the depth
        nodes["id"] = 1 if is_root else last + 1 + np.arange(nodes.size).reshape(nodes.shape)
        for at, end in enumerate((np.minimum, np.maximum)):
            down = end.reduceat(entries["box"][..., at::2], starts[0], axis=0)
            nodes["box"][..., at::2] = end.reduceat(down, starts[1], axis=1)
        blocks = (entries[y : y + side, x : x + side] for y in starts[0] for x in starts[1])
        blobs = (
            ((depth * is_root).to_bytes(2) + block.size.to_bytes(2) + block.tobytes()).ljust(
                size, b"\0"
            )
            for block in blocks
        )
        database.executemany(
            f"INSERT INTO {tree}_node VALUES (?, ?)",  # nosec B608
            zip(nodes["id"].ravel().tolist(), blobs, strict=True),
        )
        owners = nodes["id"].repeat(side, 0)[: len(entries), np.arange(entries.shape[1]) // side]
        pairs = (
            pair
            for ids, row in zip(entries["id"], owners, strict=True)
            for pair in zip(ids.tolist(), row.tolist(), strict=True)
        )
        insert_rows(database, f"{tree}_{'parent' if depth else 'rowid'}", 2, pairs, lead="")
        if is_root:
            return
        entries, depth, last = nodes, depth + 1, last + nodes.size
