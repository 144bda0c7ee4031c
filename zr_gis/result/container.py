"""Putting layers and tables into a GeoPackage."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import shapely

_MOST_VALUES = 999  # in a statement, for any SQLite


def write_layer(
    path: Path, name: str, kind: str, shapes: np.ndarray, crs: str, columns: dict[str, Any]
) -> None:
    """NaN and masked values become NULL."""
    values = list(columns.values())
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        [
            np.asarray(column, object if isinstance(column, list | tuple) else None)
            for column in values
        ],
        list(columns),
        field_mask=[
            np.ma.getmaskarray(column) if np.ma.isMaskedArray(column) else None for column in values
        ],
        layer=name,
        driver="GPKG",
        geometry_type=kind,
        promote_to_multi=kind.startswith("Multi"),
        crs=crs,
        dataset_options={"VERSION": "1.2"},  # the GDAL of QGIS 3.22 warns about later ones
    )


@contextmanager
def tables_of(path: Path) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode = MEMORY")  # the file is not in its place yet
        with database:
            yield database


def write_table(
    database: sqlite3.Connection, name: str, columns: str, rows: Iterable[tuple[Any, ...]]
) -> None:
    """`columns` is SQL of ours, such as 'basin TEXT, rain_mm REAL'. SQLite stores NaN as NULL."""
    database.execute(f"CREATE TABLE {name} (fid INTEGER PRIMARY KEY NOT NULL, {columns})")
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?, "
        "'attributes', ?, 0)",
        (name, name),
    )
    width = len(columns.split(","))
    if "BLOB" in columns:  # a few of those would fill the memory
        database.executemany(f"INSERT INTO {name} VALUES (NULL{', ?' * width})", rows)  # nosec B608
    else:
        insert_rows(database, name, width, iter(rows))


def insert_rows(
    database: sqlite3.Connection,
    table: str,
    width: int,
    rows: Iterator[tuple[Any, ...]],
    lead: str = "NULL, ",
) -> None:
    """Many to a statement, which takes half the time. `lead` stands before each row's values."""
    marks = f"({lead}{', '.join('?' * width)})"
    while values := tuple(chain.from_iterable(islice(rows, _MOST_VALUES // width))):
        listed = ", ".join([marks] * (len(values) // width))
        database.execute(f"INSERT INTO {table} VALUES {listed}", values)  # nosec B608


def utc_texts(times: np.ndarray) -> np.ndarray:
    """With milliseconds, as GeoPackage 1.2 prescribes for a DATETIME."""
    return np.datetime_as_string(times, "ms", "UTC").astype(object)
