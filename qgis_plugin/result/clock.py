"""Times: seconds since 1970 inside the plugin, and the study's zone for people."""

from __future__ import annotations

import re
from datetime import datetime, timedelta, timezone

from qgis.PyQt.QtCore import QDateTime, QTimeZone

HOUR_S = 3600


def seconds_of(iso: str) -> int:
    """A stored time, which is UTC whether or not it says so."""
    moment = datetime.fromisoformat(iso.replace("Z", "+00:00"))
    return round(moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp())


def stored_text(seconds: int) -> str:
    return (datetime(1970, 1, 1) + timedelta(seconds=seconds)).isoformat()


def qt_time(seconds: int) -> QDateTime:
    return QDateTime.fromSecsSinceEpoch(seconds).toUTC()


class Clock:
    """Uses Qt's zones, since Python on Windows has none. A zone that Qt lacks shows as UTC."""

    def __init__(self, name: str) -> None:
        self._is_jst = name.upper() in ("JST", "ASIA/TOKYO", "JAPAN")
        # As in the engine, Japan has no summer time, also in 1948-51.
        self._zone = QTimeZone(9 * HOUR_S) if self._is_jst else QTimeZone(name.encode())
        if offset := re.fullmatch(r"(?:UTC)?([+-])(\d{1,2})(?::?(\d\d))?", name):
            minutes = int(offset[2]) * 60 + int(offset[3] or 0)
            self._zone = QTimeZone(minutes * (60 if offset[1] == "+" else -60))

    def local(self, seconds: int) -> datetime:
        offset_s = self._zone.offsetFromUtc(qt_time(seconds)) if self._zone.isValid() else 0
        offset = timedelta(seconds=offset_s)
        zone = timezone(offset, "JST") if self._is_jst else timezone(offset)
        return (datetime(1970, 1, 1) + timedelta(seconds=seconds) + offset).replace(tzinfo=zone)

    def time(self, seconds: int) -> str:
        return f"{self.local(seconds):%Y-%m-%d %H:%M %Z}"

    def period(self, start_s: int, end_s: int) -> str:
        start, end = self.local(start_s), self.local(end_s)
        if start.utcoffset() != end.utcoffset():
            return f"{self.time(start_s)} – {self.time(end_s)}"
        day = "" if start.date() == end.date() else f"{end:%m-%d }"
        year = "" if start.year == end.year else f"{end.year}-"
        return f"{start:%Y-%m-%d %H:%M} – {year}{day}{end:%H:%M %Z}"
