"""The table of events: event,start,end."""

from itertools import pairwise

from ..timeline.events import Event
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
    raise file.error("needs a header with the columns event, start and end.")


def _events(table: Table, row: int, columns: list[int], context: Context) -> tuple[Event, ...]:
    header, body = table.row(row), table.below(row, context.notices)
    if not len(body):
        raise table.error("lists no events.")
    body.check_width(header)
    name, start, end = columns
    starts, days = read_stamps(body, body.columns[start], zone_in(header[start]), context)
    ends, whole_days = read_stamps(body, body.columns[end], zone_in(header[end]), context, days)
    if days and whole_days:
        context.notices.info(
            "{table}: events given as dates run to the end of their last day.", table=table.name
        )
    events: dict[str, Event] = {}
    for index, label in enumerate(body.columns[name].map(str, object)):
        event = Event(label, starts[index], ends[index])
        if not label or label.lower() == "all" or events.setdefault(label, event) != event:
            raise body.error(
                "'{label}' cannot name an event. Give each a name of its own, other than 'all'.",
                row=index,
                label=label,
            )
        if event.end <= event.start:
            raise body.error("event '{label}' must end after it starts.", row=index, label=label)
    ordered = sorted(events.values(), key=lambda event: event.start)
    for earlier, later in pairwise(ordered):
        if later.start < earlier.end:
            raise table.error(
                "events '{earlier}' and '{later}' overlap. End one where the next starts.",
                earlier=earlier.name,
                later=later.name,
            )
    return tuple(ordered)
