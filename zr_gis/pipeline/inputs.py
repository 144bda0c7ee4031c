"""Reading a study's inputs, and checking that they meet in time and space."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from ..errors import InputError
from ..limits import MAX_PERIOD_YEARS, MAX_SERIES_VALUES
from ..mesh import Mesh
from ..pair.clock import LONGEST_SHIFT_H
from ..paths import reachable
from ..read.basins import read_basins
from ..read.context import Context
from ..read.dates import parse_setting_time
from ..read.events import read_events
from ..read.files import File
from ..read.gauges import Period, period_of, read_series, to_gauges
from ..read.radar import open_radar
from ..read.radar.extent import fitted_to
from ..records import NO_GAUGES, Basins, DailyTotals, Event, Gauges
from ..scans import RadarSource
from ..study import Study
from ..times import HOUR, Hours, clock_phase_s, show_period

_SLIVER = np.timedelta64(10, "m")


@dataclass(frozen=True, eq=False)
class Inputs:
    source: RadarSource
    hours: Hours
    gauges: Gauges  # on `hours`
    padded_gauge_mm: np.ndarray  # with LONGEST_SHIFT_H more hours at each end
    basins: Basins
    events: tuple[Event, ...]


def load_inputs(context: Context) -> Inputs:
    study = context.study
    series = open_radar(context)
    start, end = _period(series, study)
    hourly_amounts = series.info.quantity == "amount" and series.info.step_s == 3600
    phase_s = clock_phase_s(start, study.tz)
    if hourly_amounts or (
        study.start and start == parse_setting_time(study.start, study.tz, "--start")
    ):
        phase_s = int((series.starts[0] if hourly_amounts else start).astype(int)) % 3600
    gauges = _gauges((start, end), phase_s, context) if study.gauges else NO_GAUGES
    if gauges.hours.count:
        phase_s = int(gauges.hours.start.astype(int)) % 3600
    hours = _without_slivers(Hours.covering(start, end, phase_s), start, end, context)
    _tell_hours(hours, series, hourly_amounts, context)

    with context.notices.about("basins"):
        basins = read_basins(context)
    if hours.count * len(basins) > MAX_SERIES_VALUES:
        raise InputError(
            f"{len(basins):,} basins over {hours.count:,} hours pass the limit of "
            f"{MAX_SERIES_VALUES:,} values. Shorten the period with --start and --end.",
            f"流域 {len(basins):,} 個 × {hours.count:,} 時間は上限 {MAX_SERIES_VALUES:,} "
            "個を超えます。"
            "--start と --end で期間を短くしてください。",
        )
    source = fitted_to(series, basins, gauges, context)
    events = events_in(study.events, hours, context) if study.events else ()
    padded = Hours(hours.start - LONGEST_SHIFT_H * HOUR, hours.count + 2 * LONGEST_SHIFT_H)
    padded_mm = np.full((padded.count, len(gauges)), np.nan)
    if gauges.hours.count:
        padded_mm = padded.take(gauges.rain_mm, gauges.hours)
    rain_mm = padded_mm[LONGEST_SHIFT_H:-LONGEST_SHIFT_H]
    gauges = replace(gauges, hours=hours, rain_mm=rain_mm, daily=_days_in(gauges.daily, hours))
    return Inputs(source, hours, gauges, padded_mm, basins, events)


def _period(source: RadarSource, study: Study) -> Period:
    first, last = source.starts[0], source.ends[-1]
    start = parse_setting_time(study.start, study.tz, "--start") if study.start else first
    end = parse_setting_time(study.end, study.tz, "--end") if study.end else last
    asked, held = show_period(start, end, study.tz), show_period(first, last, study.tz)
    if end <= start or not ((source.starts < end) & (source.ends > start)).any():
        raise InputError(
            f"The period {asked} has no radar scans; the radar covers {held}. Check --start, --end "
            "and --tz.",
            f"期間 {asked} にレーダのデータがありません。レーダの期間は {held} です。"
            "--start、--end、--tz を確認してください。",
        )
    if (end - start) / HOUR > MAX_PERIOD_YEARS * 8766:
        raise InputError(
            f"The period {asked} passes the limit of {MAX_PERIOD_YEARS} years. Look for a wrong "
            "date in the radar files, or give --start and --end.",
            f"期間 {asked} が上限 {MAX_PERIOD_YEARS} 年を超えます。レーダの日付に誤りがないか確認"
            "するか、--start と --end を指定してください。",
        )
    return start, end


def _without_slivers(
    hours: Hours, start: np.datetime64, end: np.datetime64, context: Context
) -> Hours:
    """A last scan at 12:00, or one a few minutes early, should not add a missing hour."""
    study = context.study
    first = int(not study.start and hours.start + HOUR - start <= _SLIVER)
    last = int(not study.end and end - (hours.end - HOUR) <= _SLIVER)
    if not (first or last) or end - start < HOUR:
        return hours
    context.notices.info(
        "Scans that fill only a few minutes before the first hour or after the last are not used.",
        "最初の時間の前、または最後の時間の後の数分間だけのスキャンは使いません。",
    )
    return hours.part(slice(first, hours.count - last))


def _gauges(period: Period, phase_s: int, context: Context) -> Gauges:
    found, tz = read_series(context), context.study.tz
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
        raise InputError(
            f"The gauges ({theirs}) and the radar ({ours}) do not overlap in time. Check the files "
            "and --tz." + (f" They would with --gauge-shift={shift:+d}h." if shift else ""),
            f"雨量計（{theirs}）とレーダ（{ours}）の期間が重なりません。ファイルと --tz "
            "を確認してください。"
            + (f"--gauge-shift={shift:+d}h なら重なります。" if shift else ""),
        )
    margin = LONGEST_SHIFT_H * HOUR
    gauges = to_gauges(found, (period[0] - margin, period[1] + margin), phase_s, context)
    require_positions(gauges)
    return gauges


def require_positions(gauges: Gauges) -> None:
    if np.isnan(gauges.lon + gauges.lat).all():
        raise InputError(
            f"No gauge has a position (the first is '{gauges.ids[0]}'). Add lat and lon columns, "
            "or give a station table such as ame_master.csv with --stations.",
            f"位置のわかる雨量計がありません（例: {gauges.ids[0]}）。緯度・経度の列を加えるか、"
            "--stations に ame_master.csv などの観測所一覧を指定してください。",
        )


def _days_in(daily: DailyTotals | None, hours: Hours) -> DailyTotals | None:
    if daily is None:
        return None
    inside = (daily.ends - 24 * HOUR >= hours.start) & (daily.ends <= hours.end)
    return DailyTotals(daily.ends[inside], daily.rain_mm[inside])


def _tell_hours(hours: Hours, source: RadarSource, hourly_amounts: bool, context: Context) -> None:
    tz, period = context.study.tz, show_period(hours.start, hours.end, context.study.tz)
    context.notices.info(
        f"Period: {period}, {hours.count} h. Times are shown in {tz}.",
        f"期間: {period}（{hours.count} 時間）。時刻は {tz} で表示します。",
    )
    if hourly_amounts and ((source.starts - hours.start) % HOUR).any():
        context.notices.warn(
            "The radar's hourly totals end at another minute than the hours used; each was split "
            "evenly between two hours.",
            "レーダの 1 時間雨量の区切りが計算の時間区切りと違うため、前後の時間に按分しました。",
        )


def events_in(path: Path, hours: Hours, context: Context) -> tuple[Event, ...]:
    """The file's events that have an hour in the period."""
    kept = []
    for event in read_events(File(reachable(path), path.name), context):
        rows = hours.within(event.start, event.end)
        if rows.stop > rows.start:
            kept.append(event)
        if rows.stop == rows.start or event.start < hours.start or event.end > hours.end:
            when, partly = (
                show_period(event.start, event.end, context.study.tz),
                rows.stop > rows.start,
            )
            context.notices.warn(
                f"Event '{event.name}' ({when}) "
                + (
                    "runs beyond the period; its totals are incomplete."
                    if partly
                    else "has no hour in the period and is left out."
                ),
                f"イベント「{event.name}」（{when}）は"
                + (
                    "期間からはみ出すため、合計は不完全です。"
                    if partly
                    else "期間外のため除外します。"
                ),
            )
    return tuple(kept)


def apart_in_space(en: str, ja: str, lonlat: np.ndarray, mesh: Mesh) -> InputError:
    """The error for gauges or basins that all lie off the radar."""
    radar = np.column_stack(mesh.plane.lonlat(mesh.centres[:: max(mesh.size // 20_000, 1)]))
    theirs, ours = (
        "{1:.2f}…{3:.2f} N, {0:.2f}…{2:.2f} E".format(*np.nanmin(points, 0), *np.nanmax(points, 0))
        for points in (lonlat, radar)
    )
    return InputError(
        f"The {en} ({theirs}) all lie outside the radar's mesh ({ours}). Check --site and the CRS.",
        f"{ja}（{theirs}）がすべてレーダの範囲（{ours}）の外にあります。--site "
        "と座標系を確認してください。",
    )


def basins_apart(basins: Basins, mesh: Mesh) -> InputError:
    return apart_in_space("basins", "流域", shapely.get_coordinates(basins.polygons), mesh)
