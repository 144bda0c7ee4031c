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
    dad = view.job.dad
    if any(not point.is_complete for found in dad for point in found.points):
        note += t(" * lacks some of its hours, and may be too low.")
    if not view.analysis.events and len(dad) < len(view.job.events):
        note += t(
            " The {shown} wettest of {found} are shown.", shown=len(dad), found=len(view.job.events)
        )
    blocks: list[Block] = [Heading(t("Depth-area-duration")), Paragraph(note)]
    blocks += missed_peaks(view, view.periods[0].rows)
    for number, found in enumerate(dad):
        blocks += [picture(view, "dad", number), _dad_table(view, found)]
    return blocks


def _dad_table(view: View, found: EventDad) -> Table:
    depths = {
        (one.area_km2, one.duration_h, one.method): Number(
            one.depth_mm, 0, False, not one.is_complete
        )
        for one in found.points
    }
    areas, durations = sorted({key[0] for key in depths}), sorted({key[1] for key in depths})
    rows: list[list[Cell]] = [
        [
            f"{area:,g}",
            *(
                depths.get((area, hours, method), Number(np.nan))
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
    caption = view.t(
        "{event}: the most rain by area and duration", event=view.event_title(found.event)
    )
    return Table(header, rows, caption, groups=groups * bool(durations))
