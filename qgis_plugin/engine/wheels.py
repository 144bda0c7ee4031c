"""The locked libraries' wheels: fetched with pip or found in a folder, then unpacked."""

from __future__ import annotations

import hashlib
import re
import zipfile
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

_HASHES = package.FOLDER / "wheels.sha256"


def locked_hashes() -> dict[str, list[str]]:
    """For each 'name==version', the SHA-256 of each wheel that may stand for it."""
    hashes: dict[str, list[str]] = {}
    for line in _HASHES.read_text("ascii").splitlines():
        digest, wheel = line.split()
        hashes.setdefault(_pin(wheel), []).append(digest)
    return hashes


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

    # Told the hashes, pip passes over any build that was published after the lock.
    hashes, wanted = locked_hashes(), folder / "requirements.txt"
    lines = (pin + "".join(f" --hash=sha256:{one}" for one in hashes[pin]) for pin in pins)
    folder.mkdir(parents=True, exist_ok=True)
    wanted.write_text("\n".join(lines), "ascii")
    command = [*Interpreter(python.path).command, "--pip", "download", "--no-input", "--no-deps"]
    command += ["--disable-pip-version-check", "--only-binary=:all:", "--progress-bar=off"]
    command += ["--retries=2", f"--dest={folder}", f"--requirement={wanted}"]
    # Through the environment, since a command line would show the password to other users.
    names = ("PIP_PROXY", "http_proxy", "https_proxy")
    code, output = run_process(command, control, show, dict.fromkeys(names, proxy) if proxy else {})
    if code and "No space left" in output:
        raise disk_full(output)
    if code and "DO NOT MATCH THE HASHES" in output:
        raise _not_as_locked(tr("A downloaded library"), output)
    if code and re.search(_NETWORK_SIGNS, output):
        message = tr(
            "The libraries could not be downloaded. Check the connection and the HTTP proxy "
            "under Settings > Options > Network. Set-up cannot pass a proxy that is set by a "
            "script (PAC) or that asks for the Windows login (NTLM), as in many offices, even if "
            "QGIS can: there, install the ZIP that includes the libraries."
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


def _not_as_locked(what: str, detail: str) -> Problem:
    message = tr(
        "{what} is not the file that was tested: it is damaged or was changed. Fetch it again.",
        what=what,
    )
    return Problem(message, detail)


def wheels_for(python: Python, pins: Mapping[str, int], folder: Path) -> list[Path]:
    """One for each pin, that has the hash of the lock."""
    found: dict[str, list[Path]] = {}
    for wheel in sorted(folder.glob("*.whl")):
        if fits(wheel.name, python.target):
            found.setdefault(_pin(wheel.name), []).append(wheel)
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
    hashes = locked_hashes()
    return [_as_locked(found[pin], hashes[pin]) for pin in pins]


def _as_locked(wheels: list[Path], hashes: list[str]) -> Path:
    for wheel in wheels:
        if (digest := hashlib.sha256(wheel.read_bytes()).hexdigest()) in hashes:
            return wheel
    raise _not_as_locked(wheel.name, f"{wheel}\nSHA-256 {digest}")


def unpack(wheels: list[Path], folder: Path, control: Control) -> None:
    """A wheel is a ZIP of files as they are to lie, so this needs no pip."""
    done, total = 0, sum(wheel.stat().st_size for wheel in wheels)
    for number, wheel in enumerate(wheels, 1):
        what = f"{_name(wheel.name)} ({number}/{len(wheels)})"
        control.progress(tr("Unpacking {what}", what=what), done / total)
        with zipfile.ZipFile(wheel) as archive:
            for entry in archive.infolist():
                if control.cancelled():
                    raise Cancelled
                entry.filename = re.sub(r"^[^/]+\.data/(pure|plat)lib/", "", entry.filename)
                if entry.filename and not _UNUSED.search(entry.filename):
                    archive.extract(entry, folder)
        done += wheel.stat().st_size


def _name(text: str) -> str:
    """A library's name as the lock spells it, from a pin or a wheel's name."""
    return re.sub(r"[-_.]+", "-", re.split(r"==|-\d", text)[0]).lower()


def _pin(wheel: str) -> str:
    name, version, *_ = wheel.split("-")
    return f"{_name(name)}=={version}"


def fits(wheel: str, target: str) -> bool:
    """Whether a wheel of this name is for a target such as 'win_amd64-3.12'."""
    if len(parts := wheel.removesuffix(".whl").split("-")) < 5:
        return False
    (system, version), (pythons, abi, platforms) = target.split("-"), parts[-3:]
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
