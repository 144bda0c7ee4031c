"""The `zr-gis` command. Nothing heavy is imported until a subcommand needs it."""

import os
import sys
from collections.abc import Sequence

from ..errors import InputError, ZrGisError
from ..messages.catalogue import default_language
from ..messages.text import Text
from .arguments import build_parser
from .console import Console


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
