"""The gauges whose peaks the map falls short of."""

from ..present.document import Block, Cell, Number, Paragraph, Table, share
from ..present.view import View

_MOST_SHOWN = 8


def missed_peaks(view: View, rows: slice) -> list[Block]:
    """A caution beside maxima. The table is given once."""
    if not any(
        rows.start < one.rows.stop and one.rows.start < rows.stop for one in view.shortfalls
    ):
        return []
    caution = view.t(
        "Maxima of short times and small areas may be too low, since the map falls short of some "
        "gauges (see Data quality)."
    )
    return [Paragraph(caution, "note")]


def table(view: View) -> list[Block]:
    t, names = view.t, view.analysis.gauges.gauges.names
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
            names[one.gauge],
            view.edge(one.rows.stop),
            Number((one.rows.stop - one.rows.start) * view.timeline.step_h, 0),
            Number(one.gauge_mm),
            Number(one.map_mm),
            share(one.map_mm / one.gauge_mm),
        ]
        for one in view.shortfalls[:_MOST_SHOWN]
    ]
    return [Table(header, cells, t("The heaviest rain that the map falls short of"))] * bool(cells)
