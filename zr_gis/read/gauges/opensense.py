"""Gauges in OpenSense's NetCDF convention: rainfall_amount(id, time), end-stamped, UTC."""

import numpy as np

from ..context import Context
from ..files import File
from ..files.netcdf import opened
from ..running import says_running
from ..times.cf_times import read_times
from ..units import rain_unit
from .places import height_of
from .series import Series


def read_opensense(file: File, context: Context) -> list[Series]:
    import netCDF4

    with opened(file) as dataset:
        variables = dataset.variables
        rain = variables.get("rainfall_amount")
        lon = variables.get("lon", variables.get("longitude"))
        lat = variables.get("lat", variables.get("latitude"))
        if (
            rain is None
            or lon is None
            or lat is None
            or rain.ndim != 2
            or "time" not in rain.dimensions
        ):
            raise file.error(
                "is not an OpenSense gauge file: it needs rainfall_amount(id, time), lon and lat."
            )
        stated = getattr(rain, "units", context.settings.gauge_unit)
        unit = rain_unit(units := str(stated or "mm"))
        if not unit or unit.quantity != "amount":
            raise file.error("has rain in '{units}', not as an amount such as mm.", units=units)
        kind = "running" if says_running(str(getattr(rain, "long_name", ""))) else None

        def texts(name: str) -> list[str]:
            values = variables[name][:]
            return list(map(str, netCDF4.chartostring(values) if values.ndim == 2 else values))

        time_axis = rain.dimensions.index("time")
        ids = texts(rain.dimensions[1 - time_axis])
        names = texts("location") if "location" in variables else ids
        ends = read_times(variables["time"], file, context.settings.tz)
        rows = np.moveaxis(np.ma.filled(rain[:].astype(float), np.nan), time_axis, 1) * unit.factor
        places = (np.ma.filled(axis[:].astype(float), np.nan) for axis in (lon, lat))
        elevation = variables.get("elevation")
        in_metres = elevation is not None and str(getattr(elevation, "units", "m")).startswith("m")
        heights_m = elevation[:] if in_metres and elevation.shape == lon.shape else [""] * len(ids)
        return [
            Series(
                source=file.name, format="OpenSense NetCDF", id=gauge, name=name, lon=x, lat=y,
                height_m=height_of(height), ends=ends, span_s=unit.span_s, rain_mm=rain_mm,
                kind=kind, has_unit=bool(stated),
            )
            for gauge, name, rain_mm, x, y, height in zip(
                ids, names, rows, *places, heights_m, strict=True
            )
        ]  # fmt: skip
