"""result.gpkg, back to the analysis that it was written from."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..basin.basins import Basins
from ..basin.means import BasinRain
from ..calibrate.best.uncertainty import ErrorModel
from ..calibrate.fits import Fit
from ..calibrate.gauge_rain import GaugeRain
from ..calibrate.scores import WITH_INTERVALS, Score, Validation
from ..correct.record import COLUMNS
from ..design.rarity import curves_from_json
from ..errors import InputError
from ..machine.paths import reachable
from ..mesh import Mesh, mesh_from_json
from ..mesh.map_crs import MapCrs
from ..messages.notices import Notice
from ..messages.text import Text
from ..pair.gauges import DailyTotals, Gauges
from ..rainfall.totals import MeshTotals
from ..study import Study
from ..study.file import check_format_version
from ..timeline.events import Event
from ..timeline.hours import Hours
from ..timeline.scans import RadarInfo
from ..views import stamp_of
from ..zr import ZR
from .analysis import RESULT_FORMAT_VERSION, Analysis, InputFile, StoredFields, unpack

_ROWS_AT_ONCE = 100_000


@contextmanager
def opened_result(path: Path) -> Iterator[sqlite3.Connection]:
    """Read-only, once its format version is known to be ours."""
    try:
        if not reachable(path).is_file():
            raise FileNotFoundError("no such file")
        with closing(sqlite3.connect(reachable(path))) as database:
            database.execute("PRAGMA query_only = ON")
            check_format_version(_metadata(database)["format_version"], RESULT_FORMAT_VERSION, path)
            yield database
    except (sqlite3.Error, FileNotFoundError, KeyError, ValueError, TypeError, zlib.error) as error:
        raise InputError(
            "{path}: is not a result of zr-gis, or has been damaged or edited ({error}).",
            path=path,
            error=error,
        ) from None


def read_result(path: Path) -> Analysis:
    with opened_result(path) as database:
        about = _metadata(database)
        mesh = mesh_from_json(about["mesh"])
        period = {"step_h": 1, "parts": 1} | about["period"]
        hours = Hours(_time(period["start"]), period["hours"], period["step_h"])
        relation = about["radar"].pop("source_zr")
        about["radar"]["sites"] = tuple(about["radar"].get("sites", ()))
        gauges = _gauges(database, hours)
        names = [field.name for field in fields(MeshTotals)]
        totals = np.array(_select(database, "meshes", names, "ORDER BY mesh_id").fetchall(), float)
        if len(totals) != mesh.size:
            raise ValueError("meshes have been added or removed")
        stored = _fields(database, path, hours)
        scans = _select(database, "mesh_scans", ("mesh_id", "times", "z"))
        notices = stored_notices(database)
        events = _select(database, "events", ("event", "start", "end"))
        return Analysis(
            study=Study(**about["study"]),
            method=about["method"],
            radar=RadarInfo(**about["radar"], source_zr=relation and ZR(**relation)),
            mesh=mesh,
            hours=hours,
            events=tuple(Event(name, _time(start), _time(end)) for name, start, end in events),
            totals=MeshTotals(*totals.T),
            fields=stored,
            gauges=gauges,
            basins=_basins(database, mesh, hours, stored.kinds, period["parts"]),
            fits=_records(database, "fits", Fit),
            validation=_validation(database, gauges.gauges),
            verdict=Text.from_json(about["verdict"]),
            errors=about["error_model"] and ErrorModel(**about["error_model"]),
            scans={
                cell - 1: (unpack(times, "<i8").astype("datetime64[s]"), unpack(z))
                for cell, times, z in scans
            },
            inputs=_records(database, "inputs", InputFile),
            notices=notices,
            corrections=_corrections(database),
            background=_background(database, mesh),
            curves=curves_from_json(about.get("curves", [])),
            isohyets_mm=tuple(mm for (mm,) in _select(database, "isohyets", ("rain_mm",))),
        )


def stored_geometries(path: Path, layer: str) -> tuple[list[shapely.Geometry | None], str]:
    """A layer's shapes, in the order of its rows, and their CRS."""
    with opened_result(path) as database:
        if layer not in (crs := _layer_crs(database)):
            raise InputError(
                "There is no layer '{layer}'. There are: {crs}.", layer=layer, crs=", ".join(crs)
            )
        return [blob and _geometry(blob) for (blob,) in _select(database, layer, ("geom",))], crs[
            layer
        ]


