"""A result.gpkg. It is opened for each read and never held, so that a rerun can replace it."""

from __future__ import annotations

import json
import math
import os
import sqlite3
import sys
import zlib
from array import array
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..described import DESCRIPTION
from ..text import Problem, language, tr, weightiest_first, worded
from ..views import MOST_STEPS, stamp_of
from .clock import HOUR_S, Clock, seconds_of, stored_text

FORMAT_VERSION = DESCRIPTION["format_version"]
Row = dict[str, Any]
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def wkb_of(blob: bytes) -> bytes:
    """A GeoPackage geometry without its header."""
    return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]


def _unpacked(data: bytes, code: str, count: int = 0) -> array:
    """Little-endian numbers; only the first `count`, if that is given."""
    values = array(code)
    values.frombytes(zlib.decompressobj().decompress(data, values.itemsize * count))
    if sys.byteorder == "big":
        values.byteswap()
    return values


def _signature(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


class Result:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._signature = _signature(path)
        with self._connected() as database:
            self.stamp = stamp_of(database)
        try:
            self.about = {row["key"]: json.loads(row["value"]) for row in self.table("zr_gis")}
            version = self.about["format_version"]
        except (KeyError, ValueError) as error:
            raise self._unreadable(error) from error
        if version > FORMAT_VERSION:
            raise Problem(
                tr(
                    "{path} has format version {version}, from a newer zr-gis. Update the plugin.",
                    path=path,
                    version=version,
                )
            )
        self.study: Row = self.about["study"]
        self.mesh: Row = self.about["mesh"]
        self.start_s = seconds_of(self.about["period"]["start"])
        self.hours: int = self.about["period"]["hours"]
        self.step_h: int = self.about["period"].get("step_h", 1)  # more for daily data and the like
        self.step_s: int = HOUR_S * self.step_h
        self.has_radar = self.about["radar"]["format"] != "none"
        self.synthetic = bool(self.about["radar"].get("synthetic"))
        self.clock = Clock(self.study.get("tz") or "Asia/Tokyo")
        self.is_long = self.hours > MOST_STEPS

    @property
    def replaced(self) -> bool:
        """QGIS touches a file that it merely reads, so its content has the last word."""
        if (signature := _signature(self.path)) not in (self._signature, None):
            with suppress(Problem), self._connected() as database:
                if stamp_of(database) == self.stamp:
                    self._signature = signature
        return signature not in (self._signature, None)

    @property
    def is_daily(self) -> bool:
        return self.step_h == 24

    @property
    def rate_unit(self) -> str:
        return {1: "mm/h", 24: tr("mm/day")}.get(self.step_h, f"mm / {self.step_h} h")

    @property
    def end_s(self) -> int:
        return self.time_s(self.hours)

    def time_s(self, hour: int) -> int:
        """The start of an hour; hours count from 0."""
        return self.start_s + hour * self.step_s

    def period(self, hours: range) -> str:
        return self.clock.period(self.time_s(hours.start), self.time_s(hours.stop))

    def hour_of(self, time_end: str) -> int:
        return (seconds_of(time_end) - self.start_s) // self.step_s - 1

    def _unreadable(self, error: Exception) -> Problem:
        message = tr(
            "{path} cannot be read as a zr-gis result. Choose the result.gpkg of a run.",
            path=self.path,
        )
        return Problem(message, repr(error))

    @contextmanager
    def connect(self) -> Iterator[sqlite3.Connection]:
        # Values of a new run must never be drawn on the mesh or the hours of the old one.
        if self.replaced:
            raise Problem(
                tr("{path} has changed and is being opened again. Try once more.", path=self.path)
            )
        with self._connected() as database:
            yield database

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        posix = self.path.absolute().as_posix()
        uri = f"file://{quote(posix if posix.startswith('/') else '/' + posix)}?mode=ro"
        try:
            with closing(sqlite3.connect(uri, uri=True)) as database:
                yield database
        except (sqlite3.Error, zlib.error) as error:
            raise self._unreadable(error) from error

    def copy_to(self, path: Path) -> None:
        """Written beside and then moved, so that a failure spoils no earlier copy."""
        if Path(f"{path}-wal").exists():
            raise Problem(
                tr(
                    "{path} is open in another program. Close it there, or choose another name.",
                    path=path,
                )
            )
        # Not in a temporary folder, whose files stay their owner's alone on Windows.
        draft = path.with_name(f".zr-gis-{os.getpid()}.gpkg")
        try:
            with self.connect() as database, closing(sqlite3.connect(draft)) as copy:
                database.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def rows(self, sql: str, *parameters: Any) -> list[Row]:
        with self.connect() as database:
            cursor = database.execute(sql, parameters)
            names = [column[0] for column in cursor.description]
            return [dict(zip(names, row)) for row in cursor]

    def during(self, hours: range, sql: str, *parameters: Any) -> list[Row]:
        """The rows of some hours, of a query that ends with its WHERE."""
        # A second late, so that it does not matter whether the stored times have milliseconds.
        bounds = (stored_text(self.time_s(hour) + 1) for hour in (hours.start, hours.stop))
        return self.rows(f"{sql} AND time_end BETWEEN ? AND ?", *parameters, *bounds)

    def has_maps_of(self, hours: range) -> bool:
        """A very long record of gauges keeps the maps of its heaviest storms alone."""
        sql = "SELECT count(*) AS maps FROM fields WHERE kind = 'rain'"
        return self.during(hours, sql)[0]["maps"] == len(hours)

    def has_even_parts(self, hours: range) -> bool:
        """Whether some of them are no observed hours, but parts of a day's total."""
        start_s, end_s = self.time_s(hours.start), self.time_s(hours.stop)
        return any(first < end_s and start_s < last for first, last in self._longer_steps)

    @cached_property
    def _longer_steps(self) -> list[tuple[int, int]]:
        spans = (one for one in self.table("spans") if one["step_h"] > self.step_h)
        return [(seconds_of(one["start"]), seconds_of(one["end"])) for one in spans]

    def _has(self, table: str) -> bool:
        return bool(self.rows("SELECT 1 FROM sqlite_master WHERE name = ?", table))

    def table(self, name: str) -> list[Row]:
        """All rows of one of the format's tables; none where the run did not make it."""
        if not self._has(name):
            return []
        return self.rows(f'SELECT * FROM "{name}"')  # nosec B608

    def features(self, name: str) -> list[Row]:
        """Rows of a layer, each with its geometry under `wkb`."""
        rows = self.table(name)
        about = self.rows("SELECT * FROM gpkg_geometry_columns WHERE table_name = ?", name)
        for row in rows:
            blob = row.pop(about[0]["column_name"])
            row["wkb"] = blob and wkb_of(blob)
        return rows

    @cached_property
    def crs(self) -> str:
        (row,) = self.rows(
            "SELECT * FROM gpkg_spatial_ref_sys JOIN gpkg_contents USING (srs_id) "
            "WHERE table_name = 'meshes'"
        )
        is_named = row["organization"].upper() == "EPSG"
        return f"EPSG:{row['organization_coordsys_id']}" if is_named else row["definition"]

    def bounds_of(self, layer: str) -> tuple[float, ...]:
        sql = "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name = ?"
        return tuple(self.rows(sql, layer)[0].values())

    @cached_property
    def size(self) -> int:
        return self.rows("SELECT max(fid) AS size FROM meshes")[0]["size"]

    @property
    def verdict(self) -> str:
        return worded(self.about.get("verdict") or {})

    def notices(self, level: str) -> list[str]:
        """The weightiest first."""
        rows = weightiest_first(row for row in self.table("notices") if row["level"] == level)
        return [row.get(f"message_{language()}") or row["message_en"] for row in rows]

    def fields(self, kind: str, hours: range, cells: int = 0) -> Iterator[array]:
        """Each hour's values, NaN where missing; only the first `cells`, if that is given."""
        stored = self.during(hours, "SELECT rowid AS id, time_end FROM fields WHERE kind = ?", kind)
        ids = {self.hour_of(row["time_end"]): row["id"] for row in stored}
        with self.connect() as database:
            for hour in hours:
                if hour not in ids:
                    yield array("f", [math.nan]) * (cells or self.size)
                    continue
                sql, key = "SELECT data FROM fields WHERE rowid = ?", (ids[hour],)
                data = database.execute(sql, key).fetchone()[0]
                values = _unpacked(data, "f", cells)
                if len(values) != (cells or self.size):
                    raise zlib.error(f"the {kind} field of hour {hour} is cut short")
                yield values

    def cell_series(self, kind: str, cell: int, hours: range) -> list[float]:
        return [values[cell] for values in self.fields(kind, hours, cell + 1)]

    def gauge_series(self, gauge_id: str, kind: str, hours: range) -> list[float]:
        """A column of gauge_rain. A very long record has it whole only in packed form."""
        if not self._has("gauge_series"):
            rows = self.during(hours, "SELECT * FROM gauge_rain WHERE gauge_id = ?", gauge_id)
            return self.series(rows, kind, hours)
        sql = "SELECT data FROM gauge_series WHERE gauge_id = ? AND kind = ?"
        with self.connect() as database:
            for (data,) in database.execute(sql, (gauge_id, kind)).fetchall():
                code = "d" if kind == "gauge_mm" else "f"
                return _unpacked(data, code, hours.stop)[hours.start :].tolist()
        return [math.nan] * len(hours)

    def series(self, rows: list[Row], column: str, hours: range) -> list[float]:
        """A column of rows that have a time_end, as one value for each of some hours."""
        by_hour = {self.hour_of(r["time_end"]): r[column] for r in rows if r[column] is not None}
        return [by_hour.get(hour, math.nan) for hour in hours]
