"""The outlets of catchments, from a table or a layer of points."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..messages.text import some_of
from .context import Context
from .files import File
from .files.archives import plain_files
from .gauges.places import ID, NAME, has_positions, place_columns, read_positions
from .places.vector import is_sidecar
from .tables.load import load_tables
from .tables.table import Table, find_column

_NAME = ("basin|outlet|流域名?|ダム名|名前", *NAME, *ID)


@dataclass(frozen=True, eq=False)
class Outlets:
    names: list[str]
    lonlat: np.ndarray  # (outlets, 2)


def read_outlets(path: Path, context: Context) -> Outlets:
    found = [
        _listed(table, file, context)
        for file in plain_files([path], context)
        if not is_sidecar(file)
        for table in load_tables(file, context)
    ]
    names = [name for one in found for name in one.names]
    if not names:
        raise InputError("--outlets: {path} lists no outlet.", path=path)
    if "" in names:
        context.notices.info("Outlets that have no name are numbered in file order.")
    names = [name or f"basin {number}" for number, name in enumerate(names, 1)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            "--outlets: each needs a name of its own: {names}.", names=some_of(repeated)
        )
    lonlat = np.concatenate([one.lonlat for one in found])
    if unplaced := [names[row] for row in np.flatnonzero(np.isnan(lonlat).any(axis=1))]:
        raise InputError("--outlets: these have no position: {names}.", names=some_of(unplaced))
    return Outlets(names, lonlat)


def _listed(table: Table, file: File, context: Context) -> Outlets:
    for row, header in enumerate(table.top()):
        if has_positions(header):
            body = table.below(row, context.notices)
            body.check_width(header)
            place, named = place_columns(header), find_column(header, *_NAME)
            return Outlets(
                ["" if named is None else body.row(line)[named] for line in range(len(body))],
                read_positions(body, header, file, context, place["lon"], place["lat"]),
            )
    raise table.error("is not a table of outlets. It needs a header with name, lat and lon.")
