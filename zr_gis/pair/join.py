"""Joining gauges to meshes."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..mesh import Mesh
from ..messages.notices import Notices
from ..messages.text import Text, some_of
from .gauges import Gauges

STATUS = {
    "used": Text("used"),
    "partly_screened": Text("partly screened out"),
    "screened": Text("screened out"),
    "excluded": Text("excluded by you"),
    "qualitative": Text("in the qualitative zone"),
    "outside": Text("outside the mesh"),
    "no_position": Text("without a position"),
    "no_data": Text("without data in the period"),
    "no_radar": Text("without radar data in its mesh"),
    "daily": Text("daily totals only"),
}


@dataclass(frozen=True, eq=False)
class Join:
    cells: np.ndarray  # -1 outside the mesh
    status: np.ndarray  # keys of STATUS


def join_gauges(gauges: Gauges, mesh: Mesh, fit_zone: str, excluded: tuple[str, ...]) -> Join:
    """Each gauge's mesh, and whether it may be fitted on."""
    cells = mesh.locate(gauges.lon, gauges.lat)
    status = np.full(len(gauges), "used", object)
    if fit_zone == "quantitative":
        status[~mesh.quantitative[cells]] = "qualitative"
    silent = np.isnan(gauges.rain_mm).all(axis=0)
    status[silent] = "no_data"
    if gauges.daily is not None:
        status[silent & ~np.isnan(gauges.daily.rain_mm).all(axis=0)] = "daily"
    status[cells < 0] = "outside"
    status[np.isnan(gauges.lon + gauges.lat)] = "no_position"
    status[named(gauges, excluded, "--exclude-gauges")] = "excluded"
    return Join(cells, status)


def named(gauges: Gauges, ids: tuple[str, ...], flag: str) -> np.ndarray:
    if unknown := [gauge for gauge in ids if gauge not in gauges.ids]:
        raise InputError(
            "{flag}: there is no gauge {unknown}. The ids are: {ids}.",
            flag=flag,
            unknown=some_of(unknown),
            ids=some_of(gauges.ids),
        )
    return np.array([gauge in ids for gauge in gauges.ids], bool)


def tell_unused(gauges: Gauges, status: np.ndarray, notices: Notices) -> None:
    for key, label in STATUS.items():
        names = [gauges.names[index] for index in np.flatnonzero(status == key)]
        if names and key not in ("used", "screened", "partly_screened"):
            tell = notices.info if key in ("excluded", "qualitative", "daily") else notices.warn
            cure = {"no_position": " (--stations)", "qualitative": " (--fit-zone)"}.get(key, "")
            tell(
                "{count} gauge(s) listed but not fitted on, {label}{cure}: {names}.",
                count=len(names),
                label=label,
                cure=cure,
                names=some_of(names),
            )


def mean_by_mesh(rain_mm: np.ndarray, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each gauged mesh: its first gauge, and the hourly mean of those that reported.

    >>> mean_by_mesh(np.array([[1.0, 5.0, 3.0], [np.nan, 0.0, 4.0]]), np.array([7, 9, 7]))[1]
    array([[2., 5.],
           [4., 0.]])
    """
    order = np.argsort(cells, kind="stable")
    _, firsts = np.unique(cells[order], return_index=True)
    if not len(firsts):
        return order, rain_mm
    sums = np.add.reduceat(np.nan_to_num(rain_mm[:, order]), firsts, axis=1)
    counts = np.add.reduceat(~np.isnan(rain_mm[:, order]), firsts, axis=1, dtype=int)
    return order[firsts], np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0)
