"""Rain for runoff models. Each writer takes a `ModelRain`, be it observed or design rain."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

import numpy as np

from ...mesh import Mesh
from ...messages.notices import Notices
from ...messages.text import some_of
from ...result.analysis import Analysis
from ...result.figures import SYNTHETIC
from ...timeline.axis import SECOND, to_local
from ...timeline.time_zones import time_zone


@dataclass(frozen=True)
class Clock:
    """Local time without summer time, since models count in equal steps."""

    start: datetime
    zone: str
    step_s: int

    @classmethod
    def standard(cls, start: np.datetime64, step: np.timedelta64, tz: str) -> "Clock":
        """Summer time is the later clock of January's and July's, in either hemisphere.

        >>> clock = Clock.standard(np.datetime64("2021-07-14T12:00"), 600 * SECOND, "Europe/Berlin")
        >>> str(clock.start), clock.zone
        ('2021-07-14 13:00:00', 'UTC+0100')
        """
        local = to_local(start, tz)
        offset = min(
            time_zone(tz).utcoffset(datetime(local.year, month, 15)) or timedelta()
            for month in (1, 7)
        )
        local = local.astimezone(timezone(offset))
        return cls(local.replace(tzinfo=None), f"UTC{local:%z}", int(step // SECOND))

    def edge(self, step: int) -> datetime:
        """The start of a step, and so the end of the one before."""
        return self.start + timedelta(seconds=step * self.step_s)


@dataclass(frozen=True, eq=False)
class Maps:
    mesh: Mesh
    outlines: np.ndarray  # of the basins, in degrees; there may be none
    has_data: np.ndarray  # per cell
    fields: Callable[[], Iterator[np.ndarray]]  # each step's mm

    @classmethod
    def of(cls, analysis: Analysis, fields: Callable[[], Iterator[np.ndarray]]) -> "Maps":
        has_data = np.isfinite(analysis.totals.mean_rate_mm_h)
        return cls(analysis.mesh, analysis.basins.basins.polygons, has_data, fields)


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelRain:
    names: tuple[str, ...]
    rain_mm: np.ndarray  # (steps, basins)
    clock: Clock
    maps: Maps | None
    is_synthetic: bool
    design: str = ""  # what design rain it is, in ASCII; empty for observed rain
    even_parts: str = ""  # when its steps are only even parts of days, in ASCII
    uniform_basin: int = 0  # whose rain falls everywhere in a model that needs maps, if it has none

    @classmethod
    def observed(cls, analysis: Analysis, notices: Notices) -> "ModelRain":
        return cls(
            names=analysis.basins.basins.names,
            rain_mm=analysis.basins.finest()[0],
            clock=Clock.standard(analysis.timeline.start, analysis.finest_step, analysis.study.tz),
            maps=Maps.of(analysis, analysis.finest_fields),
            is_synthetic=analysis.radar.synthetic,
            even_parts=warn_of_even_parts(analysis, notices),
        )

    @property
    def steps(self) -> int:
        return len(self.rain_mm)

    @property
    def labels(self) -> list[str]:
        """What must be said of it wherever it shows."""
        labels = self.design, SYNTHETIC if self.is_synthetic else "", self.even_parts
        return [label for label in labels if label]


def ascii_names(names: tuple[str, ...]) -> list[str]:
    """Each has its basin's number, so two can never become one.

    >>> ascii_names(("Ωω", "Ψψ", "Upper Rhône/2"))
    ['B001', 'B002', 'B003_UPPER_RHONE_2']
    """
    plain = (
        unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode() for name in names
    )
    words = (re.sub("[^A-Z0-9]+", "_", name.upper()).strip("_")[:22] for name in plain)
    return [f"B{number:03}_{word}".rstrip("_") for number, word in enumerate(words, 1)]


def warn_of_even_parts(analysis: Analysis, notices: Notices) -> str:
    """Gives the line for a file's own notes, if it needs one."""
    tz = analysis.study.tz
    if (hour_of_day := analysis.basins.hour_of_day) is None:
        return ""
    edges = np.flatnonzero(np.diff(np.pad(hour_of_day >= 0, 1))).reshape(-1, 2).tolist()
    periods = some_of(
        [
            f"{to_local(part.start, tz):%Y-%m-%d %H:%M} - {to_local(part.end, tz):%Y-%m-%d %H:%M}"
            for part in (analysis.timeline.part(slice(*pair)) for pair in edges)
        ]
    )
    notices.warn(
        "Files of hourly rain have each day as 24 even parts where only days are known, so a "
        "model's flood peaks will be too low: {periods}.",
        periods=periods,
    )
    return f"WARNING: each day is 24 even parts, not hourly rain, in {periods} ({tz})."


def warn_of_zeros(rain: ModelRain, file: str, notices: Notices) -> list[str]:
    """For a model that has no mark for missing. Gives the lines for its own notes."""
    gaps = np.isnan(rain.rain_mm).sum(axis=0)
    if not gaps.any():
        return []
    notices.warn(
        "{file} cannot mark missing rain, so the model will take these steps as dry: {names}. "
        "See --fill-gaps.",
        file=file,
        names=some_of([f"{rain.names[basin]} ({gaps[basin]})" for basin in np.flatnonzero(gaps)]),
    )
    return [f"WARNING: {gaps.sum()} basin-steps had no data, and the model will take them as dry."]


def maps_within(most_steps: int, rain: ModelRain, file: str, notices: Notices) -> Maps | None:
    if rain.maps and rain.steps > most_steps:
        notices.warn(
            "{file} has no grids, since there would be over {most:,}. Shorten the period.",
            file=file,
            most=most_steps,
        )
        return None
    return rain.maps
