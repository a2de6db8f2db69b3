"""Verify a certificate of ibpcheck, with Python's standard library alone:  python checker.py FILE
The exit code is 0 if the certificate holds, 1 if it does not, and 2 if it cannot be read.

The claim is a list of rules `left -> right` among the integrals F(n) = ∫ Π d^dk/(iπ^(d/2)) Π_a D_a^(-n_a).
A hash of its text fixes a prime, values of d and the invariants, and a weight for each rule. The proof lists
identities and symmetries, each at some seeds n with a multiplier. It holds if Σ weight × (left − right) −
Σ multiplier × identity leaves only integrals that are scaleless or lack a cut line, modulo the prime.
"""

import hashlib
import json
import re
import secrets
import sys
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import combinations, permutations, product
from math import prod
from typing import Any

# Σ coefficient × key. The key (i,) is the momentum p_i, (i, j) is p_i·p_j and () is 1; (name, level, n) is
# the integral F(n) of a family in d + 2 × level. A sum of one family's integrals has the keys n.
Sum = dict[Any, int]
# {a: {b: c}} takes F(n) to c × n_a × F(n with n_a raised and n_b lowered). None stands for no index.
Operator = dict[int | None, Sum]

NAME = r"[A-Za-z_]\w*"
NUMBER = r"(?:\d+(?:\.\d+|\.(?![A-Za-z_(]))?|(?<![\w)])\.\d+)(?:[eE][-+]?\d{1,6})?"
TOKEN = re.compile(rf"\*\*|[-+*/^()]|{NAME}(?:\[[-+\d, ]*\])?|{NUMBER}|\S", re.ASCII)
# Long rules repeat pieces such as (-3/2) and the s^2*t of 5*s^2*t. Each is one token, and is read only once.
PIECE = rf"\(-\d+(?:/\d+)?\)|(?<=[^*]\*){NAME}(?:\^\d\d?)?(?:\*{NAME}(?:\^\d\d?)?){{1,9}}(?=[-+)])"
RULE_TOKEN = re.compile(f"{PIECE}|{TOKEN.pattern}", re.ASCII)
CLAIM, STEPS = ("families", "set", "scales", "rules"), ("identities", "symmetries", "contours")
ENTRIES = ("name", "loop_momenta", "external_momenta", "propagators", "numerators", "scalar_products", "cut")


class Refusal(Exception):
    """The certificate can be read, but it does not prove its claim."""


def require(condition: object, problem: str, kind: type[Exception] = ValueError) -> None:
    if not condition:
        raise kind(problem)


def fields(record: Any, *keys: str) -> list[Any]:
    require(type(record) is dict and record.keys() == set(keys), f"expected the keys {', '.join(keys)}")
    return [record[key] for key in keys]


def listed(items: Any, kind: type) -> list[Any]:
    require(type(items) is list and set(map(type, items)) <= {kind}, f"expected a list of {kind.__name__}")
    return list(items)


def integers(items: Any, low: int, high: int, count: int | None = None) -> list[int]:
    fits = all(low <= x <= high for x in listed(items, int)) and count in (None, len(items))
    require(fits, f"expected {count or 'some'} whole numbers from {low} to {high}")
    return list(items)


