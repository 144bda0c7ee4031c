"""Pack the QGIS plugin as a ZIP, or install it into QGIS profiles."""

import os
import re
import shutil
import sys
import zipfile
from collections.abc import Mapping
from pathlib import Path
from pprint import pformat

import polib

from ..errors import InputError, OutputError
from ..machine.paths import folder_beside, reachable
from ..messages.catalogue import CATALOGUES
from .description import description
from .libraries import check_wheels, download_wheels, read_lock, requirements_text

# Not zr_gis: QGIS puts its plugins on sys.path, where that name would hide the engine.
PLUGIN_NAME = "zr_gis_qgis"
_ENGINE = Path(__file__).parents[1]
_BUNDLED = _ENGINE / "_bundled"


def _files_under(folder: Path, prefix: str) -> dict[str, bytes]:
    found = {}
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        unwanted = any(p.startswith(".") or p in ("__pycache__", _BUNDLED.name) for p in parts)
        if path.is_file() and not unwanted:
            found[prefix + "/".join(parts)] = path.read_bytes()
    return found


def _source() -> Path:
    source = _BUNDLED if _BUNDLED.is_dir() else _ENGINE.parent
    if not (source / "qgis_plugin").is_dir():
        raise InputError("This copy of zr-gis does not hold the plugin. Install zr-gis with pip.")
    return source


def _contents() -> dict[str, bytes]:
    """The plugin's files. The engine goes as source; set-up installs only its libraries."""
    source = _source()
    docs, lock = source / "docs", read_lock(source / "qgis_plugin")
    manual = sorted([*docs.glob("*.md"), *docs.glob("images/*.png")])
    return {
        **_files_under(source / "qgis_plugin", ""),
        **{path.relative_to(source).as_posix(): path.read_bytes() for path in manual},
        **{name: (source / name).read_bytes() for name in ("metadata.txt", "LICENSE")},
        # In the checkout these ask the engine; in QGIS there is none to ask.
        **{name: (_ENGINE / name).read_bytes() for name in ("conventions.py", "views.py")},
        "described.py": f"DESCRIPTION = {pformat(description(), sort_dicts=False)}\n".encode(),
        **{
            f"i18n/{lang}.mo": polib.pofile(path.read_text("utf-8")).to_binary()
            for lang, path in CATALOGUES.items()
        },
        **_files_under(_ENGINE, "engine_source/zr_gis/"),
        "engine_source/requirements.txt": requirements_text(lock).encode(),
    }


def _cannot_write(path: Path, error: OSError) -> OutputError:
    return OutputError(
        "Cannot write {path}: {strerror}. Check the place and its permissions.",
        path=path,
        strerror=error.strerror,
    )


def write_zip(out: Path, with_libraries: tuple[str, str] | None = None) -> None:
    """Write the file for QGIS's "Install from ZIP"; with libraries for a system and a Python."""
    contents = _contents()
    try:
        with folder_beside(out) as scratch:
            if with_libraries:
                lock = read_lock(_source() / "qgis_plugin")
                wheels = download_wheels(lock, *with_libraries, scratch)
                check_wheels(wheels, _source() / "qgis_plugin")
                contents |= {f"wheels/{wheel.name}": wheel.read_bytes() for wheel in wheels}
            with zipfile.ZipFile(scratch / "new.zip", "w") as archive:
                for name, data in contents.items():
                    entry = zipfile.ZipInfo(f"{PLUGIN_NAME}/{name}")  # undated: builds are equal
                    entry.external_attr = 0o100644 << 16
                    method = zipfile.ZIP_STORED if name.endswith(".whl") else zipfile.ZIP_DEFLATED
                    archive.writestr(entry, data, method)
            (scratch / "new.zip").replace(reachable(out))
    except OSError as error:
        raise _cannot_write(out, error) from error


def default_profiles(platform: str, environ: Mapping[str, str], home: Path) -> list[Path]:
    """The default profile of each QGIS that has been started; failing any, QGIS 3's."""
    if platform == "win32":
        root = Path(environ.get("APPDATA") or home / "AppData/Roaming")
    elif platform == "darwin":
        root = home / "Library/Application Support"
    else:
        root = Path(environ.get("XDG_DATA_HOME") or home / ".local/share")
    profiles = [root / f"QGIS/QGIS{major}/profiles/default" for major in (3, 4)]
    return [profile for profile in profiles if profile.is_dir()] or profiles[:1]


def _enable(profile: Path) -> None:
    """Tick the plugin in QGIS's settings, leaving every other byte of them as it was."""
    major = 4 if "QGIS4" in profile.parts else 3
    owner = "qgis.org" if sys.platform == "darwin" else "QGIS"
    for path in list(profile.glob("*/QGIS[34].ini")) or [profile / owner / f"QGIS{major}.ini"]:
        text = path.read_bytes() if path.exists() else b""
        newline = b"\r\n" if b"\r\n" in text else b"\n"
        key, section = PLUGIN_NAME.encode(), b"[PythonPlugins]" + newline
        if section not in text:
            text += newline + section
        head, tail = text.split(section, 1)
        body, *later = re.split(rb"(?m)^(?=\[)", tail, maxsplit=1)
        body = key + b"=true" + newline + re.sub(rb"(?m)^" + key + rb"=.*\n?", b"", body)
        path.parent.mkdir(exist_ok=True)
        draft = path.with_suffix(".zr-gis")
        draft.write_bytes(head + section + body + b"".join(later))
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)


def install(profile: Path | None = None) -> list[Path]:
    """Install and enable the plugin, which will use this interpreter. Gives the folders made."""
    contents = {**_contents(), "engine-python.txt": sys.executable.encode()}
    folders = []
    for place in [profile] if profile else default_profiles(sys.platform, os.environ, Path.home()):
        folder = place / "python" / "plugins" / PLUGIN_NAME
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with folder_beside(place / "python") as scratch:
                for name, data in contents.items():
                    path = Path(scratch, "new", name)
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(data)
                if folder.exists():
                    folder.rename(Path(scratch, "old"))
                Path(scratch, "new").rename(folder)
            _enable(place)
        except OSError as error:
            raise _cannot_write(folder, error) from error
        folders.append(folder)
    return folders
