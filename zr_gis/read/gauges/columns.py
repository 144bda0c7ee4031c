"""Columns of a gauge table that would change its meaning if they were passed over."""

import re

import numpy as np

from ...errors import InputError
from ..tables import Table
from ..tables.beside import FLAGS
from ..tables.mesh_codes import CODE_TITLE, is_mesh_code
from ..tables.table import find_column, header_key

REMARKS = "no|index|unnamed0|備考|notes?|remarks?|comments?"


def refuse_mesh_codes(body: Table, header: list[str]) -> None:
    """For a table that names no gauges of its own."""
    code = find_column(header, CODE_TITLE)
    if code is not None and len(body.columns[code].texts()) > 1:
        raise body.error(
            "has a series for each mesh in '{header}', so it is a grid and not gauges. Give it "
            "to --radar.",
            header=header[code],
        )


def are_mesh_codes(titles: list[str]) -> bool:
    return len(titles) > 1 and all(map(is_mesh_code, titles))


def refuse_hidden_series(
    body: Table, header: list[str], candidates: list[int], keys: np.ndarray, least_share: float = 0
) -> None:
    """No unused column may keep apart rows that share a key: a gauge and a time."""
    ordered = np.sort(keys)
    if (ordered[1:] != ordered[:-1]).all():  # as in most tables, and with far less memory
        return
    _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    shared = sizes[group] > 1
    if shared.mean() < least_share:
        return
    for index in candidates:
        if re.fullmatch(f"{REMARKS}|{FLAGS}", header_key(header[index])):
            continue
        codes = body.columns[index].codes[shared]
        pairs = np.unique(group[shared].astype(np.int64) * (codes.max() + 1) + codes)
        # A label comes back time after time; a serial number or a measurement does not.
        if len(pairs) >= 1.5 * (sizes > 1).sum() and len(np.unique(codes)) <= 2 * sizes.max():
            raise _hidden(body, header, index, len(np.unique(codes)))


def _hidden(body: Table, header: list[str], index: int, count: int) -> InputError:
    return body.error(
        "the column '{title}' separates {count} series that share their times. If it names "
        "gauges, give --gauge-columns id={number}; if it is the time of day, date=COLUMN "
        "time={number}; otherwise choose one series with --gauge-rows {number}=VALUE.",
        title=header[index],
        number=index + 1,
        count=count,
    )
