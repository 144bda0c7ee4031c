"""The engine's self-test, as text for a bug report."""

from __future__ import annotations

import json

from ..text import Problem, language, tr
from .locate import Interpreter
from .process import Control, run_process


def self_test(interpreter: Interpreter, control: Control) -> str:
    """If a check fails, the text is the detail of the Problem."""
    report: list[str] = []
    running = ""

    def read(line: str) -> None:
        nonlocal running
        try:
            event = json.loads(line)
        except ValueError:
            return
        if event["type"] == "progress":
            running = event["stage"]
            control.progress(tr("Testing: {running}", running=running), event["fraction"])
        elif event["type"] == "about":
            report.extend(f"{key}: {value}" for key, value in event["facts"].items())
        elif event["type"] == "check":
            running = ""
            report.append(
                f"FAILED {event['name']}\n{event['fault']}"
                if event["fault"]
                else f"ok {event['name']}"
            )

    command = [*interpreter.command, "doctor", "--json", f"--lang={language()}"]
    try:
        code, output = run_process(command, control, read, interpreter.variables, timeout_s=1200)
    except OSError as error:
        code, output = 1, str(error)
    if not code:
        return "\n".join([*report, tr("The engine works.")])
    report += [f"CRASHED {running} ({code})"] * bool(running)
    report += [line for line in output.splitlines() if not line.startswith('{"type"')][-30:]
    message = tr(
        "The engine fails its self-test with {python}; the details say where. If security "
        "software holds back its files, allow them. Then set up again.",
        python=interpreter.python,
    )
    raise Problem(message, "\n".join(report))
