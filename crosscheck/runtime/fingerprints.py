"""Digests of what determines a task's result: the code, the function and the arguments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from hashlib import sha256
from importlib import metadata
from pathlib import Path
from typing import Any

import reduce
from crosscheck.runtime.serialisation import encode, pieces

_LIBRARIES = ("python-flint", "numpy", "mpmath", "sympy", "pySecDec")
_LARGE = 4096


@cache
def code_version() -> str:
    """A digest of ibpcheck's sources and of the versions of the libraries that compute for it."""
    digest = sha256()
    for folder in (Path(reduce.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".cpp", ".hpp") and not path.name.startswith("."):
                digest.update(encode((path.relative_to(folder).as_posix(), path.read_bytes())))
    for library in _LIBRARIES:
        digest.update(encode([found.version for found in metadata.distributions(name=library)][:1]))
    return digest.hexdigest()


def task_keys(function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> list[bytes]:
    """One digest for each task. An argument or a large bytes object that tasks share is read once."""
    large: dict[int, tuple[bytes, bytes]] = {}  # by id; holding the object keeps its id from being reused
    arguments: dict[int, bytes] = {}

    def shortened(piece: bytes) -> bytes:
        if len(piece) < _LARGE:
            return piece
        if id(piece) not in large:
            large[id(piece)] = piece, sha256(piece).digest()
        return large[id(piece)][1]

    def digest(argument: Any) -> bytes:
        if id(argument) not in arguments:
            arguments[id(argument)] = sha256(b"".join(map(shortened, pieces(argument)))).digest()
        return arguments[id(argument)]

    name = encode((code_version(), function.__module__, function.__qualname__))
    return [sha256(name + b"".join(map(digest, task))).digest() for task in tasks]
