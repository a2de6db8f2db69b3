"""Write a file so that a reader sees the old content or the new, and never a part."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from typing import BinaryIO

from reduce.family import InputError

_BUFFER_BYTES = 1 << 18
_SENT_BYTES = 1 << 22
"""A long file is sent to the disk in parts of this size."""


def write_atomically(
    path: str | os.PathLike[str], content: str | bytes | Iterable[str], *, durable: bool = True
) -> None:
    """Replace the file, making its folder if need be. Text, whole or in pieces, is written as UTF-8.

    A `durable` file is on the disk before it replaces the old one. Raises InputError if it cannot be written.
    """
    pieces = [content] if isinstance(content, str | bytes) else content
    data = (piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece for piece in pieces)
    try:
        if _is_stream(path):
            with open(path, "ab") as file:
                file.writelines(data)
        else:
            _replace(os.path.realpath(path), data, durable)
    except OSError as error:
        raise write_error(path, error) from None


def _is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether it is a device, a pipe or a file that the shell has opened, none of which may be replaced."""
    opened = os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/"))
    return opened or (os.path.exists(path) and not os.path.isfile(path))


def _replace(path: str, data: Iterable[bytes], durable: bool) -> None:
    folder = os.path.dirname(path)
    os.makedirs(folder, exist_ok=True)
    draft = os.path.join(folder, f".ibpcheck-{os.urandom(8).hex()}.part")
    try:
        with open(draft, "xb", _BUFFER_BYTES) as file:
            with suppress(OSError):
                os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
            if durable:
                _write_to_disk(file, data)
            else:
                file.writelines(data)
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise


def _write_to_disk(file: BinaryIO, data: Iterable[bytes]) -> None:
    """The disk starts on a long file while the rest of it is still being put together."""
    sent = size = 0
    for piece in data:
        size += file.write(piece)
        if size - sent >= _SENT_BYTES and hasattr(os, "posix_fadvise"):
            with suppress(OSError):  # it is only advice
                os.posix_fadvise(file.fileno(), sent, size - sent, os.POSIX_FADV_DONTNEED)
            sent = size
    file.flush()
    os.fsync(file.fileno())


def write_error(path: str | os.PathLike[str], error: OSError) -> InputError:
    """The error that tells the user why `path` could not be written."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return InputError(f"{path}: cannot be written: the disk is full; free some space or write elsewhere")
    return InputError(f"{path}: cannot be written: {error.strerror}; choose another place")


def check_writable(path: str | os.PathLike[str], *, folder: bool = False) -> None:
    """Raise InputError if no file, or no folder, can be made at this path. Nothing is written."""
    if not os.fspath(path):
        raise InputError("an empty path cannot be written; give a name")
    nearest = target = os.path.abspath(path)
    while not os.path.exists(nearest):
        nearest = os.path.dirname(nearest)
    if folder or nearest != target:
        code = 0 if os.path.isdir(nearest) else errno.ENOTDIR
    else:
        code = errno.EISDIR if os.path.isdir(nearest) else 0
    if not folder and os.fspath(path).endswith(os.sep):
        code = errno.EISDIR
    replaced = nearest == target and not _is_stream(path)
    places = [nearest, os.path.dirname(os.path.realpath(path))] if replaced else [nearest]
    if code or not all(os.access(place, os.W_OK) for place in places):
        raise write_error(path, OSError(code, os.strerror(code or errno.EACCES)))
