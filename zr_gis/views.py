"""The maps that can be made of a result, as the engine and the plugin both name them.

The plugin's ZIP holds a copy of this file, so it is Python 3.9 and the standard library only.
"""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass

DEFINITION, LAYERS_FOLDER, CONTENTS = "layers.qlr", "qgis", "qgis/contents.json"
MODES = ("total", "hour", "running", "basins", "rate")
SOURCES = ("rain", "standard", "difference")
# A result of more steps is a long record, whose hours are mapped and charted a stretch at a time.
MOST_STEPS, _STRETCH_STEPS = 62 * 24, 10 * 24


@dataclass(frozen=True)
class View:
    """What does not bear on its mode is dropped, so that equal maps are equal views.

    >>> View("running", "standard", event="A", window_h=3).key
    'running3h-standard'
    """

    mode: str = "total"
    source: str = "rain"
    event: str = ""  # of a total; empty for the whole period
    window_h: int = 1
    steps: tuple[int, ...] = ()  # of a timed view, first and stop; empty for its usual stretch

    def __post_init__(self) -> None:
        if self.mode not in ("total", "basins"):
            object.__setattr__(self, "event", "")
        if self.mode != "running":
            object.__setattr__(self, "window_h", 1)
        object.__setattr__(self, "steps", tuple(self.steps) if self.is_timed else ())
        if self.mode == "rate":
            object.__setattr__(self, "source", "rain")

    @property
    def is_timed(self) -> bool:
        return self.mode in ("hour", "running")

    @property
    def key(self) -> str:
        """The stem of its files. It is ASCII, whatever the event is called."""
        event = self.event and "-" + hashlib.sha256(self.event.encode()).hexdigest()[:8]
        window = f"{self.window_h}h" * (self.mode == "running")
        steps = "".join(f"-{step}" for step in self.steps)
        return f"{self.mode}{window}{event}{steps}-{self.source}"


def stretch_about(step: int, count: int, events: Iterable[range]) -> range:
    """The steps that are shown with one: all; of a long record, its event or else its ten days.

    >>> stretch_about(500, 1000, []), stretch_about(500, 9000, [range(490, 530)])
    (range(0, 1000), range(490, 530))
    >>> stretch_about(8999, 9000, [range(490, 530)])
    range(8880, 9000)
    """
    for stretch in (range(count), *events):
        if step in stretch and len(stretch) <= MOST_STEPS:
            return stretch
    first = step - step % _STRETCH_STEPS
    return range(first, min(first + _STRETCH_STEPS, count))


def stamp(*tables: list[tuple]) -> str:
    return hashlib.sha256(ascii(tables).encode()).hexdigest()[:16]


def stamp_of(result: sqlite3.Connection) -> str:
    """Tells one result from another by its settings, inputs and version, wherever it is moved."""
    return stamp(
        result.execute("SELECT key, value FROM zr_gis ORDER BY fid").fetchall(),
        result.execute("SELECT sha256 FROM inputs ORDER BY fid").fetchall(),
    )
