"""What the installed plugin's folder holds."""

from __future__ import annotations

import configparser
import json
from pathlib import Path

FOLDER = Path(__file__).parent
LOCK = FOLDER / "libraries.json"
WHEELS = FOLDER / "wheels"  # only in a ZIP for offices without internet
# Written by `zr-gis plugin install`: the interpreter that the command ran in.
INSTALLED_BY = FOLDER / "engine-python.txt"


def version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read([FOLDER / "metadata.txt"], encoding="utf-8")
    return metadata["general"]["version"]


def locked_libraries() -> dict[str, dict[str, int]]:
    """For each target, such as 'win_amd64-3.12', each 'name==version' with its wheel's bytes."""
    return dict(json.loads(LOCK.read_bytes()))


def icon_path(name: str) -> str:
    return str(FOLDER / "icons" / f"{name}.svg")
