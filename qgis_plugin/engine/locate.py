"""Find an interpreter that runs the engine of this plugin's version."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

from .. import package
from ..text import Problem, tr
from .process import Control, run_process
from .pythons import installed_pythons, python_in

OVERRIDE = "ZR_GIS_PYTHON"


class EngineMissing(Problem):
    """No interpreter has the engine, and setting up a private environment would cure that."""


@dataclass(frozen=True)
class Interpreter:
    python: str
    variables: dict[str, str] = field(default_factory=dict)

    @property
    def command(self) -> list[str]:
        return [self.python, "-m", "zr_gis"]


def private_interpreter(environment: Path) -> Interpreter:
    """It holds only libraries: the engine runs from the plugin, and so updates with it."""
    return Interpreter(str(python_in(environment)), {"PYTHONPATH": str(package.ENGINE_SOURCE)})


def receipt_of(environment: Path) -> Path:
    """A copy of the requirements, written once they are all installed."""
    return environment / package.REQUIREMENTS.name


def _is_complete(environment: Path) -> bool:
    try:
        return receipt_of(environment).read_bytes() == package.REQUIREMENTS.read_bytes()
    except OSError:
        return False


def engine_version(interpreter: Interpreter, control: Control) -> str | None:
    try:
        command = [*interpreter.command, "--version"]
        code, output = run_process(command, control, variables=interpreter.variables, timeout_s=60)
    except OSError:
        return None
    versions = [line.split()[-1] for line in output.splitlines() if line.startswith("zr-gis ")]
    return versions[0] if code == 0 and versions else None


def _unfit(python: str, found: str | None) -> str:
    wanted = package.version()
    if found is None:
        return tr(f"{python} does not run zr-gis.", f"{python} では zr-gis を実行できません。")
    return tr(
        f"{python} has zr-gis {found}, but this plugin needs {wanted}.",
        f"{python} の zr-gis は {found} ですが、このプラグインには {wanted} が必要です。",
    )


def find_engine(environment: Path, control: Control) -> Interpreter:
    wanted = package.version()
    if python := os.environ.get(OVERRIDE):
        found = engine_version(Interpreter(python), control)
        if found == wanted:
            return Interpreter(python)
        cure = tr(
            f" Install zr-gis {wanted} there, or remove {OVERRIDE} and restart QGIS.",
            f"そこに zr-gis {wanted} を入れるか、環境変数 {OVERRIDE} を削除して"
            " QGIS を再起動してください。",
        )
        raise Problem(f"{OVERRIDE}: {_unfit(python, found)}{cure}")

    choices = [private_interpreter(environment)] if _is_complete(environment) else []
    if package.INSTALLED_BY.is_file():
        choices.append(Interpreter(package.INSTALLED_BY.read_text(encoding="utf-8").strip()))
    other_versions = []
    for interpreter in [*choices, *map(Interpreter, installed_pythons())]:
        found = engine_version(interpreter, control)
        if found == wanted:
            return interpreter
        if found:
            other_versions.append(_unfit(interpreter.python, found))
    message = tr(
        "The zr-gis engine is not set up yet. In QGIS, choose Plugins > zr-gis > Set up engine.",
        "zr-gis の計算エンジンが未設定です。QGIS の［プラグイン］→［zr-gis］→"
        "［計算エンジンの設定］を選んでください。",
    )
    raise EngineMissing(message, "\n".join(other_versions))
