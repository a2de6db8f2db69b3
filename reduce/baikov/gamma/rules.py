"""The rules of integration. The formulae I_h^(1) to I_h^(6) of hep-ph/0307088 are cases of one:

    ∫ du u^γ (A u^s + C)^β  ∝  (−C/A)^p C^β Γ(p) Γ(β + 1)/Γ(p + β + 1),     p = (γ + 1)/s,   s = 1 or 2,

with u linear in the variable. Only ratios are needed, in which γ moves by multiples of s and β by whole
numbers, and these are rational. For s = 2 the other powers of u give zero: that is the principal value if γ
is whole, and otherwise either parity may be kept, which makes two cycles.

A rule is chosen from the weight alone, and only if it accounts for every factor of it that holds the
variable. It is therefore one linear map on all integrands of that weight, which sends derivatives in its
variable to zero and commutes with the others. That is why a chain of rules obeys integration by parts.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import lcm, prod

from reduce.baikov.gamma.integrand import (
    Exponent,
    Integrand,
    Power,
    Product,
    Weight,
    coefficients_in,
    extended,
    factorised,
    recentred,
)
from reduce.family.coefficient import Polynomial


@dataclass(frozen=True, eq=False)
class Integration:
    """The integral over one variable x, with u = a x + b and a^s Π outer = A u^s + C."""

    variable: int
    before: Weight
    after: Weight
    u: Polynomial
    outer: tuple[str, ...]
    """One factor of degree s, or two linear ones whose exponents differ by a whole number."""
    s: int
    parity: int
    """γ is the exponent of u in the weight plus this."""
    gamma: Exponent
    beta: Exponent
    a: Product
    A: Product
    C: Product
    ratio: tuple[Polynomial, Polynomial, Product]
    """−C/A in lowest terms: numerator, denominator, and the denominator factorised."""

    @property
    def p(self) -> Exponent:
        return (self.gamma + 1) * Fraction(1, self.s)

    def apply(self, integrand: Integrand) -> None:
        """Integrate, relative to the integral of u^γ (Π outer)^β."""
        n = self._level(integrand)
        degree = int(integrand.numerator.degrees()[self.variable])
        terms = coefficients_in(recentred(integrand.numerator, self.variable, self.u), self.variable)
        lowest = integrand.offsets.pop(str(self.u), 0) - self.parity
        skipped = -lowest % self.s
        terms, j = terms[skipped :: self.s], (lowest + skipped) // self.s
        ring = self.u.context()
        if not terms:
            integrand.numerator = ring.constant(0)
            return

        # Exponents are handled as `unit` times themselves, which makes them polynomials over the integers.
        p, r = self.p, self.beta + 1
        unit = lcm(*(part.denominator for e in (p, r) for part in (e.slope, e.shift)))
        z = ring.gens()[-1]
        first, second = (int(e.slope * unit) * z + int(e.shift * unit) for e in (p, r))
        top, bottom, bottom_factors = self.ratio
        total, below, power = terms[-1], ring.constant(1), ring.constant(1)
        for i in reversed(range(len(terms) - 1)):
            below, power = below * (first + second + unit * (j + n + i)), power * bottom
            total = total * (top * (first + unit * (j + i))) + terms[i] * (below * power)

        above = ring.constant(-1 if j % 2 else 1)
        for start, count in ((first, j), (second, n)):
            rising, falling = _pochhammer(start, count, unit)
            above, below = above * rising, below * falling
        rising, falling = _pochhammer(first + second, j + n, unit)
        above, below = above * falling, below * rising
        common = above.gcd(below)
        integrand.numerator = total * (above / common)
        integrand.denominator = integrand.denominator * (below / common)
        integrand.multiply(bottom_factors, 1 - len(terms))
        integrand.multiply(self.a, -degree - self.s * n)
        integrand.multiply(self.A, -j)
        integrand.multiply(self.C, j + n)

    def _level(self, integrand: Integrand) -> int:
        """Bring the outer factors to the common power β + n, and return n."""
        powers = {
            key: integrand.offsets.pop(key, 0) + int(self.before[key].exponent.shift - self.beta.shift)
            for key in self.outer
        }
        n = min(powers.values())
        for key, power in powers.items():
            if power > n:
                integrand.numerator = integrand.numerator * self.before[key].base ** (power - n)
        return n


def _pochhammer(start: Polynomial, count: int, unit: int) -> tuple[Polynomial, Polynomial]:
    """unit^count Γ(w + count)/Γ(w) for start = unit w, as numerator and denominator."""
    one = start.context().constant(1)
    return (
        prod((start + unit * i for i in range(count)), start=one),
        prod((start + unit * i for i in range(count, 0)), start=one),
    )


def integrations(weight: Weight, variable: int, size: int) -> Iterator[Integration]:
    """The ways to integrate over one variable: none, one, or two that differ in parity."""
    form = _form(weight, variable)
    if form is None:
        return
    u, outer = form
    polynomial = prod(weight[key].base for key in outer)
    lead = coefficients_in(polynomial, variable)
    s, a = len(lead) - 1, coefficients_in(u, variable)[1]
    remainder = a**s * polynomial - lead[s] * u**s
    beta = weight[outer[0]].exponent
    exponent = weight[str(u)].exponent if str(u) in weight else Exponent()
    # The odd part at a pole is its residue, which belongs to a higher master.
    parities = [int(exponent.shift) % s] if exponent.is_whole else range(s)
    spectators = {key: power for key, power in weight.items() if not power.base.degrees()[variable]}
    slope, leading, constant = (factorised(part, size) for part in (a, lead[s], remainder))
    common = remainder.gcd(lead[s])
    ratio = (-remainder / common, lead[s] / common, factorised(lead[s] / common, size))
    for parity in parities:
        p = (exponent + parity + 1) * Fraction(1, s)
        if p.is_whole or beta.is_whole or (p + beta).is_whole:
            continue  # A Gamma function would stand at a pole for some indices.
        after = extended(spectators, [(slope, beta * -s + -1), (leading, p * -1), (constant, p + beta)])
        gamma = exponent + parity
        yield Integration(
            variable, weight, after, u, outer, s, parity, gamma, beta, slope, leading, constant, ratio
        )


def _form(weight: Weight, variable: int) -> tuple[Polynomial, tuple[str, ...]] | None:
    """u and the outer factors, if the factors that hold the variable have the form of the rule."""
    degrees = {key: int(power.base.degrees()[variable]) for key, power in weight.items()}
    keys = sorted((key for key in weight if degrees[key]), key=lambda key: (len(weight[key].base), key))
    shape = sorted(degrees[key] for key in keys)
    if shape == [1, 1]:
        return weight[keys[0]].base, (keys[1],)
    if shape == [2]:
        return _centre(weight[keys[0]].base, variable), (keys[0],)
    if shape not in ([1, 2], [1, 1, 1]):
        return None
    for inner in (key for key in keys if degrees[key] == 1):
        outer = tuple(key for key in keys if key != inner)
        if not (weight[outer[0]].exponent + weight[outer[-1]].exponent * -1).is_whole:
            continue
        if _centre(prod(weight[key].base for key in outer), variable) == weight[inner].base:
            return weight[inner].base, outer
    return None


def _centre(quadratic: Polynomial, variable: int) -> Polynomial:
    """The irreducible linear polynomial that vanishes midway between the roots."""
    derivative = quadratic.derivative(variable)
    b, a = coefficients_in(derivative, variable)
    centre = derivative / a.gcd(b)
    return centre if centre.leading_coefficient() > 0 else -centre


@dataclass(frozen=True, eq=False)
class Substitution:
    """A linear factor u = a x + b with a constant a becomes the new x, so that others can go at fixed u."""

    variable: int
    before: Weight
    after: Weight
    u: Polynomial
    a: Product
    images: dict[str, Product]
    """What `recentred` makes of each base."""

    def apply(self, integrand: Integrand) -> None:
        """Change the variable. The Jacobian is a common constant."""
        offsets, integrand.offsets = integrand.offsets, {}
        degree = int(integrand.numerator.degrees()[self.variable])
        integrand.numerator = recentred(integrand.numerator, self.variable, self.u)
        for key, offset in offsets.items():
            integrand.multiply(self.images[key], offset)
            degree += offset * int(self.before[key].base.degrees()[self.variable])
        integrand.multiply(self.a, -degree)


def substitutions(weight: Weight, size: int) -> Iterator[Substitution]:
    """Each way to take a factor that is linear in several variables as a new variable."""
    for u, _ in weight.values():
        held = [variable for variable in range(size) if u.degrees()[variable]]
        if len(held) < 2 or any(sum(monomial[:size]) > 1 for monomial in u.monoms()):
            continue
        for variable in held:
            images = {
                key: factorised(recentred(power.base, variable, u), size) for key, power in weight.items()
            }
            after = extended({}, [(images[key], power.exponent) for key, power in weight.items()])
            yield Substitution(variable, weight, after, u, factorised(u.derivative(variable), size), images)


def initial_weight(cut: Product, poles: list[Polynomial]) -> Weight:
    """P_S^z, with a possible pole at each of the given variables."""
    return extended({str(x): Power(x, Exponent()) for x in poles}, [(cut, Exponent(Fraction(1)))])
