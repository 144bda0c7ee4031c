"""GRIB2: JMA's by its own reader, and any other through GDAL, MRMS among them."""

import re
import struct
from dataclasses import replace
from typing import Any

import numpy as np
import pyproj

from ...context import Context
from ...files import File
from ...times.name_times import span_in
from ...units import DBZ, RainUnit
from ..base import RadarFile, Stamps
from ..packing import Packing
from . import grib2
from .base import check_size
from .evidence import Evidence
from .fields import Field, rain_field
from .jma_grib import is_jmas, open_jma_grib
from .raster import Raster, grid_of, opened_raster

_MRMS = "209"
_AT_A_TIME, _OVER_A_PERIOD = 0, 8  # product templates
_MEAN, _SUM = 0, 1  # code table 4.10
_OBSERVING = (0, 8)  # code table 4.3: analysis, observation


def open_grib(file: File, context: Context) -> RadarFile | None:
    # A bulletin's heading may stand before the message.
    if not (mark := re.search(rb"GRIB(?s:...)([\x01\x02])", file.head(128))):
        return None
    if mark[1] == b"\x01":
        raise file.error(
            "is GRIB edition 1, which zr-gis does not read. Convert it to GRIB2 or NetCDF."
        )
    try:
        fields = list(grib2.read_fields(file.path.read_bytes()))
    except (ValueError, struct.error):
        fields = []
    if not fields:
        raise file.damaged("its GRIB2 sections do not fit together")
    try:
        if is_jmas(fields):
            return open_jma_grib(fields, file, context)
        for field in fields:
            check_size(int.from_bytes(field.grid[6:10]), 1, file)
        with opened_raster(file, ["GRIB"]) as image:
            return _through_gdal(image, fields, file, context)
    except (ValueError, LookupError, OSError, ArithmeticError, struct.error) as error:
        raise file.unreadable("GRIB2", error) from None


def _through_gdal(
    image: Any, sections: list[grib2.Field], file: File, context: Context
) -> RadarFile:
    bands = {
        number: (image.tags(number), section)
        for number, section in zip(image.indexes, sections, strict=True)
    }
    fields = {number: _field(*band) for number, band in bands.items()}
    field = rain_field(list({one.name: one for one in fields.values()}.values()), file, context, 3)
    chosen = [number for number, one in fields.items() if one.name == field.name]
    tags = bands[chosen[0]][0]
    levels = {(bands[n][1].grid, bands[n][1].product[22:34]) for n in chosen}
    if len(levels) > 1 or bands[chosen[0]][1].grid != sections[0].grid:
        raise file.error("holds '{field}' on several levels or grids. Keep one.", field=field.name)
    is_mrms = tags["GRIB_DISCIPLINE"] == _MRMS
    evidence = Evidence(file, context)
    is_db = field.units == "dB" and "reflectiv" in field.long_name.lower()
    unit = evidence.unit(field.units, DBZ if is_db else None)
    stamps = _stamps([bands[number] for number in chosen])
    product = bands[chosen[0]][1]
    if unit.quantity == "rate" and stamps.since is not None and product.product[46] == _SUM:
        # A flux summed over time is an amount: its unit is multiplied by seconds.
        unit = RainUnit("amount", unit.factor / 3600) if "s" in str(field.units) else unit
    if is_mrms and unit.quantity == "amount":
        minutes = re.search(r"_(\d+)M\b", field.name)
        span_s = 60 * int(minutes[1]) if minutes else span_in(field.name.replace("_", " "))
        stamps = replace(stamps, span_s=span_s, marks="end")
    crs = evidence.crs(pyproj.CRS(image.crs.to_wkt()) if image.crs else None)
    evidence.settle(stamps)
    packing = Packing(missing=tuple(filter(None, [image.nodatavals[chosen[0] - 1]])))
    if is_mrms:  # out of coverage, and 'missing', which for reflectivity is no echo
        is_dbz = unit.quantity == "reflectivity"
        packing = Packing(
            missing=(-999,) if is_dbz else (-999, -3, -1), dry=(-99,) if is_dbz else (0,)
        )
    return Raster(
        file=file,
        format="MRMS (GRIB2)" if is_mrms else "GRIB2",
        mesh=grid_of(image, crs),
        unit=unit,
        packing=evidence.packing(packing, unit),
        stamps=stamps,
        variable=field.name,
        self_describing=False,
        gauge_adjusted=bool(re.search("GaugeCorr|MultiSensor", field.name)),
        driver="GRIB",
        bands=chosen,
        south_first=image.transform.e > 0,
    )


def _field(tags: dict[str, str], section: grib2.Field) -> Field:
    template = section.product_template
    plain = template == _AT_A_TIME or (
        template == _OVER_A_PERIOD and section.product[46] in (_MEAN, _SUM)
    )
    name = tags["GRIB_ELEMENT"]
    if template == _OVER_A_PERIOD:  # GDAL adds the hours: APCP01, APCP02
        name = re.sub(r"\d+(min|m)?$", "", name)
    return Field(
        name=name,
        units=tags["GRIB_UNIT"].strip("[]"),
        long_name=re.sub(r"\[.*", "", tags["GRIB_COMMENT"]),
        ancillary=not plain,
    )


def _stamps(bands: list[tuple[dict[str, str], grib2.Field]]) -> Stamps:
    starts, ends, forecast = [], [], []
    for tags, section in bands:
        seconds = [int(tags[f"GRIB_{key}_TIME"].split()[0]) for key in ("REF", "VALID")]
        issued, end = np.array(seconds, "datetime64[s]")
        span_s = 0
        if section.product_template == _OVER_A_PERIOD:
            end, span_s = grib2.period_of(section.product)
        starts.append(end - np.timedelta64(span_s, "s"))
        ends.append(end)
        # An analysis of a period may take the period's start as its reference time.
        forecast.append((starts[-1] if section.product[11] in _OBSERVING else end) > issued)
    return Stamps.of_periods(np.array(starts), np.array(ends), np.array(forecast))
