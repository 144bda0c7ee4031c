"""Polar sweeps of any format, averaged onto the mesh."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ....correct.chain import Chain
from ....mesh import Mesh, PolarMesh, Site
from ....mesh.sweep import Sweep, onto_mesh, without_clutter
from ....timeline.scans import Scans
from ...units import rain_unit
from ..base import RadarFile, z_of_dbz
from ..packing import Packing
from .channels import Channel, Level, read_levels
from .moments import Moment


@dataclass(frozen=True, kw_only=True)
class SweepHeader:
    key: str  # where the file keeps it
    elevation_deg: float
    time: np.datetime64
    moments: tuple[Moment, ...]
    bins: int
    reach_m: float
    is_ppi: bool = True


@dataclass(kw_only=True, eq=False)
class SweepFile(RadarFile):
    packings: dict[str, Packing]  # of each frame's sweep, by its key
    moment: Moment
    clutter_filter: bool
    site: Site  # as the file has it
    reach_m: float
    beam_width_deg: float = np.nan
    wavelength_cm: float = np.nan
    # Only where corrections are asked for.
    channels: tuple[Channel, ...] = ()
    chain: Chain | None = None
    levels: list[list[Level]] = field(default_factory=list)  # of each frame

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self.packings)

    @abstractmethod
    def sweeps(self, keys: list[str]) -> Iterable[Sweep]: ...

    def z(self, key: str, stored: np.ndarray) -> np.ndarray:
        """A sweep's stored numbers as linear Z; those of another moment as its values."""
        if self.moment.role != "z":
            values = self.packings[key].decode(stored)
            return np.where(np.isfinite(values), values, np.float32(np.nan))
        packing, unit = self.packings[key], rain_unit(self.moment.units or "dBZ")
        if unit and unit.linear:
            return np.maximum(packing.decode(stored), 0)
        if stored.dtype == np.uint8:
            return z_of_dbz(packing.decode(np.arange(256))).take(stored)
        return z_of_dbz(packing.decode(stored))

    def read(self, frames: np.ndarray, mesh: Mesh, cells: np.ndarray | None) -> Scans:
        assert isinstance(mesh, PolarMesh)
        if self.chain:
            chosen = slice(None) if cells is None else cells
            found = (self.chain(read_levels(self.levels[frame]), mesh) for frame in frames)
            rows = [
                (z[chosen], {name: of[chosen] for name, of in tallies.items()})
                for z, tallies in found
            ]
            return Scans.stacked(rows, len(rows[0][0]), ())
        sweeps = self.sweeps([self.keys[frame] for frame in frames])
        cleaned = map(without_clutter, sweeps) if self.clutter_filter else sweeps
        z = np.array([onto_mesh(sweep, mesh) for sweep in cleaned], np.float32)
        return Scans(z if cells is None else z[:, cells])