class Point:
    """The families at values of d and the invariants, with arithmetic modulo a power of the prime."""

    def __init__(self, claim: "Claim", modulus: int, steps: Sum) -> None:
        self.claim, self.modulus, self.steps, self.pair = claim, modulus, steps, cache(self._pair)
        self.seen: dict[str, Any] = {}  # the value of each token of the rules
        self.families = {entries["name"]: Family(self, entries) for entries in listed(claim.families, dict)}

    def value(self, name: str) -> Any:
        if name in self.claim.fixed:
            return Reader(self, self.claim.fixed[name]).sum()
        return self.claim.draw("value", name) % self.claim.prime + self.steps.get(name, 0)

    def add(self, *terms: tuple[int, Sum]) -> Sum:
        """Σ factor × sum, without zero terms."""
        total: Sum = defaultdict(int)
        for factor, summand in terms:
            for key, c in summand.items():
                total[key] += factor * c
        self.claim.spend(len(total) // 2)
        return {key: c % self.modulus for key, c in total.items() if c % self.modulus}

    def signed(self, residue: int) -> int:
        return (residue + self.modulus // 2) % self.modulus - self.modulus // 2

    def _pair(self, name: str) -> tuple["Point", "Point"]:
        """Two points modulo M², a step M apart in an invariant s. There f(s + M) − f(s) = M × ∂f/∂s."""
        self.claim.spend(100 * self.modulus.bit_length() * len(self.families))
        moved = self.steps | {name: self.steps.get(name, 0) + self.modulus}
        return Point(self.claim, self.modulus**2, self.steps), Point(self.claim, self.modulus**2, moved)

    def slope(self, old: Sum, new: Sum) -> Sum:
        """The derivative of a sum's coefficients, from their values at the two points of `pair`."""
        return self.add((1, {key: (new.get(key, 0) - old.get(key, 0)) // self.modulus for key in old | new}))


class Span:
    """Gaussian elimination of some labelled rows. Of dependent rows the earliest are kept."""

    def __init__(self, point: Point, rows: Iterable[tuple[Any, Sum]]) -> None:
        self.point = point
        self.pivots: list[tuple[Any, Sum, Sum]] = []
        for label, row in rows:
            weights, remainder = self.split(row)
            if keys := [key for key, c in remainder.items() if c % point.claim.prime]:
                self.pivots.append((keys[0], remainder, point.add((1, {label: 1}), (-1, weights))))

    def split(self, row: Sum) -> tuple[Sum, Sum]:
        """(weights, remainder) with row = Σ weights[label] × the row with that label + remainder."""
        add, row, weights = self.point.add, self.point.add((1, row)), self.point.add()
        for key, other, origin in self.pivots:
            if key in row:
                factor = row[key] * pow(other[key], -1, self.point.modulus)
                row, weights = add((1, row), (-factor, other)), add((1, weights), (factor, origin))
        return weights, row


class Reader:
    """The value of a text at a point: a number, or a Sum of integrals or of a family's momenta."""

    def __init__(self, point: Point, text: str, family: "Family | None" = None) -> None:
        self.point, self.modulus, self.family = point, point.modulus, family
        self.tokens = ["", *(TOKEN if family else RULE_TOKEN).findall(text)[::-1]]  # the next one is the last
        self.seen, self.degree = {} if family else point.seen, 1

    def sum_until(self, end: str) -> Sum:
        value = self.sum()
        require((found := self.tokens.pop()) == end, f"unexpected {found[:40]!r} in an expression")
        return self.point.add((1, value if type(value) is dict else {(): value}))

    def sum(self) -> Any:
        terms = [self.product()]
        while self.tokens[-1] in ("+", "-"):
            terms.append(self.product())
        if dict in map(type, terms):
            return self.point.add(*((1, term if type(term) is dict else {(): term}) for term in terms))
        return sum(terms) % self.modulus

    def product(self) -> Any:
        value = self.factor()
        while (token := self.tokens[-1][:1]) in ("*", "/", "(") or token.isidentifier():
            if token in ("*", "/"):  # otherwise the product is implicit, as in 2 m
                self.tokens.pop()
            value = self.times(value, self.power(self.factor(), -1) if token == "/" else self.factor())
        return value

    def factor(self) -> Any:
        if (token := self.tokens.pop()) in ("+", "-"):
            return self.times(-1 if token == "-" else 1, self.factor())
        outer, self.degree = self.degree, 1  # the largest product of nested exponents within this factor
        value = self.seen.get(token) or self.atom(token)
        if self.tokens[-1] == "." and self.family and self.tokens.pop():
            value = self.times(value, self.atom(self.tokens.pop()))
        if self.tokens[-1] in ("^", "**") and self.tokens.pop():
            exponent = self.point.signed(self.factor())
            self.degree *= abs(exponent)
            require(self.degree <= 10_000, "a power is too high")
            value = self.power(value, exponent)
        self.degree = self.degree if self.degree > outer else outer
        return value

    def atom(self, token: str) -> Any:
        if token == "(":
            value = self.sum()
            require(self.tokens.pop() == ")", "a bracket is not closed")
            return value
        if token in ("D", "Shift") and self.tokens[-1] == "[" and not self.family and self.tokens.pop():
            return self.derivative() if token == "D" else self.shifted()
        return self.seen.setdefault(token, self.leaf(token))

    def leaf(self, token: str) -> Any:
        if self.family and token in (*self.family.momenta, "i0"):
            return {"i0" if token == "i0" else (self.family.momenta.index(token),): 1}
        if re.fullmatch(NAME, token, re.ASCII) and not (self.family and token == "d"):
            return self.point.value(token)
        if token[:2] == "(-" or "*" in token.strip("*"):  # a PIECE
            return Reader(self.point, token.strip("()")).sum()
        if token.endswith("]") and not self.family:
            name, _, inside = token[:-1].partition("[")
            given, size = [int(index) for index in inside.split(",")], self.point.families[name].size
            return {(name, 0, tuple(integers(given + [0] * (size - len(given)), -999, 999, size))): 1}
        require(re.fullmatch(NUMBER, token, re.ASCII), f"unexpected {token[:40]!r} in an expression")
        value, (mantissa, _, exponent) = 0, token.lower().partition("e")
        for digits in re.findall(r"\d{1,500}", mantissa):
            value = (value * 10 ** len(digits) + int(digits)) % self.modulus
        return self.times(value, self.power(10, int(exponent or 0) - len(mantissa.partition(".")[2])))

    def times(self, left: Any, right: Any) -> Any:
        if type(left) is int:
            return left * right % self.modulus if type(right) is int else self.point.add((left, right))
        if type(right) is int:
            return self.point.add((right, left))
        require(all(len(key) == 1 for key in left | right), "a product is not linear, nor of two vectors")
        known = self.family.gram if self.family else {}
        terms = [(a * b, (min(i + j), max(i + j))) for i, a in left.items() for j, b in right.items()]
        total = self.point.add(*((c, {(): known[pair]} if pair in known else {pair: 1}) for c, pair in terms))
        return total if any(total) else total.get((), 0)

    def power(self, base: Any, n: int) -> Any:
        if type(base) is int or n == 1:
            return base if n == 1 else pow(base, n, self.modulus)
        return self.times(self.power(self.times(base, base), n // 2), base if n % 2 else 1)

    def shifted(self) -> Sum:
        """Shift[sum, 2k]: the sum with its integrals taken in d + 2k."""
        terms, step = self.sum_until(","), self.point.signed(self.factor())
        require(self.tokens.pop() == "]" and step % 2 == 0, "Shift needs an even number")
        return {(name, level + step // 2, n): c for (name, level, n), c in terms.items()}

    def derivative(self) -> Sum:
        """D[sum, s]: the derivative of the coefficients, which are read twice more, and of the integrals."""
        start, terms = self.tokens.copy(), self.sum_until(",")
        text, name = " ".join(reversed(start[len(self.tokens) :])), self.tokens.pop()
        is_free = name.isidentifier() and name not in ("d", *self.point.claim.fixed)
        require(self.tokens.pop() == "]" and is_free, "D needs an invariant that is not set")
        self.point.claim.spend(25 * len(terms) + len(start) // 50)
        points = self.point.pair(name)
        parts = [(1, self.point.slope(*(Reader(point, text).sum_until(",") for point in points)))]
        for (family, level, n), c in terms.items():
            result = applied(self.point.families[family].derivative(*points), {n: c}, defaultdict(int))
            parts.append((1, {(family, level, m): x for m, x in result.items()}))
        return self.point.add(*parts)


def applied(operator: Operator, integrals: Sum, total: Sum) -> Sum:
    """`total`, to which the operator applied to a sum of one family's integrals has been added."""
    for seed, weight in integrals.items():
        for raised, terms in operator.items():
            factor = weight if raised is None else weight * seed[raised]
            for lowered, c in terms.items() if factor else ():
                n = list(seed)
                if raised is not None:
                    n[raised] += 1
                if lowered is not None:
                    n[lowered] -= 1
                total[tuple(n)] += factor * c
    return total


class Family:
    """A family at a point. Momenta and propagators are numbered from 0, loop momenta first."""

    def __init__(self, point: Point, entries: Any) -> None:
        self.name, loops, external, propagators, numerators, products, cut = fields(entries, *ENTRIES)
        self.point, self.momenta = point, listed(loops, str) + listed(external, str)
        texts = listed(propagators, str) + listed(numerators, str)
        self.size, self.cut = len(texts), {a - 1 for a in integers(cut, 1, len(propagators))}
        self.loops, self.external = range(len(loops)), range(len(loops), len(self.momenta))
        count = len(loops) * (len(loops) + 1) // 2 + len(loops) * len(external)
        require(0 < count <= self.size <= 22, "a family needs an index for each scalar product, at most 22")
        require(len(set(self.momenta)) == len(self.momenta), "a momentum is listed twice")
        self.gram: Sum = {}
        equations = [point.add((1, self.scalar(x)), (-1, self.scalar(y))) for x, y in products.items()]
        span = Span(point, enumerate({key: c for key, c in e.items() if key} for e in equations))
        for i, j in product(self.external, repeat=2):
            weights, remainder = span.split({(min(i, j), max(i, j)): 1})
            require(not remainder, "a scalar product of external momenta has no value")
            self.gram[i, j] = -sum(w * equations[e].get((), 0) for e, w in weights.items()) % point.modulus
        require(all(self.scalar(x) == self.scalar(y) for x, y in products.items()), "the products conflict")
        self.lines = [self.scalar(re.sub(r"\b[iI]\s*\*\s*0(?![\w.])", "i0", text)) for text in texts]
        self.typed_i0 = [point.signed(line.pop("i0", 0)) for line in self.lines]
        self.span = Span(point, enumerate({key: c for key, c in line.items() if key} for line in self.lines))
        require(len(self.span.pivots) == count, "the propagators do not give every scalar product")
        orders = permutations(self.loops)  # the terms of a determinant: a sign, and the column for each row
        self.orders = [(prod(-1 for i, j in combinations(p, 2) if i > j), p) for p in orders]
        self.identity, self.derivative = cache(self._identity), cache(self._derivative)

    def scalar(self, text: str) -> Sum:
        value = Reader(self.point, text, self).sum_until("")
        require(all(len(key) != 1 for key in value), f"{text[:40]!r} is a vector")
        return value

    def in_propagators(self, products: Sum) -> Sum:
        """A Sum of scalar products and a constant as {b: the coefficient of D_b, None: a constant}."""
        weights = self.span.split({key: c for key, c in products.items() if key and key not in self.gram})[0]
        known = products.get((), 0) + sum(c * self.gram.get(key, 0) for key, c in products.items())
        return weights | {None: known - sum(w * self.lines[b].get((), 0) for b, w in weights.items())}

    def variation(self, changes: dict[int, Sum], explicit: list[Sum] | None = None) -> Operator:
        """The integrand's change −Σ n_a δD_a/D_a, if p_i gains Σ_j changes[i][j] p_j and D_a explicit[a]."""
        operator: Operator = {}
        for a, line in enumerate(self.lines):
            terms = [(1, explicit[a])] if explicit else []
            for c, (i, k) in [(c, ends) for pair, c in line.items() if pair for ends in (pair, pair[::-1])]:
                terms += [(c * x, {(min(j, k), max(j, k)): 1}) for j, x in changes.get(i, {}).items()]
            operator[a] = self.point.add((-1, self.in_propagators(self.point.add(*terms))))
        return operator

    def _identity(self, kind: str, *arguments: Any) -> Operator:
        """An operator that takes every integral to zero."""
        if kind == "partial fraction":  # D_a in terms of the earlier propagators, minus D_a
            (a,) = integers(list(arguments), 1, self.size)
            return {None: self.point.add((1, self.in_propagators(self.lines[a - 1])), (-1, {a - 1: 1}))}
        i, j = map(self.momenta.index, arguments)
        if kind == "ibp" and i in self.loops:  # ∂/∂p_i · p_j
            return self.variation({i: {j: 1}}) | {None: {None: self.point.claim.d} if i == j else {}}
        require(kind in ("lorentz", "null vector") and min(i, j) in self.external, "an identity is unknown")
        if kind == "lorentz":  # each external momentum p gains (p·p_j) p_i − (p·p_i) p_j
            turns = {e: ((self.gram[e, j], {i: 1}), (-self.gram[e, i], {j: 1})) for e in self.external}
            return self.variation({e: self.point.add(*terms) for e, terms in turns.items()})
        rows = {e: {f: self.gram[e, f] for f in self.external} for e in self.external}
        twin = Span(self.point, rows.items()).split(rows[i])[0]  # earlier momenta with the products of p_i
        return self.variation({j: self.point.add((1, twin), (-1, {i: 1}))})  # p_j gains twin − p_i

    def _derivative(self, *points: Point) -> Operator:
        """∂/∂s between two points. Each p_e gains Σ_f moves[e, f] p_f, so that the scalar products follow."""
        (old, new), external, effects = [point.families[self.name] for point in points], self.external, {}
        for e, f in product(external, repeat=2):
            terms = [(self.gram[f, g], {pair: 1}) for g in external for pair in ((e, g), (g, e))]
            effects[e, f] = self.point.add(*terms)
        moves, remainder = Span(self.point, effects.items()).split(self.point.slope(old.gram, new.gram))
        require(not remainder, "no motion of the external momenta gives this derivative")
        explicit = [self.point.slope(*pair) for pair in zip(old.lines, new.lines, strict=True)]
        return self.variation({e: {f: moves.get((e, f), 0) for f in external} for e in external}, explicit)

    def entry(self, a: int, i: int, j: int) -> int:
        """M_ij of the symmetric matrix with D_a = Σ_ij M_ij p_i·p_j + constant."""
        return self.lines[a].get((min(i, j), max(i, j)), 0) * (1 if i == j else (self.point.modulus + 1) // 2)

    def symanzik(self, x: Sum) -> tuple[int, int]:
        """U = det A and F = B·adj(A)·B − U C, where Σ_a x[a] D_a = k·A·k + 2 k·B + C."""
        self.point.claim.spend(10 * len(self.orders))
        loops, momenta = self.loops, range(len(self.momenta))
        m = [[sum(x[a] * self.entry(a, i, j) for a in x) for j in momenta] for i in loops]
        bb = [[sum(m[i][e] * m[j][f] * c for (e, f), c in self.gram.items()) for j in loops] for i in loops]
        u = sum(sign * prod(m[i][p[i]] for i in loops) for sign, p in self.orders)
        f = -u * sum(x[a] * self.lines[a].get((), 0) for a in x)
        for (sign, p), i in product(self.orders, loops):
            f += sign * bb[i][p[i]] * prod(m[j][p[j]] for j in loops if j != i)
        return u % self.point.modulus, f % self.point.modulus

    def in_higher_dimension(self, integrals: Sum) -> Sum:
        """F(n) in d is det(−A) applied to F(n) in d + 2, where each x_a raises n_a (Tarasov's relation)."""
        parts = []
        for sign, p in self.orders:
            terms = integrals
            for i in self.loops:
                self.point.claim.spend(self.size * (1 + len(terms)))
                entry: Operator = {a: {None: -self.entry(a, i, p[i])} for a in range(self.size)}
                terms = self.point.add((1, applied(entry, terms, defaultdict(int))))
            parts.append((sign, terms))
        return self.point.add(*parts)

    @cached_property
    def scales(self) -> list[tuple[int, int, bool]]:
        """For each D_a: its scale in the claim, the sign of its i0, and whether that is against Feynman's."""
        claim, texts = self.point.claim, listed(self.point.claim.scales[self.name], str)
        require(all(re.fullmatch(r"-?[1-9][0-9]*(/[0-9]+)?", x) for x in texts), "a scale is no number")
        feynman = []  # the sign of the k^2 terms, or 0. Modulo p^4, at `wide`, an integer shows its sign.
        for text, line in zip(texts, claim.wide.families[self.name].lines, strict=True):
            size = Reader(claim.wide, text.removeprefix("-")).sum()
            squares = [claim.wide.signed(size * line.get((i, i), 0)) for i in self.loops]
            require(all(abs(c) < claim.prime**3 for c in squares), "a scaled k^2 has no sign", OverflowError)
            feynman.append(any(c > 0 for c in squares) - any(c < 0 for c in squares))
        default, scales = next(filter(None, feynman), 1), []
        for text, typed, own in zip(texts, self.typed_i0, feynman, strict=True):
            i0 = typed or own or default
            require(i0 == (-1 if text[0] == "-" else 1), "a scale leaves a negative i0", Refusal)
            scales.append((Reader(self.point, text).sum(), i0, i0 * own < 0))
        return scales

    def scaleless_sector(self, lines: Any, powers: Any, degree: Any) -> set[int]:
        """The lines, if x_a → t^powers[a] x_a multiplies U + F by t^degree (Lee's criterion)."""
        lines, prime = [a - 1 for a in integers(lines, 1, self.size)], self.point.modulus
        t, x = 1 + secrets.randbelow(prime - 1), {a: secrets.randbelow(prime) for a in lines}
        scaled = {a: x[a] * pow(t, k, prime) for a, k in zip(lines, integers(powers, -999, 999), strict=True)}
        expected = sum(self.symanzik(x)) * pow(t, integers([degree], 1, 999)[0], prime)
        require((sum(self.symanzik(scaled)) - expected) % prime == 0, "a zero sector has a scale", Refusal)
        return set(lines)

    def unpinched_sector(self, sizes: Any) -> set[int]:
        """The cut lines and those with a size, if i0 of these sizes obey each linear relation among them."""
        sizes, keys = integers(sizes, 0, 999, self.size), {key for line in self.lines for key in line}
        i0 = {a: size * self.scales[a][1] for a, size in enumerate(sizes) if size and a not in self.cut}
        for lines, rows in ((self.cut | set(i0), [i0]), (self.cut, [{a: 1} for a in self.cut])):
            span = Span(self.point, ((key, {a: self.lines[a].get(key, 0) for a in lines}) for key in keys))
            require(not any(span.split(row)[1] for row in rows), "dependent propagators pinch", Refusal)
        return self.cut | set(i0)


class Claim:
    """The families and the rules, with the prime and the point that follow from their text."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.families, self.fixed, self.scales, rules = claim = [document[key] for key in CLAIM]
        require(all(re.fullmatch(r"-?[0-9]+(/[0-9]+)?", x) for x in self.fixed.values()), "set takes numbers")
        self.digest = hashlib.sha256(text := json.dumps(claim, sort_keys=True).encode()).hexdigest()
        self.prime, self.credit = 2**49 + 4 * (self.draw("prime") % 2**46) + 3, 2_000_000 + len(text)
        while any(pow(b, self.prime // 2, self.prime) not in (1, self.prime - 1) for b in range(2, 24)):
            self.prime += 4  # that was Miller and Rabin's test, which these bases make exact below 2^61
        self.point, self.wide = Point(self, self.prime, {}), Point(self, self.prime**4, {})
        require(listed(rules, str) and len(self.point.families) == len(claim[0]), "no rule, or a name twice")
        sums: dict[tuple[str, int], Sum] = defaultdict(lambda: defaultdict(int))
        for position, rule in enumerate(rules):
            weight, (left, right) = self.draw("weight", position) % self.prime, rule.split("->")
            for sign, side in ((weight, left), (-weight, right)):
                for (name, level, n), c in Reader(self.point, side).sum_until("").items():
                    sums[name, level][n] += sign * c
        levels = integers(sorted(level for _, level in sums) or [0], -10, 10)
        for level, (name, family) in product(range(levels[0], levels[-1]), self.point.families.items()):
            raised = family.in_higher_dimension(sums[name, level])
            sums[name, level + 1] = self.point.add((1, sums[name, level + 1]), (1, raised))
        self.d = (self.point.value("d") + 2 * levels[-1]) % self.prime  # where the whole sum now stands
        self.total = {name: self.point.add((1, sums[name, levels[-1]])) for name in self.point.families}

    def draw(self, *purpose: object) -> int:
        """A large number that the text of the claim determines, and that nobody can choose."""
        return int(hashlib.sha256(json.dumps([self.digest, *purpose]).encode()).hexdigest(), 16)

    def spend(self, work: int) -> None:
        self.credit -= work  # in units of a few microseconds, so that no file keeps the checker for long
        require(self.credit > 0, "the certificate is too much work", OverflowError)


class Proof:
    """The claim's weighted sum minus the identities and symmetries. An untrue step raises Refusal."""

    def __init__(self, claim: Claim, document: dict[str, Any]) -> None:
        identities, symmetries, contours = (listed(document[key], dict) for key in STEPS)
        self.prime, self.families, self.unpinched = claim.prime, claim.point.families, defaultdict(list)
        self.totals: dict[str, Sum] = {name: defaultdict(int, total) for name, total in claim.total.items()}
        for name, sizes in (fields(record, "family", "i0") for record in contours):
            self.unpinched[name].append(self.families[name].unpinched_sector(sizes))
        for name, label, pairs in (fields(record, "family", "identity", "seeds") for record in identities):
            applied(self.families[name].identity(*label), self.seeds(name, pairs), self.totals[name])
        for record in symmetries:
            self.subtract_symmetry(*fields(record, "family", "lines", "image", "image_lines", "seeds"))
        left = ((name, n) for name, total in self.totals.items() for n, c in total.items() if c % self.prime)
        self.remainder = {(name, sector_of(n)): n for name, n in left}  # one integral of each sector
        has_cut = any(self.families[record["family"]].cut for record in symmetries)
        self.tools = "IBP" + " and symmetries" * bool(symmetries) + ", assuming no theta(k0)" * has_cut

    def conclude(self, zero_sectors: Any) -> str:
        """What the rules follow from. Raises Refusal unless each integral that remains is zero."""
        zero = defaultdict(list)
        for record in listed(zero_sectors, dict):
            name, *scaling = fields(record, "family", "lines", "powers", "degree")
            zero[name].append(self.families[name].scaleless_sector(*scaling))
        for (name, lines), n in self.remainder.items():
            vanishes = not self.families[name].cut <= lines or any(lines <= sector for sector in zero[name])
            require(vanishes, f"the proof leaves a multiple of {name}{list(n)}", Refusal)
        return self.tools

    def seeds(self, name: str, pairs: Any) -> Sum:
        """{seed: −multiplier}, after a test that no seed's dependent propagators pinch."""
        seeds: Sum = defaultdict(int)
        family = self.families[name]
        for seed, multiplier in listed(pairs, list):
            seeds[tuple(integers(seed, -999, 999, family.size))] -= integers([multiplier], 0, self.prime)[0]
        for lines in set(map(sector_of, seeds)) if family.size > len(family.span.pivots) else ():
            require(any(lines <= sector for sector in self.unpinched[name]), "a seed has no contour", Refusal)
        return seeds

    def subtract_symmetry(self, name: str, lines: Any, image: str, image_lines: Any, pairs: Any) -> None:
        """With each D_a multiplied by its scale, F(seed) equals the image's integral with moved indices."""
        x, seeds, forms = [secrets.randbelow(self.prime) for _ in lines], self.seeds(name, pairs), []
        for family, given, sign in ((self.families[name], lines, 1), (self.families[image], image_lines, -1)):
            own = [a - 1 for a in integers(given, 1, family.size, len(x))]
            require(len(set(own)) == len(own) and family.cut <= set(own), "a symmetry lacks a line", Refusal)
            u_and_f = family.symanzik({a: y * family.scales[a][0] for a, y in zip(own, x, strict=True)})
            forms.append((family.loops, u_and_f, [(a in family.cut, family.scales[a][2]) for a in own]))
            for seed, c in seeds.items():
                powers = {b: seed[a - 1] for a, b in zip(lines, own, strict=True) if seed[a - 1] > 0}
                require(len(powers) == len(own) == sum(map(bool, seed)), "a seed has other lines", Refusal)
                (moved,) = self.seeds(family.name, [[[powers.get(b, 0) for b in range(family.size)], 0]])
                scale = prod(pow(family.scales[b][0], -n, self.prime) for b, n in powers.items())
                self.totals[family.name][moved] += sign * c * scale
        require(forms[0] == forms[1], f"a symmetry of {name} changes U, F, a cut or an i0", Refusal)


def sector_of(indices: Iterable[int]) -> frozenset[int]:
    return frozenset(a for a, n in enumerate(indices) if n > 0)


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "a key stands twice")
    return dict(pairs)


def verify(path: str) -> tuple[int, str]:
    """The exit code, and a sentence that explains it."""
    try:
        with open(path, "rb") as file:
            document = json.loads(file.read(), object_pairs_hook=without_repeats)
        integers(fields(document, "format", *CLAIM, *STEPS, "zero_sectors")[:1], 1, 1)
        proof = Proof(Claim(document), document)
        return 0, f"The certificate holds: each rule follows from {proof.conclude(document['zero_sectors'])}."
    except Refusal as error:
        return 1, f"The certificate does not hold: {ascii(str(error))[1:-1][:300]}."
    except Exception as error:  # whatever is malformed: a missing key, a wrong type, a division by zero
        missing = " is missing" if isinstance(error, KeyError) else ""
        return 2, f"The certificate cannot be read: {ascii(str(error))[1:-1][:300]}{missing}."


if __name__ == "__main__":
    code, sentence = verify(sys.argv[1]) if len(sys.argv) == 2 else (2, "Usage: python checker.py FILE")
    print(sentence)
    sys.exit(code)
