"""What a gauge table's titles say of its values: their unit, their interval and their kind."""

import re

from ..running import says_running
from ..tables import Table
from ..tables.stamps import TimeColumns
from ..tables.table import find_column, header_key, narrow
from ..times.name_times import span_in
from ..units import RainUnit, rain_unit, unit_in
from .columns import REMARKS
from .series import DAY_S

_SPANS = {
    "10(min|m|分)間?": 600,
    "1h|60(min|分)間?|hourly|(?<!\\d)1?時間|毎時": 3600,
    "24h|24時間|daily|日": DAY_S,
}
_SPAN = f"({'|'.join(_SPANS)})"
_WORD = "(rain|rainfall|precip|precipitation|prcp|雨量|降水量|降雨量)"
_RAIN = f"({_SPAN}(積算|accumulated)?)?{_WORD}(amount|の合計)?{_SPAN}?"
_RUNNING = "累加|累計|累積|cumulative|cumul|cum|running(total)?"
_RUNNING_RAIN = (
    f"({_RUNNING}){_RAIN}(total)?(mm)?|{_RAIN}({_RUNNING})(mm)?|"
    f"({_RUNNING})mm|{_SPAN}({_RUNNING}){_WORD}(mm)?"
)
_RAIN_COLUMNS = (
    *("rainmm", f"{_RAIN}(mm)?", f"{_RAIN}mmhr?", "(value|amount|値|tips?)mm|value|amount|値|mm"),
    _RUNNING_RAIN,
)
RUNNING_IN_NAME = "累加|累計|累積|cumulative"
_IN_ANY_LANGUAGE = (
    r"(?<![a-z])(rain(fall)?|precip[a-zàãçéíó]*|prcp|ppt|niederschlag\w*|regen(menge)?|neerslag|pluie"
    r"|lluvia|chuva|pioggia|nederbörd\w*|강수량)(?![a-z])"
)
_NOT_AN_AMOUNT = (
    "rate|intens|prob|chance|flag|qual|dur|dauer|type|form|days|hours|max|min(?!ute)|norm|snow"
    "|source|cover|ind(ex|ic|ik)|attrib|%|最大|平年|フラグ|品質"
    # Totals over some other time than the table's step.
    r"|accum|since|to.?day|daily|week|month|year|storm|event|\d ?(h|d|時間)"
)
_NOT_RAIN = (
    "流量|水位|気温|湿度|風速|気圧|日照|積雪|降雪|貯水|流入|放流|積算|m3s|discharge|flow|流域平均"
    "|temp(erature?)?(c|degc)?$|level|stage|humidity|wind|pressure|accum"
    f"|^({REMARKS}|合計|平均|total|mean|average|units?|単位|種別|区分)$"
)
_CODES = "prcp|[hq]pcp|qgag|tpcp|p01i|hourlyprecipitation|rr"
_TENTHS = r"(tenths?|10ths?|1/10|(?<![\d.])0[.,p]1)( of)?( a)? ?(mm|millim)"
_HUNDREDTHS = r"(hundredths?|100ths?|1/100)( of)?( an)? ?in"
_INCHES = rf'[(\[]["”″\']+[)\]]$|{_WORD}in$'
# Millimetres times ten may be tenths or tens, and metres are seldom rain.
_UNCLEAR_UNIT = r"mm[\s_]*[x×*]\s*10+(?!\d)|[x×*]\s*10+[\s_(]*mm|[(\[]m[)\]]"
_OTHER_UNIT = r"[(\[](°|deg|%|hpa|m/s|km/h|w/m|m3/s|v[)\]])"
_UNIT_AFTER = r"(?i)(?<=[a-z\d])(?:_|,? )(in|inch|inches|cm)$"


def without_unit(title: str) -> str:
    bracketed = re.search(r"[\s_]*[(\[]([^)\]]*)[)\]]$", title := narrow(title))
    is_unit = bracketed and (
        unit_in(bracketed[0])
        or rain_unit(bracketed[1])
        or re.search(f"{_TENTHS}|{_HUNDREDTHS}|{_UNCLEAR_UNIT}", bracketed[0], re.I)
    )
    return title[: bracketed.start()] if bracketed and is_unit else re.sub(_UNIT_AFTER, "", title)


def unit_of(title: str) -> str | None:
    """
    >>> [unit_of(title) for title in ("rain_in", "Rain_mm_Tot", "PRCP (tenths of mm)", "PRCP")]
    ['in', 'mm', '0.1mm', None]
    """
    if re.search(_UNCLEAR_UNIT, title := narrow(title), re.I):
        return None
    for pattern, known in ((_TENTHS, "0.1mm"), (_HUNDREDTHS, "0.01inch"), (_INCHES, "inch")):
        if re.search(pattern, title, re.I):
            return known
    if unit := unit_in(title):
        return unit
    if after := re.search(_UNIT_AFTER, title) or re.search(r"(?:_|, )(in|inch|mm)[_,]", title):
        return after[1].lower()
    return "mm" if rain_column([title]) == 0 and header_key(title).endswith("mm") else None


