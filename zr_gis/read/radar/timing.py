"""Which span of time each scan stands for."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...messages.text import some_of
from ...timeline.axis import SECOND, clock_phase_s, show_period, show_time, to_local, to_minute
from ...timeline.time_zones import span_seconds
from ..context import Context
from .base import NetCdfFile, RadarFile
from .grid.base import GridFile

_USUAL_STEP_S = 300
_LONGEST_SCAN_STEP_S = 900
_LONGEST_REPEAT_S = 120
_GAPS_IN_A_REGIME = 25
_DAY_S = 86_400
_LONG_STEPS_S = tuple(3600 * hours for hours in (2, 3, 4, 6, 8, 12, 24))
_COARSE_CELL_KM2 = 12  # radars' cells are smaller than those of satellites and analyses


@dataclass(frozen=True, eq=False)
class Timing:
    starts: np.ndarray
    durations_s: np.ndarray
    step_s: int
    scan_of_frame: np.ndarray  # -1 for a frame that is not used
    since: np.ndarray | None  # when each scan's total began, if their periods show running totals


def time_frames(files: list[RadarFile], used: np.ndarray, context: Context) -> Timing:
    """Spans for the frames of all files in turn, which may come in any order."""
    first = files[0]
    times = np.concatenate([file.stamps.times for file in files])[used]
    since, span_s = _periods(files, used)
    if first.elevation_deg is not None:
        times = _to_minutes(_without_repeats(times, context))
    stamps, first_frames, scan_of_used = np.unique(times, return_index=True, return_inverse=True)
    scan_of_frame = np.full(len(used), -1)
    if first.elevation_deg is not None:
        scan_of_used[np.isnat(times)] = -1
        stamps = stamps[~np.isnat(stamps)]
    gaps = np.diff(stamps).astype(int)
    step_s = _step(gaps, first, span_s, context)
    if first.stamps.dates_alone:
        repeats = len(stamps) < len(times) and all(file.mesh == first.mesh for file in files)
        if repeats or step_s != _DAY_S:
            raise _no_time_of_day(first)
    end_stamped = _is_end_stamped(first, step_s, context)
    if first.quantity == "amount" or span_s or step_s > 3600:
        kept = _abutting(stamps, step_s, context)
        scan_of_used = np.where(kept, np.cumsum(kept) - 1, -1)[scan_of_used]
        stamps, first_frames = stamps[kept], first_frames[kept]
        durations = np.full(len(stamps), step_s)
    else:
        usual = np.full(len(gaps), step_s)
        if (
            not context.settings.step
            and first.quantity != "counts"
            and len(gaps) > _GAPS_IN_A_REGIME
        ):
            usual = _local_steps(gaps, step_s)
        # A scan stands until the next, unless the gap is so long that one must be missing.
        reach = np.where(gaps <= 1.5 * usual, gaps, usual)
        durations = np.insert(reach, 0 if end_stamped else len(reach), step_s)
    starts = stamps - durations.astype("timedelta64[s]") if end_stamped else stamps
    scan_of_frame[used] = scan_of_used
    return Timing(
        starts, durations, step_s, scan_of_frame, None if since is None else since[first_frames]
    )


def _periods(files: list[RadarFile], used: np.ndarray) -> tuple[np.ndarray | None, int | None]:
    """The starts of running totals, or else the one length of all periods, where files give it."""
    stated = [file.stamps for file in files]
    if any(stamps.since is None for stamps in stated):
        spans = {stamps.span_s for stamps in stated}
    else:
        starts = np.concatenate([stamps.since for stamps in stated])[used]
        ends = np.concatenate([stamps.times for stamps in stated])[used]
        spans = set((ends - starts).astype(int).tolist())
        # Products of several lengths share their ends too; running totals only their starts.
        periods = np.unique(np.column_stack([starts, ends]), axis=0)
        distinct_starts, distinct_ends = (len(np.unique(times)) for times in periods.T)
        if files[0].quantity == "amount" and distinct_starts < distinct_ends == len(periods):
            return starts, None
    if len(spans) > 1:
        listed = some_of(
            [
                f"{span / 60:g}" if span else "?"
                for span in sorted(spans, key=lambda span: span or 0)
            ]
        )
        raise files[0].file.error(
            "the radar's periods differ in length ({listed} minutes). Give --radar the files of "
            "one product only.",
            listed=listed,
        )
    return None, spans.pop()


def _without_repeats(times: np.ndarray, context: Context) -> np.ndarray:
    """NaT for a sweep that only repeats the one before, as a split cut in two files does."""
    stamps = np.unique(times)
    gaps = np.diff(stamps).astype(float)
    if len(gaps) < 2:
        return times
    beside = np.minimum(np.append(gaps[1:], np.inf), np.insert(gaps[:-1], 0, np.inf))
    repeats = stamps[1:][
        (gaps <= _LONGEST_REPEAT_S) & (beside > 2 * gaps) & (beside <= _LONGEST_SCAN_STEP_S)
    ]
    # In a fast series with scans missing, short gaps stand alone only here and there.
    if not len(repeats) or 2 * len(repeats) < (gaps <= _LONGEST_REPEAT_S).sum():
        return times
    context.notices.info(
        "{count} sweep(s) repeat the lowest elevation within a volume and are not used.",
        count=len(repeats),
    )
    return np.where(np.isin(times, repeats), np.datetime64("NaT", "s"), times)


def _to_minutes(times: np.ndarray) -> np.ndarray:
    """Antennas start a few seconds early or late; very fast radars keep their seconds."""
    gaps = np.diff(np.unique(times[~np.isnat(times)])).astype(int)
    return times if len(gaps) and np.median(gaps) < 120 else to_minute(times)


def _step(gaps: np.ndarray, first: RadarFile, span_s: int | None, context: Context) -> int:
    usual_s = int(np.sort(gaps)[(len(gaps) - 1) // 2]) if len(gaps) else None
    stated = context.settings.step
    if span_s:
        step_s = span_s
        if stated and span_seconds(stated, "--step") != span_s:
            context.notices.warn(
                "The radar files say that each covers {minutes:g} minutes, so --step was not "
                "applied.",
                minutes=span_s / 60,
            )
        if span_s > 3600 and span_s not in _LONG_STEPS_S:
            raise first.file.error(
                "each of its values covers {hours:g} hours. Periods must be an hour or less, or "
                "whole hours that divide a day.",
                hours=span_s / 3600,
            )
    elif stated:
        step_s = span_seconds(stated, "--step")
    elif first.quantity == "counts":
        step_s = min(usual_s or _USUAL_STEP_S, _USUAL_STEP_S)
        if usual_s and usual_s > step_s:
            context.notices.warn(
                "Counts stand for 5 minutes each, but these are {minutes:g} minutes apart. If no "
                "scans are missing, give --step.",
                minutes=usual_s / 60,
            )
    elif first.quantity == "amount":
        if usual_s is None and first.stamps.dates_alone:
            raise _no_time_of_day(first)
        if usual_s is None:
            raise first.file.error(
                "does not say how long its amount took to fall. Give --step, e.g. 1h; and "
                "--stamp start if its time is the start of that."
            )
        step_s = int(gaps.min())
        context.notices.info(
            "Each radar amount is taken to cover {minutes:g} minutes, as they are spaced (--step).",
            minutes=step_s / 60,
        )
    elif mean_s := _span_of_mean_rates(first, gaps):
        step_s = mean_s
        context.notices.info(
            "Each rate is taken as the mean of {hours:g} hours (--step).", hours=step_s / 3600
        )
    elif usual_s is None or usual_s > 3600:
        step_s = _USUAL_STEP_S
        context.notices.info(
            "The scan interval cannot be told; each scan stands for 5 minutes (--step)."
        )
    else:
        step_s = usual_s
        if step_s > _LONGEST_SCAN_STEP_S:
            context.notices.warn(
                "Scans are {minutes:g} minutes apart and each stands for all that time. If scans "
                "are missing, give the true interval with --step.",
                minutes=step_s / 60,
            )
    if step_s > 3600 and first.quantity not in ("amount", "rate"):
        raise InputError(
            "A scan cannot stand for {minutes:g} minutes. Give --step an hour or less.",
            minutes=step_s / 60,
        )
    if not (0 < step_s <= 3600 or step_s in _LONG_STEPS_S):
        raise InputError(
            "A radar step of {minutes:g} minutes cannot be used. It must be an hour or less, or "
            "whole hours that divide a day; if steps are missing, give the true one with --step.",
            minutes=step_s / 60,
        )
    return step_s


def _span_of_mean_rates(first: RadarFile, gaps: np.ndarray) -> int | None:
    """Rates hours apart are means if given per day or the like, or if too coarse for a radar's."""
    if not (isinstance(first, GridFile) and first.quantity == "rate"):
        return None
    if not len(gaps):
        return first.unit.per_s
    if (spacing_s := int(gaps.min())) <= 3600:
        return None
    if per_s := first.unit.per_s:
        # With steps missing the spacing is longer than the unit's; a month's mean is refused.
        return per_s if per_s < spacing_s < 5 * _DAY_S else spacing_s
    middle = (slice(size // 2, size // 2 + 1) for size in (first.mesh.rows, first.mesh.columns))
    return spacing_s if first.mesh.part(*middle).area_km2[0] > _COARSE_CELL_KM2 else None


def _no_time_of_day(first: RadarFile) -> InputError:
    return first.file.error(
        "has a date but no time of day. Put that in the name, like rain_202308140900.tif; or, if "
        "there is one value for each day, give --step 1d."
    )


def _is_end_stamped(first: RadarFile, step_s: int, context: Context) -> bool:
    stamps, chosen = first.stamps, context.settings.stamp
    if stamps.marks and chosen not in (None, stamps.marks):
        context.notices.warn(
            "The radar files say what period each time covers, so --stamp was not applied."
        )
    if marks := stamps.marks or chosen:
        return marks == "end"
    ends = stamps.usually_marks == "end" if stamps.usually_marks else first.quantity == "amount"
    if step_s > 3600:
        ends = ends and not (step_s == _DAY_S and _are_dates(first, context.settings.tz))
        _tell_long_period(stamps.times[0], step_s, ends, context)
    elif ends:
        context.notices.info(
            "Radar values are taken to end at their time stamps; if they start there, give "
            "--stamp start."
        )
    elif first.quantity == "amount" or step_s > _LONGEST_SCAN_STEP_S:
        context.notices.info(
            "Radar values are taken to start at their time stamps; if they end there, give "
            "--stamp end."
        )
    return ends


def _are_dates(first: RadarFile, tz: str) -> bool:
    """NetCDF has no other way to write a date than as its midnight."""
    time = first.stamps.times[0]
    is_midnight = not time.astype(int) % _DAY_S or f"{to_local(time, tz):%H%M}" == "0000"
    return first.stamps.dates_alone or (isinstance(first, NetCdfFile) and is_midnight)


def _tell_long_period(time: np.datetime64, step_s: int, ends: bool, context: Context) -> None:
    start, tz = time - step_s * ends * SECOND, context.settings.tz
    context.notices.warn(
        "The files do not say which {hours} hours a value covers. That stamped {time} is taken as "
        "{period}; if that is wrong, give --stamp {other}.",
        hours=step_s // 3600,
        time=show_time(time, tz),
        period=show_period(start, start + step_s * SECOND, tz),
        other="start" if ends else "end",
    )


def _abutting(stamps: np.ndarray, span_s: int, context: Context) -> np.ndarray:
    """Of overlapping periods, the fullest series that abuts; the clock's own if it is as full."""
    gaps = np.diff(stamps).astype(int)
    # Long periods are the result's own steps, so none can lie between two.
    if (gaps >= span_s).all() and (span_s <= 3600 or not (gaps % span_s).any()):
        return np.ones(len(stamps), bool)
    phases = (stamps.astype(int) - clock_phase_s(stamps[0], context.settings.tz)) % span_s
    values, counts = np.unique(phases, return_counts=True)
    kept = phases == values[(counts >= 0.9 * counts.max() - 1).argmax()]
    context.notices.info(
        "Radar periods overlap; the {count} that are {span_s} minutes apart are used and the "
        "other {others} are not, so that no rain counts twice.",
        count=kept.sum(),
        span_s=span_s // 60,
        others=(~kept).sum(),
    )
    return kept


def _local_steps(gaps: np.ndarray, step_s: int) -> np.ndarray:
    """The usual gap about each scan, for radars that change their schedule."""
    from scipy.ndimage import median_filter

    local = median_filter(gaps, _GAPS_IN_A_REGIME, mode="mirror")
    return np.where(local <= _LONGEST_SCAN_STEP_S, local, step_s)
