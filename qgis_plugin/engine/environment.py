"""Set up the engine's private folder of libraries. QGIS's own Python is only ever run.

It is not a venv: one made from OSGeo4W's Python cannot find its DLLs, and some Pythons have none.
"""

from __future__ import annotations

import errno
import shutil
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .. import package
from ..text import Problem, tr
from .locate import Interpreter, Python, libraries_in, probe, write_receipt
from .process import Control
from .self_test import self_test
from .wheels import disk_full, download, unpack, wheels_for


def build_environment(
    environment: Path,
    pythons: Sequence[str],
    control: Control,
    wheels: Path | None = None,
    proxy: str | None = None,
) -> Interpreter:
    """With the first Python that passes every step; from the internet unless there are `wheels`."""
    wheels = wheels or (package.WHEELS if package.WHEELS.is_dir() else None)
    lock, problems, seen = package.locked_libraries(), {}, {}
    for path in pythons:
        control.progress(tr("Looking for Python"), -1)
        seen[path] = python = probe(path, control)
        if python and python.target in lock and (wheels or python.has_pip):
            try:
                return _replace(environment, python, control, wheels, proxy)
            except Problem as problem:
                problems[path] = problem
    if problems:
        details = [f"{path}: {problem}\n{problem.detail}" for path, problem in problems.items()]
        raise Problem(str(next(iter(problems.values()))), "\n\n".join(details))
    listed = (f"{path}: {python.target if python else '-'}" for path, python in seen.items())
    lacks_pip = any(python and python.target in lock for python in seen.values())
    raise Problem(_what_to_install(lacks_pip, sys.platform), "\n".join(listed))


def _what_to_install(lacks_pip: bool, platform: str) -> str:
    if lacks_pip and platform != "darwin":
        where = tr("with the OSGeo4W installer")
        where = where if platform == "win32" else tr("with the package manager")
        return tr(
            "Python has no pip to download with. Install python3-pip {where}, then set up again.",
            where=where,
        )
    wanted = {"win32": tr("QGIS 3.40 or later"), "darwin": tr("Python 3.12 from python.org")}.get(
        platform, tr("the package python3.12")
    )
    return tr(
        "The engine needs a 64-bit Python from 3.11 to 3.14, and none was found. Install "
        "{wanted}, then set up again.",
        wanted=wanted,
    )


def _replace(
    environment: Path, python: Python, control: Control, wheels: Path | None, proxy: str | None
) -> Interpreter:
    """The earlier environment comes back unless the new one passes its self-test."""
    earlier = environment.with_name(environment.name + "-earlier")
    shutil.rmtree(earlier, ignore_errors=True)
    try:
        if environment.exists():
            environment.rename(earlier)
        try:
            interpreter = _install(environment, python, control, wheels, proxy)
        except BaseException:
            shutil.rmtree(environment, ignore_errors=True)
            if earlier.exists() and not environment.exists():
                earlier.rename(environment)
            raise
    except OSError as error:
        if error.errno == errno.ENOSPC:
            raise disk_full(repr(error)) from error
        message = tr(
            "{environment} cannot be written. Close any other QGIS, check the folder's "
            "permissions, and set up again.",
            environment=environment,
        )
        raise Problem(message, repr(error)) from error
    shutil.rmtree(earlier, ignore_errors=True)
    return interpreter


def _install(
    environment: Path, python: Python, control: Control, wheels: Path | None, proxy: str | None
) -> Interpreter:
    def part(start: float, end: float) -> Control:
        return replace(
            control,
            progress=lambda stage, share: control.progress(stage, start + share * (end - start)),
        )

    pins, fetched = package.locked_libraries()[python.target], environment / "wheels"
    environment.mkdir(parents=True)
    if not wheels:
        download(python, pins, fetched, part(0, 0.5), proxy)
    found = wheels_for(python, pins, wheels or fetched)
    unpack(found, libraries_in(environment), part(0 if wheels else 0.5, 0.7))
    shutil.rmtree(fetched, ignore_errors=True)
    interpreter = Interpreter(python.path, libraries_in(environment))
    self_test(interpreter, part(0.7, 1))
    write_receipt(environment, python)
    return interpreter
