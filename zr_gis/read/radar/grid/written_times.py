"""The times of formats that keep them as text: in tags, or in the file's name."""

from datetime import datetime, timedelta, tzinfo

import numpy as np

from ....mesh import GridMesh
from ....messages.text import Text
from ....timeline.axis import HOUR, to_local
from ....timeline.time_zones import time_zone
from ...context import Context
from ...files import File
from ...times.dates import AmbiguousClockError, unambiguous_utc
from ...times.name_times import NameTime, time_in_name
from ...times.zone_names import UnknownZoneError, unknown_zone
from ..base import Stamps

_FAR_FROM_ZONE_H = 3.5


class WrittenTimes:
    """Turns moments into UTC, in their own zone, else the file's, else `--tz`, which is told."""

    def __init__(self, file: File, context: Context, zone: tzinfo | None = None) -> None:
        self._file, self._context, self._zone = file, context, zone
        self._assumed: np.datetime64 | None = None

    @property
    def name(self) -> NameTime:
        try:
            return time_in_name(self._file.stem, self._context.settings.tz)
        except UnknownZoneError as error:
            raise self._file.error(unknown_zone(self._file.stem, error)) from None
        except ValueError:
            raise self._file.error(
                "its name holds times that are not a start and end. Leave one time in the name."
            ) from None

    def utc(self, moment: datetime) -> np.datetime64:
        tz = self._context.settings.tz
        zone = moment.tzinfo or self._zone or self.name.zone
        try:
            time = unambiguous_utc(moment.replace(tzinfo=zone), tz)
        except AmbiguousClockError:
            raise self._file.error(
                "its time is one that daylight saving repeats or skips in {tz}. If its clock is "
                "UTC or never changes, give that to --tz.",
                tz=tz,
            ) from None
        self._assumed = time if zone is None else self._assumed
        return time

    def of_name(self) -> Stamps | None:
        name = self.name
        if name.moment is None:
            return self._of_date(name.day, name.forecast) if name.day else None
        end = np.array([self.utc(name.moment)])
        if name.start is None:
            return Stamps(end, forecast=name.forecast)
        self._context.notices.info(
            "The two times in each radar file's name are taken as the start and end of its period."
        )
        return Stamps.of_periods(np.array([self.utc(name.start)]), end, name.forecast)

    def _of_date(self, day: datetime, forecast: bool) -> Stamps:
        zone = day.tzinfo or self._zone or time_zone(self._context.settings.tz)
        noon = day.replace(hour=12)
        # Days are of equal length, so they keep standard time.
        start = self.utc(noon + (zone.dst(noon) or timedelta(0))) - 12 * HOUR
        return Stamps(np.array([start]), dates_alone=True, forecast=forecast)

    def tell_time_of_saving(self) -> None:
        self._context.notices.warn(
            "The radar files' only time is TIFFTAG_DATETIME, which is often when a file was "
            "saved. Check the period."
        )

    def none(self) -> Exception:
        return self._file.error(
            "has no time of day. Put it in the name, like rain_202308140900.tif, or in a 'time' "
            "tag of each band."
        )

    def tell(self, grid: GridMesh) -> None:
        if self._assumed is None:
            return
        tz, notices = self._context.settings.tz, self._context.notices
        assumed = Text("Radar times without a zone were read as {tz} (--tz).", tz=tz)
        offset = to_local(self._assumed, tz).utcoffset() or timedelta(0)
        apart_h = abs((offset.total_seconds() / 3600 - grid.plane.lon / 15 + 12) % 24 - 12)
        if offset and apart_h > _FAR_FROM_ZONE_H:
            notices.warn(
                "{assumed} The grid lies far from that zone, so they are more likely UTC.",
                assumed=assumed,
            )
        else:
            notices.info(assumed)


JST = time_zone("Asia/Tokyo")
