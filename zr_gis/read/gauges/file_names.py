"""Gauges that are named after their file, of which there may be one for each day or month."""

import re
from collections import defaultdict
from dataclasses import replace

from ..files import File
from ..tables import Table
from .series import Series

_DATE = re.compile(
    r"[-_ .]?(?<!\d)((?:19|20)\d\d)(?:[-_.年月]?\d\d?(?![-_.]?\d{7})){0,3}[年月日]?(?!\d)"
)


def lone_name(body: Table, file: File) -> str:
    """A sheet is a gauge's if it has a name, and a part of one record if a date or number."""
    sheet = body.name.removeprefix(file.name).strip(" []")
    is_part = re.fullmatch(r"(?i)(sheet|data|データ|雨量|[RH]|令和|平成)?[\d\W_年月日元度]*", sheet)
    return file.stem if is_part else sheet


def with_files_joined(found: list[Series]) -> list[Series]:
    """Files whose names differ only by the date of their rows are one gauge's."""
    names = {one: _undated(one, one.named_after) for one in found if one.named_after}
    stems = defaultdict(set)
    for series, name in names.items():
        stems[name].add(series.id)

    def renamed(series: Series, file: File) -> Series:
        name = names[series]
        is_only_a_date = not _DATE.sub("", file.stem)
        if series.id == file.stem and (len(stems[name]) > 1 or is_only_a_date):
            return replace(series, id=name, name=name, alias=file.stem)
        return replace(series, alias=name if series.id == file.stem else file.stem)

    return [renamed(one, one.named_after) if one.named_after else one for one in found]


def _undated(series: Series, file: File) -> str:
    """A year that the rows are not of is a station's number."""
    first, last = (time.item().year for time in (series.ends.min(), series.ends.max()))

    def unless_other(date: re.Match[str]) -> str:
        return "" if first - 1 <= int(date[1]) <= last + 1 else date[0]

    folder = file.name.rpartition("/")[0].rpartition("/")[2] or file.path.parent.name
    return _DATE.sub(unless_other, file.stem).strip("-_ .") or folder
