"""The versions of the libraries that the plugin installs and CI tests.

update       resolve them anew for every system and Python, and rewrite the lock
follow       keep them, but take in what pyproject.toml has gained or lost
check        fail unless the lock fits pyproject.toml and has a wheel for every target
pins TARGET  print one target's; by default this Python's
"""

import json
import os
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import wheel_hashes

ROOT = Path(__file__).parents[1]
LOCK = ROOT / "qgis_plugin" / "libraries.json"
# The first target's versions are kept for the others wherever they have wheels.
SYSTEMS = {
    "linux_x86_64": "x86_64-manylinux_2_28",
    "win_amd64": "x86_64-pc-windows-msvc",
    "macosx_arm64": "aarch64-apple-darwin",
    "macosx_x86_64": "x86_64-apple-darwin",
    "linux_aarch64": "aarch64-manylinux_2_28",
}
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
TARGETS = [f"{system}-{python}" for system in SYSTEMS for python in PYTHONS]
# Not used on any road that the plugin takes.
UNUSED = ("dask", "geopandas")


def compiled(target: str, preferred: list[str], *options: str) -> str:
    """What uv resolves, keeping the preferred versions wherever they have a wheel."""
    from zr_gis.plugin.libraries import oldest_macos

    system, python = target.split("-")
    with tempfile.TemporaryDirectory() as folder:
        pins, unused = Path(folder, "pins.txt"), Path(folder, "unused.txt")
        pins.write_text("\n".join(preferred))
        unused.write_text("\n".join(UNUSED))
        command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--only-binary=:all:"]
        command += [f"--python-platform={SYSTEMS[system]}", f"--python-version={python}"]
        command += [f"--excludes={unused}", "--no-header", "--no-annotate", "pyproject.toml"]
        macos = {"MACOSX_DEPLOYMENT_TARGET": f"{oldest_macos(system, python)}.0"}
        environment = {"UV_SYSTEM_CERTS": "1", **os.environ, **macos}
        if options:
            command += [f"--constraints={pins}", *options]
            return subprocess.check_output(command, cwd=ROOT, env=environment, text=True)
        subprocess.check_output([*command, f"--output-file={pins}"], cwd=ROOT, env=environment)
        return pins.read_text()


def with_sizes(target: str, preferred: list[str]) -> dict[str, int]:
    listing = compiled(target, compiled(target, preferred).split(), "--format=pylock.toml")
    return {
        f"{package['name']}=={package['version']}": max(one["size"] for one in package["wheels"])
        for package in tomllib.loads(listing)["packages"]
    }


def update() -> None:
    write(dict.fromkeys(TARGETS, compiled(TARGETS[0], []).split()))


def follow() -> None:
    write({target: list(pins) for target, pins in json.loads(LOCK.read_bytes()).items()})


def write(preferred: dict[str, list[str]]) -> None:
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda target: with_sizes(target, preferred[target]), TARGETS)
        LOCK.write_text(json.dumps(dict(zip(TARGETS, found, strict=True)), indent=1) + "\n")
    wheel_hashes.write()


def check() -> None:
    lock = json.loads(LOCK.read_bytes())
    for target in TARGETS:
        if differing := set(lock[target]) ^ set(compiled(target, list(lock[target])).split()):
            sys.exit(f"{target} differs in {sorted(differing)}. Run `make lock`.")
    print(f"The lock resolves to wheels for all {len(TARGETS)} targets.")


def pins(target: str | None = None) -> None:
    import runpy

    target = target or runpy.run_path(str(LOCK.parent / "engine" / "launch.py"))["target"]()
    print("\n".join(json.loads(LOCK.read_bytes()).get(target, ())))


if __name__ == "__main__":
    {"update": update, "follow": follow, "check": check, "pins": pins}[sys.argv[1]](*sys.argv[2:])
