"""Words for people: English in the code, and other languages from the catalogue."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from .catalogue import translations


class Text:
    """A sentence and its values, which can be told later in any language.

    >>> Text("Writing {name}", name="rain.nc").get("en")
    'Writing rain.nc'
    """

    def __init__(self, message: str, /, **values: object) -> None:
        self.message = message
        self.values = {name: _storable(value) for name, value in values.items()}
        self._wordings: dict[str, str] = {}

    @classmethod
    def worded(cls, en: str, **others: str) -> "Text":
        """Words that the catalogue does not hold, such as a library's or an old result's."""
        text = cls("")
        text._wordings = {"en": en, **others}
        return text

    def get(self, lang: str) -> str:
        if lang in self._wordings or (self._wordings and not self.message):
            return self._wordings.get(lang) or self._wordings["en"]
        template = translations(lang).get(self.message, self.message)
        values = {k: v.get(lang) if isinstance(v, Text) else v for k, v in self.values.items()}
        return template.format(**values) if values else template

    @property
    def en(self) -> str:
        return self.get("en")

    @property
    def ja(self) -> str:
        return self.get("ja")

    def to_json(self) -> dict[str, Any]:
        """With its wordings too, since a later catalogue may no longer have the sentence."""
        values = {k: v.to_json() if isinstance(v, Text) else v for k, v in self.values.items()}
        return {"en": self.en, "ja": self.ja, "message": self.message, "values": values}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Text":
        text = cls.worded(stored["en"], ja=stored["ja"])
        text.message = stored.get("message", "")
        text.values = {
            name: cls.from_json(value) if isinstance(value, dict) else value
            for name, value in stored.get("values", {}).items()
        }
        return text

    def __str__(self) -> str:
        return self.en

    def __repr__(self) -> str:
        return f"Text({self.en!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and self.en == other.en

    def __hash__(self) -> int:
        return hash(self.en)


# A sentence of the catalogue, whose values follow as keywords; or one already filled in.
Message = str | Text


def _storable(value: Any) -> Text | str | float:
    if getattr(getattr(value, "dtype", None), "kind", "O") in "fiu" and not value.ndim:
        value = value.item()
    return value if isinstance(value, Text | int | float) else str(value)


def as_text(message: Message, /, **values: object) -> Text:
    return message if isinstance(message, Text) else Text(message, **values)


def about(subject: str, message: Message, /, **values: object) -> Text:
    return Text("{subject}: {remark}", subject=subject, remark=as_text(message, **values))


def sentences(*parts: object) -> Text:
    """One after another, less those that are false."""
    return _joined(Text("{first} {second}"), parts)


def clauses(*parts: object) -> Text:
    return _joined(Text("{first}; {second}"), parts)


def _joined(pattern: Text, parts: Sequence[object]) -> Text:
    texts = [part if isinstance(part, Text) else Text.worded(str(part)) for part in parts if part]
    return reduce(lambda first, second: Text(pattern.message, first=first, second=second), texts)


def some_of(items: Sequence[str], most: int = 8) -> str:
    """A list short enough for a message.

    >>> some_of(["a", "b", "c"], most=2)
    'a, b, … (+1)'
    """
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown}, … (+{len(items) - most})"
