"""A long record's annual maxima and ranked storms."""

from dataclasses import replace

import numpy as np

from ..basin.annual import durations_for, ranked_storms
from ..conventions import WHOLE
from ..present.document import Block, Cell, Fold, Heading, Number, Paragraph, Table, amount, share
from ..present.view import View
from ..record.spans import SOURCE_NAMES, sources_in
from .shortfalls import missed_peaks

_FEW_BASINS, _STORMS_SHOWN = 12, 10
_SHORTEST_H = 24 * 180


def annual_maxima(view: View) -> list[Block]:
    if "maxima" not in view.job.written or view.timeline.length_h < _SHORTEST_H:
        return []
    note = view.t(
        "Sliding sums of whole steps, in mm. One across New Year counts for the year that had more "
        "of its rain. * marks a year that has gaps or is cut short; its maxima may be too low. "
        "Storms are spells parted by dry hours."
    )
    blocks: list[Block] = [Heading(view.t("Annual maxima")), Paragraph(note, "note")]
    blocks += missed_peaks(view, view.periods[0].rows)
    for basin, name in enumerate(view.names):
        years, storms = _years(view, basin, with_times=False), _storms(view, basin)
        tables: list[Block] = [
            replace(years, caption=view.t("{basin}: annual maxima (mm)", basin=name[:40])),
            Table(
                storms.header,
                storms.rows[:_STORMS_SHOWN],
                view.t("{basin}: ranked storms", basin=name[:40]),
            ),
        ]
        is_few = len(view.names) <= _FEW_BASINS
        blocks.append(Fold(name, tables, is_few, on_paper=basin < _FEW_BASINS))
    return blocks


def _years(view: View, basin: int, with_times: bool) -> Table:
    t, durations, spans = view.t, durations_for(view.timeline), view.analysis.spans
    header = [t("Year"), t("Coverage"), t("Remark")]
    for hours in durations:
        header += [
            t("{hours} h", hours=hours) + " (mm)" * with_times,
            *[t("End ({zone})", zone=view.zone)] * with_times,
        ]
    rows = []
    for year in view.job.years:
        coverage = year.coverage[basin]
        peaks = [year.peak(basin, hours) for hours in durations]
        remarks = [t("has gaps")] * bool(coverage < WHOLE)
        if len({note.span.source for note in spans}) > 1:
            remarks += [
                view.say(SOURCE_NAMES[one]) for one in sources_in(spans, view.timeline, year.rows)
            ]
        remarks += [t("fixed days")] * any(one and one.is_of_fixed_days[basin] for one in peaks)
        row: list[Cell] = [str(year.year), share(coverage), ", ".join(remarks)]
        for peak in peaks:
            if peak:
                row.append(amount(peak.rain_mm[basin], peak.coverage[basin]))
                row += [view.local(peak.ends[basin])] * with_times
            else:
                row += [Number(np.nan), *[""] * with_times]
        rows.append(row)
    return Table(header, rows)


def _storms(view: View, basin: int) -> Table:
    t = view.t
    header = [
        t("Rank"),
        t("Start ({zone})", zone=view.zone),
        t("End ({zone})", zone=view.zone),
        t("Rain (mm)"),
    ]
    rows: list[list[Cell]] = [
        [
            Number(rank, 0),
            view.local(one.start),
            view.local(one.end),
            *(amount(mm, one.coverage) for mm in (one.total_mm, *one.maxima_mm.values())),
        ]
        for rank, one in enumerate(ranked_storms(view.rain, view.timeline, basin), 1)
    ]
    return Table(
        header + [t("{hours} h", hours=hours) for hours in durations_for(view.timeline)], rows
    )


def sheets(view: View) -> dict[str, Table]:
    """For all basins together."""
    basins = range(len(view.names))
    parts = {
        view.t("Annual maxima"): [_years(view, basin, with_times=True) for basin in basins],
        view.t("Ranked storms"): [_storms(view, basin) for basin in basins],
    }
    return {
        title: Table(
            [view.t("Basin"), *tables[0].header],
            [
                [name, *row]
                for name, table in zip(view.names, tables, strict=True)
                for row in table.rows
            ],
        )
        for title, tables in parts.items()
    }
