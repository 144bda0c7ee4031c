"""Paths that Windows allows and that Python or a library would stumble on."""

import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path
from typing import Any

_PREFIX, _UNC_PREFIX = "\\\\?\\", "\\\\?\\UNC\\"
_LONGEST_PLAIN = 240  # of Windows's 260, less a name that SQLite or GDAL may append


def reachable(path: Path, room: int = 0) -> Path:
    """The path in a form that works at any length, also with `room` more letters after it."""
    if sys.platform != "win32":
        return path
    text = os.path.abspath(shown(path))  # noqa: PTH100 - unlike Path's, it removes '..'
    return Path(with_prefix(text)) if len(text) + room > _LONGEST_PLAIN else shown(path)


def with_prefix(text: str) -> str:
    r"""Windows's form for a long absolute path.

    >>> print(with_prefix(r"C:\a"), with_prefix(r"\\server\share\a"))
    \\?\C:\a \\?\UNC\server\share\a
    """
    return _UNC_PREFIX + text[2:] if text.startswith("\\\\") else _PREFIX + text


def shown(path: Path) -> Path:
    """As people write it."""
    text = str(path)
    if text.startswith(_UNC_PREFIX):
        return Path("\\\\" + text.removeprefix(_UNC_PREFIX))
    return Path(text.removeprefix(_PREFIX))


@contextmanager
def folder_beside(target: Path) -> Iterator[Path]:
    """For drafts of `target`. Files from a temporary folder would stay their owner's alone."""
    folder = reachable(target.parent / f".zr-gis-{secrets.token_hex(4)}", room=130)
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def suits_netcdf(path: Path) -> bool:
    """On Windows the library reads a name in the ANSI code page, and rewrites its start."""
    return sys.platform != "win32" or (str(path).isascii() and not str(path).startswith("\\\\"))


def suits_pyogrio(path: Path) -> bool:
    """It takes all but a path with a drive letter for a URL, in which ! and ; divide."""
    return bool(re.match(r"[a-zA-Z]:", str(path))) or not re.search("[!;]", str(path))


@contextmanager
def new_netcdf(path: Path, format: Any = "NETCDF4") -> Iterator[Any]:
    """A dataset to write, in any folder. The file's own name must be ASCII."""
    import netCDF4

    with ExitStack() as stack:
        draft = path
        if suits_netcdf(path):
            dataset = netCDF4.Dataset(path, "w", format=format)
        else:
            if len(str(path)) > _LONGEST_PLAIN:  # too long to be the current folder
                draft = Path(stack.enter_context(tempfile.TemporaryDirectory()), path.name)
            with chdir(shown(draft.parent)):
                dataset = netCDF4.Dataset(path.name, "w", format=format)
        with dataset:
            yield dataset
        if draft != path:
            shutil.copyfile(draft, path)


@contextmanager
def new_layers(path: Path) -> Iterator[Path]:
    """Where pyogrio can write what is to stand at `path`."""
    if suits_pyogrio(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder, "layers.gpkg")
        for draft in Path(folder).glob("layers.gpkg"):  # if anything was written
            shutil.copyfile(draft, path)
