"""Words for people, in English or Japanese."""

from __future__ import annotations

import math

_language = "en"


def set_language(locale: str) -> None:
    global _language
    _language = "ja" if locale.lower().startswith("ja") else "en"


def language() -> str:
    return _language


def tr(en: str, ja: str) -> str:
    return ja if _language == "ja" else en


def is_missing(value: float | None) -> bool:
    return value is None or math.isnan(value)


def number(value: float | None, form: str = ".1f") -> str:
    """A dash for what is missing, which must never read as zero."""
    text = "–" if is_missing(value) else format(value, form)
    return text.lstrip("+-") if not text.strip("+-0.%") else text  # no "-0%"


def is_complete(coverage: float | None) -> bool:
    # Area weights in float32 add up to 1 only within rounding.
    return coverage is not None and coverage >= 1 - 1e-6


def coverage_text(coverage: float | None) -> str:
    """Rounded down, so that only a complete total reads 100%."""
    if is_complete(coverage):
        return "100%"
    return "–" if coverage is None else f"{min(math.floor(coverage * 1000 + 1e-3), 999) / 10:g}%"


def total_text(total_mm: float | None, coverage: float | None) -> str:
    if is_missing(total_mm):
        return tr("no data", "欠測")
    if is_complete(coverage):
        return f"{total_mm:.1f} mm"
    share = coverage_text(coverage)
    return f"{total_mm:.1f} mm" + tr(f" (incomplete: {share})", f"（欠測あり：取得率 {share}）")


class Problem(Exception):
    """Something the user can act on: a short message, with any long detail kept behind it."""

    def __init__(self, message: str, detail: str = "") -> None:
        super().__init__(message)
        self.detail = detail
