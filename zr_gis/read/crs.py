"""Coordinates in any CRS, to longitude and latitude."""

import numpy as np
import pyproj

from ..errors import InputError
from .files import File


def parse_crs(text: str, flag: str) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(int(text) if text.isdigit() else text)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{flag}: '{text}' is not a known CRS. Write it like EPSG:6674.",
            f"{flag}: 座標系「{text}」は不明です。EPSG:6674 の形で指定してください。",
        ) from None


def unknown_crs(file: File, flag: str) -> InputError:
    return file.error(
        f"does not say which CRS its coordinates are in. Give it with {flag}, e.g. EPSG:6674.",
        f"座標系が記録されていません。{flag} で指定してください（例: EPSG:6674）。",
    )


def to_lonlat(xy: np.ndarray, crs: pyproj.CRS, file: File, flag: str) -> np.ndarray:
    """(n, 2) eastings and northings as longitudes and latitudes; NaN stays NaN."""
    try:
        transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise unknown_crs(file, flag) from None
    known = ~np.isnan(xy).any(axis=1)
    lonlat = np.full(xy.shape, np.nan)
    lonlat[known] = np.column_stack(transformer.transform(xy[known, 0], xy[known, 1]))
    if (astray := known & ~(np.abs(lonlat) <= (360, 90)).all(axis=1)).any():
        x, y = xy[astray][0]
        raise file.error(
            f"the position ({x:g}, {y:g}) is not on the earth in {crs.name}. Check the order of "
            f"the coordinates, or give the right CRS with {flag}.",
            f"座標 ({x:g}, {y:g}) は {crs.name} では地球上にありません。座標の順序を確認するか、"
            f"{flag} で正しい座標系を指定してください。",
        )
    return lonlat
