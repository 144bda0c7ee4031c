"""A span's steps in blocks, each kept on disk as it is finished."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..messages.progress import Progress
from ..messages.text import Text
from ..timeline.axis import Timeline
from .helpers import Crew
from .kept import Record, is_whole, load, save

_VALUES_PER_BLOCK = 7_000_000
_LONGEST_BLOCK_H = 24 * 72

Task = Callable[[slice], tuple[object, ...]]  # it gives records, each of another class


def split_steps(timeline: Timeline, values_per_step: int) -> tuple[slice, ...]:
    """Blocks of a bounded size, the same however many workers there are."""
    length = min(max(_VALUES_PER_BLOCK // max(values_per_step, 1), 1), _LONGEST_BLOCK_H)
    firsts = range(0, timeline.count, length)
    return tuple(slice(first, min(first + length, timeline.count)) for first in firsts)


@dataclass(frozen=True)
class Blocks:
    folder: Path
    rows: tuple[slice, ...]

    def work(self, name: str, task: Task, crew: Crew, stage: Text, progress: Progress) -> None:
        """A pass over the blocks that are not yet on disk."""
        waiting = [(rows, path) for rows, path in self._paths(name) if not is_whole(path)]
        if done := len(self.rows) - len(waiting):
            crew.notices.info(
                "{stage}: resumed, with {done} of {count} blocks already done.",
                stage=stage,
                done=done,
                count=len(self.rows),
            )
        progress(stage, done, len(self.rows))
        for _ in crew.each(_work, task, waiting):
            progress(stage, done := done + 1, len(self.rows))

    def read(
        self, name: str, kind: type[Record], near: slice | None = None
    ) -> Iterator[tuple[slice, Record]]:
        """Each block's rows and its record of that class; of all, or of those with some steps."""
        for rows, path in self._paths(name):
            if near is None or (rows.start < near.stop and rows.stop > near.start):
                yield rows, load(path, kind)

    def _paths(self, name: str) -> list[tuple[slice, Path]]:
        return [(rows, self.folder / f"{name}-{rows.start}.zip") for rows in self.rows]


def _work(task: Task, block: tuple[slice, Path]) -> None:
    save(block[1], *task(block[0]))
