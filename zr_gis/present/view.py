"""An analysis as one reader sees it: in a language and a time zone, divided into periods."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from ..basin.gaps import brief_span
from ..basin.periods import DURATIONS_H, Maximum, Totals, day_end_of, days_of, maxima, period_totals
from ..calibrate.fits import ALL
from ..conventions import rename_flags
from ..messages.notices import Notice
from ..messages.text import Text, about
from ..pair.join import mean_by_mesh
from ..pair.windows import Moments, Windows, windows_of
from ..rainfall.shortfalls import Shortfall, shortfalls
from ..record.days import with_days_as_hours
from ..result.figures import Job
from ..study.settings import SETTINGS
from ..timeline.averaging import total
from ..timeline.axis import to_local, to_utc
from ..timeline.events import Event
from .style import in_written_style, without_advice

_MOST_FOUND_EVENTS, _SLIGHT = 20, 0.01


@dataclass(frozen=True, eq=False)
class Period:
    name: str
    start: np.datetime64
    end: np.datetime64
    rows: slice
    length_h: int  # also of the part beyond the result
    totals: Totals
    thiessen_mm: np.ndarray
    thiessen_coverage: float
    arithmetic_mm: np.ndarray
    arithmetic_coverage: np.ndarray
    maxima: dict[int, Maximum]  # by hours
    fine_maxima: dict[int, Maximum]  # by minutes; their last steps count parts of hours


class View:
    def __init__(self, job: Job) -> None:
        self.job, self.analysis = job, job.analysis
        self.lang, self.tz = job.analysis.study.language, job.analysis.study.tz
        self.rain, self.timeline = job.analysis.basins, job.analysis.timeline
        self.names = self.rain.basins.names
        self.zone = to_local(self.timeline.start, self.tz).tzname() or self.tz
        if (
            to_local(self.timeline.end, self.tz).tzname() != self.zone
            or self.timeline.length_h > 24 * 120
        ):
            self.zone = "JST" if self.tz == "Asia/Tokyo" else self.tz  # the abbreviation may change

    def t(self, message: str, /, **values: object) -> str:
        return self.say(Text(message, **values))

    def say(self, text: Text) -> str:
        return in_written_style(text.get(self.lang), self.lang)

    def tell(self, notice: Notice, with_advice: bool = True) -> str:
        """With settings named as the form names them."""

        def labelled(name: str, word: str) -> tuple[str, bool] | None:
            if setting := SETTINGS.get(name):
                choice = setting.kind.editor == "choice" and setting.kind.choices.get(word)
                label = about(self.say(setting.label), choice) if choice else setting.label
                return self.t("“{place}”", place=label), bool(choice)
            return None

        told = self.say(notice.text)
        return rename_flags(told if with_advice else without_advice(told), labelled)

    def local(self, time: np.datetime64) -> datetime:
        return to_local(time, self.tz).replace(tzinfo=None)

    def span(self, start: np.datetime64, end: np.datetime64) -> str:
        return brief_span(start, end, self.tz)

    def edge(self, row: int) -> datetime:
        """When a step starts, and the one before it ends."""
        return self.local(self.timeline.start + row * self.timeline.step)

    def uncut(self, row: int) -> int:
        """The nearest edge of a step that cuts no day of which only the total is known."""
        days = self.rain.hour_of_day
        hour = max(int(days[row]), 0) if days is not None and 0 <= row < len(days) else 0
        return row - hour + 24 * (hour >= 12)

    def edges(self, rows: slice, every: int) -> list[int]:
        """Those that part some steps into runs of so many, or as near as whole days allow."""
        inner = {self.uncut(row) for row in range(rows.start + every, rows.stop, every)}
        return [rows.start, *sorted(at for at in inner if rows.start < at < rows.stop), rows.stop]

    def event_name(self, event: str) -> str:
        return self.t("all") if event == "all" else event

    def event_title(self, event: Event) -> str:
        """One that was found has a name that only its time explains."""
        if self.analysis.events:
            return self.t("Event {name}", name=event.name)
        if event.name == ALL:
            return self.t("Whole period")
        if len(self.job.events) == 1:
            return self.t("This storm")
        return self.t("{name} ({span})", name=event.name, span=self.span(event.start, event.end))

    @property
    def rate_unit(self) -> str:
        step_h = self.timeline.step_h
        return {1: "mm/h", 24: self.t("mm/day")}.get(step_h, f"mm / {step_h} h")

    @property
    def day_ends(self) -> str:
        end = datetime(2000, 1, 1) + day_end_of(self.timeline, self.tz, self.analysis.study.day_end)
        return f"{end:%H:%M}".replace("00:00", "24:00")

    @property
    def title(self) -> str:
        return self.analysis.study.title or self.t("Basin rainfall report")

    @property
    def synthetic_label(self) -> str:
        if not self.analysis.radar.synthetic:
            return ""
        return self.t("SYNTHETIC data, not observations")

    @cached_property
    def is_real(self) -> np.ndarray:
        """The steps that are not mere even parts of a day."""
        days = self.rain.hour_of_day
        return np.ones(self.timeline.count, bool) if days is None else days < 0

    @cached_property
    def gauge_mm(self) -> np.ndarray:
        """For the gauges' totals, which count the days that they gave only whole."""
        gauges, spans = self.analysis.gauges.gauges, (note.span for note in self.analysis.spans)
        return (with_days_as_hours(gauges, spans) if self.rain.is_by_days() else gauges).rain_mm

    @property
    def is_within_basins(self) -> bool:
        """Whether some of the record was worked out only there, as that of a long one is."""
        return not all(one.has_stored_maps for one in self.analysis.spans)

    @property
    def is_validated_by_sample(self) -> bool:
        checked, spans = self.analysis.validation, self.analysis.spans
        is_of_gauges = checked is not None and "standard" not in checked.estimates_mm
        return is_of_gauges and len(spans) > 1 and self.is_within_basins

    @cached_property
    def local_ends(self) -> list[datetime]:
        return [self.local(end) for end in self.timeline.ends]

    @cached_property
    def periods(self) -> list[Period]:
        """The whole period, then the events."""
        events = self.job.wettest_events(_MOST_FOUND_EVENTS) if self.job.events else []
        whole = self._period(
            self.t("Whole period"), self.timeline.start, self.timeline.end, self.job.totals
        )
        return [whole] + [
            self._period(event.name, event.start, event.end, self.job.event_totals(event))
            for event in events
        ]

    @cached_property
    def events(self) -> list[Period]:
        """None if the period is one storm, for which they would only repeat it."""
        whole, *events = self.periods
        if len(events) == 1:
            left_mm = np.nan_to_num(whole.totals.total_mm - events[0].totals.total_mm)
            is_slight = left_mm <= _SLIGHT * np.nan_to_num(whole.totals.total_mm).max(initial=0)
            if events[0].rows == whole.rows or (not self.analysis.events and is_slight.all()):
                return []
        return events

    @cached_property
    def wettest_first(self) -> list[int]:
        """The basins."""
        return np.argsort(-np.nan_to_num(self.job.totals.total_mm), kind="stable").tolist()

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        rain = self.analysis.gauges
        heard_mm = rain.heard_mm
        if self.rain.is_by_days():
            heard_mm = np.where(self.is_real[:, None], heard_mm, np.nan)
        return shortfalls(heard_mm, rain.estimate_mm, self.timeline.step_h)

    @cached_property
    def in_basins(self) -> np.ndarray:
        """Which cells lie in a basin and have a value."""
        mesh, known = self.analysis.mesh, np.isfinite(self.job.scale.values)
        inside = np.zeros(mesh.size, bool)
        if len(outlines := self.job.outlines):
            (west, south, east, north), (x, y) = shapely.total_bounds(outlines), mesh.centres.T
            near = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
            points = shapely.STRtree(shapely.points(mesh.centres[near]))
            inside[near[points.query(outlines, "contains")[1]]] = True
            cells = mesh.cells_at(shapely.get_coordinates(shapely.point_on_surface(outlines)))
            inside[cells[cells >= 0]] = True  # a small basin may hold no cell's middle
        return known & inside

    def _period(
        self, name: str, start: np.datetime64, end: np.datetime64, totals: Totals
    ) -> Period:
        rows, thiessen = self.timeline.within(start, end), self.job.thiessen
        thiessen_mm = thiessen.rain_mm[rows] if thiessen else np.full((1, len(self.names)), np.nan)
        reported = np.isfinite(thiessen_mm[:, :1]).sum() / max(
            (end - start) // self.timeline.step, 1
        )
        rain, parts, length = (
            self.rain,
            self.rain.parts,
            max(self.timeline.whole_between(start, end), 1),
        )
        fine = (values[rows.start * parts : rows.stop * parts] for values in rain.finest())
        minutes = sorted({60 // parts, 10, 30, 60}) if parts > 1 else []
        mean_mm = (
            thiessen_mm[:1] * np.nan
            if self.analysis.radar.is_radar
            else self.job.arithmetic_mm[rows]
        )
        return Period(
            name=name,
            start=start,
            end=end,
            rows=rows,
            length_h=self.timeline.whole_between(start, end),
            totals=totals,
            thiessen_mm=total(thiessen_mm),
            thiessen_coverage=float(reported),
            arithmetic_mm=total(mean_mm),
            arithmetic_coverage=np.isfinite(mean_mm).sum(axis=0) / length,
            maxima=maxima(
                rain.rain_mm[rows],
                rain.coverage[rows],
                DURATIONS_H,
                self.timeline.step_h,
                rain.days_in(rows),
            ),
            fine_maxima=maxima(next(fine), next(fine), minutes, 60 // parts),
        )

    @cached_property
    def days(self) -> dict[date, tuple[slice, Totals]]:
        """Each day's rows and totals; a day that the period cuts is incomplete."""
        days = {
            day: slice(first, stop)
            for day, rows in days_of(self.timeline, self.tz, self.analysis.study.day_end).items()
            if (first := self.uncut(rows.start)) < (stop := self.uncut(rows.stop))
        }
        ends = (next(iter(days)), next(reversed(days)))
        return {
            day: (
                rows,
                period_totals(
                    self.rain, rows, None, 24 // self.timeline.step_h if day in ends else None
                ),
            )
            for day, rows in days.items()
        }

    @cached_property
    def months(self) -> dict[int, list[Totals | None]]:
        """Each year's twelve, then the year itself. A step is of the month in which it starts."""
        timeline = self.timeline

        def row(year: int, month: int) -> int:
            first = to_utc(datetime(year + month // 12, month % 12 + 1, 1), self.tz)
            return self.uncut(-int((timeline.start - first) // timeline.step))

        def between(first: int, stop: int) -> Totals | None:
            rows = slice(max(first, 0), min(stop, timeline.count))
            return (
                period_totals(self.rain, rows, None, stop - first)
                if rows.start < rows.stop
                else None
            )

        spans = [*pairwise(range(13)), (0, 12)]
        return {
            year: [between(row(year, first), row(year, stop)) for first, stop in spans]
            for year in range(self.edge(0).year, self.edge(timeline.count - 1).year + 1)
        }

    @cached_property
    def parents(self) -> dict[int, int]:
        """For each basin inside others, the smallest of them."""
        outlines, areas = self.job.outlines, self.rain.area_km2
        inner, outer = shapely.STRtree(outlines).query(shapely.point_on_surface(outlines), "within")
        parents = {}
        for child, parent in sorted(
            zip(inner, outer, strict=True), key=lambda pair: -areas[pair[1]]
        ):
            if areas[parent] > areas[child] * 1.001:
                shared = shapely.intersection(outlines[child], outlines[parent]).area
                if shared >= 0.98 * outlines[child].area:
                    parents[int(child)] = int(parent)
        return parents

    @cached_property
    def fitted_cells(self) -> np.ndarray:
        return np.unique(self.analysis.gauges.cells[self.analysis.gauges.fitted])

    def mesh_windows(self, hours: int, cells: np.ndarray) -> tuple[Windows, np.ndarray]:
        """The windows of some fitted meshes, and their cells."""
        rain = self.analysis.gauges
        fitted = np.flatnonzero(rain.fitted & np.isin(rain.cells, cells))
        first, gauge_mm = mean_by_mesh(rain.gauges.rain_mm[:, fitted], rain.cells[fitted])
        mean_z, k = (values[:, fitted[first]].astype(float) for values in (rain.mean_z, rain.k))
        moments = Moments(mean_z, np.sqrt(mean_z / np.nan_to_num(k, nan=1)), np.ones(mean_z.shape))
        return windows_of(moments, gauge_mm, hours), rain.cells[fitted[first]]
