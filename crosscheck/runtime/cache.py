"""Finished tasks on disk, one file each.

An entry is a digest of key and content, then the content in the encoding of serialisation.py. It appears
whole or not at all, and equal keys have equal content, so runs share a folder without locks.
"""

from __future__ import annotations

import os
from hashlib import sha256
from pathlib import Path
from typing import Any

from crosscheck.runtime.files import check_writable, write_atomically
from crosscheck.runtime.serialisation import decode, encode

FORMAT = 1
_DIGEST_BYTES = 32


class Cache:
    """A folder of results by the keys of `fingerprints.task_keys`."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        check_writable(folder, folder=True)
        self.folder = Path(folder).absolute() / f"format-{FORMAT}"
        self.damaged = 0
        """How many entries were there but could not be used."""

    def _path(self, key: bytes) -> Path:
        return self.folder / key[:1].hex() / key[1:].hex()

    def load(self, key: bytes) -> Any:
        """The stored result. Raises KeyError if there is none, or if it is damaged."""
        try:
            entry = memoryview(self._path(key).read_bytes())
            if entry[:_DIGEST_BYTES] == _digest(key, entry[_DIGEST_BYTES:]):
                return decode(entry[_DIGEST_BYTES:])
        except FileNotFoundError:
            raise KeyError(key) from None
        except (OSError, ValueError):
            pass
        self.damaged += 1
        raise KeyError(key)

    def store(self, key: bytes, result: Any) -> None:
        """Keep a result. It need not reach the disk at once: the digest exposes what a power cut leaves."""
        content = encode(result)
        write_atomically(self._path(key), _digest(key, content) + content, durable=False)


def _digest(key: bytes, content: bytes | memoryview) -> bytes:
    digest = sha256(key)
    digest.update(content)
    return digest.digest()
