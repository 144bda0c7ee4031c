"""Many files as one series of scans."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...mesh import Mesh
from ...scans import RadarInfo, RadarSource, Scans
from ...text import Text
from ...times import show_time
from .base import RadarFile

# Beyond any weather: values above these are fill values or wrongly scaled.
_MOST_Z, _MOST_MM_H = 10**9.6, 3000.0


@dataclass(eq=False)
class FileSeries(RadarSource):
    mesh: Mesh
    info: RadarInfo
    starts: np.ndarray
    durations_s: np.ndarray
    files: list[RadarFile]
    index: np.ndarray  # rows of (scan, file, frame), by scan; a scan may be in several files
    tz: str
    _open: RadarFile | None = None

    def read(self, first: int, stop: int, cells: np.ndarray | None = None) -> Scans:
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
            problems.append(
                Text(
                    f"The scan of {when} is missing. {error}",
                    f"{when} は欠測とします。{error.text.ja}",
                )
            )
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
            raise file.file.damaged(error) from None
        if scans.z_of_code is not None:
            return scans
        values, relation = scans.values, self.info.source_zr
        if self.info.quantity == "amount":
            values = values * (3600 / self.info.step_s)
        absurd = (values < 0) | (values > (_MOST_MM_H if relation else _MOST_Z))
        problems: tuple[Text, ...] = ()
        if absurd.any():
            values = np.where(absurd, np.nan, values)
            problems = (Text(f"{file.file.name}: {_ABSURD.en}", f"{file.file.name}: {_ABSURD.ja}"),)
        return Scans(relation.z(values) if relation else values, problems=problems)

    def _about(self, file: RadarFile, scan: int, text: Text) -> Text:
        where = f"{file.file.name}, {show_time(self.starts[scan], self.tz)}"
        return Text(f"{where}: {text.en}", f"{where}: {text.ja}")


_CLASH = Text(
    "this time occurs twice with different values; the first is used.",
    "同じ時刻に異なる値があります。最初の値を使います。",
)
_ABSURD = Text(
    "negative or impossibly large values were taken as missing.",
    "負の値やありえない大きさの値は欠測としました。",
)
