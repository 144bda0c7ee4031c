"""Numbers as people type them."""

import math
import re

from .table import narrow

MISSING_MARKS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "missing", "\\n", "?", "."}
    | {"m", "unknown", "×", "x", "#", "$", "欠測", "欠", "閉局", "未登録", "不明"}
)


def is_missing(text: str) -> bool:
    text = narrow(text).lower()
    return text in MISSING_MARKS or re.fullmatch(r"[-−–—―ー/*]+", text) is not None


def parse_number(text: str) -> float:
    """NaN for a missing mark; ValueError for anything that is not plainly a number.

    >>> parse_number("１２，５"), parse_number("-1,234.5"), parse_number("///")
    (12.5, -1234.5, nan)
    """
    if is_missing(text):
        return math.nan
    text = narrow(text).lstrip("'").replace("−", "-")
    if re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+\.\d*|[+-]?\d{1,3}(,\d{3}){2,}", text):
        text = text.replace(",", "")
    text = text.replace(",", ".")
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", text):
        raise ValueError(text)
    return float(text)


def parse_whole(text: str, lowest: int, highest: int) -> int:
    number = parse_number(text)
    if not (lowest <= number <= highest and number.is_integer()):
        raise ValueError(text)
    return int(number)


def parse_degrees(text: str) -> float:
    """Decimal degrees, or degrees with minutes and seconds.

    >>> parse_degrees("北緯34度30分"), parse_degrees("135°22'30\\"W")
    (34.5, -135.375)
    """
    if is_missing(text):
        return math.nan
    plain = narrow(text.replace("″", '"').replace("º", "°")).upper()
    sign = -1 if re.search(r"^[-−SW]|[SW]$|南緯|西経", plain) else 1
    plain = re.sub(r"^[-−+NSEW]|[NSEW]$|[北南]緯|[東西]経", "", plain)
    parts = [parse_number(part) for part in re.split(r"[°度分秒'′’\"”:\s]+", plain) if part]
    whole = all(part.is_integer() for part in parts[:-1])
    if not 1 <= len(parts) <= 3 or not whole or not all(0 <= part < 60 for part in parts[1:]):
        raise ValueError(text)
    return sign * sum(part / 60**place for place, part in enumerate(parts))
