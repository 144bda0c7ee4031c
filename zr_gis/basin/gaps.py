"""Telling the user where basin totals are incomplete."""

import numpy as np

from ..conventions import WHOLE, shown_share
from ..messages.notices import Notices
from ..messages.text import Text, some_of
from ..timeline.axis import Timeline, to_local
from .means import BasinRain


def incomplete_basins(names: str) -> Text:
    return Text(
        "Basin totals are incomplete; the share of area and time with data: {names}.", names=names
    )


def tell_basin_gaps(rain: BasinRain, notices: Notices) -> None:
    def listed(shares: np.ndarray, chosen: np.ndarray) -> str:
        return some_of(
            [
                f"{rain.basins.names[i]} ({shown_share(shares[i]):.1%})"
                for i in np.flatnonzero(chosen)
            ],
            5,
        )

    coverage = rain.coverage.mean(axis=0, dtype=float)
    if names := listed(coverage, coverage < WHOLE):
        notices.warn(incomplete_basins(names))
    if names := listed(rain.outside_share, rain.outside_share > 0):
        notices.warn(
            "Basins reach beyond the radar; their rain is that of the rest. Share outside: "
            "{names}.",
            names=names,
        )
    if names := listed(rain.qualitative_share, rain.qualitative_share > 1e-6):
        notices.warn(
            "Basins reach into the qualitative zone, where the radar is less reliable than any "
            "interval shows: {names}.",
            names=names,
        )
    filled = (
        np.zeros(len(coverage)) if rain.filled_share is None else rain.filled_share.mean(axis=0)
    )
    if names := listed(filled, filled > 0):
        notices.warn("Basin rain was partly filled in from gauges: {names}.", names=names)


def spans_of(chosen: np.ndarray, timeline: Timeline, tz: str) -> str:
    """The runs of some steps, longest first.

    >>> timeline = Timeline(np.datetime64("2023-08-14T12:00:00"), 5)
    >>> spans_of(np.array([True, False, True, True, False]), timeline, "Asia/Tokyo")
    '2023-08-14 23:00 – 08-15 01:00, 2023-08-14 21:00–22:00'
    """
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    longest = edges[np.argsort(-np.diff(edges)[:, 0], kind="stable")]
    times = timeline.start + longest * timeline.step
    return some_of([brief_span(start, end, tz) for start, end in times], 3)


def brief_span(start: np.datetime64, end: np.datetime64, tz: str) -> str:
    """Its end leaves out the year and the day that it shares with its start."""
    first, last = to_local(start, tz), to_local(end, tz)
    if first.date() == last.date():
        return f"{first:%Y-%m-%d %H:%M}–{last:%H:%M}"
    return f"{first:%Y-%m-%d %H:%M} – {last:{'%Y-' * (first.year != last.year)}%m-%d %H:%M}"
