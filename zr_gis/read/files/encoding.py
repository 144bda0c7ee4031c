"""Which encoding a text is in."""

import codecs
import re

from ..context import Context
from . import File

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def is_text(head: bytes) -> bool:
    """Whether a file's first bytes could be text in any encoding."""
    head = head.rstrip(b"\0")
    if head.startswith(tuple(mark for mark, _ in _MARKS)):
        return True
    control = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", head))
    if b"\0" in head:  # unmarked UTF-16 has its zeros on one side
        fewer, more = sorted((head[::2].count(0), head[1::2].count(0)))
        return more > len(head) / 5 and fewer < more / 10
    return control <= len(head) / 100


def encoding_of(raw: bytes, file: File, context: Context) -> str:
    """The encoding that the bytes mark or prove; else `--encoding`; else a guess, announced."""
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    head = raw[:2000]
    if head.count(0) > len(head) / 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if raw.isascii() or _decoded(raw, "utf-8") is not None:
        return "utf-8"
    if _is_nearly_utf8(raw):
        context.notices.warn(
            "{file}: is UTF-8 but for a few bytes, which show as � in names.", file=file.name
        )
        return "utf-8"
    if chosen := context.settings.encoding:
        if _decoded(raw, chosen) is None:
            raise file.error(
                "is not in the encoding '{chosen}'. Correct --encoding.", chosen=chosen
            )
        return chosen
    name = next((name for name in ("euc_jp", "cp932") if _is_japanese(raw, name)), "cp1252")
    name = name if _decoded(raw, name) is not None else "latin-1"
    context.notices.info(
        "{file}: read as {name}. If names look garbled, give --encoding.", file=file.name, name=name
    )
    return name


def _decoded(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except (UnicodeError, LookupError):
        return None


def _is_nearly_utf8(raw: bytes) -> bool:
    text = raw.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 3 * broken


def _is_japanese(raw: bytes, encoding: str) -> bool:
    """Accented Latin letters may decode too, but to lone signs in the middle of words."""
    text = _decoded(raw, encoding)
    if text is None:
        return False
    text = text[:1_000_000]
    lone = re.findall(
        r"[a-zA-Z][^\x00-\x7f](?![^\x00-\x7f])|(?<![^\x00-\x7f])[^\x00-\x7f][a-z]", text
    )
    return 2 * len(lone) <= len(re.findall(r"[^\x00-\x7f]+", text))
