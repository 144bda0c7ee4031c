"""The CSV files of `zr-gis design`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..design.distributions import DISTRIBUTIONS
from ..design.series import FIXED_DAYS, SLIDING
from ..messages.text import clauses
from ..present.csv_files import Value, write_rows
from ..result.design import Design, DesignStorm
from ..result.figures import SYNTHETIC
from ..timeline.axis import to_local
from .design_storms import scaled_label, storm_label

Rows = Iterator[Sequence[Value]]


def write_tables(design: Design, folder: Path) -> None:
    def write(name: str, header: str, rows: Rows, label: str = "") -> None:
        labels = [label, SYNTHETIC if design.is_synthetic else ""]
        write_rows(folder / name, header, rows, "; ".join(filter(None, labels)))

    if design.record:
        write(
            "frequency.csv",
            "basin,duration_h,distribution,slsc,return_period_y,rain_mm,jackknife_mm,"
            "jackknife_error_mm,low_mm,high_mm,adopted"
            + (",window" if design.has_fixed_days else ""),
            _frequency(design),
        )
        write(
            "fits.csv",
            "basin,duration_h,years,trend_z,trend_p,distribution,status,slsc,location,scale,shape,"
            "confirmed",
            _fits(design),
        )
    if design.formulas:
        header = "basin,return_period_y,formula,a,b,n,rms_error,greatest_error"
        write("intensity.csv", header, _formulas(design))
    if design.storm:
        header = "basin,step,end_min,rain_mm,intensity_mm_h,cumulative_mm"
        write("design_storm.csv", header, _storm(design.storm), storm_label(design))
    if design.observed:
        tz = design.observed.study.tz
        header = "basin,rank,start,end,coverage,duration_h,rain_mm,return_period_y,low_y,high_y"
        has_days = design.observed.basins.is_by_days()
        write(
            "ranked_storm_rarity.csv",
            header + ",window" * has_days,
            _rarities(design, tz, has_days),
        )
        if design.scaled:
            header = "basin,rank,start,end,coverage,observed_mm,design_mm,ratio,accepted,reason"
            write("scaled_storms.csv", header, _scaled(design, tz), scaled_label(design))


def _frequency(design: Design) -> Rows:
    """A failed fit has its rows, without numbers."""
    listed = list(design.listed.values())
    for one in design.analysed:
        window = [one.series.window] if design.has_fixed_days else []
        for name in DISTRIBUTIONS:
            slsc, values = None, np.full((len(listed), 5), np.nan)
            if fit := one.frequency.fits.get(name):
                columns = (
                    fit.rain_mm,
                    fit.jackknife_mm,
                    fit.jackknife_error_mm,
                    fit.low_mm,
                    fit.high_mm,
                )
                slsc, values = fit.slsc, np.column_stack(columns)[listed]
            start = one.series.basin, one.series.duration_h, name, slsc
            adopted = int(fit is one.frequency.adopted)
            for period, row in zip(design.listed, values.tolist(), strict=True):
                yield *start, period, *row, adopted, *window


def _fits(design: Design) -> Rows:
    for one in design.analysed:
        series, trend = one.series, one.trend
        start = series.basin, series.duration_h, len(series.used_mm), trend.z, trend.p
        for name, distribution in DISTRIBUTIONS.items():
            fit = one.frequency.fits.get(name)
            found = [fit.slsc, *np.concatenate(fit.parameters).tolist()] if fit else [None] * 4
            yield *start, name, one.frequency.status(name), *found, int(distribution.is_confirmed)


def _formulas(design: Design) -> Rows:
    for basin, by_period in design.formulas.items():
        for period, formulas in by_period.items():
            for one in formulas:
                yield (
                    basin,
                    period,
                    one.name,
                    one.a,
                    one.b,
                    one.n,
                    one.rms_error,
                    one.greatest_error,
                )


def _storm(storm: DesignStorm) -> Rows:
    for name, rain_mm in zip(storm.formulas, storm.rain_mm.T, strict=True):
        for step, (mm, so_far_mm) in enumerate(zip(rain_mm, rain_mm.cumsum(), strict=True), 1):
            yield name, step, step * storm.step_min, mm, mm * 60 / storm.step_min, so_far_mm


def _rarities(design: Design, tz: str, has_days: bool) -> Rows:
    for one in design.ranked:
        storm = one.storm
        start = one.basin, one.rank, to_local(storm.start, tz), to_local(storm.end, tz)
        window = [FIXED_DAYS if one.is_by_days else SLIDING] * has_days
        for hours, rarity in one.rarities.items():
            yield *start, storm.coverage, hours, one.maxima_mm[hours], *map(str, rarity), *window


def _scaled(design: Design, tz: str) -> Rows:
    for one in design.scaled:
        scaling = one.scaling
        yield (
            design.reference,
            one.rank,
            to_local(one.start, tz),
            to_local(one.end, tz),
            one.coverage,
            scaling.observed_mm,
            scaling.observed_mm * scaling.ratio,
            scaling.ratio,
            int(not one.reasons),
            clauses(*one.reasons).get(design.study.language) if one.reasons else "",
        )
