"""Where each platform keeps Python. In QGIS on Windows and macOS, sys.executable is QGIS itself."""

from __future__ import annotations

import shutil
import sys
from pathlib import PurePosixPath, PureWindowsPath

# Newest last but for 3.14, which the libraries' wheels reach later than the rest.
_MINORS = (13, 12, 11, 14)


def candidates(platform: str, executable: str, prefix: str) -> list[str]:
    """Paths, or names to look up on PATH, best first: QGIS's own Python leads."""
    if platform == "win32":
        return [str(PureWindowsPath(prefix, "python.exe")), "py", "python"]
    found = [str(PurePosixPath(prefix, "bin", "python3"))]
    if platform == "darwin":
        bundle = PurePosixPath(executable).parent
        found += [str(bundle / "bin" / "python3"), str(bundle / "python")]
        # An application started from the Finder has none of these on its PATH.
        frameworks = "/Library/Frameworks/Python.framework/Versions"
        found += [f"{frameworks}/3.{minor}/bin/python3" for minor in _MINORS]
        found += ["/opt/homebrew/bin/python3", "/usr/local/bin/python3"]
    found += [f"python3.{minor}" for minor in _MINORS]
    # Apple's python3 is a stub that offers to install Xcode.
    return found if platform == "darwin" else [*found, "python3"]


def installed_pythons() -> list[str]:
    found = map(shutil.which, candidates(sys.platform, sys.executable, sys.base_prefix))
    return list(dict.fromkeys(filter(None, found)))
