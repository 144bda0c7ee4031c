"""Files, folders, patterns and archives, as one list of plain files."""

import glob
import gzip
import hashlib
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..errors import InputError
from ..limits import MAX_INFLATED_BYTES, MAX_UNPACKED_BYTES
from ..study import OUTPUT_FILES
from ..text import Text
from .context import Context

_DEEPEST_NESTING = 4
_OURS = {"study.toml", *(name for names in OUTPUT_FILES.values() for name in names)}
_CLUTTER = {"thumbs.db", "desktop.ini", "__macosx"}


@dataclass(frozen=True)
class File:
    path: Path
    name: str  # as messages show it: 'archive.tar/member' for a member
    named: bool = True  # by the user, not found in a folder or archive

    def head(self, size: int = 512) -> bytes:
        try:
            with self.path.open("rb") as stream:
                return stream.read(size)
        except OSError as error:
            raise self.damaged(error) from None

    def error(self, en: str, ja: str) -> InputError:
        return InputError(f"{self.name}: {en}", f"{self.name}: {ja}")

    def damaged(self, cause: object) -> InputError:
        return self.error(
            f"cannot be read ({cause}). It may be damaged or cut short; fetch it again.",
            f"読み込めません（{cause}）。破損または途中で切れている可能性があります。"
            "取得し直してください。",
        )


def list_files(paths: Iterable[Path]) -> list[File]:
    """The files on disk that the paths stand for, each once, archives unopened."""
    found: dict[Path, File] = {}
    for path in paths:
        exists = path.exists()
        matches = [path] if exists else sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
        files = [file for match in matches for file in _files_under(match)]
        if not files:
            raise InputError(
                f"{path}: no such file, or nothing in the folder. Check the path.",
                f"{path}: ファイルが見つからないか、フォルダが空です。パスを確認してください。",
            )
        for file in files:
            found.setdefault(file, File(file, file.name, named=file == path))
    return list(found.values())


def plain_files(paths: Iterable[Path], context: Context) -> list[File]:
    """As `list_files`, with archives unpacked. One bad archive among many is only a warning."""
    files = list_files(paths)
    plain: list[File] = []
    for done, file in enumerate(files):
        context.progress(Text("Finding files", "ファイルの検索"), done, len(files))
        try:
            plain += _unpacked(file, context.scratch, 0)
        except InputError as error:
            if len(files) == 1:
                raise
            leave_out(error, context)
    return plain


def leave_out(error: InputError, context: Context) -> None:
    context.notices.warn(f"Left out: {error.text.en}", f"除外しました: {error.text.ja}")


def _files_under(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    inside = [file for file in sorted(path.rglob("*")) if file.is_file()]
    # Results kept beside their inputs must not be read back as radar or gauges.
    results = {file.parent for file in inside if file.name == "study.toml"}
    return [
        file
        for file in inside
        if _wanted(file.relative_to(path).parts)
        and not (file.parent in results and file.name in _OURS)
    ]


def _wanted(parts: Iterable[str]) -> bool:
    return not any(
        (part.startswith((".", "~$")) and part not in (".", "..")) or part.lower() in _CLUTTER
        for part in parts
    )


def _unpacked(file: File, scratch: Path, depth: int) -> list[File]:
    head = file.head()
    if not (head.startswith((b"\x1f\x8b", b"PK\x03\x04")) or head[257:262] == b"ustar"):
        return [file]
    if depth == _DEEPEST_NESTING:
        raise file.error(
            "archives are nested too deeply. Unpack it first.",
            "圧縮の入れ子が深すぎます。先に展開してください。",
        )
    folder = Path(tempfile.mkdtemp(dir=scratch))
    try:
        members = list(_members(file, head, folder))
    except (tarfile.TarError, zipfile.BadZipFile, gzip.BadGzipFile) as error:
        raise file.damaged(error) from None
    except (zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise file.damaged(error) from None
    if members == [file]:
        return members
    return [plain for member in members for plain in _unpacked(member, scratch, depth + 1)]


def _members(file: File, head: bytes, folder: Path) -> Iterator[File]:
    if head.startswith(b"PK"):
        yield from _zip_members(file, folder)
    elif head[257:262] == b"ustar" or _is_gzipped_tar(file):
        unpacked = 0
        with tarfile.open(file.path) as tar:
            for member in tar:
                _check_size(file, unpacked := unpacked + member.size, MAX_UNPACKED_BYTES)
                if member.isfile() and _wanted(member.name.split("/")):
                    yield _save(tar.extractfile(member), file, member.name, folder)
    else:
        with gzip.open(file.path) as stream:
            saved = _save(stream, file, file.path.stem, folder, MAX_INFLATED_BYTES)
        yield File(saved.path, file.name, file.named)


def _is_gzipped_tar(file: File) -> bool:
    with gzip.open(file.path) as stream:
        return stream.read(262)[257:] == b"ustar"


def _zip_members(file: File, folder: Path) -> Iterator[File]:
    with zipfile.ZipFile(file.path) as archive:
        if "xl/workbook.xml" in archive.namelist():
            yield file
            return
        _check_size(file, sum(entry.file_size for entry in archive.infolist()), MAX_UNPACKED_BYTES)
        for entry in archive.infolist():
            name = entry.filename
            if not entry.flag_bits & 0x800:  # Japanese Windows writes names in cp932, unmarked
                name = name.encode("cp437", "replace").decode("cp932", "replace")
            if not entry.is_dir() and _wanted(name.split("/")):
                with archive.open(entry) as stream:
                    yield _save(stream, file, name, folder)


def _save(
    stream: IO[bytes] | gzip.GzipFile | None,
    archive: File,
    name: str,
    folder: Path,
    limit: int = MAX_UNPACKED_BYTES,
) -> File:
    """Write a member under its last name alone, so that it cannot land outside the folder."""
    name = name.encode(errors="replace").decode()
    parent, _, last = name.replace("\\", "/").rpartition("/")
    # Members of one folder stay together, as the parts of a shapefile must.
    target = folder / hashlib.sha256(parent.encode()).hexdigest()[:12]
    target.mkdir(exist_ok=True)
    target /= last.replace(":", "_").strip(".")[-80:] or "member"
    with target.open("wb") as out:
        while stream and (chunk := stream.read(2**22)):
            _check_size(archive, out.tell() + len(chunk), limit)
            out.write(chunk)
    return File(target, f"{archive.name}/{name}", named=False)


def _check_size(archive: File, size: int, limit: int) -> None:
    if size > limit:
        raise archive.error(
            f"unpacks to more than the limit of {limit / 2**30:g} GiB. Unpack it yourself.",
            f"展開後の大きさが上限 {limit / 2**30:g} GiB を超えます。先に展開してください。",
        )
