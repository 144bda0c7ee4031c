"""The engine's settings, grouped for the dock's form and the Processing parameters."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..conventions import flag_of, rename_flags
from ..described import DESCRIPTION
from ..text import tr, translated

Values = dict[str, Any]
MAP_OUTPUTS = ("gpkg", "qgis")  # the map is drawn from these
DEFAULT_OUTPUTS = (
    *DESCRIPTION["settings"]["outputs"]["default"],
    "docx",
    "xlsx",
    "qgis",
    "figures",
)


@dataclass(frozen=True)
class Setting:
    """An empty value leaves the engine's default, which `hint` describes."""

    name: str
    label: str
    hint: str = ""
    # text, paths, path, folder, ids, flag, choice (one of `choices`) or some (several of them)
    kind: str = "text"
    choices: Mapping[str, str] = field(default_factory=dict)
    form: str = ""  # as the command's help shows a value, such as CRS or TIME
    help: str = ""
    default: Any = None

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    def is_default(self, value: Any) -> bool:
        if self.kind == "some":
            return not value or set(value) == set(self.default)
        text = "" if value is False else as_text(value)
        return text == "" or self.choices.get(text, text) == self.hint


def _setting(name: str) -> Setting:
    described = DESCRIPTION["settings"][name]
    choices, default = translated(described["choices"]), described["default"]
    if name == "outputs":
        described = {**described, "default": DEFAULT_OUTPUTS}
    shown = "" if described["kind"] in ("flag", "some") else as_text(default)
    words = {key: tr(described[key]) for key in ("label", "help")}
    hint = tr(described["hint"]) or choices.get(shown, shown)
    return Setting(**{**described, **words, "hint": hint, "choices": choices})


def settings_of(command: str) -> dict[str, Setting]:
    """Those of a command that has settings of its own."""

    def worded(described: dict[str, Any]) -> Setting:
        words = {key: tr(described[key]) for key in ("label", "help", "hint")}
        words["hint"] = words["hint"] or as_text(described["default"])
        return Setting(**{**described, **words, "choices": translated(described["choices"])})

    return {name: worded(described) for name, described in DESCRIPTION[command].items()}


def _group(name: str) -> tuple[Setting, ...]:
    return tuple(
        _setting(setting) for setting in DESCRIPTION["groups"][name] if setting not in _IN_SIGHT
    )


def as_text(value: Any) -> str:
    """A value as it is typed; a site or a relation comes from the engine as a list."""
    if isinstance(value, (list, tuple)):
        return ",".join(map(as_text, value))
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


_IN_SIGHT = ("basin_field", *DESCRIPTION["groups"]["Period"], "method", "title", "outputs", "out")
INPUTS, MAIN = _group("InputFiles"), tuple(map(_setting, _IN_SIGHT))
MESH, CALIBRATION, REPORT = map(_group, ("MeshLayout", "Fitting", "Reporting"))
RADAR_FILES, GAUGE_FILES, BASIN_FILES = map(
    _group, ("RadarReading", "GaugeReading", "BasinReading")
)
GAUGE_TABLE = tuple(setting for setting in GAUGE_FILES if setting.name != "station_crs")
CORRECTIONS = _group("Correcting")
# Flags of a run that are no part of a study.
COMPUTING = (
    Setting("workers", tr("Processes"), tr("automatic")),
    Setting("scheduler", tr("Address of a computing cluster"), tr("none")),
)
ADVANCED = {
    tr("Report details"): REPORT,
    tr("Details of the method"): CALIBRATION,
    tr("Reading radar files"): RADAR_FILES,
    tr("Correcting sweeps"): CORRECTIONS,
    tr("Reading gauge and basin files"): GAUGE_FILES + BASIN_FILES,
    tr("Polar mesh"): MESH,
    tr("Computing"): COMPUTING,
}
SETTINGS = {s.name: s for group in (INPUTS, MAIN, *ADVANCED.values()) for s in group}
BARE_MESH = (*MESH, SETTINGS["dem"], SETTINGS["beam_width"])
EXPORT = (SETTINGS["outputs"], SETTINGS["title"], *REPORT)
TRACING = settings_of("basins")
_REPEATED = {name for name, one in (TRACING | SETTINGS).items() if one.kind in ("paths", "ids")}


def split_ids(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;；]", text) if part.strip()]


def arguments(values: Mapping[str, Any]) -> list[str]:
    """Flags as `--flag=value`, so that no value can be taken for a flag."""
    flags = []
    for name, value in values.items():
        if value is True:
            flags.append(flag_of(name))
        elif name in _REPEATED:
            flags += [f"{flag_of(name)}={item}" for item in value or ()]
        elif value is not False and as_text(value):
            flags.append(f"{flag_of(name)}={as_text(value)}")
    return flags


def field_at_fault(message: str, values: Mapping[str, Any]) -> str | None:
    """The first setting that an engine's message names; else the input whose file it names."""
    named: list[str] = []
    rename_flags(message, lambda name, _: named.append(name))
    for setting in INPUTS:
        paths = values[setting.name] if setting.kind == "paths" else [values[setting.name]]
        named += [setting.name for path in paths if path and Path(path).name in message]
    return next((name for name in named if name in values), None)


def with_labels(settings: Mapping[str, Setting], message: str) -> str:
    """A message of a command that has settings of its own, with their labels for its flags."""

    def label(name: str, _word: str) -> tuple[str, bool] | None:
        return (tr("“{place}”", place=settings[name].label), False) if name in settings else None

    return rename_flags(message, label)


def name_the_fields(message: str, with_groups: bool = True) -> str:
    """The engine's messages name flags; the user sees labels, some of them in closed groups."""

    def labelled(name: str, word: str) -> tuple[str, bool] | None:
        if (setting := SETTINGS.get(name)) is None:
            return None
        groups = [title for title, group in ADVANCED.items() if with_groups and setting in group]
        choice = setting.kind == "choice" and setting.choices.get(word)
        place = " > ".join([*groups, setting.label]) + (f": {choice}" if choice else "")
        return tr("“{place}”", place=place), bool(choice)

    return rename_flags(message, labelled)
