"""Words on a map, each where it covers no other."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

_LETTERS_IN_A_LINE = 22
_BACKING = {"boxstyle": "square,pad=0.08", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
# In halves of a label's size.
ON, BESIDE = ((0, 0), (0, -2), (0, 2), (0, -4), (0, 4)), ((0, 1), (1, 0), (0, -1), (-1, 0))


class Labels:
    """First come, first served. Places are in metres on the plane."""

    def __init__(self, axes: Any, bounds: np.ndarray) -> None:
        self._axes, self._bounds = axes, bounds
        room_in = axes.get_position().size * axes.figure.get_size_inches()
        self._point_m = float(((bounds[2:] - bounds[:2]) / room_in).max() / 72)
        self._taken = np.empty((0, 4))

    def keep_clear(self, xy: np.ndarray, points: float) -> None:
        reach = points * self._point_m
        self._taken = np.vstack([self._taken, np.hstack([xy - reach, xy + reach])])

    def put(
        self,
        text: str,
        places: Iterable[np.ndarray],
        shifts: tuple[tuple[int, int], ...],
        size: float,
        **style: Any,
    ) -> bool:
        """Whole, since 250 cut at the frame would read 50; or not at all."""
        wide = 1 + any(ord(letter) > 0x2E80 for letter in text)  # kanji are twice as wide
        lines = textwrap.wrap(text, _LETTERS_IN_A_LINE // wide, max_lines=3, placeholder="…")
        ems = max(
            (sum(0.63 + 0.37 * (ord(one) > 0x2E80) for one in line) for line in lines), default=0
        )
        half = np.array([ems + 0.2, 1.15 * len(lines)]) * size * self._point_m / 2
        gap = 3 * self._point_m * (shifts == BESIDE)
        for spot in (
            place + shift * (half + gap) for place in places for shift in np.array(shifts)
        ):
            low, high = spot - half, spot + half
            covers = ((low < self._taken[:, 2:]) & (high > self._taken[:, :2])).all(axis=1).any()
            if not covers and (low > self._bounds[:2]).all() and (high < self._bounds[2:]).all():
                self._taken = np.vstack([self._taken, [*low, *high]])
                look = {"ha": "center", "va": "center", "bbox": _BACKING, "zorder": 5} | style
                self._axes.text(*spot / 1000, "\n".join(lines), fontsize=size, **look)
                return True
        return False
