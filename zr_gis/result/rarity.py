"""How rare a run's storms are, by the curves of `--frequency`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from ..basin.periods import maximum
from ..calibrate.fits import ALL
from ..design.rarity import Curves, Rarity
from ..messages.notices import Notices
from ..messages.text import Text, some_of
from ..timeline.events import Event
from .design import duration_name
from .figures import Job

_MOST_FOUND_EVENTS = 20


@dataclass(frozen=True, kw_only=True)
class Peak:
    basin: str
    event: Event
    duration_h: float
    rain_mm: float
    is_complete: bool
    rarity: Rarity


def tell_unmatched(curves: Curves, names: Sequence[str], notices: Notices) -> None:
    known = dict.fromkeys(basin for basin, _ in curves)
    if curves and not names:
        notices.warn("--frequency needs --basins, so no return period is given.")
    elif curves and (lacking := [name for name in names if name not in known]):
        notices.warn(
            "These basins have no return periods, since --frequency does not name them: "
            "{lacking}. It names: {known}.",
            lacking=some_of(lacking),
            known=some_of(list(known)),
        )


def rarest(job: Job, curves: Curves) -> Iterator[Text]:
    """A sentence for each basin."""
    for name, peaks in groupby(peaks_of(job, curves), lambda peak: peak.basin):
        peak = max(peaks, key=lambda one: (one.rarity.period.years, one.rarity.low.years))
        yield Text(
            "{name}: the rarest maximum is {rain:.1f} mm in {duration}, with a return period of "
            "{years} years.",
            name=name,
            rain=peak.rain_mm,
            duration=duration_name(peak.duration_h),
            years=str(peak.rarity),
        )


def peaks_of(job: Job, curves: Curves) -> Iterator[Peak]:
    """Each basin's maxima in the whole period and in each event, where it has a curve."""
    hours, rain = job.analysis.hours, job.analysis.basins
    events = [Event(ALL, hours.start, hours.end)]
    events += job.wettest_events(_MOST_FOUND_EVENTS) if curves and job.events else []
    for basin, name in enumerate(rain.basins.names):
        own = {duration_h: curve for (of, duration_h), curve in curves.items() if of == name}
        for event in events:
            rows = hours.within(event.start, event.end)
            for duration_h, curve in sorted(own.items()):
                # Whole hours are compared by the clock's hours, as annual maxima are made.
                parts = rain.parts if duration_h % 1 else 1
                series = rain.finest() if parts > 1 else (rain.rain_mm, rain.coverage)
                rain_mm, coverage = (
                    values[rows.start * parts : rows.stop * parts, [basin]] for values in series
                )
                steps, rest = divmod(round(60 * duration_h), 60 * hours.step_h // parts)
                # A storm that is shorter than a duration has its total.
                found = (
                    None
                    if rest or not len(rain_mm)
                    else maximum(rain_mm, coverage, min(steps, len(rain_mm)))
                )
                if found and found.rain_mm[0] >= 0:
                    yield Peak(
                        basin=name,
                        event=event,
                        duration_h=duration_h,
                        rain_mm=float(found.rain_mm[0]),
                        is_complete=bool(found.complete[0]) and steps <= hours.count * parts,
                        rarity=curve.rarities(found.rain_mm)[0],
                    )
