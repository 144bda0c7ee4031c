"""Probability paper, intensity curves and hyetographs."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from ...conventions import round_step
from ...design.distributions import DISTRIBUTIONS
from ...design.frequency import plotting_positions
from ...design.intensity import Formula
from ...design.rarity import gumbel_variate
from ...present.document import Sketch
from ...result.design import Analysed
from ...study.design import FORMULA_NAMES
from .reader import Reader

_WIDTH, _LEFT, _TOP, _BELOW = 720, 52, 24, 36
_INK, _GRID, _BAR, _CURVE, _BAND, _PARTIAL = (
    "#333333", "#e2e2e2", "#2b7bd6", "#c0262d", "#e9a3a6", "#f0a030",
)  # fmt: skip
_COLOURS = (
    "#8c564b", "#1f77b4", "#2ca02c", "#9467bd", "#17becf", "#e377c2",
    "#ff7f0e", "#bcbd22", "#7f7f7f", "#0a3cb4", "#01665e",
)  # fmt: skip
_PAPER_PERIODS_Y = (1.01, 1.1, 1.5, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_MOST_CURVES = 6

Ticks = Iterable[tuple[float, str]]


@dataclass
class _Chart:
    """Axes on a sketch, with a key to their right."""

    sketch: Sketch
    x_span: tuple[float, float]
    y_span: tuple[float, float]
    right: float = 570
    keys: int = 0

    @classmethod
    def blank(
        cls,
        title: str,
        label: str,
        height: float,
        x_span: tuple[float, float],
        y_span: tuple[float, float],
    ) -> "_Chart":
        """The `label` is drawn in it, so that a copy of the figure keeps it."""
        texts = [(cls.right, _TOP - 9.0, label, "end", _INK)] if label else []
        return cls(Sketch(_WIDTH, height, title, {}, [], texts), x_span, y_span)

    @property
    def foot(self) -> float:
        return self.sketch.height - _BELOW

    def x(self, values: np.ndarray | float) -> np.ndarray:
        low, high = self.x_span
        return np.round(_LEFT + (self.right - _LEFT) * (values - low) / (high - low), 1)

    def y(self, values: np.ndarray | float) -> np.ndarray:
        low, high = self.y_span
        return np.round(self.foot - (self.foot - _TOP) * (values - low) / (high - low), 1)

    def axes(self, x_ticks: Ticks, y_ticks: Ticks, x_label: str, y_label: str) -> None:
        lines, texts, right, foot = self.sketch.lines, self.sketch.texts, self.right, self.foot
        grid = self.sketch.boxes.setdefault(_GRID, [])  # boxes, since lines would cover the bars
        for value, text in x_ticks:
            if _LEFT <= (x := float(self.x(value))) <= right:
                grid.append((x - 0.3, _TOP, 0.6, foot - _TOP))
                texts.append((x, foot + 13, text, "middle", _INK))
        for value, text in y_ticks:
            if _TOP <= (y := float(self.y(value))) <= foot:
                grid.append((_LEFT, y - 0.3, right - _LEFT, 0.6))
                texts.append((_LEFT - 4, y + 3.5, text, "end", _INK))
        frame = [(_LEFT, _TOP), (right, _TOP), (right, foot), (_LEFT, foot), (_LEFT, _TOP)]
        lines.append((_INK, 0.7, frame))
        texts.append(((_LEFT + right) / 2, foot + 28, x_label, "middle", _INK))
        texts.append((0, _TOP - 9, y_label, "start", _INK))

    def line(self, x: np.ndarray, y: np.ndarray, colour: str, width: float) -> None:
        whole = shapely.linestrings(self.x(x), self.y(y))
        shown = shapely.clip_by_rect(
            whole, _LEFT - 0.1, _TOP - 0.1, self.right + 0.1, self.foot + 0.1
        )
        for part in shapely.get_parts(shown):
            self.sketch.lines.append((colour, width, [(x, y) for x, y in part.coords]))

    def dots(self, x: np.ndarray, y: np.ndarray, colour: str) -> None:
        for left, top in zip(self.x(x).tolist(), self.y(y).tolist(), strict=True):
            self.sketch.lines.append((colour, 4, [(left - 2, top), (left + 2, top)]))

    def key(self, text: str, colour: str, width: float, length: float = 18) -> None:
        middle, y = self.right + 21, _TOP + 6 + 15 * self.keys
        self.sketch.lines.append(
            (colour, width, [(middle - length / 2, y), (middle + length / 2, y)])
        )
        self.sketch.texts.append((self.right + 35, y + 3.5, text, "start", _INK))
        self.keys += 1


def _even_ticks(most: float, count: int) -> list[tuple[float, str]]:
    """From 0 to the first round number that holds `most`."""
    step = round_step(most / count, (1, 2, 5))
    return [(step * at, f"{step * at:g}") for at in range(int(np.ceil(most / step)) + 1)]


def probability_paper(reader: Reader, one: Analysed) -> Sketch:
    """Gumbel paper, with rain across as is the custom."""
    t, series, frequency = reader.t, one.series, one.frequency
    adopted, order = frequency.adopted, np.argsort(series.used_mm, kind="stable")
    rain_mm, has_gaps = series.used_mm[order], series.has_gaps[series.is_used][order]
    observed = gumbel_variate(plotting_positions(len(rain_mm)))
    known = gumbel_variate(1 - 1 / np.array(frequency.periods_y))
    variates = np.linspace(min(observed[0] - 0.2, -1.6), max(known[-1], observed[-1]) + 0.3, 40)
    most_mm = max(rain_mm[-1] * 1.03, min(adopted.high_mm[-1], 1.5 * adopted.rain_mm[-1]))
    across = _even_ticks(most_mm, 10)
    title = f"{t('Probability paper')}: {series.basin}, {reader.duration(series.duration_h)}"
    chart = _Chart.blank(
        title, reader.synthetic_label, 420, (0, across[-1][0]), (variates[0], variates[-1])
    )
    up = [(float(gumbel_variate(np.array(1 - 1 / one))), f"{one:g}") for one in _PAPER_PERIODS_Y]
    chart.axes(across, up, t("Rain") + " (mm)", t("Return period (years)"))
    periods_y = -1 / np.expm1(-np.exp(-variates))
    for name, colour in zip(DISTRIBUTIONS, _COLOURS, strict=True):
        if (fit := frequency.fits.get(name)) and fit is not adopted:
            chart.line(fit.rain_at(periods_y), variates, colour, 0.7)
            chart.key(name, colour, 1)
    for bound_mm in (adopted.low_mm, adopted.high_mm):
        chart.line(bound_mm, known, _BAND, 2)
    chart.line(adopted.rain_at(periods_y), variates, _CURVE, 2)
    chart.key(t("{name} (adopted)", name=adopted.distribution), _CURVE, 2)
    chart.key(t("90% interval"), _BAND, 2)
    chart.dots(rain_mm[~has_gaps], observed[~has_gaps], _INK)
    chart.key(t("Annual maxima"), _INK, 4, length=4)
    if has_gaps.any():
        chart.dots(rain_mm[has_gaps], observed[has_gaps], _PARTIAL)
        chart.key(t("has gaps"), _PARTIAL, 4, length=4)
    return chart.sketch


def formula_curves(reader: Reader, basin: str) -> Sketch:
    """The four forms, at the plan's return period."""
    period_y = reader.study.plan_period_y
    formulas = reader.design.formulas[basin][period_y]
    curves = [(reader.say(FORMULA_NAMES[one.name]), period_y, one) for one in formulas]
    return _intensities(reader, basin, f"{basin}, {reader.years(period_y)}", curves)


