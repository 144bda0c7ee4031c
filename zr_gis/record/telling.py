"""Telling the user which years came from what, and where the gauges were silent."""

from collections.abc import Sequence

import numpy as np

from ..basin.gaps import spans_of
from ..calibrate.alone.network import REACH_KM
from ..calibrate.scores import SCORED
from ..messages.notices import Notices
from ..messages.text import Text, clauses
from ..timeline.axis import Timeline, show_period, to_local
from .spans import DAILY, RADAR, SOURCE_NAMES, Span, SpanNote

_MOST_NAMED = 8


def tell_sources(sources: Sequence[Span], timeline: Timeline, tz: str, notices: Notices) -> None:
    daily = [span for span in sources if span.source == DAILY]
    ends = ", ".join(
        dict.fromkeys(
            f"{to_local(span.timeline.end, tz):%H:%M}".replace("00:00", "24:00") for span in daily
        )
    )
    if len(sources) > 1:
        named = [
            Text(
                "{subject}: {remark}",
                subject=SOURCE_NAMES[span.source],
                remark=show_period(span.timeline.start, span.timeline.end, tz),
            )
            for span in sources[:_MOST_NAMED]
        ]
        notices.warn(
            "The source changes within the record, which can make a jump in its series: {sources}.",
            sources=clauses(*named, len(sources) > _MOST_NAMED and "…"),
        )
    if daily and timeline.step_h == 1:
        notices.warn(
            "Where most gauges give only days (ending at {ends}), there are no maxima under a day, "
            "and those of 24 hours are of fixed days, so lower than sliding ones. basin_rain.csv "
            "has a row a day there; maps and models' files have 24 even parts, which are not "
            "hourly rain.",
            ends=ends,
        )
    elif daily:
        notices.warn(
            "Most gauges give only daily totals, so the result is by days that end at {ends}. Its "
            "24-hour maxima are of those days, and so lower than sliding ones.",
            ends=ends,
        )


def tell_of_gauges_alone(
    spans: Sequence[SpanNote], is_blank: np.ndarray, timeline: Timeline, tz: str, notices: Notices
) -> None:
    silent = is_blank.copy()
    for note in spans:
        silent[note.span.rows_in(timeline)] &= note.span.source != RADAR
    if silent.any():
        notices.alarm(
            "No gauge reported for {silent:,} of {count:,} hours, so totals over them are too low: "
            "{spans}.",
            silent=int(silent.sum()) * timeline.step_h,
            count=timeline.length_h,
            spans=spans_of(silent, timeline, tz),
        )
    if all(note.span.source != RADAR for note in spans):
        notices.info(
            "There is no radar: {count} gauge(s) were mapped on a 1 km grid ({method}). Beyond "
            "{km:g} km from any, rain is missing.",
            count=max(note.gauges for note in spans),
            method=SCORED[spans[0].method],
            km=REACH_KM,
        )
    if not all(note.has_stored_maps for note in spans):
        notices.info(
            "The record is long, so rain from gauges alone is totalled only within the basins, and "
            "its hourly maps are stored only for the heaviest storms. Others are made when needed."
        )
