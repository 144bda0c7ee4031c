"""Archives and compressed files, as plain files. No member is lost or overwritten."""

import bz2
import gzip
import hashlib
import lzma
import re
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...machine.limits import MAX_INFLATED_BYTES, MAX_UNPACKED_BYTES
from ...messages.text import Text
from ..context import Context
from . import File, is_wanted, leave_out, list_files

_DEEPEST_NESTING = 4
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_UTF8_FLAG, _UNICODE_PATH = 0x800, 0x7075
_FAULTS = (tarfile.TarError, zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError)


def plain_files(paths: Iterable[Path], context: Context) -> list[File]:
    """As `list_files`, with archives unpacked. One bad archive among many is only a warning."""
    files = list_files(paths)

    def counted() -> Iterator[File]:
        for done, file in enumerate(files):
            context.progress(Text("Finding files"), done, len(files))
            yield file

    return _all_unpacked(counted(), len(files), context, 0)


def _all_unpacked(files: Iterable[File], count: int, context: Context, depth: int) -> list[File]:
    plain: list[File] = []
    for file in files:
        try:
            plain += _unpacked(file, context, depth)
        except InputError as error:
            if count == 1:
                raise
            leave_out(error, context)
    return plain


def _unpacked(file: File, context: Context, depth: int) -> list[File]:
    head = file.head()
    opener = next((opener for mark, opener in _COMPRESSED.items() if re.match(mark, head)), None)
    if not (opener or head.startswith(b"PK\x03\x04") or _is_tar(head)):
        return [file]
    if depth == _DEEPEST_NESTING:
        raise file.error("archives are nested too deeply. Unpack it first.")
    shelf = _Shelf(file, Path(tempfile.mkdtemp(dir=context.scratch)))
    try:
        if head.startswith(b"PK\x03\x04"):
            members = list(_zip_members(shelf, context))
        else:
            members = _stream_members(shelf, opener or open, context)
    except (*_FAULTS, EOFError, ValueError, NotImplementedError, struct.error, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (None, 22):
            raise  # the disk's fault, not the archive's
        raise file.damaged("it does not unpack whole") from None
    if members == [file]:
        return members
    return _all_unpacked(members, len(members), context, depth + 1)


class _Shelf:
    """Keeps members under names that any system allows, and that cannot lead out of the folder."""

    def __init__(self, archive: File, folder: Path) -> None:
        self.archive, self._folder = archive, folder
        self._stems: dict[tuple[str, str], list[str]] = {}
        self._copies: Counter[tuple[str, int, str]] = Counter()
        self._bytes = 0

    def save(self, stream: Any, name: str, limit: int = MAX_UNPACKED_BYTES) -> File:
        name = name.replace("\\", "/")
        target, copy = self._place(name)
        with target.open("xb") as out:
            while chunk := stream.read(2**22):
                self._bytes += len(chunk)
                self.check_size(self._bytes, limit)
                out.write(chunk)
        return File(target, f"{self.archive.name}{f' ({copy})' * (copy > 1)}/{name}", named=False)

    def check_size(self, size: int, limit: int = MAX_UNPACKED_BYTES) -> None:
        if size > limit:
            raise self.archive.error(
                "unpacks to more than the limit of {limit:g} GiB. Unpack it yourself.",
                limit=limit / 2**30,
            )

    def _place(self, name: str) -> tuple[Path, int]:
        """Members of one folder and stem stay together, as the parts of a shapefile must."""
        parent, _, last = name.rpartition("/")
        stem, dot, suffixes = last.partition(".")
        safe_stem, safe_suffixes = (
            re.sub(r'[\x00-\x1f<>:"|?*]', "_", part)[-40:] for part in (stem, dot + suffixes)
        )
        if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d|", safe_stem.strip()):
            safe_stem += "_"
        safe = (safe_stem + safe_suffixes).rstrip(". ")
        # Stems that differ only in case, or in what was just removed, get folders of their own.
        rivals = self._stems.setdefault((parent, safe_stem.casefold()), [])
        rivals += [stem] * (stem not in rivals)
        key = (parent, rivals.index(stem), safe.casefold())
        self._copies[key] += 1
        digest = hashlib.sha256(repr((*key[:2], self._copies[key])).encode()).hexdigest()
        (folder := self._folder / digest[:12]).mkdir(exist_ok=True)
        return folder / safe, self._copies[key]


def _is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def _stream_members(shelf: _Shelf, opener: Callable[..., Any], context: Context) -> list[File]:
    file = shelf.archive
    with opener(file.path, "rb") as stream:
        is_tar = _is_tar(stream.read(512))
        stream.seek(0)
        if is_tar:
            return list(_tar_members(shelf, stream, context))
        saved = shelf.save(stream, file.path.stem, MAX_INFLATED_BYTES)
    return [File(saved.path, file.name, file.named)]


def _tar_members(shelf: _Shelf, stream: Any, context: Context) -> Iterator[File]:
    while True:
        with tarfile.open(fileobj=stream, mode="r:", encoding="utf-8") as tar:
            for member in tar:
                shelf.check_size(member.size)
                name = _decoded(member.name.encode(errors="surrogateescape"), context)
                if member.isdir() or not is_wanted(name.split("/")):
                    continue
                content = None
                with suppress(KeyError, RecursionError):  # a link that leads nowhere
                    content = tar.extractfile(member)
                if content:
                    yield shelf.save(content, name)
                else:
                    absent = shelf.archive.error(
                        "{name} is a link to a file that is not in it.", name=name
                    )
                    leave_out(absent, context)
            end = tar.offset
        # The library takes a garbled header, or a cut between members, for the end of the archive.
        stream.seek(end)
        if (block := stream.read(512)) != bytes(512):
            raise EOFError
        while block and not any(block):
            block = stream.read(512)
        if not _is_tar(block):
            return
        stream.seek(-512, 1)  # another archive was appended


def _zip_members(shelf: _Shelf, context: Context) -> Iterator[File]:
    file = shelf.archive
    with zipfile.ZipFile(file.path) as archive:
        if "xl/workbook.xml" in archive.namelist():
            yield file
            return
        shelf.check_size(sum(entry.file_size for entry in archive.infolist()))
        for entry in archive.infolist():
            name = _zip_name(entry, context).replace("\\", "/")
            if name.endswith("/") or not is_wanted(name.split("/")):
                continue
            if entry.flag_bits & 1:
                raise file.error("is locked with a password. Unpack it first.")
            if entry.compress_type not in _ZIP_METHODS:
                raise file.error(
                    "is compressed by a method that zr-gis lacks, as Windows does with large "
                    "folders. Unpack it first."
                )
            with archive.open(entry) as stream:
                yield shelf.save(stream, name)


def _zip_name(entry: zipfile.ZipInfo, context: Context) -> str:
    """From the stored bytes: on Windows `filename` has lost the 0x5C that ends 表 and ソ."""
    if entry.flag_bits & _UTF8_FLAG:
        return entry.orig_filename
    raw, extra = entry.orig_filename.encode("cp437"), entry.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        field, extra = extra[4 : 4 + size], extra[4 + size :]
        # APPNOTE 4.6.9: the field counts only while its checksum is that of the plain name.
        if kind == _UNICODE_PATH and field[:5] == struct.pack("<BI", 1, zlib.crc32(raw)):
            return field[5:].decode(errors="replace") or _decoded(raw, context)
    return _decoded(raw, context)


def _decoded(raw: bytes, context: Context) -> str:
    """Names come unmarked: UTF-8 from macOS and Linux, cp932 from Japanese Windows."""
    for encoding in ("utf-8", "cp932", context.settings.encoding or "euc_jp"):
        with suppress(UnicodeError, LookupError):
            return raw.decode(encoding)
    return raw.decode("cp437")
