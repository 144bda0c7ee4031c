"""Beside maxima and depth-area-duration: the gauges whose peaks the map falls short of."""

from ..present.document import Block, Cell, Number, Paragraph, Table, share
from ..present.view import View
from ..rainfall.shortfalls import shortfalls

_MOST_SHOWN = 8


def missed_peaks(view: View, rows: slice) -> list[Block]:
    t, rain, edges = view.t, view.analysis.gauges, view.local_edges[rows.start :]
    if not (found := shortfalls(rain.heard_mm[rows], rain.estimate_mm[rows], view.hours.step_h)):
        return []
    warning = t(
        "At {count} gauge(s), the map has over a fifth less than the gauge in heavy rain. Maxima "
        "of short times and small areas may be too low.",
        count=len(found),
    )
    header = [
        t("Gauge"),
        t("End ({zone})", zone=view.zone),
        t("Hours"),
        t("Gauge (mm)"),
        t("Map (mm)"),
        t("Map / gauge"),
    ]
    cells: list[list[Cell]] = [
        [
            rain.gauges.names[one.gauge],
            edges[one.rows.stop],
            Number((one.rows.stop - one.rows.start) * view.hours.step_h, 0),
            Number(one.gauge_mm),
            Number(one.map_mm),
            share(one.map_mm / one.gauge_mm),
        ]
        for one in found[:_MOST_SHOWN]
    ]
    return [
        Paragraph(warning),
        Table(header, cells, t("The heaviest rain that the map falls short of")),
    ]
