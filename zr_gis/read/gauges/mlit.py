"""MLIT's 水文水質データベース: the monthly table of hours, and the lists of hours or 10 minutes."""

import re
from dataclasses import replace

import numpy as np

from ...messages.text import Text
from ...timeline.hours import HOUR
from ..context import Context
from ..files import File
from ..running import says_running
from ..tables import Table
from ..tables.stamps import TimeColumns, read_stamps
from ..tables.table import narrow
from .plain import not_rain
from .series import Series, drop_flagged, read_rain

_JST = "Asia/Tokyo"
_USABLE = {"": True, "*": True, "$": False, "#": False, "-": False}


def read_mlit(table: Table, file: File, context: Context) -> list[Series] | None:
    top = table.top()
    about = {cells[0]: cells[1] for cells in top if len(cells) > 1}
    if "観測所記号" not in about or "水系名" not in about:
        return _headless(table, file, context)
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
    # Below the heading every row is data, so that a damaged one is refused and not passed over.
    heading = ("水系名", "河川名", "観測所名", "観測所記号")
    body = table.below(
        max(i for i, cells in enumerate(top) if cells[0] in heading), context.notices
    )
    body = body.select(body.columns[0].map(lambda text: text[:1] not in ("", "#"), bool))
    monthly = any(narrow(cells[1]) == "1時" for cells in top)
    needed = 48 if monthly else 3
    if (
        not len(body)
        or len(body.columns) < needed
        or (not monthly and ":" not in narrow(body.row(0)[1]))
    ):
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
    kind = "running" if says_running("".join(titles)) else "interval"
    return [replace(_series(body, monthly, code, name, context), kind=kind)]


def _headless(table: Table, file: File, context: Context) -> list[Series] | None:
    """The list's rows alone, as scripts that fetch it often save them."""
    first = [narrow(text) for text in next(filter(any, table.top()), [])]
    if not re.fullmatch(r"\d{4}/\d\d?/\d\d?,\d\d?:\d\d(:00)?,[^,]*,[-*$#]?,*", ",".join(first)):
        return None
    body = table.select(table.columns[0].map(bool, bool))
    name = re.sub(r"[-_ ]?(19|20)\d\d([-_]?\d\d){0,2}$", "", file.stem) or file.stem
    series = _series(body, False, name, name, context)
    values = series.rain_mm[~np.isnan(series.rain_mm)]
    # A river's level or flow is seldom 0, and is given in hundredths.
    if len(values) and (values.min() > 0 or not np.allclose(values, values.round(1))):
        raise table.error(
            "has the rows of an MLIT list but no heading, and its values do not look like rain. "
            "If they are, put the line date,time,rain_mm,flag above them."
        )
    context.notices.warn(
        "{table}: has no heading. It is read as an MLIT list of rain in mm and JST, of a gauge "
        "'{name}'.",
        table=table.name,
        name=name,
    )
    return [replace(series, alias=file.stem)]


def _series(body: Table, monthly: bool, code: str, name: str, context: Context) -> Series:
    if monthly:
        days, _ = read_stamps(body, body.columns[0], _JST, context)
        ends = (days[:, None] + np.arange(1, 25) * HOUR).ravel()
    else:
        ends, _ = read_stamps(body, TimeColumns((0,), (1,), _JST).joined(body), _JST, context)
    values = list(range(1, 48, 2)) if monthly else [2]
    rain_mm = np.column_stack(read_rain(body, [body.columns[i] for i in values], context)).ravel()
    usable = np.column_stack([_usable(body, index + 1) for index in values]).ravel()
    if any("*" in body.columns[i + 1].texts() for i in values if i + 1 < len(body.columns)):
        context.notices.info("{body}: some values are provisional (*).", body=body.name)
    rain_mm = drop_flagged(body, rain_mm, usable, name, context)
    if monthly:
        context.notices.warn(
            "MLIT's monthly table has been checked on a real file of discharge, but not of rain. "
            "Compare a day's total with the database."
        )
    return Series(body.name, "MLIT database", code, name, ends, rain_mm, 3600 if monthly else None)


def _usable(body: Table, flag: int) -> np.ndarray:
    if flag >= len(body.columns):
        return np.ones(len(body), bool)

    def parse(text: str) -> bool:
        if narrow(text) not in _USABLE:
            raise ValueError(text)
        return _USABLE[narrow(text)]

    return body.parse(body.columns[flag], parse, bool, Text("a flag (* $ # -)"))
