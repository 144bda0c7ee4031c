"""Return periods beside a run's maxima."""

from itertools import groupby, islice

from ..calibrate.fits import ALL
from ..design.rarity import Period
from ..messages.text import Text
from ..present.document import MISSING_MARK, Block, Cell, Heading, Number, Paragraph, Table
from ..present.view import View
from ..result.durations import duration_name
from ..result.rarity import Peak, peaks_of, rarest
from ..timeline.events import Event

_MOST_HEADLINES = 3
BY_DAYS = Text(
    "A storm that is known only by days has no maxima under a day. Its others are of fixed days, "
    "and may be rarer than is shown."
)


def period_cell(period: Period) -> Cell:
    return str(period) if period.beyond else Number(period.years)


def headlines(view: View) -> list[Block]:
    """For the first page."""
    return [Paragraph(view.say(line)) for line in islice(rarest(view.job), _MOST_HEADLINES)]


def section(view: View) -> list[Block]:
    if not (peaks := list(peaks_of(view.job))):
        return []
    t, durations = view.t, sorted({peak.duration_h for peak in peaks})
    rows: list[list[Cell]] = []
    for (basin, event), own in groupby(peaks, lambda peak: (peak.basin, peak.event)):
        found = {peak.duration_h: peak for peak in own}
        cells = {hours: f"{_rain(one)}\n{one.rarity}" for hours, one in found.items()}
        # A long record has many events, and most are commoner than the table's first row.
        if event.name == ALL or any(one.rarity.period.beyond != "<" for one in found.values()):
            by_duration = (cells.get(hours, MISSING_MARK) for hours in durations)
            rows.append([basin, _period_name(view, event), *by_duration])
    header = [t("Basin"), t("Period"), *(view.say(duration_name(hours)) for hours in durations)]
    note = t(
        "By the adopted fits of the table of T-year rain; beyond its ends, only < or > is given. "
        "* marks a maximum that lacks some of its hours, and may be rarer. The comparison holds "
        "only if the annual maxima are of the same area and the same kind of hours: not of a "
        "single gauge, or of calendar days."
    ) + t(" Events that are below the table in every duration are not listed.")
    caption = t("Maximum rain (mm), over its return period in years with the 90% interval")
    return [
        Heading(t("How rare the storms were")),
        Table(header, rows, caption),
        Paragraph(note, "note"),
        *[Paragraph(view.say(BY_DAYS), "note")] * view.rain.is_by_days(),
    ]


def sheet(view: View) -> Table:
    t = view.t
    rows: list[list[Cell]] = [
        [
            peak.basin,
            _period_name(view, peak.event),
            Number(peak.duration_h, 2 if peak.duration_h % 1 else 0),
            _rain(peak),
            *map(period_cell, peak.rarity),
        ]
        for peak in peaks_of(view.job)
    ]
    header = [t("Basin"), t("Period"), t("Duration (h)"), t("Rain") + " (mm)"]
    return Table([*header, t("Return period (years)"), t("90% low"), t("90% high")], rows)


def _rain(peak: Peak) -> Number:
    return Number(peak.rain_mm, incomplete=not peak.is_complete)


def _period_name(view: View, event: Event) -> str:
    return view.t("Whole period") if event.name == ALL else view.event_title(event)
