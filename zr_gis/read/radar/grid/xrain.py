"""XRAIN's binary composite of MLIT's radars: mm/h each minute on the 250 m mesh."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ....mesh import GridMesh
from ...context import Context
from ...files import File
from ...units import MM_PER_H
from ..base import RadarFile, Stamps
from ..packing import Packing
from .base import GridFile
from .evidence import one_time
from .written_times import JST, WrittenTimes

_HEADER_BYTES, _MOST_TRAILING_BYTES = 64, 4
_SIDE = 40  # cells along a secondary mesh, of which a primary mesh has 8
_HIGHEST, _ABSENT = 0xFFA, 0xFFF  # the codes above 409 mm/h mark what was not measured
_SIGNAL_LOST = 0x4000  # 電波消散, of the four bits of quality: heavy rain hides what lies behind it


@dataclass(kw_only=True, eq=False)
class _Xrain(GridFile):
    def read_window(self, frames: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        content = self.file.path.read_bytes()
        window = np.full((1, rows.stop - rows.start, columns.stop - columns.start), _ABSENT, "u2")
        for top, left, count, at in _blocks(content, self.mesh, self.file):
            down = slice(max(rows.start, top), min(rows.stop, top + _SIDE))
            across = slice(max(columns.start, left), min(columns.stop, left + _SIDE * count))
            if down.start < down.stop and across.start < across.stop:
                meshes = np.frombuffer(content, ">u2", count * _SIDE**2, at)
                strip = np.hstack(list(meshes.reshape(count, _SIDE, _SIDE)))
                strip = np.where(strip & _SIGNAL_LOST, _ABSENT, strip & 0xFFF)
                window[0, _from(down, rows.start), _from(across, columns.start)] = strip[
                    _from(down, top), _from(across, left)
                ]
        return window


def open_xrain(file: File, context: Context) -> RadarFile | None:
    head = file.head()
    time = re.match(rb"(\d{4})\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)", head[8:24])
    is_composite = head[2:4] + head[6:8] == b"\x80\x01\x01\x05"
    if not head.startswith(b"\xfd") or not (time or is_composite):
        return None
    if not is_composite:
        raise file.error(
            "is one of XRAIN's files, but not its composite of rain, the only one that is read. "
            "Convert a single radar's sweeps to CfRadial."
        )
    try:
        south, west, north, east = (int(f"{byte:x}") for byte in head[48:52])
        moment = time and datetime.strptime(b"".join(time.groups()).decode(), "%Y%m%d%H%M")
    except ValueError:
        raise file.damaged("its XRAIN header is garbled") from None
    side = 8 * _SIDE
    shape = side * (north - south + 1), side * (east - west + 1)
    grid = GridMesh("EPSG:4326", 100.0 + west, (north + 1) / 1.5, 1 / side, 1 / 1.5 / side, *shape)
    for _ in _blocks(file.path.read_bytes(), grid, file):
        pass
    written = WrittenTimes(file, context, JST)
    stamps = Stamps(one_time(written.utc(moment))) if moment else written.of_name()
    if stamps is None:
        raise written.none()
    context.notices.info(
        "XRAIN's cells flagged as signal lost, and codes above 409 mm/h, are taken as missing."
    )
    return _Xrain(
        file=file,
        format="XRAIN composite (binary)",
        mesh=grid,
        unit=MM_PER_H,
        packing=Packing(0.1, valid=(0, _HIGHEST)),
        stamps=stamps,
        variable="合成雨量",
        is_tile=True,
    )


def _blocks(content: bytes, grid: GridMesh, file: File) -> Iterator[tuple[int, int, int, int]]:
    """Each run of secondary meshes: its top row, first column, length, and place in the file."""
    at = _HEADER_BYTES
    for _ in range(int.from_bytes(content[42:44])):
        lat, lon, secondary, count = struct.unpack("4B", content[at : at + 4].ljust(4, b"\0"))
        row, column = divmod(secondary, 16)
        top = round(grid.north / grid.dy) - _SIDE * (8 * lat + row + 1)
        left = _SIDE * (8 * (100 + lon - round(grid.west)) + column)
        inside = 0 <= top < grid.rows and 0 <= left <= grid.columns - _SIDE * count
        end = at + 4 + 2 * count * _SIDE**2
        if not inside or max(row, column) > 7 or end > len(content):
            break
        yield top, left, count, at + 4
        at = end
    else:
        if 0 <= len(content) - at <= _MOST_TRAILING_BYTES:
            return
    raise file.damaged("its blocks do not match its header")


def _from(span: slice, origin: int) -> slice:
    return slice(span.start - origin, span.stop - origin)
