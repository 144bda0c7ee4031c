"""What ODIM_H5's polar and gridded objects share."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from ..files import File
from ..files.netcdf import number_of, text_of
from .packing import Packing

_REQUIRED = object()


@dataclass(frozen=True)
class Level:
    """A group with those above it: ODIM lets an attribute stand at any level over its data."""

    groups: tuple[Any, ...]  # the lowest first
    file: File

    def below(self, prefix: str) -> list["Level"]:
        keys = [key for key in self.groups[0] if re.fullmatch(prefix + r"\d+", key)]
        keys.sort(key=lambda key: int(key[len(prefix) :]))
        return [Level((self.groups[0][key], *self.groups), self.file) for key in keys]

    @property
    def key(self) -> str:
        return str(self.groups[0].name)

    def get(self, path: str, default: Any = _REQUIRED) -> Any:
        kind, name = path.split("/")
        for group in self.groups:
            if kind in group and name in (attributes := group[kind].attrs):
                return attributes[name]
        if default is _REQUIRED:
            raise self.file.error(
                "is ODIM_H5, but lacks the attribute {path}, which the standard requires.",
                path=path,
            )
        return default

    def text(self, path: str, default: Any = _REQUIRED) -> str:
        return text_of(self.get(path, default))

    def number(self, path: str, default: Any = _REQUIRED) -> float:
        return number_of(self.get(path, default))

    def time(self, prefix: str = "") -> np.datetime64 | None:
        """The nominal time, or with 'start' or 'end' the data's own, if it has one."""
        date, clock = (self.text(f"what/{prefix}{part}", "") for part in ("date", "time"))
        try:
            hours, minutes, seconds = (int(clock[at : at + 2] or 0) for at in (0, 2, 4))
            if len(clock) not in (4, 6) or hours > 24:
                raise ValueError(clock)
            day = datetime.strptime(date, "%Y%m%d")
        except ValueError:
            if prefix and not (date and clock):
                return None
            raise self.file.error(
                "its what/{prefix}date and {prefix}time, '{date}' and '{clock}', are not a time.",
                prefix=prefix,
                date=date,
                clock=clock,
            ) from None
        return np.datetime64(day + timedelta(hours=hours, minutes=minutes, seconds=seconds), "s")

    def packing(self) -> Packing:
        missing, dry = (
            tuple(map(float, np.ravel(self.get(f"what/{name}", ()))))
            for name in ("nodata", "undetect")
        )
        return Packing(self.number("what/gain", 1), self.number("what/offset", 0), missing, dry)


def level_at(root: Any, key: str, file: File) -> Level:
    groups = [root]
    for name in key.strip("/").split("/"):
        groups.insert(0, groups[0][name])
    return Level(tuple(groups), file)
