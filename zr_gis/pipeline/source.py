"""Where a span's rain comes from, once its gauges have been learnt from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..calibrate.gauge_rain import GaugeRain
from ..rainfall.fields import Block
from ..record.parts import Learnt
from .blocks import Blocks


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    learnt: Learnt
    gauges: GaugeRain  # but for the rain in their cells
    make: Callable[[slice], Block]
    cells: np.ndarray | None  # those that it makes, if not all
    blocks: Blocks
    by_gauges_mm: np.ndarray | None = None  # the basins' rain, to set beside the radar's
