"""Words for people: English in the code, and other languages from the engine's catalogue."""

from __future__ import annotations

import gettext
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .conventions import WHOLE, for_rounding, shown_share

_language, _catalogue = "en", gettext.NullTranslations()


def set_language(locale: str) -> None:
    global _language, _catalogue
    _language, _catalogue = "en", gettext.NullTranslations()
    path = Path(__file__).parent / "i18n" / f"{locale[:2].lower()}.mo"
    if path.is_file():
        with path.open("rb") as stream:
            _language, _catalogue = path.stem, gettext.GNUTranslations(stream)


def language() -> str:
    return _language


def tr(message: str, /, **values: object) -> str:
    translated = message and _catalogue.gettext(message)
    return translated.format(**values) if values else translated


def translated(words: dict[str, str]) -> dict[str, str]:
    """A table of the engine's words."""
    return {key: tr(word) for key, word in words.items()}


def worded(stored: dict[str, str]) -> str:
    """A sentence that the engine stored in each language."""
    return stored.get(_language) or stored.get("en", "")


def weightiest_first(notices: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(notices, key=lambda one: {"doubt": 0, "basins": 1}.get(one.get("subject", ""), 2))


def is_missing(value: float | None) -> bool:
    return value is None or math.isnan(value)


def number(value: float | None, form: str = ".1f") -> str:
    """A dash for what is missing, which must never read as zero."""
    if value is None or math.isnan(value):
        return "–"
    text = format(value if form == "d" else for_rounding(value), form)
    return text.lstrip("+-") if not text.strip("+-0.%") else text  # no "-0%"


def is_complete(coverage: float | None) -> bool:
    return coverage is not None and coverage >= WHOLE


def coverage_text(coverage: float | None) -> str:
    return "–" if coverage is None else number(shown_share(coverage), ".1%").replace(".0%", "%")


def total_text(total_mm: float | None, coverage: float | None) -> str:
    if is_missing(total_mm):
        return tr("no data")
    if is_complete(coverage):
        return f"{number(total_mm)} mm"
    share = coverage_text(coverage)
    return f"{number(total_mm)} mm" + tr(" (incomplete: {share})", share=share)


class Problem(Exception):
    """Something the user can act on: a short message, with any long detail kept behind it."""

    def __init__(self, message: str, detail: str = "") -> None:
        super().__init__(message)
        self.detail = detail
