"""An explanation as a sequence of blocks, which each format sets in its own way."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from reduce import Master


@dataclass(frozen=True)
class Math:
    """Text of the expression grammar, with sides joined by `=` or `->`."""

    formula: str


@dataclass(frozen=True)
class Rule:
    """The name of the paper's formula I_h^(number)."""

    number: int


Inline: TypeAlias = str | Math | Rule


@dataclass(frozen=True)
class Heading:
    level: int
    text: str


@dataclass(frozen=True)
class Paragraph:
    parts: tuple[Inline, ...]


@dataclass(frozen=True)
class Display:
    """A formula on a line of its own: ∫ d(variables) formula ∝ value, of which only the formula is needed."""

    formula: str
    variables: tuple[str, ...] = ()
    value: str = ""


@dataclass(frozen=True)
class Table:
    header: tuple[Inline, ...]
    rows: tuple[tuple[Inline, ...], ...]


@dataclass(frozen=True)
class Drawing:
    """The hierarchy of these masters. Only a page shows it."""

    masters: tuple[Master, ...]


Block: TypeAlias = Heading | Paragraph | Display | Table | Drawing


def say(*parts: Inline) -> Paragraph:
    return Paragraph(parts)