def period_curves(reader: Reader, basin: str, form: str) -> Sketch:
    """One form, at several return periods."""
    by_period = reader.design.formulas[basin]
    periods_y = list(by_period)[:: -int(np.ceil(len(by_period) / _MOST_CURVES))]
    curves = [
        (reader.years(period), period, one)
        for period in periods_y
        for one in by_period[period]
        if one.name == form
    ]
    return _intensities(reader, basin, f"{basin}, {reader.say(FORMULA_NAMES[form])}", curves)


def _intensities(
    reader: Reader, basin: str, title: str, curves: list[tuple[str, float, Formula]]
) -> Sketch:
    """On logarithmic axes, with the adopted T-year rain as points."""
    by_duration = reader.design.record[basin]
    hours = np.array(list(by_duration), float)
    points = np.log(
        [
            [one.adopted_mm(period) / duration for duration, one in by_duration.items()]
            for _, period, _ in curves
        ]
    )
    x_span = np.log(hours[0]) - 0.15, np.log(hours[-1]) + 0.15
    title = f"{reader.t('Intensity formulas')}: {title}"
    chart = _Chart.blank(
        title, reader.synthetic_label, 245, x_span, (points.min() - 0.4, points.max() + 0.4)
    )
    rates = np.outer(10.0 ** np.arange(-2, 4), (1, 2, 5)).ravel()
    chart.axes(
        [(np.log(one), reader.duration(one)) for one in hours.tolist()],
        [(np.log(rate), f"{rate:g}") for rate in rates],
        reader.t("Duration"),
        reader.t("Intensity (mm/h)"),
    )
    minutes = 60 * np.geomspace(hours[0], hours[-1], 40)
    for (name, _, formula), own, colour in zip(curves, points, _COLOURS[1:], strict=False):
        if ((intensity := formula.intensity_mm_h(minutes)) > 0).all():
            chart.line(np.log(minutes / 60), np.log(intensity), colour, 1.3)
            chart.key(name, colour, 1.3)
        chart.dots(np.log(hours), own, _INK)
    chart.key(reader.t("T-year rain"), _INK, 4, length=4)
    return chart.sketch


def hyetograph(
    reader: Reader,
    title: str,
    rain_mm: np.ndarray,
    step_min: int,
    observed_mm: np.ndarray | None = None,
) -> Sketch:
    t, edges_h = reader.t, np.arange(len(rain_mm) + 1) * step_min / 60
    up = _even_ticks(
        1.05 * np.nanmax([rain_mm, rain_mm if observed_mm is None else observed_mm]), 5
    )
    chart = _Chart.blank(title, reader.label, 185, (0, edges_h[-1]), (0, up[-1][0]))
    tick_h = next((one for one in (0.25, 0.5, 1, 2, 3, 6, 12) if edges_h[-1] / one <= 12), 24)
    across = [(hour, f"{hour:g}") for hour in np.arange(0, edges_h[-1] + 1e-6, tick_h)]
    unit = t("Rain (mm in {step})", step=reader.duration(step_min / 60))
    chart.axes(across, up, t("Hours from the start"), unit)
    xs, tops = chart.x(edges_h).tolist(), chart.y(np.nan_to_num(rain_mm)).tolist()
    chart.sketch.boxes[_BAR] = [
        (left, top, 0.9 * (right - left), chart.foot - top)
        for left, right, top in zip(xs, xs[1:], tops, strict=False)
    ]
    chart.key(t("Design rain"), _BAR, 6)
    if observed_mm is not None:
        chart.line(np.repeat(edges_h, 2)[1:-1], np.repeat(np.nan_to_num(observed_mm), 2), _INK, 1)
        chart.key(t("As observed"), _INK, 1)
    return chart.sketch
