"""Working on (hours, places) arrays of a long period without copying them whole."""

from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

import numpy as np

_VALUES_AT_ONCE = 100_000

Record = TypeVar("Record")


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


class Gathered(Generic[Record]):
    """Puts records of (steps, ...) arrays together into one. What none gives stays NaN."""

    def __init__(self, steps: int, columns: int | None = None) -> None:
        """`columns` is the whole's last axis, if a record may have only the first of them."""
        self._steps, self._columns = steps, columns
        self._arrays: dict[str, np.ndarray] = {}

    def put(self, rows: slice | np.ndarray, record: Record) -> None:
        self._kind = type(record)
        for name, values in vars(record).items():
            if values is None:
                continue
            shape = (self._steps, *values.shape[1:-1], self._columns or values.shape[-1])
            self._arrays.setdefault(name, blank(shape))
            if not np.isnan(values).all():
                if not self._arrays[name].flags.writeable:
                    self._arrays[name] = np.full(shape, np.nan, values.dtype)
                self._arrays[name][rows, ..., : values.shape[-1]] = values

    @property
    def whole(self) -> Record:
        return self._kind(**self._arrays)


def each_array(record: Record, change: Callable[[np.ndarray], np.ndarray]) -> Record:
    arrays = {name: change(of) for name, of in vars(record).items() if of is not None}
    return type(record)(**arrays)
