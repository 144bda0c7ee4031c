"""Tables of gauge positions, and finding a gauge in them."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...mesh.plane import GEOD
from ...messages.text import some_of
from ..context import Context
from ..encoding import encoding_of
from ..files import File
from ..tables import Table, load_tables
from ..tables.stamps import read_stamps
from ..tables.table import Column, find_column, narrow
from ..vector import is_vector
from .places import ID, NAME, has_positions, height_of, read_heights, read_positions

_FOREVER = np.datetime64("1800-01-01", "s"), np.datetime64("2200-01-02", "s")
_NEGLIGIBLE_MOVE_M = 300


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
    for table in load_tables(file, context):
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
    lonlat = read_positions(body, header, file, context)
    found = [find_column(header, *ID), find_column(header, *NAME)]
    labels = [body.columns[index].map(narrow, object) for index in found if index is not None]
    stations = [
        Station(*row)
        for row in zip(
            labels[0], labels[-1], *lonlat.T, read_heights(body, header, context), strict=True
        )
    ]
    start, end = find_column(header, "startdate"), find_column(header, "enddate")
    if start is not None and end is not None:
        starts = _dates(body, start, "1800-01-02", context)
        ends = _dates(body, end, "2199-12-31", context) + np.timedelta64(1, "D")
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


class StationFinder:
    """Looks gauges up by number, then by name. The first table that knows one decides."""

    def __init__(self, tables: list[list[Station]], context: Context) -> None:
        self._notices = context.notices
        self._indexes: list[tuple[dict[str, list[Station]], dict[str, list[Station]]]] = []
        for table in tables:
            by_id, by_name = defaultdict(list), defaultdict(list)
            for station in table:
                by_id[_id_key(station.id)].append(station)
                by_name[_name_key(station.name)].append(station)
            self._indexes.append((by_id, by_name))

    def find(
        self, gauge: str, name: str, start: np.datetime64, end: np.datetime64
    ) -> Station | None:
        """Where the gauge stood for most of the period; None if unknown or in doubt."""
        for by_id, by_name in self._indexes:
            # A namesake under another number is another station.
            namesakes = [
                station
                for station in by_name.get(_name_key(name), [])
                if not (gauge.isdigit() and station.id.isdigit())
            ]
            rows = by_id.get(_id_key(gauge)) or namesakes
            if current := [row for row in rows if row.start <= end and row.end > start]:
                return self._one_of(current, name, start, end)
        return None

    def _one_of(
        self, rows: list[Station], name: str, start: np.datetime64, end: np.datetime64
    ) -> Station | None:
        longest = max(rows, key=lambda row: min(row.end, end) - max(row.start, start))
        away = [
            row
            for row in rows
            if GEOD.inv(row.lon, row.lat, longest.lon, longest.lat)[2] > _NEGLIGIBLE_MOVE_M
        ]
        if any(
            row.id != longest.id or (row.start < longest.end and longest.start < row.end)
            for row in away
        ):
            listed = some_of(
                [f"{row.id} ({row.lat:.3f}, {row.lon:.3f})" for row in (longest, *away)]
            )
            self._notices.warn(
                "'{name}' could be any of the stations {listed}, so it has no position. Put the "
                "station number in place of its name, or give a table of your own first.",
                name=name,
                listed=listed,
            )
            return None
        if away:
            self._notices.warn(
                "{name} moved during the period; the position it held longest is used.", name=name
            )
        return longest


def _id_key(code: str) -> str:
    """Spreadsheets drop leading zeros, and may add separators or a decimal point."""
    digits = re.sub(r"[, ]|\.0+$", "", code)
    return digits.lstrip("0") if digits.isdigit() else code


def _name_key(name: str) -> str:
    """Without spaces, the reading that JMA may append, and the two ways to write ケ."""
    return re.sub(r"\s|\([ァ-ヶー]+\)$", "", narrow(name)).replace("ヶ", "ケ").lower()
