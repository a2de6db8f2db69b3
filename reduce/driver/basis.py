"""Masters that the user chooses: integrals, or sums of integrals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, NoReturn, TypeAlias, cast

from reduce.family import (
    ONE,
    Combination,
    Family,
    InputError,
    Integral,
    NotApplicableError,
    combination_text,
    single_integral,
)
from reduce.family.linear import combine
from reduce.results import Reduction

FACTORISED: Literal["factorised"] = "factorised"

BasisChoice: TypeAlias = Sequence[Combination] | Mapping[str, Combination] | Literal["factorised"] | None
"""The masters to use: sums, each with a label or without; "factorised"; or None for the family's own."""


class NamedSum(Integral):
    """A master that is a sum of integrals, or a multiple of one.

    It stands in a `Term` where an integral does, and never equals one. It has no `indices`: code that mistook
    it for an integral would give a wrong answer, and so gets an error.
    """

    __slots__ = ()

    def __new__(cls, label: str, value: Combination) -> NamedSum:
        fields: Any = (next(iter(value)).family, (), label, tuple(value.items()))
        return tuple.__new__(cls, fields)

    def __getnewargs__(self) -> tuple[str, Combination]:
        return self.label, self.value

    def __hash__(self) -> int:
        return hash(self.label)

    @property
    def label(self) -> str:
        return cast("tuple[Any, Any, str, Any]", self)[2]

    @property
    def value(self) -> Combination:
        """The sum, as it was given."""
        return dict(cast("tuple[Any, ...]", self)[3])

    @property
    def indices(self) -> NoReturn:
        raise NotApplicableError(f"the master {self.label} is a sum, and an integral is needed")

    def __str__(self) -> str:
        return f"({combination_text(self.value)})"

    def __repr__(self) -> str:
        return f"NamedSum({self.label!r}, {self.value!r})"

    def to_sympy(self) -> Any:
        """The label as a symbol."""
        import sympy

        return sympy.Symbol(self.label)


def value_of(master: Integral) -> Combination:
    """A master of either kind as a sum."""
    return master.value if isinstance(master, NamedSum) else {master: ONE}


@dataclass(frozen=True)
class ReductionToSums(Reduction):
    """A reduction in whose `terms` some masters are `NamedSum`s."""

    @property
    def result(self) -> Combination:
        """The right side in integrals, with the sums multiplied out."""
        return combine((term.coefficient, value_of(term.master)) for term in self.terms)


class Element(NamedTuple):
    """One of the masters that were asked for."""

    label: str
    master: Integral
    """The integral, or else a `NamedSum`."""
    value: Combination
    """The same in ordinary integrals, without derivatives and dimension shifts."""


def elements_of(
    basis: Sequence[Combination] | Mapping[str, Combination], families: Sequence[Family]
) -> list[Element]:
    """Without a label, an integral has that of its family or else its own text. The n-th sum is called fn."""
    if isinstance(basis, str):
        raise InputError(
            f'the basis {basis!r} is unknown; give "{FACTORISED}", or a list of sums of integrals'
        )
    known = {Integral(f.name, indices): label for f in families for indices, label in f.masters.items()}
    labelled = basis.items() if isinstance(basis, Mapping) else (("", value) for value in basis)
    elements = []
    for position, (label, value) in enumerate(labelled, 1):
        if not value:
            raise InputError(f"element {label or position} of the basis is zero; remove it")
        if integral := single_integral(value):
            has_own = label and label != str(integral)
            elements.append(
                Element(label if has_own else known.get(integral) or str(integral), integral, value)
            )
        else:
            label = label or f"f{position}"
            elements.append(Element(label, NamedSum(label, value), value))
    return elements
