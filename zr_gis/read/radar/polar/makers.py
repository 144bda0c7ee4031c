"""The makers' own formats. xradar unpacks the bytes; what the codes mean is settled here."""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....mesh import Site
from ....mesh.sweep import Sweep
from ....timeline.axis import SECOND
from ...context import Context
from ...files import File
from ..base import RadarFile, not_rain
from ..packing import Packing
from .choosing import describe_sweeps
from .moments import Moment
from .sweeps import SweepFile, SweepHeader

_NAMES = {
    "iris": "IRIS/Sigmet",
    "nexradlevel2": "NEXRAD Level II",
    "rainbow": "Rainbow 5",
    "uf": "Universal Format",
    "furuno": "Furuno",
}
_IRIS_RAW = 15
_IRIS_INGEST = 6144 + 12  # where the ingest configuration begins
_IRIS_UTC, _IRIS_SUMMER = 0x800, 0x400


@dataclass(kw_only=True, eq=False)
class _Maker(SweepFile):
    def sweeps(self, keys: list[str]) -> Iterator[Sweep]:
        engine = next(engine for engine, name in _NAMES.items() if name == self.format)
        with _volume(self.file, engine) as tree:
            found = [self._sweep(key, tree[key]) for key in keys]
        yield from found

    def _sweep(self, key: str, node: Any) -> Sweep:
        stored, azimuth = node[self.variable].to_numpy(), _angles(node["azimuth"])
        if self.format == _NAMES["iris"]:  # which xradar has already scaled
            stored = np.round(np.ma.filled(stored, np.nan).astype(float), 2)
        aimed = np.isfinite(azimuth)
        z = self.z(key, stored)[aimed]
        return Sweep(z, azimuth[aimed], node["range"].to_numpy(), _elevation(node))


def open_makers_format(file: File, context: Context) -> RadarFile | None:
    head = file.head(_IRIS_INGEST + 176)
    if (engine := _engine(head, file)) is None:
        return None
    _refuse_other_kinds(engine, head, file)
    try:
        with _volume(file, engine) as tree:
            keys = [key for key in tree.children if key.startswith("sweep")]
            headers = [_header(key, tree[key]) for key in keys]
            root = tree.to_dataset()
            place = ("latitude", "longitude", "altitude")
            site = Site(*(float(root[key].to_numpy().flat[0]) for key in place))
            packings = {
                (header.key, moment.name): _packing(engine, tree[header.key][moment.name])
                for header in headers
                for moment in header.moments
            }
    except Exception as error:  # xradar lets through whatever its parsers raise
        raise file.unreadable(_NAMES[engine], error) from None
    if engine == "iris":
        site, behind_utc = _iris_site_and_clock(head, site)
        headers = [replace(header, time=header.time + behind_utc) for header in headers]
    return describe_sweeps(
        _Maker,
        _NAMES[engine],
        headers,
        site,
        lambda key, variable: packings[key, variable],
        file,
        context,
        one_volume=engine == "nexradlevel2",
    )


def _engine(head: bytes, file: File) -> str | None:
    marked = {
        "nexradlevel2": head.startswith((b"AR2V", b"ARCHIVE2")),
        "rainbow": head.lstrip().startswith(b"<volume"),
        "iris": head.startswith(b"\x1b\x00") and head[12:14] == b"\x1a\x00",
        "uf": head[4:6] == b"UF" and head[0] == 0,
        "furuno": file.path.suffix.lower() in (".scn", ".scnx"),  # its header has no mark
    }
    return next((engine for engine, found in marked.items() if found), None)


def _refuse_other_kinds(engine: str, head: bytes, file: File) -> None:
    if engine == "iris" and int.from_bytes(head[24:26], "little") != _IRIS_RAW:
        raise not_rain(
            file, "is a derived IRIS product, such as a CAPPI or SRI. Only IRIS RAW files are read."
        )
    zone = head[66:68].strip(b" \0").decode("latin-1") if engine == "uf" else ""
    if zone not in ("", "UT", "GM", "Z"):  # xradar would take it for UTC
        raise file.error(
            "its times are in the zone '{zone}'. Only Universal Format files in UT are read.",
            zone=zone,
        )


def _iris_site_and_clock(head: bytes, site: Site) -> tuple[Site, np.timedelta64]:
    """xradar misplaces a site south of the equator, and takes local time for UTC."""
    (flags,) = struct.unpack_from("<H", head, _IRIS_INGEST + 92)
    west_min, lat, lon = struct.unpack_from("<hii", head, _IRIS_INGEST + 166)
    behind_s = 0 if flags & _IRIS_UTC else 60 * west_min - 3600 * bool(flags & _IRIS_SUMMER)
    return replace(site, lat=lat * 360 / 2**32, lon=lon * 360 / 2**32), behind_s * SECOND


@contextmanager
def _volume(file: File, engine: str) -> Iterator[Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # remarks on metadata that is not used here
        import xradar

        opener = getattr(xradar.io, f"open_{engine}_datatree")
        with opener(str(file.path), mask_and_scale=False) as tree:
            yield tree


def _header(key: str, node: Any) -> SweepHeader:
    fields = {
        str(name): field
        for name, field in node.data_vars.items()
        if field.ndim == 2 and "range" in field.dims
    }
    start = np.nanmin(node["time"].to_numpy()).astype("datetime64[s]")
    return SweepHeader(
        key=key,
        elevation_deg=_elevation(node),
        time=start,
        moments=tuple(Moment(name, field.attrs.get("units", "")) for name, field in fields.items()),
        bins=max((field.size for field in fields.values()), default=0),
        reach_m=float(node["range"].max()),
        is_ppi="rhi" not in str(node["sweep_mode"].to_numpy()) and not np.isnat(start),
    )


def _elevation(node: Any) -> float:
    return (float(node["sweep_fixed_angle"].to_numpy().flat[0]) + 180) % 360 - 180


def _angles(variable: Any) -> np.ndarray:
    stored = variable.to_numpy().astype(float)
    stored[stored == variable.attrs.get("_FillValue", np.nan)] = np.nan
    return stored * variable.attrs.get("scale_factor", 1)


def _packing(engine: str, field: Any) -> Packing:
    gain, offset = field.attrs.get("scale_factor", 1), field.attrs.get("add_offset", 0)
    if engine == "iris":  # the least count is 'thresholded', the greatest 'not scanned'
        thresholded = (-32.0, -327.68)
        return Packing(missing=(*thresholded, 95.5, 327.67), dry=thresholded)
    if engine == "nexradlevel2":  # 0 is 'below threshold', 1 'range folded'
        return Packing(gain, offset, missing=(1,), dry=(0,))
    if engine == "uf":
        return Packing(gain, offset, missing=(float(field.attrs["_FillValue"]),))
    return Packing(gain, offset, missing=(0,), dry=(0,))
