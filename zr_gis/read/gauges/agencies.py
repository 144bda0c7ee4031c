"""Agencies' tables that their titles give away. A new one is one more entry in AGENCIES."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from ...messages.text import Text
from ..context import Context
from ..files import File
from ..tables import Table
from ..tables.table import find_column
from .description import Description, Flag, published, roles_by_title
from .fixed_width import GHCN_ID
from .series import DAY_S
from .stations import StationList, stations_in_heading

_OPTIONAL_ROLES = ("name", "lat", "lon", "height")
_LETTER = re.compile(r"[^\W\d]")
_MOST_INCHES, _ID_SEARCH_COLUMNS = 25, 60


@dataclass(frozen=True)
class Agency:
    """Titles and cells are given as regular expressions, titles without case or punctuation."""

    description: Description
    roles: Mapping[str, str]
    signs: tuple[str, ...] = ()  # further titles that it has
    ids: str = ".*"  # what its first station's id is like
    rows: tuple[str, str] | None = None  # a title, and its cell in the rows to read

    def __call__(self, table: Table, file: File, context: Context) -> Description | None:
        needed = [title for role, title in self.roles.items() if role not in _OPTIONAL_ROLES]
        top = table.top()
        for row, titles in enumerate(top):
            if not _LETTER.search("".join(titles[1:])):  # as in the rows of values
                continue
            if find_column(titles[:_ID_SEARCH_COLUMNS], self.roles["id"]) is not None and all(
                find_column(titles, title) is not None for title in (*needed, *self.signs)
            ):
                return self._found(table, row, top)
        return None

    def _found(self, table: Table, row: int, top: list[list[str]]) -> Description | None:
        titles = top[row]
        roles = roles_by_title(titles, self.roles)
        if not any(re.fullmatch(self.ids, cells[roles.index("id")]) for cells in top[row:]):
            return None
        at = find_column(titles, self.rows[0]) if self.rows else None
        listed = stations_in_heading(top[:row])
        return replace(
            self.description,
            header_row=row,
            titles=tuple(titles),
            roles=roles,
            rows=((at, self.rows[1]),) if self.rows and at is not None else (),
            stations=StationList(listed) if listed else None,
        )


def _decimals(numbers: list[str]) -> int:
    return max((len(text.partition(".")[2]) for text in numbers), default=0)


def _tenths_if_whole(numbers: list[str]) -> str | None:
    """Otherwise someone has converted them, to who knows what."""
    return "0.1mm" if all(float(text).is_integer() for text in numbers) else None


def _by_decimals(numbers: list[str]) -> str | None:
    """NOAA's archives hold whole tenths; its orders give mm to one decimal, or inches to two."""
    decimals, values = _decimals(numbers), np.array(numbers, float)
    if not decimals:
        return "0.1mm"
    if decimals == 2 and values.max() <= _MOST_INCHES:
        return "inch"
    return "mm" if decimals == 1 and (values % 1).any() else None


def _inches_unless_converted(numbers: list[str]) -> str | None:
    """The gauges count hundredths of an inch, so in a metric order all are multiples of that."""
    decimals, values = _decimals(numbers), np.array(numbers, float)
    if decimals and not (values % 1).any():
        return None  # a program has added the decimals
    step, rounding = (0.254, 0.5 / 10**decimals) if decimals else (2.54, 0.5)
    if not numbers or (np.abs(values - (values / step).round() * step) > rounding + 1e-6).any():
        return "inch" if decimals else "0.01inch"
    return None if len(numbers) < 8 else "mm" if decimals else "0.1mm"


def _cet_before_2000(text: str) -> str:
    return f"{text}+01:00" if text.startswith("19") else text


def _dwd(rain: str, **facts: object) -> Agency:
    description = published("DWD", checked=False, unit="mm", zone="UTC", **facts)
    return Agency(description, {"id": "stationsid", "time": "messdatum", "rain": rain})


def _knmi(roles: Mapping[str, str], **facts: object) -> Agency:
    description = published(
        "KNMI", checked=False, unit_by_evidence=_tenths_if_whole, trace=("-1",), zone="UTC", **facts
    )
    return Agency(description, {"id": "stn", "date": "yyyymmdd", **roles})


