"""What stands beside a table's values and bears on them: its heading, flags, units and kinds."""

import re

import numpy as np

from ...messages.text import Text, sentences
from ..context import Context
from ..times.name_times import FORECAST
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
    if (
        named
        and not (times and times.zone)
        and context.settings.tz.upper() not in ("UTC", "GMT", "Z")
    ):
        context.notices.warn(
            "{table}: its heading speaks of {named}, but times without a zone are read as {tz}. "
            "If they are UTC, head their column 'time (UTC)', or for gauges give --gauge-tz UTC.",
            table=table.name,
            named=named[0],
            tz=context.settings.tz,
        )
    return heading


def unit_beside(body: Table, header: list[str]) -> str | None:
    """The one unit that a column of units gives."""
    if (at := find_column(header, "units?|単位")) is None:
        return None
    if len(units := list(filter(None, body.columns[at].texts()))) > 1:
        raise body.error(
            "its column '{header}' says {units}. Keep only rain, in one unit.",
            header=header[at],
            units=", ".join(units[:5]),
        )
    return next(iter(units), None)


def element_column(header: list[str]) -> int | None:
    """Where rows say what they are of."""
    return find_column(header, _ELEMENT, "datatype")


def refuse_mixed_elements(body: Table, header: list[str], cure: Text | None = None) -> None:
    at = find_column(header, _ELEMENT)
    if at is not None and len(names := list(filter(None, body.columns[at].texts()))) > 1:
        fault = Text(
            "the column '{header}' separates {names}. Keep the rows of rain.",
            header=header[at],
            names=", ".join(names[:5]),
        )
        raise body.error(sentences(fault, cure))


def usable_rows(body: Table, header: list[str], context: Context) -> np.ndarray:
    """False where a flag says in plain words that the value is missing."""
    usable = np.ones(len(body), bool)
    if (flag := find_column(header, "品質情報")) is not None:  # JMA's
        usable &= body.columns[flag].map(lambda text: narrow(text) in ("8", "5"), bool)
    elif (flag := find_column(header, FLAGS)) is not None:
        usable &= body.columns[flag].map(lambda text: narrow(text).lower() not in _REJECTING, bool)
        if {narrow(text).lower() for text in body.columns[flag].texts()} - {"", *_REJECTING}:
            context.notices.warn(
                "{body}: the codes in '{header}' are not known here, so their values are used. "
                "Empty the values that they reject.",
                body=body.name,
                header=header[flag],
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
        raise body.error("is a forecast, not an observation.")
    context.notices.warn(
        "{body}: {count} row(s) that '{header}' calls forecasts were left out.",
        body=body.name,
        count=ahead.sum(),
        header=header[at],
    )
    return body.select(~ahead)
