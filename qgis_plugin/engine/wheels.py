"""The locked libraries' wheels: fetched with pip or found in a folder, then unpacked."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from .. import package
from ..text import Problem, tr
from . import launch
from .locate import Interpreter, Python
from .process import Cancelled, Control, run_process

_NETWORK_SIGNS = r"ProxyError|ConnectionError|ConnectTimeout|timed out|Retrying \(|SSLError|SOCKS"
# Test suites, and what only a compiler or a type checker reads.
_UNUSED = re.compile(r"(^|/)tests/(?!_natype|__init__)|\.(pyi|pyx|pxd|h|hpp|c|cpp|f90|lib|a)$")


def download_mb() -> int:
    """For QGIS's own Python; if that is too old, the most for this system."""
    lock, own = package.locked_libraries(), launch.target()
    alike = [own] if own in lock else [key for key in lock if key[:3] == own[:3]] or list(lock)
    return 10 * round(max(sum(lock[key].values()) for key in alike) / 1e7)


def download(
    python: Python, pins: Mapping[str, int], folder: Path, control: Control, proxy: str | None
) -> None:
    sizes = {_name(pin): size for pin, size in pins.items()}
    begun: list[str] = []

    def show(line: str) -> None:
        words = line.split()
        name = _name(Path(words[1]).name) if line.startswith(("Collecting ", "Processing ")) else ""
        if name in sizes and name not in begun:
            share = sum(sizes[earlier] for earlier in begun) / sum(sizes.values())
            begun.append(name)
            what = f"{name} ({len(begun)}/{len(sizes)}, {sizes[name] / 1e6:.1f} MB)"
            control.progress(tr("Fetching {what}", what=what), share)

    command = [*Interpreter(python.path).command, "--pip", "download", "--no-input", "--no-deps"]
    command += ["--disable-pip-version-check", "--only-binary=:all:", "--progress-bar=off"]
    command += ["--retries=2", f"--dest={folder}", *pins]
    # Through the environment, since a command line would show the password to other users.
    names = ("PIP_PROXY", "http_proxy", "https_proxy")
    code, output = run_process(command, control, show, dict.fromkeys(names, proxy) if proxy else {})
    if code and "No space left" in output:
        raise disk_full(output)
    if code and re.search(_NETWORK_SIGNS, output):
        message = tr(
            "The libraries could not be downloaded. Check the connection and the HTTP proxy "
            "under Settings > Options > Network, or install the ZIP that includes the libraries."
        )
        raise Problem(message, output)
    if code:
        message = tr(
            "The libraries could not be fetched; the details say why. If none fits this system, "
            "install Python 3.12 from python.org and set up again."
        )
        raise Problem(message, output)


def disk_full(detail: str) -> Problem:
    message = tr("The disk is full. Free 1 GB and set up again.")
    return Problem(message, detail)


def wheels_for(python: Python, pins: Mapping[str, int], folder: Path) -> list[Path]:
    found = {}
    for wheel in sorted(folder.glob("*.whl")):
        parts = wheel.stem.split("-")
        if len(parts) >= 5 and _fits(parts[-3:], python.target):
            found[f"{_name(parts[0])}=={parts[1]}"] = wheel
    if lacking := [pin for pin in pins if pin not in found]:
        system, version = python.target.split("-")
        cure = f"zr-gis plugin zip --with-libraries {system} --python {version}"
        message = tr(
            "{folder} lacks a library for this computer's Python {version}; the details name it. "
            "Install the ZIP for {system} and Python {version}.",
            folder=folder,
            version=version,
            system=system,
        )
        raise Problem(message, "\n".join([*lacking, "", cure]))
    return [found[pin] for pin in pins]


def unpack(wheels: list[Path], folder: Path, control: Control) -> None:
    """A wheel is a ZIP of files as they are to lie, so this needs no pip."""
    done, total = 0, sum(wheel.stat().st_size for wheel in wheels)
    for number, wheel in enumerate(wheels, 1):
        what = f"{_name(wheel.name)} ({number}/{len(wheels)})"
        control.progress(tr("Unpacking {what}", what=what), done / total)
        try:
            with zipfile.ZipFile(wheel) as archive:
                for entry in archive.infolist():
                    if control.cancelled():
                        raise Cancelled
                    entry.filename = re.sub(r"^[^/]+\.data/(pure|plat)lib/", "", entry.filename)
                    if entry.filename and not _UNUSED.search(entry.filename):
                        archive.extract(entry, folder)
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            message = tr("{wheel} is damaged. Fetch it again.", wheel=wheel.name)
            raise Problem(message, repr(error)) from error
        done += wheel.stat().st_size


def _name(text: str) -> str:
    """A library's name as the lock spells it, from a pin or a wheel's name."""
    return re.sub(r"[-_.]+", "-", re.split(r"==|-\d", text)[0]).lower()


def _fits(tags: list[str], target: str) -> bool:
    (system, version), (pythons, abi, platforms) = target.split("-"), tags
    family, machine = system.split("_", 1)
    minor = int(version.split(".")[1])
    if abi == "abi3":
        python_fits = int(pythons.split(".")[0][3:]) <= minor
    else:
        python_fits = abi == f"cp3{minor}" or (abi == "none" and "py3" in pythons)
    return python_fits and any(
        platform == "any"
        or (
            platform.startswith((family, "many" + family))
            and platform.endswith((machine, "universal2"))
        )
        for platform in platforms.split(".")
    )
