"""The front of the report: the first page, the events and each basin."""

import numpy as np

from ..basin.periods import DRY_SPELL_H, LEAST_EVENT_MM
from ..conventions import WHOLE
from ..present.document import Block, Bullets, Fold, Heading, Paragraph, amount, share
from ..present.view import View
from ..result.naming import method_name
from . import basin_tables as tables
from .hyetograph import fine_hyetograph, hyetograph
from .pictures import picture
from .shortfalls import missed_peaks

_FIRST_PAGE_BASINS, _FIRST_PAGE_WARNINGS, _FEW_BASINS = 10, 6, 12
_MOST_HOURLY_CELLS, _MOST_DAILY_ROWS, _MOST_DAYS = 320_000, 40_000, 400


def summary(view: View) -> list[Block]:
    t, analysis, whole = view.t, view.analysis, view.periods[0]
    period, method = view.span(whole.start, whole.end), view.say(method_name(analysis))
    blocks: list[Block] = [Heading(view.title, 1)]
    blocks += [Paragraph(view.synthetic_label, "banner")] * bool(view.synthetic_label)
    blocks.append(
        Paragraph(
            t(
                "{period} ({count} h). Method: {method}.",
                period=period,
                count=view.hours.length_h,
                method=method,
            ),
            "note",
        )
    )
    blocks += [Paragraph(what_fell(view), "lead"), Paragraph(view.say(analysis.verdict))]
    warnings = [view.tell(notice) for notice in view.job.all_notices if notice.level == "warning"]
    if (more := len(warnings) - _FIRST_PAGE_WARNINGS) > 0:
        warnings[_FIRST_PAGE_WARNINGS:] = [
            t("{more} more warnings are under Data quality.", more=more)
        ]
    blocks += [Bullets(warnings, warning=True)] * bool(warnings)
    blocks.append(picture(view, "rain_map"))
    if not view.names:
        return blocks
    order, caption = list(range(len(view.names))), t("Totals by basin")
    if len(order) > _FIRST_PAGE_BASINS:
        order = np.argsort(-np.nan_to_num(whole.totals.total_mm), kind="stable")[
            :_FIRST_PAGE_BASINS
        ].tolist()
        caption = t(
            "The {count} wettest of {names} basins", count=len(order), names=len(view.names)
        )
    return [
        *blocks,
        tables.totals_by_basin(view, whole, order, caption),
        Paragraph(marks_explained(view), "note"),
    ]


def what_fell(view: View) -> str:
    totals, scale = view.job.totals, view.job.scale
    cell = int(np.nanargmax(scale.values))
    lon, lat = view.analysis.mesh.plane.lonlat(view.analysis.mesh.centres[cell])
    if scale.column != "total_mm":
        peak = f"{scale.values[cell]:.1f} mm/h"
        return view.t(
            "No hour is complete, so there are no totals. The highest mean rate is {peak}.",
            peak=peak,
        )
    peak, place = (
        f"{amount(scale.values[cell], view.analysis.totals.coverage[cell])} mm",
        f"{lat:.2f}, {lon:.2f}",
    )
    sentence = view.t("The wettest mesh had {peak}, at {place}.", peak=peak, place=place)
    if np.isnan(totals.total_mm).all():
        return sentence
    most, least = (
        view.t(
            "{rain} mm in {basin}",
            rain=amount(totals.total_mm[basin], totals.coverage[basin]),
            basin=view.names[basin],
        )
        for basin in (np.nanargmax(totals.total_mm), np.nanargmin(totals.total_mm))
    )
    if len(view.names) == 1:
        return view.t("Basin rain was {most}. ", most=most) + sentence
    return view.t("Basin rain ranged from {least} to {most}. ", least=least, most=most) + sentence


def marks_explained(view: View) -> str:
    return view.t(
        "* incomplete: some hours or some of the area had no data, and nothing was added for "
        "missing hours. – no value. Coverage is the share of area and time with data. Volume is "
        "the rain times the whole basin's area."
    )


