"""Where a run writes when no folder is given."""

from __future__ import annotations

import locale
import os
import re
from itertools import count
from pathlib import Path

from qgis.PyQt.QtCore import QStandardPaths

_MOST_LETTERS = 60


def home() -> Path:
    places = QStandardPaths.StandardLocation
    return Path(QStandardPaths.writableLocation(places.DocumentsLocation), "zr-gis")


def new_folder(name: str) -> Path:
    """One that is not there yet, under a name that Windows and its QGIS can open."""
    encoding = locale.getpreferredencoding(False)
    writable = name.encode(encoding, "replace").decode(encoding)
    plain = re.sub(r'[\x00-\x1f<>:"/\\|?*]+', "_", writable)[:_MOST_LETTERS].strip(". ") or "result"
    folders = (home() / (f"{plain} ({number})" if number > 1 else plain) for number in count(1))
    return next(folder for folder in folders if not os.path.exists(folder))  # noqa: PTH110 - it never raises
