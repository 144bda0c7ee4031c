"""CfRadial 1, with all sweeps along one axis of rays, and CfRadial 2, with a group for each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....mesh import Site
from ....mesh.sweep import Sweep
from ...context import Context
from ...files import File
from ...files.netcdf import opened, text_of
from ...times.cf_times import decode_times, is_time
from ...units import metres_in
from ..base import RadarFile
from ..packing import packing_of_variable
from .choosing import describe_sweeps
from .moments import Moment
from .sweeps import SweepFile, SweepHeader

_NOT_ROUND_THE_HORIZON = "rhi|elevation|vertical|pointing|sun|idle|calibration|coplane"
_ASTRAY_DEG, _MOVED_DEG = 0.6, 0.01


@dataclass(frozen=True)
class _Rays:
    """Where the file keeps one sweep."""

    group: Any
    rays: slice
    number: int

    def per_ray(self, name: str) -> np.ndarray:
        variable = self.group[name]
        return np.ma.filled(variable[self.rays if variable.ndim else ...].astype(float), np.nan)

    def per_sweep(self, *names: str) -> Any:
        for name in names:
            if name in self.group.variables:
                variable = self.group[name]
                along = variable.dimensions[:1] == ("sweep",)
                return variable[self.number] if along else variable[...]
        return None

    @property
    def elevation_deg(self) -> float:
        fixed = self.per_sweep("fixed_angle", "sweep_fixed_angle")
        if fixed is None or np.ma.is_masked(fixed) or not abs(np.ravel(fixed)[0]) <= 360:
            fixed = np.nanmedian(self.per_ray("elevation"))
        return (float(np.ravel(fixed)[0]) + 180) % 360 - 180

    def range_m(self, file: File) -> np.ndarray:
        units = str(getattr(self.group["range"], "units", "m"))
        if not (metres := metres_in(units)):
            raise file.error("its range is in '{units}', which is not a length.", units=units)
        return np.ma.filled(self.group["range"][:].astype(float), np.nan) * metres


@dataclass(kw_only=True, eq=False)
class _CfRadial(SweepFile):
    def sweeps(self, keys: list[str]) -> Iterator[Sweep]:
        with opened(self.file) as dataset:
            found = [self._sweep(key, _sweeps_of(dataset)[key]) for key in keys]
        yield from found

    def _sweep(self, key: str, sweep: _Rays) -> Sweep:
        field, range_m = sweep.group[self.variable], sweep.range_m(self.file)
        field.set_auto_maskandscale(False)
        if field.dimensions == ("n_points",):  # rays of different lengths, end to end
            firsts, lengths = (
                sweep.per_ray(name).astype(int) for name in ("ray_start_index", "ray_n_gates")
            )
            z = np.full((len(firsts), len(range_m)), np.nan, np.float32)
            start = firsts.min()
            every = self.z(key, field[start : (firsts + lengths).max()])
            for ray, first, length in zip(z, firsts - start, lengths, strict=True):
                ray[:length] = every[first : first + length]
        else:
            z = self.z(key, field[sweep.rays] if field.dimensions[1] == "range" else field[:].T)
        azimuth_deg = sweep.per_ray("azimuth")
        aimed = np.abs(azimuth_deg) <= 720
        if "antenna_transition" in sweep.group.variables:
            aimed &= sweep.per_ray("antenna_transition") != 1
        if "elevation" in sweep.group.variables:
            astray = np.abs(sweep.per_ray("elevation") - sweep.elevation_deg) > _ASTRAY_DEG
            aimed &= ~astray | (astray.mean() > 0.75)
        return Sweep(z[aimed], azimuth_deg[aimed], range_m, sweep.elevation_deg)


def open_cfradial(dataset: Any, file: File, context: Context) -> RadarFile | None:
    if not (sweeps := _sweeps_of(dataset)):
        return None
    return describe_sweeps(
        _CfRadial,
        "CfRadial 1" if "sweep_start_ray_index" in dataset.variables else "CfRadial 2",
        [_header(key, sweep, dataset, file, context) for key, sweep in sweeps.items()],
        _site(dataset, next(iter(sweeps.values())).group, file),
        lambda key, variable: packing_of_variable(sweeps[key].group[variable], file, context),
        file,
        context,
        beam_width_deg=_parameter(dataset, "radar_beam_width_v", "radar_beam_width_h"),
        wavelength_cm=2.99792e10 / (_parameter(dataset, "frequency") or np.nan),
    )


def _parameter(dataset: Any, *names: str) -> float:
    holders = (dataset, dataset.groups.get("radar_parameters", dataset))
    stated = (
        np.ma.masked_invalid(one[name][...]).compressed()
        for name in names
        for one in holders
        if name in one.variables
    )
    return next((float(values[0]) for values in stated if len(values)), np.nan)


def _sweeps_of(dataset: Any) -> dict[str, _Rays]:
    if "sweep_start_ray_index" in dataset.variables:
        ends = (np.ravel(dataset[f"sweep_{end}_ray_index"][...]) for end in ("start", "end"))
        return {
            str(number): _Rays(dataset, slice(int(first), int(last) + 1), number)
            for number, (first, last) in enumerate(zip(*ends, strict=True))
            if 0 <= first <= last
        }
    groups = [
        key for key, one in dataset.groups.items() if {"azimuth", "range"} <= {*one.variables}
    ]
    groups.sort(key=lambda key: (len(key), key))
    return {key: _Rays(dataset[key], slice(None), 0) for key in groups}


def _header(key: str, sweep: _Rays, dataset: Any, file: File, context: Context) -> SweepHeader:
    moments = tuple(
        Moment(
            name, *(str(getattr(field, of, "")) for of in ("units", "standard_name", "long_name"))
        )
        for name, field in sweep.group.variables.items()
        if field.dimensions == ("n_points",) or (field.ndim == 2 and "range" in field.dimensions)
    )
    time, range_m = _start(sweep, dataset, file, context), sweep.range_m(file)
    return SweepHeader(
        key=key,
        elevation_deg=sweep.elevation_deg,
        time=time,
        moments=moments,
        bins=len(sweep.per_ray("azimuth")) * len(range_m),
        reach_m=float(range_m[-1]),
        is_ppi=not np.isnat(time)
        and not re.search(_NOT_ROUND_THE_HORIZON, _text(sweep.per_sweep("sweep_mode")).lower()),
    )


def _start(sweep: _Rays, dataset: Any, file: File, context: Context) -> np.datetime64:
    # Météo-France's `time` only numbers the rays.
    name = "real_time" if "real_time" in sweep.group.variables else "time"
    variable, values = sweep.group[name], sweep.per_ray(name)
    if np.isnan(values).all():
        return np.datetime64("NaT", "s")
    units = str(getattr(variable, "units", "seconds"))
    if not is_time(variable):  # such as 'seconds since volume start'
        key = "time_coverage_start"
        start = dataset[key][...] if key in dataset.variables else getattr(dataset, key, "")
        units = f"{units.partition(' ')[0]} since {_text(start)}"
    first, calendar = np.array([np.nanmin(values)]), getattr(variable, "calendar", None)
    return decode_times(first, units, calendar, file, context.settings.tz)[0]


def _text(value: Any) -> str:
    letters: np.ndarray = np.ma.compressed(np.ma.asarray("" if value is None else value))
    return "".join(text_of(letter) or " " for letter in letters).strip()


def _site(dataset: Any, group: Any, file: File) -> Site:
    holder = dataset if "latitude" in dataset.variables else group
    axes: list[Any] = [
        np.ma.masked_invalid(holder[name][...]).compressed() if name in holder.variables else []
        for name in ("latitude", "longitude", "altitude")
    ]
    if any(len(axis) and np.ptp(np.percentile(axis, [5, 95])) > _MOVED_DEG for axis in axes[:2]):
        raise file.error(
            "is of a radar on the move, such as a ship's. Only fixed sites can be read."
        )
    return Site(*(float(np.median(axis)) if len(axis) else np.nan for axis in axes))
