"""study.toml."""

import os
import shutil
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..machine.paths import reachable
from . import Study, check_setting_names
from .settings import SETTINGS, convert_setting

FORMAT_VERSION = 1
PATH_SETTINGS = {name for name, setting in SETTINGS.items() if setting.kind.form == "PATH"}


def check_format_version(version: object, newest: int, path: Path) -> None:
    if not isinstance(version, int) or not 1 <= version <= newest:
        raise InputError(
            "{path}: has format version {version}, but this zr-gis reads up to {newest}. Upgrade "
            "zr-gis to open it.",
            path=path,
            version=version,
            newest=newest,
        )


def read_settings(path: Path) -> dict[str, Any]:
    """The settings in a study file, each in its one form, with absolute paths."""
    try:
        raw = reachable(path).read_bytes()
        stored = tomllib.loads(
            raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except (OSError, ValueError) as error:
        raise InputError(
            "{path}: cannot be read as a study ({error}). It must be TOML in UTF-8, with / in "
            "paths.",
            path=path,
            error=error,
        ) from None
    check_format_version(stored.pop("format_version", FORMAT_VERSION), FORMAT_VERSION, path)
    check_setting_names(stored, path)
    settings = {}
    for name, value in stored.items():
        if name in PATH_SETTINGS:
            value = _each(value, lambda text: path.parent / os.path.expanduser(text))  # noqa: PTH111
        settings[name] = convert_setting(name, value)
    return settings


def write_settings(settings: dict[str, Any], path: Path, home: Path | None = None) -> None:
    """Paths under the parent of `home`, the folder the file will stand in, become relative."""
    import tomli_w

    home = (home or path.parent).absolute()

    def portable(text: str) -> str:
        near = Path(text).is_relative_to(home.parent if len(home.parts) > 3 else home)
        return Path(os.path.relpath(text, home) if near else text).as_posix()

    stored = {
        name: _each(value, portable) if name in PATH_SETTINGS else value
        for name, value in plain_settings(settings).items()
        if value not in (None, [])
    }
    reachable(path).write_text(tomli_w.dumps({"format_version": FORMAT_VERSION, **stored}), "utf-8")


def stage_study(study: Study, staged: Path) -> None:
    """A study.toml that already says this stays as its author wrote it, comments and all."""
    existing = study.out / staged.name
    with suppress(InputError):
        if Study.of(read_settings(existing)) == study:
            shutil.copyfile(reachable(existing), staged)
            return
    write_settings(vars(study), staged, study.out)


def plain_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """Settings as JSON and TOML can hold them."""
    return {
        name: _each(list(value) if isinstance(value, tuple) else value, str)
        for name, value in settings.items()
    }


def _each(value: Any, convert: Any) -> Any:
    """A function applied to a text or path, or to each in a list."""
    if isinstance(value, list):
        return [_each(one, convert) for one in value]
    return convert(value) if isinstance(value, str | Path) else value
