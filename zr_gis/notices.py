"""What a run tells its user: fallbacks, assumptions, dropped data and progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from .text import Text

# Called with the stage, the steps done and the steps in all. Raising from it cancels the run.
Progress = Callable[[Text, int, int], None]


def no_progress(stage: Text, done: int, total: int) -> None:
    """The default progress callback."""


@dataclass(frozen=True)
class Notice:
    """A `warning` may change how far the numbers can be trusted; `info` records a choice."""

    level: Literal["info", "warning"]
    text: Text
    subject: str = ""  # "basins" for those that no longer hold once the basins are replaced

    def __str__(self) -> str:
        return self.text.en


class Notices:
    """Collects notices for the result and passes each on as it comes, once."""

    def __init__(self, listener: Callable[[Notice], None] | None = None) -> None:
        self._listener = listener
        self._seen: dict[Notice, None] = {}
        self._subject = ""

    @contextmanager
    def about(self, subject: str) -> Iterator[None]:
        self._subject = subject
        try:
            yield
        finally:
            self._subject = ""

    def info(self, en: str, ja: str) -> None:
        self.add(Notice("info", Text(en, ja), self._subject))

    def warn(self, en: str, ja: str) -> None:
        self.add(Notice("warning", Text(en, ja), self._subject))

    def add(self, notice: Notice) -> None:
        if notice not in self._seen:
            self._seen[notice] = None
            if self._listener:
                self._listener(notice)

    def __iter__(self) -> Iterator[Notice]:
        return iter(self._seen)
