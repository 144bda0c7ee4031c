"""The tables of the design report and its workbook."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...design.distributions import DISTRIBUTIONS
from ...design.frequency import Fit
from ...design.intensity import Formula
from ...design.series import FIXED_DAYS, MIXED, SLIDING
from ...messages.text import Text, clauses
from ...present.document import MISSING_MARK, Cell, Number, Table, amount, significant
from ...result.design import Analysed, DesignStorm, RankedStorm
from ...study.design import DISTRIBUTION_NAMES, FORMULA_NAMES
from ..rarity import period_cell
from .reader import Reader
from .words import basin_name, planned, written_out

UNCONFIRMED_MARK = "†"
_STATUS = {
    "adopted": Text("adopted"),
    "passes": Text("passes"),
    "poor": Text("poor fit"),
    "failed": Text("fit failed"),
}
_WINDOWS = {
    SLIDING: Text("sliding hours"),
    FIXED_DAYS: Text("fixed days"),
    MIXED: Text("fixed days and sliding hours"),
}
_MOST_REASONS = 3


def marked(distribution: str) -> str:
    return (
        distribution
        if DISTRIBUTIONS[distribution].is_confirmed
        else distribution + UNCONFIRMED_MARK
    )


def _between(low: float, high: float) -> str:
    return f"{low:,.0f}–{high:,.0f}"


def design_rain(reader: Reader, basins: Iterable[str]) -> Table:
    t, design, study = reader.t, reader.design, reader.study
    at, rows = design.listed[study.plan_period_y], list[list[Cell]]()
    for basin in basins:
        one = planned(design, basin)
        fit = one.frequency.adopted
        passing_mm = [other.rain_mm[at] for other in one.frequency.fits.values() if other.passes]
        rows.append(
            [
                basin,
                reader.duration(one.series.duration_h),
                Number(len(one.series.used_mm), 0),
                marked(fit.distribution),
                Number(fit.slsc, 4),
                Number(fit.rain_mm[at]),
                _between(fit.low_mm[at], fit.high_mm[at]),
                _between(min(passing_mm), max(passing_mm)) if passing_mm else MISSING_MARK,
                Number(study.climate_factor * fit.rain_mm[at]),
            ]
        )
    header = [t("Basin"), t("Duration"), t("Years of data"), t("Distribution"), "SLSC"]
    header += [t("T-year rain"), t("90% interval"), t("Fits that pass"), t("Design rain")]
    caption = t(
        "Rain of {years:g} years (mm). The design rain is that times the climate factor, "
        "{factor:g}.",
        years=study.plan_period_y,
        factor=study.climate_factor,
    )
    return Table(header, rows, caption)


def adopted_by_duration(reader: Reader, basin: str) -> Table:
    t, analysed = reader.t, reader.design.record[basin].values()
    fits = [one.frequency.adopted for one in analysed]
    rows: list[list[Cell]] = [
        [t("Distribution"), *(marked(fit.distribution) for fit in fits)],
        ["SLSC", *(Number(fit.slsc, 4) for fit in fits)],
        [t("Years of data"), *(Number(len(one.series.used_mm), 0) for one in analysed)],
        [t("Trend, p"), *(Number(one.trend.p, 3) for one in analysed)],
    ]
    if reader.design.has_fixed_days:
        rows.append(
            [t("Maxima of"), *(reader.say(_WINDOWS[one.series.window]) for one in analysed)]
        )
    rows += [
        [
            reader.years(period),
            *(
                f"{Number(fit.rain_mm[at])} ({_between(fit.low_mm[at], fit.high_mm[at])})"
                for fit in fits
            ),
        ]
        for period, at in reader.design.listed.items()
    ]
    header = ["", *(reader.duration(one.series.duration_h) for one in analysed)]
    return Table(header, rows, t("Adopted T-year rain, with its 90% interval (mm)"))


def comparison(reader: Reader, one: Analysed) -> Table:
    """As is the custom, a column for each distribution."""
    t, fits = reader.t, [one.frequency.fits.get(name) for name in DISTRIBUTIONS]
    figures = zip(*(_figures(reader, fit) for fit in fits), strict=True)
    rows: list[list[Cell]] = [
        [title, *cells] for title, cells in zip(_figure_titles(reader), figures, strict=True)
    ]
    rows.append(
        [t("Verdict"), *(reader.say(_STATUS[one.frequency.status(name)]) for name in DISTRIBUTIONS)]
    )
    caption = t(
        "T-year rain by each distribution (mm). The jackknife and the interval are for "
        "{years:g} years.",
        years=reader.study.plan_period_y,
    )
    return Table(["", *map(marked, DISTRIBUTIONS)], rows, caption)


def _figure_titles(reader: Reader) -> list[str]:
    t = reader.t
    return [
        *map(reader.years, reader.design.listed),
        *("SLSC", t("Jackknife estimate"), t("Jackknife error"), t("90% low"), t("90% high")),
    ]


def _figures(reader: Reader, fit: Fit | None) -> list[Cell]:
    listed = reader.design.listed
    if not fit:
        return [Number(np.nan)] * (len(listed) + 5)
    at_plan = (fit.jackknife_mm, fit.jackknife_error_mm, fit.low_mm, fit.high_mm)
    return [
        *(Number(float(fit.rain_mm[at])) for at in listed.values()),
        Number(fit.slsc, 4),
        *(Number(float(values[listed[reader.study.plan_period_y]])) for values in at_plan),
    ]


def all_fits(reader: Reader) -> Table:
    t, statuses = reader.t, {key: reader.say(text) for key, text in _STATUS.items()}
    rows: list[list[Cell]] = [
        [
            *_series_cells(one),
            marked(name),
            statuses[one.frequency.status(name)],
            *_figures(reader, one.frequency.fits.get(name)),
        ]
        for one in reader.design.analysed
        for name in DISTRIBUTIONS
    ]
    titles = _figure_titles(reader)
    titles[-4:] = (f"{title} ({reader.years(reader.study.plan_period_y)})" for title in titles[-4:])
    return Table([t("Basin"), t("Duration (h)"), t("Distribution"), t("Verdict"), *titles], rows)


def all_adopted(reader: Reader) -> Table:
    t, listed = reader.t, reader.design.listed
    kinds, rows = (t("T-year rain"), t("90% low"), t("90% high")), list[list[Cell]]()
    for one in reader.design.analysed:
        fit = one.frequency.adopted
        for kind, values in zip(kinds, (fit.rain_mm, fit.low_mm, fit.high_mm), strict=True):
            figures = (Number(float(values[at])) for at in listed.values())
            rows.append([*_series_cells(one), marked(fit.distribution), kind, *figures])
    header = [t("Basin"), t("Duration (h)"), t("Distribution"), "mm", *map(reader.years, listed)]
    return Table(header, rows)


def _plain(value: float) -> Number:
    return Number(value, 2 if value % 1 else 0)


def _series_cells(one: Analysed) -> list[Cell]:
    return [one.series.basin, _plain(one.series.duration_h)]


def annual_maxima(reader: Reader, basin: str, durations: Sequence[float]) -> Table:
    """A value that was left out stands in brackets."""
    cells: dict[int, dict[float, Cell]] = {}
    of_days: dict[int, list[str]] = {}
    for hours, one in reader.design.record[basin].items():
        series = one.series
        for year in series.years[series.is_fixed & (series.rain_mm > 0)].tolist():
            of_days.setdefault(year, []).append(reader.duration(hours))
        columns = series.years, series.rain_mm, series.has_gaps, series.is_used
        for year, rain_mm, has_gaps, is_used in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            value = Number(rain_mm, incomplete=has_gaps)
            cells.setdefault(year, {})[hours] = (
                value if is_used or np.isnan(rain_mm) else f"[{value}]"
            )
    rows: list[list[Cell]] = [
        [str(year), *(cells[year].get(hours, Number(np.nan)) for hours in durations)]
        for year in sorted(cells)
    ]
    header = [reader.t("Year"), *map(reader.duration, durations)]
    if reader.design.has_fixed_days:
        header.append(reader.t("Of fixed days"))
        rows = [
            [*row, ", ".join(of_days.get(year, []))]
            for year, row in zip(sorted(cells), rows, strict=True)
        ]
    return Table(header, rows)


def formulas(reader: Reader, basin: str) -> Table:
    t = reader.t
    rows: list[list[Cell]] = [
        [
            reader.years(period),
            reader.say(FORMULA_NAMES[one.name]),
            significant(one.a, 5),
            Number(one.b, 3),
            Number(one.n, 4),
            Number(one.rms_error, percent=True),
            Number(one.greatest_error, percent=True),
        ]
        for period, fitted in reader.design.formulas[basin].items()
        for one in fitted
    ]
    header = [t("Return period"), t("Formula"), "a", "b", "n", t("RMS error"), t("Greatest error")]
    return Table(header, rows, t("I = a / (t^n + b), with I in mm/h and t in minutes"))


def formulas_written_out(reader: Reader, basin: str) -> Table:
    """As is the custom, a column for each form."""

    def cell(one: Formula) -> str:
        errors = f"{one.rms_error:.1%} ({one.greatest_error:.1%})"
        return f"{written_out(one).removeprefix('I = ')}\n{errors}"

    rows: list[list[Cell]] = []
    for period, fitted in reader.design.formulas[basin].items():
        cells = {one.name: cell(one) for one in fitted}
        rows.append(
            [reader.years(period), *(cells.get(name, MISSING_MARK) for name in FORMULA_NAMES)]
        )
    header = [reader.t("Return period"), *map(reader.say, FORMULA_NAMES.values())]
    caption = reader.t("Intensity in mm/h, with t in minutes, over its RMS (and greatest) error")
    return Table(header, rows, caption)


def storm_steps(reader: Reader, storm: DesignStorm) -> Table:
    rows: list[list[Cell]] = [
        [Number(step * storm.step_min, 0), *(Number(mm, 2) for mm in rain_mm)]
        for step, rain_mm in enumerate(storm.rain_mm.tolist(), 1)
    ]
    names = (f"{reader.say(basin_name(name))} (mm)" for name in storm.formulas)
    return Table([reader.t("Minutes from the start"), *names], rows)


def rarities(reader: Reader, storms: Sequence[RankedStorm], durations: Sequence[float]) -> Table:
    def cell(one: RankedStorm, hours: float) -> str:
        if hours not in one.rarities:
            return MISSING_MARK
        rain = amount(one.maxima_mm[hours], one.storm.coverage)
        return f"{rain}\n{one.rarities[hours]}"

    t = reader.t
    rows: list[list[Cell]] = [
        [
            Number(one.rank, 0),
            reader.local(one.storm.start).date(),
            *(cell(one, hours) for hours in durations),
        ]
        for one in storms
    ]
    caption = t("Maximum rain (mm), over its return period in years with the 90% interval")
    return Table(
        [t("Rank"), t("Start ({zone})", zone=reader.zone), *map(reader.duration, durations)],
        rows,
        caption,
    )


def all_rarities(reader: Reader) -> Table:
    t = reader.t
    rows: list[list[Cell]] = [
        [
            one.basin,
            Number(one.rank, 0),
            reader.local(one.storm.start),
            _plain(hours),
            amount(one.maxima_mm[hours], one.storm.coverage),
            *map(period_cell, rarity),
        ]
        for one in reader.design.ranked
        for hours, rarity in one.rarities.items()
    ]
    header = [t("Basin"), t("Rank"), t("Start ({zone})", zone=reader.zone), t("Duration (h)")]
    return Table(
        [*header, t("Rain") + " (mm)", t("Return period (years)"), t("90% low"), t("90% high")],
        rows,
    )


def scaled_storms(reader: Reader) -> Table:
    def verdict(reasons: list[Text]) -> str:
        if not reasons:
            return t("accepted")
        more = f" (+{len(reasons) - _MOST_REASONS})" if len(reasons) > _MOST_REASONS else ""
        return t("rejected: {reasons}", reasons=clauses(*reasons[:_MOST_REASONS])) + more

    t = reader.t
    rows: list[list[Cell]] = [
        [
            Number(one.rank, 0),
            reader.local(one.start),
            amount(one.scaling.observed_mm, one.coverage),
            Number(one.scaling.ratio, 3),
            verdict(one.reasons),
        ]
        for one in reader.design.scaled
    ]
    observed = t("Observed in {duration} (mm)", duration=reader.duration(reader.study.duration_h))
    header = [
        t("Rank"),
        t("Start ({zone})", zone=reader.zone),
        observed,
        t("Scaling ratio"),
        t("Verdict"),
    ]
    return Table(header, rows, f"{t('Scaled storms')}: {reader.design.reference}")


def distributions(reader: Reader) -> Table:
    t = reader.t
    rows: list[list[Cell]] = [
        [
            marked(name),
            reader.say(DISTRIBUTION_NAMES[name]),
            t("reproduces published figures")
            if one.is_confirmed
            else t("no outside figure confirms it"),
        ]
        for name, one in DISTRIBUTIONS.items()
    ]
    return Table([t("Distribution"), t("Estimator"), t("Check")], rows, t("The distributions"))


def by_basin(reader: Reader, tables: dict[str, Table]) -> Table:
    """Tables of one header, one below another."""
    header = next(iter(tables.values())).header
    rows: list[list[Cell]] = [[name, *row] for name, table in tables.items() for row in table.rows]
    return Table([reader.t("Basin"), *header], rows)
