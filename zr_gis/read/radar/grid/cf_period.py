"""The time that each frame of a CF variable covers."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ....timeline.axis import to_utc
from ...context import Context
from ...files import File
from ...files.netcdf import neighbours
from ...times.cf_times import decode_times, is_time, read_times
from ...times.dates import parse_moment
from ...times.name_times import span_in
from ...units import RainUnit, seconds_in
from ..base import Stamps
from .evidence import one_time
from .written_times import WrittenTimes

_REFERENCE = (
    r"reference|reftime|ref_time|init|issue|analysis_time|base_?time|creat|process|product_t"
)
_START, _END = r"start|begin", r"(?<![a-z])end|stop"
_COVERAGE = ("time_coverage_{}", "{}_time", "{}time")


def time_of(variable: Any, file: File) -> Any:
    """The variable of the times that its frames are valid for; None if the file has none."""
    ranked: dict[int, list[Any]] = {}
    for time in _times_beside(variable):
        role = _role(time)
        if role == "reference" and time.name not in variable.dimensions:
            continue
        named = getattr(time, "standard_name", "") == "time" or time.name in ("time", "valid_time")
        rank = (
            8 * (time.size > 1)
            + 4 * (role in ("", "end"))
            + 2 * (time.name in variable.dimensions and role != "reference")
            + named
        )
        ranked.setdefault(rank, []).append(time)
    best = ranked.get(max(ranked, default=0), [None])
    best = [time for time in best if time is not None and _role(time) == "end"] or best
    if len(best) > 1 and any((time[...] != best[0][...]).any() for time in best):
        listed = ", ".join(time.name for time in best)
        raise file.error(
            "has several times ({listed}). Give the right one the standard_name 'time'.",
            listed=listed,
        )
    return best[0]


def stamps_of(variable: Any, time: Any, dataset: Any, file: File, context: Context) -> Stamps:
    tz = context.settings.tz
    if time is None:
        written = WrittenTimes(file, context)
        if stamps := _of_attributes(variable, dataset, tz) or _of_name(written, context):
            return stamps
        raise file.error("has no time coordinate.")
    times = read_times(time, file, tz).ravel()
    others = {_role(one): one for one in _times_beside(variable) if one.size in (1, time.size)}

    def times_of(role: str) -> np.ndarray:
        return np.broadcast_to(read_times(others[role], file, tz).ravel(), times.shape)

    if (lead := _lead(variable, time)) is not None and _role(time) == "reference":
        times = times + lead
    bounds = neighbours(variable).get(str(getattr(time, "bounds", "")))
    whole = _of_attributes(variable, dataset, tz) if len(times) == 1 else None
    if bounds is not None:
        pairs = read_times(bounds, file, tz, like=time)
        stamps = Stamps.of_periods(*(pairs.reshape(-1, 2).T if pairs.shape[-1] == 2 else pairs))
    elif "start" in others and (_role(time) != "start" or "end" in others):
        stamps = Stamps.of_periods(times_of("start"), times_of("end") if "end" in others else times)
        if stamps.since is None and "end" not in others:
            stamps = Stamps(times)
    elif "end" in others and _role(time) != "end" and others["end"].size == time.size:
        stamps = Stamps.of_periods(times, times_of("end"))
    elif (
        whole
        and whole.since is not None
        and whole.since[0] <= times[0] <= whole.times[0]
        # A frame cut from a longer file keeps that file's coverage; a granule is one frame.
        and ((whole.span_s or 0) <= 3600 or _granule_times(dataset))
    ):
        stamps = whole
    else:
        stamps = Stamps(times, marks={"start": "start", "end": "end"}.get(_role(time)))  # type: ignore[arg-type]
    if lead is not None:
        return replace(stamps, forecast=np.broadcast_to(lead > np.timedelta64(0, "s"), times.shape))
    if (
        "reference" in others
        and getattr(others["reference"], "standard_name", "") == "forecast_reference_time"
    ):
        return replace(stamps, forecast=times > times_of("reference"))
    if getattr(time, "reference_time_type", 0) == 3:  # wgrib2's: one reference time for all
        issued = decode_times(np.ravel(time.reference_time), time.units, None, file, tz)
        return replace(stamps, forecast=times > issued)
    return stamps


def with_methods(stamps: Stamps, cell_methods: str, words: str, unit: RainUnit) -> Stamps:
    """What `cell_methods` and the field's description add, where it has no period."""
    if stamps.since is not None or stamps.span_s:
        return stamps
    if re.search(
        r"time: sum|preceding|previous|past|ending|accumulat|avg_",
        f"{cell_methods} {words}".lower(),
    ):
        stamps = replace(stamps, usually_marks="end")
    # The interval is that of the samples, and a sum cannot be shorter than one.
    sampled = re.search(r"time: sum \(interval: ([^)]+)", cell_methods)
    interval_s = span_in(sampled[1]) if sampled and unit.quantity == "amount" else None
    if interval_s and (np.diff(np.unique(stamps.times)).astype(int) < interval_s).any():
        return replace(stamps, span_s=interval_s)
    return stamps


