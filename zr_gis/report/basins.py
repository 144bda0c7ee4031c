"""The chapters on the basins: totals, maxima, maps through the peaks, and hyetographs."""

from collections.abc import Callable

from ..basin.periods import DRY_SPELL_H, LEAST_EVENT_MM
from ..messages.text import some_of
from ..present.document import Block, Fold, Heading, Paragraph, Table, amount, share
from ..present.view import Period, View
from . import basin_tables as tables
from .front import MOST_BASINS
from .hyetograph import fine_hyetograph, hyetograph, side_by_side
from .pictures import picture
from .shortfalls import missed_peaks

FEW_BASINS, _MOST_SIDE_BY_SIDE, _ON_A_SHEET = 12, 45, 9
_MOST_PRINTED_ROWS, _MOST_PRINTED_DAYS, _MOST_EVENT_CHARTS = 80, 31, 3
_MOST_HOURLY_CELLS, _MOST_DAILY_ROWS, _MOST_DAYS = 320_000, 40_000, 400
_MOST_EVENT_ROWS, _LEAST_DAYS_FOR_MONTHS, _STORM_H = 10_000, 60, 96


def totals(view: View) -> list[Block]:
    t, everyone = view.t, range(len(view.names))
    blocks: list[Block] = []
    if len(everyone) > MOST_BASINS:
        blocks.append(tables.totals_by_basin(view, view.periods[0], everyone, t("Totals by basin")))
    if view.names and view.events:
        blocks += [*_how_events_were_found(view), tables.events(view)]
        blocks += _of_events(view, tables.totals_by_event)
    return [Heading(t("Totals")), *blocks] if blocks else []


def _how_events_were_found(view: View) -> list[Block]:
    if view.analysis.events:
        return []
    found, shown = len(view.job.events), len(view.events)
    note = view.t(
        "Events are spells parted by {dry_spell_h} dry hours that brought some basin "
        "{least_event_mm:g} mm.",
        dry_spell_h=DRY_SPELL_H,
        least_event_mm=LEAST_EVENT_MM,
    )
    if shown < found:
        note += view.t(" The {shown} wettest of {found} are shown.", shown=shown, found=found)
    return [Paragraph(note)]


def _of_events(view: View, table: Callable[[View, list[Period]], Table]) -> list[Block]:
    """One table for all; or, where that would fill many pages, one each for the screen."""
    rows = len(view.events) * len(view.names)
    if rows <= _MOST_PRINTED_ROWS:
        return [table(view, view.events)] if rows else []
    note = Paragraph(view.t("Each event's figures are in the Excel report."), "note")
    folds = (Fold(one.name, [table(view, [one])], False, on_paper=False) for one in view.events)
    return [note, *(folds if rows <= _MOST_EVENT_ROWS else ())]


def maxima(view: View) -> list[Block]:
    whole = view.periods[:1]
    if not view.names or not whole[0].maxima:
        return []
    blocks: list[Block] = [Heading(view.t("Maximum rain")), *missed_peaks(view, whole[0].rows)]
    for table in (tables.maxima, *[tables.fine_maxima] * (view.rain.parts > 1)):
        blocks += [table(view, whole), *_of_events(view, table)]
    return blocks


def peaks(view: View) -> list[Block]:
    sheets = [picture(view, "peak_hours", number) for number in range(len(view.job.mapped_events))]
    return [Heading(view.t("Maps through each peak")), *sheets] if sheets else []


def hyetographs(view: View) -> list[Block]:
    if not view.names:
        return []
    t, totals, few = view.t, view.job.totals, len(view.names) <= FEW_BASINS
    blocks: list[Block] = [Heading(t("Rain by basin"))]
    if not few or view.timeline.length_h > 24 * _MOST_PRINTED_DAYS:
        blocks.append(
            Paragraph(t("Each step's rain is in basin_rain.csv and the Excel report."), "note")
        )
    if not few:
        shown = sorted(view.wettest_first[:_MOST_SIDE_BY_SIDE])
        if len(shown) < len(view.names):
            note = t(
                "The {count} wettest of {names} basins", count=len(shown), names=len(view.names)
            )
            blocks.append(Paragraph(note, "note"))
        sheets = [shown[first : first + _ON_A_SHEET] for first in range(0, len(shown), _ON_A_SHEET)]
        blocks += side_by_side(view, sheets)
    for basin, name in enumerate(view.names):
        title = f"{name}: {amount(totals.total_mm[basin], totals.coverage[basin])} mm"
        blocks.append(Fold(title, _of_basin(view, basin, few), open=few, on_paper=few))
    return blocks


def _of_basin(view: View, basin: int, few: bool) -> list[Block]:
    count, days = len(view.names), view.timeline.length_h / 24
    blocks: list[Block] = [Paragraph(facts, "note") for facts in [_facts(view, basin)] if facts]
    blocks.append(hyetograph(view, basin, view.periods[0]))
    if few and view.timeline.count > _STORM_H:  # over which an event is too narrow to read
        wettest = sorted(view.events, key=lambda one: -one.totals.total_mm[basin])
        wettest = wettest[: _MOST_EVENT_CHARTS if days <= _MOST_PRINTED_DAYS else 1]
        blocks += [hyetograph(view, basin, one) for one in view.events if one in wettest]
    if view.rain.parts > 1:
        blocks.append(fine_hyetograph(view, basin))
    if days >= _LEAST_DAYS_FOR_MONTHS:
        blocks.append(tables.months_by_year(view, basin))
    if days <= _MOST_DAYS and count * days <= _MOST_DAILY_ROWS:
        hourly = count * view.timeline.count <= _MOST_HOURLY_CELLS and view.timeline.step_h == 1
        table = tables.hours_by_day(view, basin, hourly)
        is_long = days > _MOST_PRINTED_DAYS
        blocks.append(
            Fold(view.t("Each day"), [table], False, on_paper=False) if is_long else table
        )
    return blocks


def _facts(view: View, basin: int) -> str:
    """Only those that hold of it."""
    t, rain, text = view.t, view.rain, ""
    if rain.qualitative_share[basin] > 1e-6:
        text += t(
            " {part} lies in the qualitative zone.", part=str(share(rain.qualitative_share[basin]))
        )
    if rain.outside_share[basin] > 0:
        text += t(" {part} lies beyond the map.", part=str(share(rain.outside_share[basin])))
    if basin in view.parents:
        text += t(" Part of {parent}.", parent=view.names[view.parents[basin]])
    if children := [child for child, parent in view.parents.items() if parent == basin]:
        part = rain.area_km2[children].sum() / rain.area_km2[basin]
        listed = some_of([view.names[child] for child in children], 10)
        text += t(" Sub-basins, {part:.0%} of its area: {listed}.", part=part, listed=listed)
    return text.strip()
