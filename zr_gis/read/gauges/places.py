"""Columns that say which gauge a row is, and where it stands."""

import math
import re

import numpy as np
import pyproj

from ...messages.text import Text, some_of
from ..context import Context
from ..files import File
from ..places.crs import parse_crs, to_lonlat, unknown_crs
from ..tables.numbers import is_missing, parse_degrees, parse_number
from ..tables.table import Table, find_column, narrow

ID = (
    "gaugeid",
    "(gauge|gage|stations?|stn?|sta|site|climate)(id|no|number|code)|amdno|(観測所|地点)(番号|記号|コード|id)",
    "id|code|コード",
)
NAME = (
    "kjname|(gauge|gage|stations?|site)?name|観測所名?|地点名?|名称|局名|gauge|gage|station|site",
)
_LAT = "(lat|latitude|geo(gr)?breite|緯度|北緯)(deg|degrees?|dd|n|y|度|precipitation)?"
_LON = "(lon|lng|long|longitude|geo(gr)?laenge|経度|東経)(deg|degrees?|dd|e|x|度|precipitation)?"
_EAST, _NORTH = "easting|east|東西", "northing|north|南北"
_X, _Y = "x(m|座標|座標m|coord)?", "y(m|座標|座標m|coord)?"
_HEIGHT = (
    "((station)?(elevation|elev|altitude|alt|height)|stationshoehe|標高|海抜|海面上の高さ)"
    "(m|masl|precipitation)?"
)
_LOWEST_M, _HIGHEST_M = -430, 7000


def has_positions(header: list[str]) -> bool:
    return any(_pair(header, *keys) for keys in ((_LON, _LAT), (_EAST, _NORTH), (_X, _Y)))


def place_columns(header: list[str]) -> dict[str, int | None]:
    lon, lat = _pair(header, _LON, _LAT) or (None, None)
    return {"lon": lon, "lat": lat, "height": find_column(header, _HEIGHT)}


def read_positions(
    body: Table,
    header: list[str],
    file: File,
    context: Context,
    lon_at: int | None,
    lat_at: int | None,
) -> np.ndarray:
    """(rows, 2) longitudes and latitudes; NaN where a row, or the table, has none."""
    stated = context.settings.station_crs
    crs = parse_crs(stated, "--station-crs") if stated and not body.in_lonlat else None
    if lon_at is not None and lat_at is not None:
        lon = _degrees(body, header, lon_at, "(lon|longitude|経度|東経)", 360)
        lat = _degrees(body, header, lat_at, "(lat|latitude|緯度|北緯)", 90)
        crs = crs if crs and crs.is_geographic else pyproj.CRS(4326)
        return to_lonlat(np.column_stack([lon, lat]), crs, file, "--station-crs")
    pair = _pair(header, _EAST, _NORTH) or _pair(header, _X, _Y)
    if not pair:
        return np.full((len(body), 2), np.nan)
    if crs is None:
        raise unknown_crs(file, "--station-crs")
    north_first = crs.is_projected and crs.axis_info[0].direction == "north"
    if north_first and not _pair(header, _EAST, _NORTH):
        raise body.error(
            "in {crs} surveyors' X points north but a GIS's X points east. Rename the columns to "
            "easting and northing.",
            crs=crs.name,
        )
    what = Text("a coordinate")
    xy = [body.parse(body.columns[index], parse_number, float, what) for index in pair]
    return to_lonlat(np.column_stack(xy), crs, file, "--station-crs")


def read_heights(body: Table, at: int | None, context: Context) -> np.ndarray:
    """Metres above the sea. They are only a hint, so whatever is no height is NaN."""
    if at is None:
        return np.broadcast_to(np.nan, len(body))
    column = body.columns[at]
    if odd := [one for one in column.texts() if math.isnan(height_of(one)) and not is_missing(one)]:
        context.notices.info(
            "{body}: these are not heights in metres, and were passed over: {odd}.",
            body=body.name,
            odd=some_of(odd),
        )
    return column.map(height_of, float)


def height_of(value: object) -> float:
    """
    >>> [height_of(one) for one in ("１２５", "1,041 m", "T.P.+3.5", -9999, "valley")]
    [125.0, 1041.0, 3.5, nan, nan]
    """
    text = re.sub(r"(?i)^(T\.?P|E\.?L)\.?\s*|\s*m$", "", narrow(str(value)))
    try:
        height_m = parse_number(re.sub(r"(?<=^\d)[, ](?=\d{3}\b)", "", text))
    except ValueError:
        return math.nan
    return height_m if _LOWEST_M < height_m < _HIGHEST_M else math.nan


def _pair(header: list[str], first: str, second: str) -> tuple[int, int] | None:
    one, other = find_column(header, first), find_column(header, second)
    return None if one is None or other is None else (one, other)


def _degrees(body: Table, header: list[str], index: int, word: str, most: int) -> np.ndarray:
    def parse(text: str) -> float:
        if abs(degrees := parse_degrees(text)) > most:
            raise ValueError(text)
        return degrees

    what = Text("a '{header}' in degrees", header=header[index])
    degrees = body.parse(body.columns[index], parse, float, what)
    for unit, per_degree in (("(min|minutes?|分)", 60), ("(sec|seconds?|秒)", 3600)):
        if (part := find_column(header, word + unit)) is not None:
            fraction = body.parse(body.columns[part], parse_number, float, what) / per_degree
            degrees = degrees + np.copysign(fraction, degrees)
    return degrees
