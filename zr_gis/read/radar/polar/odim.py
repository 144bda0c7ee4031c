"""ODIM_H5 volumes and scans, read directly: it is the commonest format and h5py is far faster."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....mesh import Site
from ....mesh.sweep import Sweep
from ...context import Context
from ...files.netcdf import opened_hdf5, text_of
from ..base import RadarFile, Stamps
from ..odim import Level, level_at
from .choosing import describe_sweeps
from .moments import Moment
from .sweeps import SweepFile, SweepHeader


def _first_m(level: Level) -> float:
    """Where the first gate begins. ODIM 2.4 changed the unit of that from km to m."""
    is_in_metres = text_of(level.groups[-1].attrs.get("Conventions", "")) >= "ODIM_H5/V2_4"
    return level.number("where/rstart", 0) * (1 if is_in_metres else 1000)


@dataclass(kw_only=True, eq=False)
class _Odim(SweepFile):
    def sweeps(self, keys: list[str]) -> Iterator[Sweep]:
        with opened_hdf5(self.file) as root:
            for key in keys:
                data = _fields(level_at(root, key, self.file))[self.variable]
                stored = data.groups[0]["data"][...]
                rays, gates = stored.shape
                range_m = _first_m(data) + (np.arange(gates) + 0.5) * data.number("where/rscale")
                elevation_deg = data.number("where/elangle")
                yield Sweep(self.z(key, stored), _azimuths(data, rays), range_m, elevation_deg)


def open_odim_sweeps(root: Level, context: Context) -> RadarFile:
    file, nominal = root.file, root.time()
    assert nominal is not None
    datasets = {dataset.key: dataset for dataset in root.below("dataset")}
    first = next(iter(datasets.values()))
    found = describe_sweeps(
        _Odim,
        "ODIM_H5",
        [_header(dataset, nominal) for dataset in datasets.values()],
        Site(*(root.number(f"where/{key}", np.nan) for key in ("lat", "lon", "height"))),
        lambda key, variable: _fields(datasets[key])[variable].packing(),
        file,
        context,
        beam_width_deg=next(
            (
                first.number(f"how/{key}")
                for key in ("beamwV", "beamwidth", "beamwH")
                if first.get(f"how/{key}", None) is not None
            ),
            np.nan,
        ),
        wavelength_cm=_wavelength_cm(first),
    )
    if root.text("what/object") == "PVOL" and len(found.keys) == 1:
        # A volume stands for its whole cycle, whichever end of it the lowest sweep is at.
        return replace(found, stamps=Stamps(np.array([nominal])))
    return found


def _wavelength_cm(dataset: Level) -> float:
    """The standard says cm, and later Hz; some write metres."""
    stated = dataset.number("how/wavelength", 0) or 2.99792e10 / (
        dataset.number("how/frequency", 0) or np.nan
    )
    return 100 * stated if stated < 0.2 else stated


def _header(dataset: Level, nominal: np.datetime64) -> SweepHeader:
    fields = _fields(dataset)
    first = next(iter(fields.values()), None)
    shape = first.groups[0]["data"].shape if first else (0, 0)
    return SweepHeader(
        key=dataset.key,
        elevation_deg=dataset.number("where/elangle", 90),
        time=dataset.time("start") or nominal,
        moments=tuple(map(Moment, fields)),
        bins=int(np.prod(shape)),
        reach_m=_first_m(dataset) + shape[-1] * dataset.number("where/rscale", 0),
        is_ppi=dataset.text("what/product", "SCAN") != "RHI",
    )


def _fields(dataset: Level) -> dict[str, Level]:
    return {data.text("what/quantity"): data for data in reversed(dataset.below("data"))}


def _azimuths(data: Level, rays: int) -> np.ndarray:
    start, stop = (np.asarray(data.get(f"how/{end}azA", ()), float) for end in ("start", "stop"))
    if start.shape == stop.shape == (rays,):
        return start + ((stop - start + 180) % 360 - 180) / 2
    first, last = (data.number(f"where/{end}az", 0) for end in ("start", "stop"))
    width = (last - first) % 360
    if 2 < width < 358:  # a sector, whose first ray is not at north
        return first + (np.arange(rays) + 0.5) * width / rays
    return data.number("how/astart", 0) + (np.arange(rays) + 0.5) * 360 / rays
