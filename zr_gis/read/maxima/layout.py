"""What each column of a table of annual maxima holds."""

import math
import re
from dataclasses import dataclass, replace

from ..tables.table import Table, find_column, header_key, narrow
from .blocks import YEAR, are_years, blocks_of
from .cells import era_of, says_fixed_days, split_duration, unit_hours, year_of

_BASIN = (
    "(sub)?basin(name)?|(station|gauge|site)(name)?|name|place|流域名?|(観測)?地点名?|観測所名?"
)
_BASIN_ID = "(basin|station|gauge|site)(id|no|code)|(地点|観測所)(番号|記号)"
_DURATION = "(?:duration|(?:降雨)?継続時間)(.*)"
_GAPS = "hasgaps|shortofdata|remarks?|notes?|flag|備考|注記|欠測(あり|有無)?|参考値"
_WINDOW = "window|集計方法|時間の区切り|区切り方?"
_COVERAGE = "coverage|(データ)?取得率"
_NOT_RAIN = re.compile(
    rf"{'|'.join((*YEAR, _BASIN_ID))}|source|no|id|index|unnamed\d+|rank|month|day|番号|順位"
    r"|月|日|lat(itude)?|lon(gitude)?|緯度|経度|標高"
    r"|(time)?(start|end)(time|[a-z]{3})?|time|(annual)?total(mm)?"
    r"|.*(月日|起日|日時|時刻|日付|[生起測]日|開始|終了|合計|年降水量|年間(降水|雨)量|日数|気温|風速|風向|湿度|日照"
    r"|quality|気圧|[降積]雪|品質|品質情報|均質番号|現象なし|要因|原因|資料|出典).*"
)
_DATE = re.compile(r"(?<![a-z])date(?![a-z])", re.IGNORECASE)  # but not Hakodate
_RAIN_WORDS = re.compile(
    r"(?<![a-z])(annual|max(imum|ima)?|rain(fall)?|precip(itation)?|prcp|depth|value|daily|mm|of)"
    r"(?![a-z])|(年間?)?最大値?|流域平均|の?(降水量|降雨量|雨量)の?|の$",
    re.IGNORECASE,
)
_OF_RAIN = re.compile("rain|precip|雨量|降水量", re.IGNORECASE)
_DAY = re.compile(r"(?<![a-z])daily(?![a-z])|日(?=最大|降水量|雨量)|(?<= )日(?= |$)", re.IGNORECASE)
_HOUR = re.compile(
    r"(?<![a-z])hourly(?![a-z])|(?<!\d)(?<!\d )時間(?=最大|降水量|雨量)", re.IGNORECASE
)
_PER_SPAN = re.compile(r"mm ?/ ?(?=\d)|mm ?/ ?(日|day|d)(?![a-z])", re.IGNORECASE)  # as in mm/2日
_RATE = re.compile(r"mm ?[/_] ?h(ou)?r?|intensity|(降雨)?強度", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"inch|[(\[_](in|cm)(?![a-z])|0\.1 ?mm", re.IGNORECASE)
_QUALITY = ".*(品質(情報)?|quality)"


