"""Telling the user where the radar is missing."""

import numpy as np

from ..errors import InputError
from ..messages.notices import Notices
from ..messages.text import Text, sentences, some_of
from ..timeline.axis import Timeline, show_time
from ..timeline.scans import RadarSource
from .totals import MeshTotals


def tell_radar_gaps(
    totals: MeshTotals,
    blank: np.ndarray,
    source: RadarSource,
    timeline: Timeline,
    tz: str,
    notices: Notices,
) -> None:
    """`blank` marks the hours for which the radar has no value anywhere."""
    if np.isnan(totals.mean_rate_mm_h).all():
        causes = [notice.text for notice in notices if notice.level == "warning"][-1:]
        raise InputError(
            sentences(Text("The radar has no usable value in this period and area."), *causes)
        )
    spans = np.minimum(source.ends, timeline.end) - np.maximum(source.starts, timeline.start)
    absent_s = 3600 * timeline.length_h - int(spans.astype(int).clip(0).sum())
    if absent_s > 0 and timeline.step_h == 1:
        notices.info(
            "{minutes:.0f} minutes of the period have no scan. An hour with at least 75% of its "
            "scans is the mean of those present.",
            minutes=absent_s / 60,
        )
    if blank.all():
        notices.alarm(
            "No hour has 75% of its scans, so there are no radar totals, only the mean rate."
        )
    elif blank.any():
        ends = timeline.ends[blank]
        listed = some_of([show_time(end, tz) for end in ends[:5]], 4).replace("(+1)", "")
        notices.alarm(
            "The radar is missing for {count} of {hours_count} hours, ending {listed}.",
            count=len(ends) * timeline.step_h,
            hours_count=timeline.length_h,
            listed=listed,
        )
    if patchy := int(((totals.coverage > 0) & (totals.coverage < totals.coverage.max())).sum()):
        notices.warn(
            "{patchy} mesh(es) lack hours that others have; their totals are incomplete (see "
            "coverage).",
            patchy=patchy,
        )
