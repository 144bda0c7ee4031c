"""The output of `zr-gis inspect`."""

from typing import Any

from ..messages.text import Text
from ..read.describe import Summary
from ..read.gauges.preview import Preview
from ..result.naming import format_name
from ..study.gauge_reading import ROLES
from ..study.settings import SETTINGS
from ..timeline.axis import show_period
from .console import Console

_TOTALS = (
    Text("Gauge"),
    Text("Total (mm)"),
    Text("Step (min)"),
    Text("Missing values"),
    Text("Period"),
)


def show_summary(path: str, summary: Summary, tz: str, console: Console) -> None:
    if summary.preview:
        _show_table(path, summary.preview, tz, console)
        return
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


def _show_table(path: str, preview: Preview, tz: str, console: Console) -> None:
    lang = console.lang
    totals = [
        [one.name, one.rain_mm, one.span_s / 60, one.missing, show_period(*one.period, tz)]
        for one in preview.totals
    ]
    format, problem = (
        format_name(preview.format, lang),
        preview.problem and preview.problem.get(lang),
    )
    told = vars(preview) | {"format": format, "totals": totals, "problem": problem}
    console.emit(
        "table",
        path=path,
        role_names={role: name.get(lang) for role, name in ROLES.items()},
        **told,
    )
    rows = [[line, *cells] for line, cells in zip(preview.lines, preview.rows, strict=True)]
    lines: list[list[Any]] = [
        [f"{preview.name}: {format}"],
        ["", *(f"[{role}]" if role else "" for role in preview.roles)],
        *rows[: preview.header_row + 6],
        [],
        *([[problem]] if problem else [[title.get(lang) for title in _TOTALS], *totals]),
    ]
    console.say(
        "\n".join("\t".join("–" if cell is None else str(cell) for cell in line) for line in lines)
    )
