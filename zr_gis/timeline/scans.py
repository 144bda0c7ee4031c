"""What every radar reader hands on: reflectivity on a mesh, a few scans at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..mesh import Mesh
from ..messages.text import Text
from ..zr import ZR

_NO_RADAR = "none"


@dataclass(frozen=True, eq=False)
class Scans:
    """Linear Z for (scans, cells). No echo is 0 and no data is NaN.

    With `z_of_code`, `values` are unsigned codes into that table (which may hold NaN): a
    formula is then worked once per code, not once per value. Without it they are Z itself.
    """

    values: np.ndarray
    z_of_code: np.ndarray | None = None
    problems: tuple[Text, ...] = ()  # scans that could not be read, values that were dropped
    tallies: dict[str, np.ndarray] = field(
        default_factory=dict
    )  # of corrections, shaped as `values`

    @classmethod
    def stacked(
        cls,
        rows: list[tuple[np.ndarray, dict[str, np.ndarray]]],
        cells: int,
        problems: tuple[Text, ...],
    ) -> "Scans":
        """From each scan's Z and tallies."""
        none, names = np.full(cells, np.nan), {name for _, tallies in rows for name in tallies}
        tallies = {
            name: np.array([own.get(name, none) for _, own in rows], np.float32)
            for name in sorted(names)
        }
        return cls(
            np.array([z for z, _ in rows], np.float32).reshape(-1, cells), None, problems, tallies
        )

    def map(self, formula: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """A function of Z for every value."""
        if self.z_of_code is None:
            return formula(self.values)
        return formula(self.z_of_code).take(self.values)

    def z(self) -> np.ndarray:
        return self.map(lambda z: z)


@dataclass(frozen=True)
class RadarInfo:
    """What the files held, before it became Z."""

    format: str
    quantity: Literal["counts", "reflectivity", "rate", "amount"]
    step_s: int  # the usual interval between scans
    e0: float | None = None  # counts only
    source_zr: ZR | None = None  # took rates and amounts back to Z
    gauge_adjusted: bool = False
    synthetic: bool = False
    variable: str = ""  # the field that was read; results of format 1 do not say
    sites: tuple[str, ...] = ()  # the radars of a composite

    @classmethod
    def of_gauges(cls, step_h: int) -> "RadarInfo":
        """For a study without radar."""
        return cls(_NO_RADAR, "amount", 3600 * step_h)

    @property
    def is_radar(self) -> bool:
        return self.format != _NO_RADAR

    @property
    def step_h(self) -> int:
        """The step of a result: an hour, or that of a daily or 3-hourly grid."""
        return max(self.step_s // 3600, 1)

    @property
    def holds_totals(self) -> bool:
        """Whether a value holds all of its interval, as amounts and a day's mean rate do."""
        return self.quantity == "amount" or self.step_h > 1

    @property
    def between_scans_s(self) -> int:
        """How long the radar does not look."""
        return 0 if self.holds_totals else self.step_s


class RadarSource(ABC):
    """A series of scans, decoded on demand. It can be pickled to workers.

    Scan i stands for `durations_s[i]` seconds from `starts[i]`; these spans ascend and never
    overlap.
    """

    mesh: Mesh
    info: RadarInfo
    starts: np.ndarray
    durations_s: np.ndarray

    @abstractmethod
    def read(self, first: int, stop: int, cells: np.ndarray | None = None) -> Scans:
        """Scans first..stop-1, for the ascending mesh indices `cells` or for the whole mesh."""

    @abstractmethod
    def close(self) -> None:
        """Let go of any file kept open between reads."""

    @property
    def ends(self) -> np.ndarray:
        return self.starts + self.durations_s.astype("timedelta64[s]")
