"""What the command says: text and progress bars for people, or JSON lines for programs."""

import codecs
import json
import sys
import time
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..messages.notices import Notice
from ..messages.text import Text

if TYPE_CHECKING:
    from ..messages.progress import Step

_PREFIXES = {"info": Text(""), "warning": Text("Warning: ")}
_LIKENESSES = {"–": "-", "—": "-", "−": "-", "×": "x", "°": " deg", "β": "beta", "ß": "ss"}
_QUIET_S = 0.1


def _plainly(error: UnicodeError) -> tuple[str, int]:
    """For letters that the code page lacks: their plain likeness, or else their number."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    likeness = _LIKENESSES.get(letter) or "".join(
        part for part in unicodedata.normalize("NFKD", letter) if not unicodedata.combining(part)
    )
    return likeness if likeness and likeness.isascii() else ascii(letter)[1:-1], error.start + 1


codecs.register_error("zr-gis-plain", _plainly)


class Console:
    def __init__(self, lang: str, as_json: bool) -> None:
        self.lang, self.as_json = lang, as_json
        self._bar: Any = None
        self._last: tuple[Text | None, float] = None, 0.0
        for stream in (sys.stdout, sys.stderr):  # a console's code page may lack some characters
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="zr-gis-plain")

    def emit(self, kind: str, /, **values: Any) -> None:
        if self.as_json:
            print(json.dumps({"type": kind, **values}, allow_nan=False), flush=True)

    def say(self, text: Text | str) -> None:
        if not self.as_json:
            self._close_bar()
            print(text if isinstance(text, str) else text.get(self.lang))

    def notice(self, notice: Notice) -> None:
        message = notice.text.get(self.lang)
        self.emit("notice", level=notice.level, message=message, subject=notice.subject)
        self._log(_PREFIXES[notice.level].get(self.lang) + message)

    def error(self, text: Text) -> None:
        self.emit("error", message=text.get(self.lang))
        self._log(Text("Error: ").get(self.lang) + text.get(self.lang))

    def progress(self, step: "Step") -> None:
        stage, since = self._last
        if step.stage == stage and time.monotonic() - since < _QUIET_S and step.done < step.total:
            return
        self._last, label = (step.stage, time.monotonic()), step.stage.get(self.lang)
        self.emit("progress", stage=label, done=step.done, total=step.total, fraction=step.fraction)
        if not self.as_json and sys.stderr.isatty():
            from tqdm import tqdm

            if self._bar is None:
                self._bar = tqdm(
                    total=1, leave=False, bar_format="{percentage:3.0f}% |{bar:30}| {desc}"
                )
            self._bar.n = step.fraction
            self._bar.set_description_str(f"{label} {step.done}/{step.total}")

    def done(self, files: Iterable[Path]) -> None:
        self.emit("done", files=list(map(str, files)))
        for file in files:
            self.say(Text("Wrote {file}", file=file))

    def _log(self, line: str) -> None:
        if not self.as_json:
            self._close_bar()
            print(line, file=sys.stderr)

    def _close_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
