"""Which sweeps to use: of one file, and among the files of a volume."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ....machine.limits import MAX_SWEEP_BINS
from ....mesh import PolarMesh, Site
from ....messages.text import Text, sentences
from ....timeline.axis import SECOND
from ...context import Context
from ...files import File
from ..base import Stamps, not_rain
from ..packing import Packing, with_masked_bins
from ..site import site_mesh
from .channels import HIGHEST_STAND_IN_DEG, SAME_ELEVATION_DEG, Channel
from .moments import UNFILTERED, Moment
from .sweeps import SweepFile, SweepHeader

_HIGHEST_USABLE_DEG, _HIGH_DEG = 45.0, 3.0
_SHORTEST_CYCLE = 270 * SECOND
_LONGEST_HALF_GATE_KM = 0.25  # some formats give the reach to the last gate's middle


Kind = TypeVar("Kind", bound=SweepFile)


def describe_sweeps(
    kind: type[Kind],
    format: str,
    headers: list[SweepHeader],
    site: Site,
    packing_of: Callable[[str, str], Packing],
    file: File,
    context: Context,
    one_volume: bool = False,
    beam_width_deg: float = np.nan,
    wavelength_cm: float = np.nan,
) -> Kind:
    """The file's lowest usable sweep, once for each cycle of scanning that it holds."""
    roles = context.settings.roles
    companions = [one for header in headers for one in header.moments if one.role in roles]
    if companions and not any(_wanted(header.moments, context) for header in headers):
        # It only goes with another file's reflectivity.
        alone = replace(context.settings, variable=companions[0].name, sweep=None)
        context = replace(context, settings=alone)
    usable = _usable(headers, file, context)
    lowest_deg = min(header.elevation_deg for header in usable)
    level = [one for one in usable if one.elevation_deg < lowest_deg + SAME_ELEVATION_DEG]
    moment = _best_moment([one for header in level for one in header.moments], roles, file, context)
    level = [header for header in level if moment.name in (one.name for one in header.moments)]
    chosen = _one_per_cycle(level, len(level) == len(headers), one_volume, context)
    if any(header.bins > MAX_SWEEP_BINS for header in chosen):
        raise file.error(
            "a sweep passes the limit of {max_sweep_bins:,} bins.", max_sweep_bins=MAX_SWEEP_BINS
        )
    found = kind(
        file=file,
        format=format,
        mesh=site_mesh(site, file, context, elevation_deg=round(lowest_deg, 2)),
        quantity="reflectivity",
        stamps=Stamps(np.array([header.time for header in chosen], "datetime64[s]")),
        variable=moment.name,
        moment=moment,
        elevation_deg=round(lowest_deg, 2),
        packings={
            header.key: _packing(packing_of(header.key, moment.name), moment, context)
            for header in chosen
        },
        clutter_filter=context.settings.clutter_filter,
        site=site,
        reach_m=max(header.reach_m for header in chosen),
        beam_width_deg=beam_width_deg,
        wavelength_cm=wavelength_cm,
    )
    if context.settings.looks_beyond_the_sweep:
        top_deg = max(
            HIGHEST_STAND_IN_DEG * context.settings.correct_blockage,
            lowest_deg + SAME_ELEVATION_DEG,
        )
        channels = []
        for header in (
            one
            for one in headers
            if one.is_ppi and one.elevation_deg <= top_deg and one.bins <= MAX_SWEEP_BINS
        ):
            # A phase that the radar has cleaned goes before the raw one.
            others = sorted(
                (one for one in header.moments if one.role in roles),
                key=lambda one: one.name[0] in "uU",
            )
            for one in {
                one.role: one
                for one in reversed([*(m for m in header.moments if m == moment), *others])
            }.values():
                packing = _packing(packing_of(header.key, one.name), one, context)
                reader = replace(
                    found, variable=one.name, moment=one, packings={header.key: packing}
                )
                channels.append(
                    Channel(one.role, header.elevation_deg, header.time, header.key, reader)
                )
        found.channels = tuple(channels)
    return found


def _packing(packing: Packing, moment: Moment, context: Context) -> Packing:
    return with_masked_bins(packing, context) if moment.role == "z" else packing


def _wanted(moments: Iterable[Moment], context: Context) -> list[Moment]:
    named = context.settings.variable
    return [one for one in moments if (one.name == named if named else one.rank is not None)]


def _usable(headers: list[SweepHeader], file: File, context: Context) -> list[SweepHeader]:
    settings = context.settings
    if settings.sweep is not None:
        if not 0 <= settings.sweep < len(headers):
            raise file.error("has sweeps 0 to {count}; correct --sweep.", count=len(headers) - 1)
        headers = [headers[settings.sweep]]
    usable = [header for header in headers if _wanted(header.moments, context)]
    if not usable:
        held = ", ".join(dict.fromkeys(one.name for header in headers for one in header.moments))
        sought = settings.variable or Text("reflectivity")
        raise not_rain(
            file,
            "holds no {sought}, only: {held}. Name a field in dBZ with --variable.",
            sought=sought,
            held=held,
        )
    usable = [
        one for one in usable if one.is_ppi and -3 <= one.elevation_deg <= _HIGHEST_USABLE_DEG
    ]
    if not usable:
        raise not_rain(file, "has no sweep round the horizon that could measure rain.")
    return usable


