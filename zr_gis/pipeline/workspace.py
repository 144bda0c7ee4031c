"""The output folder: one run at a time, and earlier results whole until the new ones are."""

import gc
import shutil
import sqlite3
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, OutputError
from ..machine.paths import reachable, shown
from .kept import PART

_ROOM = 120  # for the longest name in the work folder: that of an unpacked member


@dataclass(frozen=True)
class Workspace:
    out: Path

    @property
    def root(self) -> Path:
        return reachable(self.out / ".zr-gis-work", room=_ROOM)

    @property
    def scratch(self) -> Path:
        return self.root / "scratch"

    @property
    def staging(self) -> Path:
        """Outputs are written here, on the same disk, and moved into place together."""
        return self.root / "staging"

    @property
    def spans(self) -> Path:
        """What is done of each span. It outlives an interrupted run, and a long record's."""
        return self.root / "spans"

    def forget_spans(self) -> None:
        shutil.rmtree(self.spans, ignore_errors=True)

    def publish(self, replaced: Sequence[Path] = ()) -> tuple[Path, ...]:
        """Those of `replaced` that have no successor are removed."""
        staged = {
            reachable(self.out / file.relative_to(self.staging)): file
            for file in sorted(self.staging.rglob("*"))
            if file.is_file()
        }
        changes = dict.fromkeys(reachable(shown(file)) for file in replaced) | staged
        for target in changes:
            check_replaceable(target)
        moved = []
        try:
            for number, (target, file) in enumerate(changes.items()):
                backup = self.scratch / f"earlier-{number}"
                if target.exists():
                    _keep_copy(target, backup)
                target.parent.mkdir(exist_ok=True)
                file.replace(target) if file else target.unlink()
                moved.append((target, backup))
        except BaseException as error:
            for done, earlier in moved:
                earlier.replace(done) if earlier.exists() else done.unlink()
            if isinstance(error, PermissionError):
                raise _held(target) from None
            raise
        return tuple(map(shown, staged))


@contextmanager
def claimed(out: Path) -> Iterator[Workspace]:
    """The folder, locked against other runs. Disk faults inside become an OutputError."""
    from filelock import FileLock, Timeout

    space, folder = Workspace(out), reachable(out, room=20)
    is_new, lock_file = not folder.exists(), folder / ".zr-gis.lock"
    if folder.is_file():
        raise InputError("--out: {out} is a file. Give a folder.", out=out)
    try:
        with disk_faults(out):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                lock = FileLock(lock_file, timeout=0).acquire()
            except Timeout:
                raise OutputError(
                    "{out}: another zr-gis run is writing here. Wait for it, or choose another "
                    "--out.",
                    out=out,
                ) from None
            with lock:
                try:
                    with _work_folders(space):
                        yield space
                finally:
                    # Once released, the file may be another run's lock. Windows does not let a
                    # held file go, and there the library removes it.
                    with suppress(OSError):
                        lock_file.unlink()
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # only if a refused run has left it empty


@contextmanager
def _work_folders(space: Workspace) -> Iterator[None]:
    passing = (space.scratch, space.staging)
    for folder in passing:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
    try:
        yield
    except InputError:
        # Corrected inputs could not use what was begun.
        for begun in [one for one in space.spans.glob("*") if not (one / PART).exists()]:
            shutil.rmtree(begun, ignore_errors=True)
        raise
    finally:
        if sys.platform == "win32":
            gc.collect()  # xradar keeps unpacked files mapped, and so undeletable, until then
        for folder in passing:
            shutil.rmtree(folder, ignore_errors=True)
        for folder in (space.spans, space.root):
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def disk_faults(place: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # GDAL, NetCDF and SQLite each report a full disk in an error of their own.
        library = type(error).__module__.partition(".")[0]
        from_netcdf = isinstance(error, RuntimeError) and "NetCDF" in str(error)
        if (
            isinstance(error, OSError | sqlite3.OperationalError)
            or library == "pyogrio"
            or from_netcdf
        ):
            raise _cannot_write(place, error) from error
        raise


def _cannot_write(place: Path, error: Exception) -> OutputError:
    cause = getattr(error, "strerror", None) or error
    return OutputError(
        "{place}: cannot be written ({cause}). Check the disk's free space and the folder's "
        "permissions. Earlier results are unchanged.",
        place=place,
        cause=cause,
    )


def check_not_inputs(targets: list[Path], inputs: list[Path]) -> None:
    existing = [target for target in map(reachable, targets) if target.exists()]
    for path in inputs:
        if any(map(path.samefile, existing)):
            raise InputError(
                "{path} is an input, and an output would overwrite it. Choose another --out.",
                path=path,
            )


def check_replaceable(target: Path) -> None:
    """A GeoPackage that is open for editing must not be swapped: its journal would corrupt ours."""
    target = reachable(target)
    if target.is_dir():
        raise OutputError(
            "{target}: a folder has this name. Rename it or choose another --out.", target=target
        )
    if target.suffix != ".gpkg" or not target.exists():
        return
    try:
        with closing(sqlite3.connect(target, timeout=0.5, isolation_level=None)) as database:
            # Succeeds only with no other user, and folds in a journal that a crash left behind.
            database.execute("PRAGMA journal_mode = DELETE")
            database.execute("BEGIN IMMEDIATE")
    except sqlite3.DatabaseError as error:
        if "locked" in str(error):
            raise _held(target) from None


def _keep_copy(target: Path, backup: Path) -> None:
    try:
        backup.hardlink_to(target)
    except OSError:  # not every file system has links
        shutil.copy2(target, backup)


def _held(target: Path) -> OutputError:
    who = ", ".join(_holders(target)) or "QGIS, Excel, …"
    return OutputError(
        "{target}: is locked by another program ({who}). Close it there and run again. Earlier "
        "results are unchanged.",
        target=target,
        who=who,
    )


def _holders(target: Path) -> set[str]:
    """The programs that have the file open, where the system tells (Linux)."""
    names = set()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if any(handle.readlink() == target.resolve() for handle in (process / "fd").iterdir()):
                names.add(f"{(process / 'comm').read_text().strip()}, pid {process.name}")
    return names
