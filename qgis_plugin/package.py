"""What the installed plugin's folder holds."""

from __future__ import annotations

import configparser
from pathlib import Path

FOLDER = Path(__file__).parent
ENGINE_SOURCE = FOLDER / "engine_source"
REQUIREMENTS = ENGINE_SOURCE / "requirements.txt"
# Written by `zr-gis plugin install`: the interpreter that the command ran in.
INSTALLED_BY = FOLDER / "engine-python.txt"


def version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read([FOLDER / "metadata.txt"], encoding="utf-8")
    return metadata["general"]["version"]


def icon_path(name: str) -> str:
    return str(FOLDER / "icons" / f"{name}.svg")
