"""Flow directions from a raster or its tiles."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ...basin.catchments import BEYOND, MARGIN, NOWHERE, contradicted_share
from ...errors import InputError
from ...machine.limits import MAX_GRID_CELLS
from ..context import Context
from ..files import File, leave_out
from ..files.archives import plain_files
from .crs import parse_crs, unknown_crs

# Each gives the directions from east clockwise.
_ESRI = {2**turn: turn for turn in range(8)} | {-128: 7}  # 128, in a signed byte
_ESRI |= dict.fromkeys((0, -1, -9, 247, 255), NOWHERE)  # mouths, pits and the sea
_GRASS = {8 - turn: turn for turn in range(8)} | dict.fromkeys(range(-8, 1), NOWHERE)
# A real grid read rightly has next to none; turned or mirrored, the Oi River's has 3% or more.
_MOST_CONTRADICTED = 0.01
_SIDECARS = (".prj", ".hdr", ".tfw", ".xml", ".ovr", ".qml")


@dataclass(frozen=True, eq=False)
class FlowGrid:
    directions: np.ndarray  # (rows, columns), as basin.catchments takes them
    corner: np.ndarray  # x and y of the top left
    cell: np.ndarray  # its width, and its height as a negative number
    crs: pyproj.CRS

    def lonlat(self, column_row: np.ndarray) -> np.ndarray:
        to_degrees = pyproj.Transformer.from_crs(self.crs, 4326, always_xy=True)
        return np.column_stack(to_degrees.transform(*(self.corner + column_row * self.cell).T))

    def column_row(self, lonlat: np.ndarray) -> np.ndarray:
        to_own = pyproj.Transformer.from_crs(4326, self.crs, always_xy=True)
        return (np.column_stack(to_own.transform(*lonlat.T)) - self.corner) / self.cell


def read_directions(paths: Iterable[Path], stated_crs: str | None, context: Context) -> FlowGrid:
    tiles, cells = [], 0
    for file in plain_files(paths, context):
        if file.named or file.path.suffix.lower() not in _SIDECARS:
            try:
                tiles.append(tile := _read_tile(file, stated_crs, context))
            except InputError as error:
                if file.named:
                    raise
                leave_out(error, context)
            else:
                _check_size(cells := cells + tile.directions.size)
    if not tiles:
        raise InputError("--directions: no raster of flow directions was found.")
    return _joined(tiles)


def _check_size(cells: int) -> None:
    if cells > MAX_GRID_CELLS:
        raise InputError(
            "--directions covers over {millions} million cells. Give only the tiles of your river.",
            millions=MAX_GRID_CELLS // 10**6,
        )


def _read_tile(file: File, stated_crs: str | None, context: Context) -> FlowGrid:
    try:
        with warnings.catch_warnings(), rasterio.Env():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(file.path) as raster:
                place = raster.transform
                if raster.count != 1 or place.b or place.d or not place.a > 0 > place.e:
                    raise file.error("must have one band and a position, with north at the top.")
                _check_size(raster.width * raster.height)
                directions = _decoded(raster.read(1, masked=True), file)
                corner, cell = np.array([(place.c, place.f), (place.a, place.e)])
                return FlowGrid(
                    directions, corner, cell, _crs_of(raster, stated_crs, file, context)
                )
    except RasterioError as error:
        raise file.error("cannot be read as a raster ({error}).", error=error) from None


def _crs_of(
    raster: rasterio.DatasetReader, stated: str | None, file: File, context: Context
) -> pyproj.CRS:
    given = parse_crs(stated, "--crs") if stated else None
    if raster.crs:
        own = pyproj.CRS(raster.crs.to_wkt())
        if given and not given.equals(own, ignore_axis_order=True):
            context.notices.warn(
                "{file}: names its own CRS, {crs}; {flag} was not applied to it.",
                file=file.name,
                crs=own.name,
                flag="--crs",
            )
        return own
    if given:
        return given
    west, south, east, north = raster.bounds
    if max(abs(west), abs(east)) > 360 or max(abs(south), abs(north)) > 90 or raster.res[0] > 0.2:
        raise unknown_crs(file, "--crs")
    context.notices.warn(
        "The flow directions name no CRS, and are taken as longitude and latitude on the world "
        "datum. If they are not, give --crs."
    )
    return pyproj.CRS(4326)


def _decoded(stored: np.ma.MaskedArray, file: File) -> np.ndarray:
    is_known = ~np.ma.getmaskarray(stored) & np.isfinite(stored.data)
    codes = set(np.unique(stored.data[is_known]).tolist())
    codings = [coding for coding in (_ESRI, _GRASS) if codes <= set(coding)]
    if not codings:
        raise file.error(
            "has values from {low:g} to {high:g}, which are not D8 flow directions. If they are "
            "heights, run GRASS's r.watershed on them from QGIS's Processing Toolbox, with single "
            "flow direction (D8) ticked, and give its drainage direction.",
            low=min(codes),
            high=max(codes),
        )
    directions = np.full(stored.shape, NOWHERE, np.uint8)
    for code in codes:
        directions[is_known & (stored.data == code)] = codings[0][code]
    if (share := contradicted_share(directions)) > _MOST_CONTRADICTED:
        raise file.error(
            "has {share:.0%} of its cells flowing across or against a neighbour, so its codes "
            "mean something else, or it was resampled. Read are 1 east, 2 south-east, 4 south … "
            "128 north-east; and GRASS's 1 north-east, 2 north … 8 east.",
            share=share,
        )
    return directions


def _joined(tiles: list[FlowGrid]) -> FlowGrid:
    """Directions cannot be resampled, so the tiles must share their cells."""
    first = tiles[0]
    sizes = np.array([tile.directions.shape[::-1] for tile in tiles])
    starts = np.array([tile.corner - first.corner for tile in tiles]) / first.cell
    stops = starts + sizes * [tile.cell for tile in tiles] / first.cell
    corners = starts.round().astype(int)
    is_aligned = np.allclose([starts, stops], [corners, corners + sizes], rtol=0, atol=0.05)
    if not is_aligned or any(tile.crs != first.crs for tile in tiles):
        raise InputError("--directions: the rasters are not tiles of one grid.")
    origin = corners.min(axis=0) - MARGIN
    columns, rows = (corners + sizes).max(axis=0) + MARGIN - origin
    _check_size(rows * columns)
    directions = np.full((rows, columns), BEYOND, np.uint8)
    for tile, (left, top), (width, height) in zip(tiles, corners - origin, sizes, strict=True):
        part = directions[top : top + height, left : left + width]
        np.copyto(part, tile.directions, where=part >= NOWHERE)
    return FlowGrid(directions, first.corner + origin * first.cell, first.cell, first.crs)
