"""Blocks of time: worked here, on local cores or on a cluster, and kept on disk as they finish."""

import io
import json
import shutil
import struct
import zipfile
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ..machine.tuning import give_back_memory
from ..messages.notices import Notices
from ..messages.progress import Progress
from ..messages.text import Text
from ..timeline.hours import Hours
from .cluster import Arrays, Task, on_cluster
from .helpers import Helpers

_VALUES_PER_BLOCK = 7_000_000
_LONGEST_BLOCK_H = 24 * 30
_MOST_PROBLEMS_NAMED = 20
_ZIP_LENGTHS_AT = 26  # in a member's header: those of the name and extra field before its data


def split_hours(hours: Hours, values_per_scan: int, step_s: int) -> list[slice]:
    """Blocks of a bounded size, the same however many workers there are."""
    per_hour = values_per_scan * max(3600 // step_s, 6)
    length = min(max(_VALUES_PER_BLOCK // per_hour, 1), _LONGEST_BLOCK_H)
    return [
        slice(first, min(first + length, hours.count)) for first in range(0, hours.count, length)
    ]


def pack_problems(problems: tuple[Text, ...]) -> np.ndarray:
    return np.array([json.dumps(text.to_json()) for text in problems], str)


@dataclass(frozen=True)
class Blocks:
    folder: Path
    rows: list[slice]
    notices: Notices
    helpers: Helpers
    scheduler: str | None

    def resume(self, fingerprint: str) -> None:
        """Keep an interrupted run's blocks only if its inputs and settings were the same."""
        mark = self.folder / "fingerprint"
        if mark.exists() and mark.read_text() == fingerprint:
            return
        if any(self.folder.glob("*.npz")):
            self.notices.info(
                "Inputs or settings have changed since the interrupted run, so it starts afresh."
            )
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()
        mark.write_text(fingerprint)

    def work(self, name: str, task: Task, stage: Text, progress: Progress) -> None:
        """Run a pass over the blocks that are not yet on disk."""
        waiting = [rows for rows in self.rows if not _is_whole(self._path(name, rows))]
        if done := len(self.rows) - len(waiting):
            self.notices.info(
                "{stage}: resumed, with {done} of {count} blocks already done.",
                stage=stage,
                done=done,
                count=len(self.rows),
            )
        progress(stage, done, len(self.rows))
        give_back_memory()
        if self.scheduler:
            results = on_cluster(task, waiting, self.scheduler, self.notices)
            steps: Iterator[Path] = (
                _save(arrays, self._path(name, rows)) for rows, arrays in results
            )
        else:
            steps = self._here(task, [(rows, self._path(name, rows)) for rows in waiting])
        for _ in steps:
            progress(stage, done := done + 1, len(self.rows))
        give_back_memory()

    def _here(self, task: Task, blocks: list[tuple[slice, Path]]) -> Iterator[Path]:
        """Each block as it is saved. Helpers are kept supplied, and this process does the rest."""
        helpers, shared = self.helpers, None
        away: dict[Future[Path], tuple[slice, Path]] = {}
        for left, block in zip(range(len(blocks), 0, -1), blocks, strict=True):
            for future in [one for one in away if one.done()]:
                yield helpers.result(future, partial(_work, task, *away.pop(future)))
            if len(away) < min(3 * helpers.count, left - 1) and helpers.are_ready:
                shared = shared or helpers.share(task)
                away[helpers.submit(_work, shared, *block)] = block
            else:
                yield _work(task, *block)
        for future, block in reversed(away.items()):
            yield helpers.result(future, partial(_work, task, *block))

    def read(self, name: str, *keys: str) -> Iterator[tuple[slice, Arrays]]:
        """Each block's rows, and those of the arrays that it has."""
        return read_blocks(self.folder, self.rows, name, *keys)

    def joined(self, name: str, *keys: str, columns: np.ndarray | None = None) -> Arrays:
        """Arrays with a row per hour, for the whole period; all of their last axis, or some."""
        whole: Arrays = {}
        for rows, arrays in self.read(name, *keys):
            for key, values in arrays.items():
                values = values if columns is None else values[..., columns]
                if key not in whole:
                    whole[key] = np.empty((self.rows[-1].stop, *values.shape[1:]), values.dtype)
                whole[key][rows] = values
        return whole

    def tell_problems(self, name: str) -> None:
        found = (text for _, block in self.read(name, "problems") for text in block["problems"])
        problems = list(dict.fromkeys(found))
        for problem in problems[:_MOST_PROBLEMS_NAMED]:
            self.notices.warn(Text.from_json(json.loads(problem)))
        if (more := len(problems) - _MOST_PROBLEMS_NAMED) > 0:
            self.notices.warn("{more} more radar files or scans had such faults.", more=more)

    def _path(self, name: str, rows: slice) -> Path:
        return _path(self.folder, name, rows)


def _path(folder: Path, name: str, rows: slice) -> Path:
    return folder / f"{name}-{rows.start}.npz"


def read_blocks(
    folder: Path, blocks: list[slice], name: str, *keys: str
) -> Iterator[tuple[slice, Arrays]]:
    for rows in blocks:
        yield rows, _load(_path(folder, name, rows), keys)


def _is_whole(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as block:
            return block.testzip() is None
    except (OSError, zipfile.BadZipFile):
        return False


def _load(path: Path, keys: tuple[str, ...]) -> Arrays:
    """As `np.load`, without its checksums, which take longer than the reading. See `_is_whole`."""
    arrays = {}
    with path.open("rb") as file, zipfile.ZipFile(file) as block:
        members = {one.filename.removesuffix(".npy"): one for one in block.infolist()}
        for key in filter(members.__contains__, keys):
            file.seek(members[key].header_offset + _ZIP_LENGTHS_AT)
            file.seek(sum(struct.unpack("<HH", file.read(4))), io.SEEK_CUR)
            arrays[key] = np.lib.format.read_array(file)
    return arrays


def _work(task: Task, rows: slice, path: Path) -> Path:
    return _save(task(rows), path)


def _save(arrays: Arrays, path: Path) -> Path:
    unfinished = path.with_suffix(".part.npz")
    np.savez(unfinished, **arrays)  # type: ignore[arg-type]
    return unfinished.replace(path)