def unit_of_heading(heading: str) -> str | None:
    """Not of one that gives several, as a legend of many elements does."""
    units = [unit for part in re.split(r"(?<=[)\]])", heading) if (unit := unit_in(part))]
    units += ["0.1mm"] * len(re.findall(rf"(?i)\bin {_TENTHS}", heading))  # not a resolution
    return units[0] if len(set(map(rain_unit, units))) == 1 else None


def hides_its_unit(title: str) -> bool:
    """Agencies use these for tenths of a millimetre, for inches, or for hundredths of them."""
    return bool(re.fullmatch(_CODES, header_key(title)))


def needs_its_unit(title: str) -> bool:
    """Whether millimetres must not be assumed."""
    return hides_its_unit(title) or bool(re.search(_UNCLEAR_UNIT, narrow(title), re.I))


def rain_column(header: list[str]) -> int | None:
    """One with a usual title."""
    return find_column(list(map(without_unit, header)), *_RAIN_COLUMNS)


def rain_like(header: list[str], is_long: bool = False) -> list[int]:
    """Those that speak of rain in any way. In a wide table, 宇治雨量 is a gauge."""
    words = _IN_ANY_LANGUAGE + "|(?<!平均)雨量|降水量" * is_long
    spaced = (narrow(re.sub("(?<=[a-z])(?=[A-Z])", " ", title)).lower() for title in header)
    return [
        at
        for at, title in enumerate(spaced)
        if hides_its_unit(title)
        or (re.search(words, title) and not re.search(_NOT_AN_AMOUNT, title))
    ]


def gauge_columns(header: list[str]) -> list[int]:
    """Those that may each be a gauge's rain."""
    found = [
        at
        for at, title in enumerate(header)
        if title
        and not re.search(_NOT_RAIN, header_key(name_in(title)))
        and not re.search(_OTHER_UNIT, narrow(title).lower())
    ]
    # Beside other columns, running totals only repeat them.
    return [at for at in found if not re.search(RUNNING_IN_NAME, header_key(header[at]))] or found


def name_in(title: str) -> str:
    name, _, kind = title.rpartition("\n")
    name = without_unit(name if name and rain_column([kind]) == 0 else title)
    return re.sub(rf"(?i)[\s_(]*({RUNNING_IN_NAME})(雨量)?[\s_)]*", "", name) or name


def span_and_kind(title: str, heading: str, unit: RainUnit | None) -> tuple[int | None, str | None]:
    """A column's own title decides; for what it leaves open, the heading above the table."""
    key = header_key(without_unit(title))
    span_s = unit.span_s if unit else None
    if find_column([key], *_RAIN_COLUMNS) is not None:
        span_s = span_s or next(
            (span for words, span in _SPANS.items() if re.search(words, key)), None
        )
    running = bool(
        re.fullmatch(_RUNNING_RAIN, key) or re.search(RUNNING_IN_NAME, key) or says_running(title)
    )
    if not (span_s or running):
        span_s, running = _of_heading(heading)
    # 日累加雨量 is reset daily, but 1時間累加雨量 is the rain of an hour.
    if running and span_s in (None, DAY_S):
        return None, "running"
    return span_s, "interval" if span_s or (unit and unit.quantity == "rate") else None


def _of_heading(heading: str) -> tuple[int | None, bool]:
    """Only plain statements: a heading may also give a storm's greatest hour, or its total."""
    names = re.findall(
        rf"(\d*\s*(?:分|時間|min|minute|h|hour)間?|{RUNNING_IN_NAME})[- ]?{_WORD}", heading.lower()
    )
    if len(names) != 1 or re.search(r"最大|max|(量|rain\w*)\s*[:=]?\s*\d", heading.lower()):
        return None, False
    span_s = span_in(names[0][0])
    return span_s if span_s and span_s <= 3600 else None, bool(
        re.match(RUNNING_IN_NAME, names[0][0])
    )


def two_rows_as_one(table: Table, row: int, times: TimeColumns) -> tuple[int, list[str]]:
    """The header's last row and its titles, where names stand over 時間雨量 and 累加雨量."""
    top = table.top()
    for upper in (row, row - 1):
        if not 0 <= upper < len(top) - 1:
            continue
        names, kinds = top[upper], top[upper + 1]
        columns = [at for at, kind in enumerate(kinds) if kind and at not in times.all]
        if (
            len(columns) > 1
            and names[columns[0]]
            and all(rain_column([kinds[at]]) == 0 for at in columns)
        ):
            header, name = [top[row][at] * (at in times.all) for at in range(len(names))], ""
            for at in columns:
                name = names[at] or name  # a merged cell holds its text once
                header[at] = f"{name}\n{kinds[at]}"
            return upper + 1, header
    return row, top[row]
