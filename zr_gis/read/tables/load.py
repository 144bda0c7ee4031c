"""A file's bytes, to tables of text."""

import csv
import io
import re
import warnings
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import chain, count, islice

import numpy as np
import shapely

from ...errors import InputError
from ...machine.limits import MAX_TABLE_BYTES
from ..context import Context
from ..files import File
from ..files.encoding import encoding_of, is_text
from ..places.vector import is_vector, read_layers
from .table import Column, Table

_INVISIBLE = " \t\r\n\u3000\xa0\ufeff\u200b\u200e\u200f\x1a"
_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_COLUMNS, _CELLS_AT_ONCE = 20_000, 20_000
_LEAST_ROWS_AT_ONCE, _LAST_ROW = 100, "\uffff"


def could_be_table(file: File) -> bool:
    head = file.head(4096)
    return is_text(head) or head.startswith((_XLSX, _XLS)) or is_vector(file)


def load_tables(file: File, context: Context) -> list[Table]:
    """One table for a text file; one per sheet or point layer otherwise."""
    head = file.head()
    if not could_be_table(file):
        raise file.error(
            "is not a format that zr-gis reads as a table: CSV or other text, Excel, or a "
            "point layer."
        )
    if file.path.stat().st_size > MAX_TABLE_BYTES:
        raise file.error(
            "is larger than the limit of {max_table_bytes} GiB. Split it.",
            max_table_bytes=MAX_TABLE_BYTES // 2**30,
        )
    if head.startswith((_XLSX, _XLS)):
        tables = _sheets(file)
    else:
        tables = _point_layers(file, context) if is_vector(file) else [_delimited(file, context)]
    tables = [table for table in tables if len(table) and table.columns]
    if not tables:
        raise file.error("holds no table.")
    return tables


def _delimited(file: File, context: Context) -> Table:
    raw = file.path.read_bytes()
    encoding = encoding_of(raw, file, context)
    try:
        if encoding != "utf-8" or not raw.isascii():
            raw = raw.decode(encoding, "replace").encode()
        raw = raw.rstrip(b"\0")
        if b"\0" in raw:
            raise file.damaged("zero bytes stand in its text")
        raw = raw.replace(b"\r\r\n", b"\n")
        separator, width = _layout(raw[:2_000_000].decode(errors="ignore"))
        if not 0 < width <= _MOST_COLUMNS:
            return Table.of_rows(file.name, "CSV", [])
        columns = _columns(_rows(raw, separator, width, file), width)
    except (ValueError, csv.Error):
        raise file.error("is not a well-formed table. Look for a stray comma or quote.") from None
    table = Table(file.name, "CSV", columns, np.arange(1, len(columns[0].codes) + 1, dtype="i4"))
    if b'"' in raw:
        _refuse_swallowed_rows(table, separator)
    return replace(table, columns=list(map(_cleaned, columns)))


def _refuse_swallowed_rows(table: Table, separator: str) -> None:
    """Two stray quotes, such as ditto marks, make one cell of all that lies between them."""
    least = max(len(table.columns) - 1, 1)

    def holds_a_row(text: str) -> bool:
        return ("\n" in text or "\r" in text) and text.count(separator) >= least

    for column in table.columns:
        if any(map(holds_a_row, column.labels)):
            raise table.error(
                "a quote opens here, and takes the rows below into one cell. Remove it.",
                row=int(column.map(holds_a_row, bool).argmax()),
            )


