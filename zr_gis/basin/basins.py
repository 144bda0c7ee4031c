"""Basins as the reader hands them on."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Basins:
    """Valid polygons under unique names. They may nest or overlap."""

    names: tuple[str, ...]
    polygons: np.ndarray  # of shapely (multi)polygons in longitude and latitude

    def __len__(self) -> int:
        return len(self.names)


NO_BASINS = Basins((), np.empty(0, object))
