"""Reading a study's inputs, and checking that they meet in time and space."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from scipy import sparse

from ..basin.basins import Basins
from ..basin.means import basin_shares
from ..errors import InputError
from ..machine.limits import MAX_SERIES_VALUES
from ..machine.paths import reachable
from ..mesh import Mesh
from ..messages.text import Text
from ..pair.gauges import Gauges
from ..pair.minutes import FineRecord
from ..pair.record import GaugeRecord
from ..record.sources import sources_over, steps_of
from ..record.spans import Span, hours_of_days
from ..timeline.axis import DAY, Timeline, show_period
from ..timeline.events import Event
from ..timeline.scans import RadarSource
from .context import Context
from .events import read_events
from .files import File
from .gauges import read_stowed
from .gauges.series import Stowed
from .period import steps_and_gauges
from .places.basins import read_basins
from .radar.series import FileSeries
from .radar.several import on_the_studys_mesh, open_sources
from .without_radar import grid_about


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    """Of the radar, no more than its headers."""

    timeline: Timeline
    sources: list[Span]  # one for each change of source
    mesh: Mesh
    radars: list[RadarSource]  # one for each product, on that mesh
    gauges: GaugeRecord
    finer_gauges: tuple[Stowed, ...]  # than by the hour, as they were read
    basins: Basins
    shares: sparse.csr_array
    events: tuple[Event, ...]

    def fine_records(self, timeline: Timeline) -> list[FineRecord]:
        records = []
        for series in map(Stowed.opened, self.finer_gauges):
            near = slice(*np.searchsorted(series.ends, [timeline.start - DAY, timeline.end + DAY]))
            if len(ends_s := (series.ends[near] - timeline.start).astype(int)):
                gauge = self.gauges.sites.ids.index(series.id)
                records.append(FineRecord(gauge, ends_s, series.span_s or 0, series.rain_mm[near]))
        return records


def load_inputs(context: Context, fills_gaps: bool) -> Inputs:
    """With `fills_gaps`, long times without radar go to the gauges."""
    settings = context.settings
    radars = open_sources(context) if settings.radar else []
    if settings.dem and not settings.gauges and all(isinstance(one, FileSeries) for one in radars):
        raise InputError("--dem needs polar sweeps or --gauges.")
    if settings.changes_sweeps and not radars:
        raise InputError("The corrections of sweeps need --radar.")
    found = read_stowed(context) if settings.gauges else []
    timeline, gauges = steps_and_gauges(radars, found, context)
    # Parts of hours take their course from the radar, so they are filled within its spans.
    has_gauge_spans = fills_gaps and bool(found) and timeline.step_h == 1 and not settings.interval
    if not (sources := sources_over(timeline, radars, gauges, has_gauge_spans)):
        asked = show_period(timeline.start, timeline.end, settings.tz)
        raise InputError("The period {asked} holds no whole day of the gauges.", asked=asked)
    timeline = steps_of(timeline, sources)
    context.notices.info(
        "Period: {period}, {count} h. Times are shown in {tz}.",
        period=show_period(timeline.start, timeline.end, settings.tz),
        count=timeline.length_h,
        tz=settings.tz,
    )
    basins = basins_over(timeline, context)
    radars = on_the_studys_mesh(radars, basins, gauges.sites, context) if radars else []
    mesh = radars[0].mesh if radars else grid_about(gauges.sites, basins)
    if any(radar.info.synthetic for radar in radars):
        context.notices.warn(
            "SYNTHETIC data: this storm was made up by a program. Do not use it in a study."
        )
    finer = (one for one in found if (one.outline.span_s or 0) < 3600)
    return Inputs(
        timeline=timeline,
        sources=sources,
        mesh=mesh,
        radars=radars,
        gauges=gauges,
        finer_gauges=tuple(finer) if radars and timeline.step_h == 1 else (),
        basins=basins,
        events=events_in(settings.events, timeline, sources, context) if settings.events else (),
        shares=shares_on(mesh, basins),
    )


def events_in(
    path: Path, timeline: Timeline, spans: Iterable[Span], context: Context
) -> tuple[Event, ...]:
    """The file's events that have an hour in the period."""
    kept, hour_of_day = [], hours_of_days(spans, timeline)
    for event in read_events(File(reachable(path), path.name), context):
        rows, when = (
            timeline.within(event.start, event.end),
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
        if event.start < timeline.start or event.end > timeline.end:
            context.notices.warn(
                "Event '{event}' ({when}) runs beyond the period; its totals are incomplete.",
                event=event.name,
                when=when,
            )
        if hour_of_day is not None and (
            hour_of_day[rows.start] > 0 or 0 <= hour_of_day[rows.stop - 1] < 23
        ):
            context.notices.warn(
                "Event '{event}' ({when}) cuts a day that has only a daily total, and takes an "
                "even share of it. Let it begin and end with the gauges' days.",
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


def basins_over(timeline: Timeline, context: Context) -> Basins:
    with context.notices.about("basins"):
        basins = read_basins(context)
    if timeline.count * len(basins) > MAX_SERIES_VALUES:
        raise InputError(
            "{count:,} basins over {hours_count:,} hours pass the limit of {max_series_values:,} "
            "values. Shorten the period with --start and --end.",
            count=len(basins),
            hours_count=timeline.count,
            max_series_values=MAX_SERIES_VALUES,
        )
    return basins
