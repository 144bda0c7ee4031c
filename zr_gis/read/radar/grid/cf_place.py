"""Where the cells of a CF variable lie."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj

from ....mesh import GridMesh
from ....messages.text import Text, sentences
from ...context import Context
from ...files import File
from ...files.netcdf import neighbours
from ...units import metres_in
from ..base import Stamps
from .base import check_grid, check_size
from .evidence import Evidence, crs_of_text
from .jma import product_named
from .lattice import on_jma_lattice
from .listed_cells import MOST_LISTED_CELLS, ListedCells, listed_cells

_AXES = {
    "x": "x|xc|r?lon|(grid_)?longitude|easting|projection_x_coordinate|degrees?_?(e|east)",
    "y": "y|yc|r?lat|(grid_)?latitude|northing|projection_y_coordinate|degrees?_?(n|north)",
}
_DEGREES = {
    "x": r"(nav_|x)?(lon|long|longitude)s?|degrees?_?(e|east)",
    "y": r"(nav_|x)?(lat|latitude)s?|degrees?_?(n|north)",
}
_CRS_TEXTS = (
    *("crs_wkt", "spatial_ref", "crs", "proj_string", "proj4", "proj4_params", "proj4string"),
    *("projection", "projdef", "esri_pe_string", "epsg_code"),
)
_FURTHEST_M = 2e7  # from a projection's origin


@dataclass(frozen=True, eq=False)
class Place:
    grid: GridMesh
    south_first: bool = False
    east_first: bool = False
    listed: ListedCells | None = None  # for cells that are on no regular grid


def horizontal_dimensions(variable: Any) -> tuple[str, str] | None:
    """Its y and x, if it is a field on a map."""
    axes, listed = _axes(variable), _listed(variable)
    if variable.name in (one.name for one in listed.values()):
        return None
    if len(axes) == 2 and (y := axes["y"].dimensions[0]) != (x := axes["x"].dimensions[0]):
        return y, x
    return tuple(listed["x"].dimensions[-2:]) if listed else None


def place_of(
    variable: Any, stamps: Stamps, evidence: Evidence, file: File, context: Context
) -> Place:
    """Refuses the file if this or any earlier question to `evidence` is unanswered."""
    axes, listed = _axes(variable), _listed(variable)
    crs = None
    if len(axes) == 2:
        stored, written = _stored_crs(variable, axes, context)
        if all(_is_degrees(axes[role], role) for role in "xy") and not _is_rotated(stored, written):
            crs = evidence.crs(stored) if stored and stored.is_geographic else evidence.degrees()
        elif stored or context.settings.crs or not listed:
            crs = evidence.crs(stored, written)
    if crs is None:
        optional = Text(
            "names no CRS. Its cells can be placed by their latitudes and longitudes, but --crs "
            "keeps them as they are."
        )
        evidence.settle(stamps, optional if len(axes) == 2 else None)
        return _by_positions(listed, len(axes) == 2, evidence, file, context)
    evidence.settle(stamps)
    x, y = (_in_units_of(crs, axes[role], file) for role in "xy")
    place = _regular(crs, x, y, file)
    if product_named(variable.name):  # wgrib2 writes the positions rounded
        place = Place(on_jma_lattice(x, y, place.grid.crs) or place.grid, *_orders(x, y))
    check_grid(place.grid, file)
    if listed:
        _check_positions(place, listed, axes["y"].dimensions[0], file)
    return place


def _names(variable: Any) -> list[str]:
    stated = (str(getattr(variable, key, "")) for key in ("axis", "standard_name", "units"))
    return [name.lower() for name in (variable.name, *stated)]


def _axes(variable: Any) -> dict[str, Any]:
    along = [
        one
        for one in neighbours(variable).values()
        if one.ndim == 1 and one.dimensions[0] in variable.dimensions
    ]
    along.sort(key=lambda one: one.name == one.dimensions[0])  # true coordinates win, being last
    return {
        role: one
        for one in along
        for role, pattern in _AXES.items()
        if any(re.fullmatch(pattern, name) for name in _names(one))
    }


def _is_degrees(variable: Any, role: str) -> bool:
    names = _names(variable)
    if names[0] in ("rlon", "rlat") or names[2].startswith("grid_"):
        return False
    return names[3].startswith("degree") or any(
        re.fullmatch(_DEGREES[role], name) for name in names
    )


def _listed(variable: Any) -> dict[str, Any]:
    """The longitude and latitude of every cell, as x and y; empty if the file has not both."""
    found = {
        role: one
        for one in neighbours(variable).values()
        for role in "xy"
        if one.ndim > 1
        and set(one.dimensions) <= set(variable.dimensions)
        and any(re.fullmatch(_DEGREES[role], name) for name in _names(one))
    }
    return found if len(found) == 2 and found["x"].dimensions == found["y"].dimensions else {}


def _is_rotated(crs: pyproj.CRS | None, written: str) -> bool:
    return "rotated" in written or bool(crs and crs.is_geographic and crs.is_derived)


def _stored_crs(
    variable: Any, axes: dict[str, Any], context: Context
) -> tuple[pyproj.CRS | None, str]:
    """The CRS; or None, with the name of the one that could not be understood."""
    beside = neighbours(variable)
    mapping = str(getattr(variable, "grid_mapping", ""))
    if ":" in mapping:  # 'crs: x y other: lat lon'
        listed = re.findall(r"(\w+):((?:\s+\w+\b(?!:))+)", mapping)
        mapping = next((name for name, of in listed if axes["x"].name in of.split()), "")
    usual = [name for name in ("crs", "spatial_ref", "projection") if name in beside]
    declared = [name for name, one in beside.items() if hasattr(one, "grid_mapping_name")]
    name = mapping if mapping in beside else next(iter(usual or declared[: len(declared) == 1]), "")
    stated = dict(beside[name].__dict__) if name else {}
    root = variable.group()
    while root.parent is not None:
        root = root.parent
    crs = _of_texts(stated, _CRS_TEXTS[:2])
    if crs is None and "grid_mapping_name" in stated:
        crs = _of_parameters(stated, axes, context)
    for attributes in (stated, variable.__dict__, root.__dict__):
        crs = crs or _of_texts(attributes, _CRS_TEXTS)
    return crs, "" if crs else str(stated.get("grid_mapping_name", mapping))


def _of_texts(attributes: dict[str, Any], keys: tuple[str, ...]) -> pyproj.CRS | None:
    # A bare word such as 'Mercator' would be looked up by likeness.
    texts = (str(attributes.get(key, "")) for key in keys)
    return next(
        filter(None, (crs_of_text(text) for text in texts if re.search(r"[=:\[]", text))), None
    )


def _of_parameters(
    stated: dict[str, Any], axes: dict[str, Any], context: Context
) -> pyproj.CRS | None:
    stated = dict(stated)
    try:
        for key in ("semi_major_axis", "semi_minor_axis", "earth_radius"):
            if 6300 < float(stated.get(key, 0)) < 6400:
                stated[key] = 1000 * float(stated[key])
        for key, axis in (("false_easting", axes["x"]), ("false_northing", axes["y"])):
            # CF gives it in the unit of the axis, and pyproj takes it for metres.
            metres = metres_in(str(getattr(axis, "units", "m"))) if key in stated else None
            if metres and metres != 1:
                if abs(float(stated[key]) - float(axis[0])) * metres < _FURTHEST_M:
                    stated[key] = float(stated[key]) * metres
                else:
                    context.notices.info(
                        "The grid's {key} is too large for the unit of its axis; it is taken as "
                        "metres.",
                        key=key,
                    )
        return pyproj.CRS.from_cf(stated)
    except (pyproj.exceptions.CRSError, KeyError, ValueError, TypeError):
        return None


def _in_units_of(crs: pyproj.CRS, axis: Any, file: File) -> np.ndarray:
    centres = np.ma.filled(axis[:].astype(float), np.nan)
    units = str(getattr(axis, "units", "")).strip()
    if crs.is_geographic and (not units or units.lower().startswith("deg")):
        return centres
    if crs.is_projected and not units:
        return centres
    if crs.is_projected and (metres := metres_in(units)):
        return centres * (metres / crs.axis_info[0].unit_conversion_factor)
    raise file.error(
        "'{axis}' is in '{units}', which does not fit the CRS {crs}. Check --crs.",
        axis=axis.name,
        units=units,
        crs=crs.name,
    )


def _orders(x: np.ndarray, y: np.ndarray) -> tuple[bool, bool]:
    return bool(y[0] < y[-1]), bool(x[0] > x[-1])


def _regular(crs: pyproj.CRS, x: np.ndarray, y: np.ndarray, file: File) -> Place:
    if crs.is_geographic:  # 179, 180, -179 and 359, 0, 1 run on
        x = np.unwrap(x, period=360)
    edges = []
    for name, centres in (("x", x), ("y", y)):
        step = abs(centres[-1] - centres[0]) / max(len(centres) - 1, 1)
        if not step > 0 or not _is_even(centres):
            raise file.error(
                "its {name} axis is not evenly spaced. Only regular grids can be read.", name=name
            )
        edges.append((float(centres.min() - step / 2), float(step), len(centres)))
    (west, dx, columns), (south, dy, rows) = edges
    west -= 360 * (crs.is_geographic and west >= 180)
    return Place(
        GridMesh(crs.to_wkt(), west, south + rows * dy, dx, dy, rows, columns), *_orders(x, y)
    )


def _is_even(centres: np.ndarray) -> bool:
    even, step = np.linspace(centres[0], centres[-1], len(centres), retstep=True)
    return bool(np.abs(centres - even).max() <= 0.05 * abs(step))


def _positions(listed: dict[str, Any], at: Any = (slice(None), slice(None))) -> list[np.ndarray]:
    return [
        np.ma.filled(np.ma.asarray(one[(0,) * (one.ndim - 2) + at], float), np.nan)
        for one in (listed["x"], listed["y"])
    ]


def _by_positions(
    listed: dict[str, Any], has_axes: bool, evidence: Evidence, file: File, context: Context
) -> Place:
    rows, columns = listed["x"].shape[-2:]
    check_size(rows, columns, file, MOST_LISTED_CELLS)
    lon, lat = _positions(listed)
    crs = evidence.degrees()
    if (
        not (np.abs(lon) <= 720).all()
        or not (np.abs(lat) <= 90).all()
        or min(lon.shape) < 2
        or not crs.is_geographic
    ):
        raise file.error("does not give every cell a latitude and longitude that is on the earth.")
    x, y = np.unwrap(lon[0], period=360), lat[:, 0]
    in_step = np.abs(lon - lon[0]).max() + np.abs(lat - lat[:, :1]).max() < 1e-4
    if in_step and _is_even(x) and _is_even(y):
        return _regular(crs, x, y, file)
    cells = listed_cells(lon, lat, crs.to_wkt(), file)
    context.notices.warn(
        sentences(
            Text(
                "The radar's cells are placed by their latitudes and longitudes: each cell of a "
                "regular grid takes the value of the one it lies in."
            ),
            has_axes and Text("--crs would keep the cells as they are."),
        )
    )
    return Place(cells.grid, listed=cells)


def _check_positions(place: Place, listed: dict[str, Any], y_name: str, file: File) -> None:
    """Where the file also lists each cell's position, a wrong CRS shows at once."""
    grid, y_first = place.grid, listed["x"].dimensions[-2] == y_name
    for row, column in ((0, 0), (grid.rows - 1, grid.columns - 1)):
        lon, lat = _positions(listed, (row, column) if y_first else (column, row))
        if not (abs(lon) <= 720 and abs(lat) <= 90):
            continue
        down, across = grid.row_column(lon, lat)
        down = (grid.rows - down if place.south_first else down) - row - 0.5
        across = (grid.columns - across if place.east_first else across) - column - 0.5
        if not np.hypot(down, across) <= 1.5:
            raise file.error(
                "in this CRS its x and y disagree with its own latitudes and longitudes. Check "
                "--crs."
            )
