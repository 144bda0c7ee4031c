"""What the NetCDF and HDF5 readers share."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...errors import InputError
from ...machine.paths import suits_netcdf
from . import File

_MOST_CACHE_BYTES, _SMALL_BYTES = 256 * 2**20, 8 * 2**20


def is_hdf5(head: bytes) -> bool:
    return head.startswith(b"\x89HDF")


def is_netcdf(head: bytes) -> bool:
    return is_hdf5(head) or head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05"))


def is_synthetic(dataset: Any) -> bool:
    return str(getattr(dataset, "synthetic", "")).lower() in ("1", "true", "yes")


def open_dataset(file: File) -> Any:
    import netCDF4

    try:
        if suits_netcdf(file.path):
            dataset = netCDF4.Dataset(file.path)
        else:
            dataset = netCDF4.Dataset("mapped.nc", memory=_mapped(file))
    except (OSError, RuntimeError, ValueError) as error:
        raise _refusal(file, error) from None
    # The classic format reads on past the end of a cut file, as zeros.
    if dataset.data_model.startswith("NETCDF3"):
        needed = sum(
            variable.size * variable.dtype.itemsize for variable in dataset.variables.values()
        )
        if file.path.stat().st_size < needed:
            dataset.close()
            raise file.damaged("it is shorter than its header says")
    return dataset


def _mapped(file: File) -> Any:
    """The file as memory, paged in as it is read. It is let go of when its dataset is closed."""
    with file.path.open("rb") as stream:
        if not is_hdf5(file.head()) and file.path.stat().st_size < _SMALL_BYTES:
            return stream.read() + bytes(2**16)  # a classic header is read past its end
        return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)


def _refusal(file: File, error: Exception) -> InputError:
    head, size = file.head(), file.path.stat().st_size
    # An HDF5 superblock holds the size of its file, at a place that depends on its version.
    at = {0: 40, 1: 44}.get(head[8], 28) if len(head) > 8 else 0
    if is_hdf5(head) and (len(head) < 64 or int.from_bytes(head[at : at + 8], "little") > size):
        return file.damaged("it is shorter than its header says")
    return file.unreadable("NetCDF/HDF5", error)


@contextmanager
def opened_hdf5(file: File) -> Iterator[Any]:
    import h5py

    try:
        root = h5py.File(file.path, "r")
    except OSError as error:
        raise _refusal(file, error) from None
    with root:
        yield root


def neighbours(variable: Any) -> dict[str, Any]:
    """The variables of its group and of those above, which CF lets it refer to."""
    found: dict[str, Any] = {}
    group = variable.group()
    while group is not None:
        found, group = group.variables | found, group.parent
    return found


def text_of(value: Any) -> str:
    """An attribute's text, be it stored as bytes or as an array of one."""
    value = np.ravel(value)[0] if np.size(value) else ""
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip(" \0")


def number_of(value: Any) -> float:
    return float(np.ravel(value)[0])


@contextmanager
def opened(file: File) -> Iterator[Any]:
    """The dataset, with the library's errors turned into one that names the file."""
    with open_dataset(file) as dataset:
        try:
            yield dataset
        except (OSError, RuntimeError, ValueError, IndexError, AttributeError, KeyError) as error:
            raise file.unreadable("NetCDF", error) from None


def cache_chunk_row(variable: Any, time_axis: int) -> None:
    """Keep all chunks of one time in memory, or each block of time would unpack them again."""
    chunks = variable.chunking()
    if isinstance(chunks, list) and any(variable.filters().values()):
        across = [-(-size // chunk) for size, chunk in zip(variable.shape, chunks, strict=True)]
        across[time_axis] = 1
        size = int(np.prod(across) * np.prod(chunks)) * variable.dtype.itemsize
        variable.set_var_chunk_cache(min(size + 2**20, _MOST_CACHE_BYTES), 10007, 1.0)
