"""What the work on one span gives. All of it is small, and in the span's own steps."""

from dataclasses import dataclass, field

import numpy as np

from ..basin.means import BasinSeries
from ..calibrate.best.uncertainty import ErrorModel
from ..calibrate.fits import Fit
from ..calibrate.gauge_rain import InCells
from ..calibrate.paper import MeshSums
from ..calibrate.scores import Validation
from ..messages.notices import Notice
from ..messages.text import Text
from ..rainfall.totals import CellSums


@dataclass(frozen=True, eq=False, kw_only=True)
class Learnt:
    """From the gauges. It speaks of the study's first so many, as far as any reported."""

    method: str  # the one applied
    status: np.ndarray
    reasons: dict[int, Text] = field(default_factory=dict)
    reporting: int = 0
    errors: ErrorModel | None = None
    validation: Validation | None = None
    is_sampled: bool = False  # whether that is of only some gauges and steps
    fits: tuple[Fit, ...] = ()
    paper_sums: tuple[MeshSums, ...] = ()
    scans: dict[int, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Rain:
    basins: BasinSeries
    cells: np.ndarray | None  # those of the sums, if not all
    sums: CellSums
    is_blank: np.ndarray  # the steps for which its source has no value anywhere
    tallies: dict[str, np.ndarray]  # of corrections
    kinds: tuple[str, ...]  # of its maps
    blocks: tuple[slice, ...]  # in which they are kept, if they are


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    learnt: Learnt
    rain: Rain
    in_cells: InCells | None  # if an output needs them
    notices: tuple[Notice, ...]
