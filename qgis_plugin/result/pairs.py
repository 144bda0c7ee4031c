"""Hourly pairs of gauge and radar, for the scatter plot."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ..conventions import WET_MM
from ..text import tr
from .file import Result, Row

# Zero has no logarithm. Smaller amounts are drawn on the axis, so that false alarms still show.
CLOUDS = {
    "left_out": tr("Each gauge left out of its estimate"),
    "estimate_mm": tr("Result in the gauge's mesh"),
    "standard_mm": tr("Standard Z–R (200, 1.6)"),
    "relation": tr("Z against R, with the relation"),
}


class Point(NamedTuple):
    x: float
    y: float
    gauge_id: str
    time_end: str


class Guide(NamedTuple):
    """The line y = factor * x ** power."""

    factor: float
    power: float
    main: bool


@dataclass(frozen=True)
class Cloud:
    points: list[Point]
    x_name: str
    y_name: str
    guides: list[Guide] = field(default_factory=list)
    same_units: bool = False
    note: str = ""


def _gauge_rain(result: Result, hours: range) -> list[Row]:
    """By way of the gauges, for which the table has an index."""
    sql = "SELECT * FROM gauge_rain WHERE gauge_id IN (SELECT gauge_id FROM gauges)"
    return result.during(hours, sql)


def _relation(result: Result, hours: range) -> Cloud:
    """Equation (10) of the paper: log(k Zt) against log(k Rg)."""
    points = [
        Point(r["k"] * r["gauge_mm"], r["k"] * r["mean_z"], r["gauge_id"], r["time_end"])
        for r in _gauge_rain(result, hours)
        if all((r[column] or 0) > 0 for column in ("gauge_mm", "mean_z", "k"))
    ]
    applied = [Guide(fit["b"], fit["beta"], True) for fit in result.table("fits") if fit["applied"]]
    note = tr("Solid: applied. Dashed: standard.")
    x_name = tr("k × gauge rate (mm/h)")
    return Cloud(points, x_name, "k × Z (mm⁶/m³)", [Guide(200, 1.6, False), *applied], note=note)


def cloud_of(result: Result, kind: str, hours: range) -> Cloud:
    if kind == "relation":
        return _relation(result, hours)
    if kind == "left_out":
        sql = "SELECT * FROM validation WHERE method = ?"
        rows, column = result.during(hours, sql, result.about["method"]), "estimate_mm"
    else:
        rows, column = _gauge_rain(result, hours), kind
    points = [
        Point(max(r["gauge_mm"], WET_MM), max(r[column], WET_MM), r["gauge_id"], r["time_end"])
        for r in rows
        if None not in (r["gauge_mm"], r[column]) and max(r["gauge_mm"], r[column]) >= WET_MM
    ]
    guides = [Guide(ratio, 1, ratio == 1) for ratio in (1 / 3, 1 / 2, 1, 2, 3)]
    note = tr("Dashed: ×2, ×3. Under 0.1: on the axis.")
    names = (
        tr("gauge ({unit})", unit=result.rate_unit),
        tr("estimate ({unit})", unit=result.rate_unit),
    )
    return Cloud(points, *names, guides, True, note)
