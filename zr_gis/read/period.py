"""A study's period and its steps, with the gauges over them."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..machine.limits import MAX_PERIOD_YEARS
from ..messages.text import Text, sentences
from ..pair.clock import LONGEST_SHIFT_H
from ..pair.gauges import Gauges
from ..pair.record import NO_RECORD, GaugeRecord
from ..study.settings import Reading
from ..timeline.axis import DAY, HOUR, Timeline, clock_phase_s, show_period
from ..timeline.scans import RadarSource
from .context import Context
from .gauges import Period, period_of, to_record
from .gauges.series import Stowed
from .long_steps import as_days, whole_steps
from .times.dates import parse_setting_time

_SLIVER = np.timedelta64(10, "m")


def steps_and_gauges(
    radars: Sequence[RadarSource], found: list[Stowed], context: Context
) -> tuple[Timeline, GaugeRecord]:
    if not radars:
        return _of_gauges_alone(found, context)
    period = _of_the_radar(radars, found, context.settings)
    if found:
        _check_overlap(period_of([one.outline for one in found]), period, context)
    if {radar.info.step_h for radar in radars} == {1}:
        return _by_the_hour(radars, found, period, context)
    if len({radar.info.step_h for radar in radars}) > 1 or context.settings.whole_record:
        raise InputError(
            "A grid of daily or 3-hourly steps cannot be joined to other sources. Run it by "
            "itself, without --whole-record."
        )
    steps = whole_steps(radars[0], period, context)
    if not found:
        return steps, NO_RECORD
    hourly = _record(found, (steps.start, steps.end), int(steps.start.astype(int)) % 3600, context)
    days = as_days(hourly.over(steps.widened(24)), steps, context)
    return steps, GaugeRecord(days, days.timeline, ((),) * len(days))


def _asked(held: Period, settings: Reading) -> Period:
    start, end = (
        parse_setting_time(text, settings.tz, flag) if text else own
        for text, flag, own in zip(
            (settings.start, settings.end), ("--start", "--end"), held, strict=True
        )
    )
    if (end - start) / HOUR > MAX_PERIOD_YEARS * 8766:
        raise InputError(
            "The period {asked} passes the limit of {max_period_years} years. Look for a wrong "
            "date in the files, or give --start and --end.",
            asked=show_period(start, end, settings.tz),
            max_period_years=MAX_PERIOD_YEARS,
        )
    return start, end


def _of_gauges_alone(found: list[Stowed], context: Context) -> tuple[Timeline, GaugeRecord]:
    tz, held = context.settings.tz, period_of([one.outline for one in found])
    start, end = _asked(held, context.settings)
    if max(start, held[0]) >= min(end, held[1]):
        raise InputError(
            "The period {asked} has no gauge data; the gauges cover {held}. Check --start, --end "
            "and --tz.",
            asked=show_period(start, end, tz),
            held=show_period(*held, tz),
        )
    record = to_record(found, (start, end), clock_phase_s(start, tz), context)
    require_positions(record.sites)
    if record.timeline.count:
        return record.timeline, record
    return Timeline.covering(start, end, int(start.astype(int)) % 3600), record


def _of_the_radar(radars: Sequence[RadarSource], found: list[Stowed], settings: Reading) -> Period:
    held = first, last = radars[0].starts[0], max(radar.ends[-1] for radar in radars)
    if settings.whole_record and found:
        earliest, latest = period_of([one.outline for one in found])
        first, last = min(first, earliest), max(last, latest)
    start, end = _asked((first, last), settings)
    asked = show_period(start, end, settings.tz)
    if settings.start and settings.end and end <= start:
        raise InputError("--end must be later than --start ({asked}).", asked=asked)
    if end <= start or not any(((one.starts < end) & (one.ends > start)).any() for one in radars):
        raise InputError(
            "The period {asked} has no radar scans; the radar covers {held}. Check --start, "
            "--end and --tz.",
            asked=asked,
            held=show_period(*held, settings.tz),
        )
    return start, end


def _by_the_hour(
    radars: Sequence[RadarSource], found: list[Stowed], period: Period, context: Context
) -> tuple[Timeline, GaugeRecord]:
    settings, (start, end) = context.settings, period
    totals = [one for one in radars if one.info.quantity == "amount" and one.info.step_s == 3600]
    phase_s = clock_phase_s(start, settings.tz)
    if totals or settings.start:
        phase_s = int((totals[0].starts[0] if totals else start).astype(int)) % 3600
    gauges = _record(found, period, phase_s, context) if found else NO_RECORD
    if gauges.timeline.count:
        phase_s = int(gauges.timeline.start.astype(int)) % 3600
    timeline = _without_slivers(Timeline.covering(start, end, phase_s), start, end, context)
    if any(((one.starts - timeline.start) % HOUR).any() for one in totals):
        context.notices.warn(
            "The radar's hourly totals end at another minute than the hours used; each was split "
            "evenly between two hours."
        )
    return timeline, gauges


def _without_slivers(
    timeline: Timeline, start: np.datetime64, end: np.datetime64, context: Context
) -> Timeline:
    """A last scan at 12:00, or one a few minutes early, should not add a missing hour."""
    settings = context.settings
    first = int(not settings.start and timeline.start + HOUR - start <= _SLIVER)
    last = int(not settings.end and end - (timeline.end - HOUR) <= _SLIVER)
    if not (first or last) or end - start < HOUR:
        return timeline
    context.notices.info(
        "Scans that fill only a few minutes before the first hour or after the last are not used."
    )
    return timeline.part(slice(first, timeline.count - last))


def _check_overlap(gauges: Period, period: Period, context: Context) -> None:
    settings, tz, (first, last) = context.settings, context.settings.tz, gauges
    if first >= period[1] or last <= period[0]:
        theirs, ours = show_period(first, last, tz), show_period(*period, tz)
        shift = next(
            (
                by
                for by in (9, -9, 1, -1)
                if first + by * HOUR < period[1] and last + by * HOUR > period[0]
            ),
            0,
        )
        cure = shift and Text("They would with --gauge-shift={shift:+d}h.", shift=shift)
        raise InputError(
            sentences(
                Text(
                    "The gauges ({theirs}) and the radar ({ours}) do not overlap in time. Check "
                    "the files and --tz.",
                    theirs=theirs,
                    ours=ours,
                ),
                cure,
            )
        )
    if (first < period[0] - DAY and not settings.start) or (
        last > period[1] + DAY and not settings.end
    ):
        is_by_years = (last - first) - (period[1] - period[0]) > 365 * DAY
        (context.notices.warn if is_by_years else context.notices.info)(
            Text(
                "The gauges cover {theirs}, which is longer than the radar. For one series over "
                "all of it, give --whole-record.",
                theirs=show_period(first, last, tz),
            )
        )


def _record(found: list[Stowed], period: Period, phase_s: int, context: Context) -> GaugeRecord:
    margin = LONGEST_SHIFT_H * HOUR
    record = to_record(found, (period[0] - margin, period[1] + margin), phase_s, context)
    require_positions(record.sites)
    return record


def require_positions(gauges: Gauges) -> None:
    if np.isnan(gauges.lon + gauges.lat).all():
        raise InputError(
            "No gauge has a position (the first is '{ids}'). Add lat and lon columns, or give a "
            "station table such as ame_master.csv with --stations.",
            ids=gauges.ids[0],
        )
