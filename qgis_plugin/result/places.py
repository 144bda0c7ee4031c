"""The series and totals of a mesh, a gauge or a basin."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..text import is_complete, is_missing, language, total_text, tr
from .captions import METHODS, NOT_STORED, STATUSES
from .file import Result, Row


@dataclass(frozen=True)
class Series:
    """One value for each of some hours of the result, NaN where missing."""

    hours: range = range(0)
    rain_mm: Sequence[float] = ()
    standard_mm: Sequence[float] = ()
    gauge_mm: Sequence[float] = ()
    coverage: Sequence[float] = ()  # of the area; given for basins only

    def is_whole(self, hour: int) -> bool:
        covered = not self.coverage or is_complete(self.coverage[hour])
        return covered and not is_missing(self.rain_mm[hour])


Description = tuple[Series, list[str]]


def interval_text(row: Row) -> str:
    low, high = row.get("total_low_mm"), row.get("total_high_mm")
    return "–" if low is None or high is None else f"{low:.1f} – {high:.1f}"


def gauge_name(gauge: Row) -> str:
    name, gauge_id = gauge["name"], gauge["gauge_id"]
    return f"{name} ({gauge_id})" if name and name != gauge_id else gauge_id


def gauge_status(gauge: Row) -> str:
    status = STATUSES.get(gauge["status"]) or gauge["status"]
    reason = gauge.get(f"reason_{language()}", gauge["reason_en"])
    return tr("{subject}: {remark}", subject=status, remark=reason) if reason else status


def _line(name: str, text: str) -> str:
    return tr("{subject}: {remark}", subject=name[0].upper() + name[1:], remark=text)


def _sum_line(name: str, values: Sequence[float], coverage: Sequence[float] = ()) -> str:
    present = [value for value in values if value == value]
    covered = sum(share for share in coverage if share == share) if coverage else len(present)
    return _line(name, total_text(sum(present) if present else None, covered / len(values)))


def _total_lines(result: Result, row: Row, series: Series) -> list[str]:
    """The row's own figures are of the whole period."""
    if len(series.hours) < result.hours:
        return [_sum_line(tr("result"), series.rain_mm, series.coverage)]
    lines = [_line(tr("result"), total_text(row["total_mm"], row["coverage"]))]
    if row.get("total_low_mm") is not None:
        lines.append(_line(tr("90% interval"), f"{interval_text(row)} mm"))
    return lines


def _gauge_mm(result: Result, gauge: Row, hours: range) -> list[float]:
    return result.gauge_series(gauge["gauge_id"], "gauge_mm", hours)


def _mean(values: Sequence[float]) -> float:
    present = [value for value in values if value == value]
    return sum(present) / len(present) if present else math.nan


def describe_mesh(
    result: Result, mesh_id: int, hours: range, gauges: Sequence[Row] | None = None
) -> Description:
    """With the mean of the given gauges; by default, of those in the mesh that were not dropped."""
    cell = mesh_id - 1
    mesh = result.rows("SELECT * FROM meshes WHERE mesh_id = ?", mesh_id)[0]
    if gauges is None:
        sql = "SELECT * FROM gauges WHERE mesh_id = ? AND status NOT IN (?, ?, ?, ?)"
        gauges = result.rows(sql, mesh_id, "excluded", "screened", "daily", "no_data")
    gauge_mm = list(map(_mean, zip(*(_gauge_mm(result, one, hours) for one in gauges))))
    if result.has_maps_of(hours):
        in_cell = (result.cell_series(kind, cell, hours) for kind in ("rain", "standard"))
    elif gauges:
        kinds = ("estimate_mm", "standard_mm")
        in_cell = (result.gauge_series(gauges[0]["gauge_id"], kind, hours) for kind in kinds)
    else:  # not missing rain, and so not to be drawn as such
        return Series(hours), [NOT_STORED]
    series = Series(hours, next(in_cell), next(in_cell), gauge_mm)
    lines = _total_lines(result, mesh, series)
    lines += [_sum_line(METHODS["standard"], series.standard_mm)] * result.has_radar
    if gauges:
        names = " + ".join(map(gauge_name, gauges))
        mean = tr(" (mean)") * (len(gauges) > 1)
        lines.append(_sum_line(tr("gauge ") + names + mean, gauge_mm))
    if mesh["zone"] == "qualitative":
        lines.append(tr("In the qualitative zone: less reliable."))
    return series, lines


def describe_gauge(result: Result, gauge: Row, hours: range) -> Description:
    if gauge["mesh_id"] is None:
        gauge_mm = _gauge_mm(result, gauge, hours)
        series = Series(hours, [math.nan] * len(hours), (), gauge_mm)
        lines = [_sum_line(tr("gauge"), gauge_mm)]
    else:
        series, lines = describe_mesh(result, gauge["mesh_id"], hours, [gauge])
    return series, [*lines, _line(tr("status"), gauge_status(gauge))]


def basin_series(result: Result, name: str, hours: range, gauge_mm: Sequence[float] = ()) -> Series:
    rows = result.during(hours, "SELECT * FROM basin_rain WHERE basin = ?", name)
    rain, standard, coverage = (
        result.series(rows, c, hours) for c in ("rain_mm", "standard_mm", "coverage")
    )
    return Series(hours, rain, standard, gauge_mm, coverage)


def describe_basin(result: Result, basin: Row, hours: range) -> Description:
    """The stored weights hold only while every gauge reports, so other hours stay missing."""
    weights = [row for row in result.table("thiessen") if row["basin"] == basin["basin"]]
    parts = [[w["weight"] * mm for mm in _gauge_mm(result, w, hours)] for w in weights]
    gauge_mm: list[float] = list(map(sum, zip(*parts)))
    series = basin_series(result, basin["basin"], hours, gauge_mm)
    lines = _total_lines(result, basin, series)
    if weights:
        name = tr("Thiessen, hours when all its gauges report")
        lines.append(_sum_line(name, gauge_mm))
    lines.append(_line(tr("area"), f"{basin['area_km2']:,.1f} km²"))
    return series, lines
