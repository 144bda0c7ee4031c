"""What the NetCDF readers share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .files import File

_MOST_CACHE_BYTES = 256 * 2**20


def is_hdf5(head: bytes) -> bool:
    return head.startswith(b"\x89HDF")


def is_netcdf(head: bytes) -> bool:
    return is_hdf5(head) or head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05"))


def is_synthetic(dataset: Any) -> bool:
    return str(getattr(dataset, "synthetic", "")).lower() in ("1", "true", "yes")


def open_dataset(file: File) -> Any:
    import netCDF4

    try:
        dataset = netCDF4.Dataset(file.path)
    except (OSError, RuntimeError, ValueError) as error:
        raise file.damaged(getattr(error, "strerror", None) or error) from None
    # The classic format reads on past the end of a cut file, as zeros.
    if dataset.data_model.startswith("NETCDF3"):
        needed = sum(
            variable.size * variable.dtype.itemsize for variable in dataset.variables.values()
        )
        if file.path.stat().st_size < needed:
            dataset.close()
            raise file.damaged("shorter than its header says")
    return dataset


@contextmanager
def opened(file: File) -> Iterator[Any]:
    """The dataset, with the library's errors turned into one that names the file."""
    with open_dataset(file) as dataset:
        try:
            yield dataset
        except (OSError, RuntimeError, ValueError, IndexError, AttributeError, KeyError) as error:
            raise file.damaged(error) from None


def read_times(variable: Any, file: File, like: Any = None) -> np.ndarray:
    """A CF time variable as UTC seconds; bounds take their units from the variable `like`."""
    import netCDF4

    described = variable if like is None else like
    values = np.ma.atleast_1d(variable[...])
    try:
        if np.ma.is_masked(values) or not np.isfinite(values).all():
            raise ValueError("some are missing")
        calendar = getattr(described, "calendar", "standard")
        dates = netCDF4.num2date(values, described.units, calendar, False, True)
    except (AttributeError, ValueError, OverflowError, TypeError) as error:
        raise file.error(
            f"the times in '{variable.name}' cannot be read ({error}). They need CF units such "
            "as 'minutes since 2023-08-14' and the standard calendar.",
            f"「{variable.name}」の時刻を読めません（{error}）。'minutes since 2023-08-14' "
            "のような "
            "CF 形式の単位と標準の暦が必要です。",
        ) from None
    return (np.array(dates, "datetime64[us]") + np.timedelta64(500, "ms")).astype("datetime64[s]")


def cache_chunk_row(variable: Any, time_axis: int) -> None:
    """Keep all chunks of one time in memory, or each block of time would unpack them again."""
    chunks = variable.chunking()
    if isinstance(chunks, list) and any(variable.filters().values()):
        across = [-(-size // chunk) for size, chunk in zip(variable.shape, chunks, strict=True)]
        across[time_axis] = 1
        size = int(np.prod(across) * np.prod(chunks)) * variable.dtype.itemsize
        variable.set_var_chunk_cache(min(size + 2**20, _MOST_CACHE_BYTES), 10007, 1.0)
