"""The period and the grid of a study that has only gauges."""

from dataclasses import replace

import numpy as np
import shapely

from ..basin.basins import Basins
from ..calibrate.alone.network import REACH_KM
from ..calibrate.daily import shared_out, sum_by_day
from ..errors import InputError
from ..machine.limits import MAX_MESH_CELLS
from ..mesh import GridMesh, Plane
from ..mesh.map_crs import MapCrs
from ..mesh.plane import GEOD
from ..messages.text import some_of
from ..pair.gauges import DailyTotals, Gauges
from ..timeline.hours import HOUR, Hours, clock_phase_s, show_period, to_local
from .context import Context
from .gauges import period_of, read_series, to_gauges
from .inputs import check_length, days_in, require_positions
from .times.dates import parse_setting_time

_CELL_M, _MARGIN_M = 1000, 15_000


def gauges_alone(context: Context) -> Gauges:
    """By the hour; or by the day, if most gauges give only days."""
    settings, found = context.settings, read_series(context)
    held = period_of(found)
    start, end = (
        parse_setting_time(text, settings.tz, flag) if text else own
        for text, flag, own in zip(
            (settings.start, settings.end), ("--start", "--end"), held, strict=True
        )
    )
    asked = show_period(start, end, settings.tz)
    if max(start, held[0]) >= min(end, held[1]):
        raise InputError(
            "The period {asked} has no gauge data; the gauges cover {held}. Check --start, --end "
            "and --tz.",
            asked=asked,
            held=show_period(*held, settings.tz),
        )
    check_length(start, end, asked)
    gauges = to_gauges(found, (start, end), clock_phase_s(start, settings.tz), context)
    require_positions(gauges)
    daily = days_in(gauges.daily, Hours.covering(start, end, int(start.astype(int)) % 3600))
    gauges, hourly = replace(gauges, daily=daily), np.isfinite(gauges.rain_mm).any(axis=0)
    if daily and (np.isfinite(daily.rain_mm).any(axis=0) & ~hourly).sum() > hourly.sum():
        gauges = _by_day(gauges, start, end, context)
    elif daily and len(only := np.flatnonzero(np.isfinite(daily.rain_mm).any(axis=0) & ~hourly)):
        context.notices.info(
            "Most gauges are hourly, so those with only daily totals check the result but are no "
            "part of it: {names}.",
            names=some_of([gauges.names[gauge] for gauge in only]),
        )
    if not gauges.hours.count:
        raise InputError("The period {asked} holds no whole day of the gauges.", asked=asked)
    context.notices.info(
        "Period: {period}, {count} h. Times are shown in {tz}.",
        period=show_period(gauges.hours.start, gauges.hours.end, settings.tz),
        count=gauges.hours.length_h,
        tz=settings.tz,
    )
    return gauges


def _by_day(gauges: Gauges, start: np.datetime64, end: np.datetime64, context: Context) -> Gauges:
    daily, day = gauges.daily, 24 * HOUR
    assert daily
    reported = np.isfinite(daily.rain_mm)
    _, which = np.unique(daily.ends.astype(int) % 86_400, return_inverse=True)
    one_end = daily.ends[which == np.bincount(which, reported.sum(axis=1)).argmax()][0]
    first = start + (one_end - start) % day
    days = Hours(first, int((end + HOUR - first) // day), 24)
    # Summer time moves the end of a day by an hour.
    rows, late = np.divmod(daily.ends - first + HOUR, day)
    fits = (late <= 2 * HOUR) & (rows >= 1) & (rows <= days.count)
    rain_mm = sum_by_day(gauges.rain_mm, gauges.hours, days.ends)
    for row, values in zip(rows[fits] - 1, daily.rain_mm[fits], strict=True):
        rain_mm[row] = np.where(np.isnan(values), rain_mm[row], values)
    ends = f"{to_local(one_end, context.settings.tz):%H:%M}".replace("00:00", "24:00")
    context.notices.warn(
        "Most gauges give only daily totals, so the result is by days that end at {ends}. Its "
        "24-hour maxima are of those days, and so lower than sliding ones.",
        ends=ends,
    )
    astray = DailyTotals(daily.ends[late > 2 * HOUR], daily.rain_mm[late > 2 * HOUR])
    moved_mm = _on_other_days(astray, days, gauges, context)
    rain_mm = np.where(np.isnan(rain_mm), moved_mm, rain_mm)
    return replace(gauges, hours=days, rain_mm=rain_mm, daily=None)


def _on_other_days(daily: DailyTotals, days: Hours, gauges: Gauges, context: Context) -> np.ndarray:
    """(days, gauges) totals that end at another hour, where hourly gauges can share them out."""
    rain_mm = np.full((days.count, len(gauges)), np.nan)
    hourly = np.flatnonzero(np.isfinite(gauges.rain_mm).any(axis=0))
    moved, left_out = [], []
    for gauge in np.flatnonzero(np.isfinite(daily.rain_mm).any(axis=0)):
        lon, lat = (np.full(len(hourly), axis[gauge]) for axis in (gauges.lon, gauges.lat))
        km = GEOD.inv(lon, lat, gauges.lon[hourly], gauges.lat[hourly])[2] / 1000
        near = km <= REACH_KM
        weights = np.maximum(km[near], 1) ** -2
        by_hour = shared_out(
            daily.ends,
            daily.rain_mm[:, gauge],
            gauges.rain_mm[:, hourly[near]],
            gauges.hours,
            weights,
        )
        rain_mm[:, gauge] = sum_by_day(by_hour[:, None], gauges.hours, days.ends)[:, 0].round(6)
        if count := np.isfinite(rain_mm[:, gauge]).sum():
            moved.append(f"{gauges.names[gauge]} ({count}/{days.count})")
        else:
            left_out.append(gauges.names[gauge])
    if moved:
        context.notices.warn(
            "Daily totals that end at another hour were shared out as at the hourly gauges near "
            "them, and summed again. A day that could not be is missing. Days used: {names}.",
            names=some_of(moved),
        )
    if left_out:
        context.notices.warn(
            "Daily totals that end at another hour were left out, since no hourly gauge within "
            "{km:g} km can share them out: {names}.",
            km=REACH_KM,
            names=some_of(left_out),
        )
    return rain_mm


def grid_about(gauges: Gauges, basins: Basins) -> GridMesh:
    """Over the basins and the gauges that reach them."""
    placed = np.column_stack([gauges.lon, gauges.lat])[np.isfinite(gauges.lon + gauges.lat)]
    outlines = shapely.get_coordinates(basins.polygons)
    plane = Plane(*np.median(outlines if len(basins) else placed, axis=0).tolist())
    if len(basins):
        hull = shapely.convex_hull(shapely.multipoints(plane.xy(*outlines.T)))
        placed = placed[shapely.dwithin(hull, shapely.points(plane.xy(*placed.T)), 1000 * REACH_KM)]
    crs = MapCrs.about(plane)
    xy = crs.xy(*np.concatenate([outlines, placed]).T)
    west, south = np.floor((xy.min(axis=0) - _MARGIN_M) / _CELL_M)
    east, north = np.ceil((xy.max(axis=0) + _MARGIN_M) / _CELL_M)
    if not (east - west) * (north - south) <= MAX_MESH_CELLS:
        raise InputError(
            "The area is too wide for a 1 km grid of {most:,} cells. Give --basins of a smaller "
            "area, and check the gauges' positions.",
            most=MAX_MESH_CELLS,
        )
    corner = float(west * _CELL_M), float(north * _CELL_M)
    return GridMesh(crs.definition, *corner, _CELL_M, _CELL_M, int(north - south), int(east - west))
