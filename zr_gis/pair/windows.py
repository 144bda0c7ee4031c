"""Windows of radar and gauge together, as the paper's fit takes them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..timeline.axis import Timeline
from ..timeline.events import Event


@dataclass(frozen=True, eq=False)
class Moments:
    """The echo's hourly moments, (hours, places), NaN where an hour is missing.

    sqrt(Z) is proportional to the count E, and plays its part for every source.
    """

    mean_z: np.ndarray
    mean_root_z: np.ndarray
    share: np.ndarray  # of the hour that has scans

    def of(self, places: np.ndarray | slice) -> "Moments":
        return Moments(self.mean_z[:, places], self.mean_root_z[:, places], self.share[:, places])

    @property
    def k(self) -> np.ndarray:
        """1 + cv^2 = mean(E^2) / mean(E)^2; NaN without an echo."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return self.mean_z / self.mean_root_z**2


@dataclass(frozen=True, eq=False)
class Windows:
    """(windows, places), sliding by one hour. A window with any hour missing is NaN."""

    hours: int
    mean_z: np.ndarray
    k: np.ndarray
    gauge_mm_h: np.ndarray

    def inside(self, rows: slice) -> "Windows":
        """The windows that lie wholly within some rows of the hourly axis."""
        part = slice(rows.start, max(rows.stop - self.hours + 1, rows.start))
        return Windows(self.hours, self.mean_z[part], self.k[part], self.gauge_mm_h[part])


def windows_of(moments: Moments, gauge_mm: np.ndarray, hours: int) -> Windows:
    def slide(values: np.ndarray) -> np.ndarray:
        if len(values) < hours:
            return values[:0]
        return sliding_window_view(values, hours, axis=0).mean(axis=-1)

    share = slide(moments.share)
    with np.errstate(invalid="ignore"):
        mean_z = slide(moments.mean_z * moments.share) / share
        mean_root_z = slide(moments.mean_root_z * moments.share) / share
    return Windows(hours, mean_z, Moments(mean_z, mean_root_z, share).k, slide(gauge_mm))


def rows_of_events(events: tuple[Event, ...], timeline: Timeline) -> dict[str, slice]:
    return {event.name: timeline.within(event.start, event.end) for event in events}
