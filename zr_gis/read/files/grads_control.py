"""GrADS control files (.ctl), which say how bare binary grids are laid out and named."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np

_LONGEST_BYTES = 2**20
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(rf"(?:(\d\d?)(?::(\d\d))?z)?(\d\d?)?({'|'.join(_MONTHS)})(\d{{4}}|\d\d)")
_UNITS_S = {"mn": 60, "hr": 3600, "dy": 86_400, "mo": 30 * 86_400, "yr": 365 * 86_400}
_IN_NAMES = {"y2": r"\d\d", "y4": r"\d{4}", "mc": "|".join(_MONTHS), "j3": r"\d{3}", "n2": r"\d\d"}
_IN_NAMES |= {f"{part}{n}": rf"\d{{{n},2}}" for part in "mdh" for n in (1, 2)}
_NUMBER_TYPES = {"-1,40,1": "u1", "-1,40,2": "u2", "-1,40,2,-1": "i2", "-1,40,4": "i4"}
_PADDING = ("fileheader", "theader", "headerbytes", "trailerbytes", "xyheader", "xytrailer")
_ENTRIES = ("dset", "title", "undef", "xdef", "ydef", "zdef", "tdef", "options", *_PADDING)
_IDLE_ENTRIES = ("vectorpairs", "cachesize")
_OPTIONS = {"template", "yrev", "zrev", "sequential", "pascals"}
_OPTIONS |= {"big_endian", "little_endian", "byteswapped"}
_RECORD_MARK_BYTES = 4  # before and after each record of a Fortran sequential file


class NotUnderstoodError(ValueError):
    """Its argument is the entry or word at fault."""


@dataclass(frozen=True)
class Axis:
    count: int
    first: float  # the centre of the west or south cell
    step: float


@dataclass(frozen=True)
class Variable:
    name: str
    levels: int
    description: str
    units: str | None  # of an attribute


@dataclass(frozen=True)
class Layout:
    """Where a file's grids lie, in bytes."""

    number_type: str
    first_grid: int
    grid_to_grid: int
    time_to_time: int
    file_header: int


@dataclass(frozen=True, kw_only=True)
class Control:
    text: str
    names: "DataNames"
    undefined: float
    x: Axis
    y: Axis
    north_first: bool
    start: datetime
    step_s: int
    steps: int
    variables: tuple[Variable, ...]
    layout: Layout


