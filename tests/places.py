"""Folders as users name them."""

import os
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

# 表 ends in a backslash's byte in cp932, which lacks 𠮷 and é. The rest mean something in a
# pattern or a URL.
AWKWARD = "雨量 解析（令和5年）[表𠮷é] #%20&;!'"
DEEP = "/".join(["令和5年度 ダム再生検討業務 " + "x" * 50] * 4)
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="only Windows has this")
PLACES = [pytest.param(AWKWARD, id="awkward")]
if sys.platform == "win32":
    PLACES.append(pytest.param(DEEP, id="deep"))

_AUDITED = (
    *("open", "os.mkdir", "os.listdir", "os.scandir", "os.rename", "os.remove", "os.rmdir"),
    *("os.chdir", "sqlite3.connect"),
)
_limited = []


def unlimited(path):
    return Path("\\\\?\\" + str(path)) if sys.platform == "win32" else path


def copy_of(source, target):
    shutil.copytree(source, unlimited(target), copy_function=shutil.copyfile)
    for folder in (unlimited(target), *filter(Path.is_dir, unlimited(target).rglob("*"))):
        folder.chmod(0o755)
    return target


def _refuse_if_long(path, limit=260):
    if _limited and isinstance(path, str | os.PathLike):
        text = os.fsdecode(path)
        if not text.startswith("\\\\?\\") and len(str(Path(text).absolute())) >= limit:
            raise FileNotFoundError(3, "Windows would not find so long a path", text)


def _audit(event, arguments):
    if event in _AUDITED:
        for path in arguments[: 2 if event == "os.rename" else 1]:
            _refuse_if_long(path, 248 if event == "os.mkdir" else 260)


@contextmanager
def windows_path_limit():
    """Wine takes paths of any length, so Python's own file calls are held to Windows's limit."""
    stat = os.stat
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "win32":
            patch.setattr(
                os, "stat", lambda path, **how: _refuse_if_long(path) or stat(path, **how)
            )
            _limited.append(True)
        try:
            yield
        finally:
            _limited.clear()


if sys.platform == "win32":
    sys.addaudithook(_audit)
