"""The `zr-gis` command. Nothing heavy is imported until a subcommand needs it."""

import gc
import os
import sys
from collections.abc import Sequence

from ..errors import InputError, ZrGisError
from ..machine.tuning import import_pyogrio_alone, tune_process
from ..messages.catalogue import default_language
from ..messages.text import Text
from .arguments import build_parser
from .console import Console


def start(argv: Sequence[str] | None = None) -> int:
    """`main`, in a process that is the command's alone and so may be tuned to it."""
    tune_process()
    words = sys.argv[1:] if argv is None else argv
    if {"run", "demo", "export", "design"} & set(words[:2]) and not {"-h", "--help"} & set(words):
        import_pyogrio_alone()
    status = main(argv)
    gc.freeze()  # or Python would search all that it has for cycles, only to exit
    return status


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
