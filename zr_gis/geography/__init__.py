"""Coasts, lake shores and Japan's prefectures, as a background for maps. See CREDITS.md."""

from pathlib import Path

import numpy as np
import shapely

OUTLINES = Path(__file__).with_name("outlines.npz")
STEPS_PER_DEGREE = 1000
KINDS = ("coast", "prefecture")
CREDIT = "GSHHG, Natural Earth"


def outlines(kind: str, west: float, south: float, east: float, north: float) -> np.ndarray:
    """The lines within some bounds in degrees, which may reach past 180."""
    with np.load(OUTLINES) as stored:
        points = stored[f"{kind}_moves"].cumsum(axis=1).T / STEPS_PER_DEGREE
        counts = stored[f"{kind}_counts"]
    line_of, found = np.repeat(np.arange(len(counts)), counts), [np.empty(0, object)]
    for turn in (-360, 0, 360):
        turned = points + np.array([turn, 0])
        inside = ((turned >= (west, south)) & (turned <= (east, north))).all(axis=1)
        if (chosen := np.isin(line_of, line_of[inside])).any():
            numbers = np.unique(line_of[chosen], return_inverse=True)[1]
            lines = shapely.linestrings(turned[chosen], indices=numbers)
            found.append(shapely.get_parts(shapely.clip_by_rect(lines, west, south, east, north)))
    return np.concatenate(found)
