"""GAMIC HDF5 volumes and scans."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....mesh import Site
from ....mesh.sweep import Sweep
from ....timeline.axis import to_utc
from ...context import Context
from ...files import File
from ...files.netcdf import number_of, opened_hdf5, text_of
from ...times.dates import parse_moment
from ..base import RadarFile
from ..packing import Packing
from .choosing import describe_sweeps
from .moments import Moment
from .sweeps import SweepFile, SweepHeader

_ODIM_NAMES = {"zh": "DBZH", "z": "DBZH", "zv": "DBZV", "uh": "DBTH", "uzh": "DBTH", "uz": "DBTH"}
_ODIM_NAMES |= {"uv": "DBTV", "uzv": "DBTV", "vh": "VRADH", "vv": "VRADV", "wh": "WRADH"}


@dataclass(kw_only=True, eq=False)
class _Gamic(SweepFile):
    def sweeps(self, keys: list[str]) -> Iterator[Sweep]:
        with opened_hdf5(self.file) as root:
            for key in keys:
                stored, rays = _moments(root[key])[self.variable][...], root[key]["ray_header"][...]
                how, start = root[key]["how"].attrs, rays["azimuth_start"]
                azimuth_deg = start + ((rays["azimuth_stop"] - start + 180) % 360 - 180) / 2
                first_m = number_of(how.get("range_start", 0))
                range_m = first_m + (np.arange(stored.shape[1]) + 0.5) * _gate_m(how)
                yield Sweep(self.z(key, stored), azimuth_deg, range_m, number_of(how["elevation"]))


def open_gamic(root: Any, file: File, context: Context) -> RadarFile:
    keys = sorted((key for key in root if re.fullmatch(r"scan\d+", key)), key=lambda k: int(k[4:]))
    where = root["where"].attrs
    return describe_sweeps(
        _Gamic,
        "GAMIC HDF5",
        [_header(key, root[key]) for key in keys],
        Site(*(number_of(where.get(key, np.nan)) for key in ("lat", "lon", "height"))),
        lambda key, variable: _packing(_moments(root[key])[variable]),
        file,
        context,
        beam_width_deg=number_of(root["how"].attrs.get("elevation_beam", np.nan))
        if "how" in root
        else np.nan,
        wavelength_cm=100 * number_of(root["scan0/how"].attrs.get("radar_wave_length", np.nan)),
    )


def _header(key: str, scan: Any) -> SweepHeader:
    how, moments = scan["how"].attrs, _moments(scan)
    shape = max((moment.shape for moment in moments.values()), default=(0, 0))
    kind = text_of(scan["what"].attrs.get("scan_type", "")) if "what" in scan else ""
    return SweepHeader(
        key=key,
        elevation_deg=number_of(how.get("elevation", 90)),
        time=to_utc(parse_moment(text_of(how["timestamp"]))[0], "UTC"),
        moments=tuple(map(Moment, moments)),
        bins=int(np.prod(shape)),
        reach_m=number_of(how.get("range_start", 0)) + shape[-1] * _gate_m(how),
        is_ppi=kind.upper() != "RHI",
    )


def _gate_m(how: Any) -> float:
    return number_of(how["range_step"]) * number_of(how["range_samples"])


def _moments(scan: Any) -> dict[str, Any]:
    named = {text_of(scan[key].attrs["moment"]): scan[key] for key in scan if "moment" in key}
    return {_ODIM_NAMES.get(name.lower(), name.upper()): moment for name, moment in named.items()}


def _packing(moment: Any) -> Packing:
    """The count 0 is a bin below the thresholds; the rest span the dynamic range."""
    if moment.dtype.kind == "f":
        return Packing(dry=(np.nan,))
    low, high = (number_of(moment.attrs[f"dyn_range_{end}"]) for end in ("min", "max"))
    gain = (high - low) / (np.iinfo(moment.dtype).max - 1)
    return Packing(gain, low - gain, missing=(0,), dry=(0,))
