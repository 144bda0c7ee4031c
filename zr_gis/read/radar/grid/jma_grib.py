"""JMA's 全国合成レーダー (1 km and 250 m) and 解析雨量."""

from dataclasses import dataclass

import numpy as np

from ....mesh import GridMesh
from ...context import Context
from ...files import File
from ..base import RadarFile, Stamps, not_rain
from ..forecasts import all_forecast, tell_forecasts_dropped
from .base import GridFile
from .grib2 import Field, read_fields
from .jma import PRODUCTS

_OBSERVED, _FORECAST = {50008, 50011}, {50009, 50012}
_NATIONAL = (118.0, 48.0, 150.0, 20.0)  # west, north, east, south


@dataclass(kw_only=True, eq=False)
class _JmaGrib(GridFile):
    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        fields = _rain(list(read_fields(self.file.path.read_bytes())))
        shape = (len(frames), rows.stop - rows.start, columns.stop - columns.start)
        values = np.full(shape, np.nan, np.float32)
        for frame, canvas in zip(frames, values, strict=True):
            tiles = [field for field in fields if field.end == self.stamps.times[frame]]
            tiles.sort(key=lambda tile: -tile.extent()[2])  # the finest last
            for tile in tiles:
                self._paint(tile, canvas, rows, columns, is_first=tile is tiles[0])
        return values

    def _paint(
        self, tile: Field, canvas: np.ndarray, rows: slice, columns: slice, is_first: bool
    ) -> None:
        grid = self.mesh
        west, north, dx, dy, height, width = tile.extent()
        down, tile_rows = _overlap(rows, (grid.north - north) / grid.dy, dy / grid.dy, height)
        across, tile_columns = _overlap(columns, (west - grid.west) / grid.dx, dx / grid.dx, width)
        if len(tile_rows) and len(tile_columns):
            within = slice(tile_columns[0], tile_columns[-1] + 1)
            top, bottom = tile_rows[0], tile_rows[-1] + 1
            if tile.is_run_length:
                values = tile.values(top, bottom, within)
            else:
                values = _repacked(tile)[top:bottom, within]
            if values.shape != (len(tile_rows), len(tile_columns)):  # a coarser tile
                values = values[np.ix_(tile_rows - tile_rows[0], tile_columns - within.start)]
            under = canvas[down, across]
            under[:] = values if is_first else np.where(np.isnan(values), under, values)


def _repacked(field: Field) -> np.ndarray:
    """The values, north row first, of a field that wgrib2 or the like has packed anew."""
    from rasterio.io import MemoryFile

    with MemoryFile(field.as_standard_message()) as memory, memory.open(driver="GRIB") as image:
        return np.asarray(image.read(1, masked=True, out_dtype="float32").filled(np.nan))


def _overlap(window: slice, offset: float, scale: float, size: int) -> tuple[slice, np.ndarray]:
    """Along one axis: the part of the window that a tile covers, and the tile's index for each."""
    first, scale = round(offset), round(scale)
    start, stop = max(window.start, first), min(window.stop, first + size * scale)
    return slice(start - window.start, stop - window.start), (
        np.arange(start, stop) - first
    ) // scale


def is_jmas(fields: list[Field]) -> bool:
    """Whether it uses templates of JMA's own, which GDAL does not know."""
    return any(
        max(field.product_template, field.grid_template) >= 50000 or field.is_run_length
        for field in fields
    )


def open_jma_grib(every: list[Field], file: File, context: Context) -> RadarFile:
    fields = _rain(every)
    if not fields:
        raise _refusal(every[0], file)
    if len({(field.parameter, field.span_s) for field in fields}) > 1:
        raise file.error("mixes products. Give each as its own file.")
    if any(map(_is_forecast, every)):
        tell_forecasts_dropped(context)
    if any(field.is_test for field in fields):
        context.notices.warn(
            "JMA marks some of these files as test data (production status 1), not as operational."
        )
    product = PRODUCTS[fields[0].parameter[1]]
    return _JmaGrib(
        file=file,
        format=f"JMA {product.name} (GRIB2)",
        mesh=_grid(fields),
        unit=product.unit,
        stamps=Stamps(np.unique([field.end for field in fields]), fields[0].span_s, "end"),
        variable=f"var0_1_{fields[0].parameter[1]}",
        gauge_adjusted=product.gauge_adjusted,
    )


def _is_forecast(field: Field) -> bool:
    template = field.product_template
    return template in _FORECAST or (template in _OBSERVED and field.is_forecast)


def _rain(fields: list[Field]) -> list[Field]:
    return [
        field
        for field in fields
        if field.grid_template == 0
        and field.product_template in _OBSERVED
        and field.parameter[0] == 1
        and field.parameter[1] in PRODUCTS
        and not field.is_forecast
    ]


def _refusal(field: Field, file: File) -> Exception:
    if _is_forecast(field):
        return all_forecast(file)
    if field.grid_template in (50120, 50121):
        return file.error("is JMA's polar GRIB2, which is not supported. Convert it to CfRadial.")
    kind = f"template 4.{field.product_template}, parameter {'/'.join(map(str, field.parameter))}"
    return not_rain(file, "is GRIB2 ({kind}), but not JMA's radar rainfall.", kind=kind)


def _grid(fields: list[Field]) -> GridMesh:
    west, north, dx, dy, rows, columns = np.array([field.extent() for field in fields]).T
    edges = west.min(), north.max(), (west + columns * dx).max(), (north - rows * dy).min()
    if len(set(zip(west, north, strict=True))) > 1 and all(
        np.greater_equal(np.subtract(edges, _NATIONAL) * (1, -1, -1, 1), -1e-4)
    ):
        edges = _NATIONAL  # files differ in their tiles, but must share one grid
    left, top, right, bottom = map(float, edges)
    step_x, step_y = float(dx.min()), float(dy.min())
    shape = round((top - bottom) / step_y), round((right - left) / step_x)
    return GridMesh("EPSG:4326", left, top, step_x, step_y, *shape)