def events(view: View) -> list[Block]:
    t, everyone = view.t, range(len(view.names))
    few = len(everyone) <= _FEW_BASINS
    periods = view.periods[len(everyone) <= _FIRST_PAGE_BASINS :]
    if not periods or not view.names:
        return []
    blocks: list[Block] = [Heading(t("Totals by period"), new_page=True)]
    if len(view.periods) > 1 and not view.analysis.events:
        found, shown = len(view.job.events), len(view.periods) - 1
        note = t(
            "No events were given. These are spells parted by {dry_spell_h} dry hours that "
            "brought some basin {least_event_mm:g} mm; they play no part in the calibration.",
            dry_spell_h=DRY_SPELL_H,
            least_event_mm=LEAST_EVENT_MM,
        )
        note += t(" The {shown} wettest of {found} are shown.", shown=shown, found=found) * (
            shown < found
        )
        blocks.append(Paragraph(note, "note"))
    for period in periods:
        title = f"{period.name}: {view.span(period.start, period.end)}"
        table = tables.totals_by_basin(view, period, everyone, title * few)
        blocks.append(table if few else Fold(title, [table], open=period is view.periods[0]))
    return blocks


def peaks(view: View) -> list[Block]:
    sheets = [picture(view, "peak_hours", number) for number in range(len(view.job.mapped_events))]
    return [Heading(view.t("Maps through each peak"), new_page=True), *sheets] if sheets else []


def basins(view: View) -> list[Block]:
    if not view.names:
        return missed_peaks(view, view.periods[0].rows)
    t, count = view.t, len(view.names)
    hourly, daily = (
        count * view.hours.count <= _MOST_HOURLY_CELLS and view.hours.step_h == 1,
        count * len(view.days) <= _MOST_DAILY_ROWS and len(view.days) <= _MOST_DAYS,
    )
    blocks: list[Block] = [Heading(t("Rain by basin"), new_page=True)]
    blocks += missed_peaks(view, view.periods[0].rows)
    if not (daily and (hourly or view.hours.step_h > 1)):
        blocks.append(
            Paragraph(
                t(
                    "The hourly tables would be too long here; they are in basin_rain.csv and "
                    "report.xlsx."
                ),
                "note",
            )
        )
    # In a long period an event is too narrow to read, so each gets its own hyetograph.
    chart_events = view.hours.count > 96 and count * len(view.periods) <= 60
    for basin, name in enumerate(view.names):
        totals = view.job.totals
        inside: list[Block] = [Paragraph(_facts(view, basin), "note")]
        inside.append(hyetograph(view, basin, view.periods[0]))
        inside += [tables.totals_by_period(view, basin), tables.maxima(view, basin)]
        if view.rain.parts > 1:
            inside += [tables.fine_maxima(view, basin), fine_hyetograph(view, basin)]
        inside += [tables.hours_by_day(view, basin, hourly)] if daily else []
        inside += [hyetograph(view, basin, event) for event in view.periods[1:] if chart_events]
        blocks.append(
            Fold(
                f"{name}: {amount(totals.total_mm[basin], totals.coverage[basin])} mm",
                inside,
                count <= _FEW_BASINS,
            )
        )
    return blocks


def _facts(view: View, basin: int) -> str:
    t, rain = view.t, view.rain
    area, qualitative, outside = (
        f"{rain.area_km2[basin]:,.2f} km²",
        share(rain.qualitative_share[basin]),
        share(rain.outside_share[basin]),
    )
    text = t(
        "Area {area}; {qualitative} in the qualitative zone, {outside} out of range.",
        area=area,
        qualitative=qualitative,
        outside=outside,
    )
    if basin in view.parents:
        parent = view.names[view.parents[basin]]
        text += t(" Part of {parent}.", parent=parent)
    if children := [child for child, parent in view.parents.items() if parent == basin]:
        part = rain.area_km2[children].sum() / rain.area_km2[basin]
        listed = ", ".join(view.names[child] for child in children[:10]) + " …" * (
            len(children) > 10
        )
        text += t(" Sub-basins, {part:.0%} of its area: {listed}.", part=part, listed=listed)
    if view.job.totals.coverage[basin] < WHOLE:
        text += t(" Its totals are incomplete (*).")
    return text
