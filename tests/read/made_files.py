"""Radar files made from their formats' descriptions, without the code under test."""

import struct

import h5py
import netCDF4
import numpy as np
import pyproj
import rasterio
import shapely
from rasterio.transform import Affine

from tests.support import MINUTE, START, context, run, said, told, write_basins
from zr_gis.read.radar import open_radars

INSIDE = shapely.box(135.02, 35.02, 135.08, 35.08)
RATE_OF_30_DBZ = 5 ** (1 / 1.6)
CENTRES = 0.005 + 0.01 * np.arange(10)


def opened(folder, radar, **settings):
    given = context(folder, radar=radar, **settings)
    return open_radars(given)[0], told(given)


def basin_rain(folder, radar, basin=INSIDE, **settings):
    basins = write_basins(folder / "b.json", {"in": basin})
    result = run(folder, radar=radar, basins=basins, **settings)
    return result.table("basin_rain"), said(result)


def hourly(folder, radar, basin=INSIDE, **settings):
    """The basin's rain by the UTC hour that it ends at."""
    rain, _ = basin_rain(folder, radar, basin, **settings)
    return dict(zip(rain.time_end.dt.hour, rain.rain_mm.round(3), strict=True))


def uniform(values):
    return np.multiply.outer(values, np.ones((10, 10)))


def write_netcdf(path, variables, **attributes):
    """`variables` maps a name to (dimensions, values, attributes). Nothing is packed."""
    with netCDF4.Dataset(path, "w") as dataset:
        dataset.setncatts(attributes)
        for name, (dimensions, values, stated) in variables.items():
            values, stated = np.asarray(values), dict(stated)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in dataset.dimensions:
                    dataset.createDimension(dimension, size)
            variable = dataset.createVariable(
                name, values.dtype, dimensions.split(), fill_value=stated.pop("_FillValue", None)
            )
            variable.setncatts(stated)
            variable.set_auto_maskandscale(False)
            variable[...] = values
    return path


def write_cf(path, values=(3.0,), about=(), attributes=(), **variables):
    """Hourly amounts over INSIDE that end at 01:00 UTC and on; None removes a variable."""
    values = uniform(values) if np.ndim(values) == 1 else np.asarray(values)
    usual = {
        "time": ("time", 1.0 + np.arange(len(values)), {"units": "hours since 2023-08-14"}),
        "lat": ("lat", 35 + CENTRES, {"units": "degrees_north"}),
        "lon": ("lon", 135 + CENTRES, {"units": "degrees_east"}),
        "rain": ("time lat lon", values, {"units": "mm"} | dict(about)),
    }
    kept = {name: one for name, one in (usual | variables).items() if one}
    return write_netcdf(path, kept, **dict(attributes))


def write_raster(path, values, driver="GTiff", tags=(), band_tags=(), names=None, **options):
    values = np.asarray(values)
    values = values[None] if values.ndim == 2 else values
    usual = {"crs": 4326, "transform": Affine(0.01, 0, 135, 0, -0.01, 35.1)}
    path.parent.mkdir(exist_ok=True)
    count, height, width = values.shape
    with rasterio.open(
        path, "w", driver, width, height, count, dtype=values.dtype, **usual | options
    ) as image:
        image.write(values)
        image.update_tags(**dict(tags))
        for band, own in enumerate(band_tags, 1):
            image.update_tags(band, **own)
        if names:
            image.descriptions = names
    return path


def write_hdf5(path, groups):
    """`groups` maps a path to its attributes, to its array, or to both."""
    with h5py.File(path, "w") as root:
        for key, content in groups.items():
            array, stated = content if isinstance(content, tuple) else (None, content)
            node = (
                root.require_group(key) if array is None else root.create_dataset(key, data=array)
            )
            node.attrs.update(stated)
    return path


def odim_time(prefix, seconds):
    moment = (START + np.timedelta64(seconds, "s")).item()
    return {f"{prefix}date": f"{moment:%Y%m%d}", f"{prefix}time": f"{moment:%H%M%S}"}


def write_volume(path, sweeps, at_s=0, kind="PVOL", where=(), **packing):
    """ODIM; `sweeps` are (elevation, seconds after `at_s`, counts), with dBZ = count / 2 - 32."""
    groups = {
        "what": {"object": kind, **odim_time("", at_s)},
        "where": {"lat": 35.05, "lon": 135.05, "height": 100.0},
    }
    what = {"quantity": "DBZH", "gain": 0.5, "offset": -32.0, "nodata": 255, "undetect": 0}
    for number, (elevation, after_s, counts) in enumerate(sweeps, 1):
        counts = np.full((360, 60), counts) if np.ndim(counts) == 0 else counts
        groups |= {
            f"dataset{number}/what": odim_time("start", at_s + after_s),
            f"dataset{number}/where": {"elangle": elevation, "rscale": 500.0, **dict(where)},
            f"dataset{number}/data1/what": {
                k: v for k, v in (what | packing).items() if v is not None
            },
            f"dataset{number}/data1/data": (counts.astype("u1"), {}),
        }
    return write_hdf5(path, groups)


