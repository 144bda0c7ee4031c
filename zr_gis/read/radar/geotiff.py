"""GeoTIFF series, with the time in the tags or in the file's name."""

import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj

from ...mesh import GridMesh
from ..context import Context
from ..dates import parse_moment, unambiguous_utc
from ..files import File
from .base import RadarFile
from .grids import GridFile, checked_grid, crs_of, flipped, quantity_of

_TIME_TAGS = ("time", "datetime", "timestamp", "valid_time", "date_time")
_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)[-_.T ]?"
    r"(\d\d)(?:[-_.:h]?(\d\d)(?:[-_.:]?(\d\d))?)?"
    r"(?!\d)[-_ ]?(Z(?![a-zA-Z])|UTC|JST|\+\d{4})?"
)


@dataclass(kw_only=True, eq=False)
class _GeoTiff(GridFile):
    south_first: bool

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        import rasterio

        with rasterio.open(self.file.path) as image:
            rows = flipped(rows, image.height) if self.south_first else rows
            window = ((rows.start, rows.stop), (columns.start, columns.stop))
            stored = image.read((frames + 1).tolist(), window=window, masked=True)
            scale, offset = np.array([image.scales, image.offsets], np.float32)[
                :, frames, None, None
            ]
        values = stored.astype(np.float32).filled(np.nan) * scale + offset
        return values[:, ::-1] if self.south_first else values


def open_geotiff(file: File, context: Context) -> RadarFile | None:
    if not file.head().startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")):
        return None
    import rasterio

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)  # refused below
        image = rasterio.open(file.path)
    with image:
        at = image.transform
        if at.is_identity or at.b or at.d:
            raise file.error(
                "is rotated or has no position. Warp it to a north-up grid first.",
                "位置情報がないか回転しています。北が上の格子に変換してください。",
            )
        crs = crs_of(pyproj.CRS(image.crs.to_wkt()) if image.crs else None, file, context)
        north = max(at.f, at.f + at.e * image.height)
        grid = GridMesh(crs.to_wkt(), at.c, north, at.a, abs(at.e), image.height, image.width)
        tags = _tags(image, 1)
        quantity, factor = quantity_of(
            image.units[0] or tags.get("units", tags.get("unit")), file, context
        )
        return _GeoTiff(
            file=file,
            format="GeoTIFF",
            mesh=checked_grid(grid, file),
            quantity=quantity,
            factor=factor,
            times=np.array([_time(image, band, file, context) for band in image.indexes]),
            south_first=at.e > 0,
        )


def _tags(image: Any, band: int) -> dict[str, str]:
    return {key.lower(): text for key, text in {**image.tags(), **image.tags(band)}.items()}


def _time(image: Any, band: int, file: File, context: Context) -> np.datetime64:
    alone = image.count == 1
    tags = (
        _tags(image, band)
        if alone
        else {key.lower(): text for key, text in image.tags(band).items()}
    )
    texts = [tags.get(key, "") for key in _TIME_TAGS] + [image.descriptions[band - 1] or ""]
    if alone and (named := _IN_NAME.search(file.path.stem)):
        zone = named[7] or ("UTC" if "RJTD" in file.path.stem else "")
        texts.append("{}-{}-{} {}:{}:{}".format(*named.groups("00")) + zone)
    # Last, since programs often put the time of writing there.
    texts.append(tags.get("tifftag_datetime", "").replace(":", "-", 2))
    for text in texts:
        try:
            moment, _ = parse_moment(text)
            time = unambiguous_utc(moment, context.study.tz)
        except ValueError:
            continue
        if moment.tzinfo is None:
            context.notices.info(
                f"GeoTIFF times without a zone were read as {context.study.tz} (--tz).",
                f"GeoTIFF のタイムゾーンのない時刻は {context.study.tz} として読みました（--tz）。",
            )
        return time
    raise file.error(
        "has no time. Put it in the name, like rain_202308140900.tif, or in a 'time' tag of each "
        "band.",
        "時刻がありません。rain_202308140900.tif のように名前に入れるか、各バンドに time タグを"
        "付けてください。",
    )
