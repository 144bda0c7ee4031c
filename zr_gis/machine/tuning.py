"""Settings for a process that is zr-gis's alone: the command's, or a helper's."""

import ctypes
import gc
import os
import sys
from contextlib import suppress
from importlib import import_module

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # of glibc's malloc.h


def tune_process() -> None:
    # The matrices are small and zr-gis shares out the cores itself; BLAS's threads only wait.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # a report is a million small objects, and few cycles
    if sys.platform == "linux":
        # Or the memory of each passing array is given back to the system, and fetched anew.
        with suppress(OSError, AttributeError):
            for option, value in (
                (_M_MMAP_THRESHOLD, 4 * 2**20),
                (_M_TRIM_THRESHOLD, 32 * 2**20),
                (_M_ARENA_MAX, 1),
            ):
                ctypes.CDLL(None).mallopt(option, value)


def import_pyogrio_alone() -> None:
    """It imports pandas if it can, which takes a sixth of a short run. The engine reads arrays."""
    hidden = [name for name in ("pandas", "geopandas") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    with suppress(ImportError, OSError):  # whatever needs it will tell
        import_module("pyogrio")
    for name in hidden:
        del sys.modules[name]
