"""A basin's hyetograph: bars hanging from the top, and the cumulative curve."""

import math

import numpy as np

from ..conventions import WHOLE
from .document import Sketch
from .view import Period, View

_WIDTH, _HEIGHT = 720, 215
_LEFT, _RIGHT, _TOP, _FOOT = 44, 676, 22, 180
_MOST_BARS = 760
_BAR, _PARTIAL, _MISSING, _EVENT = "#2b7bd6", "#f0a030", "#d4d4d4", "#f1f5e6"
_CURVE, _THIESSEN, _AXIS, _GRID = "#c0262d", "#2c8a4b", "#333333", "#e2e2e2"


def hyetograph(view: View, basin: int, period: Period) -> Sketch:
    rows = period.rows
    rain_mm, coverage = view.rain.rain_mm[rows, basin], view.rain.coverage[rows, basin]
    count = len(rain_mm)
    per_bar = 1 if count <= _MOST_BARS else 24 * math.ceil(count / 24 / _MOST_BARS)
    firsts = np.arange(0, count, per_bar)
    bars_mm = np.add.reduceat(np.nan_to_num(rain_mm), firsts, dtype=float)
    curves = {_CURVE: bars_mm}
    if thiessen := view.job.thiessen:
        curves = {
            _THIESSEN: np.add.reduceat(np.nan_to_num(thiessen.rain_mm[rows, basin]), firsts),
            **curves,
        }
    bar_top = _round_up(1.5 * bars_mm.max())
    curve_top = _round_up(1.15 * max(values.sum() for values in curves.values()))
    height, edges = _FOOT - _TOP, np.append(firsts, count)

    def x(hour: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * float(hour) / count, 1)

    xs = (_LEFT + (_RIGHT - _LEFT) * edges / count).round(1)
    sketch = Sketch(
        _WIDTH,
        _HEIGHT,
        f"{view.names[basin][:40]}: {period.name}",
        {_EVENT: [], _MISSING: [], _BAR: [], _PARTIAL: []},
        [],
        [],
    )
    for event in view.periods[1:] if period is view.periods[0] else ():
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
    for hour, label in _ticks(view, rows):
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
    _label(sketch, view, per_bar, _THIESSEN in curves)
    return sketch


def _label(sketch: Sketch, view: View, per_bar: int, has_thiessen: bool) -> None:
    unit = "mm/h" if per_bar == 1 else f"mm / {per_bar} h"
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


def _ticks(view: View, rows: slice) -> list[tuple[int, str]]:
    ends = view.local_ends[rows]
    every = next(
        (hours for hours in (1, 2, 3, 6, 12, 24, 48) if len(ends) / hours <= 8),
        24 * math.ceil(len(ends) / 168),
    )
    first = next((hour for hour, end in enumerate(ends) if end.hour % min(every, 24) == 0), 0)
    form = "%m/%d %H:%M" if every < 24 else "%m/%d" if len(ends) < 24 * 200 else "%Y/%m/%d"
    return [(hour + 1, f"{ends[hour]:{form}}") for hour in range(first, len(ends), every)]
