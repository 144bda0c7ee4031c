"""ODIM_H5 volumes and scans, read directly: it is the commonest format and h5py is far faster."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from ...mesh import Site
from ...mesh.sweep import Sweep
from ..context import Context
from ..files import File
from ..netcdf import is_hdf5
from .base import RadarFile, z_of_dbz
from .sweeps import SweepFile, SweepHeader, describe_sweeps


@dataclass(kw_only=True, eq=False)
class _Odim(SweepFile):
    def sweeps(self, keys: list[str]) -> Iterator[Sweep]:
        import h5py

        with h5py.File(self.file.path, "r") as root:
            for key in keys:
                yield _sweep(root, root[key], self.variable)


def open_odim(file: File, context: Context) -> RadarFile | None:
    if not is_hdf5(file.head()):
        return None
    import h5py

    with h5py.File(file.path, "r") as root:
        if "what" not in root or "dataset1" not in root:
            return None
        what, where = root["what"].attrs, root["where"].attrs
        if (kind := _text(what["object"])) not in ("PVOL", "SCAN"):
            raise file.error(
                f"is an ODIM {kind}, not a polar volume or scan. Convert it to GeoTIFF or NetCDF.",
                f"極座標ではなく ODIM の {kind} です。GeoTIFF か NetCDF に変換してください。",
            )
        nominal = _time(what["date"], what["time"])
        headers = [_header(root, key, nominal) for key in _numbered(root, "dataset")]
        site = Site(*(_number(where[key]) for key in ("lat", "lon", "height")))
    fields = describe_sweeps(headers, site, file, context)
    found = _Odim(format="ODIM_H5", **fields)
    # A volume stands for its whole cycle, whichever end of it the lowest sweep is at.
    return (
        replace(found, times=np.array([nominal]))
        if kind == "PVOL" and len(found.keys) == 1
        else found
    )


def _numbered(group: Any, prefix: str) -> list[str]:
    keys = [key for key in group if re.fullmatch(prefix + r"\d+", key)]
    return sorted(keys, key=lambda key: int(key[len(prefix) :]))


def _header(root: Any, key: str, nominal: np.datetime64) -> SweepHeader:
    group = root[key]
    what, where = group["what"].attrs, group["where"].attrs
    return SweepHeader(
        key,
        _number(where.get("elangle", 90)),
        _time(what["startdate"], what["starttime"]) if "starttime" in what else nominal,
        tuple(_fields(group)),
        int(_number(where.get("nrays", 0)) * _number(where.get("nbins", 0))),
    )


def _fields(group: Any) -> dict[str, Any]:
    members = [group[key] for key in _numbered(group, "data")]
    return {_text(_inherited("quantity", member, group)): member for member in members}


def _inherited(name: str, *groups: Any, default: Any = None) -> Any:
    """An attribute of `what`, which ODIM lets stand at any level above its data."""
    for group in groups:
        what = group.get("what")
        if what is not None and name in what.attrs:
            return what.attrs[name]
    return default


def _sweep(root: Any, group: Any, variable: str) -> Sweep:
    member = _fields(group)[variable]
    stored = member["data"][...]
    gain, offset, nodata, undetect = (
        _number(_inherited(name, member, group, default=default))
        for name, default in (("gain", 1), ("offset", 0), ("nodata", np.nan), ("undetect", np.nan))
    )

    def decode(raw: np.ndarray) -> np.ndarray:
        z = np.where(raw == undetect, 0, z_of_dbz(raw * gain + offset))
        return np.where(raw == nodata, np.nan, z).astype(np.float32)

    z = decode(np.arange(256.0)).take(stored) if stored.dtype == np.uint8 else decode(stored)
    where = group["where"].attrs
    rays, gates = stored.shape
    # ODIM 2.4 changed the unit of rstart from km to m.
    metres = 1 if _text(root.attrs.get("Conventions", "")) >= "ODIM_H5/V2_4" else 1000
    first_m = _number(where.get("rstart", 0)) * metres
    range_m = first_m + (np.arange(gates) + 0.5) * _number(where["rscale"])
    return Sweep(z, _azimuths(group, rays), range_m, _number(where["elangle"]))


def _azimuths(group: Any, rays: int) -> np.ndarray:
    how = group["how"].attrs if "how" in group else {}
    if "startazA" in how and "stopazA" in how:
        start, stop = np.asarray(how["startazA"], float), np.asarray(how["stopazA"], float)
        if len(start) == len(stop) == rays:
            return start + ((stop - start + 180) % 360 - 180) / 2
    return _number(how.get("astart", 0)) + (np.arange(rays) + 0.5) * 360 / rays


def _number(value: Any) -> float:
    return float(np.ravel(value)[0])


def _text(value: Any) -> str:
    value = np.ravel(value)[0]
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _time(date: Any, time: Any) -> np.datetime64:
    return np.datetime64(datetime.strptime(_text(date) + _text(time), "%Y%m%d%H%M%S"), "s")
