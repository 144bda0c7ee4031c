"""Shows under each input what the engine makes of it, one input at a time."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..engine.client import Reply
from ..engine.jobs import Worker
from ..engine.locate import EngineMissing
from ..engine.process import Cancelled, Control
from ..engine.settings import (
    BASIN_FILES,
    GAUGE_FILES,
    MESH,
    RADAR_FILES,
    SETTINGS,
    Values,
    arguments,
    name_the_fields,
)
from ..result.clock import Clock, seconds_of
from ..text import Problem, tr
from .app import App
from .editors import Form
from .widgets import ERROR_STYLE, WARNING_STYLE, plain_tip, say

_BRIEF_LETTERS = 34
_RAIN = ("radar", "gauges")  # the first that is given sets a study's period
_GAUGE_FLAGS = [setting.name for setting in GAUGE_FILES]
_FLAGS_THAT_MATTER = {
    "radar": ["tz", *(s.name for s in RADAR_FILES + MESH if s.name != "mesh")],
    "gauges": ["tz", "stations", *_GAUGE_FLAGS],
    "stations": ["station_crs", "encoding"],
    "basins": ["basin_field", "encoding", *(setting.name for setting in BASIN_FILES)],
    "events": ["tz", "encoding"],
}


def inspection(name: str, values: Values, kind: str) -> list[str]:
    """The command that reads one input as this kind."""
    paths = [values[name]] if isinstance(values[name], str) else values[name]
    files = [str(Path(path).expanduser().absolute()) for path in paths]
    flags = arguments({key: values[key] for key in _FLAGS_THAT_MATTER[name]})
    return ["inspect", *files, f"--as={kind}", *flags]


class Previews(QObject):
    period_changed = pyqtSignal()

    def __init__(self, app: App, form: Form) -> None:
        super().__init__(app)
        self._app, self._form = app, form
        self._worker = Worker(self)
        self._wanted: dict[str, list[str]] = {}
        self._shown: dict[str, list[str]] = {}
        self._running = ""
        self._periods: dict[str, list[datetime]] = {}
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(500)
        self._timer.timeout.connect(self._compare)
        app.engine_ready.connect(self.start_afresh)

    @property
    def settled(self) -> bool:
        return not (self._timer.isActive() or self._worker.busy)

    @property
    def period(self) -> list[datetime]:
        """The start and end of the data, once it has been read."""
        name = next((name for name in _RAIN if name in self._wanted), "")
        return self._periods.get(name, []) if name in self._shown else []

    def schedule(self) -> None:
        self._timer.start()

    def start_afresh(self) -> None:
        self._shown.clear()
        self.schedule()

    def _say(self, name: str, text: str, style: str = "", tip: str = "") -> None:
        preview = self._form.editors[name].preview
        preview.setStyleSheet(f"QLabel {{ font-size: 8.5pt; {style} }}")
        preview.setToolTip(plain_tip(tip))
        say(preview, name_the_fields(text))

    def _compare(self) -> None:
        earlier, self._wanted = self._wanted, {}
        values, unusable = self._form.with_layers(self._app.scratch, lambda warning: None)
        for name in _FLAGS_THAT_MATTER:
            if not any(values[name]):
                self._shown.pop(name, None)
                self._say(name, str(unusable.get(name, "")), ERROR_STYLE)
                continue
            self._wanted[name] = inspection(name, values, name)
            if self._wanted[name] != self._shown.get(name):
                self._shown.pop(name, None)
                self._say(name, tr("Reading…"))
        if self._wanted.get(self._running) != earlier.get(self._running):
            self._worker.cancel()
        self.period_changed.emit()
        self._next()

    def _next(self) -> None:
        name = next((n for n in self._wanted if n not in self._shown), None)
        if name is None or self._worker.busy:
            return
        self._running, command = name, self._wanted[name]

        def show(outcome: Any) -> None:
            if self._wanted.get(name) == command and not isinstance(outcome, Cancelled):
                self._shown[name] = command
                self._say(name, *self._describe(outcome))
                if name in _RAIN:
                    self._take_period(name, outcome)
            self._next()

        # Only the cancel is passed on: a preview's notices would fill the log as the user types.
        client = self._app.client
        self._worker.start("", lambda c: client.call(command, Control(c.cancelled)), show)

    def _take_period(self, name: str, outcome: Any) -> None:
        clock = Clock(self._form.editors["tz"].value() or SETTINGS["tz"].default)
        summary = outcome.of("summary")[0] if isinstance(outcome, Reply) else {}
        times = filter(None, map(summary.get, ("start", "end")))
        self._periods[name] = [clock.local(seconds_of(time)) for time in times]
        for end, time in zip(("start", "end"), self.period):
            self._form.editors[end].suggested = time
        self.period_changed.emit()

    @staticmethod
    def _describe(outcome: Any) -> tuple[str, ...]:
        if isinstance(outcome, EngineMissing):
            return tr("Read once the engine is set up."), ""
        if isinstance(outcome, Problem):
            return f"✗ {outcome}", ERROR_STYLE
        summary = outcome.of("summary")[0]
        first, *rest = [
            tr("{subject}: {remark}", subject=name, remark=value)
            for name, value in summary["lines"]
        ]
        # Lists of names and extents would bury the period and the units; the tooltip has them.
        brief = tr("; ").join(line for line in rest if len(line) <= _BRIEF_LETTERS)
        warnings = [f"⚠ {warning}" for warning in outcome.warnings]
        text = "\n".join(filter(None, [f"✓ {summary['format']}", first, brief, *warnings]))
        return text, WARNING_STYLE if warnings else "", "\n".join([first, *rest])
