"""Times as CF and UDUNITS write them: a unit, an origin with its zone, and a calendar."""

import re
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from ..files import File
from ..units import seconds_in
from .zone_names import ABBREVIATION, OFFSET, UnknownZoneError, unknown_zone, written_zone

_SINCE = re.compile(r"(.+?)(?:\s+(?:since|after|from|ref)\s+|\s*@\s*)([+-]?\d.*)", re.I)
_ORIGIN = re.compile(
    r"\+?(?:(\d{1,4})[-/](\d\d?)(?:[-/](\d\d?))?|(\d{4})(?:(\d\d)(\d\d)?)?)"
    r"(?:(?:[T_]|\s+)(?:(\d\d)(\d\d)(\d\d(?:\.\d*)?)?|(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?))?"
    r"(?![\d:])\s*(.*)"
)
_OURS = ("standard", "gregorian", "proleptic_gregorian")
_EARLIEST, _LATEST = np.datetime64("1800-01-01"), np.datetime64("2200-01-01")


def is_time(variable: Any) -> bool:
    return bool(_SINCE.fullmatch(str(getattr(variable, "units", "")).strip()))


def read_times(variable: Any, file: File, tz: str, like: Any = None) -> np.ndarray:
    """A time variable as UTC seconds. Bounds without units take those of the variable `like`."""
    described = variable if like is None or is_time(variable) else like
    values = np.ma.masked_invalid(np.ma.atleast_1d(variable[...])) if _is_number(variable) else None
    if values is None or np.ma.is_masked(values):
        raise file.error(
            "some times in '{variable}' are missing or are not numbers.", variable=variable.name
        )
    units, calendar = (
        getattr(described, "units", ""),
        getattr(variable if like is None else like, "calendar", None),
    )
    zone = _zone_beside(variable if like is None else like, tz)
    return decode_times(values.data, str(units), calendar, file, tz, zone)


def _zone_beside(variable: Any, tz: str) -> str:
    """CF wants the zone in the units, but some writers put it in an attribute of its own."""
    own = {key.lower(): str(text) for key, text in variable.__dict__.items()}
    stated = {key.lower(): str(text) for key, text in variable.group().__dict__.items()} | own
    described = " ".join(own.get(key, "") for key in ("long_name", "comment", "description"))
    named = re.search(rf"(?<![A-Za-z])((?=UTC|GMT){OFFSET}|{ABBREVIATION})(?![A-Za-z])", described)
    zone = next(filter(None, map(stated.get, ("time_zone", "timezone", "tz"))), named and named[1])
    return tz if re.search(r"(?i)\blocal\b", zone or described) else zone or ""


def decode_times(
    values: np.ndarray, units: str, calendar: str | None, file: File, tz: str, usual_zone: str = ""
) -> np.ndarray:
    """`tz` only settles abbreviations that several countries use; no zone at all is UTC."""
    calendar = str(calendar or "standard").strip().lower()
    try:
        unit_s, origin, clock_s, zone = _parse(units)
        zone = zone or usual_zone
        seconds = values.astype(float) * unit_s + clock_s
        if not (np.abs(seconds) < 1e11).all():
            raise ValueError(units)
        times = _counted(origin, _rounded(seconds, values, unit_s), calendar)
        if zone and times is not None and times.size:
            times -= np.timedelta64(_offset(zone, origin, tz), "s")
    except UnknownZoneError as error:
        raise file.error(unknown_zone(units, error)) from None
    except (ValueError, OverflowError):
        raise file.error(
            "its times, in '{units}', cannot be read. They need units such as 'minutes since "
            "2023-08-14 09:00 +09:00'.",
            units=units,
        ) from None
    if times is None:
        raise file.error(
            "its calendar, '{calendar}', does not count these days as the real one does.",
            calendar=calendar,
        )
    if ((times < _EARLIEST) | (times > _LATEST)).any():
        raise file.error(
            "its times, in '{units}', lie outside the years 1800 to 2200.", units=units
        )
    return times


def _is_number(variable: Any) -> bool:
    return np.dtype(variable.dtype).kind in "iuf"


def _parse(units: str) -> tuple[float, tuple[int, int, int], float, str]:
    since = _SINCE.fullmatch(units.strip().strip("\0"))
    parts = since and _ORIGIN.fullmatch(since[2])
    if not since or not parts:
        raise ValueError(units)
    year, month, day = (int(parts[i] or parts[i + 3] or 1) for i in (1, 2, 3))
    hour, minute, second = (float(parts[i] or parts[i + 3] or 0) for i in (7, 8, 9))
    if hour > 24 or minute > 59 or second > 61:
        raise ValueError(units)
    zone = parts[13].strip("()[] ")
    if zone[:1] in tuple("+-") and not (parts[7] or parts[10]) and re.search("[1-9]", zone):
        # UDUNITS reads this as a time of day; its writers mean a zone.
        raise ValueError(units)
    return seconds_in(since[1]), (year, month, day), 3600 * hour + 60 * minute + second, zone


def _offset(zone: str, origin: tuple[int, int, int], tz: str) -> int:
    zone = re.sub(r"(?<=\d)\s+\(?(UTC|GMT|[A-Z]{2,3}T)$", "", zone)  # '+09:00 JST'
    offset = written_zone(zone, tz).utcoffset(datetime(max(origin[0], 2), *origin[1:], 12))
    return int((offset or timedelta(0)).total_seconds())


def _rounded(seconds: np.ndarray, values: np.ndarray, unit_s: float) -> np.ndarray:
    """To the second; to the minute or five where the numbers are too coarse to hold seconds."""
    if values.dtype.kind == "f" and values.size:
        blur_s = float(np.spacing(np.abs(values).max())) * unit_s / 2
        grain_s = 300 if blur_s > 30 else 60
        snapped = np.round(seconds / grain_s) * grain_s
        near = np.abs(snapped - seconds) <= max(blur_s, 5 if unit_s >= 3600 else 0)
        seconds = np.where(near, snapped, seconds)
    return np.floor(seconds + 0.5).astype(np.int64)


def _counted(origin: tuple[int, int, int], seconds: np.ndarray, calendar: str) -> np.ndarray | None:
    """None for a calendar that would give other dates than ours."""
    ours = np.datetime64(datetime(*origin), "s") + seconds.astype("timedelta64[s]")
    if not seconds.size or (calendar in _OURS and (origin[0] > 1582 or calendar == _OURS[2])):
        return ours
    import cftime

    try:
        start = cftime.datetime(*origin, calendar=calendar)
        theirs = [
            np.datetime64((start + timedelta(seconds=int(at))).isoformat(), "s")
            for at in (seconds.min(), seconds.max())
        ]
    except ValueError:
        return None
    if calendar in _OURS:  # which is Julian before October 1582
        return ours + (theirs[0] - ours.min())
    return ours if theirs == [ours.min(), ours.max()] and calendar != "360_day" else None
