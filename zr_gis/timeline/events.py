"""Rain events."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Event:
    """A named period. An hour belongs to it when it lies wholly inside."""

    name: str
    start: np.datetime64
    end: np.datetime64
