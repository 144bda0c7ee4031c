"""Thresholds, colours and rounding on which the engine and the plugin must agree.

The plugin's ZIP holds a copy of this file, so it is Python 3.9 and the standard library only.
"""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

WET_MM = 0.1  # the least that counts as rain in an hour
DRY_BELOW_MM = 0.05  # shown as 0.0, and left unpainted
WHOLE = 1 - 1e-6  # a coverage below this is incomplete; weights in float32 add up only roughly
STORED_DECIMALS = 7

# JMA's colours, lightest to heaviest, and its classes for mm/h.
COLOURS = ("#f2f2ff", "#a0d2ff", "#218cff", "#0041ff", "#faf500", "#ff9900", "#ff2800", "#b40068")
RATE_BREAKS = (1, 5, 10, 20, 30, 50, 80)
BLUES = ("#f2f2ff", "#d2e6ff", "#a0d2ff", "#64b0ff", "#218cff", "#1464e6", "#0a3cb4", "#06246e")
DIVERGING = ("#8c510a", "#d8b365", "#f6e8c3", "#fafafa", "#c7eae5", "#5ab4ac", "#01665e")
DRY_COLOUR, MISSING_COLOUR = "#ffffff", "#b4b4b4"
# Not quite the extremes, or one cluttered mesh would flatten the whole map.
SPAN_PERCENTILES = (0.5, 99.9)
_BEYOND = 1e6


def shown_share(part: float) -> float:
    """A share that, to a tenth of a percent, reads 100% only if it is whole.

    >>> shown_share(0.9999), shown_share(1.0)
    (0.999, 1.0)
    """
    return 1.0 if part >= WHOLE else min(float(part), 0.999)


def for_rounding(value: float) -> float:
    """So that formatting takes halves away from zero, as a spreadsheet does.

    >>> f"{for_rounding(12.25):.1f}"
    '12.3'
    """
    return round(value, STORED_DECIMALS) * (1 + 1e-14)


def round_step(least: float, mantissas: Sequence[float] = (1, 2, 2.5, 4, 5)) -> float:
    """The smallest round number that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (*mantissas, 10) if m * power >= least * (1 - 1e-9))


def even_breaks(low: float, high: float) -> list[float]:
    """Round, even steps that part a span among the COLOURS.

    >>> even_breaks(0, 150), even_breaks(0, 5.6)[:3]
    ([20.0, 40.0, 60.0, 80.0, 100.0, 120.0, 140.0], [1.0, 2.0, 3.0])
    """
    least = 0.85 * max(high - low, 0.4 * high, 1.0) / len(COLOURS)
    step = round_step(least, (1, 2, 2.5, 5) if least > 10 else (1, 2, 5))
    return [round((low // step + n) * step, 6) for n in range(1, len(COLOURS))]


def colours_for(breaks: Sequence[float]) -> tuple[str, ...]:
    """JMA's, unless its colour of warning would stand for less rain than it does in an hour."""
    return COLOURS if breaks[-1] >= RATE_BREAKS[-1] else BLUES


class Class(NamedTuple):
    """From `low` to `high`, both a hair under their breaks: float32 often holds 10 as 9.999999."""

    low: float
    high: float
    colour: str | None  # None is not painted
    label: str


def classes(breaks: Sequence[float], colours: Sequence[str | None], unit: str) -> list[Class]:
    """One more than the breaks. A value on a break belongs above it, as in JMA's maps.

    >>> [one.label for one in classes([1, 5], ["a", "b", "c"], "mm")]
    ['< 1 mm', '1 – 5 mm', '≥ 5 mm']
    """
    edges = [-_BEYOND, *(float(f"{edge - abs(edge) * 1e-6:.9g}") for edge in breaks), _BEYOND]
    between = (f"{breaks[n]:g} – {breaks[n + 1]:g}" for n in range(len(breaks) - 1))
    labels = [f"< {breaks[0]:g}", *between, f"≥ {breaks[-1]:g}"]
    return [
        Class(edges[n], edges[n + 1], colours[n], f"{one} {unit}") for n, one in enumerate(labels)
    ]


def rain_classes(
    breaks: Sequence[float], unit: str, dry: str, colours: Sequence[str] = ()
) -> list[Class]:
    first, *wet = classes([DRY_BELOW_MM, *breaks], [None, *(colours or colours_for(breaks))], unit)
    return [first._replace(label=dry), *wet]


def difference_classes(greatest_mm: float) -> list[Class]:
    step = round_step(max(greatest_mm / 12, 0.1), (1, 2, 5))
    return classes([round(step * n, 6) for n in (-5, -2, -1, 1, 2, 5)], DIVERGING, "mm")


def colour_key(breaks: Sequence[float], colours: Sequence[str], unit: str) -> str:
    """A bar of the colours with their breaks: an SVG picture, as a QGIS symbol embeds one."""
    cell, end = 36, 4 + 36 * len(colours)
    parts = [f'<rect width="{end + 44}" height="30" fill="#fff" fill-opacity="0.85"/>']
    parts += [
        f'<rect x="{4 + cell * n}" y="3" width="{cell}" height="11" fill="{colour}" '
        'stroke="#666" stroke-width="0.5"/>'
        for n, colour in enumerate(colours)
    ]
    parts += [
        f'<text x="{4 + cell * n}" y="26" text-anchor="middle">{edge:g}</text>'
        for n, edge in enumerate(breaks, 1)
    ]
    picture = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {end + 44} 30" font-size="11" '
        f'font-family="sans-serif">{"".join(parts)}<text x="{end + 4}" y="13">{unit}</text></svg>'
    )
    return "base64:" + base64.b64encode(picture.encode()).decode()


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def rename_flags(message: str, rename: Callable[[str, str], tuple[str, bool] | None]) -> str:
    """Messages name a setting by its flag; away from the command line it has a label.

    `rename` gets the setting and the word after it. It gives the new words and whether they
    include that word, or None to leave the flag.
    """

    def renamed(match: re.Match) -> str:
        if not (found := rename(match[1].replace("-", "_"), match[2] or "")):
            return match[0]
        return found[0] + ("" if found[1] or not match[2] else f" {match[2]}")

    flag = r"(?<![A-Za-z0-9/\\_.-])--([a-z]+(?:-[a-z]+)*)(?:[ =]([-+]?[A-Za-z0-9/]+))?"
    return re.sub(flag, renamed, message)
