"""The other moments and the higher sweeps that go with each scan, in its own file or in others."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ....correct.chain import Moments
from ....mesh.sweep import Sweep
from ....timeline.axis import SECOND
from ...files import File
from .moments import Moment

SAME_ELEVATION_DEG, HIGHEST_STAND_IN_DEG = 0.075, 7.0
_SAME_SWEEP_S, _SAME_VOLUME_S = 30, 600


class MomentReader(Protocol):
    file: File
    variable: str
    moment: Moment

    def sweeps(self, keys: list[str]) -> Iterable[Sweep]: ...


@dataclass(frozen=True, eq=False)
class Channel:
    """One moment of one sweep."""

    role: str  # z, rhohv, phase or kdp
    elevation_deg: float
    time: np.datetime64
    key: str
    reader: MomentReader

    def read(self) -> Sweep:
        return next(iter(self.reader.sweeps([self.key])))


Level = dict[str, Channel]  # by role


class Pool:
    """All channels of one radar."""

    def __init__(self, channels: list[Channel]) -> None:
        self._channels = sorted(channels, key=lambda channel: channel.time)
        self._times = np.array([channel.time for channel in self._channels])

    def _near(self, to: Channel, reach_s: int) -> list[Channel]:
        """Those of its own file first, then the nearest in time."""
        first, stop = np.searchsorted(
            self._times, [to.time - reach_s * SECOND, to.time + (reach_s + 1) * SECOND]
        )
        return sorted(
            self._channels[first:stop],
            key=lambda one: (
                one.reader.file is not to.reader.file,
                abs(one.time - to.time),
                one.reader.moment.rank or 0,
            ),
        )

    def _level(self, z: Channel) -> Level:
        alike = (
            one
            for one in self._near(z, _SAME_SWEEP_S)
            if abs(one.elevation_deg - z.elevation_deg) < SAME_ELEVATION_DEG
        )
        return {one.role: one for one in reversed(list(alike))} | {"z": z}

    def levels(self, lowest: Channel) -> list[Level]:
        """From that sweep up."""
        chosen = [lowest]
        for one in self._near(lowest, _SAME_VOLUME_S):
            is_new = all(
                abs(one.elevation_deg - other.elevation_deg) >= SAME_ELEVATION_DEG
                for other in chosen
            )
            if one.role == "z" and is_new and one.elevation_deg > lowest.elevation_deg:
                chosen.append(one)
        return [self._level(z) for z in sorted(chosen, key=lambda z: z.elevation_deg)]


def read_levels(levels: list[Level]) -> Iterator[Moments]:
    for level in levels:
        sweep = level["z"].read()
        yield Moments(
            sweep,
            {role: _on_gates_of(sweep, one.read()) for role, one in level.items() if role != "z"},
        )


def _on_gates_of(sweep: Sweep, other: Sweep) -> np.ndarray:
    """Another moment may have its own rays and gates."""
    if np.array_equal(sweep.azimuth_deg, other.azimuth_deg) and np.array_equal(
        sweep.range_m, other.range_m
    ):
        return other.z
    apart = np.abs((sweep.azimuth_deg[:, None] - other.azimuth_deg + 180) % 360 - 180)
    gates = np.interp(sweep.range_m, other.range_m, np.arange(len(other.range_m)), np.nan, np.nan)
    values = other.z[apart.argmin(axis=1)][:, np.nan_to_num(gates).round().astype(int)]
    return np.where(
        (apart.min(axis=1) < 1.5)[:, None] & np.isfinite(gates), values, np.float32(np.nan)
    )
