"""The relation Z = B R^beta, and the Miyama radar's counts."""

from dataclasses import dataclass

import numpy as np

MIYAMA_E0 = 1.7


@dataclass(frozen=True)
class ZR:
    """Equations (4) and (6), with Z in mm^6/m^3 and R in mm/h.

    >>> float(ZR(200, 2).rate_mm_h(np.array(1800.0)))
    3.0
    """

    b: float
    beta: float

    def rate_mm_h(self, z: np.ndarray) -> np.ndarray:
        return (z / self.b) ** (1 / self.beta)

    def z(self, rate_mm_h: np.ndarray) -> np.ndarray:
        return self.b * rate_mm_h**self.beta

    def __str__(self) -> str:
        return f"Z = {self.b:.4g} R^{self.beta:.3g}"


STANDARD = ZR(200.0, 1.6)
BY_WAY_OF_Z = "by way of Z"  # the subject of notices on whether a product's rain is taken to Z


def z_of_counts(e: np.ndarray, e0: float = MIYAMA_E0) -> np.ndarray:
    """Equation (5). Its 200 is the radar's own constant, not the B being fitted."""
    return 200.0 * (e / e0) ** 2