_NOAA = {"id": "station|stnid|id", "name": "(station)?name", "height": "elev(ation)?"}
_NOAA |= {"lat": "lat(itude)?", "lon": "lon(gitude)?"}
_LOCAL = Text("These files' times are local. Unless --tz is the stations' zone, give --gauge-tz.")
_GHCN = published(
    "GHCN-Daily",
    checked=False,
    caution=Text(
        "GHCN-Daily's days are local, and many end in the morning. They are taken to end at 24:00 "
        "in --tz, unless --gauge-day-end and --gauge-tz say otherwise."
    ),
    time_format=None,  # a spreadsheet may have rewritten them
    unit_by_evidence=_by_decimals,
    flags=(
        # Measurement, quality and source. P is 'missing, presumed zero'.
        Flag("prcpattributes", usable=r"[^,P]?(, ?(,.*)?)?"),
        Flag("m(easurement)?flag", usable="[^P]?"),
        Flag("q(uality)?flag", usable=""),
    ),
)
_HPD = published(
    "NOAA hourly precipitation", checked=False, caution=_LOCAL, standard_time=True, span_s=3600
)
_PART_OF_DAY = Text("GSOD: some days hold the rain of only 6 to 18 hours, and may be too low.")

AGENCIES = (
    _dwd("r1", span_s=3600),
    _dwd("rws10", span_s=600, mend_time=_cet_before_2000),
    _dwd("rs05", span_s=300),
    _dwd("rs01", span_s=60),
    _dwd("rsk?", day_end=timedelta(hours=30)),
    _knmi({"hour": "hh?", "rain": "rh"}, span_s=3600),
    _knmi({"rain": "rh"}, day_end=timedelta(hours=24)),
    _knmi({"rain": "rd"}, day_end=timedelta(hours=8)),
    Agency(
        published(
            "BoM daily rainfall",
            checked=False,
            caution=_LOCAL,
            unit="mm",
            day_end=timedelta(hours=9),
            flags=(Flag("periodoverwhich.*", usable="[01]?"),),
        ),
        {"id": "bureauofmeteorologystationnumber", "rain": "rainfallamountmillimetres"}
        | {part: part for part in ("year", "month", "day")},
    ),
    Agency(
        published(
            "NOAA GSOD",
            checked=False,
            unit="inch",
            missing=("99.99",),
            time_format=None,
            zone="UTC",
            span_s=DAY_S,
            day_end=timedelta(hours=24),
            # H and I stand beside a 0 that was not measured.
            flags=(Flag("prcpattributes", usable="[^HI]?", caution=("[ABCE]", _PART_OF_DAY)),),
        ),
        {**_NOAA, "date": "date", "rain": "prcp"},
        signs=("frshtt",),
    ),
    Agency(_GHCN, {**_NOAA, "date": "date", "rain": "prcp"}, ids=f"(GHCND:)?({GHCN_ID})"),
    Agency(
        replace(_GHCN, unit_by_evidence=_tenths_if_whole),
        {**_NOAA, "date": "date", "rain": "(data)?value"},
        signs=("element",),
        ids=GHCN_ID,
        rows=("element", "PRCP"),
    ),
    Agency(
        replace(
            _HPD,
            kind="wet",
            time_format=None,
            unit_by_evidence=_inches_unless_converted,
            missing=("25399.75", "25399.7", "25399.8", "253997"),  # 99999, converted
            # A is the total of an unknown number of hours; the brackets enclose a gap.
            flags=(
                Flag("measurementflag", usable=r"[^aA,\[\]{}M]?"),
                Flag("qualityflag", usable="[^Qq]?"),
            ),
        ),
        {**_NOAA, "time": "date", "rain": "hpcp"},
    ),
    Agency(
        replace(
            _HPD,
            unit="0.01inch",
            flags=(Flag("hr00mf", usable="[^aA.]?"), Flag("hr00qf", usable="")),
        ),
        {**_NOAA, "date": "date|yearmonthday", "hour": "hour", "rain": "rain"},
        signs=("hr00qf",),
    ),
    Agency(
        replace(
            _HPD,
            format="NOAA LCD",
            time_format=None,
            unit_by_evidence=lambda numbers: _by_decimals(numbers) if _decimals(numbers) else None,
            missing=("*s",),  # suspect
        ),
        {**_NOAA, "time": "date", "rain": "hourlyprecipitation"},
        signs=("reporttype",),
        rows=("reporttype", "FM-15"),  # the others repeat parts of its hours
    ),
)
