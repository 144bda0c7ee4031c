"""How to read a table of rain. Agencies, the user's flags and a table's own titles all give one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from ...conventions import flag_of
from ...messages.text import Text
from ..context import Context
from ..tables.table import find_column
from .stations import StationList


@dataclass(frozen=True)
class Flag:
    """A column after one of rain that says how far to trust it. All are regular expressions."""

    title: str
    usable: str = ".*"  # with any other code the value is missing
    known: str = ".*"  # any other code is a fault
    dry: str | None = None  # makes an empty value 0
    caution: tuple[str, Text] | None = None  # codes that are used, and the warning for them


@dataclass(frozen=True, kw_only=True)
class Description:
    """What is None is left to the user's flags, and then to what the table shows."""

    format: str = ""
    is_agencys: bool = False  # then the user gives its columns no roles
    checked: bool = True  # a test reads a real file of it
    caution: Text | None = None

    header_row: int = -1  # the last above the values
    heading: str = ""  # the text above the header, which may give a unit or an interval
    titles: tuple[str, ...] = ()
    roles: tuple[str, ...] = ()  # for each column one of ROLES, or nothing
    rows: tuple[tuple[int, str], ...] = ()  # only those whose column matches the expression
    flags: tuple[Flag, ...] | None = None

    gauge: tuple[str, str] | None = None  # id and name, where no column gives them
    stations: StationList | None = None  # the publisher's own

    unit: str | None = None
    # For a title that says too little to assume mm: the unit that the numbers prove, if any.
    unit_by_evidence: Callable[[list[str]], str | None] | None = None
    missing: tuple[str, ...] | None = None
    trace: tuple[str, ...] | None = None
    kind: str | None = None

    time_format: str | None = None
    mend_time: Callable[[str], str] | None = None
    zone: str | None = None
    standard_time: bool = False  # the clock ignores its zone's summer time
    stamp: str | None = None
    span_s: int | None = None
    day_end: timedelta | None = None  # after the midnight that begins a date

    def columns(self, *roles: str) -> tuple[int, ...]:
        """In the order of the roles."""
        return tuple(at for role in roles for at, own in enumerate(self.roles) if own == role)

    def column(self, *roles: str) -> int | None:
        return next(iter(self.columns(*roles)), None)


def published(format: str, **facts: Any) -> Description:
    """An agency's. Flags that are meant for the user's own tables must not bend it."""
    settled = {"flags": (), "missing": (), "trace": (), "time_format": "", "stamp": "end"}
    return Description(format=format, is_agencys=True, **{**settled, "kind": "interval", **facts})


def roles_by_title(titles: list[str], patterns: Mapping[str, str]) -> tuple[str, ...]:
    """Each role goes to the first column whose title matches."""
    role_of = {find_column(titles, pattern): role for role, pattern in patterns.items()}
    return tuple(role_of.get(at, "") for at in range(len(titles)))


def with_flags(description: Description, context: Context) -> Description:
    """The user's word for what it leaves open."""
    settings = context.settings
    given: dict[str, tuple[str, Any]] = {
        "unit": ("gauge_unit", settings.gauge_unit),
        "missing": ("gauge_missing", settings.gauge_missing),
        "trace": ("gauge_trace", settings.gauge_trace),
        "time_format": ("gauge_time_format", settings.gauge_time_format),
        "zone": ("gauge_tz", settings.gauge_tz),
        "stamp": ("gauge_stamp", settings.gauge_stamp),
        "day_end": ("gauge_day_end", settings.day_end_of_gauges),
    }
    for fact, (setting, value) in given.items():
        if value is None:
            continue
        if (own := getattr(description, fact)) is None:
            description = replace(description, **{fact: value})
        elif own != value:
            context.notices.info(
                "{flag} was not applied to files of this format, which settles it: {format}.",
                flag=flag_of(setting),
                format=description.format,
            )
    return description
