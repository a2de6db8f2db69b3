"""The one place where users' files become text."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable

from reduce.family.errors import InputError

MAX_FILE_BYTES = 1 << 30

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GZIP = b"\x1f\x8b"
_COMMENT = re.compile(r"\(\*.*?\*\)|(?:#|^\*)[^\n]*", re.MULTILINE | re.DOTALL)


def read_text(path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> str:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark or gzip, and give Unix line ends.

    Bytes of a legacy code page are tolerated in comments, where their meaning does not matter.
    """
    data = _read_bytes(path, limit)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    text = data.decode(encoding, "replace").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    if "\ufffd" in text or "\0" in text:
        closed = text + "*)"  # or each opening of a comment would be searched to the end
        bare = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), closed)
        if bad := re.search("[\0\ufffd]", bare):
            line = bare.count("\n", 0, bad.start()) + 1
            raise InputError(f"{path}, line {line}: this is not UTF-8 or UTF-16 text; save it as UTF-8")
    return text


def _read_bytes(path: str | os.PathLike[str], limit: int) -> bytearray:
    too_large = InputError(f"{path}: the file is larger than the limit of {limit:,} bytes; split it")

    def drained(read: Callable[[int], bytes]) -> bytearray:
        data = bytearray()
        while chunk := read(1 << 20):
            data += chunk
            if len(data) > limit:
                raise too_large
        return data

    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > limit:
                raise too_large
            if not file.peek(2).startswith(_GZIP):
                return drained(file.read)
            import gzip
            import zlib

            try:
                return drained(gzip.GzipFile(fileobj=file).read)
            except (EOFError, gzip.BadGzipFile, zlib.error):
                raise InputError(
                    f"{path}: the compressed file is truncated or damaged; copy it again"
                ) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}; check the path") from None
