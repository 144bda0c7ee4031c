"""The layer that lies over a map of rain and says where data is lacking, and at what time.

A mesh layer draws nothing where a value is missing, which would read as dry.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...conventions import WHOLE
from ...messages.text import Text
from ...present.view import View as Reader
from ...result import qml, styles
from ...result.container import write_layer
from ...result.qml import Rule, element
from .captions import marked, short_period
from .cells import outline
from .fields import Field

_UNTITLED = "(@zr_gis_titled IS NULL OR \"caption\" LIKE '%(%')"
_FOR_EVER_H = 10**7
# The middle of the top of whatever map is being drawn; failing that, of the result.
_TOP = (
    "coalesce(try(transform(make_point(x(@map_extent_center), y_max(@map_extent)), @map_crs, "
    "@layer_crs)), make_point(x(centroid($geometry)), y_max($geometry)))"
)


@dataclass
class Mark:
    kind: str  # no_data, some_hours or time
    shape: shapely.Geometry
    first: int = 0  # the hours of the result that it holds for
    stop: int = 1
    caption: str = ""


def lacking(values: np.ndarray, coverage: np.ndarray) -> dict[str, np.ndarray]:
    """Hours that the whole map lacks are told in words, not hatched."""
    return {
        "no_data": np.isnan(values),
        "some_hours": (coverage > 0) & (coverage < coverage.max() * WHOLE),
    }


class HourlyMarks:
    """Collects the marks of a timed view as its fields pass."""

    def __init__(self, reader: Reader, window_h: int) -> None:
        self._reader, self._window_h, self._mesh = reader, window_h, reader.analysis.mesh
        self._whole = outline(self._mesh, np.ones(self._mesh.size, bool))
        self._latest: dict[str, tuple[np.ndarray, Mark]] = {}
        self.marks: list[Mark] = []
        outside = reader.t("outside the result's period")
        for hours in ((-_FOR_EVER_H, 0), (reader.hours.count, _FOR_EVER_H)):
            self.marks += [Mark("no_data", self._whole, *hours), self._time(*hours, outside)]

    def _time(self, first: int, stop: int, caption: str) -> Mark:
        return Mark("time", self._whole.envelope, first, stop, marked(self._reader, caption))

    def passing(self, fields: Iterable[Field]) -> Iterator[np.ndarray]:
        reader, window_h = self._reader, self._window_h
        for hour, (end, (values, coverage)) in enumerate(
            zip(reader.hours.ends, fields, strict=True)
        ):
            caption = short_period(end - window_h * reader.hours.step, end, reader.tz)
            if 0 < coverage.max() < WHOLE:
                gap = styles.common_gap(coverage.max(), window_h * reader.hours.step_h)
                caption += f" ({reader.say(gap)})"
            self.marks.append(self._time(hour, hour + 1, caption))
            for kind, chosen in lacking(values, coverage).items():
                self._add(kind, chosen, hour)
            yield values

    def _add(self, kind: str, chosen: np.ndarray, hour: int) -> None:
        if not chosen.any():
            return
        earlier, mark = self._latest.get(kind, (chosen, None))
        if mark and mark.stop == hour and np.array_equal(earlier, chosen):
            mark.stop += 1
        else:
            shape = self._whole if chosen.all() else outline(self._mesh, chosen)
            self.marks.append(mark := Mark(kind, shape, hour, hour + 1))
            self._latest[kind] = chosen, mark


def write_marks(path: Path, marks: list[Mark], crs: str) -> None:
    columns = {
        "kind": [mark.kind for mark in marks],
        "first_hour": np.array([mark.first for mark in marks], np.int32),
        "stop_hour": np.array([mark.stop for mark in marks], np.int32),
        "caption": [mark.caption for mark in marks],
    }
    shapes = np.array([mark.shape for mark in marks], object)
    write_layer(path, "gaps", "MultiPolygon", shapes, crs, columns)


def rules_for(marks: list[Mark], lang: str, when: str = "TRUE") -> list[Rule]:
    looks: dict[str, tuple[Text, Any]] = {
        "no_data": (Text("no data"), styles.NO_DATA),
        "some_hours": (Text("hours missing"), styles.SOME_HOURS),
        "time": (Text(""), qml.writing("caption", _TOP, 3.6)),
    }
    return [
        Rule(text.get(lang), f"\"kind\" = '{kind}' AND {when}", symbol)
        for kind, (text, symbol) in looks.items()
        if any(mark.kind == kind for mark in marks)
    ]


def timed_style(marks: list[Mark], reader: Reader, resting_hour: int) -> tuple[styles.Style, int]:
    """Also how many rows of its legend say something. It picks its hour as the mesh layer does."""
    start_s = int(reader.hours.start.astype(int))
    since_start = f"(epoch(@map_start_time) / 1000 - {start_s}) / {3600 * reader.hours.step_h}"
    hour = f"if(@map_start_time IS NULL, {resting_hour}, {since_start})"
    rules = rules_for(marks, reader.lang, f'"first_hour" <= {hour} AND {hour} < "stop_hour"')
    # A page with a title needs the hour only where it comes with a remark.
    rules[-1] = replace(rules[-1], filter=f"{rules[-1].filter} AND {_UNTITLED}")
    redrawn = element("temporal", enabled=1, mode=5)
    return [qml.by_rules(*rules), redrawn], len(rules) - 1
