"""The errors a user can act on. Anything else that escapes is a bug."""

from .messages.text import Message, Text, as_text


class ZrGisError(Exception):
    """Base error. `str(error)` is English; `error.text.get(lang)` is any language."""

    def __init__(self, en: Message, ja: str | None = None, **values: object) -> None:
        """`ja` is for other programs' errors, which the catalogue cannot know."""
        self.text = as_text(en, **values) if ja is None else Text.worded(en=str(en), ja=ja)
        super().__init__(*((self.text,) if ja is None else (en, ja)))

    def __str__(self) -> str:
        return self.text.en


class InputError(ZrGisError):
    """A file or setting cannot be used. The message names the file, the place and the cure."""


class OutputError(ZrGisError):
    """Results could not be written. Earlier results are still whole."""


class UnavailableError(InputError):
    """This platform or this study cannot give an output. `--outputs all` goes on without it."""
