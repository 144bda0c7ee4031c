"""The gauges that lie in the mesh, beside the radar: what every method learns from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from ..machine.columns import column_groups, columns_of
from ..mesh import Mesh
from ..messages.notices import Notices
from ..messages.progress import Progress
from ..messages.text import Text
from ..pair.clock import check_clock
from ..pair.gauges import Gauges
from ..pair.join import Join, mean_by_mesh, named
from ..pair.minutes import FineRecord, check_minutes
from ..pair.totals import refuse_running_totals, tell_if_far_apart
from ..pair.windows import Moments, windows_of
from .best.heights import Heights
from .best.observations import Observations
from .best.picture import Picture, Samples
from .best.screen import RadarAtGauges
from .best.train import Trained, Training
from .fits import Fit, Schedule
from .paper import MeshSums, fit_table, place_sums
from .scores import FOLDS

_SAMPLE_MESHES, _SAMPLE_HOURS = 4, 240


class RadarSeen(Protocol):
    """What a pass over the radar kept. Arrays are (hours, gauges in the mesh)."""

    xy: np.ndarray
    radar: RadarAtGauges
    picture: Picture
    is_finer_than_hours: bool

    def moments(self, gauges: np.ndarray) -> Moments: ...

    def basin_moments(self) -> Moments: ...

    def powers(self, gauges: np.ndarray) -> np.ndarray: ...

    def samples(self, lag_s: int) -> Iterator[tuple[slice, Samples]]: ...

    def rates(self) -> Iterator[tuple[np.ndarray, np.ndarray]]: ...

    def rain_mm(self, schedule: Schedule, gauges: np.ndarray) -> np.ndarray: ...

    def scans(self, gauge: int, period: slice) -> tuple[np.ndarray, np.ndarray]: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairs:
    """`inside` indexes all the gauges; `at`, `seen` and `usable` hold only those."""

    mesh: Mesh
    gauges: Gauges
    join: Join
    inside: np.ndarray
    at: RadarSeen
    seen: Observations
    usable: np.ndarray
    progress: Progress
    threads: int = 1
    basin_mm: dict[str, np.ndarray] | None = None  # Thiessen rain, for a method that asks

    @classmethod
    def of(
        cls,
        mesh: Mesh,
        gauges: Gauges,
        join: Join,
        at: RadarSeen,
        *,
        events: dict[str, slice],
        keep: tuple[str, ...],
        heights_m: np.ndarray | None,
        progress: Progress,
    ) -> "Pairs":
        inside = np.flatnonzero(join.cells >= 0)
        gauge_mm = columns_of(gauges.rain_mm, inside)
        unpaired = (np.isnan(gauge_mm) | np.isnan(at.radar.rain_mm)).all(axis=0)
        join.status[inside[unpaired & (join.status[inside] == "used")]] = "no_radar"
        protected = named(gauges, keep, "--keep-gauges")[inside]
        stations_m = None if gauges.height_m is None else gauges.height_m[inside]
        seen = Observations(
            xy=at.xy,
            cells=join.cells[inside],
            gauge_mm=gauge_mm,
            radar=at.radar,
            powers=at.powers,
            protected=protected,
            events=events,
            picture=at.picture,
            samples=at.samples,
            rates=at.rates if at.is_finer_than_hours else None,
            heights=Heights(at.picture, at.xy, heights_m, stations_m),
        )
        usable = join.status[inside] == "used"
        return cls(
            mesh=mesh,
            gauges=gauges,
            join=join,
            inside=inside,
            at=at,
            seen=seen,
            usable=usable,
            progress=progress,
        )

    @property
    def cells(self) -> np.ndarray:
        return self.join.cells[self.inside]

    @property
    def groups(self) -> np.ndarray:
        """Those of one group are left out together."""
        return self.inside % FOLDS

    @cached_property
    def merged(self) -> Trained:
        """`best`, with its validation. Every method's result is scored beside it."""
        progress = partial(self.progress, Text("Merging radar and gauges"))
        return Training(self.seen, self.usable, self.groups, self.threads)(progress=progress)

    def check(self, padded_gauge_mm: np.ndarray, notices: Notices, *, kind_is_stated: bool) -> None:
        """Tell of gauges that seem to be in the wrong unit or hour."""
        listened = self.join.status[self.inside] != "excluded"
        radar_mm = columns_of(self.at.radar.rain_mm, np.flatnonzero(listened))
        gauge_mm = columns_of(self.gauges.rain_mm, columns := self.inside[listened])
        if not kind_is_stated:
            refuse_running_totals(radar_mm, gauge_mm, [self.gauges.names[i] for i in columns])
        tell_if_far_apart(radar_mm, gauge_mm, notices)
        check_clock(radar_mm, columns_of(padded_gauge_mm, columns), notices)

    def check_minutes(self, records: Sequence[FineRecord], notices: Notices) -> None:
        heard = self.join.status[self.inside] != "excluded"
        column_of = dict(
            zip(self.inside[heard].tolist(), np.flatnonzero(heard).tolist(), strict=True)
        )
        inside = [
            replace(one, gauge=column_of[one.gauge]) for one in records if one.gauge in column_of
        ]
        check_minutes(inside, self.at.rates(), [self.gauges.names[i] for i in self.inside], notices)

    def paper_fits(self, gauges: np.ndarray, window_h: int, by_mesh: bool) -> list[Fit]:
        found = self.paper_sums(gauges, window_h)
        if not by_mesh:
            return fit_table(found.sums, window_h, (), found.events, ("paper",))
        return fit_table(
            found.sums, window_h, list(map(self.mesh.label, found.cells)), found.events
        )

    def paper_sums(self, gauges: np.ndarray, window_h: int) -> MeshSums:
        cells, events = self.cells, self.seen.events
        in_mesh = defaultdict(list)
        for gauge, cell in zip(
            np.flatnonzero(gauges).tolist(), cells[gauges].tolist(), strict=True
        ):
            in_mesh[cell].append(gauge)
        meshes = sorted(in_mesh)
        places = [tuple(in_mesh[mesh]) for mesh in meshes]
        known = self._place_sums.setdefault(window_h, {})
        if new := [place for place in places if place not in known]:
            moments = self.at.moments(np.array([place[0] for place in new]))
            for some in column_groups(len(self.seen.gauge_mm), len(new)):
                chosen = np.concatenate(new[some])
                gauge_mm = mean_by_mesh(self.seen.gauge_mm[:, chosen], cells[chosen])[1]
                found = place_sums(windows_of(moments.of(some), gauge_mm, window_h), events)
                known |= zip(new[some], np.moveaxis(found, -1, 0), strict=True)
        sums = np.empty((len(events) + 1, 2, 7, len(places)))
        for column, place in enumerate(places):
            sums[..., column] = known[place]
        return MeshSums(window_h, tuple(events), tuple(meshes), sums)

    @cached_property
    def _place_sums(self) -> dict[int, dict[tuple[int, ...], np.ndarray]]:
        """By window and a mesh's gauges. Leaving gauges out changes few of them."""
        return {}

    def sample_scans(self) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """Single scans at four gauged meshes, from the wettest down, in the wettest ten days."""
        rain_mm = self.seen.gauge_mm
        counted = np.isfinite(rain_mm) & self.usable
        by_gauge, by_hour = (rain_mm.sum(axis=axis, where=counted) for axis in (0, 1))
        usable = np.flatnonzero(self.usable)
        gauges = usable[np.unique(self.cells[usable], return_index=True)[1]]
        ranked = gauges[np.argsort(-by_gauge[gauges], kind="stable")]
        ranked = ranked[: max((by_gauge[ranked] > 0).sum(), 1)]
        chosen = ranked[:: max(len(ranked) // (2 * _SAMPLE_MESHES), 1)][:_SAMPLE_MESHES]
        first = int(
            np.convolve(by_hour, np.ones(min(_SAMPLE_HOURS, len(rain_mm))), "valid").argmax()
        )
        return {
            int(self.cells[gauge]): self.at.scans(gauge, slice(first, first + _SAMPLE_HOURS))
            for gauge in chosen
        }
