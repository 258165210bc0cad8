"""Output files that appear together and whole, or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Self

from doublehoyt.cli._signals import uninterrupted


class Outputs:
    """The files of one command, written under temporary names and renamed when all are complete.

    Entering checks that every file may be written, so that a mistake shows before the work starts.
    A device or a named pipe holds nothing to lose, and is written directly.
    """

    def __init__(self, paths: Iterable[Path], *, force: bool, make_folder: bool = False) -> None:
        self._paths = list(paths)
        self._force = force
        self._make_folder = make_folder
        self._drafts: dict[Path, Path] = {}

    def __enter__(self) -> Self:
        self._check_names()
        try:
            for path in self._paths:
                if self._make_folder:
                    _make_folder(path.parent)
                if not _is_stream(path):
                    self._start_draft(path)
        except BaseException:
            self._remove_drafts()
            raise
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        with uninterrupted():
            try:
                if error_type is None:
                    self._publish()
            finally:
                self._remove_drafts()

    @contextmanager
    def open(self, path: Path, size: int = 0) -> Iterator[BinaryIO]:
        """The file that will become ``path``. A known ``size`` is held against the free space."""
        draft = self._drafts.get(path)
        with _blaming(path):
            if draft is not None and size:
                _check_space(draft.parent, size)
            with (draft or path).open("wb") as file:
                yield file
                if draft is not None:
                    file.flush()
                    os.fsync(file.fileno())  # some file systems report a full disk only here

    def write_text(self, path: Path, text: str) -> None:
        with self.open(path) as file:
            file.write(text.encode())

    def _check_names(self) -> None:
        for path in self._paths:
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, "is a folder, not a file", path)
            if path.is_file() and not self._force:
                raise FileExistsError(errno.EEXIST, "already exists; --force overwrites it", path)

    def _start_draft(self, path: Path) -> None:
        folder = _destination(path).parent
        if not folder.is_dir():
            raise FileNotFoundError(errno.ENOENT, f"there is no folder {path.parent}", path)
        self._drafts[path] = folder / f".doublehoyt-{secrets.token_hex(8)}.part"
        with _blaming(path):
            self._drafts[path].touch(exist_ok=False)

    def _publish(self) -> None:
        self._check_names()  # another run may have taken a name meanwhile
        for path, draft in self._drafts.items():
            with suppress(OSError):
                shutil.copymode(path, draft)
            with _blaming(path):
                draft.replace(_destination(path))

    def _remove_drafts(self) -> None:
        for draft in self._drafts.values():
            with suppress(OSError):
                draft.unlink()


def _destination(path: Path) -> Path:
    """Where the bytes go: a symbolic link stays, and its target is replaced."""
    return Path(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise NotADirectoryError(errno.ENOTDIR, "is a file, not a folder", folder) from None


def _check_space(folder: Path, size: int) -> None:
    usage = shutil.disk_usage(folder)
    # Some network and virtual file systems report no size at all.
    if usage.total and size > usage.free:
        message = f"needs {size / 1e9:.3g} GB, but the disk has {usage.free / 1e9:.3g} GB free"
        raise OSError(errno.ENOSPC, message)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Make errors name the user's file, not its draft."""
    try:
        yield
    except OSError as error:
        error.filename = path
        raise
