"""JMA's run-length packing, decoded only where it is wanted. Malformed codes raise ValueError.

A code up to `highest` is a level, and one cell. Higher ones are digits, lowest first, of how many
more cells have that level.
"""

import numpy as np

_STRETCH = 256  # codes, whose sum fits 16 bits


def levels_in(
    codes: np.ndarray, highest: int, points: int, firsts: np.ndarray, width: int
) -> tuple[np.ndarray, np.ndarray]:
    """Levels, and how many cells each has, through spans of one width that begin at `firsts`.

    >>> levels_in(np.array([1, 0, 6, 5, 2], np.uint8), 3, 257, np.array([0, 254]), 3)
    (array([1, 0, 0, 0, 2], dtype=uint8), array([1, 1, 1, 2, 1]))
    """
    cells, higher, more = _cells_of(codes, highest)
    # A river is a small part of Japan, so the rest is only counted, a stretch of codes at a time.
    by_stretch = cells.reshape(-1, _STRETCH).sum(axis=1, dtype=np.uint16)
    by_stretch = by_stretch + np.bincount(higher // _STRETCH, more, len(by_stretch))
    starts = np.append(0, by_stretch.cumsum())
    if starts[-1] != points:
        raise ValueError(f"the runs cover {starts[-1]:.0f} cells, not {points}")
    stretch = int(starts.searchsorted(firsts[0], "right")) - 1
    begin, end = stretch * _STRETCH, int(starts.searchsorted(firsts[-1] + width)) * _STRETCH
    edges = np.empty(end - begin + 1, np.int64)
    edges[0], edges[1:] = starts[stretch], cells[begin:end]
    within = slice(*higher.searchsorted([begin, end]))
    edges[higher[within] - begin + 1] += more[within]
    edges.cumsum(out=edges)

    first, stop = edges.searchsorted(firsts, "right") - 1, edges.searchsorted(firsts + width)
    lasts = np.cumsum(stop - first) - 1
    at = np.arange(lasts[-1] + 1) + np.repeat(stop - 1 - lasts, stop - first)
    counts = edges[at + 1] - edges[at]
    counts[lasts - (stop - 1 - first)] -= firsts - edges[first]
    counts[lasts] -= edges[stop] - firsts - width
    at += begin
    digits = np.flatnonzero(codes[at] > highest)
    while len(digits):
        at[digits] -= 1
        digits = digits[codes[at[digits]] > highest]
    return codes[at], counts


def _cells_of(codes: np.ndarray, highest: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each code's cells, were every digit the lowest; where the others are; and what they add."""
    is_level, base = codes <= highest, 255 - highest
    if not is_level[:1].any():
        raise ValueError("the data does not start with a level")
    cells = np.zeros(-(-len(codes) // _STRETCH) * _STRETCH, np.uint8)
    own, is_digit = np.subtract(codes, np.uint8(highest + 1), out=cells[: len(codes)]), ~is_level
    own *= is_digit.view(np.uint8)
    own += is_level.view(np.uint8)
    higher = np.flatnonzero(is_digit[1:] & is_digit[:-1]) + 1
    worth, deeper, place = np.ones(len(higher), np.int64), np.arange(len(higher)), 1
    while len(deeper):
        if place * np.log2(base) > 32:
            raise ValueError("a run is impossibly long")
        worth[deeper] *= base
        place += 1
        deeper = deeper[is_digit[higher[deeper] - place]]
    return cells, higher, cells[higher] * (worth - 1)
