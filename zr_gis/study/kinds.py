"""Kinds of setting. Each takes a value from Python, TOML or the command line to one form."""

import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import MISSING, dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Literal

from ..messages.text import Text
from .frames import Frame, is_frame


@dataclass(frozen=True)
class Kind:
    """`convert` raises ValueError or TypeError for a value that is not of the `form`."""

    convert: Callable[[Any], Any]
    form: str
    editor: Literal["text", "paths", "path", "folder", "ids", "flag", "choice", "some"] = "text"
    choices: Mapping[str, Text] = field(default_factory=dict)  # for text, only suggestions


@dataclass(frozen=True)
class Setting:
    kind: Kind
    label: Text
    help: Text
    default: Any
    hint: Text | None  # what an empty field says, where that is not the default itself


def setting(kind: Kind, label: str, help: str, default: Any = MISSING, *, hint: str = "") -> Any:
    """A field of Study. Its words are sentences of the catalogue."""
    about = Setting(kind, Text(label), Text(help), default, Text(hint) if hint else None)
    return field(default=default, metadata={"setting": about})


def _several(value: Any) -> list[Any]:
    single = (
        isinstance(value, str | os.PathLike) or is_frame(value) or not isinstance(value, Iterable)
    )
    return [value] if single else list(value)


def _split(value: Any) -> list[Any]:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else list(value)


def _path(value: Any) -> Path:
    if not os.fspath(value):
        raise ValueError
    return Path(os.path.normpath(Path(value).expanduser().absolute()))


def _path_or_frame(value: Any) -> Path | Frame:
    return Frame(value) if is_frame(value) else value if isinstance(value, Frame) else _path(value)


def _text(value: Any) -> str:
    if not isinstance(value, str | int) or isinstance(value, bool):
        raise TypeError
    return str(value)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not math.isfinite(float(value)):
        raise ValueError
    return float(value)


def _integer(value: Any) -> int:
    if not _number(value).is_integer():
        raise ValueError
    return int(float(value))


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise TypeError
    return value


def _site(value: Any) -> tuple[float, ...]:
    numbers = tuple(map(_number, _split(value)))
    if len(numbers) not in (2, 3) or abs(numbers[0]) > 90 or abs(numbers[1]) > 180:
        raise ValueError
    return numbers


def _bounds(value: Any) -> tuple[float, ...]:
    west, south, east, north = map(_number, _split(value))
    if west >= east or south >= north:
        raise ValueError
    return west, south, east, north


def _scale(value: Any) -> tuple[float, float]:
    parts = [value] if isinstance(value, int | float) else _split(value)
    gain, offset = map(_number, [*parts, 0] if len(parts) == 1 else parts)
    if gain == 0:
        raise ValueError
    return gain, offset


def _marks(value: Any) -> tuple[str, ...]:
    if not (
        marks := tuple(
            filter(None, map(_text, [value] if isinstance(value, int) else _split(value)))
        )
    ):
        raise ValueError
    return marks


def _relation(value: Any) -> tuple[float, float]:
    b, beta = map(_number, _split(value))
    if b <= 0 or beta <= 0:
        raise ValueError
    return b, beta


def _relation_or_name(value: Any) -> tuple[float, float] | str:
    return value if isinstance(value, str) and value[:1].isalpha() else _relation(value)


def choice(options: Mapping[Any, Text]) -> Kind:
    by_text = {str(option).lower(): option for option in options}

    def convert(value: Any) -> str | int:
        if str(value).lower() not in by_text:
            raise ValueError
        return by_text[str(value).lower()]

    return Kind(
        convert, "|".join(map(str, options)), "choice", {str(k): v for k, v in options.items()}
    )


def some_choices(options: Mapping[str, Text]) -> Kind:
    def convert(value: Any) -> tuple[str, ...]:
        chosen = {name.lower() for name in _split(value)}
        if not chosen or not chosen <= {*options, "all"}:
            raise ValueError
        return tuple(option for option in options if option in chosen or "all" in chosen)

    return Kind(convert, f"all|{','.join(options)}", "some", options)


def between(least: float, most: float, unit: str) -> Kind:
    def convert(value: Any) -> float:
        if not least <= _number(value) <= most:
            raise ValueError
        return float(value)

    return Kind(convert, f"{unit}({least:g}..{most:g})")


def pairs(form: str, keys: Collection[str] = ()) -> Kind:
    """Texts like KEY=VALUE."""

    def checked(entry: Any) -> str:
        key, equals, value = (part.strip() for part in _text(entry).partition("="))
        if not (key and equals) or (keys and (key not in keys or not value)):
            raise ValueError
        return f"{key}={value}"

    return Kind(lambda value: tuple(map(checked, _several(value))), form, "ids")


def text(form: str, *suggestions: str) -> Kind:
    return Kind(_text, form, "text", {word: Text.worded(word) for word in suggestions})


PATH, FOLDER = Kind(_path, "PATH", "path"), Kind(_path, "PATH", "folder")
PATHS = Kind(lambda value: tuple(map(_path, _several(value))), "PATH", "paths")
TABLES = Kind(lambda value: tuple(map(_path_or_frame, _several(value))), "PATH", "paths")
IDS = Kind(lambda value: tuple(map(_text, _several(value))), "ID", "ids")
TIME = Kind(lambda value: value.isoformat() if isinstance(value, date) else _text(value), "TIME")
KILOMETRES = Kind(_number, "KM")
INTEGER = Kind(_integer, "N")
FLAG = Kind(_flag, "true|false", "flag")
MARKS = Kind(_marks, "MARK,MARK,...")
SITE = Kind(_site, "LAT,LON[,HEIGHT_M]")
BOUNDS = Kind(_bounds, "WEST,SOUTH,EAST,NORTH")
SCALE = Kind(_scale, "GAIN[,OFFSET]")
RELATION = Kind(_relation, "B,BETA")
RELATION_OR_PRESET = Kind(_relation_or_name, "B,BETA|PRESET")
