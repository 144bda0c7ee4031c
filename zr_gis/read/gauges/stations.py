"""Tables of gauge positions, and finding a gauge in them."""

import csv
import json
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from ...mesh.plane import GEOD
from ...messages.notices import Notices
from ...messages.text import Text, some_of
from ...timeline.axis import HOUR
from ..context import Context
from ..files import File
from ..files.encoding import encoding_of
from ..places.vector import is_vector
from ..tables import Table
from ..tables.stamps import read_stamps
from ..tables.table import Column, as_code, find_column, narrow
from .fixed_width import load_with_fixed_width
from .places import ID, NAME, has_positions, height_of, place_columns, read_heights, read_positions

_FOREVER = np.datetime64("1800-01-01", "s"), np.datetime64("2200-01-02", "s")
_NEGLIGIBLE_MOVE_M, _LONGEST_MOVE_M = 300, 20_000
_NEIGHBOUR_M, _STRANGER_M = 60_000, 200_000
JMA_LIST = Path(__file__).with_name("jma_stations.csv")


@dataclass(frozen=True)
class Station:
    id: str
    name: str
    lon: float
    lat: float
    height_m: float
    start: np.datetime64 = _FOREVER[0]
    end: np.datetime64 = _FOREVER[1]


def read_stations(file: File, context: Context) -> list[Station]:
    if file.head().lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") and not is_vector(
        file
    ):
        return _amedas_json(file, context)
    for table in load_with_fixed_width(file, context):
        for row, header in enumerate(table.top()):
            if has_positions(header) and find_column(header, *ID, *NAME) is not None:
                return _listed(table.below(row, context.notices), header, file, context)
    raise file.error(
        "is not a station table. It needs a header with gauge_id (or name), lat and lon."
    )


def _amedas_json(file: File, context: Context) -> list[Station]:
    raw = file.path.read_bytes()
    try:
        entries = json.loads(raw.decode(encoding_of(raw, file, context), "replace"))
        return [
            Station(
                code,
                entry["kjName"],
                _degrees(*entry["lon"]),
                _degrees(*entry["lat"]),
                height_of(entry.get("alt")),
            )
            for code, entry in entries.items()
        ]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise file.error(
            "is not JMA's amedastable.json, or is damaged ({error}).", error=error
        ) from None


def _degrees(degrees: float, minutes: float) -> float:
    if not abs(total := float(degrees) + float(minutes) / 60) <= 180:
        raise ValueError(f"{degrees}° {minutes}'")
    return total


def _listed(body: Table, header: list[str], file: File, context: Context) -> list[Station]:
    body.check_width(header)
    place = place_columns(header)
    lonlat = read_positions(body, header, file, context, place["lon"], place["lat"])
    found = [find_column(header, *ID), find_column(header, *NAME)]
    labels = [body.columns[index].map(as_code, object) for index in found if index is not None]
    stations = [
        Station(*row)
        for row in zip(
            labels[0],
            labels[-1],
            *lonlat.T,
            read_heights(body, place["height"], context),
            strict=True,
        )
    ]
    start, end = find_column(header, "startdate|vondatum"), find_column(header, "enddate|bisdatum")
    if start is not None and end is not None:
        starts = _dates(body, start, "1800-01-02", context)
        ends = _dates(body, end, "2199-12-31", context) + np.timedelta64(1, "D")
        if find_column(header, "bisdatum"):  # DWD ends its open stations on the list's own date
            ends[ends > ends.max() - np.timedelta64(7, "D")] = _FOREVER[1]
        stations = [
            replace(station, start=first, end=last)
            for station, first, last in zip(stations, starts, ends, strict=True)
        ]
    kept = np.isfinite(lonlat).all(axis=1)
    if (remark := find_column(header, "備考2")) is not None:
        # A station on two sites has a row for each, and this column lists what each measures.
        ids, counts = np.unique(labels[0], return_counts=True)
        has_rain = body.columns[remark].map(lambda text: bool(re.search("雨|降水", text)), bool)
        kept &= has_rain | ~np.isin(labels[0], np.intersect1d(ids[counts > 1], labels[0][has_rain]))
    if not kept.any():
        raise body.error("lists no positions.")
    return [station for station, keep in zip(stations, kept, strict=True) if keep]


def _dates(body: Table, index: int, unbounded: str, context: Context) -> np.ndarray:
    column = body.columns[index]
    labels = [unbounded if re.match(r"9999|0000|$", text) else text for text in column.labels]
    return read_stamps(body, Column(column.codes, labels), "+09:00", context)[0]


def stations_in_heading(rows: list[list[str]]) -> list[Station]:
    """KNMI's lines of number, longitude, latitude, height and name."""
    line = re.compile(r"# *(\d+):? +(-?\d+\.\d+) +(\d+\.\d+) +(-?\d+\.\d+) +(.*)")
    found = filter(None, (line.fullmatch(cells[0]) for cells in rows))
    return [Station(one[1], one[5], float(one[2]), float(one[3]), float(one[4])) for one in found]


