"""Plain data as bytes. Equal data of equal types gives equal bytes, and decoding runs no code.

A value is a tag, a count of eight bytes, and then that many bytes or items.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator
from typing import Any

_HEAD = struct.Struct("<cQ")
_CONSTANTS = (None, False, True)


def encode(value: Any) -> bytes:
    """Raises TypeError for anything but None, bool, int, float, complex, str, bytes, tuple, list and dict."""
    return b"".join(pieces(value))


def pieces(value: Any) -> Iterator[bytes]:
    """The encoding in parts. Each bytes object of the value is a part of its own, and is not copied."""
    kind = type(value)
    if value is None or kind is bool:
        yield _HEAD.pack(b"n", _CONSTANTS.index(value))
    elif kind is tuple or kind is list:
        tag = b"t" if kind is tuple else b"l"
        if set(map(type, value)) == {int} and min(value) >= -(2**63) and max(value) < 2**63:
            yield _HEAD.pack(tag.upper(), 8 * len(value))
            yield struct.pack(f"<{len(value)}q", *value)
        else:
            yield _HEAD.pack(tag, len(value))
            for item in value:
                yield from pieces(item)
    elif kind is dict:
        yield _HEAD.pack(b"d", len(value))
        for key, item in value.items():
            yield from pieces(key)
            yield from pieces(item)
    elif kind in _WRITERS:
        tag, write = _WRITERS[kind]
        data = write(value)
        yield _HEAD.pack(tag, len(data))
        yield data
    else:
        raise TypeError(f"{kind.__module__}.{kind.__qualname__} is not plain data")


def decode(data: bytes | memoryview) -> Any:
    """The value that `encode` wrote. Raises ValueError for other bytes."""
    view, position = memoryview(data), 0

    def read() -> Any:
        nonlocal position
        tag, count = _HEAD.unpack_from(view, position)
        position += _HEAD.size
        if tag == b"n":
            return _CONSTANTS[count]
        if tag == b"d":
            return {read(): read() for _ in range(count)}
        if tag in b"tl":
            items = [read() for _ in range(count)]
            return tuple(items) if tag == b"t" else items
        position += count
        return _READERS[tag](view[position - count : position])

    try:
        value = read()
    except (struct.error, LookupError, TypeError, RecursionError) as error:
        raise ValueError("these bytes are not plain data") from error
    if position != len(view):
        raise ValueError("these bytes are not plain data")
    return value


_WRITERS: dict[type, tuple[bytes, Callable[[Any], bytes]]] = {
    int: (b"i", lambda n: n.to_bytes(n.bit_length() // 8 + 1, "little", signed=True)),
    float: (b"f", lambda x: struct.pack("<d", x)),
    complex: (b"c", lambda z: struct.pack("<2d", z.real, z.imag)),
    str: (b"s", lambda text: text.encode(errors="surrogatepass")),
    bytes: (b"b", lambda data: data),
}
_READERS: dict[bytes, Callable[[memoryview], Any]] = {
    b"i": lambda data: int.from_bytes(data, "little", signed=True),
    b"f": lambda data: struct.unpack("<d", data)[0],
    b"c": lambda data: complex(*struct.unpack("<2d", data)),
    b"s": lambda data: str(data, errors="surrogatepass"),
    b"b": bytes,
    b"T": lambda data: struct.unpack(f"<{len(data) // 8}q", data),
    b"L": lambda data: list(struct.unpack(f"<{len(data) // 8}q", data)),
}
