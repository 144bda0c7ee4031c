"""Rows of result.gpkg, as arrays."""

import sqlite3
from collections.abc import Sequence

import numpy as np

_ROWS_AT_ONCE = 50_000


def select(
    database: sqlite3.Connection,
    table: str,
    columns: Sequence[str],
    rest: str = "ORDER BY fid",
    *values: str,
) -> sqlite3.Cursor:
    """Names are ours; users' text goes only in `values`."""
    listed = ", ".join(f"`{column}`" for column in columns)
    return database.execute(f"SELECT {listed} FROM {table} {rest}", values)  # nosec B608


def stored_times(time: np.datetime64) -> tuple[str, str]:
    """As format 1 wrote it, and as later ones do."""
    return f"{time}Z", f"{time}.000Z"


def time_of(text: str) -> np.datetime64:
    return np.datetime64(text[:19], "s")


def columns_in(database: sqlite3.Connection, table: str) -> list[str]:
    """None if there is no such table."""
    return [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", (table,))]


def arrays_of(
    rows: sqlite3.Cursor,
    names: Sequence[str] | np.ndarray,
    ends: np.ndarray,
    dtype: type = np.float32,
) -> np.ndarray:
    """Rows of (name, time, values...) as (values, times, names)."""
    column_of = {name: column for column, name in enumerate(names)}
    arrays: np.ndarray = np.full((len(rows.description) - 2, len(ends), len(names)), np.nan, dtype)
    while chunk := rows.fetchmany(_ROWS_AT_ONCE):
        keys, texts, *values = zip(*chunk, strict=True)
        times = np.array(texts, "U19").astype("datetime64[s]")
        at = np.searchsorted(ends, times).clip(max=len(ends) - 1)
        if (ends[at] != times).any():
            raise ValueError("a row's time is none of the result's")
        arrays[:, at, [column_of[key] for key in keys]] = np.array(values, float)
    return arrays
