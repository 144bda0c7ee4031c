"""Rewrite the SHA-256 of the locked libraries' wheels, to which the plugin's set-up holds them."""

import json
import os
import subprocess
import sys
import tomllib
from collections import defaultdict
from itertools import zip_longest
from pathlib import Path
from urllib.parse import unquote

ROOT = Path(__file__).parents[1]
PLUGIN = ROOT / "qgis_plugin"


def published(pins: list[str], python: str) -> dict[str, dict[str, str]]:
    """For each pin, the digest of each of its wheels by name."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--universal", "--no-deps"]
    command += ["--only-binary=:all:", f"--python-version={python}", "--format=pylock.toml", "-"]
    environment = {"UV_SYSTEM_CERTS": "1", **os.environ}
    listing = subprocess.check_output(command, input="\n".join(pins), env=environment, text=True)
    return {
        f"{package['name']}=={package['version']}": {
            unquote(wheel["url"].rpartition("/")[2]): wheel["hashes"]["sha256"]
            for wheel in package["wheels"]
        }
        for package in tomllib.loads(listing)["packages"]
    }


def write() -> None:
    """All wheels that fit a target count, since a newer system takes a newer build."""
    sys.path.insert(0, str(ROOT))
    from qgis_plugin.engine.wheels import fits

    lock = json.loads((PLUGIN / "libraries.json").read_bytes())
    digests = {}
    for python in sorted({target.split("-")[1] for target in lock}):
        targets = [target for target in lock if target.endswith(python)]
        versions = defaultdict(set)
        for pin in (pin for target in targets for pin in lock[target]):
            versions[pin.partition("==")[0]].add(pin)
        wheels = {}
        for pins in zip_longest(*versions.values()):  # uv takes one version of a name at a time
            wheels |= published(list(filter(None, pins)), python)
        for target in targets:
            for pin in lock[target]:
                digests |= {name: one for name, one in wheels[pin].items() if fits(name, target)}
    lines = (f"{digests[name]}  {name}\n" for name in sorted(digests, key=str.lower))
    (PLUGIN / "wheels.sha256").write_text("".join(lines), newline="\n")


if __name__ == "__main__":
    write()
