"""Turning what the program says to its user into what a report says to its reader."""

import re
from functools import cache

from ..messages.catalogue import CATALOGUES

_FLAG = r"(?<![\w/\\.-])--[a-z]{2}|(?<=[^\x00-\x7f])--[a-z]{2}"
_ASIDE = re.compile(r" ?[(（][^()（）]*[)）]")
_SENTENCE_END = re.compile(r"(?<=。)|(?<=\.)(?= [A-Z-])")


def without_advice(message: str) -> str:
    """Less the asides and the closing sentences that tell which flag to give.

    >>> without_advice("a.csv: No unit, so 1.5 is mm (see --scale). Give --gauge-unit.")
    'a.csv: No unit, so 1.5 is mm.'
    """
    message = _ASIDE.sub(lambda aside: "" if re.search(_FLAG, aside[0]) else aside[0], message)
    sentences = [one for one in _SENTENCE_END.split(message) if one]
    while len(sentences) > 1 and re.search(_FLAG, sentences[-1]):
        sentences.pop()
    return "".join(sentences)


def in_written_style(text: str, lang: str) -> str:
    """Japanese has polite endings for talking to someone, and plain ones for a report."""
    polite, rules = _rules(lang)
    if polite and polite.search(text):
        for pattern, plain in rules:
            text = pattern.sub(plain, text)
    return text


@cache
def _rules(lang: str) -> tuple[re.Pattern[str] | None, list[tuple[re.Pattern[str], str]]]:
    if lang not in CATALOGUES or not (path := CATALOGUES[lang].with_suffix(".style")).is_file():
        return None, []
    lines = [line for line in path.read_text("utf-8").splitlines() if line and line[0] != "#"]
    polite, follows, *rules = lines
    pairs = (rule.split("\t") for rule in rules)
    return re.compile(polite), [(re.compile(f"{end}(?={follows})"), plain) for end, plain in pairs]
