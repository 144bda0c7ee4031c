"""Tables of basin rain."""

from collections.abc import Iterable

import numpy as np
import shapely
from scipy import sparse

from ..basin.periods import DURATIONS_H
from ..conventions import DRY_BELOW_MM
from .document import Cell, Number, Table, amount, share
from .view import Period, View

_MOST_PATTERN_COLUMNS = 5


def totals_header(view: View) -> list[str]:
    t, analysis = view.t, view.analysis
    return [
        t("Rain (mm)"),
        *[t("90% low (mm)"), t("90% high (mm)")] * bool(analysis.errors),
        t("Coverage"),
        *[t("Filled from gauges")] * (view.rain.filled_share is not None),
        *[t("Thiessen (mm)")] * bool(view.job.thiessen),
        t("Uncalibrated (mm)"),
        t("Volume (m³)"),
    ]


def totals_cells(view: View, period: Period, basin: int) -> list[Cell]:
    totals = period.totals
    coverage, filled = totals.coverage[basin], totals.filled_share[basin]
    rain = amount(totals.total_mm[basin], coverage)
    return [
        rain,
        *[amount(bound[basin], coverage) for bound in (totals.low_mm, totals.high_mm)]
        * bool(view.analysis.errors),
        share(coverage),
        *[share(filled)] * (view.rain.filled_share is not None),
        *[amount(period.thiessen_mm[basin], period.thiessen_coverage)] * bool(view.job.thiessen),
        amount(totals.standard_mm[basin], coverage - filled),
        Number(float(totals.volume_m3[basin]), 0, incomplete=rain.incomplete),
    ]


def totals_by_basin(view: View, period: Period, basins: Iterable[int], caption: str = "") -> Table:
    header = [view.t("Basin"), view.t("Area (km²)"), *totals_header(view)]
    rows: list[list[Cell]] = [
        [
            view.names[basin],
            Number(view.rain.area_km2[basin], 2),
            *totals_cells(view, period, basin),
        ]
        for basin in basins
    ]
    return Table(header, rows, caption)


def totals_by_period(view: View, basin: int) -> Table:
    rows: list[list[Cell]] = [
        [period.name, *totals_cells(view, period, basin)] for period in view.periods
    ]
    return Table([view.t("Period"), *totals_header(view)], rows)


def maximum_cells(view: View, period: Period, basin: int, duration_h: int) -> list[Cell]:
    """The rain, and the start and end of its hours."""
    peak = period.maxima.get(duration_h)
    if peak is None or np.isnan(peak.rain_mm[basin]):
        return [Number(np.nan), "", ""]
    last = period.rows.start + int(peak.last_hour[basin])
    edges = view.local_edges
    return [
        amount(peak.rain_mm[basin], peak.complete[basin]),
        edges[last + 1 - duration_h],
        edges[last + 1],
    ]


def maxima(view: View, basin: int) -> Table:
    rows: list[list[Cell]] = []
    form = "%m/%d %H:%M" if view.hours.count < 24 * 300 else "%y/%m/%d %H:%M"
    for period in view.periods:
        cells = [maximum_cells(view, period, basin, hours) for hours in DURATIONS_H]
        rows.append(
            [period.name, *(f"{rain}\n{end:{form}}" if end else rain for rain, _, end in cells)]
        )
    caption = view.t("Maximum rain (mm), and when it ended ({zone})", zone=view.zone)
    return Table(
        [view.t("Period"), *(view.t("{hours} h", hours=hours) for hours in DURATIONS_H)],
        rows,
        caption,
    )


