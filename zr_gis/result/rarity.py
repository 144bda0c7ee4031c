"""How rare a run's storms are, by the curves of `--frequency`."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from ..basin.means import BasinRain
from ..basin.periods import maximum, splits_no_day
from ..calibrate.fits import ALL
from ..design.rarity import Curves, Rarity
from ..messages.notices import Notices
from ..messages.text import Text, sentences, some_of
from ..timeline.axis import Timeline
from ..timeline.events import Event
from .durations import duration_name
from .figures import Job

RARITY = "rarity"  # the subject of its notices, which go when an export brings other curves
_MOST_FOUND_EVENTS = 20


@dataclass(frozen=True, kw_only=True)
class Peak:
    basin: str
    event: Event
    duration_h: float
    rain_mm: float
    is_complete: bool
    rarity: Rarity


def tell_of_curves(curves: Curves, rain: BasinRain, timeline: Timeline, notices: Notices) -> None:
    if not curves:
        return
    names, step_min = rain.basins.names, 60 * timeline.step_h // rain.parts
    known = dict.fromkeys(basin for basin, _ in curves)
    with notices.about(RARITY):
        if not names:
            notices.warn("--frequency needs --basins, so no return period is given.")
        if lacking := [name for name in names if name not in known]:
            notices.warn(
                "These basins have no return periods, since --frequency does not name them: "
                "{lacking}. It names: {known}.",
                lacking=some_of(lacking),
                known=some_of(list(known)),
            )
        used = {key: curve for key, curve in curves.items() if key[0] in names}
        durations = sorted({duration_h for _, duration_h in used})
        if uneven := [f"{one:.3g}" for one in durations if round(60 * one) % step_min]:
            notices.warn(
                "These durations of --frequency are not whole steps of the result, and have no "
                "return periods: {hours} h.",
                hours=", ".join(uneven),
            )
        of_days = [curve.has_fixed_days for curve in used.values()]
        if timeline.step_h < 24 and any(of_days):
            notices.warn(
                "The annual maxima behind --frequency include days with fixed ends, which hold "
                "less than this result's sliding hours. Those return periods are too long."
            )
        if timeline.step_h > 1 and not all(of_days):
            notices.warn(
                "The result is in fixed steps of {hours} h. Unless the annual maxima behind "
                "--frequency are so too, its return periods are too short.",
                hours=timeline.step_h,
            )


def rarest(job: Job) -> Iterator[Text]:
    """A sentence for each basin, the rarest first."""
    by_basin = groupby(peaks_of(job), lambda peak: peak.basin)
    peaks = [max(own, key=_rank) for _, own in by_basin]
    for peak in sorted(peaks, key=_rank, reverse=True):
        period, low, high = map(str, peak.rarity)
        found = Text(
            "{name}: the rarest maximum is {rain:.1f} mm in {duration}, with a return period of "
            "{years} years.",
            name=peak.basin,
            rain=peak.rain_mm,
            duration=duration_name(peak.duration_h),
            years=period,
        )
        yield sentences(
            found,
            low != high and Text("Its 90% interval is {low} to {high} years.", low=low, high=high),
            not peak.is_complete and Text("It has gaps, and may be rarer."),
        )


def _rank(peak: Peak) -> tuple[float, ...]:
    """Beyond the table, the periods of all are alike, and their intervals tell them apart."""
    period, low, _ = peak.rarity
    return period.years, period.beyond == ">", low.years


def peaks_of(job: Job) -> Iterator[Peak]:
    """Each basin's maxima in the whole period and in each event, where it has a curve."""
    timeline, rain, curves = job.analysis.timeline, job.analysis.basins, job.analysis.curves
    events = [Event(ALL, timeline.start, timeline.end)]
    events += job.wettest_events(_MOST_FOUND_EVENTS) if curves and job.events else []
    for basin, name in enumerate(rain.basins.names):
        own = {duration_h: curve for (of, duration_h), curve in curves.items() if of == name}
        for event in events:
            rows = timeline.within(event.start, event.end)
            for duration_h, curve in sorted(own.items()):
                # Whole hours are compared by the clock's hours, as annual maxima are made.
                parts = rain.parts if duration_h % 1 else 1
                series = rain.finest() if parts > 1 else (rain.rain_mm, rain.coverage)
                rain_mm, coverage = (
                    values[rows.start * parts : rows.stop * parts, [basin]] for values in series
                )
                steps, rest = divmod(round(60 * duration_h), 60 * timeline.step_h // parts)
                days = rain.days_in(rows)
                if rest or not len(rain_mm) or (parts > 1 and rain.is_by_days(rows)):
                    continue
                # A storm that is shorter than a duration has its total.
                window = min(steps, len(rain_mm))
                allowed = splits_no_day(days if parts == 1 else None, window)
                found = maximum(rain_mm, coverage, window, allowed)
                if found and found.rain_mm[0] >= 0:
                    yield Peak(
                        basin=name,
                        event=event,
                        duration_h=duration_h,
                        rain_mm=float(found.rain_mm[0]),
                        is_complete=bool(found.complete[0]) and steps <= timeline.count * parts,
                        rarity=curve.rarities(found.rain_mm)[0],
                    )
