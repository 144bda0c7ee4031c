"""Working on (hours, places) arrays of a long period without copying them whole."""

from collections.abc import Iterator

import numpy as np

_VALUES_AT_ONCE = 100_000


def column_groups(rows: int, columns: int) -> list[slice]:
    """Parts of a table to work on in turn, so that a long period takes little more memory.

    >>> column_groups(40_000, 5)
    [slice(0, 2, None), slice(2, 4, None), slice(4, 6, None)]
    """
    width = max(_VALUES_AT_ONCE // max(rows, 1), 1)
    return [slice(first, first + width) for first in range(0, max(columns, 1), width)]


def columns_of(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Some columns, given in order. If they are all, it is the array itself."""
    return values if len(columns) == values.shape[1] else values[:, columns]


def blank(shape: tuple[int, ...]) -> np.ndarray:
    """All NaN, in no memory."""
    return np.broadcast_to(np.float32(np.nan), shape)


def patterns(gauge_mm: np.ndarray) -> Iterator[tuple[np.ndarray, list[int]]]:
    """Each choice of gauges that reported, and its hours, in order of first occurrence."""
    found: dict[bytes, list[int]] = {}
    reporting = ~np.isnan(gauge_mm)
    for hour, row in enumerate(np.packbits(reporting, axis=1)):
        found.setdefault(row.tobytes(), []).append(hour)
    return ((reporting[hours[0]], hours) for hours in found.values())
