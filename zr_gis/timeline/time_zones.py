"""Time zones and spans as users write them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..errors import InputError

# Japan's weather and river records ignored the summer time of 1948-51, which Asia/Tokyo has.
_FIXED = dict.fromkeys(("JST", "ASIA/TOKYO", "JAPAN"), timezone(timedelta(hours=9), "JST"))
_FIXED |= dict.fromkeys(("UTC", "Z", "GMT"), UTC)
_SECONDS = {"s": 1, "min": 60, "m": 60, "h": 3600, "d": 86400}


def time_zone(name: str, flag: str = "--tz") -> tzinfo:
    """The zone for an IANA name, JST, UTC or an offset such as +09:00."""
    if name.upper() in _FIXED:
        return _FIXED[name.upper()]
    try:
        if offset := re.fullmatch(r"(?:UTC)?([+-])(\d{1,2})(?::?(\d\d))?", name):
            span = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
            return timezone(span if offset[1] == "+" else -span)
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            "Unknown time zone '{name}'. Give {flag} a name such as Asia/Tokyo or UTC.",
            name=name,
            flag=flag,
        ) from None


def standard_offset(zone: tzinfo) -> str:
    """The clock without its summer time.

    >>> standard_offset(time_zone("America/Chicago"))
    '-0600'
    """
    seasons = (datetime(2020, month, 1, tzinfo=zone) for month in (1, 7))
    return f"{max(seasons, key=lambda day: day - day.replace(tzinfo=UTC)):%z}"


def span_seconds(text: str, flag: str) -> int:
    """The length of a span such as '5min' or '-9h'; `flag` names it in the error.

    >>> span_seconds("2.5min", "--step")
    150
    """
    match = re.fullmatch(r"([+-]?\d{1,6}(?:\.\d+)?)\s*(s|min|m|h|d)", text.strip().lower())
    if not match:
        raise InputError(
            "{flag}: '{text}' is not a length of time. Write it like 5min or 2h.",
            flag=flag,
            text=text,
        )
    return round(float(match[1]) * _SECONDS[match[2]])
