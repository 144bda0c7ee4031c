"""Products whose rasters leave unsaid what their publishers' manuals say."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import pyproj

from ....timeline.axis import HOUR
from ...files import File
from ...units import MM, RainUnit
from ..base import Stamps


@dataclass(frozen=True, kw_only=True)
class RasterProduct:
    """Empty for any other raster."""

    crs: pyproj.CRS | None = None
    format: str = ""
    name: str = ""
    unit: RainUnit | None = None
    gain: float = 1.0
    missing: tuple[float, ...] = ()
    zone: tzinfo | None = None
    span_s: int | None = None  # of the period that ends at a file's time
    day_ends_h: int = 0  # for files named by date: how long after that date's start it ends
    gauge_adjusted: bool = False

    def timed(self, stamps: Stamps) -> Stamps:
        if not self.span_s:
            return stamps
        return Stamps(stamps.times + self.day_ends_h * HOUR, self.span_s, "end")


_DAILY = RasterProduct(unit=MM, missing=(-9999,), zone=UTC, span_s=86_400, gauge_adjusted=True)
_BY_NAME = {
    r"chirps-v[\d.]+(\.[a-z]+)*\.\d{4}\.\d\d\.\d\d": replace(
        _DAILY, format="CHIRPS daily raster", name="precip", day_ends_h=24
    ),
    r"prism_ppt_\w+_\d{8}(_bil|_asc)?": replace(
        _DAILY, format="PRISM daily raster", name="ppt", day_ends_h=12
    ),
}


def product_named_as(file: File) -> RasterProduct:
    """Also where a program has added a word to the name, as in `_clipped`."""
    for pattern, product in _BY_NAME.items():
        if re.search(pattern + r"(?![-_.t]?\d)", file.stem.lower()):
            return product
    return RasterProduct()
