"""Radar files, recognised by their content. A new format is one more entry in READERS."""

import re

from ...errors import InputError
from ...messages.text import Text, about, sentences
from ..context import Context
from ..files import File
from ..files.encoding import is_text
from ..files.grads_control import Control
from ..files.netcdf import is_hdf5, is_netcdf, opened, opened_hdf5
from ..tables import load_tables
from .base import NotRadarError, RadarFile, not_rain
from .counts import open_count_netcdf, open_count_table
from .grid.cf import open_cf_grid
from .grid.grads import open_grads
from .grid.grib import open_grib
from .grid.knmi import open_knmi
from .grid.matrix import open_matrix
from .grid.mesh_table import open_mesh_table
from .grid.odim import open_odim_grid
from .grid.radolan import open_radolan
from .grid.raster import open_raster
from .grid.wgrib2_csv import open_wgrib2_csv
from .grid.xrain import open_xrain
from .odim import Level
from .polar.cfradial import open_cfradial
from .polar.gamic import open_gamic
from .polar.makers import open_makers_format
from .polar.odim import open_odim_sweeps

# The formats of which a test reads a real file. Any other says so on every run.
CHECKED = (
    *("counts (CSV)", "counts (xlsx)", "counts (NetCDF)"),  # this project's own
    *("ODIM_H5", "CfRadial 1", "GAMIC HDF5", "IRIS/Sigmet", "NEXRAD Level II", "Rainbow 5"),
    *("JMA 解析雨量 (GRIB2)", "JMA 全国合成レーダー (GRIB2)", "MRMS (GRIB2)", "IMERG (NetCDF)"),
    *("ODIM_H5 composite", "KNMI HDF5 composite", "RADOLAN binary", "RADOLAN ASCII"),
    *("CF NetCDF grid", "GeoTIFF", "ESRI ASCII grid"),
)
_LISTED = (
    "ODIM_H5, CfRadial, GAMIC, IRIS RAW, NEXRAD Level II, Rainbow, UF, Furuno, GRIB2 (JMA, MRMS), "
    "CF NetCDF, IMERG, GSMaP, GrADS (.ctl), RADOLAN, KNMI HDF5, XRAIN, GeoTIFF, ESRI ASCII"
)


def open_file(file: File, controls: list[Control], context: Context) -> RadarFile:
    """`controls` describe the files that have no header of their own."""
    try:
        opened = open_grads(controls, file, context) or next(
            filter(None, (reader(file, context) for reader in READERS)), None
        )
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own ways to fail on damaged bytes
        raise file.unreadable("HDF5" if is_hdf5(file.head()) else "radar", error) from None
    if opened is None:
        raise unknown_format(file)
    if not len(opened.stamps.times):
        raise file.error("holds no scans.")
    return opened


def unknown_format(file: File) -> NotRadarError:
    return NotRadarError(
        about(
            file.name,
            sentences(
                Text("is not a format that zr-gis reads."),
                is_netcdf(file.head())
                and Text(
                    "It is NetCDF or HDF5, but has no sweeps and no field with x and y or "
                    "latitudes."
                ),
                Text(
                    "As radar it reads {listed} and other rasters, tables by 地域メッシュ code, "
                    "wgrib2's CSV, and counts (time,ring,sector,e); also in zip, tar, gz, bz2 "
                    "and xz.",
                    listed=_LISTED,
                ),
            ),
        )
    )


def _open_hdf5(file: File, context: Context) -> RadarFile | None:
    if not is_hdf5(file.head()):
        return None
    with opened_hdf5(file) as root:
        if "scan0" in root and "where" in root:
            return open_gamic(root, file, context)
        if "overview" in root and ("geographic" in root or "scan1" in root):
            return open_knmi(root, file, context)
        if "what" not in root or "dataset1" not in root:
            return None
        odim = Level((root,), file)
        if (kind := odim.text("what/object")) in ("PVOL", "SCAN"):
            return open_odim_sweeps(odim, context)
        if kind in ("COMP", "IMAGE"):
            return open_odim_grid(odim, context)
        raise not_rain(
            file, "is an ODIM {kind}. Volumes, scans, composites and images are read.", kind=kind
        )


def _open_netcdf(file: File, context: Context) -> RadarFile | None:
    if not is_netcdf(file.head()):
        return None
    with opened(file) as dataset:
        readers = (open_count_netcdf, open_cfradial, open_cf_grid)
        return next(filter(None, (reader(dataset, file, context) for reader in readers)), None)


def _open_table(file: File, context: Context) -> RadarFile | None:
    head = file.head(8192)
    words = (word.encode(name) for word in _TABLE_WORDS for name in ("utf-8", "cp932", "utf-16-le"))
    likely = any(word in head for word in words) or re.search(
        rb"sector|mesh|key_?code|grid_?square|([,;\t] ?\"?\d{8,11}(\.0)?\"?){2}",
        head.replace(b"\0", b"").lower(),
    )
    if not (head.startswith(b"PK") or (is_text(head) and likely)):
        return None
    found = [
        opened
        for table in load_tables(file, context)
        if (
            opened := open_count_table(table, file, context)
            or open_mesh_table(table, file, context)
        )
    ]
    if len(found) > 1:
        raise file.error("has radar on several sheets. Save each as a file of its own.")
    return found[0] if found else None


_TABLE_WORDS = ("方位番号", "メッシュ", "ﾒｯｼｭ")
# Each returns None for a file that is not its own.
READERS = (
    _open_hdf5,
    _open_netcdf,
    open_grib,
    open_radolan,
    open_xrain,
    open_makers_format,
    open_wgrib2_csv,
    _open_table,
    open_raster,
    open_matrix,
)
