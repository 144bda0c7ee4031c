"""GRIB2's sections, and the templates that JMA adds. Malformed bytes raise ValueError.

Offsets here are the specification's octet numbers less one.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from .run_length import levels_in

_SECONDS_PER_UNIT = {0: 60, 1: 3600, 2: 86400, 10: 10800, 11: 21600, 12: 43200, 13: 1}
_SOUTH_FIRST, _TEMPLATE_8_BYTES = 0x40, 58
FORECASTING = (2, 3, 4, 5, 6, 11)


@dataclass(frozen=True)
class Field:
    """Sections 1 and 3 to 7 of one field."""

    origin: bytes
    grid: bytes
    product: bytes
    packing: bytes
    bitmap: bytes
    data: memoryview

    @property
    def grid_template(self) -> int:
        return int.from_bytes(self.grid[12:14])

    @property
    def product_template(self) -> int:
        return int.from_bytes(self.product[7:9])

    @property
    def is_run_length(self) -> bool:
        return int.from_bytes(self.packing[9:11]) == 200

    @property
    def parameter(self) -> tuple[int, ...]:
        return tuple(self.product[9:11])

    @property
    def end(self) -> np.datetime64:
        return period_of(self.product)[0]

    @property
    def span_s(self) -> int:
        return period_of(self.product)[1]

    @property
    def is_forecast(self) -> bool:
        """By code table 4.3, or because it ends after it was issued."""
        if self.product[11] in FORECASTING or not self.origin:
            return self.product[11] in FORECASTING
        return bool(self.end > _time(self.origin, 12))

    @property
    def is_test(self) -> bool:
        return self.origin[19:20] == b"\x01"

    def extent(self) -> tuple[float, float, float, float, int, int]:
        """West and north edges, steps east and south, rows and columns (template 3.0)."""
        columns, rows = struct.unpack_from(">II", self.grid, 30)
        corners = struct.unpack_from(">IIxII", self.grid, 46)
        north, west, south, east = (_signed(value) / 1e6 for value in corners)
        if self.grid[71] == _SOUTH_FIRST:
            north, south = south, north
        if (
            self.grid[71] & ~_SOUTH_FIRST
            or min(rows, columns) < 2
            or north <= south
            or east <= west
        ):
            raise ValueError("the grid does not run in rows from the west")
        # The stored steps are rounded, so they come from the corners, to a hundredth of a second.
        dx = round((east - west) / (columns - 1) * 3600, 2) / 3600
        dy = round((north - south) / (rows - 1) * 3600, 2) / 3600
        return round(west - dx / 2, 5), round(north + dy / 2, 5), dx, dy, rows, columns

    def values(self, first_row: int, stop_row: int, across: slice = slice(None)) -> np.ndarray:
        """A window of a run-length packed field (template 5.200); NaN where missing."""
        *_, rows, columns = self.extent()
        points, template, bits, highest, levels, exponent = struct.unpack_from(
            ">IHBHHB", self.packing, 5
        )
        is_plain = self.bitmap[5:6] in (b"", b"\xff") and not self.grid[71]
        as_expected = is_plain and (template, bits, points) == (200, 8, rows * columns)
        if not as_expected or highest > min(levels, 253):
            raise ValueError("the packing is not JMA's 8-bit run length")
        table = np.append(np.nan, np.frombuffer(self.packing, ">u2", levels, 17) / 10.0**exponent)
        codes = np.frombuffer(self.data, np.uint8, offset=5)
        left, right, _ = across.indices(columns)
        firsts = np.arange(first_row, stop_row) * columns + left
        found, counts = levels_in(codes, highest, points, firsts, right - left)
        return table.astype(np.float32)[found].repeat(counts).reshape(-1, right - left)

    def as_standard_message(self) -> bytes:
        """Without what JMA adds to template 4.8, so that any library reads it."""
        product = struct.pack(">IBHH", _TEMPLATE_8_BYTES, 4, 0, 8)
        product += self.product[9:_TEMPLATE_8_BYTES]
        body = b"".join((self.origin, self.grid, product, self.packing, self.bitmap, self.data))
        return b"GRIB\0\0\0\x02" + struct.pack(">Q", len(body) + 20) + body + b"7777"


def period_of(product: bytes) -> tuple[np.datetime64, int]:
    """The end and the length of the period in template 4.8, or in one of JMA's that extend it."""
    unit, length = struct.unpack_from(">BI", product, 48)
    if length >> 31:  # counted back from the end, by GRIB's sign bit or in two's complement
        length = min(length - 2**31, 2**32 - length)
    return _time(product, 34), int(length * _SECONDS_PER_UNIT[unit])


def _time(section: bytes, at: int) -> np.datetime64:
    return np.datetime64(datetime(*struct.unpack_from(">H5B", section, at)), "s")


def read_fields(content: bytes) -> Iterator[Field]:
    """Every field of every message."""
    start = content.find(b"GRIB")
    while start >= 0:
        end = start + int.from_bytes(content[start + 8 : start + 16])
        if content[start + 7 : start + 8] != b"\x02":
            raise ValueError("not GRIB edition 2")
        if end < start + 20 or content[end - 4 : end] != b"7777":
            raise ValueError("the end mark is missing")
        latest: dict[int, bytes] = {}
        at = start + 16
        while at < end - 4:
            length, number = struct.unpack_from(">IB", content, at)
            if length < 5 or at + length > end - 4:
                raise ValueError(f"section {number} has an impossible length")
            if number != 7:
                latest[number] = content[at : at + length]
            else:
                if not {3, 4, 5} <= set(latest):
                    raise ValueError("a section is missing")
                origin, grid, product, packing, bitmap = (
                    latest.get(n, b"") for n in (1, 3, 4, 5, 6)
                )
                data = memoryview(content)[at : at + length]
                yield Field(origin, grid, product, packing, bitmap, data)
            at += length
        start = content.find(b"GRIB", end)


def _signed(value: int) -> int:
    return -(value & 0x7FFFFFFF) if value >> 31 else value
