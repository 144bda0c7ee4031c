"""Thresholds, colours and rounding on which the engine and the plugin must agree.

The plugin's ZIP holds a copy of this file, so it is Python 3.9 and the standard library only.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

WET_MM = 0.1  # the least that counts as rain in an hour
DRY_BELOW_MM = 0.05  # shown as 0.0, and left unpainted
WHOLE = 1 - 1e-6  # a coverage below this is incomplete; weights in float32 add up only roughly
STORED_DECIMALS = 7

# JMA's colours, lightest to heaviest, and its classes for mm/h.
COLOURS = ("#f2f2ff", "#a0d2ff", "#218cff", "#0041ff", "#faf500", "#ff9900", "#ff2800", "#b40068")
RATE_BREAKS = (1, 5, 10, 20, 30, 50, 80)
DRY_COLOUR, MISSING_COLOUR = "#ffffff", "#b4b4b4"
# Not quite the extremes, or one cluttered mesh would flatten the whole map.
SPAN_PERCENTILES = (0.5, 99.9)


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

    >>> even_breaks(0, 150)
    [20.0, 40.0, 60.0, 80.0, 100.0, 120.0, 140.0]
    """
    needed = max(high - low, 0.2 * high, 1.0) / len(COLOURS)
    step = round_step(0.9 * needed, (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8))
    return [round((low // step + n) * step, 6) for n in range(1, len(COLOURS))]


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
