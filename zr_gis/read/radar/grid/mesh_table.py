"""Tables of rain by 地域メッシュ code: meshes and times may each be rows or columns."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ....mesh import GridMesh
from ....messages.text import Text
from ...context import Context
from ...files import File
from ...running import says_running
from ...tables import Table
from ...tables.beside import (
    heading_of,
    refuse_mixed_elements,
    unit_beside,
    usable_rows,
    without_forecasts,
)
from ...tables.mesh_codes import CODE_TITLE, is_mesh_code, mesh_cell
from ...tables.numbers import parse_number
from ...tables.stamps import TimeColumns, find_time_columns, read_stamps
from ...tables.table import Column, find_column, header_key, narrow
from ...times.dates import parse_moment
from ...times.name_times import FORECAST
from ...units import MM, MM_PER_H, RainUnit, unit_in
from ..base import RadarFile, Stamps
from ..forecasts import all_forecast
from ..packing import Packing
from .cell_rows import CellRows, store_rows
from .evidence import Evidence, with_span
from .fields import Field, rain_field
from .jma import ANALYSED_RAIN, WORLD_DATUM_SINCE
from .written_times import WrittenTimes

_FILL_VALUES = (999, 999.9, 9999, 9999.9, 99999, 32767, 65535)
_NOT_VALUES = (
    "no|index|unnamed0|(lat|lon|latitude|longitude|緯度|経度).*|x|y|備考|合計|平均|単位|種別|区分"
)


@dataclass(frozen=True, eq=False)
class _Rows:
    """Arrays that broadcast to one entry for each value."""

    times: np.ndarray | None
    cells: np.ndarray  # (..., 3), as `mesh_cell` gives them
    values: np.ndarray
    field: Field
    dates_alone: bool


def open_mesh_table(table: Table, file: File, context: Context) -> RadarFile | None:
    top = table.top()
    for row, header in enumerate(top):
        code_at, times = find_column(header, CODE_TITLE), find_time_columns(header)
        titles = [
            title for at, title in enumerate(header) if title and not (times and at in times.all)
        ]
        by_column = times is not None and sum(map(is_mesh_code, titles)) > max(len(titles) / 2, 1)
        if by_column or (code_at is not None and len(titles) > 1):
            body = table.below(row, context.notices)
            body.check_width(header)
            if not len(body):
                raise table.no_rows()
            heading = heading_of(table, row, times, context)
            refuse_mixed_elements(body, header)
            body = without_forecasts(body, header, context)
            rows = _rows(body, header, None if by_column else code_at, times, file, context)
            usable = usable_rows(body, header, context)[:, None]
            field = replace(rows.field, units=rows.field.units or unit_beside(body, header))
            rows = replace(rows, values=np.where(usable, rows.values, np.nan), field=field)
            if FORECAST.search(words := f"{field.name} {heading}"):
                raise all_forecast(file)
            return _gridded(rows, words, table, file, context)
    return None


def _rows(
    body: Table,
    header: list[str],
    code_at: int | None,
    times: TimeColumns | None,
    file: File,
    context: Context,
) -> _Rows:
    used = {code_at, *(times.all if times else ())}
    others = [
        at
        for at, title in enumerate(header)
        if title and at not in used and not re.fullmatch(_NOT_VALUES, header_key(title))
    ]
    stamps, daily = None, False
    if times:
        stamps, daily = read_stamps(body, times.joined(body), times.zone, context)
        stamps = stamps[:, None]
    unnamed = Field("雨量")
    if code_at is None:
        if stray := next((header[at] for at in others if not is_mesh_code(header[at])), None):
            raise body.error(
                "the column '{stray}' is not headed by a 地域メッシュ code, as the others are.",
                stray=stray,
            )
        cells = np.array([mesh_cell(header[at]) for at in others])
        return _Rows(stamps, cells[None], _values(body, others), unnamed, daily)
    what = Text("a 地域メッシュ code such as 52354611")
    cells = body.parse(body.columns[code_at], mesh_cell, (int, 3), what)[:, None]
    if not times and (timed := [at for at in others if _is_time(header[at])]):
        titles = Table.of_rows(body.name, body.format, [[header[at]] for at in timed])
        stamps, daily = read_stamps(titles, Column.of(header[at] for at in timed), None, context)
        if len(timed) < len(others):
            listed = ", ".join(header[at] for at in others if at not in timed)
            context.notices.info(
                "Columns that are not a time were left out: {listed}.", listed=listed
            )
        return _Rows(stamps[None], cells, _values(body, timed), unnamed, daily)
    if not others:
        raise body.error("has no column of rain.")
    fields = [Field(header[at], unit_in(header[at])) for at in others]
    # Beside rain per interval, a running total is only a convenience.
    field = rain_field(
        [
            one
            for one in fields
            if not says_running(one.name) or one.name == context.settings.variable
        ]
        or fields,
        file,
        context,
    )
    return _Rows(stamps, cells, _values(body, [header.index(field.name)]), field, daily)


def _is_time(title: str) -> bool:
    try:
        return parse_moment(title)[1] or bool(re.search(r"\d[-/]\d", title))
    except ValueError:
        return False


def _values(body: Table, columns: list[int]) -> np.ndarray:
    what = Text("a number, or a missing mark")
    return np.column_stack(
        [body.parse(body.columns[at], parse_number, "f4", what) for at in columns]
    )


def _gridded(rows: _Rows, words: str, table: Table, file: File, context: Context) -> RadarFile:
    per, north, east = np.moveaxis(rows.cells, -1, 0)
    if per.min() != per.max():
        raise table.error("mixes meshes of different sizes.")
    evidence, side = Evidence(file, context), int(per.max())
    top, left = int(north.max()) + 1, int(east.min())
    shape = top - int(north.min()), int(east.max()) + 1 - left
    grid = GridMesh(
        evidence.degrees().to_wkt(), left / side, top / side / 1.5, 1 / side, 1 / side / 1.5, *shape
    )
    written, stamps = WrittenTimes(file, context), None
    if rows.times is None and (stamps := written.of_name()) is None:
        raise written.none()
    when = stamps.times if stamps else rows.times
    assert when is not None
    entries = np.broadcast_arrays(when, top - 1 - north, east - left, rows.values)
    when, row, column, values = (array.ravel() for array in entries)
    times, rows_path, first_rows = store_rows(when, row, column, values, grid, file, context)
    stamps = replace(stamps or Stamps(times, dates_alone=rows.dates_alone), usually_marks="end")
    if times[0] < WORLD_DATUM_SINCE and not context.settings.crs:
        context.notices.warn(
            "Until May 2003, 解析雨量 was on the Tokyo datum, as were most meshes of its time. "
            "These codes are read on today's, about 450 m away: if they are of the old one, give "
            "--crs EPSG:4301."
        )
    analysed = ANALYSED_RAIN.name in f"{words} {file.stem}"
    unit = _unit(rows.field, words, evidence, context)
    # Its mm in an hour are often headed mm/h.
    if analysed and unit.quantity != "reflectivity" and not stamps.dates_alone:
        unit = replace(unit, quantity="amount")
        stamps = replace(stamps, span_s=ANALYSED_RAIN.span_s, marks="end")
    hourly = "1h" * bool(re.search(r"(?<![\d０-９])時間(雨|降水)量", words))
    stamps = with_span(stamps, unit, f"{narrow(words)} {hourly}", context)
    evidence.settle(stamps)
    written.tell(grid)
    return CellRows(
        file=file,
        format="地域メッシュ table",
        mesh=grid,
        unit=unit,
        packing=evidence.packing(Packing(missing=_FILL_VALUES), unit),
        stamps=stamps,
        variable=rows.field.name,
        gauge_adjusted=analysed,
        words=words,
        rows_path=rows_path,
        first_rows=first_rows,
    )


def _unit(field: Field, words: str, evidence: Evidence, context: Context) -> RainUnit:
    written = field.units or unit_in(words)
    bracketed = re.search(r"[(\[](.*)[)\]]", narrow(field.name))
    if (
        written
        or bracketed
        or context.settings.units
        or not re.search("雨|降水|rain|precip", words.lower())
    ):
        return evidence.unit(written or (bracketed and bracketed[1]))
    is_rate = bool(re.search("強度|rate|intensity", words.lower()))
    name = "mm/h" if is_rate else "mm"
    context.notices.warn(
        "The table gives no unit; its values are taken as {name} (--units).", name=name
    )
    return evidence.unit(None, MM_PER_H if is_rate else MM)
