"""Writes that never leave half a file under its final name, and never overwrite one by accident."""

import os
import re
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import UserError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to. It takes the place of `path` only if the block succeeds."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"{path} cannot be written: {error.strerror or error}.") from error


def replace_file(path: Path, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)


def next_counter(folder: Path, prefix: str) -> int:
    """One more than the highest number that follows `<prefix>_` in the folder's names. A timestamp is no counter."""
    numbered = re.compile(re.escape(prefix) + r"_0*(\d{1,9})(?!\d)", re.IGNORECASE)
    names = os.listdir(folder) if folder.is_dir() else []
    return 1 + max((int(found[1]) for name in names if (found := numbered.match(name))), default=0)


@contextmanager
def claiming(path_for: Callable[[int], Path], counter: int) -> Iterator[Path]:
    """Reserves the first free name from `counter` on, even against another process, and frees it on failure."""
    path = path_for(counter)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        while not _create(path):
            counter += 1
            path = path_for(counter)
    except OSError as error:
        raise UserError(f"{path} cannot be written: {error.strerror}.") from error
    try:
        yield path
    except BaseException:
        path.unlink(missing_ok=True)
        raise


def write_numbered(path_for: Callable[[int], Path], counter: int, data: bytes) -> Path:
    with claiming(path_for, counter) as path:
        replace_file(path, data)
    return path


def _create(path: Path) -> bool:
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
