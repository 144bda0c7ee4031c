"""The table of events: event,start,end."""

from itertools import pairwise

from ..records import Event
from .context import Context
from .files import File
from .tables import Table, load_tables
from .tables.stamps import read_stamps, zone_in
from .tables.table import find_column

_COLUMNS = (
    "event(name|id)?|name|(イベント|降雨|洪水|出水)名?|名称",
    "(start|begin|from)(time|date)?(jst|utc)?|開始(日時|時刻)?(jst|utc)?",
    "(end|stop|to)(time|date)?(jst|utc)?|終了(日時|時刻)?(jst|utc)?",
)


def find_event_header(table: Table) -> tuple[int, list[int]] | None:
    for row, header in enumerate(table.top()):
        found = [index for key in _COLUMNS if (index := find_column(header, key)) is not None]
        if len(found) == 3:
            return row, found
    return None


def read_events(file: File, context: Context) -> tuple[Event, ...]:
    """Events in order of time. They may not overlap, since an hour takes one event's fit."""
    for table in load_tables(file, context):
        if found := find_event_header(table):
            return _events(table, *found, context)
    raise file.error(
        "needs a header with the columns event, start and end.",
        "event、start、end の列を持つ見出し行が必要です。",
    )


def _events(table: Table, row: int, columns: list[int], context: Context) -> tuple[Event, ...]:
    header, body = table.row(row), table.below(row, context.notices)
    if not len(body):
        raise table.error("lists no events.", "イベントが 1 件もありません。")
    body.check_width(header)
    name, start, end = columns
    starts, days = read_stamps(body, body.columns[start], zone_in(header[start]), context)
    ends, whole_days = read_stamps(body, body.columns[end], zone_in(header[end]), context, days)
    if days and whole_days:
        context.notices.info(
            f"{table.name}: events given as dates run to the end of their last day.",
            f"{table.name}: 日付だけのイベントは終了日の 24 時までとします。",
        )
    events: dict[str, Event] = {}
    for index, label in enumerate(body.columns[name].map(str, object)):
        event = Event(label, starts[index], ends[index])
        if not label or label.lower() == "all" or events.setdefault(label, event) != event:
            raise body.error(
                f"'{label}' cannot name an event. Give each a name of its own, other than 'all'.",
                f"「{label}」は使えません。イベントには all 以外の重複しない名前を付けてください。",
                index,
            )
        if event.end <= event.start:
            raise body.error(
                f"event '{label}' must end after it starts.",
                f"イベント「{label}」の終了は開始より後にしてください。",
                index,
            )
    ordered = sorted(events.values(), key=lambda event: event.start)
    for earlier, later in pairwise(ordered):
        if later.start < earlier.end:
            raise table.error(
                f"events '{earlier.name}' and '{later.name}' overlap. End one where the next "
                "starts.",
                f"イベント「{earlier.name}」と「{later.name}」の期間が重なっています。",
            )
    return tuple(ordered)
