"""Child processes: a clean environment, output line by line, and a cancel that is immediate."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import subprocess  # nosec B404
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

# QGIS points these at its own Python, GDAL and PROJ; the engine's wheels bring their own.
_QGIS_VARIABLES = ("PYTHON", "GDAL_", "PROJ_", "GEOTIFF_", "OGR_", "CPL_", "QT_", "__PYVENV")


class Cancelled(Exception):
    pass


@dataclass(frozen=True)
class Control:
    """How work in the background talks to whoever waits for it."""

    cancelled: Callable[[], bool] = lambda: False
    # The stage, and the share of the whole job done: negative where that is not known.
    progress: Callable[[str, float], None] = lambda stage, fraction: None
    notice: Callable[[str, str], None] = lambda level, message: None


def clean_environment(inherited: Mapping[str, str]) -> dict[str, str]:
    kept = {k: v for k, v in inherited.items() if not k.upper().startswith(_QGIS_VARIABLES)}
    return {**kept, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "PYTHONSAFEPATH": "1"}


def run_process(
    command: Sequence[str],
    control: Control,
    on_line: Callable[[str], None] = lambda line: None,
    variables: Mapping[str, str] | None = None,
    timeout_s: float = float("inf"),
) -> tuple[int, str]:
    """The exit code and all output. Raises OSError if it cannot start or outlasts `timeout_s`."""
    # A list of arguments, and no shell.
    child = subprocess.Popen(  # nosec B603
        list(command),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**clean_environment(os.environ), **(variables or {})},
        encoding="utf-8",
        errors="replace",
        start_new_session=sys.platform != "win32",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    lines: queue.Queue[tuple[bool, str | None]] = queue.Queue()

    def pump(is_stdout: bool) -> None:
        with child.stdout if is_stdout else child.stderr as stream:  # type: ignore[union-attr]
            for line in stream:
                lines.put((is_stdout, line.rstrip()))
        lines.put((is_stdout, None))

    for is_stdout in (True, False):
        threading.Thread(target=pump, args=(is_stdout,), daemon=True).start()
    output, open_streams, deadline = [], 2, time.monotonic() + timeout_s
    try:
        while open_streams:
            if control.cancelled():
                raise Cancelled
            if time.monotonic() > deadline:
                raise TimeoutError(f"{command[0]} did not answer")
            try:
                is_stdout, line = lines.get(timeout=0.05)
            except queue.Empty:
                if child.poll():  # it died, and its workers may be keeping the pipes open
                    _kill(child)
                continue
            if line is None:
                open_streams -= 1
                continue
            output.append(line)
            if is_stdout:
                on_line(line)
        return child.wait(), "\n".join(output)
    except BaseException:
        _kill(child)
        raise


def _kill(child: subprocess.Popen) -> None:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            child.kill()
        else:
            os.killpg(child.pid, signal.SIGKILL)
    child.wait()
