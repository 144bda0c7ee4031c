"""ODIM_H5 composites and images, such as OPERA's."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....errors import InputError
from ....mesh import GridMesh
from ....messages.text import Text, some_of
from ...context import Context
from ...files.netcdf import opened_hdf5
from ...units import DBZ, MM, MM_PER_H
from ..base import RadarFile, Stamps, not_rain
from ..odim import Level
from ..packing import with_masked_bins
from .base import GridFile
from .corners import grid_between
from .evidence import crs_of_text, dry_code_shared

# In order of preference.
_UNITS = {"ACRR": MM, "RATE": MM_PER_H, "DBZH": DBZ, "DBZ": DBZ, "DBZV": DBZ, "TH": DBZ}


@dataclass(kw_only=True, eq=False)
class _OdimGrid(GridFile):
    keys: list[str]

    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        with opened_hdf5(self.file) as root:
            return np.array([root[self.keys[frame]]["data"][rows, columns] for frame in frames])


def open_odim_grid(root: Level, context: Context) -> RadarFile:
    frames = _rain(root, context)
    first, file = frames[0], root.file
    quantity = first.text("what/quantity")
    unit, stamps = _UNITS[quantity], _stamps(frames, root, quantity)
    forms = {(repr(data.packing()), data.groups[0]["data"].shape) for data in frames}
    if len(np.unique(stamps.times)) < len(frames) or len(forms) > 1:
        keys = some_of([data.key.strip("/") for data in frames])
        raise file.error(
            "has {quantity} more than once. Choose one with --variable: {keys}.",
            quantity=quantity,
            keys=keys,
        )
    if first.text("what/product", "") == "MAX" and unit == DBZ:
        context.notices.warn(
            "This is the greatest reflectivity over each cell, which overstates rain at the ground."
        )
    packing = dry_code_shared(first.packing(), unit)
    return _OdimGrid(
        file=file,
        format="ODIM_H5 composite",
        mesh=_grid(first),
        unit=unit,
        packing=with_masked_bins(packing, context, of_sweeps=False),
        takes_masked=True,
        stamps=stamps,
        variable=quantity,
        keys=[data.key for data in frames],
    )


def _rain(root: Level, context: Context) -> list[Level]:
    every = [data for dataset in root.below("dataset") for data in dataset.below("data")]
    quantities = [data.text("what/quantity", "?") for data in every]
    wanted = context.settings.variable
    for quantity in _UNITS:
        found = [
            data
            for data, own in zip(every, quantities, strict=True)
            if own == quantity
            and wanted in (None, own, data.key.strip("/"), data.key.split("/")[1])
        ]
        if found:
            return found
    listed = some_of(list(dict.fromkeys(quantities)))
    sought = wanted or Text("rain or reflectivity")
    raise not_rain(
        root.file,
        "holds no {sought} that can be used, only: {listed}.",
        sought=sought,
        listed=listed,
    )


def _stamps(frames: list[Level], root: Level, quantity: str) -> Stamps:
    nominal = root.time()
    assert nominal is not None
    ends = np.array([data.time("end") or nominal for data in frames])
    starts = np.array([data.time("start") or end for data, end in zip(frames, ends, strict=True)])
    simulated = np.array([data.text("how/simulated", "").lower() == "true" for data in frames])
    # What begins after the product's own time is a nowcast, and so is what follows an analysis.
    later = (starts > nominal + np.timedelta64(60, "s")) | (starts >= nominal) & (
        ends > nominal
    ) & (ends <= nominal).any()
    if quantity != "ACRR":
        if len(frames) == 1:  # its start and end are those of the scans that went into it
            return Stamps(
                np.array([nominal]),
                forecast=simulated | (starts > nominal + np.timedelta64(900, "s")),
            )
        return Stamps(ends, forecast=simulated | later)
    stamps = Stamps.of_periods(starts, ends, simulated | later)
    if stamps.since is None:
        is_sum = frames[0].text("what/product", "") == "RR"
        hours = frames[0].number("what/prodpar", 0) if is_sum else 0
        return replace(stamps, span_s=round(3600 * hours) or None, marks="end")
    return stamps


def _grid(data: Level) -> GridMesh:
    projection = data.text("where/projdef")
    if (crs := crs_of_text(projection)) is None:
        raise data.file.error(
            "its projection, '{projection}', is not understood.", projection=projection
        )
    names = ("UL", "LR") if data.get("where/LL_lon", None) is None else ("LL", "UR")
    lon, lat = ([data.number(f"where/{name}_{axis}") for name in names] for axis in ("lon", "lat"))
    between = partial(grid_between, crs, lon, lat, data.groups[0]["data"].shape, file=data.file)
    if not crs.is_projected:
        return between(None)
    metres = crs.axis_info[0].unit_conversion_factor
    dx, dy = data.number("where/xscale") / metres, data.number("where/yscale") / metres
    try:
        return between((dx, dy))
    except InputError:  # ODIM asks for metres, but some write km; the corners tell which
        return between((1000 * dx, 1000 * dy))
