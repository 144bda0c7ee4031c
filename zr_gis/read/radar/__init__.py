"""A study's radar files, as series of scans."""

import re
from itertools import combinations

import numpy as np

from ...errors import InputError
from ...mesh import Mesh
from ...messages.text import Text, some_of
from ...timeline.scans import RadarInfo
from ...zr import BY_WAY_OF_Z, STANDARD, ZR
from ..context import Context
from ..files import File, leave_out
from ..files.archives import plain_files
from .alike import SAME_SITE_DEG, by_product, common_mesh, unlike
from .base import NotRadarError, NotRainError, RadarFile
from .forecasts import observed_frames
from .formats import CHECKED, open_file
from .grid.base import GridFile
from .grid.grads import take_controls
from .grid.raster import SIDECARS
from .packing import tell_masked_is_idle
from .polar.choosing import lowest_of_each_volume
from .polar.sweeps import SweepFile
from .series import FileSeries
from .timing import time_frames

__all__ = ["NotRadarError", "open_products", "open_radars"]

_MOST_FILES_NAMED = 20
_UNITS = {"reflectivity": "dBZ", "rate": "mm/h", "amount": "mm"}


def open_radars(context: Context) -> list[FileSeries]:
    return [radar for product in open_products(context) for radar in product]


def open_products(context: Context) -> list[list[FileSeries]]:
    """Each grid is one; sweeps are one, with a series for each site. A bad file is a warning."""
    files = _open_files(plain_files(context.settings.radar, context), context)
    grids = by_product([file for file in files if not isinstance(file, SweepFile)])
    products = [[_series(alike, context)] for alike in grids]
    if sweeps := [file for file in files if isinstance(file, SweepFile)]:
        products.append(_by_site(sweeps, context))
    for one, other in combinations((product[0] for product in products), 2):
        if (
            _seconds_in_common(one, other)
            > min(one.durations_s.sum(), other.durations_s.sum(), 7200) / 2
        ):
            raise unlike(one.files[0], other.files[0])
    return sorted(products, key=lambda product: product[0].starts[0])


def _seconds_in_common(one: FileSeries, other: FileSeries) -> float:
    times = np.column_stack([one.starts, one.ends]).astype(int).ravel()
    so_far_s = np.append(0, one.durations_s.cumsum()).repeat(2)[1:-1]
    before, after = (
        np.interp(at.astype(int), times, so_far_s) for at in (other.starts, other.ends)
    )
    return float((after - before).sum())


def _by_site(sweeps: list[SweepFile], context: Context) -> list[FileSeries]:
    sites: dict[tuple[float, float], list[RadarFile]] = {}
    for file in sweeps:
        lat, lon = file.site.lat, file.site.lon
        same = (at for at in sites if not abs(at[0] - lat) + abs(at[1] - lon) >= SAME_SITE_DEG)
        sites.setdefault(next(same, (lat, lon)), []).append(file)
    if len(sites) > 1 and context.settings.site:
        raise InputError(
            "The files are of {count} radars, so --site cannot be used.", count=len(sites)
        )
    return [_series(sites[at], context) for at in sorted(sites, reverse=True)]


def _series(files: list[RadarFile], context: Context) -> FileSeries:
    mesh = common_mesh(files)
    if sweeps := [file for file in files if isinstance(file, SweepFile)]:
        if not (scanned := [file for file in sweeps if file.moment.role == "z"]):
            raise files[0].file.error("has no reflectivity, and no other file of its radar has.")
        files = list(lowest_of_each_volume(scanned, context))
        mesh = files[0].mesh
    _tell_what_was_read(files, context)
    first = files[0]
    timing = time_frames(files, observed_frames(files, context), context)
    counts = [len(file.stamps.times) for file in files]
    frames = np.concatenate([np.arange(count) for count in counts])
    index = np.column_stack(
        [timing.scan_of_frame, np.repeat(np.arange(len(files)), counts), frames]
    )
    index = index[np.argsort(index[:, 0], kind="stable")]
    info = RadarInfo(
        format=first.format,
        quantity=first.quantity,
        step_s=timing.step_s,
        e0=first.e0,
        source_zr=_source_relation(first, context),
        gauge_adjusted=first.gauge_adjusted,
        synthetic=any(file.synthetic for file in files),
        variable=", ".join(dict.fromkeys(file.variable for file in files)),
    )
    if info.step_h > 1 and first.format in CHECKED:  # the real files are of an hour or less
        _tell_unchecked(f"{first.format}, {info.step_h} h", context)
    return FileSeries(
        mesh=mesh,
        info=info,
        starts=timing.starts,
        durations_s=timing.durations_s,
        files=files,
        index=index[index[:, 0] >= 0],
        tz=context.settings.tz,
        since=timing.since,
        channels=tuple(channel for file in sweeps for channel in file.channels),
    )


