"""The frequency analysis of every series, and all that its user must be warned of."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from ...design.distributions import DISTRIBUTIONS
from ...design.frequency import MOST_SLSC, analyse
from ...design.series import FIXED_DAYS, MIXED, Series, mann_kendall
from ...errors import InputError
from ...messages.notices import Notices
from ...messages.progress import Progress
from ...messages.text import Text, some_of
from ...result.design import Analysed, Record
from ...study.design import DesignStudy

_LEAST_YEARS, _SHORT_RECORD_YEARS = 10, 30
_REACH = 2  # return periods up to this many times the record's length
_OUTLIER = 3  # times the second greatest


def analyse_all(
    given: list[Series], study: DesignStudy, notices: Notices, progress: Progress
) -> Record:
    words = study.exclude_years
    years = [word for word in words if isinstance(word, int)]
    chosen = [
        one.excluding(
            years, gaps="gaps" in words, sparse="none" not in words, fixed="fixed" in words
        )
        for one in given
    ]
    _tell_of_years(chosen, notices)
    usable = _long_enough(chosen, notices)
    analysed, failed = [], []
    # Series of one length share their simulated records.
    for done, series in enumerate(sorted(usable, key=lambda one: len(one.used_mm))):
        progress(Text("Fitting distributions"), done, len(usable))
        found = analyse(series.used_mm, study.periods_y, study.plan_period_y, study.distribution)
        if found:
            analysed.append(Analysed(series, found, mann_kendall(series.used_mm)))
        else:
            failed.append(series)
    if failed:
        fault = Text(
            "The fit to adopt failed for {series}. Check the values, or choose another "
            "--distribution.",
            series=_named(failed),
        )
        if not analysed:
            raise InputError(fault)
        notices.warn("Left out: {error}", error=fault)
    analysed.sort(key=lambda one: usable.index(one.series))
    record: Record = defaultdict(dict)
    for one in analysed:
        record[one.series.basin][one.series.duration_h] = one
    _tell_of_records([one.series for one in analysed], study, notices)
    _tell_of_fixed_days([one.series for one in analysed], notices)
    _tell_of_fits(analysed, study, notices)
    _tell_of_crossings(record, study, notices)
    return dict(record)


def _named(series: Iterable[Series]) -> str:
    """Each place once, with its durations."""
    durations = defaultdict(list)
    for one in series:
        durations[one.basin].append(f"{one.duration_h:.3g}")
    return some_of([f"{basin} ({', '.join(hours)} h)" for basin, hours in durations.items()], 5)


def _spans(years: Iterable[int]) -> str:
    """
    >>> _spans([1945, 2012, 2011, 2013])
    '1945, 2011-2013'
    """
    ordered = np.unique(list(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return some_of([f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs], 30)


def _tell_of_years(series: list[Series], notices: Notices) -> None:
    def listing(years: Sequence[np.ndarray]) -> tuple[str, str] | None:
        affected = [one for one, own in zip(series, years, strict=True) if len(own)]
        return (_spans(np.concatenate(years)), _named(affected)) if affected else None

    if kept := listing([one.years[one.is_used & one.has_gaps] for one in series]):
        notices.warn(
            "These years have gaps and are kept, though their maxima may be too low: {years}; in "
            "{series}. To leave them out, give --exclude-years gaps.",
            years=kept[0],
            series=kept[1],
        )
    if dropped := listing([one.years[~one.is_used & (one.rain_mm > 0)] for one in series]):
        notices.warn(
            "These years are left out: {years}; in {series}. See --exclude-years, which by default "
            "leaves out a year with under half the usual data and a low maximum.",
            years=dropped[0],
            series=dropped[1],
        )
    if lacking := listing([one.lacking_years for one in series]):
        notices.warn(
            "These years have no value, or 0 mm, and do not count: {years}; in {series}.",
            years=lacking[0],
            series=lacking[1],
        )


def _long_enough(series: list[Series], notices: Notices) -> list[Series]:
    longest = max((len(one.used_mm) for one in series), default=0)
    if longest < _LEAST_YEARS:
        raise InputError(
            "A frequency analysis needs {least} years or more, and the longest series has {count}. "
            "Give a longer result, or a table of annual maxima beside it.",
            least=_LEAST_YEARS,
            count=longest,
        )
    if short := [one for one in series if len(one.used_mm) < _LEAST_YEARS]:
        notices.warn(
            "These have under {least} years, and are left out: {series}.",
            least=_LEAST_YEARS,
            series=_named(short),
        )
    return [one for one in series if one not in short]


def _tell_of_records(series: list[Series], study: DesignStudy, notices: Notices) -> None:
    shortest = min(len(one.used_mm) for one in series)
    if short := [one for one in series if len(one.used_mm) < _SHORT_RECORD_YEARS]:
        notices.warn(
            "The record is short, as few as {count} years, so one more storm could change the "
            "results greatly: {series}.",
            count=shortest,
            series=_named(short),
        )
    if beyond := [period for period in study.listed_periods_y if period > _REACH * shortest]:
        notices.warn(
            "Return periods of {period:g} years and more lie far beyond a record of {count} years. "
            "They rest on the distribution, not on the data; mind their intervals.",
            period=beyond[0],
            count=shortest,
        )
    ordered = {one: np.sort(one.used_mm) for one in series}
    if odd := [one for one, mm in ordered.items() if mm[-1] > _OUTLIER * mm[-2]]:
        notices.warn(
            "The greatest value is over {times} times the next in {series}. Check that it is rain, "
            "and not a mark for missing.",
            times=_OUTLIER,
            series=_named(odd),
        )


def _tell_of_fixed_days(series: list[Series], notices: Notices) -> None:
    if fixed := [one for one in series if one.window == FIXED_DAYS]:
        notices.warn(
            "These are maxima of days with fixed ends, though listed in hours: {series}. They are "
            "lower than those of the wettest such hours, so do not compare the two.",
            series=_named(fixed),
        )
    if mixed := [one for one in series if one.window == MIXED]:
        notices.warn(
            "Days with fixed ends are fitted together with sliding hours, which hold more, so the "
            "T-year rain is too low: {years}; in {series}. Give --exclude-years fixed, or convert "
            "those years in a table of your own.",
            years=_spans(np.concatenate([one.years[one.is_used & one.is_fixed] for one in mixed])),
            series=_named(mixed),
        )


def _tell_of_fits(analysed: list[Analysed], study: DesignStudy, notices: Notices) -> None:
    if poor := [one.series for one in analysed if not one.frequency.adopted.passes]:
        notices.warn(
            "The adopted fit has an SLSC above {most} for {series}. Look at the probability paper "
            "before using it.",
            most=MOST_SLSC,
            series=_named(poor),
        )
    for name in DISTRIBUTIONS:
        if failed := [one.series for one in analysed if name not in one.frequency.fits]:
            notices.info("The fit of {name} failed for {series}.", name=name, series=_named(failed))
    if unsteady := [
        one.series for one in analysed if one.frequency.is_unsteady(study.plan_period_y)
    ]:
        notices.warn(
            "The adopted fit's jackknife estimate lies outside its own error for {series}, so that "
            "error is a poor reason to adopt it. Compare the other fits, and see --distribution.",
            series=_named(unsteady),
        )
    if drifting := [one.series for one in analysed if one.trend.is_significant]:
        notices.warn(
            "The annual maxima have a trend (Mann-Kendall, 5%) in {series}, but the fits assume "
            "none. --exclude-years can end the record earlier.",
            series=_named(drifting),
        )


def _tell_of_crossings(record: Record, study: DesignStudy, notices: Notices) -> None:
    listed = [study.periods_y.index(period) for period in study.listed_periods_y]
    crossings = []
    for basin, by_duration in record.items():
        adopted = {
            hours: one.frequency.adopted.rain_mm[listed] for hours, one in by_duration.items()
        }
        for shorter, longer in pairwise(adopted):
            if (falls := adopted[longer] < adopted[shorter] - 1e-6).any():
                periods = np.array(study.listed_periods_y)[falls]
                span = "-".join(dict.fromkeys(f"{one:g}" for one in periods[[0, -1]]))
                crossings.append(f"{basin} {longer:.3g} h < {shorter:.3g} h (T = {span})")
    if crossings:
        notices.warn(
            "A longer duration has less rain than a shorter one, which cannot be: {crossings}. "
            "Take the greater value, or try one --distribution for all durations.",
            crossings=some_of(crossings),
        )
