"""Whether files are of one product and one place, so that they can form a series."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...mesh import GridMesh, Mesh, PolarMesh
from .base import RadarFile
from .grid.base import GridFile, check_size

SAME_SITE_DEG = 0.003
_ROUNDING = 0.05  # of a cell


def by_product(files: list[RadarFile]) -> list[list[RadarFile]]:
    """Those of one product on one grid, or on tiles of one."""
    groups: list[list[RadarFile]] = []
    for file in files:
        if group := next((one for one in groups if _are_alike(one[0], file)), None):
            group.append(file)
        else:
            groups.append([file])
    return groups


def _are_alike(one: RadarFile, other: RadarFile) -> bool:
    if _product(one) != _product(other):
        return False
    return one.mesh is other.mesh or _same_place(one.mesh, other.mesh, _are_tiles([one, other]))


def _are_tiles(files: list[RadarFile]) -> bool:
    return all(isinstance(file, GridFile) and file.is_tile for file in files)


def unlike(one: RadarFile, other: RadarFile) -> InputError:
    return InputError(
        "{file} ({format}) and {file2} ({file_format}) differ in product, grid or site, yet are "
        "of the same time. Give --radar one product for each time.",
        file=one.file.name,
        format=one.format,
        file2=other.file.name,
        file_format=other.format,
    )


def common_mesh(files: list[RadarFile]) -> Mesh:
    """The mesh that all are on; for tiles of one lattice, the grid that holds them all."""
    first, tiled = files[0], _are_tiles(files)
    if other := next((file for file in files[1:] if not _are_alike(first, file)), None):
        raise unlike(first, other)
    if not isinstance(grid := first.mesh, GridMesh):
        return first.mesh
    _refuse_rival_fields(files)
    if not tiled:
        return grid
    windows = [grid.window(file.mesh) for file in files if isinstance(file.mesh, GridMesh)]
    whole = grid.part(
        *(
            slice(min(span.start for span in spans), max(span.stop for span in spans))
            for spans in zip(*windows, strict=True)
        )
    )
    check_size(whole.rows, whole.columns, first.file)
    return whole


def _product(file: RadarFile) -> tuple[object, ...]:
    return file.quantity, file.stamps.marks, file.gauge_adjusted, file.says_running


def _same_place(one: Mesh, other: Mesh, tiled: bool) -> bool:
    if isinstance(one, PolarMesh) and isinstance(other, PolarMesh):
        return (
            abs(one.site.lat - other.site.lat) + abs(one.site.lon - other.site.lon) < SAME_SITE_DEG
        )
    if isinstance(one, GridMesh) and isinstance(other, GridMesh):
        one = one.part(*one.window(other)) if tiled else one
        shift = abs(one.west - other.west) / one.dx + abs(one.north - other.north) / one.dy
        stretch = abs(other.dx / one.dx - 1) * one.columns + abs(other.dy / one.dy - 1) * one.rows
        moved = replace(other, west=one.west, north=one.north, dx=one.dx, dy=one.dy)
        return shift + stretch < _ROUNDING and moved == one
    return False


def _refuse_rival_fields(files: list[RadarFile]) -> None:
    """A product may rename its field over the years, but two fields of one time are two things."""
    times: dict[str, list[np.ndarray]] = {}
    for file in files:
        times.setdefault(file.variable, []).append(file.stamps.times)
    every = np.concatenate([np.unique(np.concatenate(own)) for own in times.values()])
    if len(np.unique(every)) < len(every):
        raise InputError(
            "The radar files hold several fields for one time. Choose one with --variable: "
            "{times}.",
            times=", ".join(times),
        )
