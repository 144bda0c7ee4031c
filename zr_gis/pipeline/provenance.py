"""Which files a study reads, and what state they are in."""

import hashlib
import json
from pathlib import Path

from ..read.files import list_files
from ..read.places.vector import SIDECARS
from ..result.analysis import InputFile
from ..study import Study
from ..study.file import plain_settings
from ..version import __version__


def input_files(study: Study) -> list[tuple[str, Path]]:
    """Every file that the study reads, with its role; a shapefile's parts too."""
    events = (study.events,) if study.events else ()
    roles = {
        "radar": study.radar,
        "gauges": study.gauges,
        "stations": study.stations,
        "basins": study.basins,
        "events": events,
        "dem": (study.dem,) if study.dem else (),
        "background": study.background,
        "frequency": (study.frequency,) if study.frequency else (),
    }
    found = []
    for role, paths in roles.items():
        for file in list_files(paths):
            parts = (
                [file.path.with_suffix(suffix) for suffix in sorted(SIDECARS)]
                if file.path.suffix == ".shp"
                else []
            )
            found += [(role, path) for path in (file.path, *parts) if path.exists()]
    return list(dict.fromkeys(found))


def fingerprint(study: Study, files: list[tuple[str, Path]]) -> str:
    """Changes with the version, any setting, and any input's size or time of change."""
    states = [
        (str(path), (stat := path.stat()).st_size, stat.st_mtime_ns, stat.st_ctime_ns)
        for _, path in files
    ]
    return hashlib.sha256(
        json.dumps([__version__, plain_settings(vars(study)), states]).encode()
    ).hexdigest()


def checksums(files: list[tuple[str, Path]]) -> tuple[InputFile, ...]:
    found = []
    for role, path in files:
        with path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        found.append(InputFile(role, path.name, path.stat().st_size, digest))
    return tuple(found)