def _times_beside(variable: Any) -> list[Any]:
    beside = neighbours(variable).values()
    bounds = {str(getattr(one, "bounds", "")) for one in beside}
    return [
        one
        for one in beside
        if is_time(one)
        and one.name not in bounds
        and (one.size == 1 or (one.ndim < 3 and sum(size > 1 for size in one.shape) == 1))
        and (one.size == 1 or set(one.dimensions) <= set(variable.dimensions))
    ]


def _role(time: Any) -> str:
    name = f"{time.name} {getattr(time, 'standard_name', '')}".lower()
    described = re.sub(r"\bsince\b.*", "", str(getattr(time, "long_name", "")).lower())
    if re.search(_REFERENCE, name):
        return "reference"
    for words in (name, described):
        roles = [
            role for role, word in (("start", _START), ("end", _END)) if re.search(word, words)
        ]
        if len(roles) == 1:
            return roles[0]
    return ""


def _lead(variable: Any, time: Any) -> np.ndarray | None:
    """How far ahead each frame was forecast."""
    for one in neighbours(variable).values():
        is_lead = getattr(one, "standard_name", "") == "forecast_period" or re.fullmatch(
            "forecast_period|lead_?time", one.name
        )
        if is_lead and one.size in (1, time.size):
            with suppress(ValueError):
                seconds = np.ravel(one[...]) * seconds_in(str(getattr(one, "units", "s")))
                return np.ma.filled(seconds, 0).round().astype("timedelta64[s]")
    return None


def _of_attributes(variable: Any, dataset: Any, tz: str) -> Stamps | None:
    """The period of a file of one frame: by ACDD's attributes or their like, or IMERG's header."""
    stated = {
        key.lower(): str(text) for key, text in (dataset.__dict__ | variable.__dict__).items()
    }
    pairs = [[stated.get(key.format(end), "") for end in ("start", "end")] for key in _COVERAGE]
    for texts in (*pairs, _granule_times(dataset)):
        with suppress(ValueError):
            start, end = (to_utc(parse_moment(text, tz=tz)[0], "UTC") for text in texts)
            return Stamps.of_periods(one_time(start), one_time(end))
    return None


def granule_header(dataset: Any) -> str:
    """That of NASA's precipitation products. Subsetters put their own words before its name."""
    stated = dataset.__dict__.items()
    return " ".join(str(text) for key, text in stated if key.lower().endswith("fileheader"))


def _granule_times(dataset: Any) -> list[str]:
    return re.findall(r"(?:Start|Stop)GranuleDateTime=([^;]+)", granule_header(dataset))[:2]


def _of_name(written: WrittenTimes, context: Context) -> Stamps | None:
    if stamps := written.of_name():
        zone = written.name.zone or context.settings.tz
        context.notices.warn(
            "The NetCDF files hold no time; it is taken from their names, in {zone} (--tz).",
            zone=zone,
        )
    return stamps
