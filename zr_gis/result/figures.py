"""What several outputs derive from an analysis, worked out once so that all agree."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ..basin.annual import Year, years_of
from ..basin.exact import arithmetic_mm
from ..basin.periods import Totals, find_events, period_totals
from ..basin.thiessen import Thiessen, WeightSet
from ..calibrate.daily import sum_by_day
from ..calibrate.fits import ALL
from ..calibrate.gauge_rain import givers_of
from ..machine.columns import columns_of
from ..messages.notices import Notice, Notices
from ..rainfall.surface import isohyets
from ..timeline.events import Event
from .analysis import Analysis
from .dad import EventDad, dad_of
from .scale import Scale

if TYPE_CHECKING:
    from scipy import sparse

SYNTHETIC = "SYNTHETIC data, not observations"
_FOUND_EVENTS_MAPPED, _MOST_EVENTS_MAPPED, _FOUND_EVENTS_FOR_DAD = 3, 20, 10
_FOUND_EVENTS_STORED = 20


@dataclass(frozen=True, eq=False)
class ThiessenFigure:
    gauges: np.ndarray  # indices; the columns of every weight matrix
    figure: Thiessen
    gauge_mm: np.ndarray  # of those gauges
    known_mm: np.ndarray | None  # its rain, if the run has worked that out

    @cached_property
    def weights(self) -> "sparse.csr_array":
        """With all of them reporting."""
        return self.figure.weights(np.ones(len(self.gauges), bool))

    @cached_property
    def weight_sets(self) -> list[list[WeightSet]]:
        return self.figure.weight_sets(self.gauge_mm)

    @cached_property
    def rain_mm(self) -> np.ndarray:
        return self.figure.rain_mm(self.gauge_mm) if self.known_mm is None else self.known_mm


@dataclass(eq=False)
class Job:
    analysis: Analysis
    notices: Notices
    stamp: str = ""  # of the result.gpkg that holds this analysis
    stored_in: Path | None = None  # that file, if it is not being written now
    is_in_folder: bool = False  # whether the output folder will hold it, in today's format
    written: set[str] = field(default_factory=set)  # the outputs, so far
    # The report's pictures.
    drawn: dict[tuple[str, int], Any] = field(default_factory=dict)
    being_drawn: dict[tuple[str, int], Callable[[], Any]] = field(default_factory=dict)

    @property
    def all_notices(self) -> list[Notice]:
        return list(dict.fromkeys([*self.analysis.notices, *self.notices]))

    @cached_property
    def outlines(self) -> np.ndarray:
        """The basins on the plane."""
        return self.analysis.mesh.plane.project(self.analysis.basins.basins.polygons)

    @cached_property
    def map_outlines(self) -> np.ndarray:
        return self.analysis.mesh.map_crs.project(self.analysis.basins.basins.polygons)

    @cached_property
    def gauge_xy(self) -> np.ndarray:
        gauges = self.analysis.gauges.gauges
        return self.analysis.mesh.plane.xy(gauges.lon, gauges.lat)

    @cached_property
    def totals(self) -> Totals:
        analysis = self.analysis
        return period_totals(analysis.basins, slice(0, analysis.timeline.count), analysis.errors)

    @cached_property
    def events(self) -> tuple[Event, ...]:
        """Those given; else those that dry spells mark off, which serve the report only."""
        analysis = self.analysis
        if analysis.events:
            return analysis.events
        found = find_events(analysis.basins.rain_mm, analysis.timeline, analysis.basins.hour_of_day)
        whole = [(event.start, event.end) for event in found] == [
            (analysis.timeline.start, analysis.timeline.end)
        ]
        return () if whole else found

    def wettest_events(self, most: int) -> list[Event]:
        """All that were given; else the wettest that were found; else the whole period."""
        timeline = self.analysis.timeline
        return self._wettest(list(self.events), most) or [Event(ALL, timeline.start, timeline.end)]

    def _wettest(self, events: list[Event], most: int) -> list[Event]:
        if self.analysis.events:
            return events
        wettest = sorted(events, key=lambda event: -np.nanmax(self.event_totals(event).total_mm))
        return sorted(wettest[:most], key=lambda event: event.start)

    @cached_property
    def mapped_events(self) -> list[Event]:
        """Those that have a sheet of hourly maps."""
        has_hours = bool(self.analysis.totals.coverage.any())
        return self.wettest_events(_FOUND_EVENTS_MAPPED)[:_MOST_EVENTS_MAPPED] * has_hours

    @cached_property
    def is_stored(self) -> np.ndarray:
        """The steps whose maps result.gpkg holds: all, but in a long record of gauges alone."""
        timeline = self.analysis.timeline
        is_stored = np.ones(timeline.count, bool)
        for note in (one for one in self.analysis.spans if not one.has_stored_maps):
            is_stored[note.span.rows_in(timeline)] = False
        # The even parts of days would be the same map, 24 times over.
        is_by_days = self.analysis.basins.is_by_days
        storms = [one for one in self.events if not is_by_days(timeline.within(one.start, one.end))]
        for event in self._wettest(storms, _FOUND_EVENTS_STORED):
            is_stored[timeline.within(event.start, event.end)] = True
        return is_stored

    @property
    def mapped_corrections(self) -> list[str]:
        return [
            name
            for name in ("blockage", "attenuation_db", "radar")
            if name in self.analysis.corrections
        ]

    @cached_property
    def dad(self) -> list[EventDad]:
        return dad_of(self.analysis, self.wettest_events(_FOUND_EVENTS_FOR_DAD))

    @cached_property
    def years(self) -> list[Year]:
        return years_of(self.analysis.basins, self.analysis.timeline, self.analysis.study.tz)

    def event_totals(self, event: Event) -> Totals:
        timeline = self.analysis.timeline
        # Whole hours only, so that an event given to the minute is not thereby incomplete.
        length = timeline.whole_between(event.start, event.end)
        return period_totals(
            self.analysis.basins,
            timeline.within(event.start, event.end),
            self.analysis.errors,
            length,
        )

    @cached_property
    def scale(self) -> Scale:
        return Scale.of(self.analysis.totals)

    @cached_property
    def isohyets(self) -> dict[float, shapely.Geometry]:
        totals = self.analysis.totals
        # A line between a complete total and an incomplete one would be an artefact.
        comparable = np.where(
            totals.coverage >= 0.9 * totals.coverage.max(), totals.total_mm, np.nan
        )
        levels_mm = np.array(self.analysis.isohyets_mm or self.scale.breaks)
        passed = self.analysis.gauges.fitted & (not self.analysis.radar.is_radar)
        return isohyets(self.analysis.mesh, comparable, levels_mm, self.gauge_xy[passed])

    @cached_property
    def thiessen(self) -> ThiessenFigure | None:
        """From the gauges as they reported, unscreened, to be checked against a workbook."""
        rain = self.analysis.gauges
        if not len(chosen := givers_of(rain.gauges, rain.status)):
            return None
        figure = Thiessen(self.gauge_xy[chosen], self.outlines)
        gauge_mm = columns_of(rain.gauges.rain_mm, chosen)
        return ThiessenFigure(chosen, figure, gauge_mm, self.analysis.basins.thiessen_mm)

    @cached_property
    def arithmetic_mm(self) -> np.ndarray:
        """(hours, basins): the mean of the gauges within each basin that reported."""
        if self.analysis.basins.arithmetic_mm is not None:
            return self.analysis.basins.arithmetic_mm
        rain = self.analysis.gauges
        givers = givers_of(rain.gauges, rain.status)
        return arithmetic_mm(rain.gauges.rain_mm[:, givers], self.gauge_xy[givers], self.outlines)

    @cached_property
    def daily_estimates_mm(self) -> np.ndarray:
        """The result's rain for each of the daily gauges' totals."""
        rain = self.analysis.gauges
        ends = rain.gauges.daily.ends if rain.gauges.daily else np.empty(0, "datetime64[s]")
        return sum_by_day(rain.estimate_mm, self.analysis.timeline, ends)