def _rows(raw: bytes, separator: str, width: int, file: File) -> Iterator[list[list[str]]]:
    """Some at a time."""
    lines = io.TextIOWrapper(io.BytesIO(raw), "utf-8-sig", newline="")
    # A quote that is never closed would swallow the rest unnoticed, but for a last row of ours.
    reader = csv.reader(
        chain(lines, [_LAST_ROW]), delimiter=separator, skipinitialspace=separator != "\t"
    )
    rows: list[list[str]] = []
    done, at_once = 0, max(_CELLS_AT_ONCE // width, _LEAST_ROWS_AT_ONCE)

    def ill_formed(row: int) -> InputError:
        return file.error(
            "is not a well-formed table near line {line}. Look for a stray comma or quote.",
            line=done + row + 1,
        )

    while True:
        try:
            rows.extend(islice(reader, at_once))
        except csv.Error:
            raise ill_formed(len(rows)) from None
        if max(map(len, rows)) > width:
            raise ill_formed([len(row) > width for row in rows].index(True))
        if len(rows) == 1:
            break
        yield rows[:-1]
        done, rows = done + len(rows) - 1, rows[-1:]
    if rows != [[_LAST_ROW]]:
        raise ill_formed(0)


def _columns(chunks: Iterator[list[list[str]]], width: int) -> list[Column]:
    indexes: list[dict[str, int]] = [defaultdict(count().__next__) for _ in range(width)]
    codes = [array("i") for _ in range(width)]
    for rows in chunks:
        if min(map(len, rows)) < width:
            rows[:] = (row + [""] * (width - len(row)) for row in rows)
        cells = list(chain.from_iterable(rows))
        for at, (index, own) in enumerate(zip(indexes, codes, strict=True)):
            own.fromlist(list(map(index.__getitem__, cells[at::width])))
    return [
        Column(np.frombuffer(own, np.intc), list(index))
        for own, index in zip(codes, indexes, strict=True)
    ]


def _cleaned(column: Column) -> Column:
    """It takes over the column's codes."""
    texts = Column.of(map(_clean, column.labels))
    if len(texts.labels) < len(column.labels):
        column.codes[:] = texts.codes[column.codes]
    return Column(column.codes, texts.labels)


def _layout(sample: str) -> tuple[str, int]:
    """The separator that splits the most lines alike, and the widest row."""
    lines = re.split(r"\r\n|\r|\n", sample)[:400]
    best, layout = (0.0, 0), (",", int(any(lines)))
    weights = dict.fromkeys("\t;,|", 1.0)
    last = next(filter(str.strip, reversed(lines)), "")
    if last.count(";") > last.count(","):
        weights[","] = 0.4  # they are decimal commas, which a heading may have too
    if not set(weights) & set(last):
        weights[" "] = 0.4  # they also stand inside times, names and notes
    for separator, weight in weights.items():
        widths = [
            len(row)
            for row in csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")
            if len(row) > 1
        ]
        if widths:
            width, count = Counter(widths).most_common(1)[0]
            if (count * weight, width) > best:
                best, layout = (count * weight, width), (separator, max(widths))
    return layout


def _clean(text: str) -> str:
    text = text.strip(_INVISIBLE)
    # How Excel is made to keep leading zeros.
    kept_as_text = text.startswith("=") and re.fullmatch(r'="(.*)"', text)
    return kept_as_text[1] if kept_as_text else text


def _sheets(file: File) -> list[Table]:
    format, read = ("xls", _xls_cells) if file.head().startswith(_XLS) else ("xlsx", _xlsx_cells)
    try:
        sheets = {title: [list(map(_cell_text, row)) for row in rows] for title, rows in read(file)}
    except InputError:
        raise
    except Exception as error:  # both libraries let through whatever their parsers raise
        raise file.unreadable(f"Excel (.{format})", error) from None
    return [
        Table.of_rows(f"{file.name} [{title}]" if len(sheets) > 1 else file.name, format, rows)
        for title, rows in sheets.items()
        if any(map(any, rows))
    ]


def _xlsx_cells(file: File) -> Iterator[tuple[str, Iterable[Iterable[object]]]]:
    import openpyxl

    with file.path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
        for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # other programs often write them wrong
            yield sheet.title, sheet.values


def _xls_cells(file: File) -> Iterator[tuple[str, Iterable[Iterable[object]]]]:
    import xlrd

    raw = file.path.read_bytes()
    if "EncryptedPackage".encode("utf-16-le") in raw:
        raise file.error("is a locked workbook. Save it without its password.")
    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO())

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype != xlrd.XL_CELL_DATE:
            return cell.value
        if cell.value < 2:  # a time of day
            return timedelta(days=cell.value)
        return xlrd.xldate_as_datetime(cell.value, book.datemode)

    for sheet in book.sheets():
        yield sheet.name, (map(value, row) for row in sheet.get_rows())


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):
        moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        if moment.year <= 1900:  # how Excel holds a bare 24:00
            return f"{24 + moment.hour}:{moment.minute:02}"
        return moment.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else _clean(str(value))


def _point_layers(file: File, context: Context) -> list[Table]:
    tables = []
    layers = read_layers(file, context)
    for layer in layers:
        if not (shapely.get_dimensions(layer.geometries) == 0).any():
            continue
        shapes = layer.in_lonlat(file, context.settings.station_crs, "--station-crs", context)
        lon, lat = shapely.bounds(shapely.centroid(shapes)).T[:2]
        # The geometry comes first, so that it wins over attributes of the same name.
        columns = [["lon", *map(str, lon)], ["lat", *map(str, lat)]]
        columns += [[key, *values] for key, values in layer.fields.items()]
        name = f"{file.name} [{layer.name}]" if len(layers) > 1 else file.name
        rows = [list(row) for row in zip(*columns, strict=True)]
        tables.append(replace(Table.of_rows(name, "point layer", rows), in_lonlat=True))
    return tables
