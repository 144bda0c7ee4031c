"""The progress of a whole job, from that of its stages."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from .text import Text

# Called with the stage, the steps done and the steps in all. Raising from it cancels the run.
Progress = Callable[[Text, int, int], None]


def no_progress(stage: Text, done: int, total: int) -> None:
    """The default progress callback."""


@dataclass(frozen=True)
class Step:
    """`done` of `total` in the stage, which makes `fraction` of the whole job."""

    stage: Text
    done: int
    total: int
    fraction: float


class Stages:
    def __init__(self, listener: Callable[[Step], None] | None = None) -> None:
        self._listener, self._reached = listener, 0.0

    def within(self, start: float, end: float) -> "Stages":
        """For a job that takes this one from `start` to `end`."""

        def report(step: Step) -> None:
            self._reached = max(self._reached, start + (end - start) * step.fraction)
            if self._listener:
                self._listener(replace(step, fraction=self._reached))

        return Stages(report)

    def part(self, start: float, end: float) -> Progress:
        """The callback for a stage that takes the job from `start` to `end`."""

        def report(stage: Text, done: int, total: int) -> None:
            self._reached = max(self._reached, start + (end - start) * done / max(total, 1))
            if self._listener:
                self._listener(Step(stage, done, total, self._reached))

        return report
