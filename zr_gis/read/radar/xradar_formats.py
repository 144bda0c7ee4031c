"""CfRadial and the makers' own formats, through xradar."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...mesh import Site
from ...mesh.sweep import Sweep
from ..context import Context
from ..files import File
from ..netcdf import is_netcdf, opened
from .base import RadarFile, z_of_dbz
from .sweeps import SweepFile, SweepHeader, describe_sweeps

_NAMES = {
    "cfradial1": "CfRadial 1",
    "cfradial2": "CfRadial 2",
    "gamic": "GAMIC HDF5",
    "iris": "IRIS/Sigmet",
    "nexradlevel2": "NEXRAD Level II",
    "rainbow": "Rainbow 5",
    "uf": "Universal Format",
    "furuno": "Furuno",
}


@dataclass(kw_only=True, eq=False)
class _Xradar(SweepFile):
    engine: str
    masked_is_dry: bool

    def sweeps(self, keys: list[str]) -> Iterator[Sweep]:
        with _volume(self.file, self.engine) as tree:
            found = [self._sweep(tree[key]) for key in keys]
        yield from found

    def _sweep(self, node: Any) -> Sweep:
        field = node[self.variable]
        dbz = field.to_numpy()
        z = z_of_dbz(dbz)
        if (no_echo := _no_echo_dbz(field)) is not None:
            z[np.isclose(dbz, no_echo)] = 0
        elif self.masked_is_dry:
            z[np.isnan(dbz)] = 0
        azimuth = node["azimuth"].to_numpy()
        aimed = np.isfinite(azimuth)
        return Sweep(z[aimed], azimuth[aimed], node["range"].to_numpy(), _elevation(node))


def open_with_xradar(file: File, context: Context) -> RadarFile | None:
    engine = _engine(file)
    if engine is None:
        return None
    with _volume(file, engine) as tree:
        keys = [key for key in tree.children if key.startswith("sweep")]
        headers = [_header(key, tree[key]) for key in keys]
        root = tree.to_dataset()
        site = Site(
            *(float(root[key].to_numpy().flat[0]) for key in ("latitude", "longitude", "altitude"))
        )
        fields = describe_sweeps(headers, site, file, context)
        unmarked = _no_echo_dbz(tree[fields["keys"][0]][fields["variable"]]) is None
    dry = context.study.masked == "dry"
    if unmarked and dry:
        context.notices.info(
            "Masked radar bins are taken as no echo (--masked dry).",
            "マスクされたビンは無エコーとして扱います（--masked dry）。",
        )
    elif unmarked:
        context.notices.warn(
            "The sweeps have no mark for 'no echo', so masked bins are taken as missing. If this "
            "radar masks dry bins, rain is overstated at its edges: give --masked dry.",
            "スイープに無エコーの印がないため、マスクされたビンは欠測とします。無降水をマスクする"
            "レーダでは雨域の縁が過大になるため、--masked dry を指定してください。",
        )
    return _Xradar(format=_NAMES[engine], engine=engine, masked_is_dry=dry, **fields)


def _engine(file: File) -> str | None:
    head = file.head()
    if is_netcdf(head):
        with opened(file) as dataset:
            names = {*dataset.variables, *dataset.groups}
        marks = {
            "sweep_group_name": "cfradial2",
            "sweep_start_ray_index": "cfradial1",
            "scan0": "gamic",
        }
        return next((engine for mark, engine in marks.items() if mark in names), None)
    marked = {
        "nexradlevel2": head.startswith((b"AR2V", b"ARCHIVE2")),
        "rainbow": head.lstrip().startswith(b"<volume"),
        "iris": head.startswith(b"\x1b\x00"),
        "uf": head[4:6] == b"UF" and head[0] == 0,
        "furuno": file.path.suffix.lower() in (".scn", ".scnx"),  # its header has no mark
    }
    return next((engine for engine, found in marked.items() if found), None)


@contextmanager
def _volume(file: File, engine: str) -> Iterator[Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # remarks on metadata that is not used here
        import xradar

        with getattr(xradar.io, f"open_{engine}_datatree")(str(file.path)) as tree:
            yield tree


def _header(key: str, node: Any) -> SweepHeader:
    # Météo-France's `time` only numbers the rays.
    times = node["real_time" if "real_time" in node.variables else "time"].to_numpy()
    fields = {
        str(name): field.size
        for name, field in node.data_vars.items()
        if field.ndim == 2 and "range" in field.dims
    }
    mode = str(node["sweep_mode"].to_numpy()) if "sweep_mode" in node.variables else ""
    start = np.nanmin(times).astype("datetime64[s]")
    is_ppi = "rhi" not in mode and not np.isnat(start)
    return SweepHeader(
        key, _elevation(node), start, tuple(fields), max(fields.values(), default=0), is_ppi
    )


def _elevation(node: Any) -> float:
    return float(node["sweep_fixed_angle"].to_numpy().flat[0])


def _no_echo_dbz(field: Any) -> float | None:
    """The value that marks 'looked, and saw nothing', where the file has one."""
    attributes, packing = field.attrs, field.encoding
    if "_Undetect" in attributes:
        return float(
            attributes["_Undetect"] * packing.get("scale_factor", 1) + packing.get("add_offset", 0)
        )
    meanings = next(
        (str(text) for key, text in attributes.items() if key.startswith("flag_meanings")), ""
    )
    if "flag_values" in attributes and meanings.startswith("value<noise"):
        return float(attributes["flag_values"][0])
    return None