def hours_by_day(view: View, basin: int, hourly: bool) -> Table:
    """A row per day, as in MLIT's monthly table; a long period leaves out its dry days."""
    first_hour = view.analysis.study.day_end % 24
    rain_mm, coverage = view.rain.rain_mm[:, basin].tolist(), view.rain.coverage[:, basin].tolist()
    rows: list[list[Cell]] = []
    for day, (hours, totals) in view.days.items():
        day_total = amount(totals.total_mm[basin], totals.coverage[basin])
        if len(view.days) > 10 and day_total.value < DRY_BELOW_MM and not day_total.incomplete:
            continue
        cells: list[Cell] = ["" for _ in range(24 * hourly)]
        for hour in range(hours.start, hours.stop) if hourly else ():
            end = view.local_ends[hour]
            slot, cell = (
                (end.hour - (end.minute == 0) - first_hour) % 24,
                amount(rain_mm[hour], coverage[hour]),
            )
            cells[slot] = (
                f"{cells[slot]}\n{cell}" if cells[slot] else cell
            )  # daylight saving repeats an hour
        rows.append([day, *cells, day_total])
    minute = view.local_ends[0].minute
    labels = [(first_hour + slot) % 24 for slot in range(24)]
    header = [f"{hour}:{minute:02}" if minute else str(hour + 1) for hour in labels] * hourly
    ends = view.t("24:00") if not first_hour else view.t("09:00 of the next date")
    what = view.t("Hourly and daily rain") if hourly else view.t("Daily rain")
    caption = view.t(
        "{what} (mm). Hours are named for their end ({zone}); a day ends at {ends}.",
        what=what,
        zone=view.zone,
        ends=ends,
    )
    caption += view.t(" Dry days are left out.") * (len(rows) < len(view.days))
    return Table([view.t("Date"), *header, view.t("Day")], rows, caption, dense=True)


def thiessen_patterns(view: View, basin: int) -> list[tuple[str, int, dict[int, float]]]:
    """Each distinct set of weights: the gauges missing, its hours, and each gauge's weight."""
    figure, names = view.job.thiessen, view.analysis.gauges.gauges.names
    assert figure

    def row(matrix: sparse.csr_array) -> dict[int, float]:
        part = slice(matrix.indptr[basin], matrix.indptr[basin + 1])
        return dict(
            sorted(
                zip(
                    figure.gauges[matrix.indices[part]].tolist(),
                    matrix.data[part].tolist(),
                    strict=True,
                )
            )
        )

    usual = row(figure.weights)
    weights, hours = {tuple(usual): usual}, {tuple(usual): 0}
    for pattern in figure.patterns:
        found = (
            usual
            if usual.keys().isdisjoint(figure.gauges[pattern.missing].tolist())
            else row(pattern.weights)
        )
        weights.setdefault(tuple(found), found)
        hours[tuple(found)] = hours.get(tuple(found), 0) + len(pattern.hours)
    return [
        (", ".join(names[gauge] for gauge in usual if gauge not in found), hours[key], found)
        for key, found in weights.items()
        if found
    ]


def thiessen_coefficients(view: View, basin: int) -> Table:
    t, names, area_km2 = view.t, view.analysis.gauges.gauges.names, view.rain.area_km2[basin]
    (_, usual_hours, usual), *others = thiessen_patterns(view, basin)
    shown = sorted(others, key=lambda pattern: -pattern[1])[:_MOST_PATTERN_COLUMNS]
    columns = [usual, *(weights for _, _, weights in shown)]
    rows: list[list[Cell]] = []
    for gauge in dict.fromkeys(gauge for weights in columns for gauge in weights):
        inside = shapely.contains_xy(view.job.outlines[basin], *view.job.gauge_xy[gauge])
        weights = [Number(column.get(gauge, np.nan), 4) for column in columns]
        rows.append(
            [
                names[gauge],
                t("inside") if inside else t("outside"),
                Number(weights[0].value * area_km2, 2),
                *weights,
            ]
        )
    rows.append(
        [
            t("Sum"),
            "",
            Number(area_km2, 2),
            *(Number(sum(column.values()), 4) for column in columns),
        ]
    )
    header = [
        t("Gauge"),
        t("Place"),
        t("Area served (km²)"),
        t("Weight ({usual_hours} h)", usual_hours=usual_hours),
    ]
    header += [
        t("Without {missing} ({hours} h)", missing=missing[:40], hours=hours)
        for missing, hours, _ in shown
    ]
    caption = t("Thiessen coefficients")
    if more := len(others) - len(shown):
        caption += t(" ({more} rarer patterns are in report.xlsx)", more=more)
    return Table(header, rows, caption)
