"""Many files as one series of scans."""

from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...mesh import Mesh
from ...messages.text import Text, about
from ...timeline.axis import show_time
from ...timeline.scans import RadarInfo, RadarSource, Scans
from ..running import increase, was_reset
from .base import RadarFile
from .polar.channels import Channel

# Beyond any weather: values above these are fill values or wrongly scaled.
MOST_Z, MOST_MM_H, _MOST_TOTAL_MM = 10**9.6, 3000.0, 9000.0
# Hail or clutter passes these in a few cells; whole storms never do.
RARE_Z, RARE_MM_H = 10**7.5, 500.0
_VALUES_AT_ONCE = 500_000
_LONGEST_DOWNPOUR_S = 7200


def limit_over(limit_mm_h: float, step_s: int) -> float:
    """A limit for rates, as one for the mean of a step: no downpour lasts a whole day.

    >>> limit_over(500, 600), 24 * limit_over(500, 86_400)
    (500, 1000.0)
    """
    return limit_mm_h * min(1, _LONGEST_DOWNPOUR_S / step_s)


@dataclass(eq=False, kw_only=True)
class FileSeries(RadarSource):
    mesh: Mesh
    info: RadarInfo
    starts: np.ndarray
    durations_s: np.ndarray
    files: list[RadarFile]
    index: np.ndarray  # rows of (scan, file, frame), by scan; a scan may be in several files
    tz: str
    # For running totals: when each scan's total began; NaT where that is not known.
    since: np.ndarray | None = None
    channels: tuple[Channel, ...] = ()  # of sweeps that are to be corrected
    _open: RadarFile | None = None

    def read(self, first: int, stop: int, cells: np.ndarray | None = None) -> Scans:
        if self.since is None:
            scans = self.stored(first, stop, cells)
        else:
            scans = self._increases(first, stop, cells)
        if scans.z_of_code is not None:
            return scans
        values, relation = scans.values, self.info.source_zr
        rare, limit = False, limit_over(RARE_MM_H, self.info.step_s) if relation else RARE_Z
        for some in np.array_split(values, values.size // _VALUES_AT_ONCE + 1):  # in place
            if self.info.quantity == "amount":
                some *= 3600 / self.info.step_s
            rare |= bool((some > limit).any())
            if relation:
                some[:] = relation.z(some)
        return replace(scans, problems=scans.problems + (_RARE,) * rare)

    def stored(self, first: int, stop: int, cells: np.ndarray | None = None) -> Scans:
        """The files' own quantity: Z, mm/h or mm."""
        entries = self.index[slice(*np.searchsorted(self.index[:, 0], [first, stop]))]
        numbers = np.unique(entries[:, 1])
        if len(numbers) == 1 and len(entries) == stop - first:
            try:
                return self._frames(self.files[numbers[0]], entries[:, 2], cells)
            except InputError:
                pass  # read again below, frame by frame, to lose only the bad ones
        z = np.full(
            (stop - first, self.mesh.size if cells is None else len(cells)), np.nan, np.float32
        )
        filled = np.zeros(stop - first, bool)
        problems: list[Text] = []
        for number in numbers:
            file, own = self.files[number], entries[entries[:, 1] == number]
            for scan, row in self._sound_frames(file, own, cells, problems):
                place = scan - first
                if filled[place]:
                    if (np.abs(z[place] - row) > 1e-5 * row).any():
                        problems.append(self._about(file, scan, _CLASH))
                    row = np.where(np.isnan(z[place]), row, z[place])
                z[place], filled[place] = row, True
        return Scans(z, problems=tuple(problems))

    def close(self) -> None:
        if self._open:
            self._open.close()
            self._open = None

    def _increases(self, first: int, stop: int, cells: np.ndarray | None) -> Scans:
        assert self.since is not None
        before = max(first - 1, 0)
        totals = self.stored(before, stop)  # all cells, since a reset is told from the whole field
        rain_mm = np.full((stop - first, self.mesh.size), np.nan, np.float32)
        problems = list(totals.problems)
        for scan, now in enumerate(totals.values[first - before :], first):
            if self.since[scan] == self.starts[scan]:
                rain_mm[scan - first] = now
            elif scan and self.starts[scan] == self.ends[scan - 1]:
                earlier = totals.values[scan - before - 1]
                reset = was_reset(earlier, now)
                if not np.isnat(self.since[scan]) and not np.isnat(self.since[scan - 1]):
                    reset = self.since[scan] != self.since[scan - 1]
                rain_mm[scan - first] = increase(earlier, now, reset)
                if reset:
                    problems.append(self._about(self._file_of(scan), scan, _RESET))
        absurd = rain_mm > self._most_mm_h * self.info.step_s / 3600
        rain_mm[absurd] = np.nan
        problems += [_ABSURD] * bool(absurd.any())
        return Scans(rain_mm if cells is None else rain_mm[:, cells], problems=tuple(problems))

    def _file_of(self, scan: int) -> RadarFile:
        return self.files[self.index[np.searchsorted(self.index[:, 0], scan), 1]]

    def _sound_frames(
        self, file: RadarFile, entries: np.ndarray, cells: np.ndarray | None, problems: list[Text]
    ) -> list[tuple[int, np.ndarray]]:
        try:
            scans = self._frames(file, entries[:, 2], cells)
        except InputError as error:
            if len(entries) > 1:
                return [
                    found
                    for entry in entries
                    for found in self._sound_frames(file, entry[None], cells, problems)
                ]
            when = show_time(self.starts[entries[0, 0]], self.tz)
            cause = error.text
            problems.append(Text("The scan of {when} is missing. {cause}", when=when, cause=cause))
            return []
        problems += scans.problems
        return list(zip(entries[:, 0], scans.z(), strict=True))

    def _frames(self, file: RadarFile, frames: np.ndarray, cells: np.ndarray | None) -> Scans:
        if file is not self._open:
            self.close()
            self._open = file
        try:
            scans = file.read(frames, self.mesh, cells)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each library has its own ways to fail on damaged bytes
            raise file.file.unreadable(file.format, error) from None
        if scans.z_of_code is not None:
            return scans
        absurd = (scans.values < 0) | (scans.values > self._most)
        if not absurd.any():
            return scans
        problem = about(file.file.name, _ABSURD)
        return replace(scans, values=np.where(absurd, np.nan, scans.values), problems=(problem,))

    @property
    def _most_mm_h(self) -> float:
        return limit_over(MOST_MM_H, self.info.step_s)

    @property
    def _most(self) -> float:
        if self.info.quantity != "amount":
            return self._most_mm_h if self.info.quantity == "rate" else MOST_Z
        return self._most_mm_h * self.info.step_s / 3600 if self.since is None else _MOST_TOTAL_MM

    def _about(self, file: RadarFile, scan: int, text: Text) -> Text:
        where = f"{file.file.name}, {show_time(self.starts[scan], self.tz)}"
        return about(where, text)


_CLASH = Text("this time occurs twice with different values; the first is used.")
_RESET = Text("the running total was reset; rain between the last total and the reset is lost.")
_RARE = Text(
    "Some radar values pass 75 dBZ, 500 mm/h or 1,000 mm and are used as they are. They may be "
    "hail, clutter or a wrong unit: look at the map."
)
_ABSURD = Text("negative or impossibly large values were taken as missing.")
