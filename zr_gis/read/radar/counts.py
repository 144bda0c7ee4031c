"""Count files, CSV and NetCDF: the Miyama radar's E for some or all meshes."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...machine.limits import MAX_SERIES_VALUES
from ...mesh import MIYAMA, Mesh, PolarMesh, Site
from ...messages.text import Text
from ...timeline.axis import show_time
from ...timeline.scans import Scans
from ...zr import MIYAMA_E0, z_of_counts
from ..context import Context
from ..files import File
from ..files.netcdf import cache_chunk_row, is_synthetic
from ..tables import Table
from ..tables.numbers import is_missing, parse_whole
from ..tables.stamps import find_time_columns, read_stamps
from ..tables.table import find_column
from ..times.cf_times import read_times
from .base import NetCdfFile, RadarFile, Stamps, as_index
from .site import site_mesh

_ABSENT = 256
_COLUMNS = ("ring|距離番号", "sector|方位番号", "e|counts?")


@dataclass(kw_only=True, eq=False)
class _Counts(RadarFile):
    column_of_cell: np.ndarray  # -1 for a mesh that the file lacks

    def scans(self, stored: np.ndarray, cells: np.ndarray | None) -> Scans:
        columns = self.column_of_cell if cells is None else self.column_of_cell[cells]
        if (columns < 0).any():
            codes = np.full((len(stored), len(columns)), _ABSENT, np.uint16)
            codes[:, columns >= 0] = stored.take(columns[columns >= 0], axis=1)
        else:
            index = as_index(columns)
            codes = stored[:, index] if isinstance(index, slice) else stored.take(index, axis=1)
        z = z_of_counts(np.arange(256.0), self.e0 or MIYAMA_E0)
        return Scans(codes, z if codes.dtype == np.uint8 else np.append(z, np.nan))


@dataclass(kw_only=True, eq=False)
class _CountTable(_Counts):
    codes: np.ndarray

    def read(self, frames: np.ndarray, mesh: Mesh, cells: np.ndarray | None) -> Scans:
        return self.scans(self.codes[frames], cells)


@dataclass(kw_only=True, eq=False)
class _CountNetCdf(_Counts, NetCdfFile):
    def prepare(self, variable: Any) -> None:
        # The library would mask 255, the default fill value of a byte, which is a valid count.
        variable.set_auto_mask(variable.dtype.itemsize > 1)
        cache_chunk_row(variable, variable.dimensions.index("time"))

    def read(self, frames: np.ndarray, mesh: Mesh, cells: np.ndarray | None) -> Scans:
        variable, index = self.open_variable(), as_index(frames)
        stored = variable[index] if variable.dimensions[0] == "time" else variable[:, index].T
        if stored.dtype != np.uint8:
            stored = np.ma.masked_invalid(stored)
            if ((stored < 0) | (stored > 255) | (stored % 1 != 0)).any():
                raise self.file.error("'e' holds values that are not counts from 0 to 255.")
            stored = np.ma.filled(stored.astype(float), _ABSENT).astype(np.uint16)
        return self.scans(stored, cells)


def open_count_netcdf(dataset: Any, file: File, context: Context) -> RadarFile | None:
    # Evaporation is also called e.
    if "e" not in dataset.variables or (
        "ring" not in dataset.variables and len(dataset.dimensions) > 2
    ):
        return None
    if not {"time", "ring", "sector"} <= set(dataset.variables) or dataset["e"].ndim != 2:
        raise file.error("a count file needs e(time, mesh), time, ring(mesh) and sector(mesh).")
    stated = dataset.__dict__
    site = None
    if "site_lat" in stated and "site_lon" in stated:
        site = Site(*(float(stated.get(f"site_{key}", 0)) for key in ("lat", "lon", "height_m")))
    e0 = float(stated.get("e0", MIYAMA_E0))
    if not e0 > 0:
        raise file.error("e0 is {e0}; it must be positive.", e0=e0)
    mesh = site_mesh(site, file, context, default=MIYAMA)
    rings, sectors = np.asarray(dataset["ring"][:]), np.asarray(dataset["sector"][:])
    return _CountNetCdf(
        file=file,
        format="counts (NetCDF)",
        mesh=mesh,
        quantity="counts",
        stamps=Stamps(read_times(dataset["time"], file, context.settings.tz)),
        variable="e",
        e0=e0,
        synthetic=is_synthetic(dataset),
        column_of_cell=_columns(mesh, rings, sectors, file, context),
    )


def open_count_table(table: Table, file: File, context: Context) -> RadarFile | None:
    for row, header in enumerate(table.top()):
        columns = [i for key in _COLUMNS if (i := find_column(header, key)) is not None]
        if len(columns) == 3 and find_time_columns(header):
            return _from_rows(table.below(row, context.notices), header, columns, file, context)
    return None


def _from_rows(
    body: Table, header: list[str], columns: list[int], file: File, context: Context
) -> RadarFile:
    time_columns = find_time_columns(header)
    if not len(body) or time_columns is None:
        raise body.no_rows()
    body.check_width(header)
    stamps, _ = read_stamps(body, time_columns.joined(body), time_columns.zone, context)
    ring, sector, e = (body.columns[index] for index in columns)
    number = partial(parse_whole, lowest=1, highest=2**20 - 1)
    what = Text("a ring or sector number, from 1")
    keys = body.parse(ring, number, np.int64, what) << 20 | body.parse(
        sector, number, np.int64, what
    )
    counts = body.parse(e, _parse_count, np.uint16, Text("a count from 0 to 255"))
    times, row = np.unique(stamps, return_inverse=True)
    keys, column = np.unique(keys, return_inverse=True)
    if len(times) * len(keys) > MAX_SERIES_VALUES:
        raise body.error("is too large for CSV. Use NetCDF.")
    codes = np.full((len(times), len(keys)), _ABSENT, np.uint16)
    codes[row, column] = counts
    if (clash := codes[row, column] != counts).any():
        when = show_time(stamps[clash.argmax()], context.settings.tz)
        raise body.error(
            "this mesh has another count for {when} further down. Remove one.",
            row=int(clash.argmax()),
            when=when,
        )
    mesh = site_mesh(None, file, context, default=MIYAMA)
    return _CountTable(
        file=file,
        format=f"counts ({body.format})",
        mesh=mesh,
        quantity="counts",
        stamps=Stamps(times),
        variable="e",
        e0=MIYAMA_E0,
        codes=codes,
        column_of_cell=_columns(mesh, keys >> 20, keys & (2**20 - 1), file, context),
    )


def _parse_count(text: str) -> int:
    return _ABSENT if is_missing(text) else parse_whole(text, 0, 255)


def _columns(
    mesh: PolarMesh, rings: np.ndarray, sectors: np.ndarray, file: File, context: Context
) -> np.ndarray:
    cells = mesh.index(rings, sectors)
    beyond = rings > mesh.ring[-1]
    if (unknown := (cells < 0) & (~beyond | beyond.all())).any():
        label = f"({rings[unknown][0]},{sectors[unknown][0]})"
        raise file.error(
            "there is no mesh {label}. Rings and sectors count from 1; check --sectors and the "
            "ranges.",
            label=label,
        )
    if beyond.any():
        context.notices.warn(
            "Counts beyond {max_range_km:g} km were left out; see --max-range-km.",
            max_range_km=mesh.max_range_km,
        )
    if len(np.unique(cells[~beyond])) < (~beyond).sum():
        raise file.error("lists a mesh twice.")
    column_of_cell = np.full(mesh.size, -1, np.int32)
    column_of_cell[cells[~beyond]] = np.flatnonzero(~beyond)
    return column_of_cell
