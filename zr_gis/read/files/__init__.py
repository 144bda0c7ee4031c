"""The files that paths, folders and patterns stand for."""

import glob
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...machine.paths import reachable
from ...messages.text import Message, about, as_text
from ...study.outputs import OUTPUT_FILES, OUTPUT_FOLDERS, WITH_CSV
from ..context import Context
from .grads_control import DataNames, text_of

_ANY_LENGTH = 1000
_OURS = {"study.toml", *WITH_CSV, *(name for names in OUTPUT_FILES.values() for name in names)}
_CLUTTER = {"thumbs.db", "desktop.ini", "__macosx"}


@dataclass(frozen=True)
class File:
    path: Path
    name: str  # as messages show it: 'archive.tar/member' for a member
    named: bool = True  # by the user, not found in a folder or archive

    @property
    def last_name(self) -> str:
        """Its own name in full; the path of an unpacked member may be shortened."""
        return self.name.rpartition("/")[2]

    @property
    def stem(self) -> str:
        name = self.last_name
        for suffix in (".gz", ".bz2", ".xz"):
            name = name.removesuffix(suffix)
        return name.rpartition(".")[0] or name

    def head(self, size: int = 512) -> bytes:
        try:
            with self.path.open("rb") as stream:
                return stream.read(size)
        except OSError as error:
            raise self.error(
                "cannot be opened ({strerror}). Check that it is there, that you may read it, "
                "and that no other program holds it.",
                strerror=error.strerror,
            ) from None

    def error(self, message: Message, /, **values: object) -> InputError:
        return InputError(about(self.name, message, **values))

    def damaged(self, message: Message, /, **values: object) -> InputError:
        """For a fault that was seen in the file."""
        fault = as_text(message, **values)
        return self.error(
            "cannot be read: {fault}. It is damaged or cut short; fetch it again.", fault=fault
        )

    def unreadable(self, format: str, error: Exception) -> InputError:
        """For a library's failure, which may be the file's fault or ours."""
        logging.getLogger("zr_gis").debug("%s", self.name, exc_info=error)
        return self.error(
            "cannot be read as {format}, although it begins like it. Compare it with the "
            "original; if it is whole, it is a kind that zr-gis does not read.",
            format=format,
        )


def list_files(paths: Iterable[Path]) -> list[File]:
    """The files on disk that the paths stand for, each once, archives unopened."""
    found: dict[Path, File] = {}
    for path in paths:
        matches = [path] if reachable(path).exists() else _matching(path)
        files = [file for match in matches for file in _files_under(match)]
        if not files:
            raise InputError(
                "{path}: no such file, or nothing in the folder. Check the path.", path=path
            )
        for file in files:
            found.setdefault(file, File(reachable(file), file.name, named=file == path))
    for path in _data_of_controls(list(found)):
        found.setdefault(path, File(reachable(path), path.name, named=False))
    return list(found.values())


def _data_of_controls(paths: list[Path]) -> Iterator[Path]:
    """A GrADS control file stands for its data too, unless some of that is given."""
    for path in paths:
        if path.suffix.lower() == ".ctl":
            with suppress(OSError):  # reading it names the fault
                names = DataNames.in_text(text_of(reachable(path)))
                if names and not any(names.matches(one.name) for one in paths):
                    yield from names.beside(path)


def leave_out(error: InputError, context: Context) -> None:
    context.notices.warn("Left out: {error}", error=error.text)


def _matching(pattern: Path) -> list[Path]:
    """Brackets in the folders that exist are part of their names."""
    folder = next((parent for parent in pattern.parents if reachable(parent).is_dir()), None)
    if folder is None:
        return []
    rest, root = str(pattern.relative_to(folder)), reachable(folder, room=_ANY_LENGTH)
    for text in (rest.replace("[", "[[]"), rest):
        if found := glob.glob(text, root_dir=root, recursive=True):  # noqa: PTH207
            return sorted(folder / name for name in found)
    return []


def _files_under(path: Path) -> list[Path]:
    root = reachable(path, room=_ANY_LENGTH)
    if not root.is_dir():
        return [path]
    found: list[tuple[tuple[str, ...], Path]] = []
    # Results kept beside their inputs must not be read back as radar or gauges.
    for folder, folders, names in os.walk(root):
        ours = _OURS | set(OUTPUT_FOLDERS.values()) if "study.toml" in names else set()
        folders[:] = (name for name in folders if name not in ours and is_wanted([name]))
        parts = Path(folder).relative_to(root).parts
        here = path.joinpath(*parts)
        found += (
            (tuple(map(os.path.normcase, (*parts, name))), here / name)
            for name in names
            if name not in ours and is_wanted([name]) and os.path.isfile(f"{folder}{os.sep}{name}")  # noqa: PTH113
        )
    return [file for _, file in sorted(found)]


def is_wanted(parts: Iterable[str]) -> bool:
    return not any(
        (part.startswith((".", "~$")) and part not in (".", "..")) or part.lower() in _CLUTTER
        for part in parts
    )
