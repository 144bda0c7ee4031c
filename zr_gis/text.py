"""Words for people, in English and Japanese."""

import locale
import os
from dataclasses import dataclass


@dataclass(frozen=True)
class Text:
    """One message in both languages, so that a stored result can be reported in either.

    >>> Text("Rain", "雨").get("ja")
    '雨'
    """

    en: str
    ja: str

    def get(self, lang: str) -> str:
        return self.ja if lang == "ja" else self.en

    def __str__(self) -> str:
        return self.en


def default_language() -> str:
    """'ja' under a Japanese locale, otherwise 'en'."""
    names = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, names), None) or locale.getlocale()[0] or ""
    return "ja" if name.lower().startswith("ja") else "en"


def some_of(items: "list[str] | tuple[str, ...]", most: int = 8) -> str:
    """A list short enough for a message.

    >>> some_of(["a", "b", "c"], most=2)
    'a, b, … (+1)'
    """
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown}, … (+{len(items) - most})"
