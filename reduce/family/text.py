"""The one place where users' files become text."""

from __future__ import annotations

import codecs
import io
import os
import re
from collections.abc import Callable, Iterator

from reduce.family.errors import InputError

MAX_FILE_BYTES = 1 << 30
CHUNK_BYTES = 1 << 20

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
    text = "".join(read_pieces(path, limit))
    if "\ufffd" in text or "\0" in text:
        closed = text + "*)"  # or each opening of a comment would be searched to the end
        require_decoded(_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), closed), str(path))
    return text


def require_decoded(text: str, source: str, first_line: int = 1) -> None:
    """Refuse a text without comments in which bytes could not be decoded."""
    if bad := [position for position in map(text.find, "\0\ufffd") if position >= 0]:
        line = text.count("\n", 0, min(bad)) + first_line
        raise InputError(f"{source}, line {line}: this is not UTF-8 or UTF-16 text; save it as UTF-8")


def read_pieces(path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> Iterator[str]:
    """The text of `read_text` in pieces of whole lines, so that a large file is never held twice.

    Bytes that cannot be decoded become U+FFFD, for `require_decoded`.
    """
    chunks = _chunks(path, limit)
    first = next(chunks, b"")
    encoding = next((name for mark, name in _MARKS if first.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in first[:2]:
        encoding = "utf-16-be" if first[0] == 0 else "utf-16-le"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("replace"), translate=True)
    open_line = [decoder.decode(first)]
    for chunk in chunks:
        lines, end, rest = decoder.decode(chunk).rpartition("\n")
        if end:
            yield "".join([*open_line, lines, end])
            open_line.clear()
        open_line.append(rest)
    yield "".join([*open_line, decoder.decode(b"", final=True)]).removesuffix("\x1a")


def _chunks(path: str | os.PathLike[str], limit: int) -> Iterator[bytes]:
    too_large = InputError(f"{path}: the file is larger than the limit of {limit:,} bytes; split it")

    def drained(read: Callable[[int], bytes]) -> Iterator[bytes]:
        size = 0
        while chunk := read(CHUNK_BYTES):
            size += len(chunk)
            if size > limit:
                raise too_large
            yield chunk

    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > limit:
                raise too_large
            if not file.peek(2).startswith(_GZIP):
                yield from drained(file.read)
                return
            import gzip
            import zlib

            try:
                yield from drained(gzip.GzipFile(fileobj=file).read)
            except (EOFError, gzip.BadGzipFile, zlib.error):
                raise InputError(
                    f"{path}: the compressed file is truncated or damaged; copy it again"
                ) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}; check the path") from None