def _open_files(found: list[File], context: Context) -> list[RadarFile]:
    files: list[RadarFile] = []
    controls, found, faults = take_controls(found)
    others: dict[str, InputError] = {}
    meshes: dict[Mesh, Mesh] = {}
    for done, file in enumerate(found):
        context.progress(Text("Opening radar files"), done, len(found))
        try:
            opened = open_file(file, controls, context)
            opened.mesh = meshes.setdefault(opened.mesh, opened.mesh)  # one copy for all files
            files.append(opened)
        except NotRainError as error:
            others[file.name] = error
        except InputError as error:
            is_sidecar = re.fullmatch(SIDECARS, file.last_name.lower()) and len(found) > 1
            if not (isinstance(error, NotRadarError) and is_sidecar):
                faults.append(error)
    if not files:
        telling = [error for error in faults if not isinstance(error, NotRadarError)]
        nothing = InputError("No radar files were found.")
        raise (*telling, *others.values(), *faults, nothing)[0]
    for fault in faults[:_MOST_FILES_NAMED]:
        leave_out(fault, context)
    if (more := len(faults) - _MOST_FILES_NAMED) > 0:
        context.notices.warn(
            "{more} more radar files could not be read; `zr-gis inspect` names each.", more=more
        )
    if others:
        context.notices.info(
            "Files of other quantities than rain were passed over: {others}.",
            others=some_of(list(others), 3),
        )
    return files


def _tell_what_was_read(files: list[RadarFile], context: Context) -> None:
    first, settings, notices = files[0], context.settings, context.notices
    if isinstance(first, GridFile):
        names = ", ".join(dict.fromkeys(file.variable for file in files))
        unit = _UNITS[first.quantity]
        unit += f" (x {first.unit.factor:g})" if first.unit.factor != 1 else ""
        notices.info(
            "Radar: {format}, the field {names}, read as {unit}.",
            format=first.format,
            names=names,
            unit=unit,
        )
    for format in dict.fromkeys(file.format for file in files if file.format not in CHECKED):
        _tell_unchecked(format, context)
    if not isinstance(first, GridFile) or first.self_describing:
        given = [
            f"--{name}" for name in ("units", "scale", "crs", "bounds") if getattr(settings, name)
        ]
        if given:
            notices.warn(
                "{format} says this itself, so {given} was not applied.",
                format=first.format,
                given=", ".join(given),
            )
        if not isinstance(first, SweepFile) and not getattr(first, "takes_masked", False):
            tell_masked_is_idle(context)


def _tell_unchecked(format: str, context: Context) -> None:
    context.notices.warn(
        "zr-gis has not been checked on a real file of this format ({format}). Compare the "
        "result with another source.",
        format=format,
    )


def _source_relation(first: RadarFile, context: Context) -> ZR | None:
    if first.quantity not in ("rate", "amount"):
        return None
    stated = context.settings.source_zr
    relation = ZR(*stated) if stated else STANDARD
    with context.notices.about(BY_WAY_OF_Z):
        if stated:
            context.notices.info(
                "The radar gives rain, which was taken back to Z by {relation}.", relation=relation
            )
        else:
            context.notices.info(
                "The radar gives rain. Only a calibration or another Z–R changes it, by way of Z "
                "and {relation}, an assumption (see --source-zr).",
                relation=relation,
            )
        if first.quantity == "amount":
            context.notices.info(
                "The radar gives accumulations, which carry no variability within their interval; "
                "for hourly ones the paper's k is 1."
            )
    if first.gauge_adjusted and context.settings.gauges:
        context.notices.warn(
            "This product is already adjusted to gauges, so checks against the same gauges "
            "flatter it."
        )
    elif first.gauge_adjusted:
        context.notices.info("This product is already adjusted to gauges.")
    return relation
