"""Loggers' tables. Their titles are put into plain form, and the rest is as for any table."""

import re
from dataclasses import replace

from ..context import Context
from ..files import File
from ..tables import Table
from .description import Description
from .roles import with_roles, with_unit

_HOBO_TITLE = re.compile(r"([^,(]*?)(?:, *([^(]*?))? *\(LGR S/N.*\)")
_UNNAMED_LOGGER = re.compile(r"(?i)(CR\d+\w*)?|\d+")
_LOGGER = Description(checked=False, flags=(), unit_by_evidence=lambda _: None)


def toa5(table: Table, file: File, context: Context) -> Description | None:
    """Campbell's: a line on the logger, then names, units and how each was processed."""
    top = [(row, cells) for row, cells in enumerate(table.top()) if any(cells)]
    first = next((at for at, (_, cells) in enumerate(top[:-3]) if cells[0] == "TOA5"), None)
    if first is None:
        return None
    (_, logger), (_, names), (_, units), (row, processing) = top[first : first + 4]
    titles = tuple(map(with_unit, names, units))
    name = file.stem if _UNNAMED_LOGGER.fullmatch(logger[1]) else logger[1]
    found = replace(
        _LOGGER, format="Campbell TOA5", header_row=row, titles=titles, gauge=(name, name)
    )
    # A mean or a maximum is not the rain of the interval.
    amounts = [
        title * (how in ("Tot", "Smp", "")) for title, how in zip(titles, processing, strict=True)
    ]
    return with_roles(found, table, context, amounts)


def hobo(table: Table, file: File, context: Context) -> Description | None:
    """Onset's, whose titles are like 'Event, mm (LGR S/N: 1, SEN S/N: 1, LBL: Rain)'."""
    for row, cells in enumerate(table.top()):
        if any(map(_HOBO_TITLE.fullmatch, cells)):
            titles = tuple(map(_plain_title, cells))
            found = replace(_LOGGER, format="Onset HOBO", header_row=row, titles=titles)
            return with_roles(found, table, context, list(titles))
    return None


def _plain_title(title: str) -> str:
    if not (parts := _HOBO_TITLE.fullmatch(title)):
        return title
    name, unit = parts.groups("")
    # The event channel of these loggers is what a tipping bucket is wired to.
    return with_unit("Rain" if name in ("Event", "Events") else name, unit)
