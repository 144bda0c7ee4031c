"""The words on a result's layers."""

import numpy as np

from ...messages.text import Text
from ...present.view import View as Reader
from ...result.naming import format_name, method_name, source_names
from ...timeline.axis import show_period, to_local
from ...views import View


def short_period(start: np.datetime64, end: np.datetime64, tz: str) -> str:
    """
    >>> start = np.datetime64("1982-07-31T14", "s")
    >>> short_period(start, start + 7200, "Asia/Tokyo")
    '1982-07-31 23:00 – 08-01 01:00 JST'
    """
    first, last = to_local(start, tz), to_local(end, tz)
    if first.utcoffset() != last.utcoffset() or first.year != last.year:
        return show_period(start, end, tz)
    day = "" if first.date() == last.date() else f"{last:%m-%d }"
    return f"{first:%Y-%m-%d %H:%M} – {day}{last:%H:%M %Z}"


def marked(reader: Reader, name: str) -> str:
    """A layer's name is all that a legend or a copy of it carries."""
    return name + reader.t(" [synthetic]") * reader.analysis.radar.synthetic


def what_is_shown(reader: Reader, view: View) -> str:
    step_h = reader.timeline.step_h
    quantity = {
        "total": Text("Total rain"),
        "basins": Text("Basin totals"),
        "hour": {1: Text("Hourly rain"), 24: Text("Daily rain")}.get(
            step_h, Text("{window_h}-hour rain", window_h=step_h)
        ),
        "running": Text("{window_h}-hour rain", window_h=view.window_h * step_h),
        "rate": Text("Mean rate of the scans present"),
    }[view.mode]
    named = f"{reader.say(quantity)} {view.event}".strip()
    source = source_names(reader.analysis)[view.source]
    return reader.t("{quantity}, {source}", quantity=named, source=source)


def about_the_result(reader: Reader) -> str:
    analysis, timeline, t = reader.analysis, reader.timeline, reader.t
    data = t("Radar: {format}", format=format_name(analysis.radar.format, reader.lang))
    data = data if analysis.radar.is_radar else t("No radar")
    if count := int(np.isin(analysis.gauges.status, ("used", "partly_screened", "daily")).sum()):
        data += t("; {count} rain gauges", count=count)
    lines = (
        reader.synthetic_label,
        t("Period: ") + short_period(timeline.start, timeline.end, reader.tz),
        t("Method: ") + reader.say(method_name(analysis)),
        data,
        reader.say(analysis.verdict),
    )
    return "\n".join(filter(None, lines))
