"""Whether a grid's decoded values make sense as rain, whatever its format."""

from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...mesh import GridMesh
from ...messages.text import Message, Text, as_text
from ...timeline.axis import SECOND
from ..context import Context
from ..running import NOISE_MM, daily_reset_hour, says_since, was_reset
from .grid.base import GridFile
from .series import MOST_MM_H, MOST_Z, RARE_MM_H, RARE_Z, FileSeries, limit_over

_RUN = 8  # scans in a row, read at the start, middle and end of the series
_MOST_CELLS = 250_000
_IMPLAUSIBLE_SHARE = 0.02


def with_sense_checked(series: FileSeries, part: GridMesh, context: Context) -> FileSeries:
    """The series on a part of its grid, with running totals turned into amounts."""
    series = replace(series, mesh=part)
    first = series.files[0]
    assert isinstance(first, GridFile)
    with closing(series):
        if not first.self_describing:
            _check_values(series, first, context)
        if series.info.quantity == "amount":
            return _as_amounts(series, first, context)
    if context.settings.radar_values == "running":
        raise first.file.error(
            "holds rates or reflectivity, not amounts, so --radar-values running cannot be right."
        )
    return series


def _check_values(series: FileSeries, first: GridFile, context: Context) -> None:
    """On a few frames as they are in the files, before impossible values are dropped."""
    found = []
    for _, number, frame in series.index[
        np.unique(np.linspace(0, len(series.index) - 1, 3, dtype=int))
    ]:
        with closing(series.files[number]) as file:
            try:
                found.append(file.read(np.array([frame]), series.mesh, None).values.ravel())
            except (InputError, OSError, RuntimeError, ValueError):
                continue  # the run itself names a scan that cannot be read
    values = np.concatenate([np.empty(0), *found])
    wet = values[values > 0]
    if first.quantity == "reflectivity":
        high, absurd = wet > RARE_Z, wet > MOST_Z
    else:
        running = (
            series.since is not None
            or first.says_running
            or context.settings.radar_values == "running"
        )
        step_s = series.info.step_s
        hours = step_s / 3600 if first.quantity == "amount" else 1
        high, absurd = (
            wet > limit_over(limit, step_s) * hours + 1e9 * running
            for limit in (RARE_MM_H, MOST_MM_H)
        )
    is_fill_value = len(np.unique(wet[absurd])) <= 2
    too_many = (high & ~(absurd & is_fill_value)).sum() > max(_IMPLAUSIBLE_SHARE * len(wet), 3)
    if too_many and not (context.settings.scale and not absurd.any()):
        raise first.file.error(
            "much of '{variable}' is beyond any real rain. It may be in another unit, be counts "
            "with a gain and offset, or have a fill value that the file does not declare. Check "
            "--units, or give --scale GAIN,OFFSET.",
            variable=first.variable,
        )
    masked = np.isnan(values).mean() if len(values) else 0
    if len(wet) and not first.packing.dry and not (values == 0).any() and masked > 0.3:
        context.notices.alarm(
            "In the radar scans looked at, no cell is dry and {masked:.0%} are missing. If this "
            "product masks dry cells, rain is overstated: give --masked dry.",
            masked=masked,
        )


@dataclass
class _Course:
    """What pairs of successive fields did."""

    rises: int = 0
    new_rises: int = 0  # those that are not the earlier field scaled up
    holds: int = 0
    falls: int = 0
    largest_rise_mm: float = 0.0
    first_mm: float = 0.0

    @property
    def could_be_running(self) -> bool:
        return (
            self.falls <= 1 + (self.rises + self.holds) // 6
            and self.falls <= self.rises + self.holds
        )

    @property
    def is_running(self) -> bool:
        told = self.new_rises >= 3 or self.holds >= 2
        return self.could_be_running and self.rises >= 3 + self.falls and told


def _course(series: FileSeries) -> _Course:
    course, count = _Course(), len(series.starts)
    totals = replace(series, since=series.starts)  # so that large totals are not dropped
    cells = np.arange(0, series.mesh.size, series.mesh.size // _MOST_CELLS + 1)
    firsts = (0, count // 2, count - _RUN) if count > 3 * _RUN else (0,)
    for first in firsts:
        earlier = None
        for scan in range(first, first + _RUN if len(firsts) > 1 else count):
            now = totals.stored(scan, scan + 1, cells).values[0]
            if scan == 0 and np.isfinite(now).any():
                course.first_mm = float(np.nanmean(now))
            if earlier is not None and (seen := np.isfinite(earlier + now)).any():
                _compare(earlier[seen], now[seen], course)
            if course.falls > 4:
                return course
            earlier = now
    return course


def _compare(earlier: np.ndarray, now: np.ndarray, course: _Course) -> None:
    rise, wet = now - earlier, earlier > 2 * NOISE_MM
    if was_reset(earlier, now) or (rise < -NOISE_MM).sum() > 0.01 * wet.sum():
        course.falls += 1
        return
    course.largest_rise_mm = max(course.largest_rise_mm, float(rise.mean()))
    if wet.any() and rise.max() <= NOISE_MM / 10:
        course.holds += 1
    elif wet.any():
        course.rises += 1
        scaled = earlier * (now.sum() / earlier.sum())
        course.new_rises += bool(np.abs(now - scaled).sum() > 0.02 * rise.sum())


def _as_amounts(series: FileSeries, first: GridFile, context: Context) -> FileSeries:
    chosen, notices = context.settings.radar_values, context.notices
    if series.since is not None:
        notices.warn("The radar's periods show running totals; each was turned into its increase.")
        return series
    has_periods = first.stamps.since is not None or first.self_describing
    if chosen == "interval" or (not (chosen or first.says_running) and has_periods):
        return series
    course = _course(series)
    if not (chosen or first.says_running):
        if course.is_running:
            raise _undecided(
                first, "hardly ever falls from one time to the next, like a running total"
            )
        if course.rises >= 3 and not course.falls:
            notices.alarm(
                "The radar's amounts only ever grow. If they are running totals, give "
                "--radar-values running."
            )
        return series
    # 'Cumulative' is also said of each step's rain, so the values must bear it out.
    certain = says_since(first.words) and not has_periods
    borne_out = course.is_running or not (course.falls or has_periods)
    if not chosen and not (course.could_be_running if certain else borne_out):
        if has_periods:
            return series
        raise _undecided(first, "is called a running total, but falls")
    since: np.ndarray = np.full(len(series.starts), np.datetime64("NaT", "s"))
    if (hour := daily_reset_hour(first.words)) is not None:
        since = series.starts - (series.starts.astype(int) - 3600 * hour) % 86400 * SECOND
        notices.warn(
            "The radar's amounts are running totals from {hour:02} UTC; each was turned into its "
            "increase.",
            hour=hour,
        )
        return replace(series, since=since)
    from_zero = course.first_mm <= 3 * course.largest_rise_mm
    if from_zero:
        since[0] = series.starts[0]
    start = (
        Text("The first is taken to have begun at zero one step earlier.")
        if from_zero
        else Text("The first is too large for one step, so that step is missing.")
    )
    notices.warn(
        "The radar's amounts are running totals; each was turned into its increase, and a reset "
        "is seen only where they fall. {start}",
        start=start,
    )
    return replace(series, since=since)


def _undecided(first: GridFile, message: Message, /, **values: object) -> InputError:
    doubt = as_text(message, **values)
    return first.file.error(
        "'{variable}' {doubt}. Say which it is: --radar-values running for cumulative totals, or "
        "--radar-values interval for the rain of each step.",
        variable=first.variable,
        doubt=doubt,
    )
