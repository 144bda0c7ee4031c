"""The locked libraries that the plugin's set-up installs, for the ZIP."""

import hashlib
import json
import subprocess  # nosec B404
import sys
from collections import defaultdict
from pathlib import Path

from ..errors import InputError, OutputError

# Each system's wheel tags for pip, and its environment marker.
SYSTEMS = {
    "win_amd64": (["win_amd64"], "sys_platform == 'win32'"),
    "macosx_x86_64": (
        ["macosx_{}_0_x86_64"],
        "sys_platform == 'darwin' and platform_machine == 'x86_64'",
    ),
    "macosx_arm64": (
        ["macosx_{}_0_arm64"],
        "sys_platform == 'darwin' and platform_machine == 'arm64'",
    ),
    **{
        f"linux_{machine}": (
            [f"manylinux_2_{glibc}_{machine}" for glibc in range(28, 16, -1)]
            + [f"manylinux2014_{machine}"],
            f"sys_platform == 'linux' and platform_machine == '{machine}'",
        )
        for machine in ("x86_64", "aarch64")
    },
}
# Where some library has no wheel for macOS 12.
_LATER_MACOS = {"macosx_arm64-3.13": 14, "macosx_arm64-3.14": 14, "macosx_x86_64-3.14": 15}

# For each target, such as 'win_amd64-3.12', each 'name==version' with its wheel's bytes.
Lock = dict[str, dict[str, int]]


def oldest_macos(system: str, python: str) -> int:
    return _LATER_MACOS.get(f"{system}-{python}", 12)


def read_lock(plugin_source: Path) -> Lock:
    return dict(json.loads((plugin_source / "libraries.json").read_bytes()))


def requirements_text(lock: Lock) -> str:
    """The lock as pip reads it, for those who fetch the wheels themselves."""
    targets = defaultdict(list)
    for target, pins in lock.items():
        system, python = target.split("-")
        for pin in pins:
            targets[pin].append(f"({SYSTEMS[system][1]} and python_version == '{python}')")
    return "".join(
        pin + (f" ; {' or '.join(markers)}" if len(markers) < len(lock) else "") + "\n"
        for pin, markers in sorted(targets.items())
    )


def download_wheels(lock: Lock, system: str, python: str, folder: Path) -> list[Path]:
    """With pip, and so through whatever index and proxy it is set to use."""
    if (pins := lock.get(f"{system}-{python}")) is None:
        pythons = ", ".join(sorted({target.split("-")[1] for target in lock}))
        raise InputError(
            "There are no locked libraries for {system} and Python {python}. Give "
            "--with-libraries one of {systems}, and --python one of {pythons}.",
            system=system,
            python=python,
            systems=", ".join(SYSTEMS),
            pythons=pythons,
        )
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", f"--dest={folder}"]
    command += ["--only-binary=:all:", f"--python-version={python}"]
    command += [
        f"--platform={tag.format(oldest_macos(system, python))}" for tag in SYSTEMS[system][0]
    ]
    # A list of arguments, and no shell.
    done = subprocess.run([*command, *pins], capture_output=True)  # nosec B603
    if done.returncode:
        last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise OutputError(
            "pip could not download the libraries. Check the connection and the proxy. ({last})",
            last=last,
        )
    return sorted(folder.glob("*.whl"))


def check_wheels(wheels: list[Path], plugin_source: Path) -> None:
    """Set-up does so too, but by then there may be no internet to fetch another."""
    locked = (plugin_source / "wheels.sha256").read_text("ascii").split()
    for wheel in wheels:
        if hashlib.sha256(wheel.read_bytes()).hexdigest() not in locked:
            raise OutputError(
                "{what} is not the file that was tested: it is damaged or was changed. Fetch it "
                "again.",
                what=wheel.name,
            )
