"""What stands beside a table's values and bears on them: its heading, flags, units and kinds."""

import re

import numpy as np

from ..context import Context
from ..name_times import FORECAST
from .numbers import MISSING_MARKS
from .stamps import TimeColumns
from .table import Table, find_column, narrow

FLAGS = ".*(flag|quality|qc|品質|フラグ).*"
_REJECTING = {*MISSING_MARKS, "invalid", "bad", "異常"} - {
    "",
    ".",
    "?",
    "none",
    "na",
    "n/a",
    "null",
    "nan",
}
_ELEMENT = "element|parameter|variable|quantity|(観測)?(要素|項目)名?"


def heading_of(table: Table, row: int, times: TimeColumns | None, context: Context) -> str:
    """The text above the header. A zone there may be the data's, or only the time of saving's."""
    heading = narrow(" ".join(text for cells in table.top()[:row] for text in cells if text))
    named = re.search(r"(?<![A-Z])(UTC|GMT)(?![A-Z]|\s*\+0?9)|世界時", heading)
    if named and not (times and times.zone) and context.study.tz.upper() not in ("UTC", "GMT", "Z"):
        context.notices.warn(
            f"{table.name}: its heading speaks of {named[0]}, but times without a zone are read as "
            f"{context.study.tz}. If they are UTC, head their column 'time (UTC)'.",
            f"{table.name}: 表題に {named[0]} とありますが、タイムゾーンのない時刻は "
            f"{context.study.tz} として読みます。UTC なら列の見出しを「日時(UTC)」にしてください。",
        )
    return heading


def unit_beside(body: Table, header: list[str]) -> str | None:
    """The one unit that a column of units gives."""
    if (at := find_column(header, "units?|単位")) is None:
        return None
    if len(units := list(filter(None, body.columns[at].texts()))) > 1:
        raise body.error(
            f"its column '{header[at]}' says {', '.join(units[:5])}. Keep only rain, in one unit.",
            f"列「{header[at]}」に {', '.join(units[:5])} とあります。1 つの単位の雨量の行だけに"
            "してください。",
        )
    return next(iter(units), None)


def refuse_mixed_elements(body: Table, header: list[str]) -> None:
    at = find_column(header, _ELEMENT)
    if at is not None and len(names := list(filter(None, body.columns[at].texts()))) > 1:
        raise body.error(
            f"the column '{header[at]}' separates {', '.join(names[:5])}. Keep the rows of rain.",
            f"列「{header[at]}」に {', '.join(names[:5])} が混在しています。雨量の行だけにして"
            "ください。",
        )


def usable_rows(body: Table, header: list[str], context: Context) -> np.ndarray:
    """False where a flag says in plain words that the value is missing."""
    usable = np.ones(len(body), bool)
    if (flag := find_column(header, "品質情報")) is not None:  # JMA's
        usable &= body.columns[flag].map(lambda text: narrow(text) in ("8", "5"), bool)
    elif (flag := find_column(header, FLAGS)) is not None:
        usable &= body.columns[flag].map(lambda text: narrow(text).lower() not in _REJECTING, bool)
        if {narrow(text).lower() for text in body.columns[flag].texts()} - {"", *_REJECTING}:
            context.notices.warn(
                f"{body.name}: the codes in '{header[flag]}' are not known here, so their values "
                "are used. Empty the values that they reject.",
                f"{body.name}: 列「{header[flag]}」の記号は解釈できないため、その値も使います。"
                "使えない値は空欄にしてください。",
            )
    return usable


def without_forecasts(body: Table, header: list[str], context: Context) -> Table:
    at = find_column(header, "種別|区分|データ(種別|区分)|(data)?(type|kind)|status|source")
    if (
        at is None
        or not (ahead := body.columns[at].map(lambda text: bool(FORECAST.search(text)), bool)).any()
    ):
        return body
    if ahead.all():
        raise body.error("is a forecast, not an observation.", "予測値であり観測値ではありません。")
    context.notices.warn(
        f"{body.name}: {ahead.sum()} row(s) that '{header[at]}' calls forecasts were left out.",
        f"{body.name}: 列「{header[at]}」が予測値の {ahead.sum()} 行を除外しました。",
    )
    return body.select(~ahead)
