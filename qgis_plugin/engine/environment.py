"""Build the private environment. QGIS's own Python is at most copied from, never changed."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path

from .. import package
from ..text import Problem, tr
from .locate import Interpreter, engine_version, private_interpreter, receipt_of
from .process import Control, run_process

_ABOUT = (
    "import sys, importlib.util as u; "
    "print('python', *sys.version_info[:2], all(map(u.find_spec, ('venv', 'ensurepip'))))"
)
_NETWORK_SIGNS = ("ProxyError", "ConnectionError", "ConnectTimeout", "timed out", "Retrying (")


def choose_base(pythons: Sequence[str], control: Control) -> str:
    """The first Python that can build the environment."""
    too_old, without_venv = [], []
    for python in pythons:
        try:
            output = run_process([python, "-c", _ABOUT], control, timeout_s=30)[1]
            line = next(line for line in output.splitlines() if line.startswith("python "))
            _, major, minor, has_venv = line.split()
            version = (int(major), int(minor))
        except (OSError, StopIteration, ValueError):
            continue
        if version < (3, 11):
            too_old.append(f"{python} ({major}.{minor})")
        elif has_venv != "True":
            without_venv.append(python)
        else:
            return python
    if without_venv:
        raise Problem(
            tr(
                f"{without_venv[0]} has no venv module. On Debian or Ubuntu install the package "
                "python3-venv; elsewhere install Python from python.org. Then set up again.",
                f"{without_venv[0]} に venv モジュールがありません。Debian・Ubuntu では "
                "python3-venv を、その他では python.org の Python を入れて、やり直してください。",
            )
        )
    found = ", ".join(too_old) or tr("none", "なし")
    raise Problem(
        tr(
            f"The engine needs Python 3.11 or newer (found: {found}). Install it from python.org, "
            "then set up again; if it is still not found, choose it under Python.",
            f"計算エンジンには Python 3.11 以上が必要です（見つかったもの：{found}）。python.org "
            "から入れてやり直してください。見つからないときは［Python］欄で指定します。",
        )
    )


def build_environment(
    environment: Path,
    pythons: Sequence[str],
    control: Control,
    wheels: Path | None = None,
    proxy: str | None = None,
) -> Interpreter:
    """Install the engine's libraries from the internet, or from a folder of `wheels` alone."""
    control.progress(tr("Looking for Python", "Python を探しています"), -1)
    base = choose_base(pythons, control)
    interpreter = private_interpreter(environment)
    # Venvs cannot be moved in general, but one that is moved back is as it was.
    earlier = environment.with_name(environment.name + "-earlier")
    shutil.rmtree(earlier, ignore_errors=True)
    if environment.exists():
        environment.rename(earlier)
    try:
        _create(base, environment, control)
        _install(interpreter.python, control, wheels, proxy)
        if engine_version(interpreter, control) != package.version():
            raise Problem(
                tr(
                    "The libraries were installed but the engine does not start. "
                    "Install the plugin's ZIP again.",
                    "ライブラリは入りましたが計算エンジンが起動しません。"
                    "プラグインの ZIP を入れ直してください。",
                )
            )
        shutil.copyfile(package.REQUIREMENTS, receipt_of(environment))
    except BaseException:
        shutil.rmtree(environment, ignore_errors=True)
        if earlier.exists() and not environment.exists():
            earlier.rename(environment)
        raise
    shutil.rmtree(earlier, ignore_errors=True)
    return interpreter


def _create(base: str, environment: Path, control: Control) -> None:
    control.progress(tr("Making a private environment", "専用の環境を作っています"), -1)
    code, output = run_process([base, "-m", "venv", str(environment)], control)
    if code:
        message = tr(
            f"{base} could not make an environment in {environment}. Check that the folder can be "
            "written to and the disk has room, or choose another Python.",
            f"{base} で {environment} に環境を作れませんでした。書き込み権限と空き容量を"
            "確かめるか、別の Python を指定してください。",
        )
        raise Problem(message, output)


def _install(python: str, control: Control, wheels: Path | None, proxy: str | None) -> None:
    def show(line: str) -> None:
        words = line.split()
        if line.startswith(("Collecting ", "Processing ")):
            name = Path(words[1]).name
            control.progress(tr(f"Fetching {name}", f"{name} を取得しています"), -1)
        elif line.startswith("Installing collected"):
            control.progress(tr("Installing libraries", "ライブラリを入れています"), -1)

    command = [python, "-m", "pip", "install", "--no-input", "--disable-pip-version-check"]
    command += ["--only-binary=:all:", "--progress-bar=off", "--retries=2"]
    command += ["-r", str(package.REQUIREMENTS)]
    if wheels:
        command += ["--no-index", f"--find-links={wheels}"]
    # Through the environment, since a command line would show the password to other users.
    names = ("PIP_PROXY", "http_proxy", "https_proxy")
    code, output = run_process(command, control, show, dict.fromkeys(names, proxy) if proxy else {})
    if code:
        raise Problem(_cure(output, wheels), output)


def _cure(output: str, wheels: Path | None) -> str:
    if "No space left" in output:
        return tr(
            "The disk is full. Free 1 GB and set up again.",
            "ディスクがいっぱいです。1 GB ほど空けて、やり直してください。",
        )
    if wheels:
        return tr(
            f"{wheels} lacks a library for this Python and system; the details name it. "
            "Fill the folder as Help describes, then set up again.",
            f"{wheels} に、この Python と OS に合うライブラリが足りません（名前は詳細に表示）。"
            "ヘルプの手順でフォルダを用意して、やり直してください。",
        )
    if any(sign in output for sign in (*_NETWORK_SIGNS, "SSLError", "SOCKS")):
        return tr(
            "The libraries could not be downloaded. Check the connection and the HTTP proxy under "
            "Settings > Options > Network, or set up from a folder of wheels.",
            "ライブラリをダウンロードできません。接続と［設定］→［オプション］→［ネットワーク］の"
            " HTTP プロキシを確かめるか、wheel のフォルダから設定してください。",
        )
    return tr(
        "The libraries could not be installed; the details say why. If none fits this Python, "
        "choose a 64-bit Python 3.11 to 3.13 and set up again.",
        "ライブラリを入れられませんでした（理由は詳細に表示）。この Python に合うものがないときは、"
        "64 ビットの Python 3.11〜3.13 を指定してやり直してください。",
    )