class StationList:
    def __init__(self, stations: Iterable[Station], credit: Text | None = None) -> None:
        self.credit = credit
        self._by_id: dict[str, list[Station]] = defaultdict(list)
        self._ids_by_name: dict[str, dict[str, None]] = defaultdict(dict)
        for station in stations:
            self._by_id[_id_key(station.id)].append(station)
            self._ids_by_name[_name_key(station.name)][_id_key(station.id)] = None

    def rows(self, gauge: str, name: str) -> list[Station]:
        """By number, else by name, also from the times when the station had another."""
        # A namesake under another number is another station.
        ids = self._ids_by_name.get(_name_key(name), {})
        namesakes = [key for key in ids if not (gauge.isdigit() and key.isdigit())]
        return self._by_id.get(_id_key(gauge)) or [
            row for key in namesakes for row in self._by_id[key]
        ]


@cache
def jma_stations() -> StationList:
    """The list that ships with zr-gis. Its days begin at midnight in Japan."""
    with JMA_LIST.open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(line for line in stream if not line.startswith("#")))
    stations = [
        Station(
            row["id"],
            row["name"],
            float(row["lon"]),
            float(row["lat"]),
            height_of(row["height_m"]),
            np.datetime64(f"{row['start_date']}T00:00:00") - 9 * HOUR,
            np.datetime64(f"{row['end_date'] or '2199-12-31'}T00:00:00") + 15 * HOUR,
        )
        for row in rows
    ]
    credit = Text(
        "Positions are from JMA's history of AMeDAS stations, edited, with changes up to {date}. "
        "A table given with --stations comes first.",
        date=max(row["start_date"] for row in rows),
    )
    return StationList(stations, credit)


def sites_of(
    lists: list[StationList],
    keys: list[tuple[str, str]],
    start: np.datetime64,
    end: np.datetime64,
    notices: Notices,
) -> list[Station]:
    """Where the gauge stood for most of the period: several places, if it has namesakes.

    `keys` are its ids and names. The first list that knows one decides.
    """
    for listed in lists:
        for gauge, name in keys:
            rows = listed.rows(gauge, name)
            current = [row for row in rows if row.start <= end and row.end > start]
            is_older = bool(rows) and all(end < row.start for row in rows)
            if not (current or is_older):
                continue
            if listed.credit:
                notices.info(listed.credit)
            if is_older:
                notices.warn(
                    "The record of {name} is older than the station list; its earliest position "
                    "is used.",
                    name=name,
                )
                return _apart(sorted(rows, key=lambda row: row.start))
            current.sort(key=lambda row: max(row.start, start) - min(row.end, end))
            sites = _apart(current)
            if len(sites) == 1 and any(
                _metres(row, sites[0]) > _NEGLIGIBLE_MOVE_M for row in current
            ):
                notices.warn(
                    "{name} moved during the period; the position it held longest is used.",
                    name=name,
                )
            return sites
    return []


def _apart(rows: list[Station]) -> list[Station]:
    """The first row of each station. One that moves may get a new number, but does not go far."""
    sites: list[Station] = []
    for row in rows:
        if all(
            _metres(row, site) > (_NEGLIGIBLE_MOVE_M if _overlap(row, site) else _LONGEST_MOVE_M)
            for site in sites
        ):
            sites.append(row)
    return sites


def _overlap(one: Station, other: Station) -> bool:
    """By more than the day of a move."""
    return bool(min(one.end, other.end) - max(one.start, other.start) > np.timedelta64(1, "D"))


def _metres(one: Station, other: Station) -> float:
    return GEOD.inv(one.lon, one.lat, other.lon, other.lat)[2]


def among_neighbours(
    name: str, sites: list[Station], others: list[Station], notices: Notices
) -> Station | None:
    """Of namesakes, the one that lies among the other gauges while the rest are far from all."""
    distances = [min((_metres(site, other) for other in others), default=np.inf) for site in sites]
    nearest, second = np.argsort(distances)[:2]
    listed = some_of([f"{site.id} ({site.lat:.3f}, {site.lon:.3f})" for site in sites])
    if distances[nearest] < _NEIGHBOUR_M and distances[second] > _STRANGER_M:
        notices.warn(
            "'{name}' could be any of the stations {listed}. It is taken as {id}, which alone "
            "lies near the other gauges.",
            name=name,
            listed=listed,
            id=sites[nearest].id,
        )
        return sites[nearest]
    notices.warn(
        "'{name}' could be any of the stations {listed}, so it has no position. Put the "
        "station number in place of its name, or give a table of your own first.",
        name=name,
        listed=listed,
    )
    return None


def _id_key(code: str) -> str:
    """Spreadsheets drop leading zeros, and may add separators or a decimal point."""
    digits = re.sub(r"[, ]|\.0+$", "", code)
    return digits.lstrip("0") if digits.isdigit() else code.removeprefix("GHCND:")


def _name_key(name: str) -> str:
    """Without spaces, the reading that JMA may append, and the two ways to write ケ."""
    return re.sub(r"\s|\([ァ-ヶー]+\)$", "", narrow(name)).replace("ヶ", "ケ").lower()
