"""The layer that lies over a map of rain and says where data is lacking, and at what time.

A mesh layer draws nothing where a value is missing, which would read as dry.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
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
from ...timeline.axis import Timeline
from .captions import marked, short_period
from .cells import outline
from .fields import Field

_UNTITLED = "@zr_gis_titled IS NULL"
_FOR_EVER_H = 10**7
# The middle of the top of whatever map is being drawn; failing that, of the result.
_TOP = (
    "coalesce(try(transform(make_point(x(@map_extent_center), y_max(@map_extent)), @map_crs, "
    "@layer_crs)), make_point(x(centroid($geometry)), y_max($geometry)))"
)
_CORNER = "transform(make_point(x_max(@map_extent), y_min(@map_extent)), @map_crs, @layer_crs)"


@dataclass
class Mark:
    kind: str  # no_data, some_hours or time
    shape: shapely.Geometry
    first: int = 0  # the hours of the layer that it holds for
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

    def __init__(self, reader: Reader, timeline: Timeline, window_h: int) -> None:
        self._timeline = timeline
        self._reader, self._window_h, self._mesh = reader, window_h, reader.analysis.mesh
        self._whole = outline(self._mesh, np.ones(self._mesh.size, bool))
        self._latest: dict[str, tuple[np.ndarray, Mark]] = {}
        self.marks: list[Mark] = []
        outside = reader.t("outside the result's period")
        if timeline != reader.timeline:
            outside = reader.t("outside this layer's period")
        for beyond in ((-_FOR_EVER_H, 0), (timeline.count, _FOR_EVER_H)):
            self.marks += [Mark("no_data", self._whole, *beyond), self._time(*beyond, outside)]

    def _time(self, first: int, stop: int, caption: str) -> Mark:
        return Mark("time", self._whole.envelope, first, stop, marked(self._reader, caption))

    def passing(self, fields: Iterable[Field]) -> Iterator[np.ndarray]:
        reader, window_h = self._reader, self._window_h
        for hour, (end, (values, coverage)) in enumerate(
            zip(self._timeline.ends, fields, strict=True)
        ):
            caption = short_period(end - window_h * reader.timeline.step, end, reader.tz)
            if 0 < coverage.max() < WHOLE:
                gap = styles.common_gap(coverage.max(), window_h * reader.timeline.step_h)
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
    }
    return [
        Rule(text.get(lang), f"\"kind\" = '{kind}' AND {when}", symbol)
        for kind, (text, symbol) in looks.items()
        if any(mark.kind == kind for mark in marks)
    ]


def timed_style(
    marks: list[Mark], timeline: Timeline, resting_hour: int, key: str, lang: str
) -> tuple[styles.Style, int]:
    """Also how many rows of its legend say something. It picks its hour as the mesh layer does.

    It draws the colour `key` too, since the frames of an animation have no legend.
    """
    start_s = int(timeline.start.astype(int))
    since_start = f"(epoch(@map_start_time) / 1000 - {start_s}) / {3600 * timeline.step_h}"
    hour = f"if(@map_start_time IS NULL, {resting_hour}, {since_start})"
    when = f'"first_hour" <= {hour} AND {hour} < "stop_hour"'
    gaps, is_time = rules_for(marks, lang, when), f"\"kind\" = 'time' AND {when}"
    # A page with a title needs the hour only where it comes with a remark.
    is_wanted = f"({_UNTITLED} OR \"caption\" LIKE '%(%')"
    renderer = qml.by_rules(
        *gaps,
        Rule("", f"{is_time} AND {is_wanted}", qml.writing("caption", _TOP, 3.6)),
        Rule(
            Text("Colour key").get(lang),
            f"{is_time} AND {_UNTITLED}",
            qml.picture(key, _CORNER, 70),
        ),
    )
    qml.draw_in_order(renderer, "\"kind\" = 'time'")  # or a missing hour's grey would hide it
    return [renderer, element("temporal", enabled=1, mode=5)], len(gaps)
