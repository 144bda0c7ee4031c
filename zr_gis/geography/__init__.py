"""Coasts, lake shores and Japan's prefectures, as a background for maps. See CREDITS.md."""

from functools import cache
from pathlib import Path

import numpy as np
import shapely

OUTLINES = Path(__file__).with_name("outlines.npz")
STEPS_PER_DEGREE = 1000
KINDS = ("coast", "prefecture")
CREDIT = "GSHHG, Natural Earth"


def outlines(kind: str, west: float, south: float, east: float, north: float) -> np.ndarray:
    """The lines within some bounds in degrees, which may reach past 180."""
    points, counts, low, high = _lines(kind)
    found = [np.empty(0, object)]
    for turn in np.array([(-360, 0), (0, 0), (360, 0)]):
        chosen = ((high + turn >= (west, south)) & (low + turn <= (east, north))).all(axis=1)
        if chosen.any():
            numbers = np.repeat(np.arange(chosen.sum()), counts[chosen])
            turned = points[np.repeat(chosen, counts)] / STEPS_PER_DEGREE + turn
            lines = shapely.linestrings(turned, indices=numbers)
            found.append(shapely.get_parts(shapely.clip_by_rect(lines, west, south, east, north)))
    return np.concatenate(found)


@cache
def _lines(kind: str) -> tuple[np.ndarray, ...]:
    """All points in steps; and each line's count of them, and its corners in degrees."""
    with np.load(OUTLINES) as stored:
        points = stored[f"{kind}_moves"].cumsum(axis=1, dtype=np.int32).T
        counts = stored[f"{kind}_counts"].astype(int)
    firsts = counts.cumsum() - counts
    corners = (end.reduceat(points, firsts) / STEPS_PER_DEGREE for end in (np.minimum, np.maximum))
    return points, counts, *corners
