"""Which files a study reads, and what state they are in."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from ..read.files import list_files
from ..read.places.vector import SIDECARS
from ..read.radar.several import files_of
from ..record.spans import RADAR, Span
from ..result.analysis import InputFile
from ..study import Study
from ..study.file import plain_settings
from ..study.outputs import Needs
from ..study.settings import Reading
from ..version import __version__
from .plan import Plan

# A span's key has what it takes from these, so that more files or years leave it as it is.
_SEEN_OTHERWISE = {"radar", "gauges", "stations", "basins", "events", "start", "end"}
_ASIDES = {".ctl", ".hdr", ".prj", ".tfw", ".wld", ".xml"}  # they say how other files are read


def input_files(study: Study) -> list[tuple[str, Path]]:
    """Every file that the study reads, with its role; a shapefile's parts too."""
    events = (study.events,) if study.events else ()
    roles = {
        "radar": study.radar,
        "gauges": study.gauges,
        "stations": study.stations,
        "basins": study.basins,
        "events": events,
        "dem": (study.dem,) if study.dem else (),
        "background": study.background,
        "frequency": (study.frequency,) if study.frequency else (),
    }
    found = []
    for role, paths in roles.items():
        for file in list_files(paths):
            parts = (
                [file.path.with_suffix(suffix) for suffix in sorted(SIDECARS)]
                if file.path.suffix == ".shp"
                else []
            )
            found += [(role, path) for path in (file.path, *parts) if path.exists()]
    return list(dict.fromkeys(found))


def span_keys(
    plan: Plan, files: list[tuple[str, Path]], scratch: Path
) -> Iterator[tuple[Span, str]]:
    """Each changes with anything that its span's numbers rest on, and with nothing else."""
    inputs, shares = plan.inputs, plan.inputs.shares
    settings = vars(plan.study.part(Reading)) | vars(plan.fitting)
    settings = plain_settings({name: settings[name] for name in settings.keys() - _SEEN_OTHERWISE})
    asides = [path for role, path in files if role == "dem" or path.suffix.lower() in _ASIDES]
    common = _digest(
        (__version__, sorted(settings.items()), inputs.mesh.to_json(), list(map(_state, asides))),
        (plan.method, plan.fills_gaps, bool(inputs.radars), len(plan.spans) == 1),
        (plan.needs & (Needs.TOTALS | Needs.MAPS | Needs.GAUGES), inputs.basins.names),
        shares.data,
        shares.indices,
        shapely.get_coordinates(inputs.basins.polygons),
    )
    for span in plan.spans:
        gauges = plan.gauges_in(span.timeline)
        facts: list[object] = [
            span.timeline,
            span.source,
            plan.is_brief(span),
            gauges.ids,
            gauges.names,
        ]
        facts += gauges.lon, gauges.lat, gauges.height_m, gauges.rain_mm
        if daily := gauges.daily:
            facts += daily.ends, daily.rain_mm
        if span.source == RADAR:
            facts += _of_the_radar(plan, span, scratch)
            facts += plan.padded_gauge_mm(span)[:, : len(gauges)], plan.events_in(span)
        yield span, _digest(common, *facts)


def _of_the_radar(plan: Plan, span: Span, scratch: Path) -> list[object]:
    radar, margin = plan.inputs.radars[span.radar], 2 * span.timeline.step
    start, end = span.timeline.start - margin, span.timeline.end + margin
    scans = slice(*np.searchsorted(radar.starts, [start, end]))
    # What was unpacked has a new path and time in every run.
    states = [
        (file.name, _sha256(file.path)) if file.path.is_relative_to(scratch) else _state(file.path)
        for file in files_of(radar, start, end)
    ]
    return [
        radar.info,
        radar.starts[scans],
        radar.durations_s[scans],
        states,
        plan.compares_sources,
    ]


def _state(path: Path) -> tuple[str, int, int, int]:
    return str(path), (stat := path.stat()).st_size, stat.st_mtime_ns, stat.st_ctime_ns


def _digest(*facts: object) -> str:
    digest = hashlib.sha256()
    for fact in facts:
        digest.update(fact.tobytes() if isinstance(fact, np.ndarray) else repr(fact).encode())
    return digest.hexdigest()[:24]


def _sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def checksums(files: list[tuple[str, Path]]) -> tuple[InputFile, ...]:
    return tuple(
        InputFile(role, path.name, path.stat().st_size, _sha256(path)) for role, path in files
    )
