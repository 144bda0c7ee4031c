"""Regular grids in CF NetCDF."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj

from ...mesh import GridMesh
from ..context import Context
from ..files import File
from ..netcdf import cache_chunk_row, is_netcdf, is_synthetic, opened, read_times
from .base import NetCdfFile, RadarFile, as_index
from .grids import GridFile, checked_grid, crs_of, flipped, has_rain_units, quantity_of

_AXES = {
    "x": "x|xc|lon|longitude|easting|projection_x_coordinate",
    "y": "y|yc|lat|latitude|northing|projection_y_coordinate",
    "t": "t|time|valid_time",
}
_METRES = {"m": 1, "meter": 1, "metre": 1, "meters": 1, "metres": 1, "km": 1000}


@dataclass(kw_only=True, eq=False)
class _CfGrid(GridFile, NetCdfFile):
    roles: tuple[str, ...]  # of each dimension: x, y, t, or "" for one of length 1
    south_first: bool
    east_first: bool

    def prepare(self, variable: Any) -> None:
        if "t" in self.roles:
            cache_chunk_row(variable, self.roles.index("t"))

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        assert isinstance(self.mesh, GridMesh)
        index = {
            "t": as_index(frames),
            "y": flipped(rows, self.mesh.rows) if self.south_first else rows,
            "x": flipped(columns, self.mesh.columns) if self.east_first else columns,
        }
        stored = self.open_variable()[tuple(index.get(role, 0) for role in self.roles)]
        kept = [role for role in self.roles if role]
        values = np.ma.filled(stored.astype(np.float32), np.nan)
        values = values.transpose([kept.index(role) for role in "tyx" if role in kept])
        return values[..., :: -1 if self.south_first else 1, :: -1 if self.east_first else 1]


def open_cf_grid(file: File, context: Context) -> RadarFile | None:
    if not is_netcdf(file.head()):
        return None
    with opened(file) as dataset:
        variable = _field(dataset, file, context)
        if variable is None:
            return None
        roles = _roles(dataset, variable)
        x, y = (dataset[variable.dimensions[roles.index(role)]] for role in "xy")
        crs = crs_of(_stored_crs(dataset, variable, x, file, context), file, context)
        grid = checked_grid(_grid(crs, x, y, file), file)
        _check_positions(dataset, grid, x, y, file)
        quantity, factor = quantity_of(getattr(variable, "units", None), file, context)
        times, span_s = _times(dataset, variable, roles, file)
        return _CfGrid(
            file=file,
            format="CF NetCDF grid",
            mesh=grid,
            quantity=quantity,
            factor=factor,
            times=times,
            span_s=span_s,
            end_stamped=True if span_s else None,
            variable=variable.name,
            synthetic=is_synthetic(dataset),
            roles=roles,
            south_first=bool(y[0] < y[-1]),
            east_first=bool(x[0] > x[-1]),
        )


def _role(coordinate: Any) -> str:
    names = [coordinate.name, *(getattr(coordinate, key, "") for key in ("axis", "standard_name"))]
    for role, pattern in _AXES.items():
        if any(re.fullmatch(pattern, str(name).lower()) for name in names):
            return role
    return "t" if " since " in str(getattr(coordinate, "units", "")) else ""


def _roles(dataset: Any, variable: Any) -> tuple[str, ...]:
    return tuple(
        _role(dataset[name]) if name in dataset.variables else "" for name in variable.dimensions
    )


def _field(dataset: Any, file: File, context: Context) -> Any:
    fields = {}
    for name, variable in dataset.variables.items():
        roles = _roles(dataset, variable)
        flat = all(role or size == 1 for role, size in zip(roles, variable.shape, strict=True))
        if {"x", "y"} <= set(roles) and flat and not _role(variable):
            fields[name] = variable
    if not fields:
        return None
    wanted = context.study.variable
    rainy = [
        name for name, field in fields.items() if has_rain_units(getattr(field, "units", None))
    ]
    names = [name for name in fields if name == wanted] if wanted else rainy or list(fields)
    if len(names) != 1:
        raise file.error(
            f"choose the radar field with --variable: {', '.join(fields)}.",
            f"--variable でレーダの変数を選んでください: {', '.join(fields)}。",
        )
    return fields[names[0]]


def _stored_crs(
    dataset: Any, variable: Any, x: Any, file: File, context: Context
) -> pyproj.CRS | None:
    names = [getattr(variable, "grid_mapping", ""), "crs", "spatial_ref"]
    for name in names:
        if name in dataset.variables:
            try:
                return pyproj.CRS.from_cf(dataset[name].__dict__)
            except (pyproj.exceptions.CRSError, KeyError):
                continue
    for holder in (variable, dataset):
        for key in ("crs_wkt", "crs", "proj_string", "proj4", "projection"):
            try:
                return pyproj.CRS.from_user_input(getattr(holder, key, ""))
            except pyproj.exceptions.CRSError:
                continue
    in_degrees = "degree" in getattr(x, "units", "") or x.name.lower().startswith("lon")
    if in_degrees and not context.study.crs:
        context.notices.info(
            "The radar grid names no datum; its degrees are taken as WGS 84 (see --crs).",
            "レーダ格子の測地系が不明のため WGS 84 とみなします（--crs で変更可）。",
        )
        return pyproj.CRS(4326)
    return None


def _grid(crs: pyproj.CRS, x: Any, y: Any, file: File) -> GridMesh:
    axes = []
    for axis in (x, y):
        centres = np.sort(np.asarray(axis[:], float))
        if crs.is_projected and (metres := _METRES.get(getattr(axis, "units", ""))):
            centres *= metres / crs.axis_info[0].unit_conversion_factor
        step = np.ptp(centres) / max(len(centres) - 1, 1)
        even = np.linspace(centres[0], centres[-1], len(centres))
        if not step > 0 or np.abs(centres - even).max() > 0.05 * step:
            raise file.error(
                f"'{axis.name}' is not evenly spaced. Only regular grids can be read.",
                f"「{axis.name}」が等間隔ではありません。等間隔の格子だけを読めます。",
            )
        axes.append((float(centres[0] - step / 2), float(step), len(centres)))
    (west, dx, columns), (south, dy, rows) = axes
    west -= 360 * (crs.is_geographic and west >= 180)
    return GridMesh(crs.to_wkt(), west, south + rows * dy, dx, dy, rows, columns)


def _check_positions(dataset: Any, grid: GridMesh, x: Any, y: Any, file: File) -> None:
    """Where the file also lists each cell's position, a wrong CRS shows at once."""
    listed = {
        _role(variable): variable
        for variable in dataset.variables.values()
        if variable.dimensions == (y.name, x.name)
        and variable.name.lower().startswith(("lon", "lat"))
    }
    if not {"x", "y"} <= set(listed):
        return
    row, column = grid.row_column(*(np.array(float(listed[role][0, 0])) for role in "xy"))
    expected = (
        grid.rows - 0.5 if y[0] < y[-1] else 0.5,
        grid.columns - 0.5 if x[0] > x[-1] else 0.5,
    )
    if np.hypot(row - expected[0], column - expected[1]) > 1.5:
        raise file.error(
            "in this CRS its x and y disagree with its own latitudes and longitudes. Check --crs.",
            "この座標系では x、y がファイル内の緯度経度と合いません。--crs を確認してください。",
        )


def _times(
    dataset: Any, variable: Any, roles: tuple[str, ...], file: File
) -> tuple[np.ndarray, int | None]:
    """The frames' times; with bounds, their ends and their length."""
    if "t" in roles:
        time = dataset[variable.dimensions[roles.index("t")]]
    else:
        single = (one for one in dataset.variables.values() if one.size == 1 and _role(one) == "t")
        if (time := next(single, None)) is None:
            raise file.error("has no time coordinate.", "時刻の座標がありません。")
    if getattr(time, "bounds", "") in dataset.variables:
        bounds = read_times(dataset[time.bounds], file, like=time).reshape(-1, 2)
        spans = np.unique(np.diff(bounds).astype(int))
        if len(spans) > 1:
            raise file.error(
                "its time bounds differ in length, as running totals do. Give rain per step.",
                "時間区間の長さが一定ではありません。累加値ではなく各時間の雨量にしてください。",
            )
        if spans[0] > 0:
            return bounds[:, 1], int(spans[0])
    return read_times(time, file), None
