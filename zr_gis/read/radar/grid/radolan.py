"""DWD's RADOLAN composites: the binary format, and what its ASCII grids leave unsaid."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pyproj

from ....mesh import GridMesh
from ...context import Context
from ...files import File
from ...units import DBZ, MM
from ..base import RadarFile, Stamps, not_rain
from ..packing import Packing
from .base import GridFile, flipped
from .evidence import one_time
from .raster_products import RasterProduct

_HEAD = re.compile(
    rb"([A-Z%][A-Z\d])(\d\d)(\d\d)(\d\d)(\d{5})(\d\d)(\d\d)BY *(\d+)([^\x03]*)(\x03?)"
)
_STEREOGRAPHIC = "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=10 "
_SPHERE, _WGS84 = _STEREOGRAPHIC + "+R=6370040", _STEREOGRAPHIC + "+ellps=WGS84"
# For rows and columns of 1 km: how many km the south-west corner is west and south of 9 E, 51 N.
_GRIDS = {(900, 900): (450, 450), (1100, 900): (370, 550), (1200, 1100): (470, 600)}
_GRIDS |= {(1500, 1400): (600, 800)}
_ADJUSTED = ("RW", "RL", "RU", "EW", "YW", "RQ", "SQ", "SH", "SF")
_AMOUNTS = (*_ADJUSTED, "RY", "RZ", "RH", "RB", "RV", "EY", "EZ", "EH", "EB")
_BYTES_OF_DBZ, _WORDS_OF_DBZ = ("RX", "WX", "EX"), ("WN",)
_NO_VALUE, _ABSENT = 0xE000, 0xFFFF  # the flags for missing, negative and clutter


@dataclass(kw_only=True, eq=False)
class _Radolan(GridFile):
    header_bytes: int
    word: str

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        grid = self.mesh
        stored = np.frombuffer(self.file.path.read_bytes(), self.word, grid.size, self.header_bytes)
        stored = stored.reshape(1, grid.rows, grid.columns)[:, flipped(rows, grid.rows), columns]
        if stored.itemsize == 2:
            stored = np.where(stored & _NO_VALUE, _ABSENT, stored & 0xFFF)
        return stored[:, ::-1]


def open_radolan(file: File, context: Context) -> RadarFile | None:
    if not (head := _HEAD.match(file.head(4096))):
        return None
    product, rest = head[1].decode(), head[9].decode("latin-1").partition("MS")[0]
    if product not in (*_AMOUNTS, *_BYTES_OF_DBZ, *_WORDS_OF_DBZ):
        raise not_rain(
            file,
            "is RADOLAN's product {product}, which is not rain or reflectivity of a day or less.",
            product=product,
        )

    def stated(pattern: str, default: int | None = None) -> int:
        if found := re.search(pattern, rest):
            return int(found[1])
        if default is None:
            raise file.damaged("its RADOLAN header is incomplete")
        return default

    shape = stated(r"GP *(\d+)x"), stated(r"GP *\d+x *(\d+)")
    word = "u1" if product in _BYTES_OF_DBZ else "<u2"
    size = head.end() + shape[0] * shape[1] * np.dtype(word).itemsize
    if not head[10] or not size == int(head[8]) == file.path.stat().st_size:
        raise file.damaged("its size is not what its header says")
    if shape not in _GRIDS:
        raise file.error(
            "is on a RADOLAN grid of {shape} x {shape2} cells, whose place is not known here.",
            shape=shape[0],
            shape2=shape[1],
        )
    day, hour, minute, month, year = (int(head[at]) for at in (2, 3, 4, 6, 7))
    try:
        issued = np.datetime64(datetime(2000 + year, month, day, hour, minute), "s")
    except ValueError:
        raise file.damaged("its header has no valid time") from None
    lead = np.timedelta64(60 * stated(r"VV *(\d+)", 0), "s")
    span_s = 60 * stated(r"INT *(\d+)") * (1440 if stated(r"\dU *(\d)", 0) else 1)
    precision = 10.0 ** stated(r"PR *E([-+]\d\d)", 0 if word == "u1" else None)
    stamps = Stamps(one_time(issued + lead), span_s, forecast=bool(lead))
    is_dbz = product not in _AMOUNTS
    if is_dbz:
        packing = Packing(0.5 * precision, -32.5, (249, 250) if word == "u1" else (_ABSENT,))
    else:
        packing = Packing(precision, missing=(_ABSENT,))
    # A 5-minute product is one scan, which stands from its stamp; a sum ends at its stamp.
    # RV is a sum too: its edition in ODIM gives the five minutes before the stamp.
    is_sum = span_s > 300 or product == "RV"
    marks: dict[str, Any] = {"marks": "end"} if is_sum else {"usually_marks": "start"}
    is_usual = shape == (900, 900) and stated(r"VS *(\d)", 3) < 5 and not is_dbz
    return _Radolan(
        file=file,
        format="RADOLAN binary" if is_usual else "RADOLAN binary (other grids, or dBZ)",
        mesh=_grid(shape, _WGS84 if stated(r"VS *(\d)", 3) >= 5 else _SPHERE),
        unit=DBZ if is_dbz else MM,
        packing=packing,
        stamps=Stamps(**vars(stamps) | marks),
        variable=product,
        gauge_adjusted=product in _ADJUSTED,
        header_bytes=head.end(),
        word=word,
    )


def _grid(shape: tuple[int, int], crs: str) -> GridMesh:
    x, y = pyproj.Proj(crs)(9, 51)
    west_km, south_km = _GRIDS[shape]
    return GridMesh(crs, x - 1000 * west_km, y + 1000 * (shape[0] - south_km), 1e3, 1e3, *shape)


def ascii_product(image: Any, file: File) -> RasterProduct | None:
    """DWD's ASCII grids state nothing: their corner gives the CRS, and their name the product."""
    if image.driver != "AAIGrid" or image.shape not in _GRIDS:
        return None
    grid, at = _grid(image.shape, _SPHERE), image.transform
    if abs(at.c - grid.west) + abs(at.f - grid.north) > 5 or at.a != grid.dx:
        return None
    if not re.match(r"RW[-_]\d{8}[-_]\d{4}", file.stem) or "int" not in image.dtypes[0]:
        return RasterProduct(crs=pyproj.CRS(_SPHERE), zone=UTC)
    return RasterProduct(
        crs=pyproj.CRS(_SPHERE),
        format="RADOLAN ASCII",
        name="RW",
        unit=MM,
        gain=0.1,
        zone=UTC,
        span_s=3600,
        gauge_adjusted=True,
    )
