"""result.gpkg, back to the analysis that it was written from."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..basin.basins import Basins
from ..basin.exact import with_gauge_means
from ..basin.means import BasinRain
from ..calibrate.alone.mapper import Mapper
from ..calibrate.best.uncertainty import ErrorModel
from ..calibrate.fits import Fit
from ..calibrate.gauge_rain import GaugeRain
from ..calibrate.scores import WITH_INTERVALS, Score, Validation
from ..correct.record import COLUMNS
from ..design.rarity import curves_from_json
from ..errors import InputError
from ..machine.columns import blank
from ..machine.paths import reachable
from ..mesh import Mesh, mesh_from_json
from ..mesh.map_crs import MapCrs
from ..messages.notices import Notice, Notices
from ..messages.text import Text
from ..pair.gauges import DailyTotals, Gauges
from ..rainfall.totals import MeshTotals
from ..record.days import in_steps
from ..record.spans import DAILY, GAUGES, RADAR, Span, SpanNote, hours_of_days
from ..study import Study
from ..study.file import check_format_version
from ..study.settings import Fitting
from ..timeline.axis import HOUR, Timeline
from ..timeline.events import Event
from ..timeline.scans import RadarInfo
from ..views import stamp_of
from ..zr import ZR
from .analysis import IN_CELLS, RESULT_FORMAT_VERSION, Analysis, InputFile
from .maps import Maps, OnDemand, StoredFields, in_a_row, unpack
from .rows import arrays_of, columns_in, select, stored_times, time_of

_BY_GAUGES = {"gauges_mm", "thiessen_mm", "arithmetic_mm"}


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
        timeline = Timeline(time_of(period["start"]), period["hours"], period["step_h"])
        relation = about["radar"].pop("source_zr")
        about["radar"]["sites"] = tuple(about["radar"].get("sites", ()))
        gauges = _gauges(database, timeline)
        names = [field.name for field in fields(MeshTotals)]
        totals = np.array(select(database, "meshes", names, "ORDER BY mesh_id").fetchall(), float)
        if len(totals) != mesh.size:
            raise ValueError("meshes have been added or removed")
        study = Study(**about["study"])
        radar = RadarInfo(**about["radar"], source_zr=relation and ZR(**relation))
        spans = _spans(database) or (_only_span(timeline, radar, about["method"], gauges),)
        ground_m = _ground_m(database)
        mapper = Mapper.of(mesh, about["method"], study.part(Fitting), ground_m, radar.is_radar)
        stored = _fields(database, path, timeline, spans, mapper, gauges.gauges)
        basins = _basins(database, mesh, timeline, stored.kinds, period["parts"])
        basins = replace(basins, hour_of_day=hours_of_days((one.span for one in spans), timeline))
        if about["format_version"] < 4:
            basins = with_gauge_means(
                basins,
                gauges.gauges,
                gauges.status,
                basins.basins,
                mesh.plane,
                method=about["method"],
                has_radar=radar.is_radar,
            )
        scans = select(database, "mesh_scans", ("mesh_id", "times", "z"))
        notices = stored_notices(database)
        events = select(database, "events", ("event", "start", "end"))
        return Analysis(
            study=study,
            method=about["method"],
            radar=radar,
            spans=spans,
            ground_m=ground_m,
            mesh=mesh,
            timeline=timeline,
            events=tuple(Event(name, time_of(start), time_of(end)) for name, start, end in events),
            totals=MeshTotals(*totals.T),
            fields=stored,
            gauges=gauges,
            basins=basins,
            fits=_records(database, "fits", Fit),
            validation=_validation(database, gauges.gauges, spans),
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
            isohyets_mm=tuple(mm for (mm,) in select(database, "isohyets", ("rain_mm",))),
        )


def stored_geometries(path: Path, layer: str) -> tuple[list[shapely.Geometry | None], str]:
    """A layer's shapes, in the order of its rows, and their CRS."""
    with opened_result(path) as database:
        if layer not in (crs := _layer_crs(database)):
            raise InputError(
                "There is no layer '{layer}'. There are: {crs}.", layer=layer, crs=", ".join(crs)
            )
        return [blob and _geometry(blob) for (blob,) in select(database, layer, ("geom",))], crs[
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
    for level, en, ja, subject, *message in select(database, "notices", columns):
        text = Text.from_json(json.loads(message[0])) if message else Text.worded(en, ja=ja)
        found.append(Notice(level, text, subject))
    return tuple(found)


def _metadata(database: sqlite3.Connection) -> dict[str, Any]:
    return {
        key: json.loads(value) for key, value in database.execute("SELECT key, value FROM zr_gis")
    }


def _records(database: sqlite3.Connection, table: str, kind: Any) -> tuple[Any, ...]:
    rows = select(database, table, [field.name for field in fields(kind)])
    return tuple(kind(*(np.nan if value is None else value for value in row)) for row in rows)


def _gauges(database: sqlite3.Connection, timeline: Timeline) -> GaugeRain:
    columns = ("gauge_id", "name", "lon", "lat", "mesh_id", "status", "reason_en", "reason_ja")
    table = np.array(select(database, "gauges", columns).fetchall(), object).reshape(
        -1, len(columns)
    )
    ids, names, lon, lat, mesh_ids, status, reasons_en, reasons_ja = table.T
    series = _gauge_series(database, ids, timeline)
    days = np.unique([time_of(text) for (text,) in select(database, "daily_checks", ("time_end",))])
    daily = (
        DailyTotals(
            days,
            arrays_of(
                select(database, "daily_checks", ("gauge_id", "time_end", "gauge_mm")),
                ids,
                days,
                float,
            )[0],
        )
        if len(days)
        else None
    )
    height_m = None
    if "height_m" in columns_in(database, "gauges"):
        height_m = np.array([own for (own,) in select(database, "gauges", ("height_m",))], float)
    lon, lat, rain_mm = lon.astype(float), lat.astype(float), series.pop("gauge_mm")
    gauges = Gauges(tuple(ids), tuple(names), lon, lat, timeline, rain_mm, daily, height_m)
    cells = np.array([(mesh_id or 0) - 1 for mesh_id in mesh_ids], int)
    reasons = {
        gauge: Text.worded(en, ja=reasons_ja[gauge]) for gauge, en in enumerate(reasons_en) if en
    }
    return GaugeRain(gauges=gauges, cells=cells, status=status, reasons=reasons, **series)


def _gauge_series(
    database: sqlite3.Connection, ids: np.ndarray, timeline: Timeline
) -> dict[str, np.ndarray]:
    kinds = ("gauge_mm", *IN_CELLS)
    if not columns_in(database, "gauge_series"):
        rows = select(database, "gauge_rain", ("gauge_id", "time_end", *kinds))
        return dict(zip(kinds, arrays_of(rows, ids, timeline.ends, float), strict=True))
    series = dict.fromkeys(kinds, blank((timeline.count, len(ids))))
    for gauge, kind, data in select(database, "gauge_series", ("gauge_id", "kind", "data")):
        values = unpack(data, "<f8" if kind == "gauge_mm" else "<f4")
        if not series[kind].flags.writeable:
            series[kind] = np.full(series[kind].shape, np.nan, values.dtype, "F")
        series[kind][:, ids.tolist().index(gauge)] = values
    return series


def _spans(database: sqlite3.Connection) -> tuple[SpanNote, ...]:
    if not (columns := columns_in(database, "spans")[1:]):
        return ()
    notes = []
    for values in select(database, "spans", columns):
        row = dict(zip(columns, values, strict=True))
        start, end, step_h = time_of(row["start"]), time_of(row["end"]), row["step_h"]
        notes.append(
            SpanNote(
                span=Span(
                    Timeline(start, int((end - start) // (step_h * HOUR)), step_h), row["source"]
                ),
                product=row["product"],
                method=row["method"],
                gauges=row["gauges"],
                has_stored_maps=bool(row["has_stored_maps"]),
                notes=tuple(map(Text.from_json, json.loads(row["notes"]))),
            )
        )
    return tuple(notes)


def _only_span(timeline: Timeline, radar: RadarInfo, method: str, gauges: GaugeRain) -> SpanNote:
    """Before format 4."""
    source = RADAR if radar.is_radar else GAUGES if timeline.step_h == 1 else DAILY
    product, count = radar.format * radar.is_radar, int(gauges.fitted.sum())
    return SpanNote(span=Span(timeline, source), product=product, method=method, gauges=count)


def _ground_m(database: sqlite3.Connection) -> np.ndarray | None:
    if not columns_in(database, "ground"):
        return None
    return unpack(select(database, "ground", ("data",)).fetchone()[0])


def _basins(
    database: sqlite3.Connection, mesh: Mesh, timeline: Timeline, kinds: tuple[str, ...], parts: int
) -> BasinRain:
    columns = ("basin", "geom", "area_km2", "qualitative_share", "outside_share", "mean_rate_mm_h")
    table = np.array(select(database, "basins", columns).fetchall(), object).reshape(
        -1, len(columns)
    )
    outlines = np.array([_geometry(blob) for blob in table[:, 1]], object)
    basins = Basins(
        tuple(table[:, 0]), MapCrs(_layer_crs(database)["basins"], mesh.plane).unproject(outlines)
    )
    names = ["rain_mm", "coverage", "standard_mm"]
    names += [
        name
        for name, kind in (("spread_mm", "spread"), ("filled_share", "filled"))
        if kind in kinds
    ]
    names += [
        name
        for name in _BY_GAUGES & set(columns_in(database, "basin_rain"))
        if select(database, "basin_rain", ("fid",), f"WHERE {name} NOT NULL").fetchone()
    ]
    series = arrays_of(
        select(database, "basin_rain", ("basin", "time_end", *names)), basins.names, timeline.ends
    )
    found = dict(zip(names, series, strict=True))
    if parts > 1:
        ends = timeline.start + timeline.step // parts * np.arange(1, timeline.count * parts + 1)
        rows = select(database, "basin_rain_fine", ("basin", "time_end", "rain_mm", "coverage"))
        fine = arrays_of(rows, basins.names, ends).reshape(2, timeline.count, parts, len(basins))
        found["fine_mm"], found["fine_coverage"] = fine
    found |= zip(columns[2:], table[:, 2:].astype(float).T, strict=True)
    return BasinRain(basins=basins, **found)


def _corrections(database: sqlite3.Connection) -> dict[str, np.ndarray]:
    held = columns_in(database, "meshes")
    return {
        name: np.array(select(database, "meshes", (name,), "ORDER BY mesh_id").fetchall(), float)[
            :, 0
        ]
        for name in COLUMNS
        if name in held
    }


def _background(database: sqlite3.Connection, mesh: Mesh) -> tuple[shapely.Geometry, ...]:
    if (crs := _layer_crs(database).get("background")) is None:
        return ()
    lines = [_geometry(blob) for (blob,) in select(database, "background", ("geom",)) if blob]
    return tuple(MapCrs(crs, mesh.plane).unproject(np.array(lines, object)))


def _geometry(blob: bytes) -> shapely.Geometry:
    """A GeoPackage geometry is WKB behind 8 bytes and an envelope, whose kind is in the flags."""
    return shapely.from_wkb(blob[8 + (0, 32, 48, 48, 64)[blob[3] >> 1 & 7] :])


def _validation(
    database: sqlite3.Connection, gauges: Gauges, spans: Sequence[SpanNote]
) -> Validation | None:
    methods = [
        method
        for (method,) in select(
            database, "validation", ("method",), "GROUP BY method ORDER BY min(fid)"
        )
    ]
    if not methods:
        return None
    columns, steps = (
        ("gauge_id", "time_end", "estimate_mm", "low_mm", "high_mm"),
        np.arange(gauges.timeline.count),
    )
    if len(spans) > 1:
        times = select(database, "validation", ("time_end",), "GROUP BY time_end")
        steps = np.searchsorted(gauges.timeline.ends, [time_of(text) for (text,) in times])
    found = {
        method: arrays_of(
            select(database, "validation", columns, "WHERE method = ?", method),
            gauges.ids,
            gauges.timeline.ends[steps],
        )
        for method in methods
    }
    _, low_mm, high_mm = next(found[name] for name in WITH_INTERVALS if name in found)
    return Validation(
        {method: arrays[0] for method, arrays in found.items()},
        low_mm,
        high_mm,
        steps,
        _records(database, "scores", Score),
    )


def _fields(
    database: sqlite3.Connection,
    path: Path,
    timeline: Timeline,
    spans: Sequence[SpanNote],
    mapper: Mapper,
    gauges: Gauges,
) -> StoredFields:
    counts = dict(
        database.execute("SELECT kind, count(*) FROM fields GROUP BY kind ORDER BY min(fid)")
    )
    unstored = [one.span for one in spans if not one.has_stored_maps]
    if not unstored and ("rain" not in counts or set(counts.values()) != {timeline.count}):
        raise ValueError("hourly fields are missing")
    own_kinds = ("rain", "filled", *["spread"] * (mapper.method == "kriging"))
    on_demand = OnDemand(mapper, partial(in_steps, gauges, notices=Notices()))
    made = in_a_row(
        [on_demand.of(span, own_kinds) for span in unstored], timeline, mapper.mesh.size
    )
    return StoredFields(tuple(counts) or ("rain",), partial(_stored_or_made, path, timeline, made))


def _stored_or_made(
    path: Path, timeline: Timeline, made: Maps, kind: str, rows: slice
) -> Iterator[bytes]:
    done, stop, _ = rows.indices(timeline.count)
    # Format 1's times sort after those of later formats.
    first, last = (stored_times(timeline.start + row * timeline.step)[0] for row in (done, stop))
    within = "WHERE kind = ? AND time_end > ? AND time_end <= ? ORDER BY time_end"
    with opened_result(path) as database:
        for end, data in select(
            database, "fields", ("time_end", "data"), within, kind, first, last
        ):
            row = int((time_of(end) - timeline.start) // timeline.step) - 1
            if row > done:
                yield from made(kind, slice(done, row))
            yield data
            done = row + 1
    if stop > done:
        yield from made(kind, slice(done, stop))