def _best_moment(moments: list[Moment], roles: set[str], file: File, context: Context) -> Moment:
    wanted = _wanted(moments, context)
    best = min(wanted, key=lambda moment: moment.rank or 0)
    if not (best.could_be_reflectivity if best.role == "z" else best.role in roles):
        raise file.error("'{best}' is not a reflectivity.", best=best.name)
    if len(rivals := list(dict.fromkeys(one.name for one in wanted if one.rank == best.rank))) > 1:
        raise file.error(
            "has several reflectivities. Choose one with --variable: {rivals}.",
            rivals=", ".join(rivals),
        )
    return best


def _one_per_cycle(
    level: list[SweepHeader], alone: bool, one_volume: bool, context: Context
) -> list[SweepHeader]:
    """A volume may scan its lowest elevation twice, for rain and for wind: that is one scan."""
    if alone and len(level) > 2:  # not a volume, but a series at one elevation
        return level
    cycles: list[list[SweepHeader]] = []
    for header in sorted(level, key=lambda header: header.time):
        if not cycles or header.time - cycles[-1][0].time >= _SHORTEST_CYCLE:
            cycles.append([])
        cycles[-1].append(header)
    if one_volume or (len(cycles) < 3 and not alone):
        cycles = [[header for cycle in cycles for header in cycle]]
    if len(cycles) < len(level):
        context.notices.info(
            "Volumes scan their lowest elevation more than once. Each counts as one scan: its "
            "sweep that reaches furthest, or else its first."
        )
    return [max(cycle, key=lambda header: round(header.reach_m, -3)) for cycle in cycles]


def lowest_of_each_volume(files: list[SweepFile], context: Context) -> list[SweepFile]:
    """Where each sweep or moment is a file, drop those that have a better one near in time."""
    files = sorted(files, key=lambda file: file.stamps.times[0])
    times = np.array([file.stamps.times[0] for file in files])

    def least_within(values: np.ndarray, reach_s: int) -> np.ndarray:
        spans = np.searchsorted(times, [times - (reach_s - 1) * SECOND, times + reach_s * SECOND])
        return np.array([values[first:stop].min() for first, stop in spans.T])

    elevations = np.array([file.elevation_deg for file in files], float)
    lone = np.array([len(file.keys) == 1 for file in files])
    keep = ~lone | (elevations < least_within(elevations, 900) + SAME_ELEVATION_DEG)
    ranks = np.where(keep, [file.moment.rank or 0 for file in files], np.inf)
    keep &= ranks == least_within(ranks, 30)
    kept = [file for file, wanted in zip(files, keep, strict=True) if wanted]
    angles = ", ".join(f"{angle:g}°" for angle in np.unique(elevations[keep]))
    fields = ", ".join(sorted({file.variable for file in kept}))
    others = len(files) - len(kept)
    tell = context.notices.warn if elevations[keep].max() > _HIGH_DEG else context.notices.info
    tell(
        sentences(
            Text(
                "Radar: {format}, {fields} at an elevation of {angles}, averaged by area as "
                "linear Z.",
                format=kept[0].format,
                fields=fields,
                angles=angles,
            ),
            others
            and Text(
                "{others} file(s) of higher sweeps or other moments were not used.", others=others
            ),
        )
    )
    if context.settings.clutter_filter:
        context.notices.info("Clutter and speckle were filtered.")
    elif ranks[keep].max() >= UNFILTERED:
        context.notices.warn(
            "This reflectivity has not been cleared of ground clutter; see --clutter-filter."
        )
    _end_mesh_at_reach(kept, context)
    return kept


def _end_mesh_at_reach(files: list[SweepFile], context: Context) -> None:
    """Rings that no sweep half measures would be missing for ever. A range that was given stays."""
    mesh, reach_km = files[0].mesh, max(file.reach_m for file in files) / 1000
    assert isinstance(mesh, PolarMesh)
    if mesh.max_range_km != PolarMesh.max_range_km or not 0 < reach_km < mesh.max_range_km:
        return
    rings = max(round((reach_km + _LONGEST_HALF_GATE_KM) / mesh.ring_width_km), 1)
    if (edge_km := rings * mesh.ring_width_km) < mesh.max_range_km:
        context.notices.info(
            "The mesh ends at {edge_km:g} km, since the sweeps reach {reach_km:.0f} km.",
            edge_km=edge_km,
            reach_km=reach_km,
        )
        for file in files:
            file.mesh = replace(mesh, max_range_km=edge_km)
