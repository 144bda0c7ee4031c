"""A plain table of decades, a few years at a time."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..context import Context
from ..files import File
from ..tables import Table
from .fixed_width import load_with_fixed_width

_BYTES_AT_ONCE = 2_000_000
_NO_MARKS = bytes(set(range(256)) - set(b',;\t\n"'))
_TIME = rb"\d{4}[-/]\d\d?[-/]\d"  # with its year first, so that every part reads it alike
_FIRST_CELL = rb"[^,;\t\r\n]+[,;\t]"
_ROW_WITH_A_TIME = re.compile(rb"^(?=%b).*?%b" % (_FIRST_CELL, _TIME), re.MULTILINE)


def load_in_parts(file: File, context: Context) -> Iterator[list[Table]]:
    """Each part has the titles. Other layouts than titles over rows of numbers come whole."""
    if not _is_long_and_plain(file):
        yield load_with_fixed_width(file, context)
        return
    part, lines_before = replace(file, path=context.scratch / "part.csv"), 0
    with file.path.open("rb") as stream:
        titles = stream.readline()
        while rows := stream.read(_BYTES_AT_ONCE) + stream.readline():
            if file.path.stat().st_size - stream.tell() < _BYTES_AT_ONCE / 2:
                rows += stream.read()  # a short rest could not show its own step or order of dates
            part.path.write_bytes(titles + rows)
            try:
                tables = load_with_fixed_width(part, context)
            except InputError:
                load_with_fixed_width(file, context)  # which names the true line
                raise
            yield [
                replace(one, lines=np.where(one.lines > 1, one.lines + lines_before, one.lines))
                for one in tables
            ]
            lines_before += rows.count(b"\n")


def _is_long_and_plain(file: File) -> bool:
    """No row may lean on the one above it, by an empty first cell or an open quote."""
    if file.path.stat().st_size < 2 * _BYTES_AT_ONCE or b"\0" in file.head():
        return False
    with file.path.open("rb") as stream:
        titles = stream.readline(_BYTES_AT_ONCE)
        if re.search(_TIME, titles) or titles.count(b'"') % 2 or not titles.endswith(b"\n"):
            return False
        while rows := stream.read(_BYTES_AT_ONCE) + stream.readline():
            rows = rows.removesuffix(b"\n") + b"\n"
            if _marks(rows) != _marks(titles) * len(_ROW_WITH_A_TIME.findall(rows)):
                return False
    return True


def _marks(rows: bytes) -> bytes:
    """What parts their cells and lines, and any quote that is left open."""
    return rows.translate(None, _NO_MARKS).replace(b'""', b"")
