"""What the engine tells of a result's QGIS layers, in the folder that holds them."""

from __future__ import annotations

import json
import os
from pathlib import Path

from ..engine.profile import private_folder
from ..text import worded
from ..views import CONTENTS, DEFINITION, LAYERS_FOLDER, View, stretch_about
from .file import Result, Row


class Contents:
    def __init__(self, folder: Path) -> None:
        """Raises OSError or ValueError if the folder has no layers."""
        told = json.loads((folder / CONTENTS).read_bytes())
        self.folder, self.stamp, self.crs = folder, told["stamp"], told["crs"]
        self.result_path = Path(os.path.normpath(folder / told["result"]))
        self.first_view, self.wettest_hour = View(told["first_mode"]), told["wettest_hour"]
        self.name: str = told.get("name", folder.name)
        self.method = worded(told["method"])
        self.sources = {key: worded(text) for key, text in told["sources"].items()}
        self.periods: dict[str, Row] = told["periods"]  # by event; "" is the whole period
        self.has_basins = bool(self.periods[""]["basins"]["total_mm"])

    def definition_of(self, view: View) -> Path:
        return self.folder / LAYERS_FOLDER / f"{view.key}.qlr"

    def hours_of(self, event: str) -> range:
        return range(*self.periods[event]["hours"])

    def stretch_about(self, hour: int) -> range:
        return stretch_about(hour, len(self.hours_of("")), map(self.hours_of, self.periods))

    def steps_of(self, stretch: range) -> tuple[int, ...]:
        """As a view names it."""
        is_usual = stretch == self.stretch_about(self.wettest_hour)
        return () if is_usual else (stretch.start, stretch.stop)


def contents_in(folder: Path) -> Contents | None:
    try:
        return Contents(folder)
    except (OSError, ValueError, KeyError):
        return None


def _places(result: Result) -> list[Path]:
    path = result.path
    own = path.parent if path.name == "result.gpkg" else path.with_name(f"{path.stem}_layers")
    return [own.resolve(), (private_folder() / "layers" / result.stamp).resolve()]


def contents_of(result: Result) -> Contents | None:
    """None where the result has no layers yet, or they are of another run."""
    for found in filter(None, map(contents_in, _places(result))):
        files = (found.folder / DEFINITION, found.definition_of(View("hour")).with_suffix(".nc"))
        if found.stamp == result.stamp and all(file.is_file() for file in files):
            return found
    return None


def place_for_layers(result: Result) -> Path:
    """Beside the result; in the profile if that folder cannot be written to."""
    own, private = _places(result)
    trial = result.path.with_name(f".zr-gis-{os.getpid()}")
    try:  # os.access does not know Windows's permissions
        trial.touch()
        trial.unlink()
    except OSError:
        return private
    return own
