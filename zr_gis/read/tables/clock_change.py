"""The hour that comes twice when daylight saving ends, told apart by the order of the rows."""

import numpy as np

_NIGHT = np.timedelta64(6, "h")


def second_passes(first_times: np.ndarray, repeated: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Whether each row is of the second pass through the repeated hour.

    `first_times` takes every such row for the first pass. ValueError, with a row, if the clock of
    its series is not seen to go back exactly once.
    """
    second = np.zeros(len(repeated), bool)
    for key in np.unique(series[repeated]):
        rows = np.flatnonzero(series == key)
        steps = np.sign(np.diff(first_times[rows]).astype(int))
        rows = rows[::-1] if steps.sum() < 0 else rows
        rows = rows[repeated[rows]]
        for night in np.split(rows, np.flatnonzero(abs(np.diff(first_times[rows])) > _NIGHT) + 1):
            back = np.flatnonzero(np.diff(first_times[night]).astype(int) <= 0)
            if len(back) != 1:
                raise ValueError(int(night[0]))
            second[night[back[0] + 1 :]] = True
    return second
