"""What a run tells its user: fallbacks, assumptions and dropped data."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from .text import Message, Text, as_text


@dataclass(frozen=True)
class Notice:
    """A `warning` may change how far the numbers can be trusted; `info` records a choice."""

    level: Literal["info", "warning"]
    text: Text
    # "basins" for those that no longer hold once the basins are replaced; "doubt" for an alarm.
    subject: str = ""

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

    def info(self, message: Message, /, **values: object) -> None:
        self.add(Notice("info", as_text(message, **values), self._subject))

    def warn(self, message: Message, /, **values: object) -> None:
        self.add(Notice("warning", as_text(message, **values), self._subject))

    def alarm(self, message: Message, /, **values: object) -> None:
        """A warning that casts doubt on the whole result, and is to be read first."""
        self.add(Notice("warning", as_text(message, **values), "doubt"))

    def add(self, notice: Notice) -> None:
        if notice not in self._seen:
            self._seen[notice] = None
            if self._listener:
                self._listener(notice)

    def __iter__(self) -> Iterator[Notice]:
        return iter(self._seen)
