"""Starts the engine, or pip, in another Python. It is run there as a script.

With ZR_GIS_LIBRARIES set, that folder and the plugin's copy of the engine stand in for the
Python's own packages. Worker processes run this file again, and so are prepared alike.
"""

from __future__ import annotations

import json
import os
import sys
import sysconfig
from pathlib import Path

LIBRARIES = "ZR_GIS_LIBRARIES"


def target() -> str:
    """This Python as the lock names it, such as 'win_amd64-3.12'."""
    if sys.platform == "win32":
        system = sysconfig.get_platform().replace("-", "_")
    else:
        system = f"{sys.platform.replace('darwin', 'macosx')}_{os.uname().machine}"
    usual = sys.implementation.name == "cpython" and sys.maxsize > 2**32
    usual = usual and not sysconfig.get_config_var("Py_GIL_DISABLED")
    return f"{system if usual else 'other'}-{sys.version_info[0]}.{sys.version_info[1]}"


def _prepare() -> None:
    # OSGeo4W keeps sqlite3.dll, OpenSSL and the C++ runtime in bin, beside apps\Python3xx.
    apps = Path(sys.base_prefix).parent
    if sys.platform == "win32" and apps.name.lower() == "apps" and (apps.parent / "bin").is_dir():
        os.add_dll_directory(str(apps.parent / "bin"))
    if libraries := os.environ.get(LIBRARIES):
        own = [str(Path(__file__).parents[1] / "engine_source"), libraries]
        sys.path += [folder for folder in own if folder not in sys.path]


def _find_pip() -> bool:
    """The Python's own; failing that, the copy that it keeps for new environments."""
    from importlib.util import find_spec

    if not find_spec("pip"):
        folders = (
            Path(sysconfig.get_path("stdlib"), "ensurepip/_bundled"),
            Path("/usr/share/python-wheels"),
        )
        sys.path += [str(wheel) for folder in folders for wheel in folder.glob("pip-*.whl")]
    return find_spec("pip") is not None


def main(arguments: list[str]) -> int:
    if arguments == ["--about"]:
        print(json.dumps({"target": target(), "has_pip": _find_pip()}))
        return 0
    if arguments[:1] == ["--pip"]:
        import runpy

        _find_pip()
        sys.argv[1:] = arguments[1:]
        runpy.run_module("pip", run_name="__main__")
        return 0
    if arguments[:1] == ["--arguments-from"]:
        arguments = json.loads(Path(arguments[1]).read_bytes())
    from importlib import import_module

    return int(import_module("zr_gis.cli").start(arguments))


if __name__ in ("__main__", "__mp_main__"):
    _prepare()
if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
