"""Records in files, kept so that a run can resume and a later one reuse them."""

import os
import pickle  # nosec B403 - it is let make nothing but arrays and our own records
import zipfile
import zlib
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any, TypeVar

from ..messages.text import Text

Record = TypeVar("Record")
PART = "part.zip"  # in a span's folder, once it is done
_OF_ARRAYS = {"_frombuffer", "_reconstruct", "scalar", "ndarray", "dtype"}


def save(path: Path, *records: object, compressed: bool = False) -> None:
    """Each under its class's name. The file is there whole or not at all."""
    unfinished = path.with_suffix(f".{os.getpid()}.part")
    with zipfile.ZipFile(
        unfinished, "w", zipfile.ZIP_DEFLATED * compressed, compresslevel=1
    ) as file:
        for record in records:
            with file.open(type(record).__name__, "w", force_zip64=True) as member:
                pickle.dump(record, member, pickle.HIGHEST_PROTOCOL)
    unfinished.replace(path)


def load(path: Path, kind: type[Record]) -> Record:
    with zipfile.ZipFile(path) as file, file.open(kind.__name__) as member:
        record: Record = _Records(member).load()
    return record


def is_whole(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as file:
            return file.testzip() is None
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error):
        return False


class _Records(pickle.Unpickler):
    """The folder may have come from someone else, and a plain pickle could run anything."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if (package == "numpy" and name in _OF_ARRAYS) or (module, name) == ("builtins", "slice"):
            return super().find_class(module, name)
        if package == "zr_gis" and not module.endswith("__main__") and name.isidentifier():
            found = super().find_class(module, name)
            if found is Text or is_dataclass(found) or hasattr(found, "_fields"):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not a record")
