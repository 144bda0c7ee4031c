"""The `zr-gis` command. Nothing heavy is imported until a subcommand needs it."""

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from ..errors import InputError, ZrGisError
from ..messages.catalogue import default_language
from ..messages.text import Text
from .arguments import build_parser
from .console import Console


def start(argv: Sequence[str] | None = None) -> int:
    """`main`, in a process that is the command's alone and so may be tuned to it."""
    # The matrices are small and zr-gis shares out the cores itself; BLAS's threads only wait.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # a report is a million small objects, and no cycles
    words = sys.argv[1:] if argv is None else argv
    if {"run", "demo", "export"} & set(words[:2]) and not {"-h", "--help"} & set(words):
        _import_pyogrio_alone()
    return main(argv)


def _import_pyogrio_alone() -> None:
    """It imports pandas if it can, which takes a sixth of a short run. The command reads arrays."""
    hidden = [name for name in ("pandas", "geopandas") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    with suppress(ImportError, OSError):  # whatever needs it will tell
        import_module("pyogrio")
    for name in hidden:
        del sys.modules[name]


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input, 1 could not write, 130 cancelled."""
    arguments = build_parser().parse_args(argv)
    # Or an input that QGIS has open as a layer could not be read.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    from . import commands

    console = Console(getattr(arguments, "lang", None) or default_language(), arguments.json)
    try:
        return int(getattr(commands, arguments.command)(arguments, console) or 0)
    except ZrGisError as error:
        console.error(error.text)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        console.error(Text("Out of memory. Try a smaller area or period."))
        return 1
    except KeyboardInterrupt:
        console.error(
            Text("Cancelled. Earlier results are unchanged; the same command resumes the run.")
        )
        return 130
    finally:
        sys.stdout.flush()
