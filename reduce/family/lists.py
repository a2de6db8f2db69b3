"""Cutting a file into its entries, each with the line on which it starts."""

from __future__ import annotations

import re
from collections.abc import Iterator

from reduce.family.errors import InputError
from reduce.family.grammar import plain_signs, quote

_COMMENT = re.compile(r"\(\*|\*\)|#")
_WRAPPED = re.compile(r"\\[ \t]*+\n[ \t]*+((?:[\w.]++|\\[ \t]*+\n[ \t]*+)*+)")
_OPENING = re.compile(r"\s*+(?:[A-Za-z$][\w$]*+\s*+=\s*+)?\{")
_STRUCTURE = re.compile(r"\[[^][(){}]*+\]|\([^][(){}]*+\)|[][(){},]")
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def without_comments(text: str, source: str) -> str:
    """The text in ASCII signs, without `(* … *)` and `#` comments.

    Words that Mathematica wrapped with a backslash are joined. Every line keeps its number.
    """
    text = plain_signs(text)
    pieces, depth, start, position = [], 0, 0, 0
    while mark := _COMMENT.search(text, position):
        position = mark.end()
        if mark[0] == "(*":
            if not depth:
                pieces.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif mark[0] == "*)" and depth:
            depth -= 1
            if not depth:
                pieces.append(" " + "\n" * text.count("\n", start, position))
                start = position
        elif mark[0] == "#" and not depth:
            pieces.append(text[start : mark.start()])
            start = position = end if (end := text.find("\n", position)) >= 0 else len(text)
    if depth:
        raise InputError(f"{source}, line {line_at(text, start)}: the comment never ends; close it with *)")
    return _WRAPPED.sub(_joined, "".join([*pieces, text[start:]]))


def _joined(wrapped: re.Match[str]) -> str:
    return re.sub(r"[\\\s]", "", wrapped[1]) + "\n" * wrapped[0].count("\n")


def line_at(text: str, position: int) -> int:
    """The line, from 1, of a position in a text."""
    return text.count("\n", 0, position) + 1


def is_list(text: str) -> bool:
    """Whether the text opens as a Mathematica list, `{` or `name = {`."""
    return bool(_OPENING.match(text))


def list_items(text: str, source: str) -> Iterator[tuple[int, str]]:
    """The line and the text of each item of a Mathematica list. A list that is cut short is an error."""
    start = counted = text.index("{") + 1
    line, closing = line_at(text, start), ["}"]
    for mark in _STRUCTURE.finditer(text, start):
        sign = mark[0]
        if sign in _CLOSING:
            closing.append(_CLOSING[sign])
        elif sign in ")]}" and sign != (expected := closing.pop()):
            place = f"{source}, line {line_at(text, mark.start())}"
            raise InputError(f"{place}: expected {expected!r} but found {sign!r}; balance the brackets")
        if not closing or (sign == "," and len(closing) == 1):
            if item := text[start : mark.start()].lstrip():
                line += text.count("\n", counted, mark.start() - len(item))
                counted = mark.start() - len(item)
                yield line, item
            elif closing:
                raise InputError(
                    f"{source}, line {line_at(text, mark.start())}: an entry is empty; remove it"
                )
            start = mark.end()
        if not closing:
            if rest := text[start:].lstrip("; \t\n"):
                place = f"{source}, line {line_at(text, len(text) - len(rest))}"
                raise InputError(f"{place}: {quote(rest.strip(), 30)} follows the end of the list; remove it")
            return
    raise InputError(
        f"{source}, line {line_at(text, len(text.rstrip()))}: the file ends before {closing[-1]!r}, "
        "so it seems truncated; write or copy it again"
    )
