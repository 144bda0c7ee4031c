"""Layers of any vector format, through GDAL."""

import shutil
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyproj
import shapely

from ...errors import InputError
from ...machine.paths import suits_pyogrio
from ...messages.text import Text
from ..context import Context
from ..files import File
from ..files.encoding import encoding_of
from .crs import parse_crs, to_lonlat, unknown_crs

_SHAPEFILE = b"\x00\x00\x27\x0a"
SIDECARS = {".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd", ".qml", ".qpj", ".xsd"}


@dataclass(frozen=True, eq=False)
class Layer:
    name: str
    driver: str
    geometries: np.ndarray  # as stored; None where a feature has none
    crs: pyproj.CRS | None
    fields: dict[str, list[str]]

    def in_lonlat(self, file: File, stated: str | None, flag: str, context: Context) -> np.ndarray:
        """The geometries in WGS 84. `stated`, the value of `flag`, serves where no CRS is named."""
        crs = self.crs
        xy = shapely.get_coordinates(self.geometries)
        # GeoJSON is WGS 84 by default, also when someone has put metres in it.
        mislabelled = crs is not None and crs.is_geographic and np.abs(xy).max(initial=0) > 360
        if stated and (crs is None or mislabelled):
            crs = parse_crs(stated, flag)
        elif crs is None:
            raise unknown_crs(file, flag)
        elif stated and parse_crs(stated, flag) != crs:
            context.notices.warn(
                "{file}: names its own CRS, {crs}; {flag} was not applied to it.",
                file=file.name,
                crs=crs.name,
                flag=flag,
            )
        flat = shapely.force_2d(self.geometries)
        return np.asarray(shapely.set_coordinates(flat, to_lonlat(xy, crs, file, flag)))


def is_sidecar(file: File) -> bool:
    """A file that only accompanies a layer, as a shapefile's index does."""
    return file.path.suffix.lower() in SIDECARS


def is_vector(file: File) -> bool:
    if is_sidecar(file):
        return False
    head = file.head(4096)
    text = head.removeprefix(b"\xef\xbb\xbf").lstrip()
    return (
        head.startswith((_SHAPEFILE, b"SQLite format 3", b"fgb"))
        or (text.startswith(b"{") and (b'"Feature' in text or b'"coordinates"' in text))
        or (text.startswith(b"<") and (b"<kml" in text or b"opengis.net" in text))
    )


def read_layers(file: File, context: Context, only: str | None = None) -> list[Layer]:
    """Every layer that has geometries, or `only` the one named."""
    import pyogrio

    if not suits_pyogrio(file.path):
        with tempfile.TemporaryDirectory() as folder:
            for suffix in {file.path.suffix, *SIDECARS, *map(str.upper, SIDECARS)}:
                if (part := file.path.with_suffix(suffix)).exists():
                    shutil.copyfile(part, Path(folder, "layer" + suffix))
            copy = replace(file, path=Path(folder, "layer" + file.path.suffix))
            if suits_pyogrio(copy.path):
                return read_layers(copy, context, only)
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always", RuntimeWarning)
            names = [name for name, kind in pyogrio.list_layers(file.path) if kind]
            if only is not None and only not in names:
                raise file.error(
                    "has no layer '{only}'. Its layers: {names}.", only=only, names=", ".join(names)
                )
            layers = [_read_layer(file, name, context) for name in ([only] if only else names)]
    except (RuntimeError, ValueError, shapely.errors.GEOSException) as error:
        raise _unreadable(file, error) from None
    for remark in remarks:
        if remark.category is RuntimeWarning:
            context.notices.info(Text.worded(f"{file.name}: GDAL: {remark.message}"))
    return layers


def _unreadable(file: File, error: Exception) -> InputError:
    if not is_vector(file):
        return file.error(
            "is not a format that zr-gis reads as a layer: Shapefile, GeoPackage, GeoJSON, KML, "
            "GML or FlatGeobuf."
        )
    indexes = (file.path.with_suffix(suffix) for suffix in (".shx", ".SHX"))
    if file.head(4) == _SHAPEFILE and not any(index.exists() for index in indexes):
        return file.error(
            "has no .shx beside it. A shapefile needs its .shx, .dbf and .prj in the same folder."
        )
    return file.unreadable(file.path.suffix.lstrip(".").upper() or "GIS", error)


def _read_layer(file: File, name: str, context: Context) -> Layer:
    import pyogrio.raw

    shapefile = file.head(4) == _SHAPEFILE
    # Without a .cpg, take the bytes as they are and find their encoding here.
    unmarked = shapefile and not any(file.path.with_suffix(s).exists() for s in (".cpg", ".CPG"))
    meta, _, wkb, columns = pyogrio.raw.read(
        file.path, layer=name, encoding="ISO-8859-1" if unmarked else None, datetime_as_string=True
    )
    table = [
        [key, *map(_as_text, column)] for key, column in zip(meta["fields"], columns, strict=True)
    ]
    if unmarked:
        encoding = encoding_of("\n".join(map("\n".join, table)).encode("latin-1"), file, context)
        table = [
            [text.encode("latin-1").decode(encoding, "replace") for text in row] for row in table
        ]
    if shapefile and (deleted := pyogrio.read_info(file.path)["features"] - len(wkb)) > 0:
        context.notices.info(
            "{file}: {deleted} record(s) are marked as deleted and were not read.",
            file=file.name,
            deleted=deleted,
        )
    crs = pyproj.CRS(meta["crs"]) if meta["crs"] else None
    if crs is not None and (crs.is_engineering or crs.name.lower().startswith("undefined")):
        crs = None
    driver = "Shapefile" if shapefile else file.path.suffix.lstrip(".").upper()
    geometries = shapely.from_wkb(wkb, on_invalid="fix")
    return Layer(name, driver, geometries, crs, {row[0]: row[1:] for row in table})


def _as_text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()
