"""Lets an algorithm, on any thread, replace files that are open in the project."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ..maps.held_files import HeldFiles, outputs_in
from ..text import Problem


class _MainThread(QObject):
    """Only the main thread may touch the project."""

    asked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QgsApplication.instance().thread())
        self.asked.connect(self._do)

    @pyqtSlot(object)
    def _do(self, work: Callable[[], None]) -> None:
        work()


_main_thread = _MainThread()


@contextlib.contextmanager
def replacing_outputs(folder: Path) -> Iterator[None]:
    held, done, refusals = HeldFiles(), threading.Event(), []

    def release() -> None:
        try:
            held.release(outputs_in(folder))
        except Problem as problem:
            refusals.append(problem)
        finally:
            done.set()

    _main_thread.asked.emit(release)
    # Not for ever: a script may be blocking the main thread until this algorithm ends.
    done.wait(10)
    try:
        if refusals:
            raise refusals[0]
        yield
    finally:
        _main_thread.asked.emit(held.restore)
