"""GeoTIFF, ESRI ASCII and any other raster that GDAL reads, with its time in its tags or name."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pyproj

from ....mesh import GridMesh
from ...context import Context
from ...files import File
from ..base import RadarFile, not_rain
from ..packing import packing_of
from . import radolan
from .base import GridFile, check_size, flipped
from .evidence import Evidence, with_span
from .fields import names_another, rain_field
from .raster_products import product_named_as
from .raster_tags import Band, bands_of, stamps_of, zone_of
from .written_times import WrittenTimes

SIDECARS = (
    r".*\.(prj|[tpjgb][fgip]w|wld|hdr|aux|xml|ovr|msk|idx|stx|rdc|sgrd|qml|qmd|info\.txt|stn\.csv)"
)
# These fetch from a network or from other files, or claim formats that have a reader of their own.
_UNWANTED = (
    *("VRT", "GTI", "DERIVED", "MRF", "WMS", "WMTS", "WCS", "HTTP", "STACIT", "STACTA", "OGCAPI"),
    *("DAAS", "EEDAI", "EEDA", "PLMOSAIC", "NGW", "KMLSUPEROVERLAY", "MEM", "netCDF", "HDF5"),
    *("HDF5Image", "IRIS", "GRIB", "XYZ", "PDF"),
)
_FORMATS = {"GTiff": "GeoTIFF", "AAIGrid": "ESRI ASCII grid"}
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@dataclass(kw_only=True, eq=False)
class Raster(GridFile):
    driver: str
    bands: list[int]  # of each frame
    south_first: bool

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        rows = flipped(rows, self.mesh.rows) if self.south_first else rows
        if self.driver == "AAIGrid":
            stored = self._ascii_values()[None, rows, columns]
        else:
            with opened_raster(self.file, [self.driver]) as image:
                window = ((rows.start, rows.stop), (columns.start, columns.stop))
                bands = [self.bands[frame] for frame in frames]
                stored = image.read(bands, window=window)
                if any("per_dataset" in str(flag.name) for flag in image.mask_flag_enums[0]):
                    stored = np.where(image.read_masks(bands, window=window), stored, np.nan)
        return stored[:, ::-1] if self.south_first else stored

    def _ascii_values(self) -> np.ndarray:
        """GDAL would read a garbled number as 0, and shift the rest if one were lost."""
        text = re.sub(rb"\A(\s*(?!nan)[a-z_]+\s+\S+)+", b"", self.file.path.read_bytes().lower())
        try:
            values = np.array(text.replace(b",", b".").rstrip(b"\x1a").split(), np.float32)
            return values.reshape(self.mesh.rows, self.mesh.columns)
        except ValueError:
            raise self.file.damaged(
                "it does not hold the {size:,} numbers that its header promises",
                size=self.mesh.size,
            ) from None


@contextmanager
def opened_raster(file: File, drivers: list[str]) -> Iterator[Any]:
    import rasterio

    with rasterio.Env():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            image = rasterio.io.DatasetReader(file.path, driver=drivers)
        with image:
            yield image


def open_raster(file: File, context: Context) -> RadarFile | None:
    import rasterio

    is_tiff = file.head().startswith(_TIFF)
    if not is_tiff and re.fullmatch(SIDECARS, file.path.name.lower()):
        return None
    drivers = ["XYZ"] if file.path.suffix.lower() == ".xyz" else _drivers()
    try:
        with opened_raster(file, ["GTiff"] if is_tiff else drivers) as image:
            return _described(image, file, context) if image.count else None
    except rasterio.errors.RasterioIOError as error:
        if is_tiff:
            raise file.unreadable("GeoTIFF", error) from None
        return None


def grid_of(image: Any, crs: pyproj.CRS) -> GridMesh:
    at = image.transform
    north = max(at.f, at.f + at.e * image.height)
    west = at.c - 360 * (crs.is_geographic and at.c >= 180)
    return GridMesh(crs.to_wkt(), west, north, at.a, abs(at.e), image.height, image.width)


@cache
def _drivers() -> list[str]:
    import rasterio

    with rasterio.Env() as gdal:
        return [name for name in gdal.drivers() if name not in _UNWANTED]


def _described(image: Any, file: File, context: Context) -> RadarFile:
    check_size(image.height, image.width, file)
    at, bounds = image.transform, context.settings.bounds
    if any(colour.name == "green" for colour in image.colorinterp):
        raise not_rain(file, "is a coloured picture, not values.")
    if at.b or at.d or at.a < 0 or (at.is_identity and not bounds):
        raise file.error(
            "is rotated or has no position. Warp it to a north-up grid, or if it is one, give "
            "its edges with --bounds."
        )
    if not (file.named or context.settings.variable) and names_another(file.stem):
        raise not_rain(file, "is named as another quantity.")
    bands = _rain_bands(bands_of(image, context.settings.tz, file), file, context)
    first, known = bands[0], radolan.ascii_product(image, file) or product_named_as(file)
    written = WrittenTimes(file, context, known.zone or zone_of(first, file, context))
    stamps = stamps_of(bands, written, file)
    evidence = Evidence(file, context)
    unit = evidence.unit(first.field.units, known.unit)
    stored = pyproj.CRS(image.crs.to_wkt()) if image.crs else known.crs
    crs = evidence.degrees() if at.is_identity and not stored else evidence.crs(stored)
    words = f"{first.field.words} {file.stem}"
    stamps = with_span(known.timed(stamps), unit, words, context)
    evidence.settle(stamps)
    if "time#bounds" in first.tags and not stamps.span_s:
        context.notices.warn(
            "These rasters are copies of NetCDF that have lost their time bounds. Give the "
            "NetCDF itself, or check --step and --stamp."
        )
    packings = [
        packing_of(band.packing_tags, image.dtypes[band.number - 1], file, context)
        for band in bands
    ]
    if (
        len({repr(packing) for packing in packings}) > 1
        or len({band.field.units for band in bands}) > 1
    ):
        raise file.error(
            "its bands differ in units or packing. Give each time as a file of its own."
        )
    packing = packings[0]
    packing = replace(
        packing, gain=packing.gain * known.gain, missing=(*packing.missing, *known.missing)
    )
    if image.dtypes[0] in ("uint8", "uint16") and not packing.missing:
        highest = np.iinfo(image.dtypes[0]).max
        packing = replace(packing, valid=(0, highest - 1))
        context.notices.info(
            "The rasters declare no value for no data; their highest, {highest}, is taken as it.",
            highest=highest,
        )
    if at.is_identity and bounds:
        grid = grid_within(bounds, image.height, image.width, crs)
    else:
        grid = grid_of(image, crs)
    found = Raster(
        file=file,
        format=known.format or _FORMATS.get(image.driver, f"{image.driver} raster"),
        mesh=grid,
        unit=unit,
        packing=evidence.packing(packing, unit),
        stamps=stamps,
        variable=known.name or first.field.name,
        self_describing=False,
        words=words,
        gauge_adjusted=known.gauge_adjusted,
        driver=image.driver,
        bands=[band.number for band in bands],
        south_first=at.e > 0 and not at.is_identity,
    )
    written.tell(grid)
    return found


def grid_within(bounds: tuple[float, ...], rows: int, columns: int, crs: pyproj.CRS) -> GridMesh:
    west, south, east, north = bounds
    return GridMesh(
        crs.to_wkt(), west, north, (east - west) / columns, (north - south) / rows, rows, columns
    )


def _rain_bands(bands: list[Band], file: File, context: Context) -> list[Band]:
    fields = list({band.field.name: band.field for band in bands}.values())
    if (
        len(fields) == 1
        and (context.settings.units or not fields[0].rank)
        and not fields[0].is_other
    ):
        return bands  # its units are asked for, if they are unknown
    name = rain_field(fields, file, context).name
    return [band for band in bands if band.field.name == name]
