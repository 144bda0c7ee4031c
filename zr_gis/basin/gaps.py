"""Telling the user where basin totals are incomplete."""

import numpy as np

from ..conventions import WHOLE, shown_share
from ..messages.notices import Notices
from ..messages.text import some_of
from .means import BasinRain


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
        notices.warn(
            "Basin totals are incomplete; the share of area and time with data: {names}.",
            names=names,
        )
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
