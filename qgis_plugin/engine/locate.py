"""Find an interpreter that runs the engine of this plugin's version."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from .. import package
from ..text import Problem, tr
from . import launch
from .process import Control, run_process
from .pythons import installed_pythons

OVERRIDE = "ZR_GIS_PYTHON"
_RECEIPT = "receipt.json"


class EngineMissing(Problem):
    """No interpreter has the engine, and setting up a private environment would cure that."""


@dataclass(frozen=True)
class Interpreter:
    python: str
    libraries: Path | None = None  # a private folder, used in place of the Python's own packages

    @property
    def command(self) -> list[str]:
        # Not -I, which would also ignore the PYTHONHOME that QGIS's wrapper sets on macOS.
        isolation = ["-s", "-S"] if self.libraries else []
        return [self.python, *isolation, "-X", "utf8", launch.__file__]

    @property
    def variables(self) -> dict[str, str]:
        return {launch.LIBRARIES: str(self.libraries or "")}


@dataclass(frozen=True)
class Python:
    path: str
    target: str  # as the lock names it
    has_pip: bool


def probe(python: str, control: Control) -> Python | None:
    """None if it does not run."""
    try:
        output = run_process([*Interpreter(python).command, "--about"], control, timeout_s=60)[1]
        return Python(
            python, **json.loads(next(filter(lambda line: line[:1] == "{", output.splitlines())))
        )
    except (OSError, StopIteration, ValueError):
        return None


def libraries_in(environment: Path) -> Path:
    """It holds only libraries: the engine runs from the plugin, and so updates with it."""
    return environment / "libraries"


def write_receipt(environment: Path, python: Python) -> None:
    """The last step of set-up."""
    pins = sorted(package.locked_libraries()[python.target])
    receipt = {"python": python.path, "target": python.target, "pins": pins}
    (environment / _RECEIPT).write_text(json.dumps(receipt), encoding="ascii")


def _private(environment: Path, control: Control) -> Iterator[Interpreter]:
    """An update of QGIS moves its Python; any other of that version can use the libraries too."""
    try:
        receipt = json.loads((environment / _RECEIPT).read_bytes())
        if receipt["pins"] != sorted(package.locked_libraries()[receipt["target"]]):
            return
    except (OSError, ValueError, KeyError):
        return
    for path in dict.fromkeys([receipt["python"], *installed_pythons()]):
        if (python := probe(path, control)) and python.target == receipt["target"]:
            yield Interpreter(path, libraries_in(environment))


def engine_version(interpreter: Interpreter, control: Control) -> str | None:
    try:
        command = [*interpreter.command, "--version"]
        code, output = run_process(command, control, variables=interpreter.variables, timeout_s=60)
    except OSError:
        return None
    versions = [line.split()[-1] for line in output.splitlines() if line.startswith("zr-gis ")]
    return versions[0] if code == 0 and versions else None


def _unfit(python: str, found: str | None) -> str:
    wanted = package.version()
    if found is None:
        return tr("{python} does not run zr-gis.", python=python)
    return tr(
        "{python} has zr-gis {found}, but this plugin needs {wanted}.",
        python=python,
        found=found,
        wanted=wanted,
    )


def find_engine(environment: Path, control: Control) -> Interpreter:
    wanted = package.version()
    if python := os.environ.get(OVERRIDE):
        found = engine_version(Interpreter(python), control)
        if found == wanted:
            return Interpreter(python)
        cure = tr(
            " Install zr-gis {wanted} there, or remove {override} and restart QGIS.",
            wanted=wanted,
            override=OVERRIDE,
        )
        raise Problem(f"{OVERRIDE}: {_unfit(python, found)}{cure}")

    others = installed_pythons()
    if package.INSTALLED_BY.is_file():
        others.insert(0, package.INSTALLED_BY.read_text(encoding="utf-8").strip())
    other_versions = []
    for interpreter in chain(_private(environment, control), map(Interpreter, others)):
        found = engine_version(interpreter, control)
        if found == wanted:
            return interpreter
        if found:
            other_versions.append(_unfit(interpreter.python, found))
    message = tr(
        "The zr-gis engine is not set up yet. In QGIS, choose Plugins > zr-gis > Set up engine."
    )
    raise EngineMissing(message, "\n".join(other_versions))
