"""Depth-area-duration for a result's events."""

from dataclasses import dataclass

import numpy as np

from ..errors import UnavailableError
from ..rainfall.dad import Board, Point, depth_area_duration
from ..timeline.events import Event
from .analysis import Analysis

_MOST_VALUES, _MOST_STEPS = 100_000_000, 24 * 62


@dataclass(frozen=True, eq=False)
class EventDad:
    event: Event
    rows: slice
    points: list[Point]
    total_mm: np.ndarray  # of each cell
    has_gaps: bool


def dad_of(analysis: Analysis, events: list[Event]) -> list[EventDad]:
    board, found = Board.of(analysis.mesh), []
    for event in events:
        rows = analysis.timeline.within(event.start, event.end)
        steps = rows.stop - rows.start
        if steps > _MOST_STEPS or steps * analysis.mesh.size > _MOST_VALUES:
            raise UnavailableError(
                "Event '{event}' is too long for depth-area-duration over this area. Give shorter "
                "ones with --events.",
                event=event.name,
            )
        rain_mm = np.array(list(analysis.fields.by_step("rain", rows)))
        present = np.isfinite(rain_mm)
        total_mm = np.where(present.any(axis=0), np.nansum(rain_mm, axis=0), np.nan)
        has_gaps = bool((present.any(axis=0) & ~present.all(axis=0)).any())
        points = depth_area_duration(board, rain_mm, analysis.timeline.step_h)
        if analysis.basins.is_by_days(rows):  # the wettest run of even parts is one of whole days
            points = [point for point in points if point.duration_h % 24 == 0]
        found.append(EventDad(event, rows, points, total_mm, has_gaps))
    return found
