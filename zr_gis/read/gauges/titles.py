"""What a gauge table's titles say of its values: their unit, their interval and their kind."""

import re
from dataclasses import dataclass, replace

from ..context import Context
from ..name_times import span_in
from ..tables import Table
from ..tables.stamps import TimeColumns
from ..tables.table import find_column, header_key, narrow
from ..units import MM, rain_unit, unit_in
from .series import DAY_S, Series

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


@dataclass(frozen=True)
class Meaning:
    factor: float = 1.0
    is_rate: bool = False
    span_s: int | None = None
    kind: str | None = None

    def applied_to(self, series: Series) -> Series:
        return replace(
            series,
            rain_mm=series.rain_mm * self.factor,
            span_s=series.span_s or self.span_s,
            is_rate=self.is_rate,
            kind=self.kind,
        )


def without_unit(title: str) -> str:
    bracketed = re.search(r"[\s_]*[(\[]([^)\]]*)[)\]]$", title := narrow(title))
    return title[: bracketed.start()] if bracketed and rain_unit(bracketed[1]) else title


def rain_column(header: list[str]) -> int | None:
    return find_column(list(map(without_unit, header)), *_RAIN_COLUMNS)


def meaning_of(
    title: str, heading: str, unit_cell: str | None, body: Table, context: Context
) -> Meaning:
    """A column's own title decides; for what it leaves open, the heading above the table."""
    written = unit_in(title) or unit_cell or unit_in(heading)
    unit = rain_unit(written) if written else MM
    if not unit or unit.quantity == "reflectivity":
        raise body.error("its unit, {written}, is not one of rain.", written=written)
    if unit.factor != 1:
        context.notices.info(
            "{body}: values in {written} were multiplied by {factor:g}.",
            body=body.name,
            written=written,
            factor=unit.factor,
        )
    key = header_key(without_unit(title))
    span_s = unit.span_s
    if rain_column([title]) is not None:
        span_s = span_s or next(
            (span for words, span in _SPANS.items() if re.search(words, key)), None
        )
    running = bool(re.fullmatch(_RUNNING_RAIN, key) or re.search(RUNNING_IN_NAME, key))
    if not (span_s or running):
        span_s, running = _of_heading(heading)
    # 日累加雨量 is reset daily, but 1時間累加雨量 is the rain of an hour.
    if running and span_s in (None, DAY_S):
        return Meaning(unit.factor, kind="running")
    is_rate = unit.quantity == "rate"
    return Meaning(unit.factor, is_rate, span_s, "interval" if span_s or is_rate else None)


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
