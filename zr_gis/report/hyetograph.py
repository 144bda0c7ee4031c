"""A basin's hyetograph: bars hanging from the top, and the cumulative curve."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..conventions import WHOLE
from ..present.document import Sketch, amount
from ..present.view import Period, View
from ..timeline.axis import to_utc

_WIDTH, _HEIGHT, _SMALL_HEIGHT, _ACROSS = 720, 160, 90, 3
_MOST_BARS, _FINE_HOURS = 760, 12
_BAR, _PARTIAL, _MISSING, _EVENT = "#2b7bd6", "#f0a030", "#d4d4d4", "#f1f5e6"
_CURVE, _THIESSEN, _AXIS, _GRID = "#c0262d", "#2c8a4b", "#333333", "#e2e2e2"


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    foot: float


@dataclass(frozen=True, eq=False)
class _Steps:
    rain_mm: np.ndarray
    coverage: np.ndarray
    thiessen_mm: np.ndarray | None
    start: np.datetime64
    minutes: int  # of each
    per_bar: int
    firsts: np.ndarray  # of each bar

    @cached_property
    def curves(self) -> dict[str, np.ndarray]:
        """By colour, the rain of each bar."""
        series = {_THIESSEN: self.thiessen_mm, _CURVE: self.rain_mm}
        return {
            colour: np.add.reduceat(np.nan_to_num(rain_mm), self.firsts, dtype=float)
            for colour, rain_mm in series.items()
            if rain_mm is not None
        }

    @property
    def tops(self) -> tuple[float, float]:
        """Of the axes of the bars and of the curves."""
        most = max(values.sum() for values in self.curves.values())
        return _round_up(1.5 * self.curves[_CURVE].max()), _round_up(1.15 * most)


def _steps(view: View, basin: int, rows: slice) -> _Steps:
    rain, thiessen = view.rain, view.job.thiessen
    compared = thiessen and view.analysis.method != "thiessen"
    count, per_day = rows.stop - rows.start, 24 // view.timeline.step_h
    is_by_days = count > _MOST_BARS or rain.is_by_days(rows)
    per_bar = per_day * math.ceil(count / per_day / _MOST_BARS) if is_by_days else 1
    return _Steps(
        rain.rain_mm[rows, basin],
        rain.coverage[rows, basin],
        thiessen.rain_mm[rows, basin] if thiessen and compared else None,
        view.timeline.part(rows).start,
        60 * view.timeline.step_h,
        per_bar,
        np.array(view.edges(rows, per_bar)[:-1]) - rows.start,
    )


def hyetograph(view: View, basin: int, period: Period) -> Sketch:
    name, is_whole = view.names[basin][:40], period is view.periods[0]
    title = view.t("{basin}: hyetograph", basin=name)
    if not is_whole:
        title += f" ({period.name}, {view.span(period.start, period.end)})"
    return _alone(view, title, _steps(view, basin, period.rows), view.events * is_whole)


def fine_hyetograph(view: View, basin: int) -> Sketch:
    """Half a day about the basin's wettest hour, in parts of hours."""
    rain, count = view.rain, min(_FINE_HOURS, view.timeline.count)
    peak = int(np.nan_to_num(rain.rain_mm[:, basin] * view.is_real).argmax())
    first = int(np.clip(peak - count // 2, 0, view.timeline.count - count))
    rows = slice(first * rain.parts, (first + count) * rain.parts)
    rain_mm, coverage = (values[rows, basin] for values in rain.finest())
    start = view.timeline.start + first * view.timeline.step
    title = f"{view.names[basin][:40]}: {view.t('about the peak')}"
    steps = _Steps(rain_mm, coverage, None, start, 60 // rain.parts, 1, np.arange(len(rain_mm)))
    return _alone(view, title, steps, [])


def side_by_side(view: View, sheets: list[list[int]]) -> Iterator[Sketch]:
    """Small ones of many basins, all to the same scales."""
    totals, width = view.job.totals, _WIDTH / _ACROSS
    steps = {basin: _steps(view, basin, view.periods[0].rows) for of in sheets for basin in of}
    bar_top, curve_top = np.max([one.tops for one in steps.values()], axis=0).tolist()
    for number, basins in enumerate(sheets, 1):
        title = view.t("Hyetographs, all to the same scales") + f" ({number}/{len(sheets)})"
        sketch = _blank(title, _SMALL_HEIGHT * math.ceil(len(basins) / _ACROSS) + 32)
        for place, basin in enumerate(basins):
            left, top = width * (place % _ACROSS), 16 + _SMALL_HEIGHT * (place // _ACROSS)
            box = _Box(left + 26, top + 16, left + width - 34, top + _SMALL_HEIGHT - 18)
            _plot(sketch, box, view, steps[basin], (bar_top, curve_top), [])
            total = amount(totals.total_mm[basin], totals.coverage[basin])
            heading = f"{view.names[basin][:12]}: {total} mm"
            sketch.texts.append((box.left, box.top - 4, heading, "start", _AXIS))
        _label(sketch, view, steps[basins[0]])
        yield sketch


def _blank(title: str, height: float) -> Sketch:
    return Sketch(_WIDTH, height, title, {_EVENT: [], _MISSING: [], _BAR: [], _PARTIAL: []}, [], [])


def _alone(view: View, title: str, steps: _Steps, events: list[Period]) -> Sketch:
    sketch = _blank(title, _HEIGHT)
    _plot(sketch, _Box(44, 20, _WIDTH - 44, _HEIGHT - 31), view, steps, steps.tops, events)
    _label(sketch, view, steps)
    return sketch


def _plot(
    sketch: Sketch,
    box: _Box,
    view: View,
    steps: _Steps,
    tops: tuple[float, float],
    events: list[Period],
) -> None:
    (bar_top, curve_top), firsts, count = tops, steps.firsts, len(steps.rain_mm)
    height, step_width = box.foot - box.top, (box.right - box.left) / count
    xs = (box.left + step_width * np.append(firsts, count)).round(1)
    for event in events:
        left, right = (box.left + step_width * row for row in (event.rows.start, event.rows.stop))
        sketch.boxes[_EVENT].append((left, box.top, max(right - left - 1, 0.5), height))
        if right - left > 6 * len(event.name) + 4:
            sketch.texts.append((right - 4, box.foot - 4, event.name, "end", "#66752f"))
    missing = np.pad(np.maximum.reduceat(steps.coverage, firsts) == 0, 1)
    for left, right in xs[np.flatnonzero(np.diff(missing))].reshape(-1, 2).tolist():
        sketch.boxes[_MISSING].append((left, box.top, right - left, height))
    whole = np.minimum.reduceat(steps.coverage, firsts) >= WHOLE
    lengths, width = steps.curves[_CURVE] / bar_top * height, step_width * steps.per_bar
    width *= 0.85 if width > 3 else 1
    for bar in np.flatnonzero(lengths >= 0.1).tolist():
        place = (xs[bar].item(), box.top, width, lengths[bar].item())
        sketch.boxes[_BAR if whole[bar] else _PARTIAL].append(place)

    is_wide = box.right - box.left > _WIDTH / 2
    for part in np.linspace(0, 1, 5 if is_wide else 3).tolist():
        y = round(box.top + height * part, 1)
        sketch.lines.append((_GRID, 0.5, [(box.left, y), (box.right, y)]))
        sketch.texts.append((box.left - 4, y + 3, f"{bar_top * part:g}", "end", _BAR))
        sketch.texts.append((box.right + 4, y + 3, f"{curve_top * (1 - part):g}", "start", _CURVE))
    for step, label in _ticks(view, steps, 8 if is_wide else 2):
        x = round(box.left + step_width * step, 1)
        sketch.lines.append((_AXIS, 0.5, [(x, box.foot), (x, box.foot + 3)]))
        sketch.texts.append((x, box.foot + 14, label, "middle", _AXIS))
    for colour, values in steps.curves.items():
        wet = np.concatenate([[True], values > 0, [True]])
        bends = np.flatnonzero(wet[1:] | wet[:-1])  # a dry spell needs only its two ends
        ys = (box.foot - height * np.append(0, values.cumsum()) / curve_top).round(1)
        points = list(zip(xs[bends].tolist(), ys[bends].tolist(), strict=True))
        sketch.lines.append((colour, 1.5 if colour == _CURVE else 1, points))
    left, top, right, foot = box
    frame = [(left, top), (right, top), (right, foot), (left, foot), (left, top)]
    sketch.lines.append((_AXIS, 0.7, frame))


def _label(sketch: Sketch, view: View, steps: _Steps) -> None:
    t, minutes, bottom = view.t, steps.per_bar * steps.minutes, sketch.height - 3
    unit = {60: "mm/h", 1440: t("mm/day")}.get(minutes) or (
        f"mm / {minutes} min"
        if minutes < 60
        else f"mm / {minutes // 60} h"
        if minutes < 1440
        else t("mm / {days} days", days=minutes // 1440)
    )
    compared = t("— Thiessen, cumulative")
    texts = [
        (True, 4, 11, t("Rain ({unit})", unit=unit), "start", _BAR),
        (view.synthetic_label, _WIDTH / 2, 11, t("SYNTHETIC"), "middle", _CURVE),
        (True, _WIDTH - 4, 11, t("Cumulative (mm)"), "end", _CURVE),
        (True, _WIDTH / 2, bottom, t("Time ({zone})", zone=view.zone), "middle", _AXIS),
        (_THIESSEN in steps.curves, _WIDTH - 44, bottom, compared, "end", _THIESSEN),
        (sketch.boxes[_MISSING], 44, bottom, t("■ no data"), "start", "#8a8a8a"),
        (sketch.boxes[_PARTIAL], 114, bottom, t("■ partly covered"), "start", _PARTIAL),
    ]
    sketch.texts.extend(text[1:] for text in texts if text[0])


def _round_up(value: float) -> float:
    """A top for an axis whose quarters are round numbers."""
    power = 10 ** math.floor(math.log10(max(value, 1)))
    return float(
        next(
            step * power
            for step in (1, 1.2, 1.6, 2, 2.4, 3.2, 4, 6, 8, 10)
            if step * power >= value
        )
    )


def _ticks(view: View, steps: _Steps, most: int) -> list[tuple[float, str]]:
    """How many steps from the start each lies, and its label."""
    step, count = np.timedelta64(steps.minutes, "m"), len(steps.rain_mm)
    first, least_h = view.local(steps.start), max(count / most, 1) * steps.minutes / 60
    if least_h <= 24 * 14:
        every_h = next(h for h in (1, 2, 3, 6, 12, 24, 48, 72, 120, 168, 336) if h >= least_h)
        midnight, form = datetime(*first.timetuple()[:3]), "%m/%d" + " %H:%M" * (every_h < 24)
        times = [midnight + timedelta(hours=every_h * n) for n in range(most + 25)]
    else:
        every = next((n for n in (1, 2, 3, 6, 12, 24, 60, 120) if 731 * n >= least_h), 600)
        months = range(12 * first.year // every, 12 * first.year // every + most + 13)
        times = [datetime(n * every // 12, n * every % 12 + 1, 1) for n in months]
        form = "%Y/%m" if every < 12 else "%Y"
    places = (float((to_utc(time, view.tz) - steps.start) / step) for time in times)
    return [
        (at, f"{time:{form}}") for at, time in zip(places, times, strict=True) if 0 <= at <= count
    ]
