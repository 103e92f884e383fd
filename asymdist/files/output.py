"""Writing a file whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

from asymdist.errors import InputError
from asymdist.interrupts import on_interrupt

PathLike: TypeAlias = str | os.PathLike[str]


def check_writable(path: PathLike) -> None:
    """Refuse a path that ``write_whole`` could not write, leaving nothing behind."""
    with _explained(path):
        target = _target(path)
        if not _is_stream(target):
            with _draft_beside(target):
                pass


def write_whole(path: PathLike, content: bytes) -> None:
    """Write beside the target and rename, so that a failure leaves any old file as it was."""
    with _explained(path):
        target = _target(path)
        if _is_stream(target):
            target.write_bytes(content)
            return
        with _draft_beside(target) as draft:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def make_folder(path: PathLike) -> Path:
    """Create a folder for results, with its parents, unless it exists."""
    with _explained(path):
        folder = Path(os.path.expanduser(path))
        folder.mkdir(parents=True, exist_ok=True)
        return folder


def _target(path: PathLike) -> Path:
    target = Path(os.path.expanduser(path))
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise IsADirectoryError("it is a folder, not a file")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")
    if _is_stream(target):
        return target
    target = Path(os.path.realpath(target))  # write through a link, not over it
    if not target.parent.is_dir():
        raise FileNotFoundError(f"the folder {target.parent} does not exist")
    return target


def _is_stream(target: Path) -> bool:
    """Whether a path is a pipe or a device, which takes bytes directly and is never replaced."""
    return target.exists() and not target.is_file()


@contextlib.contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".asymdist-{secrets.token_hex(6)}.part")
    with on_interrupt(draft.unlink):
        draft.touch(exist_ok=False)
        try:
            yield draft
        finally:
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"Cannot write {os.fspath(path)!r}: {error.strerror or error}. Choose another path."
        ) from error
