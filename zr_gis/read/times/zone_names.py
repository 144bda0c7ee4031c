"""Time zones as files write them beside a time."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from ...errors import InputError
from ...messages.text import Text
from ...timeline.time_zones import time_zone

_HOURS_EAST = {
    **dict.fromkeys(("Z", "UT", "UTC", "GMT", "WET"), 0),
    **dict.fromkeys(("CET", "MET", "MEZ", "WEST", "WAT"), 1),
    **dict.fromkeys(("CEST", "MEST", "MESZ", "EET", "SAST", "CAT"), 2),
    **dict.fromkeys(("EEST", "MSK", "EAT"), 3),
    **dict.fromkeys(("ICT", "WIB"), 7),
    **dict.fromkeys(("HKT", "SGT", "PHT", "MYT", "AWST", "WITA"), 8),
    **dict.fromkeys(("JST", "KST", "WIT"), 9),
    **{"PKT": 5, "NPT": 5.75, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11},
    **{"NZST": 12, "NZDT": 13, "BRT": -3, "ART": -3, "HST": -10, "AKST": -9, "AKDT": -8},
    **{"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}
# Each is in use in several countries: CST in Chicago and Taipei, IST in Dublin and Delhi.
_SHARED = ("CST", "IST", "BST", "AST", "ADT", "GST", "SST")
ABBREVIATION = "|".join(sorted((*_HOURS_EAST, *_SHARED), key=len, reverse=True))
OFFSET = r"(?:(?:UTC|GMT)\s*)?[+-]\d\d?(?::?\d\d)?"


class UnknownZoneError(ValueError):
    """A zone that is not known, or that could be one of several."""


def written_zone(text: str, tz: str = "UTC") -> tzinfo:
    """The zone of an offset, abbreviation or IANA name. The study's `tz` settles an abbreviation.

    >>> written_zone("-5:30").utcoffset(None).total_seconds() / 3600
    -5.5
    >>> written_zone("CST", "Asia/Taipei").utcoffset(None).total_seconds() / 3600
    8.0
    """
    name = text.strip().upper()
    if offset := re.fullmatch(r"(?:UTC|GMT)?\s*([+-]?)(\d\d?)(?::(\d\d?)|(\d\d))?", name):
        hours, minutes = int(offset[2]), int(offset[3] or offset[4] or 0)
        if hours > 14 or minutes > 59:
            raise UnknownZoneError(text)
        return timezone(timedelta(hours=hours, minutes=minutes) * (-1 if offset[1] == "-" else 1))
    for month in (1, 7):
        local = datetime(2020, month, 1, tzinfo=time_zone(tz))
        if local.tzname() == name:
            return timezone(local.utcoffset() or timedelta(0), name)
    if name in _HOURS_EAST:
        return timezone(timedelta(hours=_HOURS_EAST[name]), name) if _HOURS_EAST[name] else UTC
    try:
        if "/" in text:
            return time_zone(text.strip())
    except InputError:
        pass
    raise UnknownZoneError(text)


def unknown_zone(time: str, zone: UnknownZoneError) -> Text:
    return Text(
        "its time, '{time}', is in the zone '{zone}', which is unknown or in use in several "
        "countries. Write an offset such as +08:00 in its place, or give --tz the region that "
        "uses it (Asia/Taipei).",
        time=time,
        zone=zone,
    )
