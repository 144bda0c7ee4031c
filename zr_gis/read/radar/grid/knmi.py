"""KNMI's HDF5 composites."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....mesh import GridMesh
from ....timeline.axis import to_utc
from ...context import Context
from ...files import File
from ...files.netcdf import number_of, opened_hdf5, text_of
from ...times.dates import parse_moment
from ...units import rain_unit
from ..base import RadarFile, Stamps
from ..forecasts import tell_forecasts_dropped
from ..packing import Packing, with_masked_bins
from .base import GridFile
from .corners import place_in_doubt
from .evidence import crs_of_text, dry_code_shared, one_time
from .fields import Field, rain_field

_NUMBER = r"[-+]?[\d.]+(?:E[-+]?\d+)?"


@dataclass(kw_only=True, eq=False)
class _Knmi(GridFile):
    key: str

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        with opened_hdf5(self.file) as root:
            return np.asarray(root[self.key]["image_data"][rows, columns])[None]


def open_knmi(root: Any, file: File, context: Context) -> RadarFile:
    keys = sorted((key for key in root if re.fullmatch(r"image\d+", key)), key=lambda k: int(k[5:]))
    if not keys:
        raise file.error(
            "is a KNMI file of sweeps; only its composites are read. Convert it to ODIM_H5."
        )
    # A nowcast's first image is what was observed.
    images = {text_of(root[key].attrs["image_geo_parameter"]): key for key in reversed(keys)}
    fields = [Field(name, "".join(re.findall(r"\[(.*)\]", name)) or None) for name in images]
    field = rain_field(fields, file, context)
    key = images[field.name]
    if (unit := rain_unit(field.units)) is None:
        raise file.error("'{field}' is not in a unit of rain.", field=field.name)
    start, end = (
        _time(root["overview"].attrs[f"product_datetime_{at}"]) for at in ("start", "end")
    )
    stamps = Stamps.of_periods(start, end) if unit.quantity == "amount" else Stamps(end)
    if "image_datetime_valid" in root[key].attrs and len(keys) > len(images):
        tell_forecasts_dropped(context)
        valid = _time(root[key].attrs["image_datetime_valid"])
        stamps = Stamps(valid, forecast=valid > start)
    packing = dry_code_shared(_packing(root[key]["calibration"].attrs, file), unit)
    return _Knmi(
        file=file,
        format="KNMI HDF5 composite",
        mesh=_grid(root["geographic"], root[key]["image_data"].shape, file),
        unit=unit,
        packing=with_masked_bins(packing, context, of_sweeps=False),
        takes_masked=True,
        stamps=stamps,
        variable=field.name,
        key=key,
    )


def _time(value: Any) -> np.ndarray:
    return one_time(to_utc(parse_moment(text_of(value).replace(";", " "))[0], "UTC"))


def _packing(calibration: Any, file: File) -> Packing:
    formula = text_of(calibration.get("calibration_formulas", ""))
    plain = formula.upper().replace(" ", "").replace("+-", "-")
    if not (terms := re.fullmatch(rf"GEO=({_NUMBER})\*PV({_NUMBER})?", plain)):
        raise file.error(
            "its calibration, '{formula}', is not a gain and an offset.", formula=formula
        )
    codes = (f"calibration_{name}" for name in ("missing_data", "out_of_image"))
    missing = tuple(number_of(calibration[key]) for key in codes if key in calibration)
    return Packing(float(terms[1]), float(terms[2] or 0), missing)


def _grid(geographic: Any, shape: tuple[int, int], file: File) -> GridMesh:
    stated = geographic.attrs
    crs = crs_of_text(text_of(geographic["map_projection"].attrs["projection_proj4_params"]))
    dx, dy, column, row = (
        number_of(stated[f"geo_{key}"])
        for key in ("pixel_size_x", "pixel_size_y", "column_offset", "row_offset")
    )
    if crs is not None and crs.is_projected and text_of(stated["geo_dim_pixel"]).upper() == "KM,KM":
        per_km = 1000 / crs.axis_info[0].unit_conversion_factor
        dx, dy = dx * per_km, dy * per_km
        grid = GridMesh(crs.to_wkt(), column * dx, row * dy, dx, -dy, *shape)
        # Its corners run clockwise from the south-west.
        corners = grid.row_column(
            *np.reshape(stated["geo_product_corners"], (4, 2)).T.astype(float)
        )
        if (
            np.abs(np.array(corners) - np.array([[1, 0, 0, 1], [0, 0, 1, 1]]) * np.c_[list(shape)])
            < 0.6
        ).all():
            return grid
    raise place_in_doubt(file)
