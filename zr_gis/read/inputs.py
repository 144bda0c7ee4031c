"""Reading a study's inputs, and checking that they meet in time and space."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from scipy import sparse

from ..basin.basins import Basins
from ..basin.means import basin_shares
from ..errors import InputError
from ..machine.limits import MAX_PERIOD_YEARS, MAX_SERIES_VALUES
from ..machine.paths import reachable
from ..mesh import Mesh
from ..messages.text import Text, sentences
from ..pair.clock import LONGEST_SHIFT_H
from ..pair.gauges import NO_GAUGES, DailyTotals, Gauges
from ..pair.minutes import FineRecord
from ..study.settings import Reading
from ..timeline.events import Event
from ..timeline.hours import HOUR, Hours, clock_phase_s, show_period
from ..timeline.scans import RadarSource
from .context import Context
from .events import read_events
from .files import File
from .gauges import Period, period_of, read_series, to_gauges
from .gauges.series import Series
from .long_steps import as_days, whole_steps
from .places.basins import read_basins
from .radar.series import FileSeries
from .radar.several import on_the_studys_mesh, open_source
from .times.dates import parse_setting_time

_SLIVER = np.timedelta64(10, "m")


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    source: RadarSource
    hours: Hours
    gauges: Gauges  # on `hours`
    padded_gauge_mm: np.ndarray  # with LONGEST_SHIFT_H more hours at each end
    fine_gauges: tuple[FineRecord, ...]
    gauge_kind_is_stated: bool
    dem: Path | None
    basins: Basins
    events: tuple[Event, ...]


def load_inputs(context: Context) -> Inputs:
    settings = context.settings
    series = open_source(context)
    start, end = _period(series, settings)
    if settings.dem and not settings.gauges and isinstance(series, FileSeries):
        raise InputError("--dem needs polar sweeps or --gauges.")
    found = read_series(context) if settings.gauges else []
    if series.info.step_h == 1:
        hours, gauges = _by_the_hour(series, found, (start, end), context)
    else:
        hours, gauges = _by_its_steps(series, found, (start, end), context)
    context.notices.info(
        "Period: {period}, {count} h. Times are shown in {tz}.",
        period=show_period(hours.start, hours.end, settings.tz),
        count=hours.length_h,
        tz=settings.tz,
    )

    basins = basins_over(hours, context)
    source = on_the_studys_mesh(series, basins, gauges, context)
    events = events_in(settings.events, hours, context) if settings.events else ()
    padded = replace(
        hours,
        start=hours.start - LONGEST_SHIFT_H * hours.step,
        count=hours.count + 2 * LONGEST_SHIFT_H,
    )
    padded_mm = np.full((padded.count, len(gauges)), np.nan)
    if gauges.hours.count:
        padded_mm = padded.take(gauges.rain_mm, gauges.hours)
    rain_mm = padded_mm[LONGEST_SHIFT_H:-LONGEST_SHIFT_H]
    gauges = replace(gauges, hours=hours, rain_mm=rain_mm, daily=days_in(gauges.daily, hours))
    if source.info.synthetic:
        context.notices.warn(
            "SYNTHETIC data: this storm was made up by a program. Do not use it in a study."
        )
    return Inputs(
        source=source,
        hours=hours,
        gauges=gauges,
        padded_gauge_mm=padded_mm,
        fine_gauges=_fine_records(found, gauges) if hours.step_h == 1 else (),
        dem=settings.dem,
        gauge_kind_is_stated=bool(settings.gauge_values),
        basins=basins,
        events=events,
    )


def _by_the_hour(
    series: RadarSource, found: list[Series], period: Period, context: Context
) -> tuple[Hours, Gauges]:
    settings, (start, end) = context.settings, period
    hourly_amounts = series.info.quantity == "amount" and series.info.step_s == 3600
    phase_s = clock_phase_s(start, settings.tz)
    if hourly_amounts or (
        settings.start and start == parse_setting_time(settings.start, settings.tz, "--start")
    ):
        phase_s = int((series.starts[0] if hourly_amounts else start).astype(int)) % 3600
    gauges = _gauges(found, period, phase_s, context) if found else NO_GAUGES
    if gauges.hours.count:
        phase_s = int(gauges.hours.start.astype(int)) % 3600
    hours = _without_slivers(Hours.covering(start, end, phase_s), start, end, context)
    if hourly_amounts and ((series.starts - hours.start) % HOUR).any():
        context.notices.warn(
            "The radar's hourly totals end at another minute than the hours used; each was split "
            "evenly between two hours."
        )
    return hours, gauges


def _by_its_steps(
    series: RadarSource, found: list[Series], period: Period, context: Context
) -> tuple[Hours, Gauges]:
    steps = whole_steps(series, period, context)
    if not found:
        return steps, NO_GAUGES
    gauges = _gauges(found, (steps.start, steps.end), int(steps.start.astype(int)) % 3600, context)
    return steps, as_days(gauges, steps, context)


def _period(source: RadarSource, settings: Reading) -> Period:
    first, last = source.starts[0], source.ends[-1]
    start = parse_setting_time(settings.start, settings.tz, "--start") if settings.start else first
    end = parse_setting_time(settings.end, settings.tz, "--end") if settings.end else last
    asked, held = show_period(start, end, settings.tz), show_period(first, last, settings.tz)
    if settings.start and settings.end and end <= start:
        raise InputError("--end must be later than --start ({asked}).", asked=asked)
    if end <= start or not ((source.starts < end) & (source.ends > start)).any():
        raise InputError(
            "The period {asked} has no radar scans; the radar covers {held}. Check --start, "
            "--end and --tz.",
            asked=asked,
            held=held,
        )
    check_length(start, end, asked)
    return start, end


def check_length(start: np.datetime64, end: np.datetime64, asked: str) -> None:
    if (end - start) / HOUR > MAX_PERIOD_YEARS * 8766:
        raise InputError(
            "The period {asked} passes the limit of {max_period_years} years. Look for a wrong "
            "date in the files, or give --start and --end.",
            asked=asked,
            max_period_years=MAX_PERIOD_YEARS,
        )


def _without_slivers(
    hours: Hours, start: np.datetime64, end: np.datetime64, context: Context
) -> Hours:
    """A last scan at 12:00, or one a few minutes early, should not add a missing hour."""
    settings = context.settings
    first = int(not settings.start and hours.start + HOUR - start <= _SLIVER)
    last = int(not settings.end and end - (hours.end - HOUR) <= _SLIVER)
    if not (first or last) or end - start < HOUR:
        return hours
    context.notices.info(
        "Scans that fill only a few minutes before the first hour or after the last are not used."
    )
    return hours.part(slice(first, hours.count - last))


def _fine_records(found: list[Series], gauges: Gauges) -> tuple[FineRecord, ...]:
    column_of, start = {name: column for column, name in enumerate(gauges.ids)}, gauges.hours.start
    return tuple(
        FineRecord(column_of[one.id], (one.ends - start).astype(int), one.span_s, one.rain_mm)
        for one in found
        if one.span_s and one.span_s < 3600
    )


def _gauges(found: list[Series], period: Period, phase_s: int, context: Context) -> Gauges:
    tz = context.settings.tz
    first, last = period_of(found)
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
    settings = context.settings
    is_longer = (first < period[0] - 24 * HOUR and not settings.start) or (
        last > period[1] + 24 * HOUR and not settings.end
    )
    if is_longer:
        context.notices.info(
            "The gauges cover {theirs}, which is longer than the radar. For one series over more "
            "of it, give --start, --end and --fill-gaps.",
            theirs=show_period(first, last, tz),
        )
    margin = LONGEST_SHIFT_H * HOUR
    gauges = to_gauges(found, (period[0] - margin, period[1] + margin), phase_s, context)
    require_positions(gauges)
    return gauges


def require_positions(gauges: Gauges) -> None:
    if np.isnan(gauges.lon + gauges.lat).all():
        raise InputError(
            "No gauge has a position (the first is '{ids}'). Add lat and lon columns, or give a "
            "station table such as ame_master.csv with --stations.",
            ids=gauges.ids[0],
        )


def days_in(daily: DailyTotals | None, hours: Hours) -> DailyTotals | None:
    if daily is None:
        return None
    inside = (daily.ends - 24 * HOUR >= hours.start) & (daily.ends <= hours.end)
    return DailyTotals(daily.ends[inside], daily.rain_mm[inside])


def events_in(path: Path, hours: Hours, context: Context) -> tuple[Event, ...]:
    """The file's events that have an hour in the period."""
    kept = []
    for event in read_events(File(reachable(path), path.name), context):
        rows, when = (
            hours.within(event.start, event.end),
            show_period(event.start, event.end, context.settings.tz),
        )
        if rows.stop == rows.start:
            context.notices.warn(
                "Event '{event}' ({when}) has no hour in the period and is left out.",
                event=event.name,
                when=when,
            )
            continue
        kept.append(event)
        if event.start < hours.start or event.end > hours.end:
            context.notices.warn(
                "Event '{event}' ({when}) runs beyond the period; its totals are incomplete.",
                event=event.name,
                when=when,
            )
    return tuple(kept)