def _layer_crs(database: sqlite3.Connection) -> dict[str, str]:
    query = (
        "SELECT table_name, iif(upper(organization) = 'EPSG', 'EPSG:' || organization_coordsys_id, "
        "definition) FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"
    )
    return dict(database.execute(query))


def stored_state(path: Path) -> tuple[str, bool]:
    """A result's stamp, and whether it is in today's format."""
    with opened_result(path) as database:
        return stamp_of(database), _metadata(database)["format_version"] == RESULT_FORMAT_VERSION


def stored_notices(database: sqlite3.Connection) -> tuple[Notice, ...]:
    """Format 1 has only their wordings."""
    found, columns = [], ["level", "message_en", "message_ja", "subject"]
    columns += ["message"] * (_metadata(database)["format_version"] > 1)
    for level, en, ja, subject, *message in _select(database, "notices", columns):
        text = Text.from_json(json.loads(message[0])) if message else Text.worded(en, ja=ja)
        found.append(Notice(level, text, subject))
    return tuple(found)


def _metadata(database: sqlite3.Connection) -> dict[str, Any]:
    return {
        key: json.loads(value) for key, value in database.execute("SELECT key, value FROM zr_gis")
    }


def _select(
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


def _time(text: str) -> np.datetime64:
    return np.datetime64(text[:19], "s")


def _records(database: sqlite3.Connection, table: str, kind: Any) -> tuple[Any, ...]:
    rows = _select(database, table, [field.name for field in fields(kind)])
    return tuple(kind(*(np.nan if value is None else value for value in row)) for row in rows)


def _arrays(
    rows: sqlite3.Cursor,
    names: Sequence[str] | np.ndarray,
    ends: np.ndarray,
    dtype: type = np.float32,
) -> np.ndarray:
    """Rows of (name, time, values...) as (values, times, names)."""
    column_of = {name: column for column, name in enumerate(names)}
    row_of = {text: row for row, end in enumerate(ends) for text in stored_times(end)}
    arrays: np.ndarray = np.full((len(rows.description) - 2, len(ends), len(names)), np.nan, dtype)
    while chunk := rows.fetchmany(_ROWS_AT_ONCE):
        keys, times, *values = zip(*chunk, strict=True)
        arrays[:, [row_of[time] for time in times], [column_of[key] for key in keys]] = np.array(
            values, float
        )
    return arrays


def _gauges(database: sqlite3.Connection, hours: Hours) -> GaugeRain:
    columns = ("gauge_id", "name", "lon", "lat", "mesh_id", "status", "reason_en", "reason_ja")
    table = np.array(_select(database, "gauges", columns).fetchall(), object).reshape(
        -1, len(columns)
    )
    ids, names, lon, lat, mesh_ids, status, reasons_en, reasons_ja = table.T
    series = ("gauge_id", "time_end", "gauge_mm", "estimate_mm", "standard_mm", "mean_z", "k")
    rain_mm, estimate_mm, standard_mm, mean_z, k = _arrays(
        _select(database, "gauge_rain", series), ids, hours.ends, float
    )
    days = np.unique([_time(text) for (text,) in _select(database, "daily_checks", ("time_end",))])
    daily = (
        DailyTotals(
            days, _arrays(_select(database, "daily_checks", series[:3]), ids, days, float)[0]
        )
        if len(days)
        else None
    )
    gauges = Gauges(
        tuple(ids), tuple(names), lon.astype(float), lat.astype(float), hours, rain_mm, daily
    )
    cells = np.array([(mesh_id or 0) - 1 for mesh_id in mesh_ids], int)
    reasons = {
        gauge: Text.worded(en, ja=reasons_ja[gauge]) for gauge, en in enumerate(reasons_en) if en
    }
    return GaugeRain(
        gauges=gauges,
        cells=cells,
        status=status,
        reasons=reasons,
        estimate_mm=estimate_mm,
        standard_mm=standard_mm,
        mean_z=mean_z,
        k=k,
    )


def _basins(
    database: sqlite3.Connection, mesh: Mesh, hours: Hours, kinds: tuple[str, ...], parts: int
) -> BasinRain:
    columns = ("basin", "geom", "area_km2", "qualitative_share", "outside_share", "mean_rate_mm_h")
    table = np.array(_select(database, "basins", columns).fetchall(), object).reshape(
        -1, len(columns)
    )
    outlines = np.array([_geometry(blob) for blob in table[:, 1]], object)
    basins = Basins(
        tuple(table[:, 0]), MapCrs(_layer_crs(database)["basins"], mesh.plane).unproject(outlines)
    )
    names = (
        ["rain_mm", "coverage", "standard_mm"]
        + ["spread_mm"] * ("spread" in kinds)
        + ["filled_share"] * ("filled" in kinds)
    )
    series = _arrays(
        _select(database, "basin_rain", ("basin", "time_end", *names)), basins.names, hours.ends
    )
    found = dict(zip(names, series, strict=True))
    if parts > 1:
        ends = hours.start + hours.step // parts * np.arange(1, hours.count * parts + 1)
        rows = _select(database, "basin_rain_fine", ("basin", "time_end", "rain_mm", "coverage"))
        fine = _arrays(rows, basins.names, ends).reshape(2, hours.count, parts, len(basins))
        found["fine_mm"], found["fine_coverage"] = fine
    return BasinRain(basins, *table[:, 2:].astype(float).T, **found)


def _corrections(database: sqlite3.Connection) -> dict[str, np.ndarray]:
    held = {column[1] for column in database.execute("PRAGMA table_info(meshes)")}
    return {
        name: np.array(_select(database, "meshes", (name,), "ORDER BY mesh_id").fetchall(), float)[
            :, 0
        ]
        for name in COLUMNS
        if name in held
    }


def _background(database: sqlite3.Connection, mesh: Mesh) -> tuple[shapely.Geometry, ...]:
    if (crs := _layer_crs(database).get("background")) is None:
        return ()
    lines = [_geometry(blob) for (blob,) in _select(database, "background", ("geom",)) if blob]
    return tuple(MapCrs(crs, mesh.plane).unproject(np.array(lines, object)))


def _geometry(blob: bytes) -> shapely.Geometry:
    """A GeoPackage geometry is WKB behind 8 bytes and an envelope, whose kind is in the flags."""
    return shapely.from_wkb(blob[8 + (0, 32, 48, 48, 64)[blob[3] >> 1 & 7] :])


def _validation(database: sqlite3.Connection, gauges: Gauges) -> Validation | None:
    methods = [
        method
        for (method,) in _select(
            database, "validation", ("method",), "GROUP BY method ORDER BY min(fid)"
        )
    ]
    if not methods:
        return None
    columns = ("gauge_id", "time_end", "estimate_mm", "low_mm", "high_mm")
    found = {
        method: _arrays(
            _select(database, "validation", columns, "WHERE method = ?", method),
            gauges.ids,
            gauges.hours.ends,
        )
        for method in methods
    }
    _, low_mm, high_mm = next(found[name] for name in WITH_INTERVALS if name in found)
    return Validation(
        {method: arrays[0] for method, arrays in found.items()},
        low_mm,
        high_mm,
        _records(database, "scores", Score),
    )


def _fields(database: sqlite3.Connection, path: Path, hours: Hours) -> StoredFields:
    counts = dict(
        database.execute("SELECT kind, count(*) FROM fields GROUP BY kind ORDER BY min(fid)")
    )
    if "rain" not in counts or set(counts.values()) != {hours.count}:
        raise ValueError("hourly fields are missing")

    def packed(kind: str) -> Iterator[bytes]:
        with opened_result(path) as again:
            for (data,) in _select(
                again, "fields", ("data",), "WHERE kind = ? ORDER BY time_end", kind
            ):
                yield data

    return StoredFields(tuple(counts), packed)
