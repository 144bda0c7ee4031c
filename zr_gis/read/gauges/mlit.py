"""MLIT's 水文水質データベース: the monthly table of hours, and the 10-minute list."""

import re

import numpy as np

from ...text import Text
from ...times import HOUR
from ..context import Context
from ..files import File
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
        return None
    titles = [title for title in list(about)[: list(about).index("水系名")] if title]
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
            "is neither the monthly table of hourly rain (時刻雨量月表) nor the 10-minute list.",
            "時刻雨量月表でも 10 分値の一覧でもありません。",
        )
    if monthly:
        days, _ = read_stamps(body, body.columns[0], _JST, context)
        ends = (days[:, None] + np.arange(1, 25) * HOUR).ravel()
    else:
        ends, _ = read_stamps(body, TimeColumns((0,), (1,), _JST).joined(body), _JST, context)
    values = list(range(1, 48, 2)) if monthly else [2]
    rain_mm = np.column_stack(read_rain(body, [body.columns[i] for i in values], context)).ravel()
    usable = np.column_stack([_usable(body, index + 1) for index in values]).ravel()
    code, name = narrow(about["観測所記号"]), about.get("観測所名", "")
    if any("*" in body.columns[i + 1].texts() for i in values if i + 1 < len(body.columns)):
        context.notices.info(
            f"{table.name}: some values are provisional (*).",
            f"{table.name}: 暫定値（*）を含みます。",
        )
    if not re.fullmatch(r"\d+", code):  # Excel turns the 15 digits into 3.01E+14
        context.notices.warn(
            f"{table.name}: the station code '{code}' is damaged; the name is used in its place.",
            f"{table.name}: 観測所記号「{code}」が壊れているため、観測所名で代用します。",
        )
        code = name
    rain_mm = drop_flagged(body, rain_mm, usable, name, context)
    return [
        Series(table.name, "MLIT database", code, name, ends, rain_mm, 3600 if monthly else None)
    ]


def _usable(body: Table, flag: int) -> np.ndarray:
    if flag >= len(body.columns):
        return np.ones(len(body), bool)

    def parse(text: str) -> bool:
        if narrow(text) not in _USABLE:
            raise ValueError(text)
        return _USABLE[narrow(text)]

    return body.parse(
        body.columns[flag], parse, bool, Text("a flag (* $ # -)", "フラグ（* $ # -）")
    )
