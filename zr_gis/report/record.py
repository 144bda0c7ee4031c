"""A long or mixed record at a glance, and whether its series jumps where the radar begins."""

from itertools import groupby

import numpy as np

from ..basin.annual import rows_by_year
from ..present.document import Block, Cell, Heading, Number, Paragraph, Sketch, Table, amount
from ..present.view import View
from ..record.overlap import overlaps
from ..record.spans import DAILY, GAUGES, RADAR, SOURCE_NAMES

_COLOURS = {RADAR: "#2b7bd6", GAUGES: "#2c8a4b", DAILY: "#f0a030"}
_INK, _PALE = "#333333", "#e2e2e2"
_WIDTH, _LEFT, _RIGHT, _BAND = 720, 44, 710, 62
_MOST_BASINS, _MOST_LABELS, _MOST_SOURCES = 12, 16, 40


def at_a_glance(view: View) -> list[Block]:
    sources = _sources(view)
    if len(sources.rows) < 2 and view.timeline.length_h < 2 * 8760:
        return []
    blocks: list[Block] = [Heading(view.t("The record")), _chart(view), sources]
    if compared := _compared(view):
        note = view.t(
            "Both are over the same hours. A ratio far from 1 means that the series jumps where "
            "the source changes; allow for that before a frequency analysis."
        )
        blocks += [compared, Paragraph(note, "note")]
    return blocks


def _sources(view: View) -> Table:
    t, rows = view.t, list[list[Cell]]()
    for (source, product), group in groupby(
        view.analysis.spans, lambda note: (note.span.source, note.product)
    ):
        notes = list(group)
        least, most = (pick(note.gauges for note in notes) for pick in (min, max))
        rows.append(
            [
                view.say(SOURCE_NAMES[source]) + f" ({product})" * bool(product),
                view.local(notes[0].span.timeline.start),
                view.local(notes[-1].span.timeline.end),
                f"{least}–{most}" if least < most else str(most),
            ]
        )
    header = [
        t("Source"),
        t("Start ({zone})", zone=view.zone),
        t("End ({zone})", zone=view.zone),
        t("Gauges reporting"),
    ]
    caption = t("Sources of the record")
    if len(rows) > _MOST_SOURCES:
        caption += t(" (the first {count}; spans.csv has all)", count=_MOST_SOURCES)
    return Table(header, rows[:_MOST_SOURCES], caption)


def _compared(view: View) -> Table | None:
    t, shown = view.t, view.wettest_first[:_MOST_BASINS]
    rows: list[list[Cell]] = [
        [
            view.names[one.basin],
            Number(one.duration_h, 0),
            Number(one.years, 0),
            amount(one.radar_mm),
            amount(one.gauges_mm),
            Number(one.radar_mm / one.gauges_mm if one.gauges_mm else np.nan, 2),
        ]
        for one in overlaps(view.rain, view.timeline, view.tz)
        if one.basin in shown
    ]
    header = [
        t("Basin"),
        t("Duration (h)"),
        t("Years"),
        t("With radar (mm)"),
        t("Gauges alone (mm)"),
    ]
    caption = t("Mean annual maxima where radar and gauges overlap")
    return Table([*header, t("Ratio")], rows, caption) if rows else None


def _chart(view: View) -> Sketch:
    """A column for each year: its gauges above; its coverage below, coloured by source."""
    t, timeline, spans = view.t, view.timeline, view.analysis.spans
    years = list(rows_by_year(timeline, view.tz))
    title = t("Gauges reporting, source and coverage by year")
    sketch = Sketch(_WIDTH, 2 * _BAND + 84, title, {_INK: [], _PALE: []}, [], [])
    most = max(max(note.gauges for note in spans), 1)
    tops = {20: (t("Gauges reporting"), str(most)), 42 + _BAND: (t("Coverage"), "100%")}
    for top, (name, full) in tops.items():
        sketch.texts.append((_LEFT, top - 5, name, "start", _INK))
        sketch.texts.append((_LEFT - 4, top + 8, full, "end", _INK))
        sketch.texts.append((_LEFT - 4, top + _BAND, "0", "end", _INK))
    covered = view.rain.coverage.mean(axis=1) if view.names else np.ones(timeline.count)
    step = (_RIGHT - _LEFT) / len(years)
    for place, (year, rows, length) in enumerate(years):
        left, width, foot, gauges = _LEFT + (place + 0.1) * step, 0.8 * step, 42.0 + 2 * _BAND, 0
        sketch.boxes[_PALE].append((left, foot - _BAND, width, _BAND))
        for source, colour in _COLOURS.items():
            height = 0.0
            for note in (one for one in spans if one.span.source == source):
                own = note.span.rows_in(timeline)
                if len(shares := covered[max(own.start, rows.start) : min(own.stop, rows.stop)]):
                    height += _BAND * float(shares.sum()) / length
                    gauges = max(gauges, note.gauges)
            sketch.boxes.setdefault(colour, []).append((left, foot := foot - height, width, height))
        height = _BAND * gauges / most
        sketch.boxes[_INK].append((left, 20 + _BAND - height, width, height))
        if place % -(-len(years) // _MOST_LABELS) == 0:
            sketch.texts.append((left + width / 2, 56 + 2 * _BAND, str(year), "middle", _INK))
    for place, source in enumerate(dict.fromkeys(note.span.source for note in spans)):
        left, base = _LEFT + 150 * place, 76 + 2 * _BAND
        sketch.boxes[_COLOURS[source]].append((left, base - 9, 10, 10))
        sketch.texts.append((left + 14, base, view.say(SOURCE_NAMES[source]), "start", _INK))
    return sketch
