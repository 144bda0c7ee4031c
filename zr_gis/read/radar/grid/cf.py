"""Grids in CF NetCDF, IMERG's and wgrib2's among them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...context import Context
from ...files import File
from ...files.netcdf import cache_chunk_row, is_synthetic
from ..base import NetCdfFile, RadarFile, as_index
from ..packing import packing_of_variable
from .base import GridFile, flipped
from .cf_period import granule_header, stamps_of, time_of, with_methods
from .cf_place import Place, horizontal_dimensions, place_of
from .evidence import Evidence, with_span
from .fields import Field, rain_field
from .jma import product_named

# IMERG's files hold the estimates that went into the final one too.
_IMERG_FINAL = ("precipitation", "precipitationCal")


@dataclass(kw_only=True, eq=False)
class _CfGrid(GridFile, NetCdfFile):
    roles: tuple[str, ...]  # of each dimension: x, y, t, or "" for one of length 1
    place: Place

    def prepare(self, variable: Any) -> None:
        variable.set_auto_maskandscale(False)
        if "t" in self.roles:
            cache_chunk_row(variable, self.roles.index("t"))

    def values(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        if (listed := self.place.listed) is None:
            return super().values(frames, rows, columns)
        return listed.resampled(lambda *own: GridFile.values(self, frames, *own), rows, columns)

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        south_first, east_first = self.place.south_first, self.place.east_first
        index = {
            "t": as_index(frames),
            "y": flipped(rows, self.mesh.rows) if south_first else rows,
            "x": flipped(columns, self.mesh.columns) if east_first else columns,
        }
        stored = self.open_variable()[tuple(index.get(role, 0) for role in self.roles)]
        kept = [role for role in self.roles if role]
        stored = stored.transpose([kept.index(role) for role in "tyx" if role in kept])
        stored = stored if "t" in kept else stored[None]
        return stored[..., :: -1 if south_first else 1, :: -1 if east_first else 1]


def open_cf_grid(dataset: Any, file: File, context: Context) -> RadarFile | None:
    if not (gridded := dict(_gridded(dataset))):
        return None
    is_imerg = "IMERG" in f"{granule_header(dataset)} {getattr(dataset, 'title', '')}"
    final = [path for path, one in gridded.items() if is_imerg and one.name in _IMERG_FINAL]
    fields = [
        _field(path, gridded) for path in (not context.settings.variable and final) or gridded
    ]
    field = rain_field(fields, file, context)
    variable, jma = gridded[field.name], product_named(field.name.rpartition("/")[2])
    time = time_of(variable, file)
    roles = _roles(variable, time, file)
    stamps = stamps_of(variable, time, dataset, file, context)
    if jma:
        stamps = replace(stamps, span_s=jma.span_s, marks="end")
    evidence = Evidence(file, context)
    unit = evidence.unit(field.units, jma.unit if jma else None)
    words = f"{field.words} {getattr(variable, 'comment', '')}"
    stamps = with_methods(stamps, str(getattr(variable, "cell_methods", "")), field.words, unit)
    stamps = with_span(stamps, unit, field.words, context)
    place = place_of(variable, stamps, evidence, file, context)
    format = "CF NetCDF grid"
    if is_imerg:
        format = "IMERG (HDF5)" if "/" in field.name else "IMERG (NetCDF)"
    return _CfGrid(
        file=file,
        format=f"JMA {jma.name} (wgrib2 NetCDF)" if jma else format,
        mesh=place.grid,
        unit=unit,
        packing=evidence.packing(packing_of_variable(variable, file, context), unit),
        stamps=replace(
            stamps, forecast_is_certain=bool(jma) or getattr(variable, "GRIB_dataType", "") == "fc"
        ),
        variable=field.name,
        self_describing=False,
        words=words,
        gauge_adjusted=bool(jma and jma.gauge_adjusted),
        synthetic=is_synthetic(dataset),
        roles=roles,
        place=place,
    )


def _gridded(group: Any) -> Iterator[tuple[str, Any]]:
    """Every field on a map, by its path."""
    for name, variable in group.variables.items():
        if (
            variable.ndim > 1
            and np.dtype(variable.dtype).kind in "iuf"
            and horizontal_dimensions(variable)
        ):
            yield f"{group.path}/{name}".lstrip("/"), variable
    for child in group.groups.values():
        yield from _gridded(child)


def _field(path: str, gridded: dict[str, Any]) -> Field:
    variable = gridded[path]

    def said(*keys: str) -> str:
        return next(
            (str(getattr(variable, key)).strip() for key in keys if hasattr(variable, key)), ""
        )

    helpers = {
        name
        for one in gridded.values()
        for name in str(getattr(one, "ancillary_variables", "")).split()
    }
    units = said("units", "Units", "unit", "UNITS") or None
    if jma := product_named(variable.name):
        return Field(path, None if units == "unit" else units, long_name=f"rain ({jma.name})")
    # The greatest value of a period is not its rain.
    extreme = any(
        f"time: {method}" in said("cell_methods") for method in ("max", "min", "standard", "var")
    )
    return Field(
        name=path,
        units=units,
        standard_name=said("standard_name"),
        long_name=said("long_name", "LongName", "description"),
        ancillary=variable.name in helpers or extreme,
    )


def _roles(variable: Any, time: Any, file: File) -> tuple[str, ...]:
    y, x = horizontal_dimensions(variable) or ("", "")
    along = [name for name in getattr(time, "dimensions", ()) if name in variable.dimensions]
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    known = {x: "x", y: "y"} | ({max(along, key=sizes.__getitem__): "t"} if along else {})
    for name, size in sizes.items():
        if size != 1 and name not in known:
            raise file.error(
                "'{variable}' has {size} values along '{name}' for each place, and that is not a "
                "time that can be read. Keep one level or member.",
                variable=variable.name,
                size=size,
                name=name,
            )
    return tuple(known.get(name, "") for name in variable.dimensions)
