"""The errors a user can act on. Anything else that escapes is a bug."""

from .text import Text


class ZrGisError(Exception):
    """Base error. `str(error)` is English; `error.text` has both languages."""

    def __init__(self, en: str, ja: str) -> None:
        super().__init__(en, ja)
        self.text = Text(en, ja)

    def __str__(self) -> str:
        return self.text.en


class InputError(ZrGisError):
    """A file or setting cannot be used. The message names the file, the place and the cure."""


class OutputError(ZrGisError):
    """Results could not be written. Earlier results are still whole."""
