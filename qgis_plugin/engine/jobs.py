"""Work in the background, with its outcome delivered on the main thread."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal, pyqtSlot

from ..text import Problem, tr
from .process import Cancelled, Control

Work = Callable[[Control], Any]


def log(level: str, message: str) -> None:
    levels = Qgis.MessageLevel
    QgsMessageLog.logMessage(
        message, "zr-gis", levels.Warning if level == "warning" else levels.Info, False
    )


class _Thread(QThread):
    """Not a QgsTask: on two cores those would take the threads that draw the map."""

    progress = pyqtSignal(str, float)

    def __init__(self, work: Work) -> None:
        super().__init__()
        self.work = work
        self.cancelled = False
        self.outcome: Any = None

    def run(self) -> None:
        try:
            self.outcome = self.work(Control(lambda: self.cancelled, self.progress.emit, log))
        except (Problem, Cancelled) as stop:
            self.outcome = stop
        except Exception as error:  # it would otherwise leave the dock waiting for ever
            self.outcome = Problem(f"{type(error).__name__}: {error}", traceback.format_exc())


class Worker(QObject):
    """Does one job at a time."""

    progress = pyqtSignal(str, float)
    busy_changed = pyqtSignal(bool)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._job: tuple[_Thread, Callable[[Any], None]] | None = None

    @property
    def busy(self) -> bool:
        return self._job is not None

    def require_idle(self) -> None:
        if self.busy:
            raise Problem(tr("zr-gis is still working. Wait for it to finish, or cancel it."))

    def start(self, title: str, work: Work, then: Callable[[Any], None]) -> None:
        """`then` gets what `work` returned, or the Problem or Cancelled that it raised."""
        self.require_idle()
        thread = _Thread(work)
        self._job = (thread, then)
        thread.progress.connect(self.progress)
        thread.finished.connect(self._finish)
        self.busy_changed.emit(True)
        self.progress.emit(title, -1)
        thread.start()

    def cancel(self) -> None:
        if self._job:
            self._job[0].cancelled = True

    def abandon(self) -> None:
        """Stop at once and deliver nothing."""
        if self._job:
            self.cancel()
            self._job[0].wait()
            self._job = None

    @pyqtSlot()
    def _finish(self) -> None:
        if self._job:
            (thread, then), self._job = self._job, None
            thread.wait()
            self.busy_changed.emit(False)
            then(thread.outcome)
