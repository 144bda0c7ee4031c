"""The report's section on depth-area-duration."""

import numpy as np

from ..present.document import Block, Cell, Heading, Number, Paragraph, Table
from ..present.view import View
from ..result.dad import EventDad
from .pictures import picture
from .shortfalls import missed_peaks


def depth_area_duration(view: View) -> list[Block]:
    if "dad" not in view.job.written:
        return []
    t = view.t
    note = t(
        "Over the whole map, not the basins alone. Fixed area: the wettest circle of each area. "
        "Fixed depth: the wettest patch within one isohyet that has at least that area."
    )
    blocks: list[Block] = [
        Heading(t("Depth-area-duration"), new_page=True),
        Paragraph(note, "note"),
    ]
    for number, found in enumerate(view.job.dad):
        blocks += [picture(view, "dad", number), _dad_table(view, found)]
        blocks += missed_peaks(view, found.rows)
    return blocks


def _dad_table(view: View, found: EventDad) -> Table:
    depths = {(one.area_km2, one.duration_h, one.method): one.depth_mm for one in found.points}
    areas, durations = sorted({key[0] for key in depths}), sorted({key[1] for key in depths})
    rows: list[list[Cell]] = [
        [
            f"{area:,g}",
            *(
                Number(depths.get((area, hours, method), np.nan), 0)
                for method in ("fixed_area", "fixed_depth")
                for hours in durations
            ),
        ]
        for area in areas
    ]
    header = ["km²", *[f"{hours} h" for hours in durations] * 2]
    groups = [
        ("", 1),
        *(
            (f"{name} (mm)", len(durations))
            for name in (view.t("fixed area"), view.t("fixed depth"))
        ),
    ]
    return Table(header, rows, view.event_title(found.event), groups=groups * bool(durations))
