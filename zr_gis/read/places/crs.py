"""Coordinates in any CRS, to longitude and latitude."""

import numpy as np
import pyproj

from ...errors import InputError
from ..files import File


def parse_crs(text: str, flag: str) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(int(text) if text.isdigit() else text)
    except pyproj.exceptions.CRSError:
        raise InputError(
            "{flag}: '{text}' is not a known CRS. Write it like EPSG:6674.", flag=flag, text=text
        ) from None


def unknown_crs(file: File, flag: str) -> InputError:
    return file.error(
        "does not say which CRS its coordinates are in. Give it with {flag}, e.g. EPSG:6674.",
        flag=flag,
    )


def to_lonlat(xy: np.ndarray, crs: pyproj.CRS, file: File, flag: str) -> np.ndarray:
    """(n, 2) eastings and northings as longitudes and latitudes; NaN stays NaN."""
    try:
        transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise unknown_crs(file, flag) from None
    lonlat = np.array(xy.T, float, order="C")
    known = ~np.isnan(lonlat).any(axis=0)
    transformer.transform(lonlat[0], lonlat[1], inplace=True)
    lonlat[:, ~known] = np.nan
    within = (np.abs(lonlat[0]) <= 360) & (np.abs(lonlat[1]) <= 90)
    if (astray := known & ~within).any():
        x, y = xy[astray][0]
        raise file.error(
            "the position ({x:g}, {y:g}) is not on the earth in {crs}. Check the order of the "
            "coordinates, or give the right CRS with {flag}.",
            x=x,
            y=y,
            crs=crs.name,
            flag=flag,
        )
    return lonlat.T
