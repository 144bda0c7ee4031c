"""A row of the table of fits, and which relation holds in which hour."""

import math
from dataclasses import dataclass

import numpy as np

from ..messages.text import Text
from ..zr import ZR

ALL = "all"
FLAGS = {"few_pairs": Text("too few pairs"), "unphysical": Text("unphysical")}


@dataclass(frozen=True)
class Fit:
    event: str
    mesh: str
    window_h: int
    method: str
    b: float
    beta: float
    rho: float = math.nan
    n: int = 0
    n_zero: int = 0  # windows that could not enter, for want of rain or echo
    flag: str = ""  # a key of FLAGS
    applied: bool = False
    b_low: float = math.nan
    b_high: float = math.nan
    beta_low: float = math.nan
    beta_high: float = math.nan

    @property
    def relation(self) -> ZR:
        return ZR(self.b, self.beta)


@dataclass(frozen=True)
class Schedule:
    """The relation for most hours, and others for the rows of some events."""

    overall: ZR
    events: tuple[tuple[slice, ZR], ...] = ()

    def split(self, first: int, count: int) -> dict[ZR, np.ndarray]:
        """For `count` hours from `first`: each relation with its hours, counted from `first`."""
        relations = list(dict.fromkeys([self.overall, *(relation for _, relation in self.events)]))
        chosen = np.zeros(count, int)
        for rows, relation in self.events:
            chosen[max(rows.start - first, 0) : max(rows.stop - first, 0)] = relations.index(
                relation
            )
        return {relations[index]: np.flatnonzero(chosen == index) for index in np.unique(chosen)}
