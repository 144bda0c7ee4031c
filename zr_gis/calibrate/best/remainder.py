"""The covariances of what the trend leaves, and that remainder between the gauges."""

import numpy as np

from ..kriging import Reduced, distances_km, inverted
from .model import Defaults, Roots, kernels


class System:
    """A tile's inverse covariances, (hours, gauges, gauges). They depend on the radar alone."""

    def __init__(self, xy: np.ndarray, roots: Roots, reported: np.ndarray) -> None:
        self._distance_km, self._roots, self._reported = distances_km(xy, xy), roots, reported
        self._inverses: dict[Defaults, np.ndarray] = {}

    def inverse(self, defaults: Defaults) -> np.ndarray:
        if defaults not in self._inverses:
            carriers = np.array([np.ones(self._reported.shape), *self._roots.carriers()])
            covariance = np.zeros((*self._reported.shape, len(self._distance_km)))
            for kernel, carrier in zip(
                kernels(self._distance_km, defaults), carriers * self._reported, strict=True
            ):
                part = np.einsum("tg,th->tgh", carrier, carrier)
                part *= kernel
                covariance += part
            np.einsum("tgg->tg", covariance)[:] += self._roots.noise(defaults)
            self._inverses[defaults] = inverted(covariance)
        return self._inverses[defaults]

    def keeping(self, kept: np.ndarray, defaults: Defaults) -> Reduced:
        """`kept` is (hours, gauges), and within those that reported."""
        return Reduced(self.inverse(defaults), kept, self._reported & ~kept)


def kernels_to(gauge_xy: np.ndarray, xy: np.ndarray, defaults: Defaults) -> tuple[np.ndarray, ...]:
    middle = gauge_xy.mean(axis=0)
    return kernels(
        distances_km(*((at - middle).astype(np.float32) for at in (gauge_xy, xy))), defaults
    )


def kriged(
    solved: np.ndarray, at_gauges: Roots, roots: Roots, between: tuple[np.ndarray, ...]
) -> np.ndarray:
    """The remainder, (hours, places), from the solution at the gauges and `kernels_to` them."""
    solved = solved.astype(np.float32)
    remainder = solved @ between[0]
    for own, carrier, kernel in zip(
        at_gauges.carriers(), roots.carriers(), between[1:], strict=True
    ):
        remainder += carrier * ((solved * own) @ kernel)
    return remainder
