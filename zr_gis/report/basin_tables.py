"""Tables of basin rain."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import shapely

from ..conventions import DRY_BELOW_MM, WHOLE
from ..present.document import Cell, Number, Table, amount, share, volume
from ..present.view import Period, View

_MOST_PATTERN_COLUMNS, _MOST_SPANS, _MAXIMA_IN_A_LINE = 5, 20, 5


def totals_header(view: View) -> list[str]:
    t, analysis = view.t, view.analysis
    return [
        t("Rain (mm)"),
        *[t("90% low (mm)"), t("90% high (mm)")] * bool(analysis.errors),
        t("Coverage"),
        *[t("Filled from gauges")] * (view.rain.filled_share is not None),
        *[t("Thiessen (mm)")] * bool(view.job.thiessen),
        t("Uncalibrated (mm)") if analysis.radar.is_radar else t("Arithmetic mean (mm)"),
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
        amount(totals.standard_mm[basin], coverage - filled)
        if view.analysis.radar.is_radar
        else amount(period.arithmetic_mm[basin], period.arithmetic_coverage[basin]),
        volume(totals.volume_m3[basin], rain.incomplete),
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


def events(view: View) -> Table:
    t = view.t
    header = [t("Event"), t("Start ({zone})", zone=view.zone), t("End ({zone})", zone=view.zone)]
    rows: list[list[Cell]] = [
        [
            one.name,
            view.local(one.start),
            view.local(one.end),
            Number(one.length_h * view.timeline.step_h, 0),
        ]
        for one in view.events
    ]
    return Table([*header, t("Hours")], rows, t("The events"))


def _by_basin(
    view: View,
    periods: list[Period],
    header: list[str],
    cells: Callable[[Period, int], list[Cell]],
    caption: str,
) -> Table:
    """A row for each basin, in the whole period or in each of some events."""
    of_events = periods[0] is not view.periods[0]
    rows = [
        [*[period.name] * of_events, name, *cells(period, basin)]
        for period in periods
        for basin, name in enumerate(view.names)
    ]
    caption = view.t("{what}, by event", what=caption) if of_events else caption
    return Table([*[view.t("Event")] * of_events, view.t("Basin"), *header], rows, caption)


def totals_by_event(view: View, periods: list[Period]) -> Table:
    cells = partial(totals_cells, view)
    return _by_basin(view, periods, totals_header(view), cells, view.t("Totals"))


def maximum_cells(view: View, period: Period, basin: int, duration_h: int) -> list[Cell]:
    """The rain, and the start and end of its hours."""
    peak = period.maxima.get(duration_h)
    if peak is None or np.isnan(peak.rain_mm[basin]):
        return [Number(np.nan), "", ""]
    last = period.rows.start + int(peak.last_step[basin])
    return [
        amount(peak.rain_mm[basin], peak.complete[basin]),
        view.edge(last + 1 - duration_h // view.timeline.step_h),
        view.edge(last + 1),
    ]


def maxima(view: View, periods: list[Period]) -> Table:
    durations = sorted({hours for period in periods for hours in period.maxima})

    def cells(period: Period, basin: int) -> list[Cell]:
        return _with_ends(
            view, period, [maximum_cells(view, period, basin, one) for one in durations]
        )

    header = [view.t("{hours} h", hours=hours) for hours in durations]
    caption = view.t("Maximum rain (mm), and when it ended ({zone})", zone=view.zone)
    return _by_basin(view, periods, header, cells, caption)


def _with_ends(view: View, period: Period, maxima: list[list[Cell]]) -> list[Cell]:
    """Each time stands beside its rain, or under it where there is no room."""
    has_years = period.length_h * view.timeline.step_h >= 24 * 300
    form = "%Y/" * has_years + "%m/%d %H:%M"
    form = f"\n{form}" if has_years or len(maxima) > _MAXIMA_IN_A_LINE else f" ({form})"
    return [f"{rain}{end:{form}}" if end else rain for rain, _, end in maxima]


def fine_maximum_cells(view: View, period: Period, basin: int, minutes: int) -> list[Cell]:
    """The rain, and the start and end of its minutes."""
    peak = period.fine_maxima.get(minutes)
    if peak is None or np.isnan(peak.rain_mm[basin]):
        return [Number(np.nan), "", ""]
    steps = period.rows.start * view.rain.parts + peak.last_step[basin] + 1
    end = view.timeline.start + steps * view.analysis.finest_step
    start = end - np.timedelta64(minutes, "m")
    return [amount(peak.rain_mm[basin], peak.complete[basin]), view.local(start), view.local(end)]


def fine_maxima(view: View, periods: list[Period]) -> Table:
    durations = list(view.periods[0].fine_maxima)

    def cells(period: Period, basin: int) -> list[Cell]:
        return _with_ends(
            view, period, [fine_maximum_cells(view, period, basin, one) for one in durations]
        )

    caption = view.t(
        "Maximum rain (mm) from {minutes}-minute values, and when it ended ({zone})",
        minutes=60 // view.rain.parts,
        zone=view.zone,
    )
    header = [view.t("{minutes} min", minutes=one) for one in durations]
    return _by_basin(view, periods, header, cells, caption)


def months_by_year(view: View, basin: int) -> Table:
    rows: list[list[Cell]] = []
    for year, spans in view.months.items():
        cells = [amount(of.total_mm[basin], of.coverage[basin]) if of else "" for of in spans]
        rows.append([str(year), *cells])
    header = [view.t("Year"), *map(str, range(1, 13)), view.t("Sum")]
    return Table(header, rows, view.t("{basin}: monthly rain (mm)", basin=view.names[basin][:40]))


def sources(view: View) -> Table:
    """Which spans of the basins' rain are from the radar, and which from gauges."""
    rain, t = view.rain, view.t
    assert rain.filled_share is not None
    filled, covered = rain.filled_share.sum(axis=1), rain.coverage.sum(axis=1)
    kinds = np.select([covered == 0, filled == 0, filled >= WHOLE * covered], [0, 1, 2], 3)
    names = (t("no data"), t("Radar"), t("Rain gauges"), t("Radar and gauges"))
    firsts = np.flatnonzero(np.diff(kinds, prepend=-1)).tolist()
    spans = list(zip(firsts, [*firsts[1:], len(kinds)], strict=True))
    shown = sorted(sorted(spans, key=lambda span: span[0] - span[1])[:_MOST_SPANS])
    rows: list[list[Cell]] = [
        [names[kinds[first]], view.edge(first), view.edge(stop), Number(stop - first, 0)]
        for first, stop in shown
    ]
    caption = t("Where the rain came from") + t(
        " (the longest spans; basin_rain.csv has every hour)"
    ) * (len(shown) < len(spans))
    return Table(
        [
            t("Source"),
            t("Start ({zone})", zone=view.zone),
            t("End ({zone})", zone=view.zone),
            t("Hours"),
        ],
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
            if not view.is_real[hour]:
                continue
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
    ends = view.t("09:00 of the next date") if view.day_ends == "09:00" else view.day_ends
    what = view.t("Hourly and daily rain") if hourly else view.t("Daily rain")
    caption = view.t(
        "{what} (mm). Hours are named for their end ({zone}); a day ends at {ends}.",
        what=what,
        zone=view.zone,
        ends=ends,
    )
    if not hourly:
        caption = view.t(
            "{what} (mm). A day ends at {ends} ({zone}).", what=what, ends=ends, zone=view.zone
        )
    caption += view.t(" Days from daily gauges end as theirs do.") * view.rain.is_by_days()
    caption += view.t(" Dry days are left out.") * (len(rows) < len(view.days))
    return Table(
        [view.t("Date"), *header, view.t("Day")],
        rows,
        f"{view.names[basin][:40]}: {caption}",
        dense=True,
    )


def thiessen_patterns(view: View, basin: int) -> list[tuple[str, int, dict[int, float]]]:
    """Each distinct set of weights: the gauges missing, its hours, and each gauge's weight."""
    figure, names = view.job.thiessen, view.analysis.gauges.gauges.names
    assert figure
    sets, gauges = figure.weight_sets[basin], figure.gauges.tolist()
    return [
        (
            ", ".join(names[gauges[at]] for at in sets[0].weights if at not in one.weights),
            one.hours * view.timeline.step_h,
            {gauges[at]: weight for at, weight in one.weights.items()},
        )
        for one in sets
    ]


def thiessen_coefficients(view: View, basin: int) -> Table:
    t, names, area_km2 = view.t, view.analysis.gauges.gauges.names, view.rain.area_km2[basin]
    (_, usual_hours, usual), *others = thiessen_patterns(view, basin)
    # Hours in which no gauge reported have no weights to show.
    others = [pattern for pattern in others if pattern[2]]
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
    caption = t("Thiessen coefficients of {basin}", basin=view.names[basin])
    if more := len(others) - len(shown):
        caption += t(" ({more} rarer patterns are in report.xlsx)", more=more)
    return Table(header, rows, caption)


def usual_thiessen_coefficients(view: View) -> Table:
    """Of many basins, in a line each."""
    t, names = view.t, view.analysis.gauges.gauges.names
    assert view.job.thiessen
    weights, gauges = view.job.thiessen.weights, view.job.thiessen.gauges
    rows: list[list[Cell]] = []
    for basin, name in enumerate(view.names):
        own = slice(*weights.indptr[basin : basin + 2])
        pairs = sorted(zip(weights.data[own], gauges[weights.indices[own]], strict=True))[::-1]
        rows.append([name, ", ".join(f"{names[at]}\xa0{weight:.4f}" for weight, at in pairs)])
    caption = t("Thiessen coefficients with all gauges reporting (others are in report.xlsx)")
    return Table([t("Basin"), t("Gauges and their weights")], rows, caption)
