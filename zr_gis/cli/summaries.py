"""The output of `zr-gis inspect`."""

from ..messages.text import Text
from ..read.describe import Summary
from ..result.naming import format_name
from ..study.settings import SETTINGS
from ..timeline.hours import show_period
from .console import Console


def show_summary(path: str, summary: Summary, tz: str, console: Console) -> None:
    facts = list(summary.facts)
    if summary.period:
        facts[:0] = [(Text("period"), show_period(*summary.period, tz)), (Text("zone shown"), tz)]
    if bounds := summary.bounds:
        facts.append((Text("extent"), "{1:.3f} – {3:.3f} N, {0:.3f} – {2:.3f} E".format(*bounds)))
    lines = [
        [label.get(console.lang), value if isinstance(value, str) else value.get(console.lang)]
        for label, value in facts
    ]
    format = format_name(summary.format, console.lang)
    start, end = (f"{time}Z" for time in summary.period) if summary.period else (None, None)
    console.emit(
        "summary",
        path=path,
        kind=summary.kind,
        format=format,
        lines=lines,
        start=start,
        end=end,
        bounds=bounds,
    )
    kind = summary.kind if console.lang == "en" else SETTINGS[summary.kind].label.get(console.lang)
    console.say(
        "\n".join([f"{path}: {kind}, {format}", *(f"  {label}: {value}" for label, value in lines)])
    )
