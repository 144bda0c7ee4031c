"""JMA's 過去の気象データ downloads, its table of latest values, and AMeDAS's JSON."""

import json
import re
from dataclasses import replace
from datetime import timedelta

from ...errors import InputError
from ...messages.text import some_of
from ..context import Context
from ..files import File
from ..files.encoding import encoding_of
from ..tables import Table
from ..tables.stamps import find_time_columns
from ..tables.table import find_column, header_key, narrow
from .agencies import Agency
from .described import not_rain
from .description import Description, Flag, published
from .roles import roles_of_time
from .stations import jma_stations

_JMA = published("JMA download", unit="mm", zone="JST", day_end=timedelta(hours=24))
# 8 is normal and 5 nearly complete.
_QUALITY = Flag("(現在値の)?品質情報", usable="[85]", known=r"[0-8]|\D*")
_NONE_FELL = Flag("現象なし情報", dry="1")
_LATEST = Agency(
    replace(_JMA, format="JMA latest values", flags=(_QUALITY,)),
    {"id": "観測所番号", "name": "地点", "rain": "現在値mm"}
    | {"year": "現在時刻年", "month": "現在時刻月", "day": "現在時刻日"}
    | {"hour": "現在時刻時", "minute": "現在時刻分"},
)
_JSON = "AMeDAS JSON"
_JSON_SPANS = {"precipitation1h": 3600, "precipitation10m": 600}


def download(table: Table, file: File, context: Context) -> Description | None:
    """Rows of station names, elements and labels stand above the values."""
    top = table.top()
    dates = ("年月日時", "年月日", "年", "年月")
    row = next((at for at, cells in enumerate(top) if narrow(cells[0]) in dates), 0)
    names_row = next((at for at in reversed(range(row)) if any(top[at])), None)
    marked = any(cells[0].startswith("ダウンロードした時刻") for cells in top[:3])
    elements, times = top[row], find_time_columns(top[row])
    named = names_row is not None and not top[names_row][0] and "(" in narrow("".join(elements))
    if not (marked or named):
        return None
    if times is None or names_row is None or "集計開始" in top[names_row]:
        raise table.error(
            "has no hourly or daily dates; it may hold totals over longer periods. Download "
            "hourly or daily values, and leave the header rows as they are."
        )
    first = next((at for at in range(row + 1, len(top)) if top[at][0]), len(top))
    titles, roles = list(elements), roles_of_time(times)
    for at, element in enumerate(elements):
        if re.fullmatch("降水量(の合計)?mm", header_key(element)):
            label, name = "".join(cells[at] for cells in top[row + 1 : first]), top[names_row][at]
            titles[at] = label or narrow(name)
            if not label:
                roles[at] = "gauge"
            elif (
                label == "均質番号"
                and sum(text.isdigit() for text in table.columns[at].texts()) > 1
            ):
                context.notices.warn(
                    "{table}: the site or instrument of {name} changed within the file.",
                    table=table.name,
                    name=name,
                )
    if "gauge" not in roles.values():
        if not marked:
            return None
        raise not_rain(table, elements[len(times.all) :])
    return replace(
        _JMA,
        header_row=first - 1,
        titles=tuple(titles),
        roles=tuple(roles.get(at, "") for at in range(len(titles))),
        rows=((0, ".+"),),
        flags=(_NONE_FELL, _QUALITY),
        trace=("--",),
        span_s=3600,
        stations=jma_stations(),
    )


def latest_values(table: Table, file: File, context: Context) -> Description | None:
    if (found := _LATEST(table, file, context)) is None:
        if titles := next(
            (cells for cells in table.top() if find_column(cells, "現在時刻年")), None
        ):
            raise not_rain(table, titles[9:])
        return None
    # The tables of 1-hour and 24-hour rain have one header; only their names differ.
    span_s = None
    if hours := re.search(r"pre(\d+)h", file.last_name):
        span_s = int(hours[1]) * 3600
    elif not context.settings.gauge_step:
        span_s = 3600
        context.notices.warn(
            "{file}: taken as 1-hour rain. If it is JMA's 24-hour table, give --gauge-step 1d.",
            file=file.name,
        )
    return replace(found, span_s=span_s, stations=jma_stations())


def is_amedas_json(file: File) -> bool:
    head = file.head(8192).replace(b"\0", b"")
    return bool(re.match(rb'\W*\{\s*"(\d{5}|\d{14})"\s*:\s*\{', head)) and b"precipitation1" in head


def amedas_tables(files: list[File], context: Context) -> list[Table]:
    """Maps of one time and files of one station, all as one table for each length of total."""
    rows: dict[str, list[list[str]]] = {element: [] for element in _JSON_SPANS}
    for file in files:
        raw, named = file.path.read_bytes(), re.search(r"(?<!\d)\d{12}(00)?(?!\d)", file.last_name)
        try:
            for key, entry in json.loads(raw.decode(encoding_of(raw, file, context))).items():
                if len(key) == 14:
                    gauge, time = f"{entry['prefNumber']}{entry['observationNumber']:03}", key
                elif named:
                    gauge, time = key, named[0]
                else:
                    raise file.error("needs its time in its name, as in 20240830110000.json.")
                for element in rows.keys() & entry.keys():
                    value, flag = entry[element]
                    rows[element].append([gauge, time, str(value), str(flag)])
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise file.unreadable(_JSON, error) from None
    # The last hour's total comes every 10 minutes; 10 minutes once an hour are of no use.
    on_the_hour = [row for row in rows["precipitation1h"] if row[1][10:12] == "00"]
    if len(on_the_hour) == len(rows["precipitation1h"]) > 0:
        rows["precipitation10m"] = []
    rows["precipitation1h"] = on_the_hour or rows["precipitation1h"]
    name = some_of([file.name for file in files], 1)
    return [
        Table.of_rows(name, _JSON, [["id", "time", element, "flag"], *found])
        for element, found in rows.items()
        if found
    ]


def amedas(table: Table, file: File, context: Context) -> Description | None:
    if table.format != _JSON:
        return None
    return replace(
        _JMA,
        format=_JSON,
        checked=False,
        header_row=0,
        titles=tuple(table.row(0)),
        roles=("id", "time", "rain", ""),
        flags=(Flag("flag", usable="[01]"),),  # normal and nearly so
        span_s=_JSON_SPANS[table.row(0)[2]],
        stations=jma_stations(),
    )
