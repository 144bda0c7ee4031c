"""Parts of an hour: its rain, spread by the radar's own course."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..calibrate.fits import Schedule
from ..errors import InputError
from ..messages.notices import Notices
from ..timeline.averaging import HourlyScans
from ..timeline.scans import RadarInfo
from ..timeline.time_zones import span_seconds

# A faint echo says little about when much heavier rain fell, and would put it all in one part.
MOST_TIMES_THE_ECHO = 5


class Fine(NamedTuple):
    rain_mm: np.ndarray  # (hours, parts x cells)
    scanned: np.ndarray  # the share of each part
    even_mm: np.ndarray  # (hours, cells): what was spread evenly


def parts_of_an_hour(interval: str | None, radar: RadarInfo) -> int:
    """Refuses an interval that the radar cannot fill."""
    step_s = 3600 * radar.step_h
    interval_s = span_seconds(interval, "--interval") if interval else step_s
    # For daily gauges, released versions took 1h to mean no parts.
    if interval_s == step_s or (interval_s == 3600 and not radar.is_radar):
        return 1
    if radar.step_h > 1:
        raise InputError(
            "The data come every {hours} hours, and so does the result. Remove --interval.",
            hours=radar.step_h,
        )
    if not radar.is_radar or radar.step_s >= 3600:
        raise InputError(
            "--interval {interval} needs radar scans at least that frequent. Hourly rain is not "
            "spread evenly, since that would hide its peaks.",
            interval=interval,
        )
    allowed = [
        s
        for s in range(60, 3601, 60)
        if 3600 % s == 0 and (s % radar.step_s == 0 or s >= 2 * radar.step_s)
    ]
    if interval_s not in allowed:
        raise InputError(
            "--interval {interval} does not suit an hour and the radar's step of {minutes:g} "
            "minutes. Choose from: {allowed}.",
            interval=interval,
            minutes=radar.step_s / 60,
            allowed=", ".join(f"{s // 60}min" for s in sorted({*allowed, 3600})),
        )
    return 3600 // interval_s


def fine_fields(
    scans: HourlyScans, schedule: Schedule, first: int, rain_mm: np.ndarray, parts: int
) -> Fine:
    short = replace(scans, count=scans.count * parts, span_s=3600 // parts)
    share, shape = short.share(), (scans.count, parts, -1)
    rate_mm_h = np.empty(share.shape)
    for relation, hours in schedule.split(first, scans.count).items():
        rows = (hours[:, None] * parts + np.arange(parts)).ravel()
        rate_mm_h[rows] = short.mean(relation.rate_mm_h, share, rows)
    share, seen = share.reshape(shape), np.nan_to_num(rate_mm_h * share).reshape(shape)
    # As in the hour itself, minutes without a scan have the mean rate of the others.
    radar_mm = seen.sum(axis=1) / np.maximum(share.sum(axis=1), 1e-9)
    course = (seen + (1 - share) * radar_mm[:, None]) / np.maximum(parts * radar_mm, 1e-30)[:, None]
    timed_mm = np.minimum(rain_mm, MOST_TIMES_THE_ECHO * radar_mm)
    even_mm = rain_mm - timed_mm
    fine_mm = course * timed_mm[:, None] + even_mm[:, None] / parts
    return Fine(
        fine_mm.reshape(scans.count, -1).astype(np.float32),
        (share * np.isfinite(fine_mm)).reshape(scans.count, -1).astype(np.float32),
        even_mm,
    )


def tell_how_it_was_spread(even_mm: float, rain_mm: float, parts: int, notices: Notices) -> None:
    notices.info(
        "Each hour's rain was divided into parts of {minutes} minutes by the radar's course. A "
        "part without a scan has the hour's mean rate, and a lower coverage.",
        minutes=60 // parts,
    )
    if even_mm > 0:
        tell = notices.warn if even_mm > 0.02 * rain_mm else notices.info
        tell(
            "Of the rain, {share:.1%} came from gauges where the radar saw little or none. It was "
            "spread evenly within its hours, which lowers short peaks.",
            share=even_mm / rain_mm,
        )