def _apart_in_space(what: Text, lonlat: np.ndarray, mesh: Mesh) -> InputError:
    """The error for gauges or basins that all lie off the radar."""
    radar = np.column_stack(mesh.plane.lonlat(mesh.centres[:: max(mesh.size // 20_000, 1)]))
    theirs, ours = (
        "{1:.2f}…{3:.2f} N, {0:.2f}…{2:.2f} E".format(*np.nanmin(points, 0), *np.nanmax(points, 0))
        for points in (lonlat, radar)
    )
    return InputError(
        "{what} ({theirs}) all lie outside the radar's mesh ({ours}). Check --site and the CRS.",
        what=what,
        theirs=theirs,
        ours=ours,
    )


def gauges_apart(gauges: Gauges, mesh: Mesh) -> InputError:
    return _apart_in_space(Text("The gauges"), np.column_stack([gauges.lon, gauges.lat]), mesh)


def shares_on(mesh: Mesh, basins: Basins) -> sparse.csr_array:
    """Each mesh's share of each basin, of which some must lie on the radar."""
    shares = basin_shares(mesh, basins)
    if len(basins) and not shares.nnz:
        raise _apart_in_space(Text("The basins"), shapely.get_coordinates(basins.polygons), mesh)
    return shares


def basins_over(hours: Hours, context: Context) -> Basins:
    with context.notices.about("basins"):
        basins = read_basins(context)
    if hours.count * len(basins) > MAX_SERIES_VALUES:
        raise InputError(
            "{count:,} basins over {hours_count:,} hours pass the limit of {max_series_values:,} "
            "values. Shorten the period with --start and --end.",
            count=len(basins),
            hours_count=hours.count,
            max_series_values=MAX_SERIES_VALUES,
        )
    return basins
