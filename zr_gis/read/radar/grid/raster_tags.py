"""What a raster's tags say of each band: its quantity, packing and time."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, tzinfo
from html import unescape
from typing import Any

import numpy as np

from ...context import Context
from ...files import File
from ...times.cf_times import decode_times
from ...times.dates import parse_moment
from ...times.zone_names import UnknownZoneError, unknown_zone, written_zone
from ..base import Stamps
from .fields import Field
from .written_times import WrittenTimes

_TIMES = ("time", "datetime", "timestamp", "validtime", "observationtime", "obstime", "nominaltime")
_STARTS = ("starttime", "timestart", "timecoveragestart", "startdatetime", "start")
_ENDS = ("endtime", "timeend", "timecoverageend", "enddatetime", "end")
_ITEM = re.compile(r"<Item\b([^>]*)>([^<]*)</Item>")


@dataclass(frozen=True)
class Band:
    number: int
    field: Field
    tags: dict[str, str]  # by their letters alone, in lower case
    packing_tags: dict[str, Any]
    start: datetime | None
    moment: datetime | None


def bands_of(image: Any, tz: str, file: File) -> list[Band]:
    shared = _plain(image.tags())
    bands = []
    for at, (number, described) in enumerate(zip(image.indexes, image.descriptions, strict=True)):
        own = _plain(image.tags(number)) | {"description": described or ""}
        tags = shared | own
        label = None if _moment(own["description"], tz, file) else described
        # Bands with times of their own are frames of one field; others are fields of one time.
        is_frame = image.count > 1 and _period(own, shared, tz, file)[1] is not None
        start, moment = _period(own if is_frame else tags, shared, tz, file)
        named = own if image.count > 1 and not is_frame else tags
        name = named.get("netcdfvarname") or named.get("quantity") or named.get("variable")
        if is_frame:
            name = name or re.sub(r"[\W_]*\d+", "", label or "") or "bands"
        else:
            name = label or name or f"band{number}"
        units = image.units[at] or tags.get("units") or tags.get("unit") or tags.get("unittype")
        stated = {key: text for key, text in tags.items() if not key.startswith("netcdfdim")}
        stated |= {"scale_": image.scales[at], "offset_": image.offsets[at]}
        if image.nodatavals[at] is not None:
            stated["nodata_"] = image.nodatavals[at]
        field = Field(name, units, tags.get("standardname", ""), tags.get("longname", ""))
        bands.append(Band(number, field, tags, stated, start, moment))
    return bands


def zone_of(band: Band, file: File, context: Context) -> tzinfo | None:
    if not (text := band.tags.get("timezone") or band.tags.get("tz")):
        return None
    try:
        return written_zone(text, context.settings.tz)
    except UnknownZoneError as error:
        raise file.error(unknown_zone(text, error)) from None


def stamps_of(bands: list[Band], written: WrittenTimes, file: File) -> Stamps:
    if all(band.moment for band in bands) and len({band.moment for band in bands}) == len(bands):
        ends = np.array([written.utc(band.moment) for band in bands if band.moment])
        starts = np.array([written.utc(band.start) for band in bands if band.start])
        return Stamps.of_periods(starts, ends) if len(starts) == len(ends) else Stamps(ends)
    if len(bands) == 1:
        stamps = written.of_name()
        if bands[0].start and (not stamps or stamps.dates_alone):
            return Stamps(np.array([written.utc(bands[0].start)]), marks="start")
        if stamps:
            return stamps
        # Last, since programs often put the time of writing there.
        saved = _moment(bands[0].tags.get("tifftagdatetime", "").replace(":", "-", 2), "UTC", file)
        if saved and not re.search(r"(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d", file.stem):
            written.tell_time_of_saving()
            return Stamps(np.array([written.utc(saved)]))
    raise written.none()


def _plain(tags: dict[str, str]) -> dict[str, str]:
    """With the items of FMI's files, which keep theirs as XML inside one tag."""
    found = {}
    for key, text in tags.items():
        items = _ITEM.findall(text)
        for attributes, value in items:
            stated = dict(re.findall(r"""(\w+)=["']([^"']*)""", attributes))
            found[stated.get("name", "")] = unescape(value).strip()
            if "unit" in stated and stated.get("name", "").lower() in ("quantity", "variable"):
                found["unit"] = stated["unit"]
        if not items:
            found[key] = text.strip()
    return {re.sub(r"[^a-z#]", "", key.lower()): text for key, text in found.items()}


def _moment(text: str, tz: str, file: File) -> datetime | None:
    try:
        moment, has_clock = parse_moment(text, tz=tz)
    except UnknownZoneError as error:
        raise file.error(unknown_zone(text, error)) from None
    except (ValueError, OverflowError):
        return None
    # A number of five digits is a date only to Excel.
    return moment if has_clock and not re.fullmatch(r"[\d.]{5}([.,]\d+)?", text) else None


def _period(
    tags: dict[str, str], shared: dict[str, str], tz: str, file: File
) -> tuple[datetime | None, datetime | None]:
    def first(keys: tuple[str, ...]) -> datetime | None:
        for key in filter(tags.get, keys):
            dated = f"{tags.get(key.replace('time', 'date'), '')} {tags[key]}"
            if moment := _moment(tags[key], tz, file) or _moment(dated, tz, file):
                return moment
            if key in _TIMES[:4]:
                raise file.error(
                    "its tag {key}, '{tags}', is not a time such as 2023-08-14T09:00+09:00.",
                    key=key,
                    tags=tags[key],
                )
        return None

    with suppress(KeyError, ValueError):  # as gdal_translate keeps a NetCDF's times
        value, units = np.array([float(tags["netcdfdimtime"])]), shared["time#units"]
        time = decode_times(value, units, shared.get("time#calendar"), file, tz)[0]
        return None, time.item().replace(tzinfo=written_zone("UTC"))
    start = first(_STARTS)
    return start, first(
        (*_ENDS, *_TIMES, "description") if start else (*_TIMES, *_ENDS, "description")
    )
