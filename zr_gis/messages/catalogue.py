"""The translations: a gettext file for each language, beside this module."""

import locale
import os
from functools import cache
from pathlib import Path

CATALOGUES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.po"))}
LANGUAGES = ("en", *CATALOGUES)


@cache
def translations(lang: str) -> dict[str, str]:
    if lang not in CATALOGUES:
        return {}
    import polib

    entries = polib.pofile(CATALOGUES[lang].read_text("utf-8")).translated_entries()
    return {entry.msgid: entry.msgstr for entry in entries}


def default_language() -> str:
    """The locale's, if there is a catalogue for it; otherwise English."""
    names = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, names), None) or locale.getlocale()[0] or ""
    return next((lang for lang in CATALOGUES if name.lower().startswith(lang)), "en")