@dataclass(frozen=True)
class Title:
    """What a title says beyond that it is of rain."""

    text: str
    name: str
    duration_h: float | None
    is_of_days: bool  # with fixed ends

    @classmethod
    def of(cls, text: str) -> "Title":
        """
        >>> Title.of("京都 年最大日雨量(mm)")
        Title(text='京都 年最大日雨量(mm)', name='京都', duration_h=24, is_of_days=True)
        """
        spelt = _PER_SPAN.sub(
            lambda per: " 日 " if per[1] else " ", _HOUR.sub(" 1h ", narrow(text))
        )
        hours, rest = split_duration(spelt)
        while hours and (again := split_duration(rest))[0] == hours:
            rest = again[1]
        is_day = hours is None and bool(_DAY.search(rest))
        rest = _RAIN_WORDS.sub(" ", _DAY.sub(" ", _RATE.sub(" ", rest)))
        name = " ".join(re.sub(r"[(\[][\s_]*[)\]]", " ", rest).split()).strip(" _-:/,の")
        if name and name == narrow(text):
            name = text  # in its own letters, to match a basin's
        return cls(
            text, name, 24 if is_day else hours, is_day or bool(hours and says_fixed_days(text))
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    body: Table
    year: int
    era: int | None
    basin: int | None
    duration: int | None
    duration_unit_h: float
    gaps: list[int]
    windows: list[int]  # those that may say that a row is of fixed days
    coverage: int | None
    rain: dict[int, Title]
    qualities: dict[int, int]  # the column that tells of a column of rain
    passed_over: list[str]
    unused_rain: list[str]  # those of them that speak of rain


def layouts_of(table: Table) -> list[Layout]:
    """Of each block that has years and rain."""
    layouts = map(_layout_of, blocks_of(table))
    return [one for one in layouts if one and one.rain]


def _layout_of(table: Table) -> Layout | None:
    if not (found := _year_column(table)):
        return None
    year, first = found
    titles = _titles(table.top()[:first], year)
    titles[year] = "year"  # where years run across, the corner names the other side
    body = table.select(slice(first, None))
    body.check_width(titles)
    basin, duration = find_column(titles, _BASIN, _BASIN_ID), find_column(titles, _DURATION)
    coverage = find_column(titles, _COVERAGE)
    gaps = [at for at, title in enumerate(titles) if re.fullmatch(_GAPS, header_key(title))]
    era = find_column(titles, "元号|年号")
    windows = [at for at in (duration, find_column(titles, _WINDOW)) if at is not None]
    known = (year, era, basin, coverage, *gaps, *windows)
    others = {at: title for at, title in enumerate(titles) if title and at not in known}
    rain = _rain_columns({at: Title.of(one) for at, one in others.items() if _may_be_rain(one)})
    if basin is not None and len(rain) == 1:  # the rows name the places
        rain = {at: replace(title, name="") for at, title in rain.items()}
    for title in rain.values():
        text = narrow(title.text)
        if _OTHER_UNIT.search(text) or (_RATE.search(text) and title.duration_h != 1):
            raise table.error(
                "the column '{title}' is not rain in mm. Convert it.", title=title.text
            )
    qualities = {
        max(before): at
        for at, title in others.items()
        if re.fullmatch(_QUALITY, header_key(title))
        and (before := [one for one in others if one < at and _may_be_rain(others[one])])
    }
    unused = [title for at, title in others.items() if at not in (*rain, *qualities.values())]
    return Layout(
        body=body,
        year=year,
        era=era,
        basin=basin,
        duration=duration,
        duration_unit_h=math.nan if duration is None else _duration_unit_h(titles[duration]),
        gaps=gaps,
        windows=windows,
        coverage=coverage,
        rain=rain,
        qualities=qualities,
        passed_over=unused,
        unused_rain=[one for one in unused if _may_be_rain(one) and _OF_RAIN.search(one)],
    )


def _may_be_rain(title: str) -> bool:
    return not (_NOT_RAIN.fullmatch(header_key(title)) or _DATE.search(title))


def _year_column(table: Table) -> tuple[int, int] | None:
    """Which it is, and the first row that has a year."""
    top = table.top()
    titled = (
        (at, number + 1)
        for number, row in enumerate(top)
        if (at := find_column(row, *YEAR)) is not None
    )
    untitled = ((at, 1) for at, cells in enumerate(zip(*top, strict=True)) if are_years([*cells]))
    for at, below in (*titled, *untitled):
        for number, row in enumerate(top[below:], below):
            # A row of rain under something that is no year must be refused, not taken for titles.
            is_of_rain = row[at] and not _names_columns(row, at) and _has_numbers(row[at + 1 :])
            if is_of_rain or year_of(row[at], era_of(row[at - 1]) if at else ""):
                return at, number
    return None


def _has_numbers(cells: list[str]) -> bool:
    return any(re.fullmatch(r"\d+(\.\d*)?", cell) for cell in cells)


def _titles(above: list[list[str]], year: int) -> list[str]:
    """A header may have several rows, whose merged cells reach to the right."""
    rows = [row for row in above if any(row[1:]) and not row[0].startswith("#")]
    titled = [at for at, row in enumerate(rows) if find_column(row, *YEAR) is not None]
    first = titled[0] if titled else 0
    while first and _names_columns(rows[first - 1], year):
        first -= 1
    parts: list[list[str]] = [[] for _ in above[0]]
    for row in reversed(rows[first:]):
        unit = _duration_unit(row[year])  # of a row of durations
        reach = ""
        for at, cell in enumerate(row):
            reach = cell or (reach if parts[at] and at > year + 1 else "")
            if reach and reach not in parts[at]:
                parts[at].insert(0, reach + unit if reach.isdigit() else reach)
    return list(map(_joined, parts))


def _joined(parts: list[str]) -> str:
    """A part that says what the column is needs no other, but for a duration's unit."""
    if (at := find_column(parts, _DURATION)) is not None:
        is_whole = not math.isnan(_duration_unit_h(parts[at]))
        return parts[at] if is_whole else " ".join(parts[at:])
    at = find_column(parts, *YEAR, _BASIN, _BASIN_ID, _GAPS, _COVERAGE)
    return " ".join(parts) if at is None else parts[at]


def _names_columns(row: list[str], year: int) -> bool:
    """Unlike a line of remarks above the table."""
    return not row[year] or find_column([row[year]], _BASIN, _DURATION) is not None


def _duration_unit(title: str) -> str:
    named = re.fullmatch(_DURATION, header_key(title))
    return (named[1] or "h") if named else ""


def _duration_unit_h(title: str) -> float:
    """NaN if it names none: 24 might be hours and 60 minutes, so the cells must then say."""
    named = re.fullmatch(_DURATION, header_key(title))
    return unit_hours(named[1]) if named else math.nan


def _rain_columns(titles: dict[int, Title]) -> dict[int, Title]:
    """Those that name a duration; else the one that says just rain; else each is a place."""
    if timed := {at: title for at, title in titles.items() if title.duration_h}:
        sliding = {(one.name, one.duration_h) for one in timed.values() if not one.is_of_days}
        return {
            at: one
            for at, one in timed.items()
            if not (one.is_of_days and (one.name, one.duration_h) in sliding)
        }
    return {at: title for at, title in titles.items() if not title.name} or titles
