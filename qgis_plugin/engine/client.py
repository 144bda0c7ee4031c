"""Run one of the engine's commands and read its JSON lines. Safe on any thread."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..text import Problem, tr, weightiest_first
from .locate import Interpreter, find_engine
from .process import Control, run_process


@dataclass
class Reply:
    events: list[dict[str, Any]] = field(default_factory=list)

    def of(self, kind: str) -> list[dict[str, Any]]:
        return [event for event in self.events if event["type"] == kind]

    @property
    def files(self) -> list[Path]:
        return [Path(path) for event in self.of("done") for path in event.get("files", [])]

    def file(self, name: str) -> Path | None:
        return next((path for path in self.files if path.name == name), None)

    @property
    def warnings(self) -> list[str]:
        notices = weightiest_first(self.of("notice"))
        return [notice["message"] for notice in notices if notice["level"] == "warning"]


@contextmanager
def _command(interpreter: Interpreter, arguments: list[str]) -> Iterator[list[str]]:
    """A week of scans, chosen file by file, outgrows Windows's command line of 32,767 letters."""
    if sum(len(argument) + 3 for argument in arguments) < 20_000:
        yield [*interpreter.command, *arguments]
        return
    with tempfile.TemporaryDirectory(prefix="zr-gis-") as folder:
        listing = Path(folder, "arguments.json")
        listing.write_text(json.dumps(arguments), encoding="ascii")
        yield [*interpreter.command, "--arguments-from", str(listing)]


class Client:
    def __init__(self, environment: Path) -> None:
        self.environment = environment
        self.interpreter: Interpreter | None = None

    def find(self, control: Control) -> Interpreter:
        self.interpreter = self.interpreter or find_engine(self.environment, control)
        return self.interpreter

    def call(self, arguments: Sequence[str], control: Control) -> Reply:
        interpreter, reply = self.find(control), Reply()

        def read(line: str) -> None:
            try:
                event = json.loads(line)
                kind = event["type"]
            except (ValueError, KeyError, TypeError):
                return  # a C library talking; it is kept in the output for the details
            if kind == "progress":
                control.progress(event["stage"], event["fraction"])
                return
            reply.events.append(event)
            if kind == "notice":
                control.notice(event["level"], event["message"])

        # As the locale and not as --lang, which would overrule a study's own language.
        locale = {"LC_ALL": "", "LC_MESSAGES": tr("C")}
        try:
            with _command(interpreter, [*arguments, "--json"]) as command:
                code, output = run_process(command, control, read, interpreter.variables | locale)
        except OSError as error:
            self.interpreter = None
            raise Problem(
                tr("The engine could not be started ({error}). Try again.", error=error)
            ) from error
        if errors := reply.of("error"):
            raise Problem(errors[0]["message"])
        if code or not reply.of("done"):
            message = tr(
                "The engine stopped before it finished (exit code {code}). Earlier results are "
                "unchanged. Run again; if memory ran out, choose a shorter period.",
                code=code,
            )
            lines = [line for line in output.splitlines() if not line.startswith('{"type"')]
            raise Problem(message, "\n".join(lines[-60:]))
        return reply
