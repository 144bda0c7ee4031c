"""A basin's hyetograph: bars hanging from the top, and the cumulative curve."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ..conventions import WHOLE
from ..present.document import Sketch
from ..present.view import Period, View

_WIDTH, _HEIGHT = 720, 215
_LEFT, _RIGHT, _TOP, _FOOT = 44, 676, 22, 180
_MOST_BARS, _FINE_HOURS = 760, 12
_BAR, _PARTIAL, _MISSING, _EVENT = "#2b7bd6", "#f0a030", "#d4d4d4", "#f1f5e6"
_CURVE, _THIESSEN, _AXIS, _GRID = "#c0262d", "#2c8a4b", "#333333", "#e2e2e2"


@dataclass(frozen=True, eq=False)
class _Steps:
    rain_mm: np.ndarray
    coverage: np.ndarray
    thiessen_mm: np.ndarray | None
    ends: list[datetime]
    minutes: int  # of each


def hyetograph(view: View, basin: int, period: Period) -> Sketch:
    rows, rain, thiessen = period.rows, view.rain, view.job.thiessen
    steps = _Steps(
        rain.rain_mm[rows, basin],
        rain.coverage[rows, basin],
        thiessen.rain_mm[rows, basin] if thiessen else None,
        view.local_ends[rows],
        60 * view.hours.step_h,
    )
    events = view.periods[1:] if period is view.periods[0] else []
    return _sketch(view, f"{view.names[basin][:40]}: {period.name}", steps, events)


def fine_hyetograph(view: View, basin: int) -> Sketch:
    """Half a day about the basin's wettest hour, in parts of hours."""
    rain, count = view.rain, min(_FINE_HOURS, view.hours.count)
    peak = int(np.nan_to_num(rain.rain_mm[:, basin]).argmax())
    first = int(np.clip(peak - count // 2, 0, view.hours.count - count))
    rows = slice(first * rain.parts, (first + count) * rain.parts)
    rain_mm, coverage = (values[rows, basin] for values in rain.finest())
    ends = [view.local(end) for end in view.analysis.finest_ends[rows]]
    title = f"{view.names[basin][:40]}: {view.t('about the peak')}"
    return _sketch(view, title, _Steps(rain_mm, coverage, None, ends, 60 // rain.parts), [])


def _sketch(view: View, title: str, steps: _Steps, events: list[Period]) -> Sketch:
    rain_mm, coverage, per_day = steps.rain_mm, steps.coverage, 1440 // steps.minutes
    count = len(rain_mm)
    per_bar = 1 if count <= _MOST_BARS else per_day * math.ceil(count / per_day / _MOST_BARS)
    firsts = np.arange(0, count, per_bar)
    bars_mm = np.add.reduceat(np.nan_to_num(rain_mm), firsts, dtype=float)
    curves = {_CURVE: bars_mm}
    if steps.thiessen_mm is not None:
        curves = {_THIESSEN: np.add.reduceat(np.nan_to_num(steps.thiessen_mm), firsts), **curves}
    bar_top = _round_up(1.5 * bars_mm.max())
    curve_top = _round_up(1.15 * max(values.sum() for values in curves.values()))
    height, edges = _FOOT - _TOP, np.append(firsts, count)

    def x(hour: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * float(hour) / count, 1)

    xs = (_LEFT + (_RIGHT - _LEFT) * edges / count).round(1)
    sketch = Sketch(
        _WIDTH, _HEIGHT, title, {_EVENT: [], _MISSING: [], _BAR: [], _PARTIAL: []}, [], []
    )
    for event in events:
        left, right = x(event.rows.start), x(event.rows.stop)
        sketch.boxes[_EVENT].append((left, _TOP, max(right - left - 1, 0.5), height))
        if right - left > 6 * len(event.name):
            sketch.texts.append((right - 4, _FOOT - 4, event.name, "end", "#66752f"))
    missing = np.pad(np.maximum.reduceat(coverage, firsts) == 0, 1)
    for left, right in xs[np.flatnonzero(np.diff(missing))].reshape(-1, 2).tolist():
        sketch.boxes[_MISSING].append((left, _TOP, right - left, height))
    whole = np.minimum.reduceat(coverage, firsts) >= WHOLE
    shown, width = (
        np.flatnonzero(bars_mm / bar_top * height >= 0.1),
        (_RIGHT - _LEFT) * per_bar / count,
    )
    width *= 0.85 if width > 3 else 1
    for bar, length in zip(
        shown.tolist(), (bars_mm[shown] / bar_top * height).tolist(), strict=True
    ):
        sketch.boxes[_BAR if whole[bar] else _PARTIAL].append((xs[bar].item(), _TOP, width, length))

    for step in range(5):
        y = _TOP + height * step / 4
        sketch.lines.append((_GRID, 0.5, [(_LEFT, y), (_RIGHT, y)]))
        sketch.texts.append((_LEFT - 4, y + 3, f"{bar_top * step / 4:g}", "end", _BAR))
        sketch.texts.append((_RIGHT + 4, y + 3, f"{curve_top * (4 - step) / 4:g}", "start", _CURVE))
    for hour, label in _ticks(steps):
        sketch.lines.append((_AXIS, 0.5, [(x(hour), _FOOT), (x(hour), _FOOT + 3)]))
        sketch.texts.append((x(hour), _FOOT + 14, label, "middle", _AXIS))
    for colour, values in curves.items():
        wet = np.concatenate([[True], values > 0, [True]])
        bends = np.flatnonzero(wet[1:] | wet[:-1])  # a dry spell needs only its two ends
        ys = (_FOOT - height * np.append(0, values.cumsum()) / curve_top).round(1)
        sketch.lines.append(
            (
                colour,
                1.5 if colour == _CURVE else 1,
                list(zip(xs[bends].tolist(), ys[bends].tolist(), strict=True)),
            )
        )
    frame = [(_LEFT, _TOP), (_RIGHT, _TOP), (_RIGHT, _FOOT), (_LEFT, _FOOT), (_LEFT, _TOP)]
    sketch.lines.append((_AXIS, 0.7, list(frame)))
    _label(sketch, view, per_bar * steps.minutes, _THIESSEN in curves)
    return sketch


def _label(sketch: Sketch, view: View, minutes: int, has_thiessen: bool) -> None:
    unit = {60: "mm/h", 1440: view.t("mm/day")}.get(minutes) or (
        f"mm / {minutes} min" if minutes < 60 else f"mm / {minutes // 60} h"
    )
    heading = " · ".join(
        filter(None, [sketch.title, view.t("SYNTHETIC") * bool(view.synthetic_label)])
    )
    sketch.texts.extend(
        [
            (4, 13, view.t("Rain ({unit})", unit=unit), "start", _BAR),
            (_WIDTH / 2, 13, heading, "middle", _AXIS),
            (_WIDTH - 4, 13, view.t("Cumulative (mm)"), "end", _CURVE),
            (_WIDTH / 2, _HEIGHT - 5, view.t("Time ({zone})", zone=view.zone), "middle", _AXIS),
        ]
    )
    keys = [
        (has_thiessen, _RIGHT, "end", view.t("— Thiessen, cumulative"), _THIESSEN),
        (sketch.boxes[_MISSING], _LEFT, "start", view.t("■ no data"), "#8a8a8a"),
        (sketch.boxes[_PARTIAL], _LEFT + 70, "start", view.t("■ partly covered"), _PARTIAL),
    ]
    sketch.texts.extend(
        (at, _HEIGHT - 5, text, anchor, colour) for shown, at, anchor, text, colour in keys if shown
    )


def _round_up(value: float) -> float:
    """A top for an axis whose quarters are round numbers."""
    power = 10 ** math.floor(math.log10(max(value, 1)))
    return float(
        next(step * power for step in (1, 1.2, 1.6, 2, 3, 4, 6, 8, 10) if step * power >= value)
    )


def _ticks(steps: _Steps) -> list[tuple[int, str]]:
    ends, length_h = steps.ends, len(steps.ends) * steps.minutes / 60
    least_h = max(length_h / 8, steps.minutes / 60)
    every_h = next(
        (h for h in (1, 2, 3, 6, 12, 24, 48) if h >= least_h), 24 * math.ceil(length_h / 168)
    )
    first = next(
        (
            step
            for step, end in enumerate(ends[:1440])
            if end.hour % min(every_h, 24) == end.minute == 0
        ),
        0,
    )
    form = "%m/%d %H:%M" if every_h < 24 else "%m/%d" if length_h < 24 * 200 else "%Y/%m/%d"
    return [
        (step + 1, f"{ends[step]:{form}}")
        for step in range(first, len(ends), every_h * 60 // steps.minutes)
    ]
