"""report.xlsx: real numbers and dates, to check against an existing workbook and build on."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from ..basin.periods import DURATIONS_H
from ..present.document import Cell, Number, Table, amount, share
from ..present.sheets import Book, new_book
from ..present.view import View
from ..result.figures import Job
from ..version import __version__
from . import annual, basin_tables, check_tables, rarity
from .front import marks_explained, what_fell


def write(job: Job, folder: Path) -> None:
    view = View(job)
    t, everyone, analysis = view.t, range(len(view.names)), job.analysis
    with new_book(folder / "report.xlsx", view.synthetic_label) as book:
        add_series = partial(_hourly, book, view)
        summary = book.table(
            t("Summary"), basin_tables.totals_by_basin(view, view.periods[0], everyone)
        )
        book.table(t("Events"), _by_period(view))
        book.table(t("Maxima"), _maxima(view))
        if analysis.curves:
            book.table(t("Return periods"), rarity.sheet(view))
        is_hourly = view.timeline.step_h == 1
        series = t("Hourly") if is_hourly else t("Series")
        hourly = add_series(series, view.names, "mm", view.rain.rain_mm, view.rain.coverage)
        if view.rain.parts > 1:
            title, ends = (
                t("{minutes} min", minutes=60 // view.rain.parts),
                map(view.local, analysis.finest_ends),
            )
            add_series(title, view.names, "mm", *view.rain.finest(), ends)
        for name, table in annual.sheets(view).items() if "maxima" in job.written else ():
            book.table(name, table)
        days = (
            [day, *map(amount, totals.total_mm, totals.coverage)]
            for day, (_, totals) in view.days.items()
        )
        day_ends = t("09:00 next day") if view.day_ends == "09:00" else view.day_ends
        book.sheet(
            t("Daily"),
            [
                t("Day to {ends} ({zone})", ends=day_ends, zone=view.zone),
                *(f"{name} (mm)" for name in view.names),
            ],
            days,
        )
        running_mm = np.where(
            np.isnan(view.rain.rain_mm),
            np.nan,
            np.nancumsum(view.rain.rain_mm, axis=0, dtype=float),
        )
        running = add_series(
            t("Cumulative"), view.names, "mm", running_mm, np.minimum.accumulate(view.rain.coverage)
        )
        add_series(t("Coverage"), view.names, "%", view.rain.coverage)
        if view.rain.filled_share is not None:
            add_series(t("Filled"), view.names, "%", view.rain.filled_share)
        if analysis.radar.is_radar:
            add_series(t("Uncalibrated"), view.names, "mm", view.rain.standard_mm)
        else:
            add_series(t("Arithmetic mean"), view.names, "mm", job.arithmetic_mm)
        if job.thiessen:
            add_series(t("Thiessen"), view.names, "mm", job.thiessen.rain_mm)
            book.table(t("Thiessen weights"), _thiessen_weights(view))
        if len(gauges := analysis.gauges.gauges):
            book.table(t("Gauges"), check_tables.gauge_table(view))
            add_series(
                t("Gauge hourly") if is_hourly else t("Gauge daily"),
                gauges.names,
                "mm",
                gauges.rain_mm,
            )
        if analysis.fits:
            book.table(t("Fits"), check_tables.fit_list(view, analysis.fits))
        if analysis.validation:
            book.table(
                t("Validation"),
                check_tables.score_table(view, analysis.validation.scores, t("Scope")),
            )
        book.sheet(t("Notes"), [view.title], ([note] for note in _notes(view)), widths=[160])
        book.table(t("Inputs"), check_tables.input_table(view))
        if view.names:
            _add_chart(book.workbook, view, summary, hourly, running)


def _hourly(
    book: Book,
    view: View,
    name: str,
    names: tuple[str, ...],
    unit: str,
    values: np.ndarray,
    coverage: np.ndarray | None = None,
    ends: Iterable[datetime] | None = None,
) -> Any:
    coverage = np.ones(values.shape) if coverage is None else coverage
    header = [
        view.t("Hour ending ({zone})", zone=view.zone)
        if ends is None and view.timeline.step_h == 1
        else view.t("End ({zone})", zone=view.zone),
        *(f"{one} ({unit})" for one in names),
    ]
    is_real = view.is_real.repeat(len(values) // view.timeline.count)
    steps = compress(zip(ends or view.local_ends, values, coverage, strict=True), is_real)
    rows = (
        [
            end,
            *(
                map(share, hour.tolist())
                if unit == "%"
                else map(amount, hour.tolist(), covered.tolist())
            ),
        ]
        for end, hour, covered in steps
    )
    return book.sheet(name, header, rows)


def _by_period(view: View) -> Table:
    t = view.t
    header = [
        t("Basin"),
        t("Period"),
        t("Start ({zone})", zone=view.zone),
        t("End ({zone})", zone=view.zone),
    ]
    header += [
        *basin_tables.totals_header(view),
        t("Qualitative zone"),
        t("Out of range"),
        t("Part of"),
    ]
    rows: list[list[Cell]] = [
        [
            name,
            period.name,
            view.local(period.start),
            view.local(period.end),
            *basin_tables.totals_cells(view, period, basin),
            share(view.rain.qualitative_share[basin]),
            share(view.rain.outside_share[basin]),
            view.names[view.parents[basin]] if basin in view.parents else "",
        ]
        for basin, name in enumerate(view.names)
        for period in view.periods
    ]
    return Table(header, rows)


def _maxima(view: View) -> Table:
    t = view.t
    header = [t("Basin"), t("Period"), t("Duration (h)"), t("Rain") + " (mm)"]
    header += [t("Start ({zone})", zone=view.zone), t("End ({zone})", zone=view.zone)]
    rows: list[list[Cell]] = [
        [
            name,
            period.name,
            Number(hours, 0),
            *basin_tables.maximum_cells(view, period, basin, hours),
        ]
        for basin, name in enumerate(view.names)
        for period in view.periods
        for hours in DURATIONS_H
        if hours in period.maxima
    ]
    # Those from parts of hours stand apart, since the two kinds must not be mixed.
    rows += [
        [
            name,
            period.name,
            t("{minutes} min", minutes=minutes),
            *basin_tables.fine_maximum_cells(view, period, basin, minutes),
        ]
        for basin, name in enumerate(view.names)
        for period in view.periods
        for minutes in period.fine_maxima
    ]
    return Table(header, rows)


def _thiessen_weights(view: View) -> Table:
    t, names = view.t, view.analysis.gauges.gauges.names
    header = [
        t("Basin"),
        t("Gauges missing"),
        t("Hours"),
        t("Gauge"),
        t("Area served (km²)"),
        t("Weight"),
    ]
    rows: list[list[Cell]] = [
        [
            name,
            missing,
            Number(hours, 0),
            names[gauge],
            Number(weight * view.rain.area_km2[basin], 2),
            Number(weight, 4),
        ]
        for basin, name in enumerate(view.names)
        for missing, hours, weights in basin_tables.thiessen_patterns(view, basin)
        for gauge, weight in weights.items()
    ]
    return Table(header, rows)


def _notes(view: View) -> Iterator[str]:
    yield from (
        f"{view.span(view.timeline.start, view.timeline.end)} {view.zone}",
        what_fell(view),
        view.say(view.analysis.verdict),
    )
    yield marks_explained(view) + view.t(" An empty cell is missing, not zero.")
    if view.rain.is_by_days():
        yield view.t("Where only days are known, the sheets of hours have no rows.") + view.t(
            " Days from daily gauges end as theirs do."
        )
    for notice in view.job.all_notices:
        yield view.t("Warning: ") * (notice.level == "warning") + view.tell(notice)
    yield f"zr-gis {__version__}; {check_tables.settings_text(view)}"


def _add_chart(workbook: Any, view: View, summary: Any, hourly: Any, running: Any) -> None:
    """The largest basin's hyetograph, beside the totals."""
    column, last = int(view.rain.area_km2.argmax()) + 1, int(view.is_real.sum())

    def series(sheet: Any) -> dict[str, Any]:
        return {
            "name": sheet.name,
            "categories": [sheet.name, 1, 0, last, 0],
            "values": [sheet.name, 1, column, last, column],
        }

    bars, curve = workbook.add_chart({"type": "column"}), workbook.add_chart({"type": "line"})
    bars.add_series(series(hourly) | {"fill": {"color": "#2b7bd6"}, "gap": 10})
    curve.add_series(
        series(running) | {"line": {"color": "#c0262d", "width": 1.5}, "y2_axis": True}
    )
    curve.set_y2_axis({"name": view.t("Cumulative (mm)"), "min": 0, "num_format": "0"})
    bars.combine(curve)
    # The library takes a title with '!' in it for a reference to a cell.
    title = f"{view.names[column - 1]} {view.synthetic_label}".replace("!", "！")
    bars.set_title({"name": title, "name_font": {"size": 11}})
    bars.set_x_axis(
        {
            "text_axis": True,
            "num_format": "m/d hh:mm",
            "label_position": "high",
            "interval_unit": max(last // 8, 1),
        }
    )
    bars.set_y_axis(
        {"name": view.t("Rain ({unit})", unit=view.rate_unit), "reverse": True, "min": 0}
    )
    bars.set_legend({"none": True})
    bars.set_size({"width": 860, "height": 340})
    summary.insert_chart(*((len(view.names) + 2, 0) if len(view.names) <= 15 else (1, 11)), bars)