@dataclass(frozen=True)
class DataNames:
    """The entry DSET: one file, or a template for many."""

    dset: str

    @classmethod
    def in_text(cls, text: str) -> "DataNames | None":
        """None if the text is no control file."""
        dset = re.search(r"(?im)^\s*dset\s+\^?(.*\S)", text)
        is_control = dset and re.search(r"(?im)^\s*[xt]def\s", text)
        return cls(dset[1].replace("\\", "/")) if dset and is_control else None

    @property
    def last(self) -> str:
        return self.dset.rpartition("/")[2]

    @property
    def is_template(self) -> bool:
        return "%" in self.dset

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        parts = re.split(f"%({'|'.join(_IN_NAMES)})", self.last)
        pattern = (
            f"({_IN_NAMES[part]})" if at % 2 else re.escape(part) for at, part in enumerate(parts)
        )
        return re.compile("".join(pattern) + r"(?:\.gz|\.bz2|\.xz|\.zip)?", re.I)

    def matches(self, name: str) -> bool:
        return bool(self._pattern.fullmatch(name))

    def beside(self, control: Path) -> list[Path]:
        """Under the control file's folder; a path of the writer's machine is not followed."""
        folders = self.dset.split("/")[:-1]
        is_below = all(part not in ("", "..") and ":" not in part for part in folders)
        below = [re.sub(r"(%\w\w|[*?\[])+", "*", part) for part in folders if part != "."]
        for pattern in ("/".join([*below, "*"]) if is_below else "*", "*"):
            if found := [path for path in control.parent.glob(pattern) if self.matches(path.name)]:
                return sorted(found)
        return []

    def period_of(self, name: str) -> tuple[datetime, datetime]:
        """The year, month, day, hour or minute that a name made from the template stands for.

        >>> [f"{time:%F}" for time in DataNames("rain.%y4%m2").period_of("rain.202312")]
        ['2023-12-01', '2024-01-01']
        """
        match = self._pattern.fullmatch(name)
        assert match
        keys = re.findall(f"%({'|'.join(_IN_NAMES)})", self.last)
        said = {
            key[0]: _MONTHS.index(text.lower()) + 1 if key == "mc" else int(text)
            for key, text in zip(keys, match.groups(), strict=True)
        }
        if "".join(part for part in "yjmdhn" if part in said).replace("j", "md") not in (
            "ymdhn"[:length] for length in range(1, 6)
        ):
            raise NotUnderstoodError(self.dset)
        year, month = _full_year(said["y"]), said.get("m", 1)
        start = datetime(year, month, said.get("d", 1)) + timedelta(
            days=said.get("j", 1) - 1, hours=said.get("h", 0), minutes=said.get("n", 0)
        )
        for part, seconds in (("n", 60), ("h", 3600), ("d", 86_400), ("j", 86_400)):
            if part in said:
                return start, start + timedelta(seconds=seconds)
        months = month if "m" in said else 12
        return start, datetime(year + months // 12, months % 12 + 1, 1)


def text_of(path: Path) -> str:
    with path.open("rb") as stream:
        content = stream.read(_LONGEST_BYTES)
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp932", "replace")


def parse_control(text: str, names: DataNames) -> Control:
    """NotUnderstoodError for whatever would change the meaning of the numbers."""
    lines = [line.strip() for line in text.splitlines()]
    units = dict(re.findall(r"(?im)^\s*@\s*(\S+)\s+string\s+units\s+(.*\S)", text))
    entries, listed = _entries([line for line in lines if line and line[0] not in "*@#!"])
    options = set(entries.get("options", ()))
    if unknown := options - _OPTIONS:
        raise NotUnderstoodError(f"OPTIONS {min(unknown)}")
    if "%" in re.sub(f"%({'|'.join(_IN_NAMES)})", "", names.last):
        raise NotUnderstoodError(names.dset)
    variables, number_type = _variables(listed, units)
    x, y = _axis("xdef", entries), _axis("ydef", entries)
    steps, start, step_s = _times(entries)
    order = ">" if options & {"big_endian", "byteswapped"} else "<"
    grids = sum(variable.levels for variable in variables)
    return Control(
        text=text,
        names=names,
        undefined=_number("undef", entries, float("nan")),
        x=x,
        y=y,
        north_first="yrev" in options,
        start=start,
        step_s=step_s,
        steps=steps,
        variables=variables,
        layout=_layout(entries, order + number_type, x.count * y.count, grids),
    )


def _entries(lines: list[str]) -> tuple[dict[str, list[str]], list[str]]:
    """Each entry's words, in lower case; and the lines of the variables."""
    entries: dict[str, list[str]] = {}
    listed: list[str] = []
    key = ""
    for line in lines:
        first, *words = line.lower().replace(",", " ").split() or [""]
        if first in ("vars", "endvars"):
            key = first
        elif key == "vars":
            listed.append(line)
        elif first in (*_ENTRIES, *_IDLE_ENTRIES):
            entries.setdefault(key := first, []).extend(words)
        elif key.endswith("def") and re.match(r"[-+.\d]", first):  # a list of levels runs on
            entries[key] += [first, *words]
        elif key != "endvars" and (first, words) != ("dtype", ["binary"]):
            raise NotUnderstoodError(line[:40])
    return entries, listed


def _number(key: str, entries: dict[str, list[str]], otherwise: float = 0) -> float:
    try:
        return float(entries[key][0]) if key in entries else otherwise
    except (ValueError, IndexError):
        raise NotUnderstoodError(key.upper()) from None


def _axis(key: str, entries: dict[str, list[str]]) -> Axis:
    try:
        size, mapping, *rest = entries[key]
        count = int(size)
        if mapping == "linear":
            return Axis(count, float(rest[0]), float(rest[1]))
        levels = np.array(rest, float)
        step = float(levels[-1] - levels[0]) / (count - 1)
        if len(levels) == count and (np.abs(np.diff(levels) - step) < 0.02 * step).all():
            return Axis(count, float(levels[0]), step)
    except (LookupError, ValueError, ZeroDivisionError):
        pass
    raise NotUnderstoodError(key.upper())


def _times(entries: dict[str, list[str]]) -> tuple[int, datetime, int]:
    words = re.fullmatch(
        rf"(\d+) linear {_TIME.pattern} (\d+)({'|'.join(_UNITS_S)})\b.*",
        " ".join(entries.get("tdef", ())),
    )
    if not words or not int(words[7]):
        raise NotUnderstoodError("TDEF")
    count, hour, minute, day, month, year, length, unit = words.groups()
    try:
        start = datetime(_full_year(int(year)), _MONTHS.index(month) + 1, int(day or 1))
    except ValueError:
        raise NotUnderstoodError("TDEF") from None
    start += timedelta(hours=int(hour or 0), minutes=int(minute or 0))
    return int(count), start, int(length) * _UNITS_S[unit]


def _full_year(year: int) -> int:
    return year if year > 99 else 1950 + (year - 50) % 100


def _variables(listed: list[str], units: dict[str, str]) -> tuple[tuple[Variable, ...], str]:
    variables, types = [], set()
    for line in listed:
        parts = re.fullmatch(r"(\S+)\s+(\d+)\s+(\S+)\s*(.*)", line)
        if not parts or (parts[3].startswith("-1,") and parts[3] not in _NUMBER_TYPES):
            raise NotUnderstoodError(line[:40])
        name, levels, structure, description = parts.groups()
        variables.append(Variable(name, max(int(levels), 1), description, units.get(name)))
        types.add(_NUMBER_TYPES.get(structure, "f4"))
    if len(types) != 1:
        raise NotUnderstoodError("VARS")
    return tuple(variables), types.pop()


def _layout(entries: dict[str, list[str]], number_type: str, cells: int, grids: int) -> Layout:
    padding = {key: int(_number(key, entries)) for key in _PADDING}
    mark = _RECORD_MARK_BYTES if "sequential" in entries.get("options", ()) else 0
    before_time, before_grid = (
        padding["theader"] + padding["headerbytes"],
        padding["xyheader"] + mark,
    )
    grid = before_grid + cells * np.dtype(number_type).itemsize + padding["xytrailer"] + mark
    return Layout(
        number_type=number_type,
        first_grid=padding["fileheader"] + before_time + before_grid,
        grid_to_grid=grid,
        time_to_time=before_time + grids * grid + padding["trailerbytes"],
        file_header=padding["fileheader"],
    )