def write_composite(path, datasets, at_s=3600, shift_m=0):
    """ODIM, 20 km square from 135 E, 35 N; `datasets` are (quantity, start_s, end_s, values)."""
    projection = "+proj=laea +lat_0=35 +lon_0=135 +ellps=WGS84"
    lon, lat = pyproj.Proj(projection)([0, 2e4 + shift_m], [0, 2e4], inverse=True)
    corners = {"LL_lon": lon[0], "LL_lat": lat[0], "UR_lon": lon[1], "UR_lat": lat[1]}
    groups = {
        "what": {"object": "COMP", **odim_time("", at_s)},
        "where": {"projdef": projection, "xscale": 1e3, "yscale": 1e3, **corners},
    }
    for number, (quantity, start_s, end_s, values) in enumerate(datasets, 1):
        what = {"quantity": quantity, "gain": 0.1, "nodata": 65535, "undetect": 65534}
        groups[f"dataset{number}/what"] = (
            what | odim_time("start", start_s) | odim_time("end", end_s)
        )
        groups[f"dataset{number}/data1/data"] = (np.full((20, 20), values, "u2"), {})
    return write_hdf5(path, groups)


def write_cfradial(path, fields, time_units="seconds since 2023-08-14T00:00:00Z", **variables):
    """One sweep of 360 rays and 60 gates; `fields` maps a name to (values, attributes)."""
    usual = {
        "time": ("time", np.arange(360) / 20, {"units": time_units}),
        "range": ("range", 250.0 + 500 * np.arange(60), {"units": "meters"}),
        "azimuth": ("time", np.arange(360) + 0.5, {}),
        "elevation": ("time", np.full(360, 0.5), {}),
        "fixed_angle": ("sweep", [0.5], {}),
        "sweep_start_ray_index": ("sweep", [0], {}),
        "sweep_end_ray_index": ("sweep", [359], {}),
        "latitude": ("", 35.05, {}),
        "longitude": ("", 135.05, {}),
    }
    for name, (values, stated) in fields.items():
        usual[name] = ("time range", np.full((360, 60), values), stated)
    return write_netcdf(path, usual | variables)


def grib2(values, start_min, end_min, issued_min, process=0, parameter=(1, 8), statistic=1):
    """Template 4.8 over INSIDE, with simple packing in tenths."""

    def section(number, body):
        return struct.pack(">IB", len(body) + 5, number) + body

    def time(minute):
        return struct.pack(">H5B", *(START + MINUTE * minute).item().timetuple()[:6])

    lead = start_min - issued_min
    grid = struct.pack(">BIBBHB15xIIII", 0, 100, 0, 0, 0, 6, 10, 10, 0, 2**32 - 1) + struct.pack(
        ">IIBIIIIB", 35_095_000, 135_005_000, 48, 35_005_000, 135_095_000, 10_000, 10_000, 0
    )
    product = struct.pack(
        ">HH5BHBBI", 0, 8, *parameter, process, 0, 0, 0, 0, 0, abs(lead) + 2**31 * (lead < 0)
    ) + struct.pack(">BBIBBI", 1, 0, 0, 255, 0, 0)
    product += time(end_min) + struct.pack(
        ">BIBBBIBI", 1, 0, statistic, 2, 0, end_min - start_min, 255, 0
    )
    body = (
        section(1, struct.pack(">HHBBB", 7, 0, 2, 1, 0) + time(issued_min) + b"\0\0")
        + section(3, grid)
        + section(4, product)
        + section(5, struct.pack(">IHfHHBB", 100, 0, 0, 0, 1, 16, 0))
        + section(6, b"\xff")
        + section(7, np.full((10, 10), np.round(np.multiply(values, 10)), ">u2").tobytes())
    )
    return b"GRIB\0\0\0\x02" + struct.pack(">Q", len(body) + 20) + body + b"7777"


def radolan(product, words, minutes=60, precision="E-01", more="", version=3):
    """`words` are as stored: south row first."""
    rows, columns = words.shape
    tail = f"VS {version}SW   2.13.1PR {precision}INT{minutes:4}GP{rows:4}x{columns:4}"
    tail += f"{more}MS  5<boo>\x03"
    size = 26 + len(tail) + words.nbytes
    return f"{product}140050100000823BY{size:7}{tail}".encode() + words.tobytes()


def xrain(minute, blocks, corners=b"\x52\x34\x52\x35"):
    """At 09:mm JST; `blocks` are (primary code, secondary row, column, (count, 40, 40) words)."""
    body = b"".join(
        bytes([*divmod(primary, 100), 16 * row + column, len(words)])
        + words.astype(">u2").tobytes()
        for primary, row, column, words in blocks
    )
    head = b"\xfd\x86\x80\x01\0\0\x01\x05" + f"2023.08.14.09.{minute:02}".encode() + bytes(18)
    return head + struct.pack(">HI", len(blocks), 64 + len(body)) + corners + bytes(12) + body


def wgrib2_csv(valid, issued, name, value_at):
    """JMA's 1 km cells over INSIDE, south first, to six digits; a value of None has no row."""
    return "".join(
        f'"2023-08-14 {issued}:00","2023-08-14 {valid}:00","{name}","surface",'
        f"{lon:g},{lat:g},{value:g}\n"
        for lat in 35 + (np.arange(12) + 0.5) / 120
        for lon in 135 + (np.arange(8) + 0.5) / 80
        if (value := value_at(lon, lat)) is not None
    )
