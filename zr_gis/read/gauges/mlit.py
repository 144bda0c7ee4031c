"""MLIT's 水文水質データベース: the monthly table of hours, and the lists of hours or 10 minutes."""

import re
from contextlib import suppress
from dataclasses import replace

from ...messages.text import Text
from ..context import Context
from ..files import File
from ..running import says_running
from ..tables import Table
from ..tables.numbers import parse_number
from ..tables.table import narrow
from .described import not_rain
from .description import Description, Flag, published

_PROVISIONAL = Text("Some of MLIT's values are provisional (*).")
_MLIT = published(
    "MLIT database",
    unit="mm",
    zone="JST",
    rows=((0, "[^#].*"),),  # so that a damaged row is refused, and not passed over
    flags=(Flag("flag", usable=r"\*?", known="[-*$#]?", caution=(r"\*", _PROVISIONAL)),),
)
_COLUMNS = {"date": "date", "time": "time", "rain": "rain", "flag": ""}


def mlit(table: Table, file: File, context: Context) -> Description | None:
    top = table.top()
    about = {cells[0]: cells[1] for cells in top if len(cells) > 1}
    if "観測所記号" not in about or "水系名" not in about:
        return _headless(table, context)
    titles = [title for title in list(about)[: list(about).index("水系名")] if title]
    legend = [text.lstrip("# ") for cells in top if cells[0].startswith("#") for text in cells]
    if basin_mean := next((text for text in legend if "流域平均雨量" in text), None):
        raise table.error(
            "is a list of a dam's readings. Its column {basin_mean} is a mean over the dam's "
            "basin, not the rain at a gauge, so it cannot calibrate the radar. Give the lists of "
            "the rain gauges (雨量) in that basin.",
            basin_mean=basin_mean,
        )
    if not any("雨量" in title for title in titles):
        raise not_rain(table, titles)
    # The monthly table has been given a row for each hour, under a header of that making.
    monthly = about.get("date") == "hour"
    heading = ("水系名", "河川名", "観測所名", "観測所記号", *["date"] * monthly)
    row = max(at for at, cells in enumerate(top) if cells[0] in heading)
    first = next((cells for cells in top[row + 1 :] if cells[0][:1] not in ("", "#")), [])
    if len(first) < 3 or ":" not in narrow(first[1]):
        raise table.error(
            "is neither the monthly table of hourly rain (時刻雨量月表) nor the 10-minute list."
        )
    code, name = narrow(about["観測所記号"]), about.get("観測所名", "")
    if not re.fullmatch(r"\d+", code):  # Excel turns the 15 digits into 3.01E+14
        context.notices.warn(
            "{table}: the station code '{code}' is damaged; the name is used in its place.",
            table=table.name,
            code=code,
        )
        code = name
    if monthly:
        context.notices.warn(
            "MLIT's monthly table has been checked on a real file of discharge, but not of rain. "
            "Compare a day's total with the database."
        )
    kind = "running" if says_running("".join(titles)) else "interval"
    return replace(_list(table), header_row=row, gauge=(code, name), kind=kind)


def _list(table: Table) -> Description:
    width = len(table.columns)
    titles, roles = [*_COLUMNS, *["-"] * width], [*_COLUMNS.values(), *[""] * width]
    return replace(_MLIT, titles=tuple(titles[:width]), roles=tuple(roles[:width]))


def _headless(table: Table, context: Context) -> Description | None:
    """The list's rows alone, as scripts that fetch it often save them."""
    first = [narrow(text) for text in next(filter(any, table.top()), [])]
    is_list = re.fullmatch(r"\d{4}/\d\d?/\d\d?,\d\d?:\d\d(:00)?,[^,]*,[-*$#]?,*", ",".join(first))
    if not is_list or context.settings.gauge_header == 0:
        return None
    values = []
    for text in table.columns[2].texts():
        with suppress(ValueError):
            if (value := parse_number(text)) >= 0:
                values.append(value)
    # A river's level or flow is seldom 0, and is given in hundredths.
    if values and (min(values) > 0 or any(round(value, 1) != value for value in values)):
        raise table.error(
            "has the rows of an MLIT list but no heading, and its values do not look like rain. "
            "If they are, put the line date,time,rain_mm,flag above them."
        )
    context.notices.warn(
        "{table}: has no heading. It is read as an MLIT list of rain in mm and JST.",
        table=table.name,
    )
    return replace(_list(table), kind=None)
