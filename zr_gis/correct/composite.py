"""Several radars as one, on a grid."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from ..mesh import GridMesh, PolarMesh
from ..messages.text import Text
from ..timeline.axis import SECOND
from ..timeline.scans import RadarInfo, RadarSource, Scans
from ..zr import STANDARD
from .blockage import MOST_RESTORED
from .chain import Tallies

_HALF_WEIGHT_KM, _HEIGHT_SCALE_M = 50.0, 1500.0
# Radars are compared where both see rain, low, clear, and at much the same height.
_COMPARED_Z, _COMPARED_BELOW_M, _COMPARED_WITHIN_M, _COMPARED_BLOCKED = 10**1.5, 3000, 1000, 0.1


def weight(height_m: np.ndarray, range_km: np.ndarray, blocked: np.ndarray) -> np.ndarray:
    """A beam that is more than half blocked has none.

    >>> weight(*np.array([[0, 1500, 0, 0], [0, 0, 50, 0], [0, 0, 0, 0.6]])).round(3)
    array([1.   , 0.368, 0.5  , 0.   ])
    """
    clear = np.where(blocked > MOST_RESTORED, 0, (1 - blocked) ** 2)
    return clear * np.exp(-height_m / _HEIGHT_SCALE_M) / (1 + (range_km / _HALF_WEIGHT_KM) ** 2)


def common_times(members: list[RadarSource]) -> tuple[np.ndarray, int]:
    """The starts of the steps that some radar saw, on the clock; and the step, the fastest's."""
    fastest_s = min(member.info.step_s for member in members)
    step_s = max(s for s in (60, 120, 150, 300, 600) if s <= max(fastest_s + 15, 60))
    steps = [
        (member.starts.astype(int) + np.minimum(after, member.durations_s - 1)) // step_s
        for member in members
        for after in range(0, int(member.durations_s.max()) + step_s, step_s)
    ]
    starts = (np.unique(np.concatenate(steps)) * step_s).astype("datetime64[s]")
    return starts[
        np.any([_scan_at(member, starts, step_s) >= 0 for member in members], axis=0)
    ], step_s


def _scan_at(member: RadarSource, starts: np.ndarray, step_s: int) -> np.ndarray:
    """Its scan that stands for the middle of each step; else -1."""
    middles = starts + step_s // 2 * SECOND
    scans = np.searchsorted(member.starts, middles, "right") - 1
    return np.where((scans >= 0) & (middles < member.ends[scans]), scans, -1)


@dataclass(eq=False)
class Composite(RadarSource):
    """The weighted mean of the radars' standard rain, as Z."""

    mesh: GridMesh
    info: RadarInfo
    starts: np.ndarray
    durations_s: np.ndarray
    members: list[RadarSource]

    @cached_property
    def _cells_of_members(self) -> list[np.ndarray]:
        lonlat = self.mesh.plane.lonlat(self.mesh.centres)
        return [member.mesh.locate(*lonlat) for member in self.members]

    def read(self, first: int, stop: int, cells: np.ndarray | None = None) -> Scans:
        under = [own if cells is None else own[cells] for own in self._cells_of_members]
        wanted = [
            _scan_at(member, self.starts[first:stop], self.info.step_s) for member in self.members
        ]
        latest: dict[int, tuple[int, Tallies]] = {}
        steps, problems = [], list[Text]()
        for step in range(stop - first):
            for number, scans in enumerate(wanted):
                if scans[step] < 0:
                    latest.pop(number, None)
                elif latest.get(number, (-1,))[0] != scans[step]:
                    latest[number] = (
                        scans[step],
                        self._seen(number, int(scans[step]), under[number], problems),
                    )
            steps.append(_merged({number: seen for number, (_, seen) in sorted(latest.items())}))
        return Scans.stacked(steps, len(under[0]), tuple(problems))

    def _seen(self, number: int, scan: int, under: np.ndarray, problems: list[Text]) -> Tallies:
        member = self.members[number]
        mesh, scans = member.mesh, member.read(scan, scan + 1)
        assert isinstance(mesh, PolarMesh)
        problems += scans.problems
        own = {name: values[0] for name, values in scans.tallies.items()} | {"z": scans.z()[0]}
        own.setdefault("beam_height_m", mesh.beam_height_m)
        own["weight"] = weight(
            own["beam_height_m"], mesh.range_km, own.get("share_blocked", np.zeros(mesh.size))
        )
        own["rate"], own["range_km"] = STANDARD.rate_mm_h(own["z"]), mesh.range_km
        return {
            name: np.append(values, np.nan).astype(np.float32)[under]
            for name, values in own.items()
        }

    def close(self) -> None:
        for member in self.members:
            member.close()


def _merged(seen: dict[int, Tallies]) -> tuple[np.ndarray, Tallies]:
    def mean(name: str) -> np.ndarray:
        holders = [one for one in seen.values() if name in one]
        weights = [
            np.where(np.isfinite(one[name] + one["weight"]), one["weight"], 0) for one in holders
        ]
        total = np.sum(weights, axis=0)
        sums = np.sum(
            [part * np.nan_to_num(one[name]) for part, one in zip(weights, holders, strict=True)],
            axis=0,
        )
        return sums / np.where(total > 0, total, np.nan)

    tallies = {
        name: mean(name)
        for name in {name for one in seen.values() for name in one} - {"z", "weight"}
    }
    for number, one in seen.items():
        tallies[f"weight {number}"] = np.where(np.isfinite(one["z"]), one["weight"], 0)
    for (first, one), (second, other) in combinations(seen.items(), 2):
        heights_m = one["beam_height_m"], other["beam_height_m"]
        fair = (np.minimum(one["z"], other["z"]) >= _COMPARED_Z) & (
            np.maximum(*heights_m) < _COMPARED_BELOW_M
        )
        fair &= np.abs(np.subtract(*heights_m)) < _COMPARED_WITHIN_M
        fair &= (
            np.maximum(one.get("share_blocked", 0), other.get("share_blocked", 0))
            < _COMPARED_BLOCKED
        )
        ratio = np.divide(
            one["z"], other["z"], out=np.full(len(fair), np.nan, np.float32), where=fair
        )
        tallies[f"difference {first} {second}"] = 10 * np.log10(ratio)
    return STANDARD.z(tallies.pop("rate")), tallies
