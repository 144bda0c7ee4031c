"""result.gpkg."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import asdict, astuple
from itertools import chain, product, repeat, starmap
from pathlib import Path
from typing import Any

import numpy as np

from ..calibrate.gauge_rain import GaugeRain
from ..calibrate.scores import WITH_INTERVALS
from ..conventions import STORED_DECIMALS
from ..design.rarity import curves_to_json
from ..machine.columns import blank
from ..machine.paths import new_layers
from ..pair.gauges import Gauges
from ..study.file import plain_settings
from ..timeline.averaging import total
from ..version import __version__
from ..views import stamp
from . import styles
from .analysis import BASIN_SERIES, IN_CELLS, RESULT_FORMAT_VERSION, Analysis
from .container import tables_of, utc_texts, write_layer, write_table
from .figures import Job
from .layers import write_gauges, write_meshes
from .maps import pack

Rows = Iterator[tuple[Any, ...]]
_ROWS_AT_ONCE = 20_000
_INDEXES = {
    "fields": "kind, time_end",
    "basin_rain": "basin, time_end",
    "gauge_rain": "gauge_id, time_end",
    "validation": "time_end",
}


def write(job: Job, folder: Path) -> None:
    path, analysis = folder / "result.gpkg", job.analysis
    with new_layers(path) as draft:
        write_meshes(draft, analysis.mesh, vars(analysis.totals) | analysis.corrections)
        write_places(draft, job)
    lang = analysis.study.language
    with tables_of(path) as database:
        _write_basin_series(database, analysis)
        _write_gauge_series(database, job)
        _write_maps(database, job)
        for table, columns in _INDEXES.items():
            database.execute(f"CREATE INDEX {table}_index ON {table} ({columns})")
        _write_findings(database, job)
        write_table(database, "zr_gis", "key TEXT, value TEXT", _metadata(analysis))
        looks = {"meshes": styles.rain_style(job, lang), **styles.place_styles(job, lang)}
        styles.write_styles(database, looks, lang)


def write_places(path: Path, job: Job) -> None:
    """Every layer but the meshes."""
    mesh, rain, basins = job.analysis.mesh, job.analysis.gauges, job.analysis.basins
    crs, on_map = mesh.map_crs.definition, mesh.map_crs.from_plane
    gauges, reasons = rain.gauges, [rain.reasons.get(gauge) for gauge in range(len(rain.gauges))]
    total_mm, hours = _gauge_totals(gauges)
    about_gauges = {
        "total_mm": total_mm.round(6),
        "coverage": hours / job.analysis.timeline.count,
        "estimate_total_mm": np.array(list(map(total, rain.estimate_mm.T)), float),
        "reason_en": [reason and reason.en for reason in reasons],
        "reason_ja": [reason and reason.ja for reason in reasons],
        "height_m": np.full(len(gauges), np.nan) if gauges.height_m is None else gauges.height_m,
    }
    write_gauges(path, mesh, gauges, rain.cells, rain.status, about_gauges)
    about_basins = {
        "basin": basins.basins.names,
        "area_km2": basins.area_km2,
        "total_mm": job.totals.total_mm,
        "mean_rate_mm_h": basins.mean_rate_mm_h,
        "coverage": job.totals.coverage,
        "standard_total_mm": job.totals.standard_mm,
        "total_low_mm": job.totals.low_mm,
        "total_high_mm": job.totals.high_mm,
        "qualitative_share": basins.qualitative_share,
        "outside_share": basins.outside_share.astype(float),
    }
    write_layer(path, "basins", "MultiPolygon", job.map_outlines, crs, about_basins)
    polygons, owners = (
        (job.thiessen.figure.polygons, job.thiessen.gauges)
        if job.thiessen
        else (np.empty(0, object), ())
    )
    write_layer(
        path,
        "thiessen_polygons",
        "Polygon",
        on_map(polygons),
        crs,
        {"gauge_id": [gauges.ids[i] for i in owners]},
    )
    lines, levels = (
        np.array(list(job.isohyets.values()), object),
        np.array(list(job.isohyets), float),
    )
    write_layer(path, "isohyets", "MultiLineString", on_map(lines), crs, {"rain_mm": levels})
    if job.analysis.background:
        own = mesh.map_crs.project(np.array(job.analysis.background, object))
        write_layer(path, "background", "MultiLineString", own, crs, {})


def _gauge_totals(gauges: Gauges) -> tuple[np.ndarray, np.ndarray]:
    """And their steps. A day's total counts where its gauge has none of its hours."""
    total_mm, steps = np.zeros((2, len(gauges)))
    for gauge, rain_mm in enumerate(gauges.rain_mm.T):
        days_mm = np.empty(0)
        if daily := gauges.daily:
            so_far = np.append(0, np.isfinite(rain_mm).cumsum())
            last = (daily.ends - gauges.timeline.start) // gauges.timeline.step
            has_hours = so_far[last] > so_far[last - 24 // gauges.timeline.step_h]
            days_mm = daily.rain_mm[~has_hours, gauge]
        total_mm[gauge] = total(np.append(rain_mm, days_mm))
        steps[gauge] = (
            np.isfinite(rain_mm).sum() + np.isfinite(days_mm).sum() * 24 / gauges.timeline.step_h
        )
    return total_mm, steps


def _long_rows(
    names: Sequence[str],
    times: np.ndarray,
    *series: np.ndarray | None,
    needs: int = 0,
    lead: tuple[str, ...] = (),
) -> Rows:
    """(times, names) arrays as rows; only where one of the first `needs` has a value."""
    blocks = [slice(at, at + _ROWS_AT_ONCE) for at in range(0, len(times), _ROWS_AT_ONCE)]
    arrays = [blank((len(times), len(names))) if one is None else one for one in series]
    for (column, name), rows in product(enumerate(names), blocks):
        values = np.array([one[rows, column] for one in arrays], float)
        kept = np.isfinite(values[:needs]).any(axis=0) if needs else slice(None)
        texts = *map(repeat, (*lead, name)), times[rows][kept].tolist()
        yield from zip(*texts, *values[:, kept].round(STORED_DECIMALS).tolist(), strict=False)


def _write_basin_series(database: sqlite3.Connection, analysis: Analysis) -> None:
    basins, names = analysis.basins, analysis.basins.basins.names
    columns = ", ".join(f"{name} REAL" for name in BASIN_SERIES)
    series = (getattr(basins, name) for name in BASIN_SERIES)
    rows = _long_rows(names, utc_texts(analysis.timeline.ends), *series)
    write_table(database, "basin_rain", f"basin TEXT, time_end DATETIME, {columns}", rows)
    if basins.parts > 1:
        write_table(
            database,
            "basin_rain_fine",
            "basin TEXT, time_end DATETIME, rain_mm REAL, coverage REAL",
            _long_rows(names, utc_texts(analysis.finest_ends), *basins.finest()),
        )


def gauge_series(rain: GaugeRain) -> dict[str, np.ndarray]:
    return {"gauge_mm": rain.gauges.rain_mm} | {name: getattr(rain, name) for name in IN_CELLS}


def _write_gauge_series(database: sqlite3.Connection, job: Job) -> None:
    analysis, gauges = job.analysis, job.analysis.gauges.gauges
    series, steps = gauge_series(analysis.gauges), np.flatnonzero(job.is_stored)
    is_whole = len(steps) == analysis.timeline.count
    stored = (values if is_whole else values[steps] for values in series.values())
    write_table(
        database,
        "gauge_rain",
        "gauge_id TEXT, time_end DATETIME, " + ", ".join(f"{name} REAL" for name in series),
        _long_rows(gauges.ids, utc_texts(analysis.timeline.ends[steps]), *stored, needs=2),
    )
    if not all(note.has_stored_maps for note in analysis.spans):
        whole = (
            (gauge, kind, pack(own, "<f8" if kind == "gauge_mm" else "<f4"))
            for kind, values in series.items()
            for gauge, own in zip(gauges.ids, values.T, strict=True)
            if not np.isnan(own).all()
        )
        write_table(database, "gauge_series", "gauge_id TEXT, kind TEXT, data BLOB", whole)
        if analysis.ground_m is not None:
            write_table(database, "ground", "data BLOB", [(pack(analysis.ground_m),)])
    write_table(
        database,
        "validation",
        "method TEXT, gauge_id TEXT, time_end DATETIME, estimate_mm REAL, gauge_mm REAL, low_mm "
        "REAL, high_mm REAL",
        _validation_rows(analysis),
    )
    daily = gauges.daily
    write_table(
        database,
        "daily_checks",
        "gauge_id TEXT, time_end DATETIME, gauge_mm REAL, estimate_mm REAL",
        _long_rows(
            gauges.ids, utc_texts(daily.ends), daily.rain_mm, job.daily_estimates_mm, needs=1
        )
        if daily
        else (),
    )


def _write_maps(database: sqlite3.Connection, job: Job) -> None:
    analysis = job.analysis
    edges = np.flatnonzero(np.diff(job.is_stored, prepend=False, append=False)).reshape(-1, 2)
    fields = chain.from_iterable(
        zip(
            repeat(kind),
            utc_texts(analysis.timeline.part(rows).ends),
            analysis.fields.packed(kind, rows),
        )
        for rows in starmap(slice, edges.tolist())
        for kind in analysis.fields.kinds
    )
    write_table(database, "fields", "kind TEXT, time_end DATETIME, data BLOB", fields)
    scans = (
        (cell + 1, pack(starts, "<i8"), pack(z)) for cell, (starts, z) in analysis.scans.items()
    )
    write_table(database, "mesh_scans", "mesh_id INTEGER, times BLOB, z BLOB", scans)


def _validation_rows(analysis: Analysis) -> Rows:
    gauges, validation = analysis.gauges.gauges, analysis.validation
    if validation:
        times = utc_texts(analysis.timeline.ends[validation.steps])
        for method, estimate_mm in validation.estimates_mm.items():
            bounds = (
                (validation.low_mm, validation.high_mm)
                if method in WITH_INTERVALS
                else (None, None)
            )
            series = estimate_mm, gauges.rain_mm[validation.steps], *bounds
            yield from _long_rows(gauges.ids, times, *series, needs=1, lead=(method,))


def _span_rows(analysis: Analysis) -> Rows:
    for note in analysis.spans:
        timeline = note.span.timeline
        notes = json.dumps([text.to_json() for text in note.notes], ensure_ascii=False)
        what = timeline.step_h, note.span.source, note.product, note.method, note.gauges
        yield (
            *utc_texts(np.array([timeline.start, timeline.end])),
            *what,
            note.has_stored_maps,
            notes,
        )


def _write_findings(database: sqlite3.Connection, job: Job) -> None:
    analysis = job.analysis
    write_table(
        database,
        "spans",
        'start DATETIME, "end" DATETIME, step_h INTEGER, source TEXT, product TEXT, method TEXT, '
        "gauges INTEGER, has_stored_maps BOOLEAN, notes TEXT",
        _span_rows(analysis),
    )
    write_table(
        database,
        "fits",
        "event TEXT, mesh TEXT, window_h INTEGER, method TEXT, b REAL, beta REAL, rho REAL, n "
        "INTEGER, n_zero INTEGER, "
        "flag TEXT, applied BOOLEAN, b_low REAL, b_high REAL, beta_low REAL, beta_high REAL",
        (tuple(vars(fit).values()) for fit in analysis.fits),
    )
    write_table(
        database,
        "scores",
        "method TEXT, scope TEXT, name TEXT, n INTEGER, rmse_mm REAL, mae_mm REAL, bias REAL, "
        "correlation REAL, "
        "within_2 REAL, within_3 REAL",
        map(astuple, analysis.validation.scores if analysis.validation else ()),
    )
    events = (
        (event.name, *utc_texts(np.array([event.start, event.end]))) for event in analysis.events
    )
    write_table(database, "events", 'event TEXT, start DATETIME, "end" DATETIME', events)
    write_table(
        database,
        "thiessen",
        "basin TEXT, gauge_id TEXT, weight REAL, area_km2 REAL",
        _thiessen_rows(job),
    )
    notices = (
        (
            one.level,
            one.text.en,
            one.text.ja,
            one.subject,
            json.dumps(one.text.to_json(), ensure_ascii=False),
        )
        for one in job.all_notices
    )
    write_table(
        database,
        "notices",
        "level TEXT, message_en TEXT, message_ja TEXT, subject TEXT, message TEXT",
        notices,
    )
    write_table(
        database,
        "inputs",
        "role TEXT, name TEXT, bytes INTEGER, sha256 TEXT",
        map(astuple, analysis.inputs),
    )


def _thiessen_rows(job: Job) -> Rows:
    if job.thiessen:
        basins, ids = job.analysis.basins, job.analysis.gauges.gauges.ids
        weights = job.thiessen.weights.sorted_indices().tocoo()
        for basin, column, weight in zip(weights.row, weights.col, weights.data, strict=True):
            yield (
                basins.basins.names[basin],
                ids[job.thiessen.gauges[column]],
                weight,
                weight * basins.area_km2[basin],
            )


def stamp_for(analysis: Analysis) -> str:
    """The stamp that its result.gpkg has."""
    return stamp(list(_metadata(analysis)), [(file.sha256,) for file in analysis.inputs])


def _metadata(analysis: Analysis) -> Rows:
    values = {
        "format_version": RESULT_FORMAT_VERSION,
        "version": __version__,
        "study": plain_settings(vars(analysis.study)),
        "method": analysis.method,
        "period": {
            "start": f"{analysis.timeline.start}Z",
            "hours": analysis.timeline.count,
            "step_h": analysis.timeline.step_h,
            "parts": analysis.basins.parts,
        },
        "mesh": analysis.mesh.to_json(),
        "radar": asdict(analysis.radar),
        "error_model": analysis.errors and asdict(analysis.errors),
        "verdict": analysis.verdict.to_json(),
    }
    if analysis.curves:
        values["curves"] = curves_to_json(analysis.curves)
    return ((key, json.dumps(value, ensure_ascii=False)) for key, value in values.items())
