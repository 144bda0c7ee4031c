"""Japan's 地域メッシュ codes (JIS X 0410)."""

import re

from .table import narrow

CODE_TITLE = (
    r"(標準|基準)?(地域)?([1-6一二三四五六]次|\d+k?m)?(地域)?メッシュ(コード|番号|code|id|no)?"
    r"|(grid|jis|jp)?mesh(\d|\d+k?m)?(code|id|no)?|gridsquare(code)?|keycode"
)


def mesh_cell(text: str) -> tuple[int, int, int]:
    """How many such cells span a primary mesh, and this one's row and column from 0 N, 0 E.

    >>> per, row, column = mesh_cell("5235-4611")
    >>> round(row / per / 1.5, 4), column / per
    (35.0083, 135.7625)
    """
    code = re.sub(r"[-\s']|\.0$", "", narrow(text))
    # A 2 km mesh is named for its south-west 1 km mesh, and then 5.
    if re.fullmatch(r"\d{6}[02468]{2}5", code):
        per, row, column = mesh_cell(code[:-1])
        return per // 2, row // 2, column // 2
    parts = re.fullmatch(
        r"([2-6]\d)([2-5]\d)(?:([0-7])([0-7])(\d\d)?([1-4]{0,3}))?", code, re.ASCII
    )
    if not parts or (not parts[5] and len(parts[6] or "") > 1):
        raise ValueError(text)
    per, row, column = 1, int(parts[1]), 100 + int(parts[2])
    steps = [(8, int(parts[3]), int(parts[4]))] if parts[3] else []
    steps += [(10, *divmod(int(parts[5]), 10))] if parts[5] else []
    # A digit from 1 to 4 halves the cell: south-west, south-east, north-west, north-east.
    steps += [(2, *divmod(int(digit) - 1, 2)) for digit in parts[6] or ""]
    for split, north, east in steps:
        per, row, column = per * split, row * split + north, column * split + east
    return per, row, column


def is_mesh_code(text: str) -> bool:
    """Of 2 km or finer; shorter codes are too like any other number."""
    try:
        return mesh_cell(text)[0] >= 40
    except ValueError:
        return False
